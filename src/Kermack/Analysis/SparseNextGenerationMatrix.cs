using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>The next-generation matrix of a model with very many groups, which is only ever applied to vectors. Strains are not told apart.</summary>
internal sealed class SparseNextGenerationMatrix : NextGenerationMatrix
{
    private readonly SparseMatrix births,
        losses;
    private readonly double[] right;

    public SparseNextGenerationMatrix(SparseMatrix births, SparseMatrix losses)
    {
        (this.births, this.losses) = (births, losses);
        RequireFiniteStays(losses.Solve(Ones), losses);
        (double root, right) = Dominant(births.Size, cases => births.Times(Stays(losses, cases)));
        Strains = root > 0 ? [new Strain(births.FilledRows, Snapped(root))] : [];
    }

    public override IReadOnlyList<Strain> Strains { get; }

    private double[] Ones => [.. Enumerable.Repeat(1.0, births.Size)];

    public static (double Root, double[] Vector) Dominant(int size, Func<double[], double[]> times) =>
        Arnoldi.Dominant(size, times) ?? throw new NoSuchFigureException("The dominant eigenvalue of so many groups did not settle.");

    public override double GenerationTime()
    {
        (SparseMatrix birthsBack, SparseMatrix lossesBack) = (births.Transposed(), losses.Transposed());
        double[] left = Dominant(births.Size, worth => Stays(lossesBack, birthsBack.Times(worth))).Vector,
            stays = Stays(losses, right);
        return Arnoldi.Dot(left, births.Times(Stays(losses, stays))) / Arnoldi.Dot(left, births.Times(stays));
    }

    public override double NumberWith(SparseMatrix births) => Dominant(births.Size, cases => births.Times(Stays(losses, cases))).Root;

    public override double[] Offspring() => Stays(losses.Transposed(), births.Transposed().Times(Ones));

    private static double[] Stays(SparseMatrix losses, double[] cases) => losses.Solve(cases) ?? throw Endless();
}
