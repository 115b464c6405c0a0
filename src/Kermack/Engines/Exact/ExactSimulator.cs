using System.Numerics;
using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Exact;

/// <summary>Fires one event in every lane at each step.</summary>
internal sealed unsafe class ExactSimulator<V>(ExactPlan plan, Supervisor supervisor) : Simulator<V>(plan, supervisor)
    where V : unmanaged, ILanes<V>
{
    protected override bool Refills => true;

    protected override int EventsInTick => 1;

    protected override void Begin(Course course)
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
            pick = f + plan.Pick,
            pace = f + plan.Pace,
            horizon = f + plan.Horizon,
            wait = f + plan.Wait;
        ref Streams<V> random = ref *(Streams<V>*)(f + plan.Random);
        Routine step = plan.Step;
        while (Active != 0)
        {
            step.Run(f);
            V time = *next = f[Kernel.Time] - *wait / V.Abs(*pace);
            uint waiting = ~V.Set(time < *horizon) & Active;
            Streams<V> streams = random;
            *wait = LaneMath<V>.LogOfPositive(streams.Uniform());
            *pick = streams.Uniform();
            random = streams;
            if (waiting != 0)
                Attend(waiting);
            Tick();
        }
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
                    f[Kernel.Time * V.Count] = f[plan.RowTime * V.Count];
                    plan.Report?.Run(Lanes);
                    Courses[lane].CopyRow(f, V.Count);
                }
                f[plan.Horizon * V.Count] = Math.Min(f[plan.RowTime * V.Count], end);
                if (next < end)
                    continue;
                f[Kernel.Time * V.Count] = end;
            }

            // The candidate is dropped. Waiting times have no memory, so drawing afresh is exact.
            Arrive(Pull(lane));
            Push(lane);
        }
    }

    private void Arrive(Course course)
    {
        double* f = Scalar;
        course.Settle();
        course.Record();
        if (course.IsOver)
            return;
        plan.Windows.Open(f);
        (f[plan.Horizon], f[plan.Next], f[plan.Pick]) = (Math.Min(f[plan.RowTime], f[plan.Windows.End]), f[Kernel.Time], ExactPlan.NoEvent);
    }
}
