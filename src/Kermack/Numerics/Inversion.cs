using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>Draws a count with a small mean by walking up its probabilities until they cover a uniform number.</summary>
internal static class Inversion
{
    /// <summary>Above this mean, rejection is quicker. Walking costs so little a step that it pays far up.</summary>
    public const double LargestMean = 48;

    // Over twenty standard deviations above the largest mean.
    private const int LongestWalk = 256;
    private static readonly double[] Reciprocals = [.. Enumerable.Range(1, LongestWalk).Select(k => 1.0 / k)];

    /// <summary>For a law with P(k) = P(k - 1) * (a / k + b). A lane whose uniform number is 0 gives 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V Walk<V>(V uniform, V massAtZero, V a, V b) where V : unmanaged, ILanes<V>
    {
        double[] reciprocals = Reciprocals;
        V count = V.Of(0), one = V.Of(1), mass = massAtZero, covered = mass;
        for (int k = 0; k < reciprocals.Length - 3; k += 4)
        {
            // Four steps to a branch, since the branch is what cannot be predicted.
            V r1 = V.Fma(a, V.Of(reciprocals[k]), b), r2 = r1 * V.Fma(a, V.Of(reciprocals[k + 1]), b);
            V r3 = r2 * V.Fma(a, V.Of(reciprocals[k + 2]), b), r4 = r3 * V.Fma(a, V.Of(reciprocals[k + 3]), b);
            V upTo1 = V.Fma(mass, r1, covered), upTo2 = V.Fma(mass, r1 + r2, covered), upTo3 = V.Fma(mass, r1 + r2 + r3, covered);
            count = V.Select(uniform > covered, count + one, count);
            count = V.Select(uniform > upTo1, count + one, count);
            count = V.Select(uniform > upTo2, count + one, count);
            count = V.Select(uniform > upTo3, count + one, count);
            covered = V.Fma(mass, r1 + r2 + r3 + r4, covered);
            mass *= r4;
            if (V.Set(uniform > covered) == 0) break;
        }
        return count;
    }
}
