using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Finds the column that says when.</summary>
internal static class TimeColumn
{
    /// <summary>Whether a column's name says that it holds times or dates.</summary>
    public static bool IsTimeName(string name) =>
        Stem(name) is "time" or "t" or "times" or "zeit" || IsDateName(name) || DaysIn(name) is not null;

    /// <summary>The time column: the one that the user names, a year with its week or month, or one found by its name or content.</summary>
    public static DataColumn Find(DataTable table, DataColumn? values, bool hasStart) =>
        table.Options.Time is { } name ? table.Column(name) : SplitDates.Join(table) ?? Search(table, values, hasStart);

    // Dates come before numbers if the model can place them.
    private static DataColumn Search(DataTable table, DataColumn? values, bool hasStart)
    {
        DataColumn[] others = [.. table.Columns.Where(column => column != values)];
        DataColumn[] dated = [.. others.Where(HoldsDates)];
        DataColumn[] named = [.. others.Where(column => IsTimeName(column.Name))];
        DataColumn[] numbered = [.. named.Where(column => column.Kind == CellKind.Number).Except(dated)];

        DataColumn[] candidates =
            dated.Length > 0 && (hasStart || table.Options.Year is not null || numbered.Length == 0) ? dated
            : numbered.Length > 0 ? numbered
            : named;
        if (candidates.Length > 0)
        {
            DataColumn[] plainest =
                candidates.Length == 1 ? candidates : [.. candidates.Where(column => Stem(column.Name) is "time" or "t" or "date")];
            if (plainest is not [DataColumn chosen])
            {
                throw new InputException(
                    ErrorCode.AmbiguousData,
                    new SourceSpan(table.Path),
                    $"The time could be in {Wording.List(candidates.Select(column => $"'{column.Name}'"), "or")}.",
                    $"Choose one with {table.Options.Phrase("time", "COLUMN")}."
                );
            }
            if (dated.Length + numbered.Length > 1)
                table.Notes.Caution($"times from the column '{chosen.Name}'");
            return chosen;
        }

        // Such as "Oct-23" or "October", under any heading.
        if (others is [{ Kind: CellKind.Text } words, ..] && DateWords.LacksYear(words.Text(0)))
            return words;

        // An unnamed first column beside named ones numbers the rows, unless nothing else could be the time.
        DataColumn[] numeric = [.. others.Where(column => column.Kind == CellKind.Number)];
        int needed = values is null ? 2 : 1;
        if (table.HasHeader && numeric.Count(column => column.IsNamed) >= needed)
            numeric = [.. numeric.Where(column => column.IsNamed)];
        if (
            numeric.Length < needed
            || (values is not null && numeric.Length > 1 && numeric[0] != table.Columns.First(column => column.IsNamed || !table.HasHeader))
        )
        {
            throw new InputException(
                ErrorCode.UnknownColumn,
                new SourceSpan(table.Path),
                $"No column holds times or dates. The columns are {table.ColumnList}.",
                table.Columns.Count(column => CellText.KindOf(column.Name) == CellKind.Date) > 1
                    ? "The dates run across the top. Transpose the table, so that each date has a row."
                    : "Give the table a column called 'time' with numbers, or 'date' with dates like 2020-04-03, "
                        + "and another with the values."
                        + $" Or name the column with {table.Options.Phrase("time", "COLUMN")}."
            );
        }
        table.Notes.Caution($"times from '{numeric[0].Name}', the first column of numbers");
        return numeric[0];
    }

    public static bool IsDated(DataColumn column) => HoldsDates(column) || (column.Kind == CellKind.Text && IsDateName(column.Name));

    // 20200403 is a date where the column's name, or its place at the front of an unnamed table, leads one to expect it.
    private static bool HoldsDates(DataColumn column) =>
        column.Kind == CellKind.Date
        || HoldsWeeks(column)
        || ImpliedDates.AreIn(column)
        || (
            column.Kind == CellKind.Number
            && (IsTimeName(column.Name) || column.Name == "column 1" || column.Name.Contains("date", StringComparison.OrdinalIgnoreCase))
            && Enumerable.Range(0, column.Count).All(row => CellText.IsMissing(column[row]) || IsCompactDate(column[row]))
        );

    // Under a plain heading, a mistyped first week should not hide the others.
    private static bool HoldsWeeks(DataColumn column) =>
        DateReader.NamesWeeks(column.Name)
        && Enumerable
            .Range(0, Math.Min(column.Count, ImpliedDates.SuggestsDates(column.Name) ? 3 : 1))
            .Any(row => WrittenDate.TryParseWeek(column[row], out _));

    private static bool IsCompactDate(ReadOnlySpan<char> cell) =>
        cell is ['1', '8' or '9', ..] or ['2', '0', ..]
        && cell.Length == 8
        && WrittenDate.TryParse(cell, out WrittenDate date)
        && date.In(DateOrder.YearFirst) is not null;

    public static bool IsDateName(string name) => Stem(name) is "date" or "dates" or "datetime" or "timestamp" or "datum" or "fecha";

    /// <summary>The days in the unit that a column's name suggests. "Time (weeks)" names it in brackets.</summary>
    public static double? DaysIn(string name) =>
        (Stem(name) is "time" or "t" ? CellText.Key(name)[Stem(name).Length..].Trim('(', ')', '[', ']') : Stem(name)) switch
        {
            "hour" or "hours" => 1.0 / 24,
            "day" or "days" or "tag" or "jour" or "giorno" or "dia" or "día" => 1,
            "week" or "weeks" or "woche" or "semaine" or "settimana" or "semana" => 7,
            "month" or "months" => 30.4375,
            "year" or "years" => 365.25,
            _ => null,
        };

    private static string Stem(string name) => CellText.Key(name.Split('(', '[')[0]);
}
