using System.Runtime.CompilerServices;
using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Numerics;
using MathNet.Numerics;

namespace Kermack.Probability;

/// <summary>The equations give a number of trials that is not whole, so the gamma function stands in for the factorial.</summary>
internal sealed class BinomialFamily() : ObservationFamily("binomial", new("n", 1), new("p", 0))
{
    public override bool IsCount => true;

    public override bool HasFreeSpread => false;

    public override string ContinuousEngineFix =>
        "The equations leave no room for more than their own number of trials. Use --engine exact, or observe with poisson or negbin.";

    public override string? ArgumentFault(double a, double b) =>
        FaultIfNegative(a) ?? (b >= 0 && b <= 1 + 1e-12 ? null : "its chance must lie between 0 and 1");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double LogDensity(ref Density at, double a, double b)
    {
        double y = at.Y,
            failures = Math.Abs(a - y) < 1e-9 * a ? 0 : a - y;
        return ArgumentFault(a, b) is not null ? double.NaN
            : a <= 0 ? at.LogGivenNobody
            : failures < 0 || (b >= 1 && failures > 0) || (b == 0 && y > 0) ? double.NegativeInfinity
            : at.Rising(failures + 1)
                + y * Math.Log(failures + 1)
                - at.LogFactorial
                + (y > 0 ? y * Math.Log(b) : 0)
                + (failures > 0 ? failures * Density.Log1P(-b) : 0);
    }

    public override DensitySlopes Slopes(double y, double a, double b)
    {
        if (a <= 0)
            return default;
        double q = Math.Max(1 - b, 1e-12),
            sd = Math.Sqrt(a * Math.Max(b, 1e-300) * q),
            byTrials = SpecialFunctions.DiGamma(a + 1) - SpecialFunctions.DiGamma(a - y + 1) + Math.Log(q);
        return new((byTrials, (y > 0 ? y / b : 0) - (a - y) / q), (b / sd, a / sd), (Math.Min(b / sd, 0.7 / a), 0));
    }

    public override double Draw(double a, double b, ref Streams<OneLane> random) =>
        Draws.Binomial(ref random, Math.Floor(Math.Max(0, a) + random.Uniform().Value), Math.Min(b, 1));

    public override double Expected(double a, double b) => a * b;

    public override Expr Expected(Expr a, Expr b) => a * b;

    public override double SaturatedLogDensity(ref Density at, double a, double b) =>
        a > 0 && at.Y <= a * (1 + 1e-9) ? LogDensity(ref at, a, Math.Min(1, at.Y / a)) : 0;

    public override string Describe(double a, double b) => $"{Wording.Number(a)} trials with the chance {Wording.Number(b)}";
}
