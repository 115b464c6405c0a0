using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Models;

namespace Kermack.Inference;

/// <summary>The likelihood under a stochastic engine, estimated without bias by a particle filter.</summary>
internal sealed class FilterLikelihood : Likelihood
{
    private const long MostValues = 250_000_000;
    private readonly Plan plan;

    /// <param name="problem">The problem.</param>
    /// <param name="particles">How many particles a filter has.</param>
    /// <param name="further">What to compute at each row beside the observations' arguments.</param>
    /// <param name="until">How far the particles may go, if beyond the data.</param>
    public FilterLikelihood(FittingProblem problem, int particles, IEnumerable<Quantity>? further = null, double? until = null)
        : base(problem)
    {
        plan = Plan.For(
            problem.Job with
            {
                // The exact engine samples the same process that the master equation describes.
                Engine = problem.Job.Engine == Engine.Master ? Engine.Exact : problem.Job.Engine,
                Until = until ?? problem.Job.Until,
                Finals = [.. ObservationIntervals.Arguments(problem.Model.Checked), .. further ?? []],
            }
        );
        Particles = particles;
    }

    public int Particles
    {
        get;
        set =>
            field =
                value * (plan.Layout.Hazard + plan.Job.Cells + 10L) <= MostValues
                    ? value
                    : throw new InputException(
                        ErrorCode.TooLarge,
                        null,
                        $"{Wording.Number(value)} particles of this model would need over 4 GB of memory.",
                        "Use fewer --particles."
                    );
    }

    public ParticleFilter Filter() => new(this, plan, Densities(), Particles);

    public override Action<IReadOnlyList<LikelihoodEvaluation>> Evaluator()
    {
        ParticleFilter filter = Filter();
        return trials =>
        {
            foreach (LikelihoodEvaluation evaluation in trials)
                filter.Score(evaluation);
        };
    }

    /// <summary>Each row is predicted by the particles that have been filtered through the rows before it.</summary>
    public override void Predict(double[] point, ResidualCheck check)
    {
        ParticleFilter filter = new(this, plan, Densities(), Math.Min(Particles, 2000));
        filter.Reset((ulong)Problem.Seed, Problem.ValuesAt(point));
        foreach ((double end, int row) in Problem.Intervals.Ends.Zip(Problem.Intervals.Rows))
        {
            filter.Advance(end);
            if (row < 0)
                continue;
            for (int series = 0; series < Problem.Data.Values.Length; series++)
                check.Add(series, row, filter[2 * series], filter[2 * series + 1]);
            filter.Weigh(row);
        }
    }

    /// <summary>The logarithm of the mean of some estimates of one likelihood, and its standard error.</summary>
    public static (double Value, double Error) Mean(IReadOnlyList<LikelihoodEvaluation> trials)
    {
        double top = trials.Max(evaluation => evaluation.Value);
        double[] weights = [.. trials.Select(evaluation => Math.Exp(evaluation.Value - top))];
        double value = top + Math.Log(weights.Average());

        // By the jackknife, which shows a mean that rests on one filter. If that one alone succeeded, the error is at least 1.
        double[] without = [.. weights.Select((_, left) => Math.Log(weights.Where((_, i) => i != left).Sum() / (weights.Length - 1)))];
        double error = Math.Sqrt(without.Sum(each => Math.Pow(each - without.Average(), 2)) * (weights.Length - 1) / weights.Length);
        return double.IsFinite(top)
            ? (
                value,
                weights.Length == 1 ? double.NaN
                : double.IsFinite(error) ? error
                : 1
            )
            : (top, double.NaN);
    }
}
