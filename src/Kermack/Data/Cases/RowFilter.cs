using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Chooses rows by the values in their cells.</summary>
internal static class RowFilter
{
    /// <summary>The rows that meet every condition of --where. There is at least one.</summary>
    public static int[] Where(DataTable table, IReadOnlyDictionary<string, string> conditions)
    {
        int[] rows = [.. Enumerable.Range(0, table.RowCount)];
        List<string> met = [];
        foreach ((string name, string value) in conditions)
        {
            DataColumn column = table.Column(name);
            int[] kept = Matching(value.Length > 0 ? FilledDown(column) : column, rows, value);
            if (kept.Length == 0)
            {
                List<string> texts = column.Distinct(rows).Texts;
                string? near = Wording.Closest(value, texts)
                    ?? texts.Find(text => value.Length > 0 && text.Contains(value, StringComparison.OrdinalIgnoreCase));
                throw new InputException(
                    ErrorCode.BadSeries,
                    table.HeaderPlace,
                    $"No row{(met.Count > 0 ? $" with {Wording.List(met)}" : "")} has '{value}' in the column '{column.Name}', "
                        + $"which holds {Wording.List(texts.Select(text => CellText.Quote(text)))}.",
                    near is null ? "Give --where one of those." : $"Did you mean '{near}'?"
                );
            }
            rows = Array.ConvertAll(kept, i => rows[i]);
            met.Add($"{column.Name}={value}");
        }
        if (met.Count > 0)
            table.Notes.Add($"{rows.Length} with {Wording.List(met)}");
        return rows;
    }

    // A label that is written once, above a run of blanks, is how merged cells and pivot tables come out in CSV.
    private static DataColumn FilledDown(DataColumn column)
    {
        if (column.Count < 2 || column[0].IsEmpty || !column[1].IsEmpty || column.Table.DatedColumns().Length > 1)
            return column;
        string[] texts = column.Texts();
        if (texts.Zip(texts.Skip(1)).Any(pair => pair.First.Length > 0 && pair.Second.Length > 0))
            return column;
        for (int row = 1; row < texts.Length; row++)
            texts[row] = texts[row].Length > 0 ? texts[row] : texts[row - 1];
        column.Caution($"blanks under '{column.Name}' taken as the label above them (first on line {column.Line(1)})");
        return column.Respelled(column.Name, texts);
    }

    /// <summary>
    /// The positions among some rows of those with this value, whatever its letter case and spaces unless they tell values apart.
    /// </summary>
    public static int[] Matching(DataColumn column, int[] rows, string value)
    {
        (List<string> texts, int[] ofRow) = column.Distinct(rows);
        string key = LabelMatcher.Key(value);
        bool[] fits = [.. texts.Select(text => LabelMatcher.Key(text) == key)];
        if (texts.Where((_, i) => fits[i]).Count() > 1)
        {
            // "north" beside "North" may be a slip or another place, and dropping its rows unseen would be wrong.
            string[] twins = [.. texts.Where((_, i) => fits[i]).Select(text => CellText.Quote(text))];
            if (texts.Contains(value))
                fits = [.. texts.Select(text => text == value)];
            column.Caution($"{Wording.List(twins)} under '{column.Name}' taken as {(texts.Contains(value) ? "different" : "the same")}");
        }
        List<int> kept = [];
        for (int i = 0; i < rows.Length; i++)
            if (fits[ofRow[i]])
                kept.Add(i);
        return [.. kept];
    }
}
