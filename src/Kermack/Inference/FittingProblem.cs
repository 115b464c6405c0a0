using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Runs;

namespace Kermack.Inference;

/// <summary>A model, its data, what is unknown in it and how to run it. A point is a place on the search scale for each unknown.</summary>
internal sealed class FittingProblem
{
    // Up to here, following every event is about as quick as small steps.
    private const double MostPeopleForExact = 20_000;

    public FittingProblem(
        Model source,
        CaseData data,
        Func<Model, (Model, EstimatedParameter[])> unknowns,
        RunOptions options,
        CancellationToken cancellation
    )
    {
        (Data, Intervals) = (data, ObservationIntervals.Of(data));
        Source = source.Start is null && data.Origin is { } origin ? source.StartingOn(origin) : source;
        (Model, Unknowns) = unknowns(Source);
        if (options.Engine.UsesNetwork)
            throw new InputException(
                ErrorCode.EngineCannot,
                null,
                "Data cannot be fitted on a network, since a filter would need a copy of it for every particle.",
                "Use --engine exact or binomial."
            );

        Seed = options.Seed ?? Random.Shared.Next();
        var setup = new RunSetup(
            Model,
            options with
            {
                Until = Math.Max(Intervals.Until, options.Until ?? 0),
                Runs = null,
                Seed = null,
                Every = double.MaxValue,
            },
            null,
            cancellation
        );
        (Job, Workers, Warnings) = (
            setup.Job with
            {
                Until = Intervals.Until,
                RowTimes = [],
                LandsOnRows = true,
                Runs = 1,
            },
            setup.Workers,
            setup.Warnings
        );
    }

    /// <summary>The model as it was given, with a start if the data imply one.</summary>
    public Model Source { get; }

    /// <summary>The same with a leaf for each unknown.</summary>
    public Model Model { get; }

    public CaseData Data { get; }

    public ObservationIntervals Intervals { get; }

    public EstimatedParameter[] Unknowns { get; }

    /// <summary>The engine and its settings, with nothing to keep.</summary>
    public Job Job { get; }

    public Workers Workers { get; }

    public long Seed { get; }

    public List<Diagnostic> Warnings { get; }

    public double[] Start => [.. Unknowns.Select(unknown => unknown.Start)];

    /// <summary>
    /// The unknowns that say when something happens, as the day of a lockdown does. The likelihood has a corner wherever such a date
    /// passes a row of the data, and often a separate ridge between each two.
    /// </summary>
    public int[] Dates => field ??= FindDates();

    /// <summary>The options, with a stochastic engine if theirs is not one.</summary>
    public static RunOptions WithChance(Model model, RunOptions options) =>
        options.Engine.IsStochastic
            ? options
            : options with
            {
                Engine = options.Dt is null && model.Checked.StartingState().Sum() <= MostPeopleForExact ? Engine.Exact : Engine.Binomial,
            };

    /// <summary>A random stream for one task. Each kind of work has its own, so that none depends on how much another drew.</summary>
    public Streams<OneLane> Stream(StreamKind purpose, long task = 0) => Streams<OneLane>.ForRun((ulong)Seed, ((long)purpose << 48) + task);

    public double[] ValuesAt(double[] point) => [.. Unknowns.Select((unknown, i) => unknown.ValueAt(point[i]))];

    public bool Contains(double[] point)
    {
        for (int i = 0; i < point.Length; i++)
            if (!(point[i] >= Unknowns[i].Min && point[i] <= Unknowns[i].Max))
                return false;
        return true;
    }

    public double[] Clamped(IEnumerable<double> point) => [.. point.Select((u, i) => Math.Clamp(u, Unknowns[i].Min, Unknowns[i].Max))];

    public double LogPrior(double[] point)
    {
        double sum = 0;
        for (int i = 0; i < point.Length; i++)
            sum += Unknowns[i].LogPrior(point[i]);
        return sum;
    }

    /// <summary>Writes a point's values into a run's parameters.</summary>
    public void Fill(double[] point, Span<double> parameters)
    {
        for (int i = 0; i < Unknowns.Length; i++)
            parameters[Unknowns[i].Leaf] = Unknowns[i].ValueAt(point[i]);
    }

    /// <summary>The model's own point, and then others spread over the ranges, half evenly and half on the logarithmic scale.</summary>
    public List<double[]> Candidates(int count)
    {
        // The stream is fixed, so that a search with no chance in it gives one answer.
        var random = Streams<OneLane>.ForRun(0, 0);
        double[][] shares = Halton.Scrambled(Unknowns.Length, count, ref random);
        return
        [
            Start,
            .. Enumerable
                .Range(0, count)
                .Select(n => Clamped(Unknowns.Select((unknown, i) => unknown.Spread(shares[i][n], evenly: n < count / 2)))),
        ];
    }

    /// <summary>R0 at a point, or NaN if there is none.</summary>
    public Func<double[], double> Reproduction()
    {
        CheckedModel frozen = Model.Checked.FrozenAt(0);
        var infection = Infection.Of(Model.Checked);
        var forcing = Analysis.Forcing.Of(Model.Checked);
        return point =>
        {
            Workers.Cancellation.ThrowIfCancellationRequested();
            double[] values = [.. frozen.Values];
            Fill(point, values);
            return
                new Analysis.Analyst(frozen with { Values = values }, infection, Model.Routines, Workers.Cancellation, forcing).Numbers[
                    "r0"
                ]
                    is { Reason: null } r0
                ? r0.Value
                : double.NaN;
        };
    }

    /// <summary>Does some tasks on the workers' threads, and gives their results in order.</summary>
    public T[] Each<T>(int count, Func<int, T> task)
    {
        var results = new T[count];
        int threads = Math.Clamp(count, 1, Workers.Threads);
        Workers.Together(threads, worker =>
        {
            for (int i = worker; i < count; i += threads)
                results[i] = task(i);
        });
        return results;
    }

    private static IEnumerable<Expr> TimesOf(Timing timing) =>
        (
            timing switch
            {
                During during => (Expr?[])[during.From, during.To],
                AtTimes times => [times.First, times.Period, times.To],
                _ => [],
            }
        ).OfType<Expr>();

    private int[] FindDates()
    {
        CheckedModel model = Model.Checked;
        IEnumerable<Expr> times = Graph
            .Nodes(model.Drivers.Concat(ObservationIntervals.Arguments(model).Select(argument => argument.Value)))
            .Where(node => node.DependsOn(Depends.Time) && !node.DependsOn(Depends.State))
            .Where(node => node.IsComparison || node.Op is Op.Min or Op.Max or Op.Floor or Op.Round or Op.Abs)
            .Concat(model.Timeline.SelectMany(line => TimesOf(line.Timing)));
        HashSet<int> leaves = [.. Graph.Nodes(times).Where(node => node.Op == Op.Parameter).Select(node => node.Index)];
        return [.. Enumerable.Range(0, Unknowns.Length).Where(i => leaves.Contains(Unknowns[i].Leaf))];
    }
}

/// <summary>What a random stream is for.</summary>
internal enum StreamKind
{
    Filter,
    Chain,
    Search,
    Surface,
    Draws,
    Forecast,
}
