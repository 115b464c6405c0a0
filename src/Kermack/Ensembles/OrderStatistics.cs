using System.Runtime.CompilerServices;

namespace Kermack.Ensembles;

/// <summary>Finds the values at a few ranks without sorting them all.</summary>
internal static class OrderStatistics
{
    private const int Bins = 1024;

    /// <summary>The values must be finite, with these moments. Ranks count from 0 and do not fall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void At(
        ReadOnlySpan<double> values,
        in Moments moments,
        ReadOnlySpan<long> ranks,
        Span<double> found,
        Span<double> scratch
    )
    {
        // Deal the values into equal bins, and sort only the bins that hold a wanted rank.
        double least = moments.Least,
            scale = (Bins - 1) / (moments.Greatest - least);
        if (!double.IsFinite(scale))
            scale = 0;
        Span<int> ends = stackalloc int[Bins + 1];
        foreach (double value in values)
            ends[1 + (int)((value - least) * scale)]++;
        for (int bin = 1; bin <= Bins; bin++)
            ends[bin] += ends[bin - 1];
        foreach (double value in values)
            scratch[ends[(int)((value - least) * scale)]++] = value;
        for (int i = 0, bin = 0, sorted = -1; i < ranks.Length; i++)
        {
            while (ends[bin] <= ranks[i])
                bin++;
            Span<double> within = scratch[(bin == 0 ? 0 : ends[bin - 1])..ends[bin]];
            if (bin != sorted && !AllEqual(within))
                within.Sort();
            (sorted, found[i]) = (bin, scratch[(int)ranks[i]]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AllEqual(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
            if (value != values[0])
                return false;
        return true;
    }
}
