using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Dates that are spread over columns: a year and a week, or a year, a month and perhaps a day.</summary>
internal static class SplitDates
{
    /// <summary>The dates as one column, or null if the table has no such columns, or has whole dates too.</summary>
    public static DataColumn? Join(DataTable table)
    {
        DataColumn? Only(Func<string, bool> names, Func<DataColumn, bool> holds) =>
            table.Columns.Where(column => names(column.Name) && holds(column)).ToArray() is [var only] ? only : null;
        static bool HoldsNumbers(DataColumn column) => column.Kind == CellKind.Number;
        DataColumn[] years =
        [
            .. table.Columns.Where(column => NamesYears(column.Name) && HoldsNumbers(column) && Whole(column.Text(0)) is not < 1000),
        ];
        if (years.Length == 0 || table.Columns.Any(TimeColumn.IsDated))
            return null;
        DataColumn[] weeks =
        [
            .. table.Columns.Where(column =>
                DateReader.NamesWeeks(column.Name)
                && ImpliedDates.SuggestsDates(column.Name)
                && (HoldsNumbers(column) || Whole(column.Text(0)) is not null)
            ),
        ];
        if (OfOneNumbering(table, years, weeks) is not { } year)
            return null;
        DataColumn? week = OfOneNumbering(table, weeks, years),
            month = Only(
                name => DateReader.NamesMonths(name) && ImpliedDates.SuggestsDates(name),
                column => HoldsNumbers(column) || DateWords.MonthIn(column.Text(0)) is not null
            ),
            day = Only(name => TimeColumn.DaysIn(name) is 1, HoldsNumbers);
        DataColumn[] parts = (week, month, day) switch
        {
            (_, not null, not null) => [year, month, day],
            (not null, _, null) => [year, week],
            (null, not null, null) => [year, month],
            _ => [],
        };
        if (parts.Length == 0)
            return null;

        // A week or a month that counts on past the year's end is a time by itself.
        int[] largest = [2999, parts[1] == week ? 53 : 12, 31];
        string[] dates = new string[year.Count];
        string latestYear = "";
        int? firstBorrowed = null;
        for (int row = 0; row < dates.Length; row++)
        {
            string[] cells = [.. parts.Select(part => part.Text(row))];
            if (cells.All(cell => CellText.IsMissing(cell)))
            {
                dates[row] = "";
                continue;
            }

            // People write a year once, beside its first row.
            if (cells[0].Length == 0 && latestYear.Length > 0)
                (cells[0], firstBorrowed) = (latestYear, firstBorrowed ?? row);
            latestYear = cells[0];
            int?[] numbers = [.. cells.Select((cell, i) => Whole(cell) ?? (parts[i] == month ? DateWords.MonthIn(cell) : null))];
            if (numbers[0] < 1000 || numbers.Where((number, i) => number > largest[i]).Any())
                return null;
            dates[row] = string.Join(
                parts[1] == week ? " week " : "-",
                cells.Select((cell, i) => numbers[i]?.ToString("00", CultureInfo.InvariantCulture) ?? cell)
            );
        }
        if (parts[1] == week && (NumberingOf(year), NumberingOf(week)) is ({ } ofYear, { } ofWeek) && ofYear != ofWeek)
            table.Notes.Caution($"'{week.Name}' joined to '{year.Name}', which may be the wrong year for a week at New Year");
        if (parts.Length == 2)
            RefuseSeasons(year, parts[1], dates);
        if (firstBorrowed is { } blank)
            table.Notes.Caution($"blanks under '{year.Name}' taken as the year above them (first on line {year.Line(blank)})");
        return parts[1].Respelled(string.Join(", ", parts.Select(part => part.Name)), dates, parts);
    }

    // A file may give both ISO and MMWR weeks, or years. The option chooses, or else the heading of the only column of the other part.
    private static DataColumn? OfOneNumbering(DataTable table, DataColumn[] rivals, DataColumn[] partners)
    {
        if (rivals.Length < 2)
            return rivals.FirstOrDefault();
        WeekNumbering? wanted = table.Options.Weeks ?? (partners is [var partner] ? NumberingOf(partner) : null);
        if (wanted is not null && Array.FindAll(rivals, column => NumberingOf(column) == wanted) is [var only])
            return only;
        if (partners.Length == 0 || rivals.All(column => NumberingOf(column) is null))
            return null;
        if (wanted is not null && Array.FindAll(rivals, column => NumberingOf(column) is null) is [var unmarked])
            return unmarked;
        throw new InputException(
            ErrorCode.AmbiguousData,
            table.HeaderPlace,
            $"The time could come from {Wording.List(rivals.Select(column => $"'{column.Name}'"), "or")}.",
            $"Choose with {table.Options.Phrase("weeks", "iso", "mmwr")}, or name one column with {table.Options.Phrase("time", "COLUMN")}."
        );
    }

    private static WeekNumbering? NumberingOf(DataColumn column) => CalendarWeeks.NamedBy(column.Name)?.Numbering;

    private static bool NamesYears(string name) =>
        CellText
            .Words(name)
            .Any(word =>
                word is "yr" or "année" or "annee" or "anno" or "año" or "ano" or "jaar"
                || word.EndsWith("year", StringComparison.Ordinal)
                || word.EndsWith("jahr", StringComparison.Ordinal)
            );

    private static int? Whole(string cell) => YearlessTimes.Whole(cell);

    // In a file by season, the weeks after New Year may still have the old year beside them.
    private static void RefuseSeasons(DataColumn year, DataColumn part, string[] dates)
    {
        if (part.Count < 2 || year.Distinct([.. Enumerable.Range(0, year.Count)]).Texts.Count(text => text != "") > 1)
            return;
        int[] rows = [.. Enumerable.Range(0, part.Count).Where(row => dates[row] != "")];
        YearlessTimes.RefuseNewYear(part, rows, [.. rows.Select(row => Whole(part.Text(row)) ?? double.NaN)]);
    }
}
