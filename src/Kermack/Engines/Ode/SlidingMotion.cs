using Kermack.Numerics;

namespace Kermack.Engines.Ode;

/// <summary>
/// Filippov's sliding motion. Where both branches of a switch push the run back to its threshold, the run stays on the threshold.
/// Its slopes are then the mixture of the two branches' slopes that keeps the switch's argument still.
/// In a slide of the second order the switch acts through another compartment, as infection acts on I through E.
/// The mixture then keeps the argument's trend still.
/// </summary>
internal sealed unsafe class SlidingMotion(OdePlan plan, RateSwitches switches, double* f)
{
    private readonly double[] lowerSlopes = new double[plan.Count],
        lowerTrends = new double[switches.Count],
        lowerArguments = new double[switches.Count];

    // For each sliding switch: its number, and what its higher branch adds to the slopes and to each switch's trend.
    private readonly List<int> sliding = [];
    private readonly List<(double[] Slopes, double[] Trends)> effects = [];
    private DenseLu lu = new(0);

    /// <summary>Fills the frame's slopes, and the weights of the switches that slide.</summary>
    public void Evaluate()
    {
        plan.Slopes.Run(f);
        if (f[switches.SlidingCount] == 0)
            return;
        FindEffects();
        int n = sliding.Count;
        if (lu.Matrix.Length != n * n)
            lu = new DenseLu(n);
        Span<double> weights = stackalloc double[n];
        for (int row = 0; row < n; row++)
        {
            weights[row] = -lowerTrends[sliding[row]];
            for (int column = 0; column < n; column++)
                lu.Matrix[row * n + column] = effects[column].Trends[sliding[row]];
        }
        if (lu.Factor())
            lu.Solve(weights);
        else
            weights.Fill(double.NaN);
        lowerSlopes.CopyTo(new Span<double>(f + plan.Slope, plan.Count));
        for (int j = 0; j < n; j++)
        {
            f[switches.Weights + sliding[j]] = weights[j];
            for (int i = 0; i < plan.Count; i++)
                f[plan.Slope + i] += weights[j] * effects[j].Slopes[i];
        }
    }

    /// <summary>
    /// Whether the mixture is the only motion possible. It is not if sliding switches multiply each other's effects, if one is inside
    /// another switch, or if another switch has the same threshold in other words.
    /// </summary>
    public bool IsWellDefined()
    {
        Evaluate();
        switches.Measure.Run(f);
        for (int k = 0; k < switches.Count; k++)
            if (f[switches.Slides + k] != 0 ? !double.IsFinite(f[switches.Weights + k]) : IsCarriedAlong(k))
                return false;

        // The trend of a slide of the second order must not depend on any branch.
        Raise([]);
        List<double> trends = sliding.ConvertAll(k => f[switches.Trends + k]);
        Raise(sliding);
        if (sliding.Where((k, j) => f[switches.Slides + k] == 2 && f[switches.Trends + k] != trends[j]).Any())
            return false;
        for (int k = 0; k < switches.Count; k++)
            if (!f[switches.Arguments + k].Equals(lowerArguments[k]))
                return false;
        for (int i = 0; i < plan.Count; i++)
        {
            (double sum, double size) = (lowerSlopes[i], Math.Abs(lowerSlopes[i]));
            foreach ((double[] slopes, _) in effects.Take(sliding.Count))
                (sum, size) = (sum + slopes[i], size + Math.Abs(slopes[i]));
            if (!(Math.Abs(f[plan.Slope + i] - sum) <= 1e-9 * size))
                return false;
        }
        return true;
    }

    // Whether the sliding keeps another switch at the very end of its range.
    private bool IsCarriedAlong(int k)
    {
        double x = f[switches.Arguments + k],
            distance = Math.Min(Math.Abs(x - f[switches.Lows + k]), Math.Abs(x - f[switches.Highs + k])),
            push = effects.Take(sliding.Count).Sum(effect => Math.Abs(effect.Trends[k]));
        return distance < 1e-9 * plan.Job.Until * push && Math.Abs(f[switches.Trends + k]) < 1e-9 * push;
    }

    // It starts with the slopes of the lower branches in the frame.
    private void FindEffects()
    {
        MeasureWhatIsKeptStill();
        new Span<double>(f + plan.Slope, plan.Count).CopyTo(lowerSlopes);
        new Span<double>(f + switches.Trends, switches.Count).CopyTo(lowerTrends);
        new Span<double>(f + switches.Arguments, switches.Count).CopyTo(lowerArguments);
        sliding.Clear();
        for (int k = 0; k < switches.Count; k++)
        {
            if (f[switches.Slides + k] == 0)
                continue;
            if (effects.Count == sliding.Count)
                effects.Add((new double[plan.Count], new double[switches.Count]));
            (double[] slopes, double[] trends) = effects[sliding.Count];
            sliding.Add(k);
            double lower = f[switches.Branches + k];
            f[switches.Branches + k] = switches.Above(k, lower);
            plan.Slopes.Run(f);
            MeasureWhatIsKeptStill();
            f[switches.Branches + k] = lower;
            for (int i = 0; i < slopes.Length; i++)
                slopes[i] = f[plan.Slope + i] - lowerSlopes[i];
            for (int j = 0; j < trends.Length; j++)
                trends[j] = f[switches.Trends + j] - lowerTrends[j];
        }
    }

    // Fills the trends, but with the curvature in place of the trend for each slide of the second order.
    private void MeasureWhatIsKeptStill()
    {
        switches.Measure.Run(f);
        if (!new Span<double>(f + switches.Slides, switches.Count).Contains(2))
            return;
        switches.MeasureCurvatures.Run(f);
        for (int k = 0; k < switches.Count; k++)
            if (f[switches.Slides + k] == 2)
                f[switches.Trends + k] = f[switches.Curvatures + k];
    }

    // Fills the slopes and the arguments as they would be with some switches all on their higher branches.
    private void Raise(List<int> raised)
    {
        List<double> lower = raised.ConvertAll(k => f[switches.Branches + k]);
        foreach (int k in raised)
            f[switches.Branches + k] = switches.Above(k, f[switches.Branches + k]);
        plan.Slopes.Run(f);
        switches.Measure.Run(f);
        for (int j = 0; j < raised.Count; j++)
            f[switches.Branches + raised[j]] = lower[j];
    }
}
