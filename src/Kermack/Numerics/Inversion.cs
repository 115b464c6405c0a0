using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>Draws a count with a small mean by walking up its probabilities until they cover a uniform number.</summary>
internal static class Inversion
{
    /// <summary>Above this mean, rejection is quicker. Walking costs so little a step that it pays far up.</summary>
    public const double LargestMean = 48;

    // Over twenty standard deviations above the largest mean.
    private const int LongestWalk = 256;

    /// <summary>1/1, 1/2 and so on. Fetching them can be a call, which would spill every vector in hand, so callers do it first.</summary>
    public static readonly double[] Reciprocals = [.. Enumerable.Range(1, LongestWalk).Select(k => 1.0 / k)];

    /// <summary>For a law with P(k) = P(k - 1) * (a / k + b). A lane whose uniform number and mass are 0 gives 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V Walk<V>(ReadOnlySpan<double> reciprocals, V uniform, V mass, V a, V b)
        where V : unmanaged, ILanes<V>
    {
        // The count is how often the cover falls short. Its sign bit is added to the low bits of 2^52, with no comparison.
        const double TwoTo52 = 4503599627370496.0;
        V count = V.Of(TwoTo52),
            cover = mass - uniform;
        for (; reciprocals.Length >= 4; reciprocals = reciprocals[4..])
        {
            // Four steps to a branch, since the branch is what cannot be predicted.
            V r1 = V.Fma(a, V.Of(reciprocals[0]), b),
                r2 = r1 * V.Fma(a, V.Of(reciprocals[1]), b);
            V r3 = V.Fma(a, V.Of(reciprocals[2]), b),
                r4 = r3 * V.Fma(a, V.Of(reciprocals[3]), b),
                half = mass * r2;
            V upTo1 = V.Fma(mass, r1, cover),
                upTo2 = upTo1 + half,
                upTo3 = V.Fma(half, r3, upTo2);
            count = V.AddBits(V.AddBits(count, V.AddBits(cover >>> 63, upTo1 >>> 63)), V.AddBits(upTo2 >>> 63, upTo3 >>> 63));
            mass = half * r4;
            cover = upTo3 + mass;
            if (V.Set(cover) == 0)
                break;
        }
        return count - V.Of(TwoTo52);
    }
}
