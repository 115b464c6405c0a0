using System.Globalization;

namespace Kermack.Data;

/// <summary>Dates that are spread over columns: a year and a week, or a year, a month and perhaps a day.</summary>
internal static class SplitDates
{
    /// <summary>The dates as one column, or null if the table has no such columns, or has whole dates too.</summary>
    public static DataColumn? Join(DataTable table)
    {
        DataColumn? Only(Func<string, bool> names) =>
            table.Columns.Where(column => names(column.Name) && column.Kind == CellKind.Number).ToArray() is [var only] ? only : null;
        DataColumn? Called(params string[] words) => Only(name => CellText.Words(name).Intersect(words).Any());
        if (
            Called("year", "yr", "jahr", "meldejahr", "année", "annee", "anno", "año") is not { } year
            || table.Columns.Any(TimeColumn.IsDated)
        )
            return null;
        DataColumn? week = Only(DateReader.NamesWeeks),
            month = Only(name => TimeColumn.DaysIn(name) is > 30 and < 31),
            day = Only(name => TimeColumn.DaysIn(name) is 1);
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
        for (int row = 0; row < dates.Length; row++)
        {
            int?[] numbers =
            [
                .. parts.Select(part => int.TryParse(part[row], CultureInfo.InvariantCulture, out int number) ? number : (int?)null),
            ];
            if (numbers[0] < 1000 || numbers.Where((number, i) => number > largest[i]).Any())
                return null;
            dates[row] = parts.All(part => CellText.IsMissing(part[row]))
                ? ""
                : string.Join(parts[1] == week ? "-W" : "-", parts.Select(part => part.Text(row).PadLeft(2, '0')));
        }
        if (parts[1] == week)
            table.Notes.Caution($"the numbers under '{week.Name}' taken as ISO weeks, which end on Sundays");
        return parts[1].Respelled(string.Join(", ", parts.Select(part => part.Name)), dates);
    }
}
