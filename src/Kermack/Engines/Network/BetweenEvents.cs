using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines.Network;

/// <summary>
/// The time between two events, for a model in which a condition or an output varies with time itself. Interval arithmetic
/// shows where nothing can have happened, and the rest is halved until the moment or the peak is found.
/// </summary>
internal sealed unsafe class BetweenEvents
{
    private const int MostLooks = 200_000;
    private const double PeakTolerance = 1e-8;

    private readonly Plan plan;
    private readonly int from,
        to,
        verdict;
    private readonly Routine? mayWake,
        mayRise;

    private BetweenEvents(Plan plan, Expr[] tracked)
    {
        FrameLayout layout = plan.Layout;
        (this.plan, from, to, verdict) = (plan, layout.Allocate(), layout.Allocate(), layout.Allocate());
        MemoizedVisitor<IntervalBounds> range = IntervalBounds.Over(Expr.Slot(from), Expr.Slot(to));
        if (plan.Timeline.Wake.DependsOn(Depends.Time))
            mayWake = layout.Compile((verdict, range[plan.Timeline.Wake].High));
        Expr Rises(int peak) =>
            Expr.Slot(plan.Peaks + peak) is var highest ? range[tracked[peak]].High > highest + PeakTolerance * Expr.Abs(highest) : 0;
        Expr rises = Expr.Any(Enumerable.Range(0, tracked.Length).Where(peak => tracked[peak].DependsOn(Depends.Time)).Select(Rises));
        mayRise = rises.Is(0) ? null : layout.Compile((verdict, rises));
    }

    public static BetweenEvents? For(Plan plan, Expr[] tracked)
    {
        // Such a condition holds for an instant, which halving cannot land on.
        if (plan.Model.Timeline.FirstOrDefault(line => line.Timing is Triggered trigger && HasMovingEquality(plan, trigger)) is { } line)
            throw NetworkStates.Cannot(
                line.Place,
                "This condition tests something that varies with time for equality, which the network engine cannot locate.",
                "Use >= or <=, or --engine exact."
            );
        return tracked.Append(plan.Timeline.Wake).Any(formula => formula.DependsOn(Depends.Time)) ? new BetweenEvents(plan, tracked) : null;
    }

    /// <summary>
    /// Notes the peaks from the frame's time up to an end, or to the earlier moment at which a condition acts. Returns which.
    /// </summary>
    public double Cross(double* f, double end)
    {
        double now = f[FrameLayout.Time];
        int looks = 0;
        bool May(Routine test, double start, double stop)
        {
            (f[from], f[to]) = (start, stop);
            test.Run(f);
            return f[verdict] != 0;
        }
        double? FirstWake(double start, double stop)
        {
            if (!May(mayWake!, start, stop))
                return null;
            if (++looks > MostLooks)
                throw new ComputationException(
                    ErrorCode.SolverFailed,
                    null,
                    $"After {plan.Model.Clock.Describe(now)}, a condition that varies with time is too close to call.",
                    "Simplify it so that t appears once."
                );
            double middle = (start + stop) / 2;
            return stop - start > Rounding.Slack(end) ? FirstWake(start, middle) ?? FirstWake(middle, stop)
                : May(mayWake!, stop, stop) ? stop
                : null;
        }
        void Note(double time)
        {
            f[FrameLayout.Time] = time;
            plan.NotePeaks.Run(f);
        }

        end = (mayWake is null ? null : FirstWake(now, end)) ?? end;
        if (mayRise is not null && May(mayRise, now, end))
        {
            // Breadth first, so that a flat top whose bounds never close still leaves the whole stretch finely searched.
            Note(end);
            var open = new Queue<(double Start, double Stop)>([(now, end)]);
            for (looks = 0; looks < MostLooks && open.TryDequeue(out (double Start, double Stop) span); looks++)
            {
                if (span.Stop - span.Start < 1e-6 * plan.Job.Until || !May(mayRise, span.Start, span.Stop))
                    continue;
                double middle = (span.Start + span.Stop) / 2;
                Note(middle);
                open.Enqueue((span.Start, middle));
                open.Enqueue((middle, span.Stop));
            }
        }
        f[FrameLayout.Time] = now;
        return end;
    }

    private static bool HasMovingEquality(Plan plan, Triggered trigger) =>
        Graph
            .Nodes(plan.Lowering.Read(trigger.Start), plan.Lowering.Read(trigger.Until ?? 0))
            .Exists(node => node.Op == Op.Equal && node.DependsOn(Depends.Time) && node.DependsOn(Depends.State));
}
