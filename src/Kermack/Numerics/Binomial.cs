using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>
/// Exact binomial draws in every lane: inversion for small means, and otherwise the transformed rejection of
/// Hörmann (1993), "The generation of binomial random variates". A draw with a certain outcome uses no randomness.
/// </summary>
internal static class Binomial<V> where V : unmanaged, ILanes<V>
{
    private const double Ln2 = 0.6931471805599453;

    /// <summary>How many of n succeed, each with probability p.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static V Draw(ref Streams<V> random, V n, V p)
    {
        V mirrored = p > V.Of(0.5), rare = V.Select(mirrored, V.Of(1) - p, p), count = V.Of(0);
        if (V.Set(n * rare > V.Of(0)) != 0)
            count = DrawRare(ref random, n, rare / (V.Of(1) - rare), -LaneMath<V>.Log1P(-rare));
        return V.Select(mirrored, n - count, count);
    }

    /// <summary>How many of n leave, each with probability 1 - exp(-hazard).</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static V DrawByHazard(ref Streams<V> random, V n, V hazard)
    {
        if (V.Set(n * hazard > V.Of(0)) == 0) return V.Of(0);
        V mirrored = hazard > V.Of(Ln2);
        if (V.Set(mirrored) != 0) return DrawMirrored(ref random, n, hazard, mirrored);
        return DrawRare(ref random, n, LaneMath<V>.ExpM1OfModerate(hazard), hazard);
    }

    // Where most leave, count those who stay.
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static V DrawMirrored(ref Streams<V> random, V n, V hazard, V mirrored)
    {
        hazard = V.Select(mirrored, -LaneMath<V>.Log1P(-LaneMath<V>.Exp(-hazard)), hazard);
        V count = DrawRare(ref random, n, LaneMath<V>.ExpM1OfModerate(hazard), hazard);
        return V.Select(mirrored, n - count, count);
    }

    // The probability is at most a half, and comes in the two forms that inversion needs: p / q and -log(q).
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static V DrawRare(ref Streams<V> random, V n, V odds, V hazard)
    {
        V exposure = n * hazard, count = V.Of(0);
        V small = (exposure > V.Of(0)) & (exposure < V.Of(Inversion.LargestMean));
        if (V.Set(small) != 0)
        {
            V uniform = random.Uniform(small) & small, massAtZero = LaneMath<V>.ExpOfModerate(-exposure & small);
            count = LaneMath<V>.Lesser(Inversion.Walk(uniform, massAtZero, V.Fma(odds, n, odds) & small, -odds), n);
        }
        V large = exposure >= V.Of(Inversion.LargestMean);
        return V.Set(large) == 0 ? count : Reject(ref random, V.Select(large, n, V.Of(200)), V.Select(large, odds, V.Of(1)), large, count);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static V Reject(ref Streams<V> random, V n, V odds, V pending, V count)
    {
        V one = V.Of(1), half = V.Of(0.5), q = one / (one + odds), p = odds * q, variance = n * p * q, sd = V.Sqrt(variance);
        V b = V.Fma(sd, V.Of(2.53), V.Of(1.15)), a = V.Fma(p, V.Of(0.01), V.Fma(b, V.Of(0.0248), V.Of(-0.0873)));
        V centre = V.Fma(n, p, half), mode = V.Floor(V.Fma(n, p, p)), precision = one / variance;
        V height = (V.Of(2.83) + V.Of(5.1) / b) * sd;
        do
        {
            V u = random.Uniform(pending) - half, v = random.Uniform(pending), edge = half - V.Abs(u), edge2 = edge * edge;
            V k = V.Floor(V.Fma((a + a) / edge + b, u, centre));
            V level = LaneMath<V>.LogOfPositive(v * height * edge2 / V.Fma(b, edge2, a));

            // Kachitvichyanukul and Schmeiser's bounds on log(P(k) / P(mode)) settle nearly every draw.
            V distance = V.Abs(k - mode), scaled = distance * precision, excess = V.Fma(scaled * half, distance, level);
            V doubt = scaled * V.Fma(V.Fma(V.Fma(distance, V.Of(1.0 / 3), V.Of(0.625)), distance, V.Of(1.0 / 6)), precision, half);
            V bounded = distance < V.Fma(variance, half, -one), candidate = pending & (k >= V.Of(0)) & (k <= n);
            V accepted = candidate & bounded & (excess < -doubt), unsure = candidate & ~(bounded & (V.Abs(excess) > doubt));
            if (V.Set(unsure) != 0) accepted |= unsure & (level <= LogRatioToMode(n, odds, mode, V.Select(unsure, k, mode)));
            count = V.Select(accepted, k, count);
            pending &= ~accepted;
        }
        while (V.Set(pending) != 0);
        return count;
    }

    /// <summary>log(P(k) / P(mode)) by Stirling's series, arranged so that nothing large cancels.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    internal static V LogRatioToMode(V n, V odds, V mode, V k)
    {
        V one = V.Of(1), half = V.Of(0.5), restAtMode = n - mode + one, rest = n - k + one, step = k - mode;
        return (mode + half) * LaneMath<V>.Log1P(-step / (k + one))
            + (restAtMode - half) * LaneMath<V>.Log1P(step / rest)
            + step * LaneMath<V>.LogOfPositive(odds * rest / (k + one))
            + (Stirling.Remainder(mode + one) + Stirling.Remainder(restAtMode) - Stirling.Remainder(k + one) - Stirling.Remainder(rest));
    }
}
