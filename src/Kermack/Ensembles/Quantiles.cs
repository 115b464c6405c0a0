namespace Kermack.Ensembles;

/// <summary>Quantiles of values that are in order.</summary>
internal static class Quantiles
{
    /// <summary>It interpolates between neighbouring ranks, as R and NumPy do by default.</summary>
    public static double At(ReadOnlySpan<double> sorted, double level)
    {
        double rank = Math.Round(level * (sorted.Length - 1), 9),
            low = sorted[(int)rank];
        return rank == (int)rank ? low : Numerics.Rounding.Tidy(low + Math.Round(rank - (int)rank, 9) * (sorted[(int)rank + 1] - low));
    }
}
