using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>A square matrix that keeps only its entries, row by row, plus a few outer products that are not multiplied out.</summary>
internal sealed class SparseMatrix
{
    private readonly int[] ends,
        columns;
    private readonly double[] values,
        diagonal;
    private readonly OuterProduct[] products;

    /// <summary>Entries at one place add up, in the order given.</summary>
    public SparseMatrix(int size, IEnumerable<(int Row, int Column, double Value)> entries, IEnumerable<OuterProduct>? products = null)
    {
        this.products = [.. products?.Where(product => !product.IsZero) ?? []];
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

    public IReadOnlyList<double> Diagonal => field ??= products.Length == 0 ? diagonal : DiagonalWithProducts();

    /// <summary>The entries that are not zero. This multiplies the products out.</summary>
    public IEnumerable<(int Row, int Column, double Value)> Entries =>
        products.Length == 0
            ? SparseEntries
            : new SparseMatrix(Size, SparseEntries.Concat(products.SelectMany(product => product.Entries))).SparseEntries;

    /// <summary>The rows that are not all zero, in order.</summary>
    public int[] FilledRows =>
        field ??= [
            .. Enumerable
                .Range(0, Size)
                .Where(row => Row(row).Any())
                .Union(products.SelectMany(product => product.Column).Select(each => each.Index))
                .Order(),
        ];

    /// <summary>Whether an entry off the diagonal is negative.</summary>
    public bool HasNegativeOffDiagonal =>
        (values.Any(value => value < 0) || products.Any(product => product.Column.Concat(product.Row).Any(each => each.Value < 0)))
        && Entries.Any(entry => entry.Row != entry.Column && entry.Value < 0);

    private IEnumerable<(int Row, int Column, double Value)> SparseEntries =>
        Enumerable.Range(0, Size).SelectMany(row => Row(row).Select(entry => (row, entry.Column, entry.Value)));

    public double[] RowSums()
    {
        double[] sums = [.. Enumerable.Range(0, Size).Select(row => Row(row).Sum(entry => entry.Value))];
        foreach (OuterProduct product in products)
            product.AddTimes([.. Enumerable.Repeat(1.0, Size)], sums);
        return sums;
    }

    /// <summary>The indices that some rows lead to, step by step from a row to the columns in which it is positive.</summary>
    public HashSet<int> Reach(IEnumerable<int> rows)
    {
        // Each product, which must have no negative value, is one more node between its rows and its columns.
        ILookup<int, int> productsOfRow = products
            .SelectMany((product, i) => product.Column.Select(each => (each.Index, Node: Size + i)))
            .ToLookup(each => each.Index, each => each.Node);
        HashSet<int> reached = Perron.Reach(
            rows,
            node =>
                node < Size
                    ? Row(node).Where(entry => entry.Value > 0).Select(entry => entry.Column).Concat(productsOfRow[node])
                    : products[node - Size].Row.Select(each => each.Index)
        );
        reached.RemoveWhere(node => node >= Size);
        return reached;
    }

    public SparseMatrix Transposed() =>
        new(Size, SparseEntries.Select(entry => (entry.Column, entry.Row, entry.Value)), products.Select(product => product.Transposed()));

    /// <summary>This matrix plus a multiple of another.</summary>
    public SparseMatrix Plus(double factor, SparseMatrix other) =>
        new(
            Size,
            SparseEntries.Concat(other.SparseEntries.Select(entry => entry with { Value = factor * entry.Value })),
            products.Concat(other.products.Select(product => product.Scaled(factor)))
        );

    /// <summary>Whether another matrix holds the same entries and the same products.</summary>
    public bool IsSameAs(SparseMatrix other) =>
        SparseEntries.SequenceEqual(other.SparseEntries)
        && products.Length == other.products.Length
        && products
            .Zip(other.products)
            .All(pair => pair.First.Column.SequenceEqual(pair.Second.Column) && pair.First.Row.SequenceEqual(pair.Second.Row));

    /// <summary>The rows and columns of some indices, which rise.</summary>
    public SparseMatrix Part(int[] kept) =>
        kept.Length == Size
            ? this
            : new(
                kept.Length,
                SparseEntries
                    .Select(entry =>
                        (Row: Array.BinarySearch(kept, entry.Row), Column: Array.BinarySearch(kept, entry.Column), entry.Value)
                    )
                    .Where(entry => entry is { Row: >= 0, Column: >= 0 }),
                products.Select(product => product.Part(kept))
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
        foreach (OuterProduct outer in products)
            outer.AddTimes(vector, product);
        return product;
    }

    /// <summary>Solves by Gauss and Seidel's sweeps, which converge for the rates of leaving of a model. Null if they do not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[]? Solve(double[] right)
    {
        if (products.Length > 0)
            return new SparseMatrix(Size, Entries).Solve(right);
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

    private IEnumerable<(int Column, double Value)> Row(int row) =>
        Enumerable
            .Range(ends[row], ends[row + 1] - ends[row])
            .Select(at => (Column: columns[at], Value: values[at]))
            .Append((Column: row, Value: diagonal[row]))
            .Where(entry => entry.Value != 0);

    private double[] DiagonalWithProducts()
    {
        double[] sums = [.. diagonal];
        foreach (OuterProduct product in products)
            foreach (var (down, across) in product.Column.Join(product.Row, each => each.Index, each => each.Index, (a, b) => (a, b)))
                sums[down.Index] += down.Value * across.Value;
        return sums;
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
