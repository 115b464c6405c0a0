using System.Runtime.CompilerServices;
using Kermack.Numerics;
using MathNet.Numerics;

namespace Kermack.Probability;

/// <summary>Counts with the variance mean + mean² / size. An infinite size gives the Poisson distribution.</summary>
internal sealed class NegativeBinomialFamily() : ObservationFamily("negbin", new("mean", 1), new("size", 0))
{
    private readonly PoissonFamily poisson = new();

    public override bool IsCount => true;

    public override string? ArgumentFault(double a, double b) => FaultIfNegative(a) ?? (b > 0 ? null : "its size must be above zero");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double LogDensity(ref Density at, double a, double b) =>
        ArgumentFault(a, b) is not null ? double.NaN
        : a <= 0 || !double.IsFinite(b) ? poisson.LogDensity(ref at, a, 0)
        : at.Rising(b) - at.LogFactorial + at.Y * Math.Log(a) - (b + at.Y) * Density.Log1P(a / b);

    public override DensitySlopes Slopes(double y, double a, double b)
    {
        if (a <= 0 || !double.IsFinite(b))
            return poisson.Slopes(y, a, 0);

        // For a large size the terms of the exact slope cancel, and its limit is better.
        double variance = a + a * a / b,
            bySize =
                b > 1e4 * (y + a + 1)
                    ? (y - (y - a) * (y - a)) / (2 * b * b)
                    : SpecialFunctions.DiGamma(y + b) - SpecialFunctions.DiGamma(b) - Density.Log1P(a / b) + (a - y) / (b + a);
        return new(
            ((y - a) / variance, bySize),
            (PoissonFamily.OutlierFactor(y, a) / Math.Sqrt(variance), 0),
            (0, a / (b * (b + a)) / Math.Sqrt(2))
        );
    }

    public override double Draw(double a, double b, ref Streams<OneLane> random) =>
        poisson.Draw(double.IsFinite(b) ? a * Draws.Gamma(ref random, b) / b : a, 0, ref random);
}
