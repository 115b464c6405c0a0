namespace Kermack.Data;

/// <summary>Finds the row of a table that stands for all the others together, such as "All ages" or "England".</summary>
internal static class SumRow
{
    /// <summary>Published parts and totals are rounded separately.</summary>
    public const double Rounding = 1e-3;

    /// <summary>The position of the value that is the sum of two or more others, within a relative tolerance.</summary>
    public static int? Among(double[] values, double tolerance)
    {
        if (values.Any(value => value is not >= 0) || values.Count(value => value > 0) < 3)
            return null;
        double largest = values.Max();
        return Math.Abs(values.Sum() - 2 * largest) <= (tolerance + 1e-12) * largest ? Array.IndexOf(values, largest) : null;
    }

    /// <summary>
    /// The row to leave out of a list of labels. Round numbers often add up by chance, as 20 and 30 do to 50, so the row's label, its
    /// place or its digits must agree. Otherwise the row is kept, with a warning if it may well be a sum.
    /// </summary>
    public static int? Find(DataColumn column, string[] labels)
    {
        if (labels.Length < 3)
            return null;
        if (Array.FindIndex(labels, CellText.MeansEveryone) is >= 0 and int named)
            return named;

        List<double[]> columns = [.. column.Table.Columns.Where(other => other != column).Select(Quantities).OfType<double[]>()];
        if (columns.GroupBy(values => Among(values, Rounding)).Where(same => same.Key is not null).MaxBy(Enumerable.Count) is not { } best)
            return null;
        (int row, double[] values) = (best.Key!.Value, best.First());
        bool isExact = Among(values, 0) is not null,
            isUnlikelyByChance = isExact && SignificantDigits(values[row]) >= 4 && !values.Contains(values[row] / 2);
        if (2 * best.Count() < columns.Count && !isUnlikelyByChance)
            return null;
        if (SuggestsEveryone(labels[row]))
            return row;

        // "65+" and "ward 4" are one more of their kind, and shares that add up to 1 or 100 have no total among them.
        bool isNumbered = labels[row].Any(char.IsDigit) && labels[row] is not (['0', '+'] or ['0', '-' or '–', _, _, ..]);
        if (isNumbered || Math.Round(values.Sum(), 9) is 1 or 100)
            return null;
        bool isAtEnd = row == 0 || row == labels.Length - 1,
            looksMadeUp = labels[row].Length == 1 || double.IsInteger(Math.Log10(values.Sum()));
        if (isUnlikelyByChance || (isAtEnd && labels.Length > 3 && !looksMadeUp))
            return row;
        if (isExact ? isAtEnd || labels.Length > 3 : labels.Length > 3)
            column.Caution(
                $"{column.Cite(row)} kept as a label, though its number is the sum of the others "
                    + $"(say which with {column.Table.Options.Phrase("total", $"\"{labels[row]}\"", "none")})"
            );
        return null;
    }

    private static bool SuggestsEveryone(string label) =>
        CellText.Words(label) is var words
        && !words.Any(word => word is "other" or "others")
        && words.Any(word =>
            word is "all" or "both" or "persons" or "everyone" or "whole" or "combined" or "national"
                or "alle" or "tous" or "ensemble" or "todos"
            || CellText.IsTotal(word)
        );

    // The numbers of a column, unless it holds anything else or only numbers the rows.
    private static double[]? Quantities(DataColumn column)
    {
        if (!column.IsNamed && column == column.Table.Columns[0])
            return null;
        DecimalMark[] marks = [DecimalMark.Point, DecimalMark.Comma];
        double[]? found = null;
        foreach (DecimalMark mark in marks)
        {
            double[] values = new double[column.Count];
            if (!Enumerable.Range(0, values.Length).All(row => NumberText.TryParse(column[row], mark, out values[row])))
                continue;
            found = values;
            if (Among(values, Rounding) is not null)
                break;
        }
        return found is null || found.Index().All(each => each.Item == each.Index + 1) ? null : found;
    }

    private static int SignificantDigits(double value) =>
        value.ToString("E14", System.Globalization.CultureInfo.InvariantCulture).Split('E')[0].TrimEnd('0').Count(char.IsAsciiDigit);
}
