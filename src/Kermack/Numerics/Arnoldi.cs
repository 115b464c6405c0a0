using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Kermack.Numerics;

/// <summary>The dominant eigenvalue of a large matrix with no negative entry off its diagonal, by Arnoldi's method with restarts.</summary>
internal static class Arnoldi
{
    private const int Width = 40,
        MostRestarts = 300;

    /// <summary>The root and its vector, or null if they do not settle.</summary>
    public static (double Root, double[] Vector)? Dominant(int size, Func<double[], double[]> times)
    {
        double[] vector = [.. Enumerable.Repeat(1.0, size)];
        for (int restart = 0; restart < MostRestarts; restart++)
        {
            Normalise(vector);
            List<double[]> basis = [vector];
            double[,] projected = new double[Width + 1, Width];
            double beyond = 0,
                scale = 0;
            while (true)
            {
                double[] next = times(basis[^1]);
                int column = basis.Count - 1;
                scale = Math.Max(scale, Math.Sqrt(Dot(next, next)));

                // Twice, since one pass leaves too much when the subspace is nearly invariant.
                for (int pass = 0; pass < 2; pass++)
                {
                    for (int i = 0; i < basis.Count; i++)
                    {
                        double part = Dot(next, basis[i]);
                        projected[i, column] += part;
                        Add(next, -part, basis[i]);
                    }
                }
                projected[column + 1, column] = beyond = Normalise(next);
                if (basis.Count == Width || !(beyond > 1e-13 * scale))
                    break;
                basis.Add(next);
            }
            if (!double.IsFinite(beyond))
                return null;

            Evd<double> small = DenseMatrix.Create(basis.Count, basis.Count, (i, j) => projected[i, j]).Evd(Symmetricity.Asymmetric);
            int best = Enumerable.Range(0, basis.Count).MaxBy(i => small.EigenValues[i].Real);
            Vector<double> weights = small.EigenVectors.Column(best).Normalize(2);
            vector = new double[size];
            for (int i = 0; i < basis.Count; i++)
                Add(vector, weights[i], basis[i]);
            if (small.EigenValues[best].Imaginary == 0 && beyond * Math.Abs(weights[^1]) <= 1e-10 * scale)
                return (small.EigenValues[best].Real, vector);
        }
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(double[] to, double factor, double[] vector)
    {
        for (int i = 0; i < to.Length; i++)
            to[i] += factor * vector[i];
    }

    private static double Normalise(double[] vector)
    {
        double length = Math.Sqrt(Dot(vector, vector));
        for (int i = 0; i < vector.Length && length > 0; i++)
            vector[i] /= length;
        return length;
    }
}
