using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>
/// Exact Poisson draws in every lane: inversion for small means, and otherwise Hörmann (1993),
/// "The transformed rejection method for generating Poisson random variables".
/// </summary>
internal static class Poisson<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>The mean must be finite. A mean of zero uses no randomness.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static V Draw(ref Streams<V> random, V mean)
    {
        V count = V.Of(0),
            small = (mean > V.Of(0)) & (mean < V.Of(Inversion.LargestMean));
        if (V.Set(small) != 0)
            count = Inversion.Walk(
                Inversion.Reciprocals,
                random.Uniform(small) & small,
                LaneMath<V>.ExpOfModerate(-mean) & small,
                mean & small,
                V.Of(0)
            );
        V large = mean >= V.Of(Inversion.LargestMean);
        return V.Set(large) == 0 ? count : Reject(ref random, V.Select(large, mean, V.Of(100)), large, count);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static V Reject(ref Streams<V> random, V mean, V pending, V count)
    {
        V one = V.Of(1),
            half = V.Of(0.5);
        V b = V.Fma(V.Sqrt(mean), V.Of(2.53), V.Of(0.931)),
            a = V.Fma(b, V.Of(0.02483), V.Of(-0.059));
        V height = V.Of(1.1239) + V.Of(1.1328) / (b - V.Of(3.4));
        do
        {
            V u = random.Uniform(pending) - half,
                v = random.Uniform(pending),
                edge = half - V.Abs(u),
                edge2 = edge * edge;
            V k = V.Floor(V.Fma((a + a) / edge + b, u, mean + V.Of(0.43)));
            V candidate = pending & (k >= V.Of(0)),
                z = V.Select(candidate, k + one, mean),
                gap = mean - z;

            // Both sides are log P(k) plus log(2πz) / 2, which leaves no large terms to cancel.
            V level = LaneMath<V>.LogOfPositive(v * height * edge2 / V.Fma(b, edge2, a) * V.Sqrt(z * V.Of(Math.Tau)));
            V accepted = candidate & (level <= k * LaneMath<V>.Log1P(gap / z) - gap - Stirling.Remainder(z));
            count = V.Select(accepted, k, count);
            pending &= ~accepted;
        } while (V.Set(pending) != 0);
        return count;
    }
}
