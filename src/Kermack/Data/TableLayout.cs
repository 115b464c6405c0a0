using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>
/// Finds the table among a grid's rows. It learns what each column mostly holds, and tells the header, titles and notes
/// by how they differ. A doubtful row stays in the data, where a bad cell is an error; what is left out is noted.
/// </summary>
internal sealed class TableLayout
{
    public const string NoHeader = "no header";

    private const int SampleRows = 200;
    private readonly CellGrid grid;
    private readonly List<int> rows,
        comments;

    // Number or Date for a column of values, Text for one of labels, and Missing for an empty one.
    private readonly CellKind[] kinds;
    private readonly int usedColumns,
        valueColumns,
        firstColumn;

    public TableLayout(CellGrid grid, ReadingNotes notes)
    {
        this.grid = grid;
        (rows, comments) = FilledRows(grid);
        kinds = LearnKinds();
        usedColumns = kinds.Count(kind => kind != CellKind.Missing);
        valueColumns = kinds.Count(IsValue);
        firstColumn = Math.Max(0, Array.FindIndex(kinds, kind => kind != CellKind.Missing));

        (int header, int start) = FindTop();
        int end = rows.Count;
        while (end > start + 1 && IsNote(end - 1))
            end--;
        Header = header >= 0 ? rows[header] : FindCommentedHeader(rows[start]);
        Body = rows[start..end];

        if (Header is { } found)
            notes.Add($"header on line {grid.Line(found)}");
        else
            notes.Caution(NoHeader);
        bool hasUnits = header >= 0 && header == start - 2;
        NoteLeftOut(grid, notes, [.. rows[..(hasUnits ? header : start)].Where(row => row != Header)], "above");
        if (hasUnits)
            NoteUnits(grid, notes, rows[start - 1]);
        NoteLeftOut(grid, notes, rows[end..], "below");
        CommentLines.Note(grid, notes, comments, new TableRows(Header, Body));
    }

    /// <summary>The grid's row that names the columns, if one does.</summary>
    public int? Header { get; }

    /// <summary>The grid's rows that hold data.</summary>
    public List<int> Body { get; }

    /// <summary>The rows that are not blank, with the comments apart. There is at least one.</summary>
    public static (List<int> Rows, List<int> Comments) FilledRows(CellGrid grid, Func<string, bool>? isLabel = null)
    {
        List<int> rows = new(grid.RowCount),
            comments = [];
        for (int row = 0; row < grid.RowCount; row++)
            if (grid.FirstFilled(row) >= 0)
                (CellText.IsComment(grid[row, 0]) && !grid.At(row, 0).IsQuoted ? comments : rows).Add(row);
        CommentLines.RestoreData(grid, rows, comments, isLabel);
        if (rows.Count == 0)
            throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(grid.Path),
                "This file holds no table.",
                "Check that it is the right file."
            );
        return (rows, comments);
    }

    private static bool IsValue(CellKind kind) => kind is CellKind.Number or CellKind.Date;

    private CellKind[] LearnKinds()
    {
        int step = Math.Max(1, rows.Count / SampleRows);
        List<CellKind[]> sample = [];
        for (int i = rows.Count - 1; i >= 0; i -= step)
            sample.Add(KindsOf(rows[i]));
        if (sample.Exists(row => row.Any(IsValue)))
            sample.RemoveAll(row => !row.Any(IsValue));

        var learnt = new CellKind[sample.Max(row => row.Length)];
        for (int column = 0; column < learnt.Length; column++)
        {
            int numbers = 0,
                dates = 0,
                texts = 0;
            foreach (CellKind[] row in sample)
            {
                CellKind kind = column < row.Length ? row[column] : CellKind.Missing;
                if (kind == CellKind.Number)
                    numbers++;
                else if (kind == CellKind.Date)
                    dates++;
                else if (kind == CellKind.Text)
                    texts++;
            }
            learnt[column] =
                numbers + dates + texts == 0 ? CellKind.Missing
                : texts > numbers + dates ? CellKind.Text
                : dates > numbers ? CellKind.Date
                : CellKind.Number;
        }
        return learnt;
    }

    private CellKind[] KindsOf(int row)
    {
        var found = new CellKind[grid.Width(row)];
        for (int column = 0; column < found.Length; column++)
            found[column] = CellText.KindOf(grid[row, column]);
        return found;
    }

    private Fit FitOf(int row)
    {
        int filled = 0,
            matches = 0,
            clashes = 0;
        CellKind[] found = KindsOf(row);
        for (int column = 0; column < found.Length; column++)
        {
            if (!grid[row, column].IsEmpty)
                filled++;
            if (column >= kinds.Length || !IsValue(kinds[column]) || found[column] == CellKind.Missing)
                continue;
            if (found[column] == kinds[column])
                matches++;
            else
                clashes++;
        }
        return new Fit(filled, matches, clashes);
    }

    /// <summary>The positions in <see cref="rows"/> of the header (or -1) and of the first row of data.</summary>
    private (int Header, int Start) FindTop()
    {
        int least = Math.Min(2, usedColumns);
        if (valueColumns == 0)
        {
            // Where every cell is text, only its position marks the header.
            int wide = Math.Max(0, rows.FindIndex(row => FitOf(row).Filled >= least));
            return (wide, wide + 1);
        }

        int clean = rows.FindIndex(row => FitOf(row) is { Matches: > 0, Clashes: 0 } fit && fit.Filled >= least);
        if (clean < 0)
            clean = rows.FindIndex(row => FitOf(row).Matches > 0);
        for (int i = clean - 1; i >= 0; i--)
        {
            if (!IsHeader(rows[i]))
                continue;
            return (i > 0 && IsUnits(grid, rows[i]) && IsHeader(rows[i - 1]) ? i - 1 : i, i + 1);
        }
        int start = rows.FindIndex(row => FitOf(row) is { Matches: > 0 } fit && fit.Filled >= least) is >= 0 and int first ? first : clean;
        while (start > 0 && FitOf(rows[start - 1]).Matches > 0)
            start--;
        return start + 1 < rows.Count && IsNumberedHeader(rows[start]) ? (start, start + 1) : (-1, start);
    }

    private bool IsHeader(int row)
    {
        Fit fit = FitOf(row);
        bool namesMost = 2 * fit.Clashes >= valueColumns && (fit.Filled >= Math.Min(2, usedColumns) || grid[row, firstColumn].IsEmpty);

        // A first row of data with a mistyped date, such as "2020-03-0x,NA", is not a header.
        bool startsAsData =
            IsValue(kinds[firstColumn]) && grid[row, firstColumn] is [>= '0' and <= '9', ..] && fit.Clashes < Math.Max(2, valueColumns);

        // Nor is "date,0,18,65" data, though most of its cells are numbers.
        if (IsValue(kinds[firstColumn]) && fit.Filled >= Math.Max(2, usedColumns) && TimeColumn.IsTimeName(grid.Text(row, firstColumn)))
            return true;
        return (namesMost && fit.Matches == 0 && !startsAsData) || (fit.Clashes > 0 && IsNumberedHeader(row));
    }

    // "age,1,2,3" above a matrix, or "country,2019,2020": names, and then numbers that count up by one.
    private bool IsNumberedHeader(int row)
    {
        CellKind[] found = KindsOf(row);
        int first = Array.IndexOf(found, CellKind.Number),
            last = Array.LastIndexOf(found, CellKind.Number);
        if (first <= firstColumn || last == first || found.Contains(CellKind.Date) || !int.TryParse(grid[row, first], out int from))
            return false;
        for (int column = first; column <= last; column++)
            if (!int.TryParse(grid[row, column], out int label) || label != from + column - first)
                return false;
        bool cornerDiffers = IsValue(kinds[firstColumn]) || grid[row, firstColumn].IsEmpty;
        return (cornerDiffers && kinds[firstColumn] != CellKind.Date)
            || (kinds[firstColumn] == CellKind.Text && from is >= 1600 and <= 2200);
    }

    public static bool IsUnits(CellGrid grid, int row) =>
        Enumerable.Range(0, grid.Width(row)).All(column => grid[row, column] is [] or "-" or ['(', .., ')'] or ['[', .., ']']);

    // NumPy writes the header as a comment.
    private int? FindCommentedHeader(int firstRow)
    {
        int row = comments.LastOrDefault(comment => comment < firstRow, -1);
        return row >= 0 && grid.Separator != ' ' && grid.Width(row) == grid.Width(firstRow) && usedColumns > 1 && IsHeader(row)
            ? row
            : null;
    }

    private bool IsNote(int index)
    {
        int row = rows[index];
        Fit fit = FitOf(row);
        string lead = grid.Text(row, grid.FirstFilled(row));
        if (valueColumns > 0 && CellText.IsTotal(lead))
            return true;

        bool afterGap = grid.Line(row) > grid.Line(rows[index - 1]) + 1;
        bool isCaption = CellText.IsCaption(lead);
        if (!IsValue(kinds[firstColumn]))
            return usedColumns > 1 && fit.Matches == 0 && (isCaption || (fit.Filled == 1 && (afterGap || lead.Count(' ') >= 2)));

        bool hasWords = Enumerable.Range(0, grid.Width(row)).Any(column => IsWords(grid[row, column]));
        if (fit.Matches == 0)
            return hasWords || !lead.Any(char.IsLetterOrDigit);
        return IsWords(lead) && (isCaption || (afterGap && !char.IsDigit(lead[0])));

        static bool IsWords(ReadOnlySpan<char> cell) => CellText.KindOf(cell) == CellKind.Text && cell.ToString().Count(char.IsLetter) >= 3;
    }

    public static void NoteUnits(CellGrid grid, ReadingNotes notes, int row)
    {
        IEnumerable<string> units = Enumerable.Range(0, grid.Width(row)).Select(column => grid.Text(row, column)).Where(cell => cell != "");
        notes.Caution(
            $"line {grid.Line(row)} left out as units ({Wording.List(units.Distinct().Select(unit => CellText.Quote(unit)))}), "
                + "and the numbers taken as they stand"
        );
    }

    public static void NoteLeftOut(CellGrid grid, ReadingNotes notes, List<int> left, string where)
    {
        if (left.Count == 0)
            return;
        string lines = left.Count == 1 ? $"line {grid.Line(left[0])}" : $"lines {grid.Line(left[0])} to {grid.Line(left[^1])}";
        notes.Caution($"{lines} {where} the data left out ({CellText.Quote(grid[left[0], grid.FirstFilled(left[0])])})");
    }

    /// <summary>How many of a row's cells are filled, hold their column's kind of value, and hold something else in its place.</summary>
    private readonly record struct Fit(int Filled, int Matches, int Clashes);
}
