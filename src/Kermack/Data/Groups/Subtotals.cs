namespace Kermack.Data;

/// <summary>A row whose number is the sum of some rows next to it. It is certain if its label agrees, or chance is ruled out.</summary>
internal sealed record Subtotal(int Row, bool IsCertain);

/// <summary>Finds rows that add up the rows just above or just below them, as a country does in a list of regions.</summary>
internal static class Subtotals
{
    // How many such matches a table of this size would show by chance. Above the first they are ignored, and below the second believed.
    private const double WorthAWarning = 0.05,
        Convincing = 1e-3;

    /// <param name="values">A number for each row.</param>
    /// <param name="labels">A label for each row.</param>
    /// <param name="searches">How many columns are searched, since each is another opportunity for a coincidence.</param>
    public static List<Subtotal> In(double[] values, string[] labels, int searches)
    {
        if (values.Length < 4 || values.Any(value => value is not >= 0))
            return [];
        int[] downwards = [.. Enumerable.Range(0, values.Length)];
        double digit = LastDigit(values);
        (List<Subtotal> below, List<Subtotal> above) = (Scan(downwards), Scan([.. Enumerable.Reverse(downwards)]));
        return below.Count >= above.Count ? below : above;

        List<Subtotal> Scan(int[] order)
        {
            List<Subtotal> found = [];
            List<double> parts = [];
            foreach (int row in order)
            {
                // A sum of every other row is the grand total, which is judged by other rules.
                if (Match(row, parts, mostParts: row == order[^1] ? parts.Count - 1 : parts.Count) is { } subtotal)
                    found.Add(subtotal);
                else
                    parts.Add(values[row]);
            }
            return found;
        }

        Subtotal? Match(int row, List<double> parts, int mostParts)
        {
            double value = values[row],
                sum = 0;
            for (int count = 1; count <= mostParts && sum < value && value > 0; count++)
            {
                sum += parts[^count];
                double error = Math.Abs(sum - value);
                if (count < 2 || error > SumRow.Roughly * value || parts[^1] * count == value || parts[^count] == sum || parts[^1] == sum)
                    continue;
                if (SumRow.SuggestsEveryone(labels[row]) && 2 * labels.Count(SumRow.SuggestsEveryone) < labels.Length)
                    return new(row, IsCertain: true);

                // The running sum rises in steps of about value / count, so it lands this near a given number with this chance.
                double chance = (digit + 2 * error) * count / value,
                    coincidences = 2 * values.Length * searches * chance;
                if (error <= count / 2.0 * digit && coincidences < WorthAWarning)
                    return new(row, coincidences < Convincing && !labels[row].Any(char.IsDigit));
            }
            return null;
        }
    }

    /// <summary>The place value of the last digit that most of the numbers use: 100 for 12300 and 33100, and 0.1 for 12.3.</summary>
    public static double LastDigit(double[] values)
    {
        double[] places = [.. values.Where(value => value > 0).Select(LastDigit).Order()];
        return places.Length == 0 ? 1 : places[(places.Length - 1) / 2];
    }

    private static double LastDigit(double value) => Math.Pow(10, Math.Floor(Math.Log10(value)) + 1 - SumRow.SignificantDigits(value));
}
