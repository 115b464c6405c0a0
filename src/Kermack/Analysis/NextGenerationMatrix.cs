using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>The states in which a strain's cases begin, by their rows, and its reproduction number.</summary>
internal sealed record Strain(int[] Rows, double Number);

/// <summary>The next-generation matrix F V⁻¹ of an invasion, and what follows from it.</summary>
internal abstract class NextGenerationMatrix
{
    /// <summary>The groups of new cases that keep themselves going.</summary>
    public abstract IReadOnlyList<Strain> Strains { get; }

    /// <summary>The mean time from one infection to those that it causes, in the dominant strain.</summary>
    public abstract double GenerationTime();

    /// <summary>The reproduction number when new cases arise at other rates.</summary>
    public abstract double NumberWith(SparseMatrix births);

    /// <summary>How many cases one new case in each state causes.</summary>
    public abstract double[] Offspring();

    /// <summary>Whether matrices of this size are better held whole.</summary>
    public static bool IsSmall(SparseMatrix births) => births.Size <= 1500 && births.FilledRows.Length <= 200;

    /// <param name="births">F, the rates of new infections.</param>
    /// <param name="losses">V, all other rates.</param>
    public static NextGenerationMatrix Of(SparseMatrix births, SparseMatrix losses) =>
        IsSmall(births) ? new DenseNextGenerationMatrix(births, losses) : new SparseNextGenerationMatrix(births, losses);

    /// <summary>A number that misses 1 only by rounding is 1, so that the threshold itself is never called growth.</summary>
    protected static double Snapped(double number) => Math.Abs(number - 1) < 1e-13 ? 1 : Rounding.Tidy(number);

    protected static NoSuchFigureException Endless() =>
        new("The infection in a case, or in what it sheds, never ends, so one case causes others without limit. If recovery is inside a bracket, such as (beta - gamma), write it as a term of its own.");

    /// <summary>A stay times the rate of leaving is the number of visits. If that is huge, V is singular but for rounding.</summary>
    protected static void RequireFiniteStays(double[]? stays, SparseMatrix losses)
    {
        if (stays is null || stays.Zip(losses.Diagonal).Any(each => !(each.First > 0 && each.First * each.Second < 1e13)))
            throw Endless();
    }
}
