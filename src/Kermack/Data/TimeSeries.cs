using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Finite values at strictly increasing times, in a model's unit. There is at least one.</summary>
internal sealed record TimeSeries(double[] Times, double[] Values)
{
    /// <summary>Reads the file of <c>input name from "path" [column "column"]</c>.</summary>
    public static TimeSeries Read(
        string path,
        string name,
        string? column,
        DateOnly? start,
        double daysPerUnit,
        ICollection<Diagnostic> warnings,
        TableOptions? options = null
    ) => ReadingNotes.Keep(notes => Read(DataTable.Read(path, options, notes), name, column, new TimeAxis(start, daysPerUnit), warnings));

    private static TimeSeries Read(DataTable table, string name, string? column, TimeAxis axis, ICollection<Diagnostic> warnings)
    {
        if (table.RowCount == 0)
            throw NoRows(table, "This table has no rows of data.");
        DataColumn? valueColumn = column is null ? table.Find(name) : table.Column(column);
        DataColumn timeColumn = TimeColumn.Find(table, valueColumn, axis.Start is not null);
        valueColumn ??= FindOnlyNumbers(table, timeColumn, name);

        double[] times = ReadTimes(timeColumn, axis),
            values = valueColumn.Numbers();
        List<int> kept = [],
            missing = [];
        for (int row = 0; row < values.Length; row++)
        {
            if (double.IsNaN(values[row]))
                missing.Add(row);
            else if (!double.IsNaN(times[row]))
                kept.Add(row);
            else
            {
                throw new InputException(
                    ErrorCode.BadSeries,
                    timeColumn.PlaceOf(row),
                    $"The value {CellText.Quote(valueColumn[row])} has no time in the column '{timeColumn.Name}'.",
                    "Fill in the time, or remove the line."
                );
            }
        }
        if (kept.Count == 0)
            throw NoRows(table, $"The column '{valueColumn.Name}' has no values.");

        int[] rows = [.. kept];
        double[] sorted = Array.ConvertAll(rows, row => times[row]);
        Array.Sort(sorted, rows);
        RefuseRepeats(sorted, rows, timeColumn);

        table.ReportCautions(warnings, "A file with a header, a 'time' or 'date' column, and # before its notes leaves no doubt.");
        if (missing.Count > 0)
            warnings.Add(Skipped(valueColumn, missing));
        return new TimeSeries(sorted, Array.ConvertAll(rows, row => values[row]));
    }

    // A value for a week or a month holds from its first day.
    private static double[] ReadTimes(DataColumn column, TimeAxis axis)
    {
        int[] rows = [.. Enumerable.Range(0, column.Count)];
        (double[] times, bool areDates, NamedPeriod period) = TimeReader.Read(column, rows, axis, mayRepeat: false);
        int first = Array.FindIndex(times, double.IsFinite);
        if (first >= 0 && period == NamedPeriod.None)
            times = AtStartsOfPeriods(column, times, areDates);
        if (!areDates || first < 0)
            return times;
        if (axis.Start is not { } start)
        {
            throw new InputException(
                ErrorCode.DateWithoutStart,
                column.PlaceOf(first),
                $"The column '{column.Name}' holds dates, but the model does not say on which date it starts.",
                $"Add a line such as 'start {DateOnly.FromDateTime(DistinctTimes.DateOf(times.Where(double.IsFinite).Min())):O}' to the model."
            );
        }
        return Array.ConvertAll(times, time => (time - start.DayNumber * DistinctTimes.Day) / DistinctTimes.Day / axis.UnitDays);
    }

    private static double[] AtStartsOfPeriods(DataColumn column, double[] times, bool areDates)
    {
        PeriodDate? dated = column.Table.Options.Dated;
        if (dated == PeriodDate.Start || (dated is null && !areDates))
            return times;
        double[] ends = [.. times.Where(double.IsFinite).Distinct().Order()];
        if (dated is null)
        {
            DatedPeriods.WarnOfEnds(column, ends);
            return times;
        }
        double[] starts = DatedPeriods.ToStarts(column, ends, areDates);
        return Array.ConvertAll(times, time => double.IsFinite(time) ? starts[Array.BinarySearch(ends, time)] : time);
    }

    private static DataColumn FindOnlyNumbers(DataTable table, DataColumn timeColumn, string name)
    {
        DataColumn[] numeric =
        [
            .. table.Columns.Where(column => !timeColumn.Includes(column) && !TimeColumn.IsTimeName(column.Name) && column.HasNumber),
        ];
        if (numeric.Any(column => column.IsNamed))
            numeric = [.. numeric.Where(column => column.IsNamed)];
        if (numeric.Length == 1)
            return numeric[0];

        // Reading the only other column tells the user which of its cells is at fault.
        if (table.Columns.Count == 2)
            return table.Columns.Single(column => column != timeColumn);
        throw table.NoOnlyColumn(name, numeric, "the time", new SourceSpan(table.Path));
    }

    private static void RefuseRepeats(double[] sorted, int[] rows, DataColumn timeColumn)
    {
        for (int i = 1; i < sorted.Length; i++)
        {
            if (sorted[i] != sorted[i - 1])
                continue;
            (int earlier, int later) = (Math.Min(rows[i - 1], rows[i]), Math.Max(rows[i - 1], rows[i]));
            throw new InputException(
                ErrorCode.BadSeries,
                timeColumn.PlaceOf(later),
                $"The time {CellText.Quote(timeColumn[later])} is already on line {timeColumn.Line(earlier)}.",
                "Keep one row for each time. If the file holds several places or groups, save the one that you want by itself."
            );
        }
    }

    private static Diagnostic Skipped(DataColumn values, List<int> missing) =>
        new(
            ErrorCode.HowFileWasRead,
            values.PlaceOf(missing[0]),
            missing.Count == 1
                ? $"The column '{values.Name}' has no value here, so the row is skipped."
                : $"The column '{values.Name}' has no value on lines {Wording.List(missing.Select(row => Wording.Number(values.Line(row))))}, so those rows are skipped.",
            "If you meant zero, write 0."
        );

    private static InputException NoRows(DataTable table, string message) =>
        new(ErrorCode.BadSeries, new SourceSpan(table.Path), message, "Give at least one row with a time and a number, like 0,1.5.");
}
