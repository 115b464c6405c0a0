using System.Globalization;
using System.Text;

namespace Kermack.Sbml;

/// <summary>The file's own words, made safe to stand in comments.</summary>
internal static class Comments
{
    private const int Width = 118;

    /// <summary>One line, with nothing in it that could end the line or command a terminal.</summary>
    public static string Clean(string text, int longest)
    {
        var clean = new StringBuilder();
        foreach (Rune rune in text.EnumerateRunes())
        {
            if (clean.Length >= longest)
                return clean.ToString().TrimEnd() + " ...";
            if (!Rune.IsWhiteSpace(rune) && Rune.GetUnicodeCategory(rune) is not (UnicodeCategory.Control or UnicodeCategory.Format))
                clean.Append(rune.ToString());
            else if (clean.Length > 0 && clean[^1] != ' ')
                clean.Append(' ');
        }
        return clean.ToString().TrimEnd();
    }

    /// <summary>Whole lines of comment.</summary>
    public static IEnumerable<string> Wrapped(string text, int longest)
    {
        var line = new StringBuilder("#");
        foreach (string word in Clean(text, longest).Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (line.Length > 1 && line.Length + word.Length > Width)
            {
                yield return line.ToString();
                line.Length = 1;
            }
            line.Append(' ').Append(word);
        }
        if (line.Length > 1)
            yield return line.ToString();
    }
}
