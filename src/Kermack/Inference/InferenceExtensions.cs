using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Inference;
using Kermack.Numerics;

namespace Kermack;

/// <summary>How likely some data are under a model. Immutable.</summary>
public sealed class LikelihoodResult
{
    internal LikelihoodResult(FittingProblem problem, double value, double? error, int? particles, int? filters) =>
        (Problem, Value, StandardError, Particles, Filters) = (problem, value, error, particles, filters);

    /// <summary>The natural logarithm of the likelihood.</summary>
    public double Value { get; }

    /// <summary>The standard error of the filters' estimate: 0 where nothing is sampled, and null for a single filter.</summary>
    public double? StandardError { get; }

    /// <summary>What a reader should know, such as a row that few particles could follow.</summary>
    public IReadOnlyList<Diagnostic> Warnings => Problem.Warnings.AsReadOnly();

    internal FittingProblem Problem { get; }

    internal int? Particles { get; }

    internal int? Filters { get; }
}

/// <summary>Sets a model's <c>observe</c> lines against a file of data.</summary>
public static class InferenceExtensions
{
    private const int MostRepeats = 100_000,
        MostDraws = 10_000_000;

    /// <summary>The likelihood of some data at the model's own values. A stochastic engine, or a number of particles, calls for filters.</summary>
    /// <param name="model">The model.</param>
    /// <param name="dataPath">A CSV, TSV or Excel file.</param>
    /// <param name="options">How to read the file and run the model. What concerns estimating is not used.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The model observes nothing, or the file or an option is wrong.</exception>
    /// <exception cref="ComputationException">The data are impossible. The message names the row.</exception>
    public static LikelihoodResult LogLikelihood(
        this Model model,
        string dataPath,
        FitOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options = (options ?? new FitOptions()) with { Estimate = [], Method = null };
        (CaseData data, List<Diagnostic> warnings) = Read(model, dataPath, options);
        var problem = new FittingProblem(
            model,
            data,
            source => (source, []),
            options.Particles is null ? options.Run : FittingProblem.WithChance(model, options.Run),
            cancellation
        );
        problem.Warnings.InsertRange(0, warnings);
        int particles = options.Particles ?? 2000;
        var likelihood = Likelihood.Of(problem, particles);
        WarnOfUnderflow(problem, []);
        if (likelihood is not FilterLikelihood filters)
            return likelihood.Evaluate([new LikelihoodEvaluation([])])[0] is var only && only.IsPossible
                ? new(problem, only.Value, 0, null, null)
                : throw only.Failure!();

        Streams<OneLane> random = problem.Stream(StreamKind.Filter);
        LikelihoodEvaluation[] trials = filters.Evaluate([
            .. Enumerable.Range(0, options.Run.Runs ?? 10).Select(_ => new LikelihoodEvaluation([]) { Seed = Draws.Seed(ref random) }),
        ]);
        KermackException[] failures = [.. trials.Where(evaluation => !evaluation.IsPossible).Select(evaluation => evaluation.Failure!())];
        if (failures.FirstOrDefault(failure => failure.Diagnostics[0].File != data.Path) is { } fault)
            throw fault;
        (double value, double error) =
            failures.Length < trials.Length ? FilterLikelihood.Mean(trials) : throw failures.MaxBy(failure => failure.Diagnostics[0].Line)!;
        (double effective, int row) = trials.Where(evaluation => evaluation.IsPossible).Select(evaluation => evaluation.Thinnest).Min();
        if (failures.Length > 0 || error > 0.5 || effective < 3)
            problem.Warnings.Add(
                new(
                    ErrorCode.NoisyFilter,
                    new SourceSpan(data.Path, data.Lines[row]),
                    $"The estimate is rough, and likely too low: at {model.Checked.Clock.Describe(data.Times[row])} only about {Wording.Number(Math.Round(effective))} of {particles} particles fitted the data{(failures.Length > 0 ? $", and {failures.Length} of {trials.Length} filters lost them all" : "")}.",
                    "Use more --particles, or parameters nearer to the data."
                )
            );
        return new(problem, value, double.IsNaN(error) ? null : error, particles, trials.Length);
    }

    /// <summary>Estimates parameters from data.</summary>
    /// <param name="model">The model.</param>
    /// <param name="dataPath">A CSV, TSV or Excel file.</param>
    /// <param name="options">What to estimate, and how.</param>
    /// <param name="progress">Told roughly the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The model observes nothing, or the file or an option is wrong.</exception>
    /// <exception cref="ComputationException">The data are impossible at every value that was tried.</exception>
    public static Fit Fit(
        this Model model,
        string dataPath,
        FitOptions options,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(options);
        (CaseData data, List<Diagnostic> warnings) = Read(model, dataPath, options);
        return Fit(model, data, options, warnings, progress, cancellation);
    }

    internal static Fit Fit(
        Model model,
        CaseData data,
        FitOptions options,
        List<Diagnostic> warnings,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        FitMethod method = options.Method ?? FitMethodRegistry.DefaultFor(options.Run.Engine);
        if (options.Estimate.Count == 0)
            throw new InputException(
                ErrorCode.BadOption,
                null,
                "Nothing is to be estimated.",
                "Name some parameters, as in --estimate beta,gamma."
            );
        if (!method.UsesParticles && options.Run.Engine.IsStochastic)
            throw new InputException(
                ErrorCode.EngineCannot,
                null,
                $"The method {method.Name} needs a likelihood with no sampling in it, which the {options.Run.Engine.Name} engine does not give.",
                $"Use --method {(method.UsesChains ? "pmcmc" : "if2")}, or --engine ode."
            );
        RunOptions run = method.UsesParticles ? FittingProblem.WithChance(model, options.Run) : options.Run;
        // A maximum needs no chance, and should not differ from one day to the next. Its seed serves only its draws.
        run = run with { Seed = run.Seed ?? (method.IsStochastic ? null : 0) };
        var problem = new FittingProblem(
            model,
            data,
            source => EstimatedParameter.Of(source, options.Estimate, usesPriors: method.UsesChains),
            run,
            cancellation
        );
        problem.Warnings.InsertRange(0, warnings);
        var likelihood = Likelihood.Of(problem, options.Particles ?? 1000);
        Estimation found = ResidualCheck.Apply(likelihood, method.Implementation.Fit(likelihood, options, progress));
        if (found.BestPoint.Length > 0)
            WarnOfUnderflow(problem, found.BestPoint);
        progress?.Report(1);
        run = run with { Dt = problem.Job.Engine.IsStepwise ? problem.Job.Dt : null, Seed = problem.Seed };
        return new Fit(
            problem.Source,
            data,
            options with
            {
                Method = method,
                Run = run,
            },
            [.. problem.Unknowns.Select(unknown => unknown.Name)],
            found,
            [.. problem.Warnings.OrderBy(warning => warning.Kind != ErrorCode.NotConverged)]
        );
    }

    private static void WarnOfUnderflow(FittingProblem problem, double[] point)
    {
        if (Runs.UnderflowCheck.For(problem.Job, problem.Workers)?.At((_, values) => problem.Fill(point, values)) is { } warning)
            problem.Warnings.Add(warning);
    }

    private static (CaseData, List<Diagnostic>) Read(Model model, string dataPath, FitOptions options)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(dataPath);
        (string Name, int? Value, int Least, int Most)[] counts =
        [
            ("starts", options.Starts, 1, MostRepeats),
            ("chains", options.Chains, 1, MostRepeats),
            ("draws", options.Draws, 8, MostDraws),
            ("particles", options.Particles, 1, int.MaxValue),
            ("iterations", options.Iterations, 1, MostRepeats),
            ("runs", options.Run.Runs, 1, MostRepeats),
        ];
        foreach ((string name, int? value, int least, int most) in counts)
            if (value < least || value > most)
                throw new InputException(
                    ErrorCode.BadOption,
                    null,
                    $"--{name} is {value}.",
                    value < least ? $"It must be at least {least}." : $"It can be at most {most}."
                );
        var warnings = new List<Diagnostic>();
        return (ObservedData.Read(model, dataPath, options.Data, warnings), warnings);
    }
}
