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
    private readonly double[] centre;
    private readonly double[][] directions;
    private readonly double top;
    private readonly Dictionary<(int Interval, int Side), double> reaches = [];
    private Streams<OneLane> random;

    /// <param name="likelihood">The likelihood.</param>
    /// <param name="centre">The quadratic's maximum.</param>
    /// <param name="intervals">
    /// For each unknown, and then for any function of them, the direction of its ridge and how far along it the quadratic puts the ends.
    /// </param>
    public FilteredIntervals(FilterLikelihood likelihood, double[] centre, (double[] Direction, double Reach)[] intervals)
    {
        (this.likelihood, this.centre, directions) = (likelihood, centre, [.. intervals.Select(each => each.Direction)]);
        random = likelihood.Problem.Stream(StreamKind.Surface, 1);
        foreach ((int interval, (_, double reach)) in intervals.Index())
            reaches[(interval, -1)] = reaches[(interval, 1)] = reach;
        top = LogLikelihoods([centre])[0];
        (int Interval, int Side)[] open = [.. reaches.Keys.Where(CanMove)];
        for (int round = 0; round < MostRounds && open.Length > 0; round++)
        {
            double[] roots = [.. LogLikelihoods([.. open.Select(PointAt)]).Select(value => Math.Sqrt(2 * Math.Max(0, top - value)))];
            int[] tooShort = [.. Enumerable.Range(0, open.Length).Where(i => roots[i] < ProfileLikelihood.Critical - Margin)];
            foreach (int i in tooShort)
                reaches[open[i]] *= Math.Min(3, ProfileLikelihood.Critical / roots[i]);
            open = [.. tooShort.Select(i => open[i]).Where(CanMove)];
        }

        // A likelihood that has still not fallen, this far out, sets no limit on an unknown.
        foreach ((int Interval, int Side) end in open.Where(end => end.Interval < centre.Length))
            reaches[end] = double.PositiveInfinity;
    }

    /// <summary>On the search scale. The side is -1 for the lower end and 1 for the upper.</summary>
    public double End(int unknown, int side) => centre[unknown] + side * reaches[(unknown, side)];

    /// <summary>The points at the two ends of an interval, or none if there is no such interval.</summary>
    public IEnumerable<double[]> PointsAtEnds(int interval) => reaches.Keys.Where(end => end.Interval == interval).Select(PointAt);

    /// <summary>One of some points that filters find about as likely as the maximum, and the unknown whose interval it is far outside.</summary>
    public Tuple<double[], int>? Rival(IEnumerable<double[]> points)
    {
        int Outside(double[] point) =>
            Enumerable
                .Range(0, centre.Length)
                .FirstOrDefault(i => Math.Abs(point[i] - centre[i]) > 1.5 * reaches[(i, point[i] < centre[i] ? -1 : 1)], -1);
        double[][] far =
        [
            .. points.Where(point => Outside(point) >= 0).DistinctBy(point => string.Join(' ', point.Select(u => (long)(10 * u)))).Take(3),
        ];
        int best = Array.FindIndex(LogLikelihoods(far), value => value > top - 1.9);
        return best < 0 ? null : Tuple.Create(far[best], Outside(far[best]));
    }

    private bool CanMove((int Interval, int Side) end) =>
        end.Interval >= centre.Length
        || (
            likelihood.Problem.Unknowns[end.Interval] is var unknown
            && End(end.Interval, end.Side) is var u
            && u > unknown.Min
            && u < unknown.Max
        );

    private double[] PointAt((int Interval, int Side) end) =>
        likelihood.Problem.Clamped(centre.Select((u, i) => u + end.Side * reaches[end] * directions[end.Interval][i]));

    private double[] LogLikelihoods(double[][] points)
    {
        LikelihoodEvaluation[] trials =
        [
            .. points.SelectMany(point =>
                Enumerable.Range(0, Filters).Select(_ => new LikelihoodEvaluation(point) { Seed = Draws.Seed(ref random) })
            ),
        ];
        return [.. likelihood.Evaluate(trials, "interval ends").Chunk(Filters).Select(each => FilterLikelihood.Mean(each).Value)];
    }
}
