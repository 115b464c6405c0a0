using System.Runtime.CompilerServices;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>A stretch of a grid's text. A typed cell was a number in a workbook, so its point is a decimal point.</summary>
internal readonly struct GridCell(int start, int length, bool isQuoted = false, bool isTyped = false)
{
    // Millions are kept, so the flags share the length's word.
    private readonly uint packed = (uint)length << 2 | (isQuoted ? 1u : 0) | (isTyped ? 2u : 0);

    public int Start => start;

    public int Length => (int)(packed >> 2);

    public bool IsQuoted => (packed & 1) != 0;

    public bool IsTyped => (packed & 2) != 0;
}

/// <summary>The cells of a file or a sheet, before any is given a meaning. They point into one string, to spare a million small ones.</summary>
internal sealed class CellGrid(string path, string text, char? separator)
{
    private readonly List<GridCell> cells = [];
    private readonly List<int> rowStarts = [0];
    private readonly List<int> lines = [];

    public string Path => path;

    /// <summary>What divides the cells; null for a workbook or a single column.</summary>
    public char? Separator => separator;

    public bool IsSheet { get; init; }

    public int RowCount => lines.Count;

    /// <summary>The cell without the spaces and quotes around it. Beyond the end of a row it is empty.</summary>
    public ReadOnlySpan<char> this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Slice(At(row, column));
    }

    /// <summary>Makes room once, since growing a list of millions costs more than filling it.</summary>
    public void Reserve(int rows, int separators)
    {
        cells.EnsureCapacity(rows + separators);
        rowStarts.EnsureCapacity(rows + 1);
        lines.EnsureCapacity(rows);
    }

    public void Add(GridCell cell) => cells.Add(cell);

    public void EndRow(int line)
    {
        rowStarts.Add(cells.Count);
        lines.Add(line);
    }

    public int Line(int row) => lines[row];

    /// <summary>The number of cells in a row, empty ones included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Width(int row) => rowStarts[row + 1] - rowStarts[row];

    /// <summary>The column of a row's first cell that is not empty, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FirstFilled(int row)
    {
        for (int column = 0; column < Width(row); column++)
            if (At(row, column).Length > 0)
                return column;
        return -1;
    }

    /// <summary>The number of cells in a row that are not empty.</summary>
    public int Filled(int row) => Enumerable.Range(0, Width(row)).Count(column => At(row, column).Length > 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GridCell At(int row, int column) => column < Width(row) ? cells[rowStarts[row] + column] : default;

    /// <summary>Whether a cell is merged with the one above it, and so points to the same text.</summary>
    public bool IsMerged(int row, int column) =>
        row > 0 && At(row, column) is { Length: > 0 } cell && At(row - 1, column) is { Length: > 0 } above && above.Start == cell.Start;

    public string Text(int row, int column)
    {
        string written = this[row, column].ToString();
        return At(row, column).IsQuoted ? written.Replace("\"\"", "\"", StringComparison.Ordinal) : written;
    }

    public SourceSpan PlaceOf(int row, int column)
    {
        if (IsSheet || Width(row) == 0)
            return new SourceSpan(path, Line(row), IsSheet ? column + 1 : 0);
        GridCell cell = At(row, Math.Min(column, Width(row) - 1));
        int rowStart = At(row, 0).Start;
        return PlaceIn(path, text, cell.Start, cell.Length, Line(row) + text.AsSpan(rowStart, cell.Start - rowStart).Count('\n'));
    }

    public static SourceSpan PlaceIn(string path, string text, int start, int length, int line)
    {
        int lineStart = text.AsSpan(0, start).LastIndexOf('\n') + 1,
            lineEnd = text.IndexOf('\n', start);
        return new SourceSpan(path, line, start - lineStart + 1, length, text[lineStart..(lineEnd < 0 ? text.Length : lineEnd)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<char> Slice(GridCell cell) => text.AsSpan(cell.Start, cell.Length);
}
