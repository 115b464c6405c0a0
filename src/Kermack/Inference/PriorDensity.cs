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

    /// <summary>Whether the density grows without limit towards 1, as that of beta(a, b) does when b is below 1.</summary>
    public bool HasPoleAtOne => distribution == "beta" && b < 1;

    /// <summary>How large a value typically is, for the priors that allow either sign.</summary>
    public double Magnitude => Math.Abs(a) + Math.Abs(b);

    /// <summary>
    /// The log density at x. The logarithms of x and of 1 - x are given too, because a vague prior such as gamma(0.001, 0.001) has
    /// half of its mass nearer to its end than a double can hold.
    /// </summary>
    public double Log(double x, double logX, double logComplement) =>
        distribution switch
        {
            "normal" => -Math.Pow((x - a) / b, 2) / 2,
            "lognormal" => -Math.Pow((logX - Math.Log(a)) / b, 2) / 2 - logX,
            "exponential" => -a * x,
            "gamma" => (a - 1) * logX - b * x,
            "beta" => (a - 1) * logX + (b - 1) * logComplement,
            "uniform" => 0,
            _ => throw new InvalidOperationException($"There is no density for the prior '{distribution}'."),
        };
}
