using System.Runtime.CompilerServices;

namespace Kermack.Data;

internal enum CellKind
{
    Missing,
    Number,
    Date,
    Text,
}

/// <summary>What one cell looks like by itself.</summary>
internal static class CellText
{
    private static readonly string[] WordsBesideTotal =
    [
        "grand", "of", "the", "combined", "persons", "people", "population", "residents", "cases", "age", "ages", "groups", "sexes",
        "genders", "regions", "areas", "places", "locations", "countries", "states", "provinces", "counties", "districts", "categories",
    ];

    public static CellKind KindOf(ReadOnlySpan<char> cell) =>
        IsMissing(cell) ? CellKind.Missing
        : IsNumber(cell) ? CellKind.Number
        : WrittenDate.TryParse(cell, out _) ? CellKind.Date
        : CellKind.Text;

    public static bool IsNumber(ReadOnlySpan<char> cell) =>
        NumberText.TryParse(cell, DecimalMark.Point, out _) || NumberText.TryParse(cell, DecimalMark.Comma, out _);

    /// <summary>Whether the cell heads a row or column of sums.</summary>
    public static bool IsTotal(string cell) =>
        Key(cell).TrimEnd(':') is "total" or "totals" or "grandtotal" or "sum" or "summe" or "gesamt" or "insgesamt" or "totale";

    /// <summary>
    /// Whether a cell among labels stands for others together, as "All regions", "Total*", "Total (incl. unknown)" and "Subtotal 2" do.
    /// "All Saints" and "Total hip replacement" do not.
    /// </summary>
    public static bool MeansEveryone(string cell)
    {
        if (IsTotal(cell) || Key(cell) is "allages")
            return true;
        string name = cell.Split('(', '[')[0];
        string[] words = Words(name);
        if (words is ["subtotal" or "subtotals" or "zwischensumme", ..] or ["sub", "total", ..])
            return true;
        static bool MeansAll(string word) => IsTotal(word) || word is "all" or "overall" or "both" or "everyone";
        return !name.Any(char.IsDigit) && words.Any(MeansAll) && words.All(word => MeansAll(word) || WordsBesideTotal.Contains(word));
    }

    /// <summary>Whether the cell starts a note, as "Source: ONS" does.</summary>
    public static bool IsCaption(string cell) =>
        cell.Length > 0 && char.IsLetter(cell[0]) && (cell.EndsWith(':') || cell.Contains(": ", StringComparison.Ordinal));

    /// <summary>The words of a name in lower case: "fromPlace", "from.place" and "From place 2" all have "from" and "place".</summary>
    public static string[] Words(string name) =>
        string.Concat(
                name.Select(
                    (c, i) =>
                        !char.IsLetter(c) ? " "
                        : i > 0 && char.IsUpper(c) && char.IsLower(name[i - 1]) ? $" {c}"
                        : $"{c}"
                )
            )
            .ToLowerInvariant()
            .Split(' ', StringSplitOptions.RemoveEmptyEntries);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell.IsEmpty || (cell.Length <= 7 && !char.IsAsciiDigit(cell[0]) && SaysMissing(cell));

    private static bool SaysMissing(ReadOnlySpan<char> cell)
    {
        Span<char> upper = stackalloc char[cell.Length];
        cell.ToUpperInvariant(upper);
        return upper
            is "NA"
                or "N/A"
                or "N.A."
                or "#N/A"
                or "#NV"
                or "<NA>"
                or "NAN"
                or "NAT"
                or "NULL"
                or "\\N"
                or "NONE"
                or "MISSING"
                or "."
                or ".."
                or "..."
                or "…"
                or "-"
                or "--"
                or "–"
                or "—"
                or "?";
    }

    /// <summary>Whether a row that starts so is a comment. A spreadsheet's errors, such as #REF!, are not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsComment(ReadOnlySpan<char> start) =>
        start is ['/', '/', ..] or ['`', '`', '`', ..]
        || (
            start is ['#', ..]
            && !IsMissing(start)
            && start is not ['#', >= 'A' and <= 'Z', .., '!' or '?']
            && (start.Length < 5 || start.ContainsAnyExcept('#'))
        );

    /// <summary>A column's name without its letter case, spaces and punctuation between words.</summary>
    public static string Key(string name) =>
        string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c != '_').Select(char.ToLowerInvariant));

    /// <summary>The ASCII character for one of the full-width forms that East Asian keyboards type.</summary>
    public static char Narrow(char c) => c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c;

    /// <summary>A cell in quotes, short enough for a message.</summary>
    public static string Quote(ReadOnlySpan<char> cell) => cell.Length <= 40 ? $"'{cell}'" : $"'{cell[..37]}...'";
}
