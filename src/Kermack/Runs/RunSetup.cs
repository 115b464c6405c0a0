using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Engines.Network;
using Kermack.Engines.Stepwise;
using Kermack.Ensembles;
using Kermack.Language;
using Kermack.Models;
using Kermack.Networks;
using Kermack.Numerics;

namespace Kermack.Runs;

/// <summary>A run's options, checked and with their defaults filled in: the job, as yet with nothing to keep, and its workers.</summary>
internal sealed class RunSetup
{
    private const int MostRows = 10_000_000,
        MostCells = 100_000_000,
        MostThreads = 4096;

    private readonly CheckedModel model;
    private readonly MemoizedVisitor<double> atStart;

    public RunSetup(Model source, RunOptions options, IProgress<double>? progress, CancellationToken cancellation)
    {
        Engine engine = Enum.IsDefined(options.Engine)
            ? options.Engine
            : throw new ArgumentOutOfRangeException(nameof(options), "There is no such engine.");
        ulong seed = engine.IsStochastic ? (ulong)(options.Seed ?? Random.Shared.Next()) : 0;
        NetworkSource? network = options.Contacts ?? (engine.UsesNetwork ? NetworkSetup.Read(options.Network, seed) : null);
        (Model, Options) = (source, options with { Contacts = network });
        (model, atStart) = (network?.Fit(source.Checked) ?? source.Checked, ReferenceEvaluator.WithParameters(source.Checked.Values));
        double until = Positive(options.Until, "until")
            ?? (
                model.Until is { } end
                    ? atStart[end]
                    : throw new InputException(
                        ErrorCode.NoEnd,
                        null,
                        "Nothing says when the run ends.",
                        "Add a line such as 'until 200 days' to the model, or pass --until 200."
                    )
            );
        int runs = (int?)Positive(options.Runs, "runs") ?? 1000;
        double? dt = Positive(options.Dt, "dt"),
            rtol = Positive(options.Rtol, "rtol"),
            atol = Positive(options.Atol, "atol");
        Every = Positive(options.Every, "every") ?? 1;
        if (rtol is < 1e-14 or > 0.1)
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"--rtol is {Wording.Number(rtol.Value)}.",
                "It must lie between 1e-14 and 0.1."
            );
        Workers = new Workers(
            Math.Min(MostThreads, (int?)Positive(options.Threads, "threads") ?? Environment.ProcessorCount),
            options.VectorBits ?? Workers.WidestVectors,
            progress,
            cancellation
        )
        {
            Processes = options.Processes,
        };

        double[] counts = [.. model.Compartments.Select(compartment => atStart[model.Start[compartment.FirstState]])];
        InFractions = source.Checked.IsInFractions;
        if (engine.CountsPeople)
            CheckWholePeople(engine, counts);
        Population = counts
            .Where((_, i) => model.Compartments[i].InPopulation)
            .Sum(count => engine.CountsPeople ? Rounding.Nearest(count) : count);
        WarnOfIgnored(engine);
        if (engine.CountsPeople)
            Warnings.AddRange(source.Variant.PairingDoubts);
        WarnOfShortSeries(until);

        // A model in fractions is taken to stand for ten million people.
        Job = new Job(model, source.Routines, engine, Rounding.Tidy(until))
        {
            Runs = engine.IsStochastic ? runs : 1,
            Seed = seed,
            Network = engine.UsesNetwork ? network : null,
            Rtol = rtol ?? 1e-8,
            Atol = atol ?? (counts.Sum() is var total and > 0 and < 2 ? 1e-13 * total : 1e-6),
        };
        if (engine.UsesNetwork)
            Warnings.AddRange(NetworkSetup.Check(Job, source.Checked));
        if (engine.IsStepwise)
            StepLimit.Check(Job = Job with { Dt = dt ?? StepChoice.For(Job, cancellation) });

        // Rows that shorten steps are part of the method, so they stay even when nothing is kept of them.
        if (engine.IsStepwise && engine.IsStochastic && Job.Dt < Every && !Rounding.IsWhole(Every / Job.Dt))
            Job = Job with { RowTimes = RowTimes(columns: 0) };
    }

    public Model Model { get; }
    public RunOptions Options { get; }
    public Job Job { get; }
    public Workers Workers { get; }
    public double Every { get; }
    public List<Diagnostic> Warnings { get; } = [];

    /// <summary>The people in N at the start, which is what fractions are of.</summary>
    public double Population { get; }

    /// <summary>Whether the model counts shares of a population and not people.</summary>
    public bool InFractions { get; }

    /// <summary>The network that the runs are on, if they are on one.</summary>
    public ContactGraph? Network => Job.Network?.For(Population);

    public Keep Keep => Options.Keep ?? (Job.Runs == 1 && Job.Engine != Engine.Master ? Keep.Paths : Keep.Summary);

    /// <summary>Whether a quantity is a number of people: a sum or difference of compartments and flows.</summary>
    public bool IsCount(Quantity quantity) =>
        Graph
            .Nodes(quantity.Value)
            .TrueForAll(node =>
                node.Op is Op.Add or Op.Subtract or Op.Cumulative or Op.CumulativeAtLastRow
                || (node.Op == Op.State && node.Index < model.PeopleStates)
            );

    /// <summary>The columns that the options ask for, or else the model's quantities and who newly moved along each flow.</summary>
    public List<Quantity> Columns() =>
        Options.Columns is { } text
            ? Model.Bind(
                (checker, problems) =>
                    ExpressionParser
                        .ParseList(text, "--columns")
                        .Select(column => new Quantity(column.Place.Text, new ColumnBinder(checker, problems).Bind(column).Value))
                        .ToList()
            )
        : Options.RowsAreOfTotals && model.GroupCounts.Count > 0 ? [.. model.Reported.Except(model.GroupCounts)]
        : [.. model.Reported, .. model.FlowCounts.Select(flow => new Quantity(ColumnBinder.NewPrefix + flow.Name, flow.SinceLastRow))];

    /// <summary>Evenly spaced from 0, with a last row at the end.</summary>
    public double[] RowTimes(int columns)
    {
        double gaps = Math.Max(1, Math.Ceiling(Job.Until / Every * (1 - 1e-12)));
        if (gaps > MostRows || gaps * columns * Math.Min(Job.Runs, 8) > MostCells)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"There would be {Wording.Number(gaps + 1)} rows of {columns} columns for each run.",
                "Space the rows further apart with --every."
            );
        return [.. Enumerable.Range(0, (int)gaps).Select(row => Rounding.Tidy(row * Every)), Job.Until];
    }

    /// <summary>Warns of what the engine noticed while it ran.</summary>
    public void Note(RunWarnings findings)
    {
        if (findings.Troughs is [_, ..] || findings.Underflows is [_, ..])
            Warnings.AddRange(new TroughWarnings(Job, Model.Variant.Scenario?.Name).Of(findings));
        if (findings.RoundedStart && !Warnings.Exists(warning => warning.Kind == ErrorCode.Rounded))
            Warnings.Add(
                new(
                    ErrorCode.Rounded,
                    null,
                    "Some starting counts were rounded to whole people.",
                    "Give whole numbers, or use round, floor or ceil."
                )
            );
        if (findings.RoundedMove is { } line)
            Warnings.Add(
                new(
                    ErrorCode.Rounded,
                    model.Timeline[line].Place,
                    "The number to move was rounded to whole people.",
                    "Write a whole number, or use round, floor or ceil."
                )
            );
        if (findings.LargestProbability > 0.1 * (1 + 1e-9))
        {
            Warnings.Add(
                new(
                    ErrorCode.CoarseStep,
                    null,
                    $"The chance of leaving a compartment in one step reached {Wording.Number(findings.LargestProbability)}. Above 0.1, rate × dt is a poor probability.",
                    $"Use --dt {Wording.Number(StepChoice.RoundDown(Job.Dt * 0.1 / findings.LargestProbability))}, or --engine exact."
                )
            );
        }
    }

    private static double? Positive(double? value, string option) =>
        value is null || (value > 0 && double.IsFinite(value.Value))
            ? value
            : throw new InputException(
                ErrorCode.BadOption,
                null,
                $"--{option} is {Wording.Number(value.Value)}.",
                "It must be more than zero."
            );

    private void CheckWholePeople(Engine engine, double[] counts)
    {
        if (InFractions)
        {
            throw new InputException(
                ErrorCode.EngineCannot,
                model.Compartments[0].Place,
                $"The {engine.Name} engine moves whole people, but this model is in fractions: its compartments add up to {Wording.Number(Model.Checked.StartingState()[..model.PeopleStates].Sum())}.",
                "Give the starting counts in people, or use --engine ode."
            );
        }
        if (counts.Sum() >= FailureDiagnosis.LargestCount)
            throw new InputException(
                ErrorCode.EngineCannot,
                null,
                $"The {engine.Name} engine counts people exactly only up to {Wording.Number(FailureDiagnosis.LargestCount)}.",
                "Use --engine ode."
            );
        int[] rounded = [.. Enumerable.Range(0, counts.Length).Where(i => !Rounding.IsWhole(counts[i]))];
        if (rounded.Length == 0)
            return;
        IEnumerable<string> changes = rounded.Select(i =>
            FormattableString.Invariant($"{model.Compartments[i].Name} from {counts[i]:0.######} to {Rounding.Nearest(counts[i])}")
        );
        Warnings.Add(
            new(
                ErrorCode.Rounded,
                model.Compartments[rounded[0]].Place,
                $"Starting counts were rounded to whole people: {Wording.List(changes)}.",
                "Write whole numbers, or use round, floor or ceil."
            )
        );
    }

    private void WarnOfIgnored(Engine engine)
    {
        void Check(bool ignored, string option, string users)
        {
            if (ignored)
                Warnings.Add(
                    new(ErrorCode.IgnoredOption, null, $"The {engine.Name} engine does not use --{option}.", $"It is for --engine {users}.")
                );
        }
        Check(!engine.IsStepwise && Options.Dt is not null, "dt", "euler, binomial or bernoulli");
        Check(!engine.UsesTolerances && Options.Rtol is not null, "rtol", "ode");
        Check(!engine.UsesTolerances && Options.Atol is not null, "atol", "ode");
        Check(!engine.IsStochastic && Options.Runs > 1, "runs", "exact, binomial or bernoulli");
        Check(!engine.IsStochastic && Options.Seed is not null, "seed", "exact, binomial or bernoulli");
        if (engine == Engine.Master && Options.Processes is not null)
            Warnings.Add(
                new(
                    ErrorCode.IgnoredOption,
                    null,
                    "The master engine's work is neither shared nor saved.",
                    "It is one computation, and has no runs."
                )
            );
        Check(!engine.UsesNetwork && Options is { Network: not null, Contacts: null }, "network", "network");
    }

    private void WarnOfShortSeries(double until)
    {
        foreach (Input input in model.Inputs)
        {
            // A stepwise series' last value is taken to cover one more interval.
            double last = input.Times[^1],
                covered = last + (input.Linear || input.Times.Length < 2 ? 0 : last - input.Times[^2]);
            string[] gaps =
            [
                .. input.Times[0] > 0
                    ? [$"before {model.Clock.Describe(input.Times[0])} it keeps its first value, {Wording.Number(input.Values[0])}"]
                    : (string[])[],
                .. covered < until
                    ? [$"after {model.Clock.Describe(last)} it keeps its last value, {Wording.Number(input.Values[^1])}"]
                    : (string[])[],
            ];
            if (gaps.Length > 0)
                Warnings.Add(
                    new(
                        ErrorCode.SeriesEnds,
                        input.Place,
                        $"The series '{input.Name}' does not cover the whole run: {Wording.List(gaps)}.",
                        "If that is not what you mean, add rows to the file."
                    )
                );
        }
    }
}
