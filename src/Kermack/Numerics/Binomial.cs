using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>
/// Exact binomial draws in every lane: inversion for small means, and otherwise the transformed rejection of
/// Hörmann (1993), "The generation of binomial random variates". A draw with a certain outcome uses no randomness.
/// </summary>
[SkipLocalsInit]
internal static class Binomial<V>
    where V : unmanaged, ILanes<V>
{
    private const double Ln2 = 0.6931471805599453;

    /// <summary>How many of n succeed, each with probability p.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static V Draw(ref Streams<V> random, in V n, in V p)
    {
        V mirrored = p > V.Of(0.5),
            rare = V.Select(mirrored, V.Of(1) - p, p),
            count = V.Of(0);
        if (V.Set(n * rare > V.Of(0)) != 0)
            DrawRare(ref random, n, -LaneMath<V>.Log1P(-rare), out count);
        return V.Select(mirrored, n - count, count);
    }

    /// <summary>How many of n leave, each with probability 1 - exp(-hazard).</summary>
    [MethodImpl(AggressiveInlining)]
    public static void DrawByHazard(ref Streams<V> random, in V n, in V hazard, out V count)
    {
        if (V.Set(hazard > V.Of(Ln2)) == 0)
            DrawRare(ref random, n, hazard, out count);
        else
            DrawMirrored(ref random, n, hazard, out count);
    }

    // Where most leave, count those who stay.
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static void DrawMirrored(ref Streams<V> random, in V n, in V hazard, out V count)
    {
        V mirrored = hazard > V.Of(Ln2);
        DrawRare(ref random, n, V.Select(mirrored, -LaneMath<V>.Log1P(-LaneMath<V>.Exp(-hazard)), hazard), out count);
        count = V.Select(mirrored, n - count, count);
    }

    // The probability is at most a half, and comes as the hazard -log(q).
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static void DrawRare(ref Streams<V> random, in V n, in V hazard, out V count)
    {
        ReadOnlySpan<double> reciprocals = Inversion.Reciprocals;
        V exposure = n * hazard,
            large = exposure >= V.Of(Inversion.LargestMean),
            small = (exposure > V.Of(0)) & ~large;
        (uint walking, uint rejecting) = (V.Set(small), V.Set(large));
        if (walking != 0)
        {
            V odds = LaneMath<V>.ExpM1OfModerate(hazard),
                mass = LaneMath<V>.ExpOfModerate(-exposure) & small;
            count = V.Lesser(
                Inversion.Walk(reciprocals, random.Uniform(small) & small, mass, V.Fma(odds, n, odds) & small, -odds & small),
                n
            );
        }
        else
        {
            count = V.Of(0);
        }
        if (rejecting != 0)
            DrawLarge(ref random, n, hazard, ref count);
    }

    // It finds the odds again, since keeping them through the walk costs more.
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static void DrawLarge(ref Streams<V> random, in V n, in V hazard, ref V count)
    {
        V large = n * hazard >= V.Of(Inversion.LargestMean);
        Reject(ref random, V.Select(large, n, V.Of(200)), V.Select(large, LaneMath<V>.ExpM1OfModerate(hazard), V.Of(1)), large, ref count);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static void Reject(ref Streams<V> random, in V n, in V odds, in V lanes, ref V count)
    {
        Fit(n, odds, out Hat hat, out BinomialSeries<V> series);
        V half = V.Of(0.5),
            pending = lanes;
        do
        {
            Streams<V> ahead = random;
            V u = ahead.Uniform() - half,
                v = ahead.Uniform(),
                edge = half - V.Abs(u),
                edge2 = edge * edge;
            random.Follow(ahead, pending);
            V k = V.Floor(V.Fma((hat.A + hat.A) / edge + hat.B, u, hat.Centre)),
                level = v * hat.Height * edge2 / V.Fma(hat.B, edge2, hat.A);

            // A rough logarithm and a short series settle all but a few draws in a thousand.
            V rough = LaneMath<V>.RoughLog(level);
            series.Bound(k - hat.Mode, out V below, out V above);
            V accepted = pending & (rough < below),
                unsure = pending & ~accepted & (rough <= above);
            if (V.Set(unsure) != 0)
                accepted |= Settle(n, odds, hat.Mode, k, level, unsure);
            count = V.Select(accepted, k, count);
            pending &= ~accepted;
        } while (V.Set(pending) != 0);
    }

    // Apart from the loop because the JIT stops inlining in a method with too many vectors.
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static void Fit(in V n, in V odds, out Hat hat, out BinomialSeries<V> series)
    {
        V q = V.Of(1) / (V.Of(1) + odds),
            p = odds * q,
            sd = V.Sqrt(n * odds) * q,
            b = V.Fma(sd, V.Of(2.53), V.Of(1.15)),
            mode = V.Floor(V.Fma(n, p, p));
        (hat.A, hat.B) = (V.Fma(p, V.Of(0.01), V.Fma(b, V.Of(0.0248), V.Of(-0.0873))), b);
        (hat.Centre, hat.Mode, hat.Height) = (V.Fma(n, p, V.Of(0.5)), mode, (V.Of(2.83) + V.Of(5.1) / b) * sd);
        series = new BinomialSeries<V>(n, odds, mode);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static V Settle(V n, V odds, V mode, V k, V level, V unsure)
    {
        unsure &= (k >= V.Of(0)) & (k <= n);
        return unsure & (LaneMath<V>.LogOfPositive(level) <= LogRatioToMode(n, odds, mode, V.Select(unsure, k, mode)));
    }

    /// <summary>log(P(k) / P(mode)) by Stirling's series, arranged so that nothing large cancels.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    internal static V LogRatioToMode(V n, V odds, V mode, V k)
    {
        V one = V.Of(1),
            half = V.Of(0.5),
            restAtMode = n - mode + one,
            rest = n - k + one,
            step = k - mode;
        return (mode + half) * LaneMath<V>.Log1P(-step / (k + one))
            + (restAtMode - half) * LaneMath<V>.Log1P(step / rest)
            + step * LaneMath<V>.LogOfPositive(odds * rest / (k + one))
            + (Stirling.Remainder(mode + one) + Stirling.Remainder(restAtMode) - Stirling.Remainder(k + one) - Stirling.Remainder(rest));
    }

    // The curve that covers the probabilities, from which candidates are drawn.
    private struct Hat
    {
        public V A,
            B,
            Centre,
            Mode,
            Height;
    }
}
