using System.Globalization;
using System.Text;
using Kermack.Diagnostics;

namespace Kermack;

/// <summary>An error or a warning: its place, its cause and the likely fix. Immutable.</summary>
public sealed class Diagnostic
{
    private const int WidestExcerpt = 160;
    private readonly SourceSpan? place;

    internal Diagnostic(ErrorCode kind, SourceSpan? place, string message, string suggestion)
    {
        Kind = kind;
        this.place = place;
        Message = message;
        Suggestion = suggestion;
    }

    /// <summary>The code that <c>kermack explain</c> takes, such as <c>K201</c>.</summary>
    public string Code => string.Create(CultureInfo.InvariantCulture, $"K{(int)Kind}");

    /// <summary>Whether the work went on in spite of it.</summary>
    public bool IsWarning => (int)Kind >= 900;

    /// <summary>What is wrong.</summary>
    public string Message { get; }

    /// <summary>The likely fix.</summary>
    public string Suggestion { get; }

    /// <summary>The file or option at fault, if there is one.</summary>
    public string? File => place?.File;

    /// <summary>The line, counted from 1, if it is known.</summary>
    public int? Line => place is { Line: > 0 } ? place.Line : null;

    /// <summary>The column, counted from 1, if it is known.</summary>
    public int? Column => place is { Column: > 0 } ? place.Column : null;

    internal ErrorCode Kind { get; }

    /// <summary>The same problem, with a sentence of context before its message.</summary>
    internal Diagnostic After(string context) => new(Kind, place, $"{context} {Message}", Suggestion);

    /// <summary>The message as the command line prints it, with a caret under the place.</summary>
    public override string ToString()
    {
        var text = new StringBuilder();
        if (place is not null)
        {
            text.Append(place.File);
            if (Line is not null)
                text.Append(CultureInfo.InvariantCulture, $":{Line}");
            if (Line is not null && Column is not null)
                text.Append(CultureInfo.InvariantCulture, $":{Column}");
            text.Append(": ");
        }
        text.Append(IsWarning ? "warning " : "error ").Append(Code).Append(": ").Append(Printable(Message));
        if (place?.LineText is { } line)
        {
            int at = Math.Clamp(place.Column - 1, 0, line.Length);
            int from = line.Length > WidestExcerpt ? Math.Max(0, at - WidestExcerpt / 2) : 0;
            string excerpt = line.Substring(from, Math.Min(WidestExcerpt, line.Length - from));
            text.Append("\n    ").Append(Printable(excerpt));
            ReadOnlySpan<char> marked = excerpt.AsSpan(at - from, Math.Clamp(place.Length, 0, excerpt.Length - (at - from)));
            if (Column is not null)
                text.Append("\n    ").Append(' ', Width(excerpt.AsSpan(0, at - from))).Append('^', Math.Max(1, Width(marked)));
        }
        if (Suggestion.Length > 0)
            text.Append("\n  ").Append(Printable(Suggestion));
        return text.ToString();
    }

    internal Diagnostic Prefixed(string context) => new(Kind, place, context + Message, Suggestion);

    // The cells that text takes in a terminal: none for an accent, and two for East Asian scripts and emoji.
    private static int Width(ReadOnlySpan<char> text)
    {
        int cells = 0;
        foreach (Rune rune in text.EnumerateRunes())
        {
            cells +=
                Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format ? 0
                : rune.Value
                    is (>= 0x1100 and <= 0x115F)
                        or (>= 0x2E80 and <= 0xA4CF)
                        or (>= 0xAC00 and <= 0xD7A3)
                        or (>= 0xF900 and <= 0xFAFF)
                        or (>= 0xFF01 and <= 0xFF60)
                        or (>= 0x1F300 and <= 0x1FAFF)
                        or (>= 0x20000 and <= 0x3FFFD)
                    ? 2
                : 1;
        }
        return cells;
    }

    // A tab would misplace the caret, and an escape character would command the terminal.
    private static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
}
