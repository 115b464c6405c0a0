using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Probability;

namespace Kermack.Inference;

/// <summary>A point that a search or a chain wants the likelihood of, and then the answer.</summary>
internal sealed class LikelihoodEvaluation(double[] point, bool needsSlopes = false)
{
    public double[] Point => point;

    public bool NeedsSlopes => needsSlopes;

    /// <summary>The seed of a filter.</summary>
    public ulong Seed { get; init; }

    /// <summary>The log-likelihood. Minus infinity where the data are impossible or the model cannot run.</summary>
    public double Value { get; set; } = double.NegativeInfinity;

    /// <summary>In a climb, the value before a prior or a penalty was added to it.</summary>
    public double LogLikelihood { get; set; }

    public double[] Gradient { get; } = needsSlopes ? new double[point.Length] : [];

    /// <summary>Minus the second derivatives, or what stands in for them, row by row.</summary>
    public double[] Information { get; } = needsSlopes ? new double[point.Length * point.Length] : [];

    /// <summary>Why the value is minus infinity. It is worded only when asked for.</summary>
    public Func<KermackException>? Failure { get; set; }

    /// <summary>For a filter, the fewest effective particles at any row, and that row.</summary>
    public (double Count, int Row) Thinnest { get; set; }

    public bool IsPossible => double.IsFinite(Value);
}

/// <summary>The likelihood of a problem's data under one engine. Threads share it, and each takes an evaluator of its own.</summary>
internal abstract class Likelihood(FittingProblem problem)
{
    public const string OrdinaryStage = "trials";

    public FittingProblem Problem => problem;

    /// <summary>How many trials cost about as much as one.</summary>
    public virtual int Width => 1;

    public static Likelihood Of(FittingProblem problem, int particles) =>
        problem.Job.Engine.IsStochastic ? new FilterLikelihood(problem, particles)
        : problem.Job.Engine == Engine.Master ? new MasterLikelihood(problem)
        : new CurveLikelihood(problem);

    /// <summary>Gives a function that answers trials, for one thread.</summary>
    public abstract Action<IReadOnlyList<LikelihoodEvaluation>> Evaluator();

    /// <summary>Shows the check what the model predicts for each value of the data, at one point.</summary>
    public abstract void Predict(double[] point, ResidualCheck check);

    /// <summary>
    /// Drives some searches side by side. Each yields the trial that it needs next, and finds the answer in it when it resumes, so
    /// that one batch serves them all. No search affects another, so neither threads nor lanes change a result.
    /// </summary>
    /// <param name="searches">The searches.</param>
    /// <param name="stage">Their name in a checkpoint. New kinds of work take new names, so that older checkpoints still line up.</param>
    public void Run(IReadOnlyList<IEnumerable<LikelihoodEvaluation>> searches, string stage = OrdinaryStage)
    {
        if (searches.Count == 0)
            return;
        if (problem.Workers.Processes is { } processes)
        {
            SharedSearches.Run(this, searches, processes, stage);
            return;
        }
        int groups = Math.Clamp((searches.Count + Width - 1) / Width, 1, problem.Workers.Threads);
        problem.Each(groups, group =>
        {
            Action<IReadOnlyList<LikelihoodEvaluation>> evaluate = Evaluator();
            List<IEnumerator<LikelihoodEvaluation>> active =
            [
                .. searches.Where((_, i) => i % groups == group).Select(search => search.GetEnumerator()),
            ];
            while (active.RemoveAll(search => !search.MoveNext()) >= 0 && active.Count > 0)
            {
                problem.Workers.Cancellation.ThrowIfCancellationRequested();
                evaluate(active.ConvertAll(search => search.Current));
            }
            return group;
        });
    }

    public LikelihoodEvaluation[] Evaluate(IEnumerable<LikelihoodEvaluation> trials, string stage = OrdinaryStage)
    {
        LikelihoodEvaluation[] all = [.. trials];
        Run([.. all.Select(evaluation => (LikelihoodEvaluation[])[evaluation])], stage);
        return all;
    }

    /// <summary>The error for an observation whose arguments make no distribution.</summary>
    public ComputationException Unsound(int series, int row, double a, double b) =>
        Unsound(problem.Model.Checked, series, problem.Data.Times[row], a, b);

    public static ComputationException Unsound(CheckedModel model, int series, double time, double a, double b)
    {
        Observation observation = model.Observations[series];
        return new ComputationException(
            ErrorCode.ImpossibleData,
            observation.Place,
            $"At {model.Clock.Describe(time)}, the distribution of '{observation.Name}' has {observation.Distribution.Describe(a, b)}, "
                + $"but {observation.Distribution.ArgumentFault(a, b)}.",
            "Bound it with min or max, or look for a division by zero."
        );
    }

    /// <summary>The error for a value that has no chance at all.</summary>
    public ComputationException Impossible(int series, int row, string cause, string? fix = null)
    {
        CheckedModel model = problem.Model.Checked;
        Observation observation = model.Observations[series];
        if (!problem.Job.Engine.CountsPeople)
            fix ??= observation.Distribution.ContinuousEngineFix;
        return new ComputationException(
            ErrorCode.ImpossibleData,
            new SourceSpan(problem.Data.Path, problem.Data.Lines[row]),
            $"The row with {ObservedData.Describe(model, problem.Data, series, row)} is impossible: {cause}.",
            observation.CountsMoves && problem.Data.Times[row] == 0
                ? "Nobody has moved yet when the model starts. Start it one reporting interval earlier, or leave this row out with --from."
                : fix
                    ?? "Start the model earlier or with more cases, or allow for stray counts by adding a little to the mean, as in poisson(I + 1e-6)."
        );
    }

    /// <summary>The density of each value, by row and then by series.</summary>
    protected Density[] Densities()
    {
        IReadOnlyList<Observation> observations = problem.Model.Checked.Observations;
        var densities = new Density[problem.Data.Times.Length * observations.Count];
        for (int at = 0; at < densities.Length; at++)
        {
            (int row, int series) = Math.DivRem(at, observations.Count);
            densities[at] = new Density(observations[series].Distribution, problem.Data.Values[series][row]);
        }
        return densities;
    }
}
