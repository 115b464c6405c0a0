using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Kermack.Ensembles;

/// <summary>The count, sum, sum of squared deviations and extremes of some values. One NaN among them makes the sum NaN.</summary>
internal readonly record struct Moments(long Count, double Sum, double Squares, double Least, double Greatest)
{
    public double Mean => Least == Greatest && !double.IsNaN(Sum) ? Least : Sum / Count;

    /// <summary>The sample standard deviation, which one value does not have.</summary>
    public double Sd =>
        Count < 2 || double.IsNaN(Sum) ? double.NaN
        : Least == Greatest ? 0
        : Math.Sqrt(Squares / (Count - 1));

    /// <summary>Always sums in four interleaved parts, so the rounding is the same on every machine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Moments Of(ReadOnlySpan<double> values)
    {
        ReadOnlySpan<Vector256<double>> fours = MemoryMarshal.Cast<double, Vector256<double>>(values);
        ReadOnlySpan<double> rest = values[(4 * fours.Length)..];
        Vector256<double> sums = default,
            squares = default,
            lows = Vector256.Create(values[0]),
            highs = lows;
        foreach (Vector256<double> four in fours)
            (sums, lows, highs) = (sums + four, Vector256.MinNative(lows, four), Vector256.MaxNative(highs, four));
        double sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        double least = Math.Min(Math.Min(lows[0], lows[1]), Math.Min(lows[2], lows[3])),
            greatest = Math.Max(Math.Max(highs[0], highs[1]), Math.Max(highs[2], highs[3]));
        foreach (double value in rest)
            (sum, least, greatest) = (sum + value, Math.Min(least, value), Math.Max(greatest, value));

        double mean = sum / values.Length;
        foreach (Vector256<double> four in fours)
            squares += (four - Vector256.Create(mean)) * (four - Vector256.Create(mean));
        double square = (squares[0] + squares[1]) + (squares[2] + squares[3]);
        foreach (double value in rest)
            square += (value - mean) * (value - mean);
        return new Moments(values.Length, sum, square, least + 0.0, greatest + 0.0);
    }

    /// <summary>The moments of both sets of values together, by the formula of Chan, Golub and LeVeque.</summary>
    public Moments With(Moments later)
    {
        if (Count == 0)
            return later;
        double gap = later.Sum / later.Count - Sum / Count;
        return new Moments(
            Count + later.Count,
            Sum + later.Sum,
            Squares + later.Squares + gap * gap * Count * later.Count / (Count + later.Count),
            Math.Min(Least, later.Least),
            Math.Max(Greatest, later.Greatest)
        );
    }
}
