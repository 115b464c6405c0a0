using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>
/// Bounds on log(P(mode + d) / P(mode)) for a binomial law with p at most a half and a mode of 30 or more.
/// With A = mode + 1/2 and B = n - mode + 1/2, that is the midpoint sum of log(odds (B - x) / (A + x)) from 0 to d,
/// and these are the first four terms of its integral with the most that the rest and a rough logarithm can add.
/// </summary>
internal readonly struct BinomialSeries<V>
    where V : unmanaged, ILanes<V>
{
    private readonly V first,
        second,
        third,
        fourth,
        inverse,
        reach;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BinomialSeries(V n, V odds, V mode)
    {
        V a = mode + V.Of(0.5),
            b = n - mode + V.Of(0.5),
            overBoth = V.Of(1) / (a * b),
            overB = a * overBoth;
        (inverse, reach) = (b * overBoth, V.Of(0.8) * a);
        V tilt = V.Fma(odds, b, -a) * inverse,
            overA2 = inverse * inverse,
            overB2 = overB * overB;
        first = V.Fma(tilt * V.Of(-0.5), tilt, tilt);
        second = (inverse + overB) * V.Of(-0.5);
        third = (overA2 - overB2) * V.Of(1.0 / 6);
        fourth = V.Fma(overA2, inverse, overB2 * overB) * V.Of(-1.0 / 12);
    }

    /// <summary>Beyond the series' reach there is no lower bound, and the upper one at its edge still holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Bound(V step, out V below, out V above)
    {
        V within = V.Abs(step) < reach,
            d = V.Select(within, step, reach | (step & V.Of(-0.0))),
            d2 = d * d,
            size = V.Abs(d);
        V sum = V.Fma(V.Fma(fourth, d2, V.Fma(third, d, second)), d2, first * d);
        V overA2 = inverse * inverse,
            z2 = d2 * overA2,
            rest = size * z2 * z2,
            slack = V.Fma(size, overA2 * V.Of(0.35), V.Of(LaneMath<V>.RoughLogError));
        above = V.Fma(rest, V.Of(0.07), sum + slack);
        below = V.Select(within, V.Fma(rest, V.Of(-0.22), sum - slack), V.Of(double.NegativeInfinity));
    }
}
