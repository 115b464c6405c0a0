using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Exact;

/// <summary>Gillespie's direct method, with a run in each lane.</summary>
internal sealed class ExactPlan : Plan
{
    /// <summary>A pick that chooses no transition.</summary>
    public const double NoEvent = double.NaN;

    public ExactPlan(Job job)
        : base(job)
    {
        (Next, Pick, Pace, Horizon) = (Layout.Allocate(), Layout.Allocate(), Layout.Allocate(), Layout.Allocate());
        Wait = Layout.Allocate();

        Expr[] propensities = Propensities(),
            running = RunningSums(propensities);
        Expr total = running.LastOrDefault(Expr.Zero),
            sound = AreSound(propensities, total),
            next = Expr.Slot(Next);
        Windows = new ThinningBounds(this, propensities, total, sound);
        var step = new List<(int, Expr)>();
        if (Windows.Bounds is null)
        {
            // The sums from the end of one step serve the next.
            int sums = Layout.Allocate(running.Length);
            MemoizedVisitor<Expr> after = Fire(
                step,
                [.. running.Select((_, j) => Expr.Slot(sums + j))],
                Expr.Slot(Pick) * Expr.Slot(sums + Math.Max(0, running.Length - 1))
            );
            step.AddRange(running.Select((sum, j) => (sums + j, after[sum])));
            step.Add((Pace, Expr.If(after[sound & !Timeline.Wake], after[total], double.NaN)));
        }
        else
        {
            MemoizedVisitor<Expr> atCandidate = After([(FrameLayout.Time, next)]);
            Expr bound = Expr.Sum(Windows.Bounds);
            MemoizedVisitor<Expr> after = Fire(
                step,
                [.. running.Select(sum => atCandidate[sum])],
                Expr.If(atCandidate[sound], Expr.Slot(Pick) * Expr.Slot(Pace), NoEvent)
            );
            step.Add(
                (
                    Pace,
                    Expr.If(atCandidate[sound] & !after[Timeline.Wake] & (after[bound] < double.PositiveInfinity), after[bound], double.NaN)
                )
            );
        }
        Step = Layout.Compile(step);
        Scan = TimeScan.For(Layout, Lowering, []);
    }

    /// <summary>The slots of the next candidate's time, and of the uniform number that picks its transition.</summary>
    public int Next { get; }
    public int Pick { get; }

    /// <summary>The slot of minus the next waiting time at a pace of 1. It is drawn a step early, to be ready when the pace is.</summary>
    public int Wait { get; }

    /// <summary>The slot of the rate of candidates, which is NaN when the run needs attention.</summary>
    public int Pace { get; }

    /// <summary>The slot of the earliest of the next row, the next stop and the window's end.</summary>
    public int Horizon { get; }
    public ThinningBounds Windows { get; }

    /// <summary>Moves to the candidate, fires it, and finds the pace of the next.</summary>
    public Routine Step { get; }

    /// <summary>Whether nothing but the rates moves between events. Otherwise the solver must follow the run from event to event.</summary>
    public static bool Suits(Job job)
    {
        var lowering = new Lowering(job.Model, clampsCounts: false, holdsJumps: true);
        return job.Model.Variables.All(variable => variable.Slope.Is(0))
            && !job
                .Model.Conditions.Concat(job.Peaks.Select(peak => peak.Value))
                .Any(formula => lowering.Read(formula).DependsOn(Depends.Time));
    }

    private static Expr[] RunningSums(Expr[] terms)
    {
        Expr sum = Expr.Zero;
        return [.. terms.Select(term => sum += term)];
    }

    public override Simulator Simulator<V>(ProgressCallback supervisor) => new ExactSimulator<V>(this, supervisor);

    private MemoizedVisitor<Expr> Fire(List<(int, Expr)> step, Expr[] sums, Expr threshold)
    {
        Expr[] fires = [.. sums.Select((sum, j) => j == 0 ? threshold < sum : (threshold < sum) & (threshold >= sums[j - 1]))];
        step.Add((FrameLayout.Time, Expr.Slot(Next)));
        foreach (IGrouping<int, (int Transition, int Count)> effects in Effects())
        {
            Expr before = Expr.Slot(effects.Key);
            step.Add(
                (effects.Key, effects.Aggregate(before, (value, effect) => Expr.If(fires[effect.Transition], before + effect.Count, value)))
            );
        }
        MemoizedVisitor<Expr> after = After(step);
        step.AddRange(RisingPeaks().SelectMany(peak => RaisePeak(peak, after[Tracked[peak]], Expr.Slot(Next), Expr.One)));
        return after;
    }
}
