namespace Kermack.Inference;

/// <summary>
/// One side of a profile: the highest likelihood at each value of an unknown, or of a function of them all, followed from the summit
/// until it has fallen by 1.92, which marks the end of the 95% interval.
/// </summary>
internal sealed class Profile
{
    public const double Critical = Interval.Z95;
    private const int MostPoints = 80;

    private readonly Problem problem;
    private readonly Trial summit;
    private readonly int side,
        held;
    private readonly double error;
    private readonly Func<double[], double> coordinate;

    private Profile(Problem problem, Trial summit, int side, int held, Func<double[], double> coordinate, double error) =>
        (this.problem, this.summit, this.side, this.held, this.coordinate, this.error) = (problem, summit, side, held, coordinate, error);

    /// <summary>The coordinate, the log-likelihood and the point, for each that was found.</summary>
    public List<(double At, double Value, double[] Point)> Points { get; } = [];

    /// <summary>The coordinate at the interval's end.</summary>
    public double End { get; private set; }

    /// <summary>Whether the likelihood had not yet fallen enough when a bound stopped it.</summary>
    public bool IsOpen { get; private set; } = true;

    public static Profile OfUnknown(Problem problem, Trial summit, double[] covariance, int unknown, int side) =>
        new(problem, summit, side, unknown, point => point[unknown], Math.Sqrt(covariance[unknown * (summit.Point.Length + 1)]));

    /// <summary>Null if the function does not depend on the unknowns.</summary>
    public static Profile? OfFunction(Problem problem, Trial summit, double[] covariance, Func<double[], double> function, int side)
    {
        double[] slopes = Slopes(problem, function, summit.Point, function(summit.Point));
        double error = Math.Sqrt(
            slopes.Index().Sum(i => slopes.Index().Sum(j => i.Item * covariance[i.Index * slopes.Length + j.Index] * j.Item))
        );
        return error > 1e-7 ? new(problem, summit, side, -1, function, error) : null;
    }

    public IEnumerable<Trial> Follow()
    {
        // Steps aim to raise the root of the deviance by a half, and once past the end they close in on it.
        // A pulled function stops a little short of its target, so it is the targets that close in.
        End = coordinate(summit.Point);
        (double At, double Target, double Root, double[] Point) inside = (End, End, 0, summit.Point),
            before = inside;
        (double At, double Target, double Root)? outside = null;
        double step = error / 2;
        for (int count = 0; count < MostPoints && !(held >= 0 && inside.At == Limit); count++)
        {
            double share = outside is { } far ? (Critical - inside.Root) / (far.Root - inside.Root) : 0,
                target = outside is null
                    ? inside.At + side * step
                    : inside.Target + (outside.Value.Target - inside.Target) * (share > 0.02 && count % 4 != 3 ? share : 0.5);
            target =
                held < 0 ? target
                : side > 0 ? Math.Min(target, Limit)
                : Math.Max(target, Limit);
            double onward = inside.Target == before.Target ? 0 : (target - inside.Target) / (inside.Target - before.Target);
            Climb? climb = null;
            foreach (double ahead in new[] { onward, 0 }.Distinct().TakeWhile(_ => climb is not { Best.IsPossible: true }))
            {
                climb = new Climb(problem, held < 0 ? trial => Pull(trial, target) : null, held) { Tolerance = 1e-6 };
                foreach (
                    Trial trial in climb.From(
                        problem.Clamped(inside.Point.Select((u, i) => i == held ? target : u + ahead * (u - before.Point[i])))
                    )
                )
                    yield return trial;
            }
            double at = climb!.Best.IsPossible ? coordinate(climb.Best.Point) : target,
                value = climb.Best.Value + (held < 0 ? Math.Pow((at - target) / Tightness, 2) / 2 : 0),
                root = Math.Sqrt(2 * Math.Max(0, summit.Value - value));
            if (climb.Best.IsPossible)
                Points.Add((at, value, climb.Best.Point));
            if (root < Critical && outside is null && side * (at - inside.At) < 0.01 * Math.Abs(target - inside.At))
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
            if (Math.Abs(root - Critical) < 2e-4 || (outside is { } past && Math.Abs(past.At - inside.At) < 1e-4 * error))
            {
                (End, IsOpen) = (at, false);
                yield break;
            }
        }
    }

    private double Limit => side > 0 ? problem.Unknowns[held].Max : problem.Unknowns[held].Min;

    private double Tightness => error / 10;

    private static double[] Slopes(Problem problem, Func<double[], double> function, double[] point, double value) =>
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
    private void Pull(Trial trial, double target)
    {
        double at = coordinate(trial.Point),
            miss = (at - target) / Tightness;
        double[] slopes = Slopes(problem, coordinate, trial.Point, at);
        trial.Value = double.IsFinite(miss) ? trial.Value - miss * miss / 2 : double.NegativeInfinity;
        for (int i = 0; i < slopes.Length; i++)
        {
            trial.Gradient[i] -= miss * slopes[i] / Tightness;
            for (int j = 0; j < slopes.Length; j++)
                trial.Information[i * slopes.Length + j] += slopes[i] * slopes[j] / (Tightness * Tightness);
        }
    }
}
