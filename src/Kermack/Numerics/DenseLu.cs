namespace Kermack.Numerics;

/// <summary>
/// LU factors with partial pivoting, in place and without allocation. It skips zeros, so the nearly
/// triangular matrices of staged models cost their size squared and not cubed.
/// </summary>
internal sealed class DenseLu(int size)
{
    // In a smaller matrix, looking for the zeros in a row costs more than multiplying by them.
    private const int SmallestSparse = 64;

    private readonly int[] pivots = new int[size];

    // The columns in which the pivot's row is not zero, and for each row of the factors its first and last such column.
    private readonly int[] filled = size < SmallestSparse ? [] : new int[size];
    private readonly (int First, int Last)[] extents = size < SmallestSparse ? [] : new (int, int)[size];

    /// <summary>The matrix by rows, which <see cref="Factor"/> overwrites.</summary>
    public double[] Matrix { get; } = new double[size * size];

    /// <summary>False if the matrix is singular.</summary>
    /// <param name="rowSizes">If given, pivots are compared relative to these. They are exchanged along with the rows.</param>
    public bool Factor(double[]? rowSizes = null)
    {
        double[] m = Matrix;
        for (int k = 0; k < size; k++)
        {
            int pivot = k;
            for (int i = k + 1; i < size; i++)
                if (
                    rowSizes is null || rowSizes[i] == rowSizes[pivot]
                        ? Math.Abs(m[i * size + k]) > Math.Abs(m[pivot * size + k])
                        : m[i * size + k] != 0 && Math.Abs(m[i * size + k]) / rowSizes[i] > Math.Abs(m[pivot * size + k]) / rowSizes[pivot]
                )
                    pivot = i;
            pivots[k] = pivot;
            if (rowSizes is not null)
                (rowSizes[k], rowSizes[pivot]) = (rowSizes[pivot], rowSizes[k]);
            if (pivot != k)
                for (int j = 0; j < size; j++)
                    (m[k * size + j], m[pivot * size + j]) = (m[pivot * size + j], m[k * size + j]);
            if (!(Math.Abs(m[k * size + k]) > 0))
                return false;
            int count = size < SmallestSparse ? size : FindFilled(k);
            for (int i = k + 1; i < size; i++)
            {
                if (m[i * size + k] == 0)
                    continue;
                double multiple = m[i * size + k] /= m[k * size + k];
                if (2 * count < size - k)
                    foreach (int j in filled.AsSpan(0, count))
                        m[i * size + j] -= multiple * m[k * size + j];
                else
                    for (int j = k + 1; j < size; j++)
                        m[i * size + j] -= multiple * m[k * size + j];
            }
        }
        return true;
    }

    /// <summary>Replaces the right-hand side with the solution.</summary>
    public void Solve(Span<double> x)
    {
        double[] m = Matrix;
        for (int i = 0; i < size; i++)
            (x[i], x[pivots[i]]) = (x[pivots[i]], x[i]);
        for (int i = 1; i < size; i++)
            for (int j = size < SmallestSparse ? 0 : extents[i].First; j < i; j++)
                x[i] -= m[i * size + j] * x[j];
        for (int i = size - 1; i >= 0; i--)
        {
            for (int j = i + 1, last = size < SmallestSparse ? size - 1 : extents[i].Last; j <= last; j++)
                x[i] -= m[i * size + j] * x[j];
            x[i] /= m[i * size + i];
        }
    }

    // Notes where a finished row is not zero, and returns how many such columns lie to the right of the diagonal.
    private int FindFilled(int row)
    {
        ReadOnlySpan<double> entries = Matrix.AsSpan(row * size, size);
        int count = 0,
            first = 0;
        while (entries[first] == 0)
            first++;
        for (int j = row + 1; j < size; j++)
            if (entries[j] != 0)
                filled[count++] = j;
        extents[row] = (first, count == 0 ? row : filled[count - 1]);
        return count;
    }
}
