using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Finds the rows of a table that stand for other rows together, such as "All ages", "England" or "Subtotal".</summary>
internal static class SumRow
{
    /// <summary>Published parts and totals are rounded separately.</summary>
    public const double Rounding = 1e-3;

    /// <summary>A total may also be coarsely rounded, or include a few people whose group is unknown.</summary>
    public const double Roughly = 0.02;

    private const int MostColumnsForSubtotals = 5;

    /// <summary>The position of the value that is the sum of two or more others, within a relative tolerance.</summary>
    public static int? Among(double[] values, double tolerance)
    {
        if (values.Any(value => value is not >= 0) || values.Count(value => value > 0) < 3)
            return null;
        double largest = values.Max();
        return Math.Abs(values.Sum() - 2 * largest) <= (tolerance + 1e-12) * largest ? Array.IndexOf(values, largest) : null;
    }

    /// <summary>
    /// The rows to leave out of a list of labels, each with the reason in words. Numbers often add up by chance, as 20 and 30 do to 50,
    /// so a row's label, its place or its digits must agree. Otherwise the row is kept, with a warning if it may well be a sum.
    /// </summary>
    public static Dictionary<int, string> Find(DataColumn column, string[] labels)
    {
        List<double[]> columns = [.. column.Table.Columns.Where(other => other != column).Select(Quantities).OfType<double[]>()];
        int[] all = [.. Enumerable.Range(0, labels.Length)],
            named = Array.FindAll(all, row => labels.Length > 2 && CellText.MeansEveryone(labels[row]));

        // Where most labels are like "Total (men)", that is only how the groups are named.
        if (named.Length == 0 || labels.Length - named.Length < 2)
            named = Array.FindAll(all, row => labels.Length > 1 && CellText.IsTotal(labels[row]));
        int[] rows = [.. all.Except(named)];
        Dictionary<int, string> doubts = [];
        int[] subtotals = FindSubtotals(labels, columns, rows, named, doubts);
        rows = [.. rows.Except(subtotals)];

        // Beside a row that is called the total, no other row is the sum of all the rest.
        if (named.All(row => IsSubtotalName(labels[row])) && FindGrandTotal(labels, columns, rows, doubts) is { } total)
            (named, rows) = ([.. named, total], [.. rows.Except([total])]);
        if (rows.Count(row => HasTotalWord(labels[row])) * 2 < rows.Length)
            foreach (int row in rows.Where(row => HasTotalWord(labels[row])))
                doubts.TryAdd(row, "its name suggests a total");
        foreach (int row in rows.Where(doubts.ContainsKey))
            column.Caution(
                $"{column.Cite(row)} kept as a label, though {doubts[row]} "
                    + $"(say which with {column.Table.Options.Phrase("total", $"\"{labels[row]}\"", "none")})"
            );
        bool IsSubtotal(int row) => subtotals.Contains(row) || IsSubtotalName(labels[row]);
        return named.Concat(subtotals).ToDictionary(row => row, row => IsSubtotal(row) ? "a subtotal" : Reason(row, rows, columns));
    }

    /// <summary>Whether a label has a word such as "all" or "national", which is evidence only if the numbers agree.</summary>
    public static bool SuggestsEveryone(string label) =>
        CellText.Words(label) is var words
        && !words.Any(word => word is "other" or "others")
        && words.Any(word =>
            word is "all" or "both" or "persons" or "everyone" or "whole" or "combined" or "national" or "overall"
                or "alle" or "tous" or "ensemble" or "todos"
            || CellText.IsTotal(word)
        );

    private static bool HasTotalWord(string label) =>
        SuggestsEveryone(label) && CellText.Words(label) is var words && (words[0] == "all" || words.Any(CellText.IsTotal));

    private static bool IsSubtotalName(string label) => CellText.Key(label) is ['s', 'u', 'b', ..] or ['z', 'w', ..];

    // "65+" and "ward 4" are one more of their kind.
    private static bool IsNumbered(string label) => label.Any(char.IsDigit) && label is not (['0', '+'] or ['0', '-' or '–', _, _, ..]);

    private static string Reason(int total, int[] parts, List<double[]> columns)
    {
        (double Own, double Sum)[] counts =
        [
            .. columns
                .Where(values => parts.All(row => values[row] < values[total]))
                .Select(values => (values[total], Numerics.Rounding.Tidy(parts.Sum(row => values[row])))),
        ];
        if (counts.Length == 0)
            return "a total";
        (double own, double sum) = counts.MinBy(each => Math.Abs(each.Sum / each.Own - 1));
        if (Math.Abs(sum - own) <= 1e-9 * own)
            return "a sum of the others";
        string cause = Math.Abs(sum - own) <= 5 * Rounding * own ? "perhaps through rounding"
            : sum > own ? "so some of them may overlap"
            : "so some people may be in no group";
        return $"a total, though it is {Wording.Number(own)} and the others add up to {Wording.Number(sum)}, {cause}";
    }

    private static int[] FindSubtotals(string[] labels, List<double[]> columns, int[] rows, int[] named, Dictionary<int, string> doubts)
    {
        string[] own = TimeReader.Pick(labels, rows);
        foreach (double[] values in columns.Take(MostColumnsForSubtotals))
        {
            Subtotal[] found =
            [
                .. Subtotals
                    .In(TimeReader.Pick(values, rows), own, Math.Min(columns.Count, MostColumnsForSubtotals))
                    .Select(each => each with { Row = rows[each.Row] })
                    .Where(each => each.IsCertain || !IsNumbered(labels[each.Row])),
            ];
            if (found.Length == 0)
                continue;

            // They are confirmed if a grand total matches the other rows once they are gone.
            int[] candidates = [.. found.Select(each => each.Row)];
            double[] rest = TimeReader.Pick(values, [.. rows.Except(candidates)]);
            if (Among(rest, Rounding) is not null || named.Any(row => Math.Abs(rest.Sum() - values[row]) <= Rounding * values[row]))
                return candidates;
            foreach (Subtotal doubtful in found.Where(each => !each.IsCertain))
                doubts[doubtful.Row] = "its number is the sum of the rows next to it";
            return [.. found.Where(each => each.IsCertain).Select(each => each.Row)];
        }
        return [];
    }

    private static int? FindGrandTotal(string[] labels, List<double[]> wholeColumns, int[] rows, Dictionary<int, string> doubts)
    {
        List<double[]> columns = wholeColumns.ConvertAll(values => TimeReader.Pick(values, rows));
        foreach (double tolerance in (double[])[Rounding, Roughly, 0.05, 0.25])
        {
            var byTotalRow = columns.GroupBy(values => Among(values, tolerance)).Where(same => same.Key is not null);
            if (byTotalRow.MaxBy(Enumerable.Count) is not { } best)
                continue;
            (int at, double[] values) = (best.Key!.Value, best.First());
            bool isExact = Among(values, 0) is not null,
                isUnlikelyByChance = isExact && SignificantDigits(values[at]) >= 4 && !values.Contains(values[at] / 2);
            if (2 * best.Count() < columns.Count && !isUnlikelyByChance)
                continue;
            string label = labels[rows[at]];
            bool hasTellingName = SuggestsEveryone(label) && 2 * rows.Count(row => SuggestsEveryone(labels[row])) <= rows.Length;
            if (hasTellingName && (tolerance <= Roughly || HasTotalWord(label)))
                return rows[at];

            // Shares that add up to 1 or 100 have no total among them.
            if (Math.Round(values.Sum(), 9) is 1 or 100)
                return null;

            // A numbered label is always kept, but "EU27" among countries is not one more of their kind.
            if (IsNumbered(label))
            {
                if (isUnlikelyByChance || (tolerance == Rounding && rows.Count(row => IsNumbered(labels[row])) == 1))
                    doubts[rows[at]] = $"its number is {(isExact ? "" : "close to ")}the sum of the others";
                return null;
            }
            bool isAtEnd = at == 0 || at == rows.Length - 1,
                isLong = rows.Length > 3,
                looksMadeUp = label.Length == 1 || double.IsInteger(Math.Log10(values.Sum())),
                isWithinRounding =
                    tolerance == Rounding
                    || (
                        Among(values, 5 * Rounding) is not null
                        && Math.Abs(values.Sum() - 2 * values[at]) <= values.Length / 2.0 * Subtotals.LastDigit(values)
                    );
            if (isUnlikelyByChance || (isWithinRounding && isAtEnd && isLong && !looksMadeUp))
                return rows[at];
            bool isDoubtful = tolerance switch
            {
                Rounding => isLong || (isAtEnd && (isExact || !looksMadeUp)),
                Roughly => (isAtEnd || isLong) && !looksMadeUp,
                0.05 => isAtEnd && isLong && !looksMadeUp,
                _ => false,
            };
            if (isDoubtful || hasTellingName)
                doubts[rows[at]] = $"its number is {(isExact ? "" : "close to ")}the sum of the others";
            return null;
        }
        return null;
    }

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

    public static int SignificantDigits(double value) =>
        value.ToString("E14", System.Globalization.CultureInfo.InvariantCulture).Split('E')[0].TrimEnd('0').Count(char.IsAsciiDigit);
}
