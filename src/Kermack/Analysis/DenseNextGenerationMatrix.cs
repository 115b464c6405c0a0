using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>The next-generation matrix held whole, over the states in which new cases begin.</summary>
internal sealed class DenseNextGenerationMatrix : NextGenerationMatrix
{
    private readonly SparseMatrix births;
    private readonly int[] entries;
    private readonly double[,] offspring;

    // How long a new case of each kind spends in each state, and the same weighted by its age.
    private readonly double[][] stays,
        aged;

    public DenseNextGenerationMatrix(SparseMatrix births, SparseMatrix losses)
    {
        int n = births.Size;
        (this.births, entries) = (births, births.FilledRows);
        var lu = new DenseLu(n);
        foreach ((int row, int column, double value) in losses.Entries)
            lu.Matrix[row * n + column] = value;
        double[] Solved(IEnumerable<double> right)
        {
            double[] solution = [.. right];
            lu.Solve(solution);
            return solution;
        }
        RequireFiniteStays(lu.Factor() ? Solved(Enumerable.Repeat(1.0, n)) : null, losses);
        stays = [.. entries.Select(entry => Solved(Enumerable.Range(0, n).Select(i => i == entry ? 1.0 : 0)))];
        aged = [.. stays.Select(Solved)];
        offspring = Caused(births, stays);
        Strains =
        [
            .. Perron
                .Classes(offspring)
                .Select(members => new Strain(
                    [.. members.Select(member => entries[member])],
                    Snapped(Perron.Of(members, (i, j) => offspring[i, j]).Root)
                ))
                .Where(strain => strain.Number > 0),
        ];
    }

    public override IReadOnlyList<Strain> Strains { get; }

    public override double GenerationTime()
    {
        int[] members = [.. Strains.MaxBy(strain => strain.Number)!.Rows.Select(row => Array.IndexOf(entries, row))];
        double[] right = Perron.Of(members, (i, j) => offspring[i, j]).Vector,
            left = Perron.Of(members, (i, j) => offspring[j, i]).Vector;
        double Weighed(double[,] matrix) =>
            members.Index().Sum(i => members.Index().Sum(j => left[i.Index] * matrix[i.Item, j.Item] * right[j.Index]));
        return Weighed(Caused(births, aged)) / Weighed(offspring);
    }

    public override double NumberWith(SparseMatrix births) => Perron.Root(Caused(births, stays));

    public override double[] Offspring()
    {
        double[] caused = new double[births.Size];
        for (int j = 0; j < entries.Length; j++)
            caused[entries[j]] = Enumerable.Range(0, entries.Length).Sum(i => offspring[i, j]);
        return caused;
    }

    private double[,] Caused(SparseMatrix rates, double[][] times)
    {
        double[,] caused = new double[entries.Length, entries.Length];
        for (int j = 0; j < entries.Length; j++)
        {
            double[] column = rates.Times(times[j]);
            for (int i = 0; i < entries.Length; i++)
                caused[i, j] = Math.Max(0, column[entries[i]]);
        }
        return caused;
    }
}
