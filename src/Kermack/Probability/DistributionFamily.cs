namespace Kermack.Probability;

/// <summary>An argument of a distribution.</summary>
/// <param name="Name">Its name in the manual and in messages.</param>
/// <param name="UnitPower">Its unit is that of the value to this power: 1 for the same unit, -1 for its inverse and 0 for none.</param>
/// <param name="UnitFix">Advice for someone who gives it the wrong unit, where there is a common mistake.</param>
internal sealed record DistributionArgument(string Name, int UnitPower, string? UnitFix = null);

/// <summary>A distribution that a model can name. Its methods call its one or two arguments a and b.</summary>
internal abstract class DistributionFamily(string name, params DistributionArgument[] arguments)
{
    /// <summary>Every distribution, in the order that messages list them.</summary>
    public static IReadOnlyList<DistributionFamily> All { get; } =
    [
        new PoissonFamily(),
        new NegativeBinomialFamily(),
        new BinomialFamily(),
        new NormalFamily(),
        new LogNormalFamily(),
        new ExponentialFamily(),
        new GammaFamily(),
        new BetaFamily(),
        new UniformFamily(),
    ];

    public string Name => name;

    public IReadOnlyList<DistributionArgument> Arguments => arguments;
}

/// <summary>A distribution that can be a parameter's prior. If it has one argument, a and b are both that argument.</summary>
internal interface IPriorFamily
{
    (double Low, double High) Support(double a, double b) => (0, double.PositiveInfinity);

    /// <summary>Whether finite arguments make a distribution.</summary>
    bool IsProper(double a, double b) => a > 0 && b > 0;

    /// <summary>Whether the density grows without limit towards 1.</summary>
    bool HasPoleAtOne(double a, double b) => false;

    /// <summary>
    /// The log density at x, up to a constant. The logarithms of x and of 1 - x are given too, because a vague prior such as
    /// gamma(0.001, 0.001) has half of its mass nearer to its end than a double can hold.
    /// </summary>
    double LogPrior(double x, double logX, double logComplement, double a, double b);
}
