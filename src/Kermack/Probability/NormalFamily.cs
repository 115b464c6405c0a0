using System.Runtime.CompilerServices;
using Kermack.Numerics;

namespace Kermack.Probability;

internal sealed class NormalFamily() : ObservationFamily("normal", new("mean", 1), new("sd", 1)), IPriorFamily
{
    public override bool IsCount => false;

    public (double Low, double High) Support(double a, double b) => (double.NegativeInfinity, double.PositiveInfinity);

    public bool IsProper(double a, double b) => b > 0;

    public double LogPrior(double x, double logX, double logComplement, double a, double b) => -Math.Pow((x - a) / b, 2) / 2;

    public override string? ArgumentFault(double a, double b) =>
        SpreadFault(b) ?? (double.IsFinite(a) ? null : "its mean must be a number");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double LogDensity(ref Density at, double a, double b) =>
        ArgumentFault(a, b) is not null ? double.NaN : -(at.Y - a) * (at.Y - a) / (2 * b * b) - Math.Log(b) - Density.LogRootTwoPi;

    public override DensitySlopes Slopes(double y, double a, double b) => SlopesAt((y - a) / b, b, b);

    public override double Draw(double a, double b, ref Streams<OneLane> random) => a + b * Draws.Normal(ref random);

    public static string? SpreadFault(double sd) => sd > 0 && double.IsFinite(sd) ? null : "its spread must be above zero";

    /// <summary>The slopes at the standard score z, which falls by 1 / scale for each unit that the first argument rises.</summary>
    public static DensitySlopes SlopesAt(double z, double scale, double sd) =>
        new((z / scale, (z * z - 1) / sd), (1 / scale, 0), (0, Math.Sqrt(Math.Max(2, z * z - 7)) / sd));
}
