using Kermack.Engines;
using Kermack.Models;
using Kermack.Probability;

namespace Kermack.Inference;

/// <summary>The likelihood when the model follows its equations, and all chance is in the observing.</summary>
internal sealed class CurveLikelihood : Likelihood
{
    // On the search scale. Its error is about its square, and the solver's error over it.
    private const double Step = 3e-4;

    private readonly Plan plan;
    private readonly Lazy<Plan?> withSlopes;

    public CurveLikelihood(Problem problem, Engine? engine = null)
        : base(problem)
    {
        // A point far from any fit may be all but unsolvable, and is given up quickly.
        Job job = problem.Job with
        {
            Engine = engine ?? problem.Job.Engine,
            RowTimes = problem.Legs.Ends,
            Columns = Legs.Arguments(problem.Model.Checked),
            MostSteps = 200_000 + 50 * problem.Legs.Ends.Length,
        };
        plan = Plan.For(job);
        withSlopes = new(() =>
            Sensitivities.Of(job with { MostSteps = job.MostSteps / 10 }, [.. problem.Unknowns.Select(unknown => unknown.Leaf)])
                is { } extended
                ? Plan.For(extended)
                : null
        );
    }

    public override int Width => 16;

    public bool HasExactSlopes => withSlopes.Value is not null;

    public override Action<IReadOnlyList<Trial>> Evaluator()
    {
        var plain = new Lazy<Curves>(() => new Curves(Problem, plan));
        var exact = new Lazy<Curves>(() => new Curves(Problem, withSlopes.Value!));
        Density[] densities = Densities();
        return trials =>
        {
            List<Trial> rest = [.. trials];
            if (rest.Exists(trial => trial.NeedsSlopes) && HasExactSlopes)
            {
                List<Trial> sloped = rest.FindAll(trial => trial.NeedsSlopes);
                (double[]? Cells, ComputationException?)[] solved = exact.Value.At(sloped.ConvertAll(trial => trial.Point));
                HashSet<Trial> done =
                [
                    .. sloped.Where((trial, i) => solved[i].Cells is { } cells && ScoreExactly(trial, cells, densities)),
                ];
                rest.RemoveAll(done.Contains);
            }
            if (rest.Count > 0)
                ScoreByDifferences(rest, plain.Value, densities);
        };
    }

    public override void Predict(double[] point, ResidualCheck check)
    {
        if (new Curves(Problem, plan).At([point])[0].Cells is not { } cells)
            return;
        for (int row = 0; row < Problem.Data.Times.Length; row++)
            for (int series = 0, cell = Problem.Legs.OfRow[row] * plan.Job.Columns.Count; series < Problem.Data.Values.Length; series++)
                check.Add(series, row, cells.AsSpan(cell + 2 * series, 1), cells.AsSpan(cell + 2 * series + 1, 1));
    }

    private bool ScoreExactly(Trial trial, double[] cells, Density[] densities)
    {
        (int width, int count) = (plan.Job.Columns.Count, trial.Point.Length);
        double[] scales = [.. Problem.Unknowns.Select((unknown, i) => unknown.SlopeAt(trial.Point[i]))];
        Score(trial, cells, width * (count + 1), densities, (cell, i) => cells[cell + width * (i + 1)] * scales[i]);
        return !trial.IsPossible || double.IsFinite(trial.Gradient.Sum() + trial.Information.Sum());
    }

    private void ScoreByDifferences(List<Trial> trials, Curves curves, Density[] densities)
    {
        double[] Moved(double[] point, int i, int sign)
        {
            double[] moved = [.. point];
            moved[i] += sign * Step * Problem.Unknowns[i].Stride;
            return Problem.Clamped(moved);
        }
        var points = new List<double[]>();
        foreach (Trial trial in trials)
        {
            points.Add(trial.Point);
            for (int i = 0; i < trial.Gradient.Length; i++)
                points.AddRange(Moved(trial.Point, i, -1), Moved(trial.Point, i, 1));
        }
        (double[]? Cells, ComputationException? Failure)[] solved = curves.At(points);
        int first = 0;
        double Slope(int cell, int i)
        {
            // Beside a point at which the model cannot run, the difference is one-sided.
            (int below, int above) = (first + 2 * i + 1, first + 2 * i + 2);
            (below, above) = (solved[below].Cells is null ? first : below, solved[above].Cells is null ? first : above);
            double slope = (solved[above].Cells![cell] - solved[below].Cells![cell]) / (points[above][i] - points[below][i]);
            return double.IsFinite(slope) ? slope : 0;
        }
        foreach (Trial trial in trials)
        {
            if (solved[first] is (null, { } failure))
                (trial.Value, trial.Failure) = (double.NegativeInfinity, () => failure);
            else
                Score(trial, solved[first].Cells!, plan.Job.Columns.Count, densities, Slope);
            first += 1 + 2 * trial.Gradient.Length;
        }
    }

    private void Score(Trial trial, double[] cells, int rowLength, Density[] densities, Func<int, int, double> slope)
    {
        (double[][] data, int count) = (Problem.Data.Values, trial.Gradient.Length);
        Span<double> ofMean = stackalloc double[count],
            ofSpread = stackalloc double[count];
        trial.Value = 0;
        Array.Clear(trial.Gradient);
        Array.Clear(trial.Information);
        for (int at = 0; at < densities.Length; at++)
        {
            (int row, int series) = Math.DivRem(at, data.Length);
            if (double.IsNaN(data[series][row]))
                continue;
            int cell = Problem.Legs.OfRow[row] * rowLength + 2 * series;
            (double a, double b) = (cells[cell], cells[cell + 1]);
            trial.Value += densities[at].Log(a, b);
            if (!trial.IsPossible)
            {
                (trial.Value, trial.Failure) = (double.NegativeInfinity, Explanation(series, row, a, b));
                return;
            }
            if (count == 0)
                continue;
            DensitySlopes slopes = densities[at].Slopes(a, b);
            for (int i = 0; i < count; i++)
            {
                (double da, double db) = (slope(cell, i), slope(cell + 1, i));
                trial.Gradient[i] += slopes.Score.A * da + slopes.Score.B * db;
                (ofMean[i], ofSpread[i]) = (slopes.OfMean.A * da + slopes.OfMean.B * db, slopes.OfSpread.A * da + slopes.OfSpread.B * db);
            }
            for (int i = 0; i < count; i++)
                for (int j = 0; j < count; j++)
                    trial.Information[i * count + j] += ofMean[i] * ofMean[j] + ofSpread[i] * ofSpread[j];
        }
    }

    private Func<KermackException> Explanation(int series, int row, double a, double b)
    {
        ObservationFamily family = Problem.Model.Checked.Observations[series].Distribution;
        return () =>
            family.ArgumentFault(a, b) is null
                ? Impossible(series, row, $"the model gives it {family.Describe(Math.Max(0, a), b)}")
                : Unsound(series, row, a, b);
    }
}
