using System.Collections.ObjectModel;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Models;
using Kermack.Sharing;

namespace Kermack.Runs;

/// <summary>Carries out a run or an ensemble, keeping what the options ask for and no more.</summary>
internal sealed partial class Runner
{
    private const int SampleRuns = 8;
    private const long MostHeldValues = 500_000_000;

    private readonly RunSetup setup;
    private readonly Job job;
    private readonly RunTables tables;
    private readonly Summariser? summariser;
    private readonly List<double[]> held = [];
    private readonly double[][] samples;
    private readonly IRunObserver? onlooker;
    private readonly int firstSummarised;
    private Table? noRows;

    private Runner(RunSetup setup, IRunObserver? onlooker)
    {
        this.setup = setup;
        CheckedModel model = setup.Job.Model;
        bool summarisesRows = setup.Keep == Keep.Summary || setup.Options.KeepsCourse,
            hasRows = summarisesRows || setup.Keep == Keep.Paths;
        List<Quantity> columns = setup.Columns(),
            reported = [.. model.Reported];
        job = setup.Job with
        {
            RowTimes = hasRows ? setup.RowTimes(columns.Count) : setup.Job.RowTimes,
            Columns = hasRows ? columns : [],
            Peaks = reported,
            Finals = [.. reported, .. model.FlowCounts.Select(flow => new Quantity(flow.Name, flow.Cumulative))],
            Log = [],
            WatchesTroughs = !setup.Job.Engine.CountsPeople,
        };
        (this.onlooker = onlooker)?.Begin(job);
        tables = new RunTables(setup, job);
        firstSummarised = summarisesRows || job.Runs == 1 ? 0 : job.FirstPeak;
        int readers = setup.Workers.Processes is null ? setup.Workers.Threads : 1;
        summariser = job.Runs == 1 ? null : new Summariser(firstSummarised, job.Cells - firstSummarised, job.Runs, readers);
        samples = new double[job.Engine == Engine.Master ? 0 : Math.Min(job.Runs, SampleRuns)][];
        if (setup.Keep != Keep.Summary && setup.Options.TableSink is null && job.Runs * (KeptCells.Count + 4L) > MostHeldValues)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"Keeping the {(setup.Keep == Keep.Paths ? "paths" : "outcomes")} of {job.Runs} runs would need over 4 GB of memory.",
                "Keep the summary, or make fewer runs at a time."
            );
    }

    private (int First, int Count) KeptCells => setup.Keep == Keep.Paths ? (0, job.FirstPeak) : (job.FirstPeak, job.Cells - job.FirstPeak);

    /// <summary>A sink for a table that nobody wants.</summary>
    public static Action<Table> Nowhere { get; } = _ => { };

    public static RunResult Run(RunSetup setup, IRunObserver? onlooker = null)
    {
        if (setup.Workers.Processes is Follower follower)
        {
            Assist(setup, onlooker);
            follower.Dismiss(setup.Workers.Cancellation);
        }
        return new Runner(setup, onlooker).Run();
    }

    private RunResult Run()
    {
        // Whatever is wrong with the table's columns is found before the work.
        if (setup.Keep == Keep.Summary)
            tables.Summary(_ => default);
        else if (setup.Keep == Keep.Paths || setup.Options.Fractions)
            tables.Of([], 0);
        (Func<int, Spread> spreadOf, RunWarnings findings, double? errorBound) = job.Engine == Engine.Master ? Solve() : Simulate();
        setup.Note(findings);
        WarnOfUndefined(spreadOf);
        Table table = setup.Keep == Keep.Summary ? tables.Summary(spreadOf) : tables.Of(held, 0);
        if (setup.Keep == Keep.Summary)
            setup.Options.TableSink?.Invoke(table);

        Outcomes? OverRuns(Func<Spread, double> statistic) => job.Engine.CountsPeople ? Outcomes(cell => statistic(spreadOf(cell))) : null;
        return new RunResult(setup, Outcomes(cell => spreadOf(cell).Mean), table, setup.Warnings.AsReadOnly())
        {
            Sd = OverRuns(spread => spread.Sd),
            Q025 = OverRuns(spread => spread.Q025),
            Median = OverRuns(spread => spread.Median),
            Q975 = OverRuns(spread => spread.Q975),
            Course = firstSummarised == 0 && job.Columns.Count > 0 ? new RunCourse(job, spreadOf, samples) : null,
            TurnedStiff = findings.TurnedStiff,
            ErrorBound = errorBound,
        };
    }

    private (Func<int, Spread>, RunWarnings, double?) Simulate()
    {
        var plan = Plan.For(job);
        if (setup.Workers.Processes is null)
            Scheduler.Run(plan, setup.Workers, Read);
        else
            Share(plan);

        // Troughs are neither sent between ranks nor saved, so a run that was made elsewhere is made again here.
        if (job.WatchesTroughs && plan.Findings.Troughs is null)
        {
            job.Log!.Clear();
            Scheduler.Run(plan, setup.Workers with { Progress = null }, (_, _) => null);
        }
        Spread[]? spreads = summariser?.Finish(setup.Workers.Threads);
        return (cell => spreads?[cell - firstSummarised] ?? Spread.OfOne(samples[0][cell]), plan.Findings, null);
    }

    private (Func<int, Spread>, RunWarnings, double?) Solve()
    {
        if (setup.Keep != Keep.Summary)
            throw new InputException(
                ErrorCode.EngineCannot,
                null,
                "The master engine gives distributions, and has no single runs to keep.",
                "Use --keep summary, or --engine exact."
            );
        (Spread[] cells, double errorBound, RunWarnings findings) = MasterSummary.Of(job, setup.Workers);
        return (cell => cells[cell], findings, errorBound);
    }

    private Action? Read(ResultBlock block, int worker)
    {
        for (int run = 0; run < block.Count && block.FirstRun + run < samples.Length; run++)
            samples[block.FirstRun + run] = block.OfRun(run, 0, job.Cells);
        Action? inOrder = summariser?.Read(block, worker);
        if (onlooker is not null)
        {
            var seen = new Packer();
            onlooker.Pack(block, seen);
            inOrder += () => onlooker.Take(new Unpacker(seen.Finish()));
        }
        if (!KeepsRows)
            return inOrder;
        (double[][] runs, long firstRun) = (KeptOf(block), block.FirstRun);
        return inOrder + (() => Deliver(runs, firstRun));
    }

    private double[][] KeptOf(ResultBlock block) =>
        [.. Enumerable.Range(0, block.Count).Select(run => block.OfRun(run, KeptCells.First, KeptCells.Count))];

    private void Deliver(double[][] runs, long firstRun)
    {
        if (setup.Options.TableSink is { } sink)
            sink(tables.Of(runs, firstRun));
        else
            held.AddRange(runs);
    }

    private Outcomes Outcomes(Func<int, double> cell)
    {
        ReadOnlyDictionary<string, double> Named(IEnumerable<Quantity> quantities, int first) =>
            new(
                new OrderedDictionary<string, double>(
                    quantities.Select((quantity, i) => KeyValuePair.Create(quantity.Name, cell(first + i)))
                )
            );
        int peaks = job.Peaks.Count;
        return new Outcomes(
            Named(job.Peaks, job.FirstPeak),
            Named(job.Peaks, job.FirstPeakTime),
            Named(job.Peaks, job.FirstFinal),
            Named(job.Finals.Skip(peaks), job.FirstFinal + peaks)
        );
    }

    private void WarnOfUndefined(Func<int, Spread> spreads)
    {
        var names = new HashSet<string>();
        for (int cell = firstSummarised; cell < job.Cells; cell++)
        {
            if (double.IsFinite(spreads(cell).Mean) || (job.Engine == Engine.Master && cell >= job.FirstPeak && cell < job.FirstFinal))
                continue;
            string name =
                cell < job.FirstPeak ? job.Columns[cell % job.Columns.Count].Name
                : cell < job.FirstFinal ? job.Peaks[(cell - job.FirstPeak) % job.Peaks.Count].Name
                : job.Finals[cell - job.FirstFinal].Name;
            names.Add(name);
        }
        if (names.Count == 0)
            return;
        setup.Warnings.Add(
            new(
                ErrorCode.UndefinedValue,
                null,
                $"{Wording.List(names.Select(name => $"'{name}'"))} {(names.Count == 1 ? "is" : "are")} undefined or infinite at some times, so some results are missing.",
                "Say what it should be then, as in: if(I > 0, D / I, 0)"
            )
        );
    }
}
