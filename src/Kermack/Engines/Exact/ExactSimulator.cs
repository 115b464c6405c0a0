using System.Numerics;
using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Exact;

/// <summary>Fires one event in every lane at each step.</summary>
internal sealed unsafe class ExactSimulator<V>(ExactPlan plan, Supervisor supervisor) : Simulator<V>(plan, supervisor)
    where V : unmanaged, ILanes<V>
{
    // Rates are checked at the start of each window, so even one that brings no events cannot stay negative unseen.
    private const double LongestWindow = 1.0 / 256,
        ShortestWindow = 1e-14;

    protected override bool Refills => true;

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
                end = f[plan.WindowEnd * V.Count];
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
        plan.Check.Run(f);
        if (f[plan.Pace] == 0)
            throw new Diagnosis(plan, f).Unsound();
        if (plan.MeasureWindow is null)
            f[plan.WindowEnd] = f[plan.Stop];
        else
            ChooseWindow(f);
        (f[plan.Horizon], f[plan.Next], f[plan.Pick]) = (Math.Min(f[plan.RowTime], f[plan.WindowEnd]), f[Kernel.Time], ExactPlan.NoEvent);
    }

    // The longest window, of those tried, that wastes about one candidate plus a tenth of the rest.
    private void ChooseWindow(double* f)
    {
        double now = f[Kernel.Time],
            until = plan.Job.Until,
            last = f[plan.WindowEnd] - f[plan.WindowStart];
        f[plan.WindowStart] = now;
        for (double width = last > 0 ? Math.Clamp(4 * last, 1e-6 * until, LongestWindow * until) : LongestWindow * until; ; width /= 2)
        {
            f[plan.WindowEnd] = Math.Min(now + width, f[plan.Stop]);
            plan.Kernel.Refresh.Run(f);
            plan.MeasureWindow!.Run(f);
            if (f[plan.Excess] * (f[plan.WindowEnd] - now) <= 1)
                return;
            if (width > ShortestWindow * until)
                continue;
            f[Kernel.Time] = f[plan.WindowEnd];
            throw new Diagnosis(plan, f).Unsound();
        }
    }
}
