using System.Runtime.CompilerServices;
using Kermack.Numerics;

namespace Kermack.Probability;

internal sealed class LogNormalFamily() : ObservationFamily("lognormal", new("median", 1), new("sdlog", 0, SdLogFix)), IPriorFamily
{
    private const string SdLogFix = "It is the standard deviation of the logarithm, so 0.2 is a spread of about 20%. Remove the unit.";

    public override bool IsCount => false;

    public double LogPrior(double x, double logX, double logComplement, double a, double b) =>
        -Math.Pow((logX - Math.Log(a)) / b, 2) / 2 - logX;

    public override string? ArgumentFault(double a, double b) => NormalFamily.SpreadFault(b) ?? FaultIfNegative(a);

    public override (string Problem, string Fix)? DataFault(double y) =>
        y <= 0 ? ("a lognormal value is above zero", "Use negbin(mean, size) for counts, which allows zeros.") : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double LogDensity(ref Density at, double a, double b)
    {
        double z = Math.Log(at.Y / a) / b;
        return ArgumentFault(a, b) is not null ? double.NaN
            : a <= 0 ? at.LogGivenNobody
            : -z * z / 2 - Math.Log(b * at.Y) - Density.LogRootTwoPi;
    }

    public override DensitySlopes Slopes(double y, double a, double b) =>
        a <= 0 ? default : NormalFamily.SlopesAt(Math.Log(y / a) / b, a * b, b);

    public override double Draw(double a, double b, ref Streams<OneLane> random) => Math.Max(0, a) * Math.Exp(b * Draws.Normal(ref random));
}
