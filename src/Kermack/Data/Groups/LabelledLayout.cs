using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>
/// Finds a table of values by group among a grid's rows. The labels are known, so they tell a header from data where
/// the kinds of cells cannot, as when the labels are numbers.
/// </summary>
internal sealed class LabelledLayout
{
    private readonly CellGrid grid;
    private readonly LabelMatcher[] axes;
    private readonly List<int> rows;
    private readonly int top,
        end,
        left,
        width;

    public LabelledLayout(CellGrid grid, LabelMatcher[] axes, string valueName, ReadingNotes notes)
    {
        (this.grid, this.axes) = (grid, axes);
        (rows, List<int> comments) = TableLayout.FilledRows(grid, IsLabel);
        (top, end) = (rows.FindIndex(HoldsData), rows.FindLastIndex(HoldsData) + 1);
        if (top < 0)
        {
            throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(grid.Path),
                $"This file holds no numbers, and no label of the group '{axes[0].Group.Name}'.",
                "Check that it is the right file."
            );
        }
        left = rows[top..end].Min(grid.FirstFilled);
        width = rows[top..end].TakeLast(20).Max(grid.Filled);
        while (top + 2 < end && width > 2 && 2 * grid.Filled(rows[top]) <= width && IsTitle(rows[top]))
            top++;

        if (top > 1 && TableLayout.IsUnits(grid, rows[top - 1]))
        {
            TableLayout.NoteUnits(grid, notes, rows[--top]);
            rows.RemoveAt(top);
            end--;
        }
        int namesAbove = top > 0 ? grid.Filled(rows[top - 1]) : 0;
        bool namedAbove = namesAbove >= Math.Max(width - 1, Math.Min(2, width));
        HasLabelsAcross = NamesAreAcross() || (!namedAbove && NumbersAreAcross());
        int header =
            HasLabelsAcross || (!namedAbove && IsHeaderWithNumbers(valueName)) ? top
            : namedAbove || namesAbove >= 2 ? top - 1
            : -1;
        List<int> body = rows[(header == top ? top + 1 : top)..end];
        int? headerRow = header >= 0 ? rows[header] : null;
        if (headerRow is null && FindCommentedHeader(comments, valueName) is { } comment)
            (headerRow, HasLabelsAcross) = (comment, Cells(comment).Skip(1).Any(IsLabel));

        if (headerRow is { } found)
            notes.Add($"header on line {grid.Line(found)}");
        TableLayout.NoteLeftOut(grid, notes, rows[..(header >= 0 ? header : top)], "above");
        TableLayout.NoteLeftOut(grid, notes, rows[end..], "below");
        if (body.Count == 0)
            throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(grid.Path),
                "This table has no rows of data.",
                "Add the values below the header."
            );
        Rows = new TableRows(headerRow, body, headerRow is { } names && LacksCorner(names, body));
        CommentLines.Note(grid, notes, comments, Rows, knowsLabels: true);
    }

    public TableRows Rows { get; }

    /// <summary>Whether the header holds labels, not names of columns.</summary>
    public bool HasLabelsAcross { get; }

    private IEnumerable<string> Cells(int row) => Enumerable.Range(0, grid.Width(row)).Select(column => grid.Text(row, column));

    private bool IsLabel(string cell) => Array.Exists(axes, axis => axis.Find(cell) is not null);

    private bool IsWordLabel(string cell) => IsLabel(cell) && !CellText.IsNumber(cell);

    private bool HoldsData(int row) =>
        Cells(row).Any(IsWordLabel)
        || (Cells(row).Any(cell => CellText.IsNumber(cell)) && !CellText.IsCaption(grid.Text(row, grid.FirstFilled(row))));

    // "Contacts in Italy, 2021".
    private bool IsTitle(int row) => grid.Text(row, grid.FirstFilled(row)).Contains(' ') && !Cells(row).Any(IsWordLabel);

    // A label in words stands above a number only in a header.
    private bool NamesAreAcross()
    {
        if (top + 1 == end)
            return false;
        int row = rows[top],
            next = rows[top + 1],
            shift = grid.Width(next) == grid.Width(row) + 1 ? 1 : 0;
        int above = Cells(row)
            .Where(
                (cell, column) => IsWordLabel(cell) && CellText.KindOf(grid[next, column + shift]) is CellKind.Number or CellKind.Missing
            )
            .Count();
        return above > 0
            && Cells(row).Where(cell => CellText.IsNumber(cell)).All(cell => IsLabel(cell) || SpoiltLabel.Ranges(cell).Length > 0);
    }

    private bool NumbersAreAcross()
    {
        int row = rows[top],
            below = end - top - 1;
        string corner = grid.Text(row, left);
        string[] names = [.. Cells(row).Skip(left + 1).Where(cell => cell.Length > 0)];
        int labels = names.Distinct().Count(IsLabel);
        if (below == 0 || axes.Length > 2 || 2 * labels <= names.Length || IsWordLabel(corner) || names.Any(IsWordLabel))
            return false;
        if (!CellText.IsNumber(corner) || grid.Width(rows[top + 1]) == grid.Width(row) + 1)
            return labels > 1 || axes.Any(axis => axis.Count == 1);

        // With a number in the corner, only the table's size tells labels from values.
        if (axes.Length == 1)
            return below == 1 && IsLabel(corner) && !names.Contains(corner);
        int across = Cells(row).Distinct().Count(IsLabel);
        return (below == axes[0].Count && across >= axes[1].Count) || (below == axes[1].Count && across >= axes[0].Count);
    }

    // "age,2019,2020", or pandas' ",0,1,2".
    private bool IsHeaderWithNumbers(string valueName)
    {
        int row = rows[top];
        string corner = grid.Text(row, left);
        if (top + 1 == end || Cells(row).Any(IsWordLabel) || CellText.IsNumber(corner))
            return false;
        return corner.Length == 0
            || Cells(row).Any(cell => CellText.Key(cell) == CellText.Key(valueName))
            || axes.Any(axis => CellText.Words(corner).Intersect(CellText.Words(axis.Group.Name)).Any() && !corner.Any(char.IsDigit));
    }

    // NumPy writes the header as a comment.
    private int? FindCommentedHeader(List<int> comments, string valueName)
    {
        int row = comments.LastOrDefault(comment => comment < rows[top], -1);
        bool fits = row >= 0 && grid.Separator != ' ' && grid.Width(row) == grid.Width(rows[top]);
        return fits && Cells(row).Skip(1).Any(cell => IsLabel(cell) || CellText.Key(cell) == CellText.Key(valueName)) ? row : null;
    }

    // Between commas, a longer row is more often a number with a decimal comma.
    private bool LacksCorner(int header, List<int> body) =>
        body.TrueForAll(row => grid.Width(row) == grid.Width(header) + 1 && !grid[row, grid.Width(header)].IsEmpty)
        && (HasLabelsAcross ? IsLabel(grid.Text(header, 0)) : grid.Separator != ',');
}
