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

    public CurveLikelihood(FittingProblem problem, Engine? engine = null)
        : base(problem)
    {
        // A point far from any fit may be all but unsolvable, and is given up quickly.
        Job job = problem.Job with
        {
            Engine = engine ?? problem.Job.Engine,
            RowTimes = problem.Intervals.Ends,
            Columns = ObservationIntervals.Arguments(problem.Model.Checked),
            MostSteps = 200_000 + 50 * problem.Intervals.Ends.Length,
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

    public override Action<IReadOnlyList<LikelihoodEvaluation>> Evaluator()
    {
        var plain = new Lazy<BatchSolver>(() => new BatchSolver(Problem, plan));
        var exact = new Lazy<BatchSolver>(() => new BatchSolver(Problem, withSlopes.Value!));
        Density[] densities = Densities();
        return trials =>
        {
            List<LikelihoodEvaluation> rest = [.. trials];
            if (rest.Exists(evaluation => evaluation.NeedsSlopes) && HasExactSlopes)
            {
                List<LikelihoodEvaluation> sloped = rest.FindAll(evaluation => evaluation.NeedsSlopes);
                (double[]? Cells, ComputationException?)[] solved = exact.Value.At(sloped.ConvertAll(evaluation => evaluation.Point));
                HashSet<LikelihoodEvaluation> done =
                [
                    .. sloped.Where((evaluation, i) => solved[i].Cells is { } cells && ScoreExactly(evaluation, cells, densities)),
                ];
                rest.RemoveAll(done.Contains);
            }
            if (rest.Count > 0)
                ScoreByDifferences(rest, plain.Value, densities);
        };
    }

    public override void Predict(double[] point, ResidualCheck check)
    {
        if (new BatchSolver(Problem, plan).At([point])[0].Cells is not { } cells)
            return;
        for (int row = 0; row < Problem.Data.Times.Length; row++)
            for (int series = 0, cell = Problem.Intervals.OfRow[row] * plan.Job.Columns.Count; series < Problem.Data.Values.Length; series++)
                check.Add(series, row, cells.AsSpan(cell + 2 * series, 1), cells.AsSpan(cell + 2 * series + 1, 1));
    }

    private bool ScoreExactly(LikelihoodEvaluation evaluation, double[] cells, Density[] densities)
    {
        (int width, int count) = (plan.Job.Columns.Count, evaluation.Point.Length);
        double[] scales = [.. Problem.Unknowns.Select((unknown, i) => unknown.SlopeAt(evaluation.Point[i]))];
        Score(evaluation, cells, width * (count + 1), densities, (cell, i) => cells[cell + width * (i + 1)] * scales[i]);
        return !evaluation.IsPossible || double.IsFinite(evaluation.Gradient.Sum() + evaluation.Information.Sum());
    }

    private void ScoreByDifferences(List<LikelihoodEvaluation> trials, BatchSolver curves, Density[] densities)
    {
        double[] Moved(double[] point, int i, int sign)
        {
            double[] moved = [.. point];
            moved[i] += sign * Step * Problem.Unknowns[i].Stride;
            return Problem.Clamped(moved);
        }
        var points = new List<double[]>();
        foreach (LikelihoodEvaluation evaluation in trials)
        {
            points.Add(evaluation.Point);
            for (int i = 0; i < evaluation.Gradient.Length; i++)
                points.AddRange(Moved(evaluation.Point, i, -1), Moved(evaluation.Point, i, 1));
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
        foreach (LikelihoodEvaluation evaluation in trials)
        {
            if (solved[first] is (null, { } failure))
                (evaluation.Value, evaluation.Failure) = (double.NegativeInfinity, () => failure);
            else
                Score(evaluation, solved[first].Cells!, plan.Job.Columns.Count, densities, Slope);
            first += 1 + 2 * evaluation.Gradient.Length;
        }
    }

    private void Score(LikelihoodEvaluation evaluation, double[] cells, int rowLength, Density[] densities, Func<int, int, double> slope)
    {
        (double[][] data, int count) = (Problem.Data.Values, evaluation.Gradient.Length);
        Span<double> ofMean = stackalloc double[count],
            ofSpread = stackalloc double[count];
        evaluation.Value = 0;
        Array.Clear(evaluation.Gradient);
        Array.Clear(evaluation.Information);
        for (int at = 0; at < densities.Length; at++)
        {
            (int row, int series) = Math.DivRem(at, data.Length);
            if (double.IsNaN(data[series][row]))
                continue;
            int cell = Problem.Intervals.OfRow[row] * rowLength + 2 * series;
            (double a, double b) = (cells[cell], cells[cell + 1]);
            evaluation.Value += densities[at].Log(a, b);
            if (!evaluation.IsPossible)
            {
                (evaluation.Value, evaluation.Failure) = (double.NegativeInfinity, Explanation(series, row, a, b));
                return;
            }
            if (count == 0)
                continue;
            DensitySlopes slopes = densities[at].Slopes(a, b);
            for (int i = 0; i < count; i++)
            {
                (double da, double db) = (slope(cell, i), slope(cell + 1, i));
                evaluation.Gradient[i] += slopes.Score.A * da + slopes.Score.B * db;
                (ofMean[i], ofSpread[i]) = (slopes.OfMean.A * da + slopes.OfMean.B * db, slopes.OfSpread.A * da + slopes.OfSpread.B * db);
            }
            for (int i = 0; i < count; i++)
                for (int j = 0; j < count; j++)
                    evaluation.Information[i * count + j] += ofMean[i] * ofMean[j] + ofSpread[i] * ofSpread[j];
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
