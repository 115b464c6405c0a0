using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Inference;

/// <summary>A prior with its arguments worked out. Its density is known up to a constant, so cutting it to a range changes nothing.</summary>
internal sealed class PriorDensity
{
    private readonly string distribution;
    private readonly double a,
        b;

    public PriorDensity(Prior prior, Walk<double> value, Place place)
    {
        (distribution, a, b) = (prior.Distribution, value[prior.Arguments[0]], value[prior.Arguments[^1]]);
        Support = distribution switch
        {
            "normal" => (double.NegativeInfinity, double.PositiveInfinity),
            "beta" => (0, 1),
            "uniform" => (a, b),
            _ => (0, double.PositiveInfinity),
        };
        bool isSound = double.IsFinite(a + b) && (distribution == "uniform" ? a < b : b > 0 && (a > 0 || distribution == "normal"));
        if (!isSound)
            throw new InputException(
                ErrorCode.BadValue,
                place,
                $"The prior {distribution}({string.Join(", ", prior.Arguments.Select(argument => Wording.Number(value[argument])))}) is no distribution.",
                "Spreads, rates, shapes and medians must be above zero, and a uniform prior's ends in order."
            );
    }

    public (double Low, double High) Support { get; }

    public double Log(double x) =>
        distribution switch
        {
            "normal" => -Math.Pow((x - a) / b, 2) / 2,
            "lognormal" => -Math.Pow(Math.Log(x / a) / b, 2) / 2 - Math.Log(x),
            "exponential" => -a * x,
            "gamma" => (a - 1) * Math.Log(x) - b * x,
            "beta" => (a - 1) * Math.Log(x) + (b - 1) * Math.Log(Math.Max(1 - x, 1e-16)),
            _ => 0,
        };
}
