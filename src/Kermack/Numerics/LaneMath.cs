using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>
/// One exp and one log for every width, good to about one unit in the last place.
/// The runtime's own differ between scalars and vectors, which would tie results to the machine.
/// </summary>
internal static class LaneMath<V>
    where V : unmanaged, ILanes<V>
{
    public const double RoughLogError = 5e-5;

    private const double Ln2High = 0.6931471803691238,
        Ln2Low = 1.9082149292705877e-10,
        Log2E = 1.4426950408889634;
    private const double TwoTo52 = 4503599627370496.0;

    // Adding this rounds to a whole number, and leaves that number's biased exponent in the low bits.
    private const double Rounder = 1.5 * TwoTo52 + 1023;

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static V Exp(V x)
    {
        x = V.Max(V.Min(x, V.Of(710)), V.Of(-746));
        V rounded = V.Fma(x, V.Of(Log2E), V.Of(Rounder)),
            power = rounded - V.Of(Rounder);
        // Two half scalings reach the subnormal numbers and infinity, which one exponent field cannot.
        V half = V.Floor(power * V.Of(0.5));
        return (ExpM1OfRemainder(x, power) + V.Of(1)) * ((half + V.Of(Rounder)) << 52) * ((rounded - half) << 52);
    }

    /// <summary>exp(x) for x within 700 of zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V ExpOfModerate(V x)
    {
        V rounded = V.Fma(x, V.Of(Log2E), V.Of(Rounder)),
            scale = rounded << 52;
        return V.Fma(ExpM1OfRemainder(x, rounded - V.Of(Rounder)), scale, scale);
    }

    /// <summary>exp(x) - 1 for x within 700 of zero, with full precision near zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V ExpM1OfModerate(V x)
    {
        V rounded = V.Fma(x, V.Of(Log2E), V.Of(Rounder)),
            scale = rounded << 52;
        return V.Fma(ExpM1OfRemainder(x, rounded - V.Of(Rounder)), scale, scale - V.Of(1));
    }

    // Taylor's series, grouped in pairs so that the terms are computed side by side.
    [MethodImpl(AggressiveInlining)]
    private static V ExpM1OfRemainder(V x, V power)
    {
        V r = V.Fma(power, V.Of(-Ln2Low), V.Fma(power, V.Of(-Ln2High), x)),
            r2 = r * r,
            r4 = r2 * r2;
        V low = V.Fma(V.Fma(r, V.Of(1.0 / 120), V.Of(1.0 / 24)), r2, V.Fma(r, V.Of(1.0 / 6), V.Of(0.5)));
        V middle = V.Fma(V.Fma(r, V.Of(1.0 / 362880), V.Of(1.0 / 40320)), r2, V.Fma(r, V.Of(1.0 / 5040), V.Of(1.0 / 720)));
        V high = V.Fma(V.Fma(r, V.Of(1.0 / 6227020800), V.Of(1.0 / 479001600)), r2, V.Fma(r, V.Of(1.0 / 39916800), V.Of(1.0 / 3628800)));
        return V.Fma(V.Fma(V.Fma(high, r4, middle), r4, low), r2, r);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static V Log(V x)
    {
        V subnormal = x < V.Of(2.2250738585072014e-308);
        V log = LogOfPositive(V.Select(subnormal, x * V.Of(TwoTo52), x)) - (subnormal & V.Of(52 * (Ln2High + Ln2Low)));
        log = V.Select(x < V.Of(double.PositiveInfinity), log, x);
        return V.Select(x <= V.Of(0), V.Select(x < V.Of(0), V.Of(double.NaN), V.Of(double.NegativeInfinity)), log);
    }

    /// <summary>log(x) for positive, finite, normal x.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V LogOfPositive(V x)
    {
        // The series of 2 atanh(s).
        (V power, V factor) = Split(x);
        V f = factor - V.Of(1);
        V s = f / (factor + V.Of(1)),
            z = s * s,
            z2 = z * z,
            z4 = z2 * z2;
        V low = V.Fma(V.Fma(z, V.Of(2.0 / 9), V.Of(2.0 / 7)), z2, V.Fma(z, V.Of(2.0 / 5), V.Of(2.0 / 3)));
        V middle = V.Fma(V.Fma(z, V.Of(2.0 / 17), V.Of(2.0 / 15)), z2, V.Fma(z, V.Of(2.0 / 13), V.Of(2.0 / 11)));
        V series = V.Fma(V.Fma(V.Fma(z, V.Of(2.0 / 21), V.Of(2.0 / 19)), z4, middle), z4, low);
        return V.Fma(power, V.Of(Ln2High), V.Fma(s, V.Fma(series, z, -f), V.Fma(power, V.Of(Ln2Low), f)));
    }

    /// <summary>log(x) to within <see cref="RoughLogError"/> for positive, finite, normal x, with no division: a least-squares polynomial.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V RoughLog(V x)
    {
        (V power, V factor) = Split(x);
        V f = factor - V.Of(1),
            f2 = f * f;
        V high = V.Fma(V.Fma(f, V.Of(0.182259), V.Of(-0.27383)), f2, V.Fma(f, V.Of(0.335733), V.Of(-0.499195)));
        return V.Fma(high, f2, V.Fma(power, V.Of(Ln2High), f));
    }

    // x as 2^power times a factor between the roots of 1/2 and 2.
    [MethodImpl(AggressiveInlining)]
    private static (V Power, V Factor) Split(V x)
    {
        const ulong RootHalf = 0x3FE6A09E667F3BCD,
            One = 0x3FF0000000000000,
            Fraction = 0x000FFFFFFFFFFFFF;
        V shifted = V.AddBits(x, V.OfBits(One - RootHalf));
        return (((shifted >>> 52) | V.Of(TwoTo52)) - V.Of(TwoTo52 + 1023), V.AddBits(shifted & V.OfBits(Fraction), V.OfBits(RootHalf)));
    }

    /// <summary>log(1 + x) for finite x above -1, with full precision near zero.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static V Log1P(V x)
    {
        V sum = x + V.Of(1);
        return LogOfPositive(sum) + (x - (sum - V.Of(1))) / sum;
    }

    // These are rare in models, so each lane calls the runtime's function.
    public static unsafe V Sin(V x) => EachLane(x, &Math.Sin);

    public static unsafe V Cos(V x) => EachLane(x, &Math.Cos);

    public static unsafe V Tan(V x) => EachLane(x, &Math.Tan);

    public static unsafe V Round(V x) => EachLane(x, &Rounding.Nearest);

    [MethodImpl(NoInlining)]
    public static unsafe V Power(V x, V y)
    {
        for (int lane = 0; lane < V.Count; lane++)
            ((double*)&x)[lane] = Math.Pow(((double*)&x)[lane], ((double*)&y)[lane]);
        return x;
    }

    [MethodImpl(NoInlining)]
    private static unsafe V EachLane(V x, delegate*<double, double> function)
    {
        for (int lane = 0; lane < V.Count; lane++)
            ((double*)&x)[lane] = function(((double*)&x)[lane]);
        return x;
    }
}
