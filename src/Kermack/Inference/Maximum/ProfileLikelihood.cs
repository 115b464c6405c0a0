namespace Kermack.Inference;

/// <summary>
/// One side of a profile: the highest likelihood at each value of an unknown, or of a function of them all, followed from the summit
/// until it has fallen by 1.92, which marks the end of the 95% interval.
/// </summary>
internal sealed class ProfileLikelihood
{
    public const double Critical = Interval.Z95;
    private const int MostPoints = 160,
        MostCliffs = 4,
        MostOpinions = 16;

    private readonly FittingProblem problem;
    private readonly LikelihoodEvaluation summit;
    private readonly int side,
        held;
    private readonly double error;
    private readonly Func<double[], double> coordinate;

    private ProfileLikelihood(
        FittingProblem problem,
        LikelihoodEvaluation summit,
        int side,
        int held,
        Func<double[], double> coordinate,
        double error
    ) => (this.problem, this.summit, this.side, this.held, this.coordinate, this.error) = (problem, summit, side, held, coordinate, error);

    /// <summary>The coordinate, the log-likelihood and the point, for each that was found.</summary>
    public List<(double At, double Value, double[] Point)> Points { get; } = [];

    /// <summary>The coordinate at the interval's end.</summary>
    public double End { get; private set; }

    /// <summary>Whether the likelihood had not yet fallen enough when a bound stopped it.</summary>
    public bool IsOpen { get; private set; }

    /// <summary>Whether it gave up before it found the end, so that the interval may be too short.</summary>
    public bool IsUnfinished { get; private set; }

    public static ProfileLikelihood OfUnknown(
        FittingProblem problem,
        LikelihoodEvaluation summit,
        double[] covariance,
        int unknown,
        int side
    ) => new(problem, summit, side, unknown, point => point[unknown], Math.Sqrt(covariance[unknown * (summit.Point.Length + 1)]));

    /// <summary>Null if the function does not depend on the unknowns.</summary>
    public static ProfileLikelihood? OfFunction(
        FittingProblem problem,
        LikelihoodEvaluation summit,
        double[] covariance,
        Func<double[], double> function,
        int side
    )
    {
        double[] slopes = Slopes(problem, function, summit.Point, function(summit.Point));
        double error = Math.Sqrt(
            slopes.Index().Sum(i => slopes.Index().Sum(j => i.Item * covariance[i.Index * slopes.Length + j.Index] * j.Item))
        );
        return error > 1e-7 ? new(problem, summit, side, -1, function, error) : null;
    }

    public IEnumerable<LikelihoodEvaluation> Follow() => Follow(summit.Value, summit.Point);

    /// <summary>
    /// Carries on from the farthest of some points that is likely enough and yet beyond the end, as one on another ridge may be.
    /// Null if there is none.
    /// </summary>
    public IEnumerable<LikelihoodEvaluation>? FollowBeyond(IEnumerable<(double Value, double[] Point)> found)
    {
        (double farthest, double value, double[]? start) = (1e-3 * error, 0, null);
        foreach ((double Value, double[] Point) each in found.Where(each => RootAt(each.Value) < Critical - 0.01))
            if (side * (coordinate(each.Point) - End) is var beyond && beyond > farthest)
                (farthest, value, start) = (beyond, each.Value, each.Point);
        if (start is null)
            return null;

        // The lower points so far were on a lesser ridge.
        Points.RemoveAll(point => point.Value < value);
        Points.Add((coordinate(start), value, start));
        return Follow(value, start);
    }

    /// <summary>
    /// Climbs just beyond the end, from points that may be on other ridges: the nearest of the other profiles, and the best fits
    /// at other dates.
    /// </summary>
    public IEnumerable<(FisherScoring Climb, double[] Start)> SecondOpinions(
        IEnumerable<ProfileLikelihood> sides,
        IEnumerable<double[]> atOtherDates
    )
    {
        if (IsOpen)
            return [];
        double target = End + side * 2e-3 * error;
        IEnumerable<double[]> nearest = sides
            .Where(other => held >= 0 && other.held != held)
            .SelectMany(other => other.Points.DistinctBy(point => Math.Round(4 * point.At / other.error)).Select(point => point.Point))
            .OrderByDescending(point => side * point[held])
            .Take(MostOpinions);
        (FisherScoring, double[]) Opinion(double[] point, bool keepsDates) =>
            (
                new FisherScoring(problem, held < 0 ? evaluation => Pull(evaluation, target) : null, held)
                {
                    Tolerance = 1e-3,
                    KeepsDatesAtFirst = keepsDates,
                },
                problem.Clamped(point.Select((u, i) => i == held ? target : u))
            );
        return [.. nearest.Select(point => Opinion(point, false)), .. atOtherDates.Select(point => Opinion(point, true))];
    }

    /// <summary>
    /// Whether the function was still changing with an unknown that had reached the limit of the search, as R0 does when the rate of
    /// recovery goes to zero. Its interval then has no end on this side.
    /// </summary>
    public bool IsUnlimited =>
        Points.Exists(each =>
            each.At == End
            && Slopes(problem, coordinate, each.Point, End)
                .Index()
                .Any(slope => Math.Abs(slope.Item) > 0.01 && problem.Unknowns[slope.Index].IsAtSearchLimit(each.Point[slope.Index]))
        );

    private double RootAt(double value) => Math.Sqrt(2 * Math.Max(0, summit.Value - value));

    private IEnumerable<LikelihoodEvaluation> Follow(double height, double[] start)
    {
        // Steps aim to raise the root of the deviance by a half, and once past the end they close in on it.
        // A pulled function stops short of its target, so it is the targets that move on and close in.
        (End, IsOpen, IsUnfinished) = (coordinate(start), true, false);
        (double At, double Target, double Root, double[] Point) inside = (End, End, RootAt(height), start),
            before = inside;
        (double At, double Target, double Root)? outside = null;
        double step = error / 2;
        for (int count = 0, cliffs = 0; count < MostPoints && !(held >= 0 && inside.At == Limit); count++)
        {
            double share = outside is { } far ? (Critical - inside.Root) / (far.Root - inside.Root) : 0,
                target = outside is null
                    ? inside.Target + side * step
                    : inside.Target + (outside.Value.Target - inside.Target) * (share > 0.02 && count % 4 != 3 ? share : 0.5);
            target =
                held < 0 ? target
                : side > 0 ? Math.Min(target, Limit)
                : Math.Max(target, Limit);
            double onward = inside.Target == before.Target ? 0 : (target - inside.Target) / (inside.Target - before.Target);
            FisherScoring? climb = null;
            foreach (double ahead in new[] { onward, 0 }.Distinct().TakeWhile(_ => climb is not { Best.IsPossible: true }))
            {
                climb = new FisherScoring(problem, held < 0 ? evaluation => Pull(evaluation, target) : null, held) { Tolerance = 1e-6 };
                foreach (
                    LikelihoodEvaluation evaluation in climb.From(
                        problem.Clamped(inside.Point.Select((u, i) => i == held ? target : u + ahead * (u - before.Point[i])))
                    )
                )
                    yield return evaluation;
            }
            double at = climb!.Best.IsPossible ? coordinate(climb.Best.Point) : target,
                value = climb.Best.Value + (held < 0 ? Math.Pow((at - target) / Tightness, 2) / 2 : 0),
                root = RootAt(value);
            if (climb.Best.IsPossible)
                Points.Add((at, value, climb.Best.Point));

            // The bounds let the function go no further.
            if (
                outside is null
                && held < 0
                && root < Math.Min(Critical, inside.Root + 1e-3)
                && side * (at - inside.At) < 0.01 * Math.Abs(target - inside.Target)
            )
                yield break;
            if (root < Critical)
                (step, before, inside, End) = (
                    step * Math.Clamp(0.5 / Math.Max(root - inside.Root, 1e-9), 0.5, 2.5),
                    inside,
                    (at, target, root, climb.Best.Point),
                    at
                );
            else
                (outside, IsOpen) = ((at, target, root), false);
            if (Math.Abs(root - Critical) < 2e-4)
            {
                (End, IsOpen) = (at, false);
                yield break;
            }
            if (outside is not { } past || Math.Min(Math.Abs(past.At - inside.At), Math.Abs(past.Target - inside.Target)) >= 1e-4 * error)
                continue;

            // The profile drops as over a cliff. The point outside may have been climbed to from too far away, so the profile tries
            // to walk on through it. If it cannot, the last point inside is the end.
            if (past.Root - inside.Root <= 0.01 || ++cliffs == MostCliffs)
                yield break;
            (outside, IsOpen, step, before) = (null, true, error / 50, inside);
        }

        // Out of points, the end is still the last one that was found to be likely enough.
        IsOpen = held >= 0 && inside.At == Limit;
        IsUnfinished = !IsOpen;
    }

    private double Limit => side > 0 ? problem.Unknowns[held].Max : problem.Unknowns[held].Min;

    private double Tightness => error / 10;

    private static double[] Slopes(FittingProblem problem, Func<double[], double> function, double[] point, double value) =>
        [
            .. problem.Unknowns.Select(
                (unknown, i) =>
                {
                    double step = (point[i] < (unknown.Min + unknown.Max) / 2 ? 1e-6 : -1e-6) * unknown.Stride;
                    return (function([.. point.Select((u, j) => i == j ? u + step : u)]) - value) / step;
                }
            ),
        ];

    // A function cannot be held still as an unknown can, so it is pulled towards its target. Wherever that ends is on the profile.
    private void Pull(LikelihoodEvaluation evaluation, double target)
    {
        double at = coordinate(evaluation.Point),
            miss = (at - target) / Tightness;
        double[] slopes = Slopes(problem, coordinate, evaluation.Point, at);
        evaluation.Value = double.IsFinite(miss) ? evaluation.Value - miss * miss / 2 : double.NegativeInfinity;
        for (int i = 0; i < slopes.Length; i++)
        {
            evaluation.Gradient[i] -= miss * slopes[i] / Tightness;
            for (int j = 0; j < slopes.Length; j++)
                evaluation.Information[i * slopes.Length + j] += slopes[i] * slopes[j] / (Tightness * Tightness);
        }
    }
}
