using System.Globalization;

namespace Kermack.Diagnostics;

/// <summary>The phrases that messages share.</summary>
internal static class Wording
{
    /// <summary>A number to six significant digits, the same in every locale.</summary>
    public static string Number(double value) =>
        double.IsNaN(value) ? "undefined (0/0 or the like)"
        : double.IsInfinity(value) ? (value > 0 ? "infinite" : "minus infinity")
        : (value + 0.0).ToString(Math.Abs(value) is >= 1e5 and < 1e15 ? "0" : "g6", CultureInfo.InvariantCulture);

    /// <summary>"a, b and c", cut short when there are many.</summary>
    public static string List(IEnumerable<string> items, string conjunction = "and")
    {
        const int Most = 12;
        string[] all = [.. items];
        if (all.Length > Most)
            return $"{string.Join(", ", all[..Most])} {conjunction} {Number(all.Length - Most)} more";
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} {conjunction} {all[^1]}";
    }

    /// <summary>"Did you mean 'x'?" when a known name is close, and otherwise the fallback.</summary>
    public static string Suggest(string written, IEnumerable<string> known, string fallback) =>
        Closest(written, known) is { } name ? $"Did you mean '{name}'?" : fallback;

    /// <summary>The known name that a slip of the hand most likely turned into the written one.</summary>
    public static string? Closest(string written, IEnumerable<string> known)
    {
        int allowed = Math.Min(3, (written.Length + 1) / 3);
        return known
            .Where(name => name != written && Math.Abs(name.Length - written.Length) <= allowed && name.Length < 200)
            .Select(name => (Name: name, Distance: Distance(written.ToUpperInvariant(), name.ToUpperInvariant())))
            .Where(candidate => candidate.Distance <= allowed)
            .OrderBy(candidate => candidate.Distance)
            .Select(candidate => candidate.Name)
            .FirstOrDefault();
    }

    // Insertions, deletions, replacements and swaps of neighbours.
    private static int Distance(string a, string b)
    {
        int[,] cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }
        return cost[a.Length, b.Length];
    }
}
