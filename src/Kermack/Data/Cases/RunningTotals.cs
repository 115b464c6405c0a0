namespace Kermack.Data;

/// <summary>Recognises running totals that were given as if they were counts for each interval.</summary>
internal static class RunningTotals
{
    /// <summary>Why the values look like running totals, or null if they do not.</summary>
    public static string? Evidence(string name, double[] series)
    {
        // Totals are sometimes corrected downwards, so a few falls are allowed.
        double[] values = Array.FindAll(series, double.IsFinite);
        double[] rises = new double[Math.Max(0, values.Length - 1)];
        int falls = 0,
            increases = 0;
        for (int i = 0; i < rises.Length; i++)
        {
            rises[i] = values[i + 1] - values[i];
            (falls, increases) = (falls + (rises[i] < 0 ? 1 : 0), increases + (rises[i] > 0 ? 1 : 0));
        }
        if (increases < 2 || 10 * falls > rises.Length || values[^1] < 0.95 * values.Max())
            return null;
        string trend = falls == 0 ? "never falls" : "hardly ever falls";
        if (CellText.Words(name).Any(SaysTotal))
            return $"'{name}' {trend}, and its name suggests running totals";
        if (increases < 5 || 20 * falls > rises.Length)
            return null;

        // Counts rise throughout an epidemic's growth too, but they do not then level off without falling.
        int quarter = Math.Max(2, rises.Length / 4);
        double steepest = Enumerable.Range(quarter, values.Length - quarter).Max(end => values[end] - values[end - quarter]);
        bool levelsOff = values[^1] - values[^(quarter + 1)] < steepest / 3;
        return levelsOff ? $"'{name}' {trend} and levels off, as running totals do" : null;
    }

    private static bool SaysTotal(string word) =>
        word is "cum" or "running" or "total" or "totale" or "totali" or "gesamt"
        || word.Contains("cumul", StringComparison.Ordinal)
        || word.StartsWith("kumul", StringComparison.Ordinal);
}
