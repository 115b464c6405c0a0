using System.Runtime.CompilerServices;

namespace Kermack.Inference;

/// <summary>How well chains have mixed, by the rank-normalised R-hat and bulk effective sample size of Vehtari and colleagues (2021).</summary>
internal static class ChainDiagnostics
{
    /// <summary>The chains must be equally long. Both figures are NaN if all draws are equal.</summary>
    public static (double Rhat, double Ess) Of(IReadOnlyList<double[]> chains)
    {
        int length = chains[0].Length / 2;
        double[] draws = [.. chains.SelectMany(chain => chain[..length].Concat(chain[^length..]))],
            bulk = Normalised(draws, out double median);
        (double rhat, double within, double pooled) = Variances(bulk, length);
        double folded = Variances(Normalised(Array.ConvertAll(draws, draw => Math.Abs(draw - median)), out _), length).Rhat;
        return (double.IsNaN(folded) ? rhat : Math.Max(rhat, folded), draws.Length / Delay(bulk, length, within, pooled));
    }

    // Each draw's rank, with ties sharing one, as a quantile of the normal distribution.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Normalised(double[] draws, out double median)
    {
        double[] sorted = [.. draws],
            scores = new double[draws.Length];
        int[] order = [.. Enumerable.Range(0, draws.Length)];
        Array.Sort(sorted, order);
        median = (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
        for (int first = 0, end = 0; first < sorted.Length; first = end)
        {
            for (end = first + 1; end < sorted.Length && sorted[end] == sorted[first];)
                end++;
            double score = MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, ((first + end + 1) / 2.0 - 0.375) / (sorted.Length + 0.25));
            foreach (int at in order.AsSpan(first..end))
                scores[at] = score;
        }
        return scores;
    }

    // It leaves each half-chain centred on its own mean.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Rhat, double Within, double Pooled) Variances(double[] draws, int length)
    {
        double[] means = new double[draws.Length / length];
        for (int i = 0; i < draws.Length; i++)
            means[i / length] += draws[i] / length;
        double within = 0,
            grand = means.Average();
        for (int i = 0; i < draws.Length; i++)
            within += (draws[i] -= means[i / length]) * draws[i] / ((length - 1.0) * means.Length);
        double pooled = within * (length - 1) / length + means.Sum(mean => (mean - grand) * (mean - grand)) / (means.Length - 1);
        return (Math.Sqrt(pooled / within), within, pooled);
    }

    // The draws that are worth one independent draw: autocorrelations are added in pairs while those are positive and falling (Geyer).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Delay(double[] centred, int length, double within, double pooled)
    {
        double Correlation(int lag)
        {
            double sum = 0;
            for (int first = 0; first < centred.Length; first += length)
                sum += Numerics.Arnoldi.Dot(centred.AsSpan(first, length - lag), centred.AsSpan(first + lag, length - lag));
            return lag == 0 ? 1 : 1 - (within - sum / centred.Length) / pooled;
        }
        (double delay, double pair) = (-1, double.PositiveInfinity);
        for (int lag = 0; lag + 1 < length && (pair = Math.Min(pair, Correlation(lag) + Correlation(lag + 1))) > 0; lag += 2)
            delay += 2 * pair;
        return pooled > 0 ? Math.Max(delay, 1 / Math.Log10(centred.Length)) : double.NaN;
    }
}
