namespace Kermack.Engines.Ode;

/// <summary>
/// Picks the branch of each switch in the rates whenever a run stops, on a scalar frame. At a threshold the run either crosses or
/// slides. Where the switches come too thick and fast to locate, or sliding is ambiguous, it unlocks them for the rest of the run.
/// The steps then shrink around each jump, which is slow but keeps to the tolerance.
/// </summary>
internal sealed unsafe class SwitchResolver(OdePlan plan, RateSwitches switches, double* f)
{
    private const int MostPasses = 20,
        MostSliding = 50;

    // Each sliding switch costs one more evaluation of all the equations.
    private const int MostSlidingTimesEquations = 20_000;

    // For each switch that the last step left on a threshold, how it stood there.
    private readonly Threshold?[] onThreshold = new Threshold?[switches.Count];
    private readonly double[] jumpInSlopes = new double[plan.Count];

    public SlidingMotion Motion { get; } = new(plan, switches, f);

    public ChatterLimit Limit { get; } = new(plan, switches, f);

    public bool IsSliding => f[switches.SlidingCount] != 0;

    /// <summary>Notes which switches are on a threshold at the end of a step, before the timeline can move them off it.</summary>
    public void NoteThresholds()
    {
        Array.Clear(onThreshold);
        if (f[switches.IsUnlocked] != 0)
            return;
        switches.Measure.Run(f);
        for (int k = 0; k < switches.Count; k++)
        {
            (double x, double trend, double branch) = (f[switches.Arguments + k], f[switches.Trends + k], f[switches.Branches + k]);
            if (f[switches.Slides + k] != 0)
            {
                onThreshold[k] = new(x, branch, trend, IsSpirallingIn: false);
            }
            else if (!IsInRange(k))
            {
                double lower = switches.IsComparison(k) ? -1 : Math.Min(branch, switches.BranchAt(k, x));
                onThreshold[k] = new(x, lower, trend, Limit.Count(k, lower) && trend > 0 && trend < f[switches.RisingSpeeds + k]);
                if (trend > 0)
                    f[switches.RisingSpeeds + k] = trend;
            }
        }
        if (Limit.HasTooManyThresholds)
            Unlock();
    }

    /// <summary>Settles every switch for the next step. One choice can change another, so it goes round until none changes.</summary>
    public void Resolve()
    {
        bool hasChanged = true;
        for (int pass = 0; hasChanged && f[switches.IsUnlocked] == 0; pass++)
        {
            hasChanged = LockThoseOffThresholds();
            for (int k = 0; k < switches.Count; k++)
                if (onThreshold[k] is { } threshold)
                    hasChanged |= Decide(k, threshold);
            int sliding = (int)f[switches.SlidingCount];
            if (pass == MostPasses || sliding > MostSliding || (sliding > 1 && sliding * plan.Count > MostSlidingTimesEquations))
                Unlock();
        }
        Array.Clear(onThreshold);
        if (IsSliding && !(Motion.IsWellDefined() && EndSlidesOutOfRange()))
            Unlock();
    }

    /// <summary>Starts on a new run, in which no switch has a branch yet.</summary>
    public void Begin()
    {
        Array.Clear(onThreshold);
        new Span<double>(f + switches.Lows, switches.Count).Fill(double.NaN);
    }

    private bool IsInRange(int k)
    {
        double x = f[switches.Arguments + k];
        return double.IsNaN(f[switches.Branches + k]) ? double.IsNaN(x) : x >= f[switches.Lows + k] && x <= f[switches.Highs + k];
    }

    private bool LockThoseOffThresholds()
    {
        switches.Measure.Run(f);
        bool hasChanged = false;
        for (int k = 0; k < switches.Count; k++)
        {
            double x = f[switches.Arguments + k];
            if (onThreshold[k]?.Argument == x && double.IsFinite(x))
                continue;
            onThreshold[k] = null;
            if (f[switches.Slides + k] == 0 && IsInRange(k))
                continue;
            Lock(k, switches.BranchAt(k, x), x);
            hasChanged = true;
        }
        return hasChanged;
    }

    // Returns whether the choice differs from the last.
    private bool Decide(int k, Threshold threshold)
    {
        (double Branch, double Order) before = (f[switches.Branches + k], f[switches.Slides + k]);
        (double argument, double lower) = (threshold.Argument, threshold.Lower);
        double upper = switches.Above(k, lower),
            actual = switches.BranchAt(k, argument),
            below = TrendOn(k, lower, argument),
            above = TrendOn(k, upper, argument);
        int order = 1;

        // If neither the switch nor the timeline has touched the trend, the curvatures say where the argument goes.
        if ((before.Order == 2 || threshold.IsSpirallingIn) && below == above && below == threshold.Trend)
        {
            (double bendBelow, double bendAbove) = CurvaturesOn(k, lower, upper, argument);
            if (before.Order == 2 || (bendBelow > 0 && bendAbove < 0 && TryRemoveRipple(k, below / (bendBelow - bendAbove))))
                (below, above, order) = (bendBelow, bendAbove, 2);
        }

        // A slide drifts off its threshold by the solver's error, so the way out is told by the trends and not by the argument.
        bool slides = below > 0 && above < 0 && actual <= upper,
            followsTrends = (before.Order != 0 || Math.Sign(Defined(below)) == Math.Sign(Defined(above))) && actual <= upper;
        double branch =
            slides ? lower
            : followsTrends && below > 0 && above >= 0 ? upper
            : followsTrends && below <= 0 && above < 0 && actual >= lower ? lower
            : actual;
        Lock(k, branch, argument);
        SetSliding(k, slides ? order : 0);
        if (order == 2 && !slides)
            onThreshold[k] = null;
        return !before.Equals((f[switches.Branches + k], f[switches.Slides + k]));
    }

    private static double Defined(double trend) => double.IsNaN(trend) ? 0 : trend;

    private double TrendOn(int k, double branch, double argument)
    {
        Lock(k, branch, argument);
        Motion.Evaluate();
        switches.Measure.Run(f);
        return f[switches.Trends + k];
    }

    // It also notes by how much the slopes jump from the lower branch to the upper.
    private (double Below, double Above) CurvaturesOn(int k, double lower, double upper, double argument)
    {
        double On(double branch)
        {
            TrendOn(k, branch, argument);
            switches.MeasureCurvatures.Run(f);
            return f[switches.Curvatures + k];
        }
        double below = On(lower);
        new Span<double>(f + plan.Slope, plan.Count).CopyTo(jumpInSlopes);
        double above = On(upper);
        for (int i = 0; i < plan.Count; i++)
            jumpInSlopes[i] = f[plan.Slope + i] - jumpInSlopes[i];
        return (below, above);
    }

    // A run that spirals in on a threshold crosses it ever faster, without end. Once the ripple that is left is within the square
    // root of the tolerance, the run moves to the ripple's centre. The lasting error is about the square of the ripple.
    private bool TryRemoveRipple(int k, double timeToCentre)
    {
        double* values = f + plan.First;
        double allowed = Math.Sqrt(plan.Job.Rtol);
        for (int i = 0; i < plan.Count; i++)
            if (!(Math.Abs(timeToCentre * jumpInSlopes[i]) <= allowed * Math.Abs(values[i])))
                return false;
        for (int i = 0; i < plan.Count; i++)
            values[i] += timeToCentre * jumpInSlopes[i];
        Motion.Evaluate();
        switches.Measure.Run(f);
        onThreshold[k] = onThreshold[k]!.Value with { Argument = f[switches.Arguments + k], Trend = f[switches.Trends + k] };
        return true;
    }

    // Rounding can leave a weight just out of range while the trends still call for sliding. Returns false if one is far out.
    private bool EndSlidesOutOfRange()
    {
        Motion.Evaluate();
        for (int k = 0; k < switches.Count; k++)
        {
            (double weight, double lower) = (f[switches.Weights + k], f[switches.Branches + k]);
            if (f[switches.Slides + k] == 0 || weight is >= 0 and <= 1)
                continue;
            if (weight is not (> -1e-9 and < 1 + 1e-9))
                return false;
            Lock(k, weight > 1 ? switches.Above(k, lower) : lower, f[switches.Arguments + k]);
            return EndSlidesOutOfRange();
        }
        return true;
    }

    // The range is widened to take in the argument, which may be just on the other side of the threshold.
    private void Lock(int k, double branch, double argument)
    {
        (double low, double high) = switches.RangeOf(k, branch);
        f[switches.Branches + k] = branch;
        (f[switches.Lows + k], f[switches.Highs + k]) = (Math.Min(low, argument), Math.Max(high, argument));
        SetSliding(k, 0);
    }

    private void SetSliding(int k, int order)
    {
        f[switches.SlidingCount] += Math.Sign(order) - Math.Sign(f[switches.Slides + k]);
        f[switches.Slides + k] = order;
    }

    private void Unlock()
    {
        for (int k = 0; k < switches.Count; k++)
            SetSliding(k, 0);
        f[switches.IsUnlocked] = 1;
    }

    /// <param name="Argument">The switch's argument.</param>
    /// <param name="Lower">The branch below the threshold.</param>
    /// <param name="Trend">How fast the argument changes.</param>
    /// <param name="IsSpirallingIn">Whether it rises through the threshold again after a moment, and more slowly than last time.</param>
    private readonly record struct Threshold(double Argument, double Lower, double Trend, bool IsSpirallingIn);
}
