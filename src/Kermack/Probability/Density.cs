using Kermack.Numerics;

namespace Kermack.Probability;

/// <summary>The density of one observed value, as a function of its distribution's arguments. Not safe to share between threads.</summary>
internal struct Density(ObservationFamily family, double y)
{
    public const double LogRootTwoPi = 0.91893853320467274178;

    // A size is usually the same for every particle, and this is the costly part.
    private (double Size, double Value) rising = (double.NaN, 0);

    public readonly double Y => y;

    public double LogFactorial { get; } = family.IsCount && !double.IsNaN(y) ? LogGamma(y + 1) : 0;

    /// <summary>The log density where the model has nobody to observe, so that only zero is possible.</summary>
    public readonly double LogGivenNobody => y == 0 ? 0 : double.NegativeInfinity;

    /// <summary>Minus infinity if the value is impossible, and NaN if the arguments make no distribution.</summary>
    public double Log(double a, double b) => family.LogDensity(ref this, a, b);

    public readonly DensitySlopes Slopes(double a, double b) => family.Slopes(y, a, b);

    /// <summary>
    /// The deviance residual: how far the value lies above what is expected, on a scale that is nearly standard normal when the
    /// distribution is right. It is infinite for a value that is impossible.
    /// </summary>
    public double Residual(double a, double b) =>
        Math.CopySign(Math.Sqrt(2 * Math.Max(0, family.SaturatedLogDensity(ref this, a, b) - Log(a, b))), y - family.Expected(a, b));

    public static double Log1P(double x) => LaneMath<OneLane>.Log1P(new(x)).Value;

    private static double LogGamma(double x)
    {
        double product = 1;
        for (; x < 30; x++)
            product *= x;
        return (x - 0.5) * Math.Log(x) - x + LogRootTwoPi + Stirling.Remainder<OneLane>(new(x)).Value - Math.Log(product);
    }

    /// <summary>log(size (size + 1) ... (size + y - 1) / size^y), which stays accurate however large the size.</summary>
    public double Rising(double size)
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
