using System.Runtime.CompilerServices;
using Kermack.Numerics;

namespace Kermack.Probability;

internal sealed class PoissonFamily() : ObservationFamily("poisson", new DistributionArgument("mean", 1))
{
    public override bool IsCount => true;

    public override bool HasFreeSpread => false;

    public override string? ArgumentFault(double a, double b) => FaultIfNegative(a);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double LogDensity(ref Density at, double a, double b) =>
        ArgumentFault(a, b) is not null ? double.NaN
        : a <= 0 ? at.LogGivenNobody
        : at.Y * Math.Log(a) - a - at.LogFactorial;

    public override DensitySlopes Slopes(double y, double a, double b) =>
        a <= 0 ? default : new((y / a - 1, 0), (OutlierFactor(y, a) / Math.Sqrt(a), 0), default);

    public override double Draw(double a, double b, ref Streams<OneLane> random) =>
        Poisson<OneLane>.Draw(ref random, new(Math.Clamp(a, 0, 1e15))).Value;

    /// <summary>For a count far above its mean, raises the expected information towards the observed, which gives a safer step.</summary>
    public static double OutlierFactor(double y, double mean) => Math.Sqrt(Math.Max(1, (y - 3 * Math.Sqrt(y)) / mean));
}
