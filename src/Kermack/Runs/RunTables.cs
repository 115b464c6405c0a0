using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Models;

namespace Kermack.Runs;

/// <summary>Lays out a job's cells as the tables of <see cref="Keep"/>.</summary>
internal sealed class RunTables(RunSetup setup, Job job)
{
    private readonly double[] divisors = [.. job.Columns.Select(column => Divisor(setup, column))];

    /// <summary>The times of some rows, and their dates if the model has a start.</summary>
    public static IEnumerable<TableColumn> TimeColumns(Clock clock, double[] times, Func<int, int> rowOf)
    {
        yield return TableColumn.Number("time", line => times[rowOf(line)]);
        if (clock.Start is null)
            yield break;
        if (clock.DateOf(times[^1]) is null)
            throw new InputException(
                ErrorCode.BadOption,
                null,
                "The run ends after the year 9999, so its rows have no dates.",
                "End it earlier, or remove the model's 'start'."
            );
        bool withTime = times
            .Zip(times.Skip(1))
            .Any(pair =>
                (pair.Second - pair.First) * clock.Unit.Days < 1 - 1e-9 && clock.DateOf(pair.First)?.Date == clock.DateOf(pair.Second)?.Date
            );
        yield return TableColumn.Date("date", line => clock.DateOf(times[rowOf(line)])!.Value, withTime);
    }

    /// <summary>The table of some consecutive runs, given each one's kept cells: its rows for paths, and else its outcomes.</summary>
    public Table Of(IReadOnlyList<double[]> runs, long firstRun) =>
        setup.Keep == Keep.Paths ? Paths(runs, firstRun) : Outcomes(runs, firstRun);

    public Table Summary(Func<int, Spread> spreads) =>
        Summary(job.Model.Clock, job.RowTimes, [.. job.Columns.Select(column => column.Name)], spreads, column => divisors[column]);

    /// <summary>A line for each time and variable, given the spread of each in that order.</summary>
    public static Table Summary(
        Clock clock,
        double[] times,
        IReadOnlyList<string> variables,
        Func<int, Spread> spreads,
        Func<int, double> divisor
    )
    {
        int width = variables.Count;
        TableColumn Statistic(string name, Func<Spread, double> of) =>
            TableColumn.Number(name, cell => of(spreads(cell)) / divisor(cell % width));
        return new Table(
            times.Length * width,
            [
                .. TimeColumns(clock, times, cell => cell / width),
                TableColumn.Text("variable", cell => variables[cell % width]),
                Statistic("mean", spread => spread.Mean),
                Statistic("sd", spread => spread.Sd),
                Statistic("q025", spread => spread.Q025),
                Statistic("q25", spread => spread.Q25),
                Statistic("median", spread => spread.Median),
                Statistic("q75", spread => spread.Q75),
                Statistic("q975", spread => spread.Q975),
            ]
        );
    }

    private Table Paths(IReadOnlyList<double[]> runs, long firstRun)
    {
        int rows = job.RowTimes.Length,
            width = job.Columns.Count;
        return new Table(
            checked(runs.Count * rows),
            [
                .. job.Runs > 1 ? [TableColumn.Whole("run", line => firstRun + line / rows + 1)] : (TableColumn[])[],
                .. TimeColumns(job.Model.Clock, job.RowTimes, line => line % rows),
                .. job.Columns.Select(
                    (column, i) => TableColumn.Number(column.Name, line => runs[line / rows][line % rows * width + i] / divisors[i])
                ),
            ]
        );
    }

    private Table Outcomes(IReadOnlyList<double[]> runs, long firstRun)
    {
        int peaks = job.Peaks.Count;
        TableColumn Outcome(string kind, Quantity quantity, int cell)
        {
            double divisor = kind == "peak_time" ? 1 : Divisor(setup, quantity);
            return TableColumn.Number($"{kind}({quantity.Name})", run => runs[run][cell] / divisor);
        }
        return new Table(
            runs.Count,
            [
                TableColumn.Whole("run", run => firstRun + run + 1),
                .. job.Peaks.SelectMany(
                    (quantity, i) =>
                        new[]
                        {
                            Outcome("peak", quantity, i),
                            Outcome("peak_time", quantity, peaks + i),
                            Outcome("final", quantity, 2 * peaks + i),
                        }
                ),
                .. job.Finals.Skip(peaks).Select((flow, i) => Outcome("cumulative", flow, 3 * peaks + i)),
            ]
        );
    }

    private static double Divisor(RunSetup setup, Quantity quantity) =>
        !setup.Options.Fractions || !setup.IsCount(quantity) ? 1
        : setup.Population > 0 ? setup.Population
        : throw new InputException(
            ErrorCode.BadOption,
            null,
            "--fractions divides by the starting population, which is zero.",
            "Leave it out, or divide with --columns."
        );
}
