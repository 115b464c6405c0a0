using System.Runtime.CompilerServices;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>
/// A column of a table that was read. Cells get a meaning only when asked for, so a fault in an unused column does no harm.
/// </summary>
internal sealed class DataColumn(DataTable table, CellGrid grid, string name, int count, Func<int, (int Row, int Column)> locate)
{
    private const int SampleSize = 200;
    private CellKind? kind;

    /// <summary>The header, or "column 3" and the like where there is none.</summary>
    public string Name => name;

    public DataTable Table => table;

    public bool IsNamed { get; init; }

    public int Count => count;

    // Texts that stand in for the cells' own.
    private string[]? Spelled { get; init; }

    private DataColumn[] Parts { get; init; } = [];

    /// <summary>What most of the first filled cells hold; Missing if none is filled.</summary>
    public CellKind Kind =>
        kind ??= Enumerable
            .Range(0, count)
            .Select(row => CellText.KindOf(this[row]))
            .Where(found => found != CellKind.Missing)
            .Take(SampleSize)
            .CountBy(found => found)
            .OrderByDescending(tally => tally.Value)
            .ThenBy(tally => tally.Key)
            .FirstOrDefault()
            .Key;

    /// <summary>One number is enough to make a column a rival, or one spoilt by text would silently give way to its neighbour.</summary>
    public bool HasNumber => Enumerable.Range(0, count).Any(row => CellText.IsNumber(this[row]));

    public ReadOnlySpan<char> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (Spelled is not null)
                return Spelled[row];
            (int gridRow, int gridColumn) = locate(row);
            return grid[gridRow, gridColumn];
        }
    }

    public string Text(int row) => Spelled?[row] ?? grid.Text(locate(row).Row, locate(row).Column);

    /// <summary>Other texts at the same places.</summary>
    public DataColumn Respelled(string newName, string[] texts, params DataColumn[] parts) =>
        new(table, grid, newName, count, locate) { IsNamed = true, Spelled = texts, Parts = parts };

    /// <summary>Whether a column is this one, or one of those that were joined to make it.</summary>
    public bool Includes(DataColumn column) => column == this || Parts.Contains(column);

    /// <summary>Some of the rows, in ascending order, so that a fault in the others does no harm.</summary>
    public DataColumn Only(int[] rows) =>
        rows.Length == count
            ? this
            : new(table, grid, name, rows.Length, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (int i) => locate(rows[i]))
            {
                IsNamed = IsNamed,
                Spelled = Spelled is null ? null : Array.ConvertAll(rows, row => Spelled[row]),
            };

    /// <summary>The different texts in some rows, and which of them each of those rows has.</summary>
    public (List<string> Texts, int[] OfRow) Distinct(int[] rows)
    {
        (int[] firsts, int[] ofRow) = FindRepeats(rows, int.MaxValue);
        return ([.. firsts.Select(Text)], ofRow);
    }

    /// <summary>
    /// The first row with each text, and which of those each row repeats. Past so many texts, all rows count as different.
    /// </summary>
    public (int[] Firsts, int[] OfRow) FindRepeats(int[] rows, int most)
    {
        var known = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        List<int> firsts = [];
        int[] ofRow = new int[rows.Length];
        ReadOnlySpan<char> previous = default;
        for (int i = 0; i < rows.Length; i++)
        {
            ReadOnlySpan<char> cell = this[rows[i]];
            if (i > 0 && cell.SequenceEqual(previous))
                ofRow[i] = ofRow[i - 1];
            else if (!known.TryGetValue(cell, out ofRow[i]))
            {
                if (firsts.Count == most)
                    return (rows, [.. Enumerable.Range(0, rows.Length)]);
                known[cell] = ofRow[i] = firsts.Count;
                firsts.Add(rows[i]);
            }
            previous = cell;
        }
        return ([.. firsts], ofRow);
    }

    public string[] Texts() => [.. Enumerable.Range(0, count).Select(Text)];

    /// <summary>Every cell as a number, with NaN for those that are missing.</summary>
    public double[] Numbers(bool areWhole = false) => NumberReader.Read(this, table, areWhole);

    /// <summary>Every cell as a date, with null for those that are missing. The offset is zero unless one was written.</summary>
    public DateTimeOffset?[] Dates() => DateReader.Read(this, table.Options, table.Notes);

    public void Caution(string note) => table.Notes.Caution(note);

    public bool IsTyped(int row) => Spelled is null && grid.IsSheet && grid.At(locate(row).Row, locate(row).Column).IsTyped;

    /// <summary>Whether the cell only repeats the one above, with which it is merged in a workbook.</summary>
    public bool IsMerged(int row) => grid.IsSheet && grid.IsMerged(locate(row).Row, locate(row).Column);

    public int Line(int row) => grid.Line(locate(row).Row);

    public SourceSpan PlaceOf(int row) => grid.PlaceOf(locate(row).Row, locate(row).Column);

    /// <summary>"'2,5' on line 7", for messages about two cells.</summary>
    public string Cite(int row) => $"{CellText.Quote(this[row])} on line {Line(row)}";
}
