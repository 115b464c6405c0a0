using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Studies;

namespace Kermack;

/// <summary>
/// Answers to "what if". A measure is an expression over <c>peak(X)</c>, <c>peak_time(X)</c>, <c>final(X)</c>, <c>cumulative(flow)</c>,
/// parameters and the figures of the theory, such as <c>r0</c>. With a stochastic engine it is the mean over runs, and
/// <c>chance(condition)</c> is a probability. All throw <see cref="InputException"/> for bad input, and
/// <see cref="ComputationException"/> when a run fails or there is no answer.
/// </summary>
public static class StudyExtensions
{
    /// <summary>Runs scenarios, or engines, side by side from one seed.</summary>
    /// <param name="model">The model.</param>
    /// <param name="scenarios">Their names, the reference first. The default is all of them, or the model's present one when several engines are compared.</param>
    /// <param name="engines">The ways to run each. The default is the equations.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Comparison Compare(
        this Model model,
        IEnumerable<string>? scenarios = null,
        IEnumerable<RunOptions>? engines = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        RunOptions[] ways = Some(engines ?? [new RunOptions()], "--engine");
        string[] names = Some(scenarios ?? (ways.Length > 1 ? [model.Scenario] : [ModelText.Baseline, .. model.Scenarios]), "--scenario");
        return new Comparer(progress, cancellation).Compare([.. names.Select(model.WithScenario)], ways);
    }

    /// <summary>Evaluates measures at every combination of some parameters' values.</summary>
    /// <param name="model">The model.</param>
    /// <param name="vary">The parameters and their values.</param>
    /// <param name="measures">The measures. One text may hold several, separated by commas.</param>
    /// <param name="options">How to run each point.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static SweepResult Sweep(
        this Model model,
        IEnumerable<Variation> vary,
        IEnumerable<string> measures,
        RunOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Variation[] variations = Some(vary, "--vary");
        Syntax[] written = [.. Some(measures, "--measure").SelectMany(text => ExpressionParser.ParseList(text, "--measure"))];
        return SweepResult.Of(
            model,
            Experiment(model, variations, written, options, "--vary", cancellation),
            variations,
            [.. written.Select(syntax => syntax.Place.Text)],
            progress
        );
    }

    /// <summary>Finds where in its range a parameter just meets a target, such as <c>peak(I) &lt;= 15000</c>.</summary>
    /// <param name="model">The model.</param>
    /// <param name="unknown">The parameter and its range.</param>
    /// <param name="target">A comparison of two measures, by <c>&lt;=</c>, <c>&gt;=</c> or <c>=</c>.</param>
    /// <param name="options">How to run each value.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static SolveResult Solve(
        this Model model,
        Variation unknown,
        string target,
        RunOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(unknown);
        ArgumentNullException.ThrowIfNull(target);
        var parsed = Target.Parse(target);
        Experiment experiment = Experiment(model, [unknown], parsed.Measures, options, "--for", cancellation);
        experiment.IsSearch = true;
        (double low, double high) = unknown.Range(model);
        return new Solver(experiment, unknown.Name, parsed, low, high, progress).Solve();
    }

    /// <summary>Judges how much each parameter matters to a measure, when all vary evenly over their ranges.</summary>
    /// <param name="model">The model.</param>
    /// <param name="vary">The parameters and their ranges.</param>
    /// <param name="measure">The measure.</param>
    /// <param name="method">The method.</param>
    /// <param name="samples">The number of base samples. The default is 8,192 for Sobol's indices and 2,048 for PRCC, or an eighth of that with a stochastic engine.</param>
    /// <param name="options">How to run each sample. Its seed also places the samples, and its runs default to 100.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static SensitivityResult Sensitivity(
        this Model model,
        IEnumerable<Variation> vary,
        string measure,
        SensitivityMethod method = SensitivityMethod.Sobol,
        int? samples = null,
        RunOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(measure);
        Variation[] variations = Some(vary, "--vary");
        options ??= new RunOptions();
        long seed = options.Seed ?? Random.Shared.Next();
        options = options.Engine.IsStochastic ? options with { Seed = seed, Runs = options.Runs ?? 100 } : options with { Seed = null };
        Experiment experiment = Experiment(
            model,
            variations,
            [ExpressionParser.Parse(measure, "--measure")],
            options,
            "--vary",
            cancellation
        );
        return new Sensitivity(
            experiment,
            [.. variations.Select(variation => variation.Name)],
            [.. variations.Select(variation => variation.Range(model))],
            measure,
            seed,
            progress
        ).Compute(method, samples);
    }

    private static Experiment Experiment(
        Model model,
        Variation[] variations,
        Syntax[] measures,
        RunOptions? options,
        string origin,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        return new Experiment(
            model,
            variations.Select(variation => variation.Name),
            measures,
            options ?? new RunOptions(),
            origin,
            cancellation
        );
    }

    private static T[] Some<T>(IEnumerable<T> items, string option)
    {
        ArgumentNullException.ThrowIfNull(items);
        return items.ToArray() is { Length: > 0 } some
            ? some
            : throw new InputException(ErrorCode.BadOption, null, $"{option} names nothing.", "Give at least one.");
    }
}
