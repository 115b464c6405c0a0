using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Probability;

namespace Kermack.Inference;

/// <summary>A prior with its arguments worked out. Its density is known up to a constant, so cutting it to a range changes nothing.</summary>
internal sealed class PriorDensity
{
    private readonly IPriorFamily family;
    private readonly double a,
        b;

    public PriorDensity(Prior prior, MemoizedVisitor<double> value, SourceSpan place)
    {
        (family, a, b) = ((IPriorFamily)prior.Family, value[prior.Arguments[0]], value[prior.Arguments[^1]]);
        string Arguments() => string.Join(", ", prior.Arguments.Select(argument => Wording.Number(value[argument])));
        if (!double.IsFinite(a + b) || !family.IsProper(a, b))
            throw new InputException(
                ErrorCode.BadValue,
                place,
                $"The prior {prior.Family.Name}({Arguments()}) is no distribution.",
                "Spreads, rates, shapes and medians must be above zero, and a uniform prior's ends in order."
            );
    }

    public (double Low, double High) Support => family.Support(a, b);

    /// <summary>Whether the density grows without limit towards 1, as that of beta(a, b) does when b is below 1.</summary>
    public bool HasPoleAtOne => family.HasPoleAtOne(a, b);

    /// <summary>How large a value typically is, for the priors that allow either sign.</summary>
    public double Magnitude => Math.Abs(a) + Math.Abs(b);

    /// <inheritdoc cref="IPriorFamily.LogPrior"/>
    public double Log(double x, double logX, double logComplement) => family.LogPrior(x, logX, logComplement, a, b);
}
