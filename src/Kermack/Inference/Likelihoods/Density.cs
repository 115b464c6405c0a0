using System.Runtime.CompilerServices;
using Kermack.Models;
using Kermack.Numerics;
using MathNet.Numerics;

namespace Kermack.Inference;

/// <summary>How a log density changes with its two arguments, and two directions whose outer products add up to its information.</summary>
internal readonly record struct DensitySlopes((double A, double B) Score, (double A, double B) OfMean, (double A, double B) OfSpread);

/// <summary>The chance of one observed value, given its distribution's arguments. Not safe to share between threads.</summary>
internal struct Density(Noise noise, double y)
{
    // The solver's error can leave a count of nobody this far below zero.
    private const double Slack = 1e-4;

    private readonly double logFactorial = noise is Noise.Normal or Noise.LogNormal || double.IsNaN(y) ? 0 : LogGamma(y + 1);

    // A size is usually the same for every particle, and this is the costly part.
    private (double Size, double Value) rising = (double.NaN, 0);

    /// <summary>Why arguments make no distribution, or null if they do.</summary>
    public static string? Fault(Noise noise, double a, double b) =>
        noise switch
        {
            Noise.Normal or Noise.LogNormal when !(b > 0 && double.IsFinite(b)) => "its spread must be above zero",
            Noise.Normal => double.IsFinite(a) ? null : "its mean must be a number",
            _ when !(a > -Slack && double.IsFinite(a)) => "its first argument must be a number from 0 up",
            Noise.NegativeBinomial when !(b > 0) => "its size must be above zero",
            Noise.Binomial when !(b >= 0 && b <= 1 + 1e-12) => "its chance must lie between 0 and 1",
            _ => null,
        };

    /// <summary>A value that could be observed.</summary>
    public static double Draw(Noise noise, double a, double b, ref Streams<OneLane> random)
    {
        static double Poisson(double mean, ref Streams<OneLane> random) =>
            Poisson<OneLane>.Draw(ref random, new(Math.Clamp(mean, 0, 1e15))).Value;
        return noise switch
        {
            Noise.NegativeBinomial when double.IsFinite(b) => Poisson(a * Draws.Gamma(ref random, b) / b, ref random),
            Noise.Binomial => Draws.Binomial(ref random, Math.Floor(Math.Max(0, a) + random.Uniform().Value), Math.Min(b, 1)),
            Noise.Normal => a + b * Draws.Normal(ref random),
            Noise.LogNormal => Math.Max(0, a) * Math.Exp(b * Draws.Normal(ref random)),
            _ => Poisson(a, ref random),
        };
    }

    /// <summary>Minus infinity if the value is impossible, and NaN if the arguments make no distribution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Log(double a, double b)
    {
        const double LogRootTwoPi = 0.91893853320467274178;
        if (Fault(noise, a, b) is not null)
            return double.NaN;
        if (noise == Noise.Normal)
            return -(y - a) * (y - a) / (2 * b * b) - Math.Log(b) - LogRootTwoPi;
        if (a <= 0)
            return y == 0 ? 0 : double.NegativeInfinity;
        switch (noise)
        {
            case Noise.LogNormal:
                double z = Math.Log(y / a) / b;
                return -z * z / 2 - Math.Log(b * y) - LogRootTwoPi;
            case Noise.Binomial:
                // The equations give a number of trials that is not whole, for which the gamma function stands in.
                double failures = Math.Abs(a - y) < 1e-9 * a ? 0 : a - y;
                return failures < 0 || (b >= 1 && failures > 0) || (b == 0 && y > 0)
                    ? double.NegativeInfinity
                    : Rising(failures + 1)
                        + y * Math.Log(failures + 1)
                        - logFactorial
                        + (y > 0 ? y * Math.Log(b) : 0)
                        + (failures > 0 ? failures * Log1P(-b) : 0);
            case Noise.NegativeBinomial when double.IsFinite(b):
                return Rising(b) - logFactorial + y * Math.Log(a) - (b + y) * Log1P(a / b);
            default:
                return y * Math.Log(a) - a - logFactorial;
        }
    }

    /// <summary>
    /// The slopes, where the density is above zero. The information is the expected one, but for a count far above its mean, where the
    /// observed one gives a safer step.
    /// </summary>
    public readonly DensitySlopes Slopes(double a, double b)
    {
        if (noise != Noise.Normal && a <= 0)
            return default;
        double safer = Math.Sqrt(Math.Max(1, (y - 3 * Math.Sqrt(y)) / a));
        switch (noise)
        {
            case Noise.Normal or Noise.LogNormal:
                (double z, double scale) = noise == Noise.Normal ? ((y - a) / b, b) : (Math.Log(y / a) / b, a * b);
                return new((z / scale, (z * z - 1) / b), (1 / scale, 0), (0, Math.Sqrt(Math.Max(2, z * z - 7)) / b));
            case Noise.Binomial:
                double q = Math.Max(1 - b, 1e-12),
                    sd = Math.Sqrt(a * Math.Max(b, 1e-300) * q);
                return new(
                    (
                        SpecialFunctions.DiGamma(a + 1) - SpecialFunctions.DiGamma(a - y + 1) + Math.Log(q),
                        (y > 0 ? y / b : 0) - (a - y) / q
                    ),
                    (b / sd, a / sd),
                    (Math.Min(b / sd, 0.7 / a), 0)
                );
            case Noise.NegativeBinomial when double.IsFinite(b):
                // For a large size the terms of the exact slope cancel, and its limit is better.
                double bySize =
                    b > 1e4 * (y + a + 1)
                        ? (y - (y - a) * (y - a)) / (2 * b * b)
                        : SpecialFunctions.DiGamma(y + b) - SpecialFunctions.DiGamma(b) - Log1P(a / b) + (a - y) / (b + a);
                return new(
                    ((y - a) / (a + a * a / b), bySize),
                    (safer / Math.Sqrt(a + a * a / b), 0),
                    (0, a / (b * (b + a)) / Math.Sqrt(2))
                );
            default:
                return new((y / a - 1, 0), (safer / Math.Sqrt(a), 0), default);
        }
    }

    /// <summary>What the arguments lead one to expect: the mean, or for the lognormal the median.</summary>
    public readonly double Expected(double a, double b) => noise == Noise.Binomial ? a * b : a;

    /// <summary>
    /// The deviance residual: how far the value lies above what is expected, on a scale that is nearly standard normal when the
    /// distribution is right. It is infinite for a value that is impossible.
    /// </summary>
    public double Residual(double a, double b)
    {
        double highest = noise != Noise.Binomial ? Log(y, b) : a > 0 && y <= a * (1 + 1e-9) ? Log(a, Math.Min(1, y / a)) : 0;
        return Math.CopySign(Math.Sqrt(2 * Math.Max(0, highest - Log(a, b))), y - Expected(a, b));
    }

    private static double Log1P(double x) => LaneMath<OneLane>.Log1P(new(x)).Value;

    private static double LogGamma(double x)
    {
        double product = 1;
        for (; x < 30; x++)
            product *= x;
        return (x - 0.5) * Math.Log(x) - x + 0.91893853320467274178 + Stirling.Remainder<OneLane>(new(x)).Value - Math.Log(product);
    }

    // log(size (size + 1) ... (size + y - 1) / size^y), which stays accurate however large the size.
    private double Rising(double size)
    {
        if (rising.Size != size)
            rising = (
                size,
                size < 30
                    ? LogGamma(size + y) - LogGamma(size) - y * Math.Log(size)
                    : (size + y - 0.5) * Log1P(y / size)
                        - y
                        + (Stirling.Remainder<OneLane>(new(size + y)) - Stirling.Remainder<OneLane>(new(size))).Value
            );
        return rising.Value;
    }
}
