using System.Globalization;
using System.Text;

namespace Kermack.Cli.Text;

/// <summary>Measures and wraps text. The width is fixed, so that output is the same on any screen and in a file.</summary>
internal static class Prose
{
    public const int PageWidth = 80;

    /// <summary>The text with no character that would command a terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    /// <summary>How many columns the text takes: none for an accent, two for an East Asian character.</summary>
    public static int Width(string text)
    {
        int width = 0;
        foreach (Rune rune in text.EnumerateRunes())
        {
            bool isWide =
                rune.Value
                is (>= 0x1100 and <= 0x115F)
                    or (>= 0x2E80 and <= 0xA4CF)
                    or (>= 0xAC00 and <= 0xD7A3)
                    or (>= 0xF900 and <= 0xFAFF)
                    or (>= 0xFF01 and <= 0xFF60)
                    or (>= 0x20000 and <= 0x3FFFD);
            width +=
                Rune.GetUnicodeCategory(rune) == UnicodeCategory.NonSpacingMark ? 0
                : isWide ? 2
                : 1;
        }
        return width;
    }

    /// <summary>Breaks a paragraph between words. It is taken to start at the indent, and its later lines get that indent.</summary>
    public static string Wrap(string text, int indent = 0)
    {
        var wrapped = new StringBuilder();
        int column = indent;
        foreach (string word in Printable(text).Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            bool breaks = column > indent && column + 1 + Width(word) > PageWidth;
            if (breaks)
                wrapped.Append('\n').Append(' ', column = indent);
            string piece = column > indent ? " " + word : word;
            wrapped.Append(piece);
            column += Width(piece);
        }
        return wrapped.ToString();
    }

    /// <summary>The parts of a report, with a blank line between them. Empty ones take no room.</summary>
    public static string Paragraphs(params IEnumerable<string> parts) => string.Join("\n\n", parts.Where(part => part.Length > 0));

    /// <summary>Terms down the left, each with its wrapped meaning beside it.</summary>
    public static string Glossary(IEnumerable<(string Term, string Meaning)> entries)
    {
        (string Term, string Meaning)[] all = [.. entries];
        int indent = all.Max(entry => Width(entry.Term)) + 2;
        return string.Join(
            '\n',
            all.Select(entry => Printable(entry.Term) + new string(' ', indent - Width(entry.Term)) + Wrap(entry.Meaning, indent))
        );
    }
}
