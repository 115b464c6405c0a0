using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Exact;

/// <summary>
/// Where rates vary in time, candidates come at a bound on the rates over a window, and each is kept with the chance that the true
/// rates give it (Lewis and Shedler's thinning), which is still exact. With steady rates a window lasts until the next stop.
/// </summary>
internal sealed unsafe class ThinningBounds
{
    // Rates are checked at the start of each window, so even one that brings no events cannot stay negative unseen.
    private const double Longest = 1.0 / 256,
        Shortest = 1e-14;

    private readonly Plan plan;
    private readonly int start,
        verdict;
    private readonly Routine check;
    private readonly Routine? measure;

    /// <param name="plan">The plan to add to.</param>
    /// <param name="propensities">How often each transition happens.</param>
    /// <param name="total">Their sum.</param>
    /// <param name="sound">Whether they can be used.</param>
    public ThinningBounds(Plan plan, Expr[] propensities, Expr total, Expr sound)
    {
        FrameLayout layout = plan.Layout;
        (this.plan, start, End, verdict) = (plan, layout.Allocate(), layout.Allocate(), layout.Allocate());
        check = layout.Compile((verdict, sound));
        if (!total.DependsOn(Depends.Time))
            return;
        MemoizedVisitor<IntervalBounds> range = IntervalBounds.Over(Expr.Leaf(Op.HeldSlot, start), Expr.Leaf(Op.HeldSlot, End));
        Bounds = [.. propensities.Select(propensity => Expr.NonNegative(range[propensity].High))];
        measure = layout.Compile((verdict, Expr.Sum(Bounds) - 1.1 * total));
    }

    /// <summary>The slot of the window's end.</summary>
    public int End { get; }

    /// <summary>The most that each propensity can be within the window. Null where rates do not vary in time.</summary>
    public Expr[]? Bounds { get; }

    /// <summary>Checks the rates, and opens the longest window, of those tried, that wastes about one candidate plus a tenth of the rest.</summary>
    public void Open(double* f)
    {
        check.Run(f);
        if (f[verdict] == 0)
            throw new FailureDiagnosis(plan, f).Unsound();
        if (measure is null)
        {
            f[End] = f[plan.Stop];
            return;
        }
        double now = f[FrameLayout.Time],
            until = plan.Job.Until,
            last = f[End] - f[start];
        f[start] = now;
        for (double width = last > 0 ? Math.Clamp(4 * last, 1e-6 * until, Longest * until) : Longest * until; ; width /= 2)
        {
            f[End] = Math.Min(now + width, f[plan.Stop]);
            plan.Layout.Refresh.Run(f);
            measure.Run(f);
            if (f[verdict] * (f[End] - now) <= 1)
                return;
            if (width > Shortest * until)
                continue;
            f[FrameLayout.Time] = f[End];
            throw new FailureDiagnosis(plan, f).Unsound();
        }
    }
}
