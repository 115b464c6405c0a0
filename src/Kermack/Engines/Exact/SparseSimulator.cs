using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Exact;

/// <summary>Fires the events of one run at a time, and updates only what each one touches.</summary>
internal sealed unsafe class SparseSimulator(SparsePlan plan, ProgressCallback supervisor) : Simulator<OneLane>(plan, supervisor)
{
    private const int Batch = 256;

    private readonly DependencyGraph.Values values = new(plan.Circuit);
    private readonly SumTree weights = new(plan.Changes.Length);
    private readonly FactoredWeights? factored = plan.Shared is { } shared ? new(shared, plan.Changes.Length) : null;

    protected override bool Refills => true;

    protected override int EventsInTick => Batch;

    private int Alarm => plan.WeightCount + plan.Rising.Length;

    protected override void Begin(RunState course) => Arrive(course);

    protected override void Park() { }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Advance()
    {
        double* f = Scalar;
        RunState course = Courses[0];
        for (int events = 1; Active != 0; events++)
        {
            double total = factored?.Total ?? weights.Total;
            bool picksByFactors = factored is not null && double.IsFinite(total);
            if (factored is not null && !picksByFactors)
                total = WeighWholeRates();
            double next = f[FrameLayout.Time] + Draws.Exponential(ref course.Random) / total,
                end = f[plan.Windows.End];
            if (f[plan.RowTime] <= next)
            {
                // Nothing changes before the next event, so the rows up to it show the present state.
                double lastRow = Math.Min(Math.Min(next, end), Math.BitDecrement(f[plan.Stop] - Rounding.Slack(f[plan.Stop])));
                while (f[plan.RowTime] <= lastRow)
                {
                    f[FrameLayout.Time] = f[plan.RowTime];
                    course.WriteRow();
                }
            }
            f[FrameLayout.Time] = Math.Min(next, end);

            // A candidate beyond the window is dropped. Waiting times have no memory, so drawing afresh is exact.
            if (next >= end || Fire(Pick(course.Random.Uniform().Value * total, picksByFactors), course))
            {
                Arrive(course);
                Push(0);
            }
            if (events % Batch == 0)
                Tick();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Pick(double point, bool byFactors) => byFactors ? factored!.Find(point) : weights.Find(point);

    // A sound rate may have a part that is negative or infinite, as 1 / N is when nobody is left. Then the rates are taken as written.
    private double WeighWholeRates()
    {
        plan.FindWholeRates!.Run(Scalar);
        weights.Fill(transition => Sound(Scalar[plan.WholeRates + transition]));
        return weights.Total;
    }

    // True if a condition now calls for the timeline.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Fire(int transition, RunState course)
    {
        double* f = Scalar;
        if (
            plan.Windows.Bounds is not null
            && course.Random.Uniform().Value * weights[transition] >= Sound(values.At(Alarm + 1 + transition, f[FrameLayout.Time]))
        )
            return false;
        foreach ((int slot, int count) in plan.Changes[transition])
            values.Set(slot, f[slot] += count);
        ReadOnlySpan<int> changed = values.Settle();
        bool wakes = values[Alarm] != 0;
        foreach (int output in changed)
        {
            int peak = output - plan.WeightCount;
            if (peak < 0 && factored is not null)
                factored.Set(output, values[output]);
            else if (peak < 0 && !wakes)
                weights[output] = Sound(values[output]);
            else if (peak >= 0 && peak < plan.Rising.Length && values[output] > f[plan.Peaks + plan.Rising[peak]])
                (f[plan.Peaks + plan.Rising[peak]], f[plan.PeakTimes + plan.Rising[peak]]) = (values[output], f[FrameLayout.Time]);
        }
        if (wakes)
            course.NoteProgress();
        return wakes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Sound(double rate) =>
        rate is >= 0 and < double.PositiveInfinity ? rate : throw new FailureDiagnosis(plan, Scalar).Unsound();

    private void Arrive(RunState course)
    {
        course.Settle();
        course.Record();
        if (course.IsOver)
            return;
        plan.Windows.Open(Scalar);
        values.Load(Scalar);
        if (factored is null)
            weights.Fill(transition => Sound(values[transition]));
        else
            factored.Fill(input => values[input]);
    }
}
