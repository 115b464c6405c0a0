using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Probability;

/// <summary>How a log density changes with its two arguments, and two directions whose outer products add up to its information.</summary>
internal readonly record struct DensitySlopes((double A, double B) Score, (double A, double B) OfMean, (double A, double B) OfSpread);

/// <summary>A distribution that an <c>observe</c> line can name. The observed value is y. If it has one argument, b is zero.</summary>
internal abstract class ObservationFamily(string name, params DistributionArgument[] arguments) : DistributionFamily(name, arguments)
{
    /// <summary>Whether its values are whole numbers from 0 up.</summary>
    public abstract bool IsCount { get; }

    public bool CanBeNegative => DataFault(-1) is null;

    /// <summary>Whether an argument sets its spread apart from its mean.</summary>
    public virtual bool HasFreeSpread => true;

    /// <summary>Advice for a value that is impossible under an engine with continuous counts, if the engine may be the cause.</summary>
    public virtual string? ContinuousEngineFix => null;

    /// <summary>Why the arguments make no distribution, or null if they do.</summary>
    public abstract string? ArgumentFault(double a, double b);

    /// <summary>Why no arguments could give a value, and what to do about it. Null if the value is in the support.</summary>
    public virtual (string Problem, string Fix)? DataFault(double y) =>
        !IsCount ? null
        : y < 0 ? ("a count cannot be negative", "Treat such rows as missing with --negative missing, or correct the file.")
        : Rounding.IsWhole(y) ? null
        : ("a count is a whole number", "Use the raw counts, or observe it with normal(mean, sd) or lognormal(median, sdlog).");

    /// <summary>Minus infinity if the value is impossible, and NaN if there is an <see cref="ArgumentFault"/>.</summary>
    public abstract double LogDensity(ref Density at, double a, double b);

    /// <summary>The slopes of the log density, where the density is above zero. The information is the expected one.</summary>
    public abstract DensitySlopes Slopes(double y, double a, double b);

    public abstract double Draw(double a, double b, ref Streams<OneLane> random);

    /// <summary>What the arguments lead one to expect: the mean, or for the lognormal the median.</summary>
    public virtual double Expected(double a, double b) => a;

    /// <summary>The same as a formula, for drawing a curve.</summary>
    public virtual Expr Expected(Expr a, Expr b) => a;

    /// <summary>The log density in the saturated model, which expects exactly the value that was observed.</summary>
    public virtual double SaturatedLogDensity(ref Density at, double a, double b) => LogDensity(ref at, at.Y, b);

    /// <summary>The arguments in words, as in "the mean 4 and the sd 2".</summary>
    public virtual string Describe(double a, double b) =>
        string.Join(" and ", Arguments.Zip([a, b], (argument, value) => $"the {argument.Name} {Wording.Number(value)}"));

    // The solver's error can leave a count of nobody a little below zero.
    protected static string? FaultIfNegative(double a) =>
        a > -1e-4 && double.IsFinite(a) ? null : "its first argument must be a number from 0 up";
}
