namespace Kermack.Numerics;

/// <summary>The triangular root L of a small symmetric matrix that is positive definite: the matrix is L Lᵀ.</summary>
internal sealed class Cholesky
{
    private readonly double[] lower;

    private Cholesky(double[] lower, int size) => (this.lower, Size) = (lower, size);

    public int Size { get; }

    /// <summary>Null if the matrix, given by rows, is not positive definite.</summary>
    public static Cholesky? Of(double[] matrix)
    {
        int size = (int)Math.Sqrt(matrix.Length);
        double[] lower = new double[matrix.Length];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double sum = matrix[i * size + j];
                for (int k = 0; k < j; k++)
                    sum -= lower[i * size + k] * lower[j * size + k];
                if (i == j && !(sum > 0 && double.IsFinite(sum)))
                    return null;
                lower[i * size + j] = i == j ? Math.Sqrt(sum) : sum / lower[j * size + j];
            }
        }
        return new Cholesky(lower, size);
    }

    /// <summary>A centre plus a multiple of L times a vector.</summary>
    public double[] Spread(double[] centre, double scale, ReadOnlySpan<double> z)
    {
        double[] x = [.. centre];
        for (int i = 0; i < Size; i++)
            for (int j = 0; j <= i; j++)
                x[i] += scale * lower[i * Size + j] * z[j];
        return x;
    }

    /// <summary>L⁻¹ times the way from a centre to a point.</summary>
    public double[] Whiten(double[] point, double[]? centre = null)
    {
        double[] z = new double[Size];
        for (int i = 0; i < Size; i++)
        {
            z[i] = point[i] - (centre?[i] ?? 0);
            for (int j = 0; j < i; j++)
                z[i] -= lower[i * Size + j] * z[j];
            z[i] /= lower[i * Size + i];
        }
        return z;
    }

    public double[] Solve(double[] right)
    {
        double[] x = Whiten(right);
        for (int i = Size - 1; i >= 0; i--)
        {
            for (int j = i + 1; j < Size; j++)
                x[i] -= lower[j * Size + i] * x[j];
            x[i] /= lower[i * Size + i];
        }
        return x;
    }

    /// <summary>The inverse of the matrix, by rows.</summary>
    public double[] Inverse() =>
        [.. Enumerable.Range(0, Size).SelectMany(i => Solve([.. Enumerable.Range(0, Size).Select(j => i == j ? 1.0 : 0)]))];
}
