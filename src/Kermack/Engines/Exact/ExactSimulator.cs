using System.Numerics;
using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Exact;

/// <summary>Fires one event in every lane at each step.</summary>
internal sealed unsafe class ExactSimulator<V>(ExactPlan plan, ProgressCallback supervisor) : Simulator<V>(plan, supervisor)
    where V : unmanaged, ILanes<V>
{
    private readonly Routine? step = plan.Layout.Record(V.Count, f => ExactSimulator<TracedValue>.Step(plan, f));

    protected override bool Refills => true;

    protected override int EventsInTick => 1;

    protected override void Begin(RunState course)
    {
        Scalar[plan.Wait] = -Draws.Exponential(ref course.Random);
        Arrive(course);
    }

    protected override void Park() => (Scalar[plan.Pace], Scalar[plan.Pick], Scalar[plan.Next]) = (0, ExactPlan.NoEvent, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Advance()
    {
        V* f = Lanes,
            next = f + plan.Next,
            horizon = f + plan.Horizon;
        while (Active != 0)
        {
            if (step is null)
                Step(plan, f);
            else
                step.Run(f);
            uint waiting = ~V.Set(*next < *horizon) & Active;
            if (waiting != 0)
                Attend(waiting);
            Tick();
        }
    }

    // Fires the candidate, and draws the next.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Step(ExactPlan plan, V* f)
    {
        plan.Step.Run(f);
        f[plan.Next] = f[FrameLayout.Time] - f[plan.Wait] / V.Abs(f[plan.Pace]);
        Streams<V> streams = *(Streams<V>*)(f + plan.Random);
        f[plan.Wait] = LaneMath<V>.LogOfPositive(streams.Uniform());
        f[plan.Pick] = streams.Uniform();
        *(Streams<V>*)(f + plan.Random) = streams;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Attend(uint lanes)
    {
        for (; lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            double* f = (double*)Lanes + lane;
            double next = f[plan.Next * V.Count],
                stop = f[plan.Stop * V.Count],
                end = f[plan.Windows.End * V.Count];
            if (!double.IsNaN(next))
            {
                // Nothing changes before the next event, so the rows up to it show the present state.
                double lastRow = Math.Min(Math.Min(next, end), Math.BitDecrement(stop - Rounding.Slack(stop)));
                while (f[plan.RowTime * V.Count] <= lastRow)
                {
                    f[FrameLayout.Time * V.Count] = f[plan.RowTime * V.Count];
                    plan.Report?.Run(Lanes);
                    Courses[lane].CopyRow(f, V.Count);
                }
                f[plan.Horizon * V.Count] = Math.Min(f[plan.RowTime * V.Count], end);
                if (next < end)
                    continue;
                f[FrameLayout.Time * V.Count] = end;
            }

            // The candidate is dropped. Waiting times have no memory, so drawing afresh is exact.
            Arrive(Pull(lane));
            Push(lane);
        }
    }

    private void Arrive(RunState course)
    {
        double* f = Scalar;
        course.Settle();
        course.Record();
        if (course.IsOver)
            return;
        plan.Windows.Open(f);
        (f[plan.Horizon], f[plan.Next], f[plan.Pick]) = (
            Math.Min(f[plan.RowTime], f[plan.Windows.End]),
            f[FrameLayout.Time],
            ExactPlan.NoEvent
        );
    }
}
