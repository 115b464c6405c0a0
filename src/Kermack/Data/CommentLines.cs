using System.Text.RegularExpressions;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Tells comments from rows of data that happen to start with #, and says which lines were taken as which.</summary>
internal static partial class CommentLines
{
    /// <summary>Moves back among the rows the comments that start with a known label, or with a numbered one such as "#1 ward".</summary>
    public static void RestoreData(CellGrid grid, List<int> rows, List<int> comments, Func<string, bool>? isLabel)
    {
        if (comments.Count == 0)
            return;
        bool startWithWords = rows.Count > 0 && rows.TakeLast(20).All(row => CellText.KindOf(grid[row, 0]) == CellKind.Text);
        bool IsNumberedLabel(int row) =>
            startWithWords
            && NumberedLabel().IsMatch(grid[row, 0])
            && grid.Filled(row) == grid.Filled(rows[^1])
            && Enumerable.Range(1, grid.Width(row)).Any(column => CellText.IsNumber(grid[row, column]));
        HashSet<int> data = [.. comments.Where(row => isLabel is null ? IsNumberedLabel(row) : isLabel(grid.Text(row, 0)))];
        if (data.Count == 0)
            return;
        comments.RemoveAll(data.Contains);
        rows.AddRange(data);
        rows.Sort();
    }

    /// <summary>Notes the comments. One that has the shape of the data may be a row that the user wants, and so draws a warning.</summary>
    public static void Note(CellGrid grid, ReadingNotes notes, List<int> comments, TableRows table, bool knowsLabels = false)
    {
        int[] left = [.. comments.Where(row => row != table.Header)];
        if (left.Length > 0)
            notes.Add($"{left.Length} comment {(left.Length == 1 ? "line" : "lines")} ({Lines(grid, left)})");
        if (table.Body.Count > 0 && Array.FindAll(left, row => LooksLike(grid, row, table.Body[^1])) is [int first, ..] doubtful)
            notes.Caution(
                $"{Lines(grid, doubtful)} left out as {(doubtful.Length == 1 ? "a comment" : "comments")}, though shaped like data "
                    + $"({CellText.Quote(grid[first, 0])} would be read if it were in quotes)"
            );
        bool IsHashed(int row) => grid[row, 0] is ['#', >= '0' and <= '9', ..] && !grid.At(row, 0).IsQuoted;
        if (!knowsLabels && table.Body.FindAll(IsHashed) is [_, ..] kept)
            notes.Caution($"{Lines(grid, kept)} taken as data, though # also marks a comment");
    }

    private static string Lines(CellGrid grid, IReadOnlyList<int> rows) =>
        $"{(rows.Count == 1 ? "line" : "lines")} {Wording.List(rows.Select(row => Wording.Number(grid.Line(row))))}";

    private static bool LooksLike(CellGrid grid, int comment, int data)
    {
        if (grid.Filled(comment) != grid.Filled(data) || grid[comment, 0] is "#" or "//")
            return false;
        bool HoldsValue(int column) => CellText.KindOf(grid[data, column]) is CellKind.Number or CellKind.Date;
        int[] values = [.. Enumerable.Range(1, grid.Width(data)).Where(HoldsValue)];
        if (values.Length > 0)
            return values.All(column => CellText.KindOf(grid[comment, column]) == CellText.KindOf(grid[data, column]));

        // Among words, only a short cell with no space after its # could be a label.
        return grid[comment, 0] is ['#', not (' ' or '#'), ..] cell && cell.Count(' ') < 3;
    }

    [GeneratedRegex(@"^#\d+[a-zA-Z]?( +\p{L}.*)?$")]
    private static partial Regex NumberedLabel();
}
