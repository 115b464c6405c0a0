using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>A square matrix that keeps only its entries, row by row.</summary>
internal sealed class SparseMatrix
{
    private readonly int[] ends,
        columns;
    private readonly double[] values,
        diagonal;

    /// <summary>Entries at one place add up, in the order given.</summary>
    public SparseMatrix(int size, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        var rows = new Dictionary<int, double>?[size];
        diagonal = new double[size];
        foreach ((int row, int column, double value) in entries)
        {
            if (row == column)
                diagonal[row] += value;
            else
                (rows[row] ??= [])[column] = rows[row]!.GetValueOrDefault(column) + value;
        }
        ends = new int[size + 1];
        for (int row = 0; row < size; row++)
            ends[row + 1] = ends[row] + (rows[row]?.Count ?? 0);
        columns = [.. rows.SelectMany(row => row?.Keys ?? Enumerable.Empty<int>())];
        values = [.. rows.SelectMany(row => row?.Values ?? Enumerable.Empty<double>())];
    }

    public int Size => diagonal.Length;

    public IReadOnlyList<double> Diagonal => diagonal;

    /// <summary>The entries that are not zero.</summary>
    public IEnumerable<(int Row, int Column, double Value)> Entries =>
        Enumerable.Range(0, Size).SelectMany(row => Row(row).Select(entry => (row, entry.Column, entry.Value)));

    public IEnumerable<(int Column, double Value)> Row(int row) =>
        Enumerable
            .Range(ends[row], ends[row + 1] - ends[row])
            .Select(at => (Column: columns[at], Value: values[at]))
            .Append((Column: row, Value: diagonal[row]))
            .Where(entry => entry.Value != 0);

    public SparseMatrix Transposed() => new(Size, Entries.Select(entry => (entry.Column, entry.Row, entry.Value)));

    /// <summary>The rows and columns of some indices, which rise.</summary>
    public SparseMatrix Part(int[] kept) =>
        kept.Length == Size
            ? this
            : new(
                kept.Length,
                Entries
                    .Select(entry =>
                        (Row: Array.BinarySearch(kept, entry.Row), Column: Array.BinarySearch(kept, entry.Column), entry.Value)
                    )
                    .Where(entry => entry is { Row: >= 0, Column: >= 0 })
            );

    public double[,] Dense()
    {
        double[,] dense = new double[Size, Size];
        foreach ((int row, int column, double value) in Entries)
            dense[row, column] = value;
        return dense;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Times(double[] vector)
    {
        double[] product = new double[Size];
        for (int row = 0; row < Size; row++)
            product[row] = diagonal[row] * vector[row] + OffDiagonal(row, vector);
        return product;
    }

    /// <summary>Solves by Gauss and Seidel's sweeps, which converge for the rates of leaving of a model. Null if they do not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[]? Solve(double[] right)
    {
        double[] x = new double[Size];
        for (int sweep = 0; sweep < 20_000; sweep++)
        {
            double change = 0,
                largest = 0;
            for (int row = 0; row < Size; row++)
            {
                double next = (right[row] - OffDiagonal(row, x)) / diagonal[row];
                (change, largest, x[row]) = (Math.Max(change, Math.Abs(next - x[row])), Math.Max(largest, Math.Abs(next)), next);
            }
            if (!double.IsFinite(largest))
                return null;
            if (change <= 1e-14 * largest)
                return x;
        }
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double OffDiagonal(int row, double[] vector)
    {
        double sum = 0;
        for (int at = ends[row]; at < ends[row + 1]; at++)
            sum += values[at] * vector[columns[at]];
        return sum;
    }
}
