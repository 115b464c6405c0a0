using System.Runtime.CompilerServices;
using Kermack.Diagnostics;
using nietras.SeparatedValues;

namespace Kermack.Data;

/// <summary>Finds what separates the cells of a text file, and splits it.</summary>
internal static class DelimitedText
{
    // A tie goes to the earlier: a comma may be a decimal mark, and the others cannot.
    private const string Separators = "\t;|,";
    private const int SampleLines = 200,
        SampleLength = 50_000;

    public static CellGrid Read(string path, string text)
    {
        ReadOnlySpan<char> firstLine = text.AsSpan(0, text.IndexOf('\n') is >= 0 and int end ? end : text.Length);
        ReadOnlySpan<char> hint = firstLine.TrimStart('"');
        if (!hint.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) || hint.Length < 5)
            return Split(path, text, FindSeparator(path, text));

        if (hint[4] is not ('\t' or (>= ' ' and <= '~' and not '"' and not '#')))
        {
            throw new InputException(
                ErrorCode.BadTable,
                CellGrid.PlaceIn(path, text, 0, firstLine.Length, 1),
                $"Cells cannot be separated by '{hint[4]}'.",
                "Save the file with commas, semicolons or tabs between its cells."
            );
        }
        // The hint's line break stays, so that lines keep their numbers.
        return Split(path, text[firstLine.Length..], hint[4]);
    }

    /// <summary>Each line as one cell.</summary>
    public static CellGrid ReadLines(string path, string text) => Split(path, text, null);

    public static string Describe(char? separator) =>
        separator switch
        {
            null => "one column",
            ',' => "comma-separated",
            ';' => "semicolon-separated",
            '\t' => "tab-separated",
            ' ' => "space-separated",
            _ => $"separated by '{separator}'",
        };

    // The right separator is the one that leaves the most text as whole numbers and dates.
    private static char? FindSeparator(string path, string text)
    {
        int length = 0;
        for (int lines = 0; lines < (length < SampleLength ? SampleLines : SampleLines / 10) && length < text.Length;)
        {
            if (text[length] is not ('\n' or '#'))
                lines++;
            length = text.IndexOf('\n', length) is >= 0 and int end ? end + 1 : text.Length;
        }
        string sample = text[..length];

        (char? Separator, Evidence Evidence) best = (null, default);
        foreach (char separator in Separators)
        {
            if (!sample.Contains(separator))
                continue;
            Evidence evidence = Weigh(path, sample, separator);
            if (evidence.Rows == 0)
                return separator;
            if (evidence.Beats(best.Evidence))
                best = (separator, evidence);
        }
        if (best.Evidence.SplitsMost)
            return best.Separator;

        // Spaces also stand inside names and dates, so they are tried only when the others leave most rows whole.
        Evidence spaces = Weigh(path, sample, ' '),
            whole = Weigh(path, sample, null);
        if (
            best.Separator is not null
            && best.Evidence.ValueLength >= Math.Max(spaces.ValueLength, whole.ValueLength)
            && best.Evidence.ValueLength > 0
        )
            return best.Separator;
        bool spaced = spaces.ValueLength > 0 ? spaces.ValueLength >= whole.ValueLength : spaces.SplitRows == spaces.Rows;
        return spaced && spaces.SplitsMost ? ' ' : null;
    }

    private static Evidence Weigh(string path, string sample, char? separator)
    {
        CellGrid grid = Split(path, sample, separator, isSample: true);
        int valueLength = 0,
            splitRows = 0,
            rows = 0;
        for (int row = 0; row < grid.RowCount; row++)
        {
            if (grid.FirstFilled(row) < 0 || CellText.IsComment(grid[row, 0]))
                continue;
            rows++;
            if (grid.Width(row) > 1)
                splitRows++;
            for (int column = 0; column < Math.Min(grid.Width(row), 50); column++)
                if (CellText.KindOf(grid[row, column]) is CellKind.Number or CellKind.Date)
                    valueLength += grid[row, column].Length + 1;
        }
        return new Evidence(valueLength, splitRows, rows);
    }

    private static CellGrid Split(string path, string text, char? separator, bool isSample = false)
    {
        var grid = new CellGrid(path, text, separator);
        char divider = separator ?? '\t';
        var options = new SepReaderOptions(new Sep(divider)) { HasHeader = false, DisableColCountCheck = true };
        using SepReader reader = options.FromText(HideLiteralQuotes(path, text, divider, isSample));
        grid.Reserve(text.AsSpan().Count('\n') + 1, text.AsSpan().Count(divider));
        int start = 0,
            line = 1;
        foreach (SepReader.Row row in reader)
        {
            for (int column = 0; column < row.ColCount; column++)
            {
                int length = row[column].Span.Length;
                if (length > 0 || divider != ' ')
                    grid.Add(Trim(text, start, length));
                start += length + 1;
            }
            grid.EndRow(line);
            line += row.Span.Count('\n') + 1;
        }
        return grid;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static GridCell Trim(string text, int start, int length) =>
        length > 0 && text[start] is > '"' and < '\x7F' && text[start + length - 1] is > '"' and < '\x7F'
            ? new GridCell(start, length)
            : TrimSpacesAndQuotes(text, start, length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static GridCell TrimSpacesAndQuotes(string text, int start, int length)
    {
        bool quoted = false;
        while (true)
        {
            while (length > 0 && IsSpace(text[start]))
                (start, length) = (start + 1, length - 1);
            while (length > 0 && IsSpace(text[start + length - 1]))
                length--;
            if (quoted || length < 2 || text[start] != '"' || text[start + length - 1] != '"')
                return new GridCell(start, length, quoted);
            (start, length, quoted) = (start + 1, length - 2, true);
        }

        static bool IsSpace(char c) => char.IsWhiteSpace(c) || c == '\u200B';
    }

    // Sep lets any quote open a quotation, so one inch mark in a note would swallow the rows after it.
    // Spreadsheets honour only a quote that starts a cell, and the others are hidden here to match.
    private static string HideLiteralQuotes(string path, string text, char separator, bool isSample)
    {
        char[]? copy = null;
        for (int at = text.IndexOf('"'); at >= 0; at = text.IndexOf('"', at + 1))
        {
            int before = at - 1;
            while (before >= 0 && text[before] == ' ' && separator != ' ')
                before--;
            if (before < 0 || text[before] == '\n' || text[before] == separator)
            {
                int close = ClosingQuote(text, at);
                bool closed = close >= 0 && (EndsCell(text, close + 1, separator) || !text.AsSpan(at, close - at).Contains('\n'));
                if (closed)
                {
                    at = close;
                    continue;
                }
                if (!isSample && !CellText.IsComment(text.AsSpan(text.AsSpan(0, at).LastIndexOf('\n') + 1)))
                {
                    throw new InputException(
                        ErrorCode.BadTable,
                        CellGrid.PlaceIn(path, text, at, 1, text.AsSpan(0, at).Count('\n') + 1),
                        "This quotation mark is never closed.",
                        "Add the closing mark, or remove this one."
                    );
                }
            }
            (copy ??= text.ToCharArray())[at] = '\'';
        }
        return copy is null ? text : new string(copy);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ClosingQuote(string text, int open)
    {
        int at = text.IndexOf('"', open + 1);
        while (at >= 0 && at + 1 < text.Length && text[at + 1] == '"')
            at = text.IndexOf('"', at + 2);
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool EndsCell(string text, int at, char separator)
    {
        while (at < text.Length && text[at] == ' ' && separator != ' ')
            at++;
        return at == text.Length || text[at] == '\n' || text[at] == separator;
    }

    private readonly record struct Evidence(int ValueLength, int SplitRows, int Rows)
    {
        public bool SplitsMost => 2 * SplitRows > Rows;

        public bool Beats(Evidence other) => SplitRows > 0 && Rank.CompareTo(other.Rank) > 0;

        private (bool, int, int) Rank => (SplitsMost && ValueLength > 0, ValueLength, SplitRows);
    }
}
