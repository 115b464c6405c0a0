using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines;

/// <summary>
/// Looks ahead through a model's functions of time with interval arithmetic, so that an engine steps over nothing:
/// neither the jump in <c>if(t &gt; 30, …)</c> nor a smooth but narrow pulse.
/// </summary>
internal sealed unsafe class TimeScan
{
    private const int MostLooks = 50_000;
    private const double NarrowestWindow = 1e-6;

    private readonly int from,
        to,
        verdict;
    private readonly Routine? isSteady,
        hidesNothing;

    private TimeScan(FrameLayout layout, List<Expr> jumps, List<Expr> curves)
    {
        (from, to, verdict) = (layout.Allocate(), layout.Allocate(), layout.Allocate());
        MemoizedVisitor<IntervalBounds> range = IntervalBounds.Over(Expr.Slot(from), Expr.Slot(to)),
            first = IntervalBounds.Over(Expr.Slot(from), Expr.Slot(from)),
            last = IntervalBounds.Over(Expr.Slot(to), Expr.Slot(to));
        if (jumps.Count > 0)
            isSteady = layout.Compile(
                (verdict, Expr.All(jumps.Select(jump => !(range[jump.A!].Low < jump) & !(range[jump.A!].High > jump))))
            );

        // A curve hides nothing in a window if its values at the two ends show a good part of its range.
        Expr Hides(Expr curve) =>
            range[curve].High - range[curve].Low
            > 3 * Expr.Abs(last[curve].High - first[curve].High) + 0.01 * Expr.Min(Expr.Abs(first[curve].High), Expr.Abs(last[curve].High));
        if (curves.Count > 0)
            hidesNothing = layout.Compile((verdict, !Expr.Any(curves.Select(Hides))));
    }

    /// <summary>A scan for the jumps lowered so far and for pulses in some lowered formulas, or null if none is needed.</summary>
    public static TimeScan? For(FrameLayout layout, Lowering lowering, IEnumerable<Expr> integrated)
    {
        // Only an operation on two curves, or one that can turn round, can make a pulse out of monotone parts.
        var turns = new MemoizedVisitor<bool>(
            (node, of) =>
                !node.IsLeaf
                && node.DependsOn(Depends.Time)
                && (
                    Operation.Of(node.Op).CanTurn
                    || new[] { node.A, node.B, node.C }.Count(argument => argument?.DependsOn(Depends.Time) ?? false) > 1
                    || of[node.A!]
                    || (node.B is not null && of[node.B])
                    || (node.C is not null && of[node.C])
                ),
            node => !node.DependsOn(Depends.Time)
        );
        List<Expr> curves =
        [
            .. Graph
                .Nodes(integrated, stopsAt: node => !node.DependsOn(Depends.Time))
                .Where(node => !node.DependsOn(Depends.State) && turns[node]),
        ];
        return lowering.Jumps.Count + curves.Count == 0 ? null : new TimeScan(layout, lowering.Jumps, curves);
    }

    /// <summary>The first time after now at which the run must stop, or the limit if there is none before it.</summary>
    public double NextStop(double* frame, double limit, double until, Clock clock)
    {
        double now = frame[FrameLayout.Time];
        while (hidesNothing is not null && limit - now > NarrowestWindow * until && !Holds(hidesNothing, frame, now, limit))
            limit = now + (limit - now) / 2;
        int looks = 0;

        // Times are not negative, so their bit patterns are in order, and 64 halvings reach neighbouring numbers.
        double? FirstJump(long low, long high)
        {
            if (Holds(isSteady!, frame, BitConverter.Int64BitsToDouble(low), BitConverter.Int64BitsToDouble(high)))
                return null;
            if (++looks > MostLooks)
                throw new ComputationException(
                    ErrorCode.SolverFailed,
                    null,
                    $"After {clock.Describe(now)}, a comparison of two functions of t is too close to call.",
                    "Simplify the comparison so that t appears once, or use the timeline's 'from' lines."
                );
            long middle = low + (high - low) / 2;
            return low == high ? BitConverter.Int64BitsToDouble(low) : FirstJump(low, middle) ?? FirstJump(middle + 1, high);
        }
        return isSteady is null || limit <= now
            ? limit
            : FirstJump(BitConverter.DoubleToInt64Bits(now) + 1, BitConverter.DoubleToInt64Bits(limit)) ?? limit;
    }

    private bool Holds(Routine test, double* frame, double start, double end)
    {
        (frame[from], frame[to]) = (start, end);
        test.Run(frame);
        return frame[verdict] != 0;
    }
}
