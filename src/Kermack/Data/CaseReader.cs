using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>One series of counts that was read with no model. Numbers that are times stay as they were written.</summary>
internal sealed record CountData(CaseData Data, string Column, string TimeColumn, bool IsDated);

/// <summary>Reads case data: chooses the rows, puts them in order of time, and turns running totals into counts.</summary>
internal sealed class CaseReader
{
    private readonly DataOptions options;
    private readonly DataTable table;
    private readonly bool countsOnly;
    private readonly CaseEntries entries;
    private readonly DistinctTimes moments;
    private readonly ReportingPeriods periods;

    // The moments whose values are needed: those that were chosen and, for running totals, the one before.
    private readonly int first,
        count;

    private CaseReader(DataTable table, IReadOnlyList<SeriesRequest> series, DataOptions options, TimeAxis axis, bool countsOnly)
    {
        (this.table, this.options, this.countsOnly) = (table, options, countsOnly);
        if (table.RowCount == 0)
            throw Refuse(new SourceSpan(table.Path), "This table has no rows of data.", "Give at least one row with a time and a count.");

        (TimeLimit? from, TimeLimit? to) = (TimeLimit.Parse(options.From, "--from", options), TimeLimit.Parse(options.To, "--to", options));
        bool prefersDates = countsOnly || axis.Start is not null || from?.IsDate == true || to?.IsDate == true;
        entries = new CaseEntries(table, series, options, prefersDates, takesOnlyColumn: countsOnly);
        moments = new DistinctTimes(table, entries, countsOnly ? null : axis, options.Cumulative);
        Gaps.Apply(table, entries, moments, options);
        periods = new ReportingPeriods(table, moments, axis, options);
        first = options.Cumulative ? Math.Max(0, periods.First - 1) : periods.First;
        while (options.Cumulative && moments.IsFilledIn(first))
            first--;
        count = periods.First + periods.Times.Length - first;
    }

    public static CaseData Read(
        string path,
        IReadOnlyList<SeriesRequest> series,
        DataOptions options,
        TimeAxis axis,
        List<Diagnostic> warnings
    ) =>
        ReadingNotes.Keep(notes =>
            new CaseReader(DataTable.Read(path, options.ForTable, notes), series, options, axis, countsOnly: false).Finish(warnings)
        );

    /// <summary>Reads the chosen column, or the only one, as counts that may not be negative. Dates are counted in days.</summary>
    public static CountData ReadCounts(string path, DataOptions options, List<Diagnostic> warnings) =>
        ReadingNotes.Keep(notes =>
        {
            SeriesRequest[] series = [new("cases", []) { IsCount = true, IsIncidence = true }];
            var reader = new CaseReader(DataTable.Read(path, options.ForTable, notes), series, options, new(null, 1), countsOnly: true);
            CaseEntries entries = reader.entries;
            return new CountData(reader.Finish(warnings), entries.Series[0].Cells.Name, entries.Times.Name, reader.moments.AreDates);
        });

    private static InputException Refuse(SourceSpan place, string message, string suggestion) =>
        new(ErrorCode.BadSeries, place, message, suggestion);

    private CaseData Finish(List<Diagnostic> warnings)
    {
        var numbers = entries.Series.GroupBy(series => series.Cells).ToDictionary(same => same.Key, same => ReadNumbers(same.Key, same));
        double[][] values = [.. entries.Series.Select(series => ValuesOf(series, numbers[series.Cells]))];
        foreach (var same in entries.Series.Zip(values).GroupBy(each => each.First.Request.Name))
            NoteTotal([.. same.Select(each => each.First.Cells.Name).Distinct()], [.. same.Select(each => each.Second)]);
        if (!options.Cumulative)
            NoteRunningTotals(values);
        table.ReportCautions(warnings, "Options such as --time, --where and --sheet choose what is read, and # marks a line as a note.");

        int[] lines = new int[periods.Times.Length];
        for (int row = 0; row < lines.Length; row++)
            lines[row] = entries.LineOf(moments.FirstEntry[periods.First + row]);
        return new CaseData(periods.Times, periods.Starts, values, lines, table.Path, table.Description, periods.Origin)
        {
            Weeks = table.Weeks,
        };
    }

    private void NoteRunningTotals(double[][] values)
    {
        string? evidence = entries
            .Series.Zip(values, (series, own) => series.Request.IsIncidence ? RunningTotals.Evidence(series.Cells.Name, own) : null)
            .FirstOrDefault(found => found is not null);
        if (evidence is not null)
            table.Notes.Caution($"each value taken as new cases, but {evidence} (if they are, add --cumulative)");
    }

    private double[] ValuesOf(SeriesCells series, double[] numbers)
    {
        (double[] values, int[] sources) = Gather(series, numbers);
        double[] counts = options.Cumulative ? Differences(series, values) : values;
        if (!options.Cumulative && !countsOnly && options.Negative == NegativeCounts.Refuse)
            return counts;

        int skipped = periods.First - first;
        List<string> dropped = [];
        for (int row = 0; row < counts.Length; row++)
        {
            if (counts[row] is not < 0)
                continue;
            string when = moments.Spell(periods.First + row);
            if (options.Negative == NegativeCounts.Refuse)
            {
                int at = row + skipped;
                throw Refuse(
                    series.Cells.PlaceOf(sources[at]),
                    options.Cumulative
                        ? $"The running total of '{series.Cells.Name}' falls from {Wording.Number(values[at - 1])} to "
                            + $"{Wording.Number(values[at])} at {when}, which would be a negative count."
                        : $"The count of '{series.Cells.Name}' at {when} is {Wording.Number(values[at])}, but a count cannot be negative.",
                    "Add --negative missing to treat such corrections as missing, or leave them out with --from or --to."
                        + (options.Cumulative ? " If the values are not running totals, leave out --cumulative." : "")
                );
            }
            counts[row] = double.NaN;
            dropped.Add(when);
        }
        if (dropped.Count > 0)
            table.Notes.Caution($"negative counts of '{series.Cells.Name}' taken as missing at {Wording.List(dropped)}");
        return counts;
    }

    // Each entry's number. Only the cells that are used are read, so a fault in the others does no harm.
    private double[] ReadNumbers(DataColumn cells, IEnumerable<SeriesCells> users)
    {
        bool[] used = new bool[cells.Count];
        foreach (SeriesCells series in users)
            foreach (int entry in series.Entries)
                used[entry] = true;
        List<int> wanted = new(cells.Count);
        for (int entry = 0; entry < used.Length; entry++)
        {
            if (!used[entry])
                continue;
            int moment = moments.OfEntry[entry];
            if (moment >= first && moment < first + count)
                wanted.Add(entry);
            else if (moment < 0 && !CellText.IsMissing(cells[entry]))
            {
                throw Refuse(
                    cells.PlaceOf(entry),
                    $"The value {CellText.Quote(cells[entry])} has no time in the column '{entries.Times.Name}'.",
                    "Fill in the time, or remove the line."
                );
            }
        }
        bool areCounts = users.All(series => series.Request.IsCount);
        if (wanted.Count == cells.Count)
            return cells.Numbers(areCounts);
        double[] read = cells.Only([.. wanted]).Numbers(areCounts),
            numbers = new double[cells.Count];
        for (int i = 0; i < read.Length; i++)
            numbers[wanted[i]] = read[i];
        return numbers;
    }

    // The value at each moment that is needed, with the entry that it came from.
    private (double[] Values, int[] Sources) Gather(SeriesCells series, double[] numbers)
    {
        double[] values = new double[count];
        int[] sources = new int[count],
            parts = new int[count];
        Array.Fill(values, double.NaN);
        int most = 0;
        foreach (int entry in series.Entries)
        {
            int at = moments.OfEntry[entry] - first;
            if (at < 0 || at >= count)
                continue;
            if (parts[at] > 0 && options.Repeated == RepeatedRows.Refuse)
                throw entries.Repeated(series, sources[at], entry, moments.Spell(first + at));
            values[at] = parts[at] == 0 ? numbers[entry] : values[at] + numbers[entry];
            sources[at] = entry;
            most = Math.Max(most, ++parts[at]);
        }
        if (most > 1)
        {
            entries.RefuseSumsOfTotals(series, numbers, moments.OfEntry);
            int fewest = parts.Where(rows => rows > 0).Min();
            if (fewest == most)
                table.Notes.Add($"{most} rows added up for each time");
            else
                table.Notes.Caution($"from {fewest} to {most} rows added up for each time");
        }
        if (options.Absent is AbsentRows.Zero or AbsentRows.Batched)
            FillAbsent(series, values, parts);
        return (values, sources);
    }

    // In a long table, one series may lack a row at a time for which the others have one.
    private void FillAbsent(SeriesCells series, double[] values, int[] parts)
    {
        int firstRow = Array.FindIndex(parts, rows => rows > 0);
        for (int at = 0; at < values.Length; at++)
        {
            if (options.Absent == AbsentRows.Zero && parts[at] == 0 && (at > 0 || !options.Cumulative))
            {
                values[at] = options.Cumulative ? values[at - 1] : 0;
                if (!moments.IsFilledIn(first + at))
                    table.Notes.Add("a series with no row at a time taken as zero then");
            }
            else if (options.Absent == AbsentRows.Batched && !options.Cumulative && at > firstRow && parts[at] > 0 && parts[at - 1] == 0)
            {
                values[at] = double.NaN;
                table.Notes.Caution(
                    $"counts of {series.Request.Title} that follow an absent row taken as missing, "
                        + "since other series have that row and all series share their intervals"
                );
            }
        }
    }

    private double[] Differences(SeriesCells series, double[] totals)
    {
        double[] counts = new double[periods.Times.Length];
        int skipped = totals.Length - counts.Length;
        for (int row = 0; row < counts.Length; row++)
            counts[row] = periods.FollowsItsPredecessor[row] ? totals[row + skipped] - totals[row + skipped - 1] : double.NaN;
        table.Notes.Add("running totals turned into increases");
        if (skipped > 0 || totals[0] is not >= 0)
            return counts;

        // An estimate of Rt needs the first cases, and is little harmed if they were really a few days older.
        bool isSmall = countsOnly && totals[0] <= counts.Skip(1).Take(3).Sum();
        if (totals[0] == 0 || isSmall)
            counts[0] = totals[0];
        if (totals[0] > 0)
        {
            string total = entries.Series.Length > 1 ? "" : $" of '{series.Cells.Name}' ({Wording.Number(totals[0])})";
            table.Notes.Add(
                isSmall
                    ? $"the first total{total} taken as that row's count"
                    : $"the first total{total} left out, since its period is unknown"
            );
        }
        return counts;
    }

    private void NoteTotal(string[] columns, double[][] series)
    {
        double total = 0;
        int missing = 0;
        foreach (double[] values in series)
        {
            foreach (double value in values)
            {
                if (double.IsNaN(value))
                    missing++;
                else
                    total += value;
            }
        }
        string names = Wording.List(columns.Select(name => $"'{name}'"));
        if (missing == series.Length * series[0].Length)
        {
            throw Refuse(
                new SourceSpan(table.Path),
                $"The rows that were chosen have no {(options.Cumulative ? "increase" : "value")} in {names}.",
                (options.Cumulative ? "An increase needs totals in two rows that follow each other. " : "")
                    + "Check the column, and --where, --from and --to."
            );
        }
        table.Notes.Add($"total of {names} {Wording.Number(total)}{(missing > 0 ? $", with {missing} missing" : "")}");
    }
}
