using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>
/// Tests the ends of the intervals that a quadratic gives, by running filters there. Where the likelihood is lopsided it has not yet
/// fallen by 1.92 at one end, and that end moves out along the ridge until it has.
/// </summary>
internal sealed class FilteredIntervals
{
    private const int Filters = 16,
        MostRounds = 5;

    // In the root of the deviance, the noise of the filters is about half of this.
    private const double Margin = 0.2;

    private readonly FilterLikelihood likelihood;
    private readonly double[] centre,
        covariance;
    private readonly Dictionary<(int Unknown, int Side), double> reaches = [];
    private Streams<OneLane> random;

    /// <param name="likelihood">The likelihood.</param>
    /// <param name="centre">The quadratic's maximum.</param>
    /// <param name="covariance">The inverse of its curvature.</param>
    /// <param name="reach">How far each unknown's interval runs to either side of the maximum, by the quadratic.</param>
    public FilteredIntervals(FilterLikelihood likelihood, double[] centre, double[] covariance, double[] reach)
    {
        (this.likelihood, this.centre, this.covariance) = (likelihood, centre, covariance);
        random = likelihood.Problem.Stream(Purpose.Surface, 1);
        foreach ((int unknown, double far) in reach.Index())
            reaches[(unknown, -1)] = reaches[(unknown, 1)] = far;
        double top = LogLikelihoods([centre])[0];
        (int Unknown, int Side)[] open = [.. reaches.Keys.Where(IsWithinBounds)];
        for (int round = 0; round < MostRounds && open.Length > 0; round++)
        {
            double[][] points = [.. open.Select(PointAt)];
            double[] roots = [.. LogLikelihoods(points).Select(value => Math.Sqrt(2 * Math.Max(0, top - value)))];
            int[] tooShort = [.. Enumerable.Range(0, open.Length).Where(i => roots[i] < Profile.Critical - Margin)];
            foreach (int i in tooShort)
            {
                LikelyPoints.Add(points[i]);
                reaches[open[i]] *= Math.Min(3, Profile.Critical / roots[i]);
            }
            open = [.. tooShort.Select(i => open[i]).Where(IsWithinBounds)];
        }

        // A likelihood that has still not fallen, this far out, sets no limit.
        foreach ((int Unknown, int Side) end in open)
            reaches[end] = double.PositiveInfinity;
    }

    /// <summary>The points that proved to lie inside the intervals.</summary>
    public List<double[]> LikelyPoints { get; } = [];

    /// <summary>On the search scale. The side is -1 for the lower end and 1 for the upper.</summary>
    public double End(int unknown, int side) => centre[unknown] + side * reaches[(unknown, side)];

    private bool IsWithinBounds((int Unknown, int Side) end) =>
        End(end.Unknown, end.Side) is var u && u > likelihood.Problem.Unknowns[end.Unknown].Min && u < likelihood.Problem.Unknowns[end.Unknown].Max;

    // The other unknowns take the values that suit this end best, by the quadratic.
    private double[] PointAt((int Unknown, int Side) end)
    {
        int row = end.Unknown * centre.Length;
        return likelihood.Problem.Clamped(
            centre.Select((u, i) => u + end.Side * reaches[end] * covariance[row + i] / covariance[row + end.Unknown])
        );
    }

    private double[] LogLikelihoods(double[][] points)
    {
        Trial[] trials = [.. points.SelectMany(point => Enumerable.Range(0, Filters).Select(_ => new Trial(point) { Seed = Draws.Seed(ref random) }))];
        return [.. likelihood.Evaluate(trials, "interval ends").Chunk(Filters).Select(each => FilterLikelihood.Mean(each).Value)];
    }
}
