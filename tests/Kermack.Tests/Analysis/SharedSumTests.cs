using Kermack.Analysis;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Tests.Groups;

namespace Kermack.Tests.Analysis;

/// <summary>Models in which every group's rate reads a total over all groups.</summary>
public sealed class SharedSumTests
{
    private const int Groups = 240;

    private static Model With(string rate) =>
        Grouped.Parse(
            $"""
            until 10|group g = 1 .. {Groups}|param b[a in g] = 0.2 + 0.2 * a / {Groups}
            compartment S[a in g] = 1000 - I[a]|compartment I[a in g] = if(a == 7, 1, 0)|compartment R[g] = 0
            flow infection[a in g]: S[a] -> I[a] at {rate}
            flow recovery: I -> R after 5
            """
        );

    private static DiseaseFreeLinearisation InvasionOf(Model model) =>
        new(model.Checked.FrozenAt(0), Infection.Of(model.Checked), model.Checked.StartingState(), _ => true);

    [Fact]
    public void Local_and_global_mixing_give_the_roots_of_their_own_equations()
    {
        Model model = With("0.1 * I[a] / N[a] + b[a] * I / N");
        Assert.Equal(Groups, Assert.Single(InvasionOf(model).SharedSums).Readers.Count);

        // Every case is alike in what it causes: 0.1 a day at home, and the mean of b everywhere.
        double rate = 0.1 + 0.2 + 0.1 * (Groups + 1) / Groups;
        Theory theory = model.Analyse();
        Near.Relative(5 * rate, theory.R0!.Value, 1e-9);
        Near.Relative(rate - 0.2, theory.GrowthRate!.Value, 1e-9);
        Near.Relative(5, theory.GenerationTime!.Value, 1e-8);
        Near.Relative(1 - 1 / (5 * rate), theory.HerdImmunity!.Value, 1e-9);
        Near.Relative(1 - 1 / (5 * rate), theory.OutbreakProbability!.Value, 1e-4);
    }

    [Fact]
    public void A_shared_total_gives_what_its_terms_give_when_written_out()
    {
        Theory shared = With("b[a] * (I[a] / N[a] + 0.3 * I / N)").Analyse(),
            written = With($"b[a] * I[a] / N[a] + sum(c in g, b[a] * 0.3 * I[c]) / {1000 * Groups}").Analyse();
        Near.Relative(written.R0!.Value, shared.R0!.Value, 1e-9);
        Near.Relative(written.GrowthRate!.Value, shared.GrowthRate!.Value, 1e-9);
        Near.Relative(written.OutbreakProbability!.Value, shared.OutbreakProbability!.Value, 1e-9);
        Near.Relative(written.R0ByGroup!.Values.First(), shared.R0ByGroup!.Values.First(), 1e-9);
    }

    [Fact]
    public void A_total_less_one_of_its_terms_is_no_negative_rate() =>
        Near.Relative(2.0 * (Groups - 1) / Groups, With("0.4 * (I - I[a]) / N").Analyse().R0!.Value, 1e-9);

    [Fact]
    public void A_matrix_with_outer_products_acts_as_its_entries_do()
    {
        var factored = new SparseMatrix(4, [(0, 0, -1), (1, 0, 2), (2, 1, -1)], [new([(1, 2), (2, 3)], [(1, 0.5), (3, 4)])]);
        Assert.Equal(new double[,] { { -1, 0, 0, 0 }, { 2, 1, 0, 8 }, { 0, 0.5, 0, 12 }, { 0, 0, 0, 0 } }, factored.Dense());
        Assert.Equal([-1, 36, 49, 0], factored.Times([1, 2, 3, 4]));
        Assert.Equal([3, 3.5, 0, 52], factored.Transposed().Times([1, 2, 3, 4]));
        Assert.Equal([-1, 1, 0, 0], factored.Diagonal);
        Assert.Equal([-1, 11, 12.5, 0], factored.RowSums());
        Assert.Equal([0, 1, 3], factored.Reach([1]).Order());
        Assert.Equal(new double[,] { { 1, 8 }, { 0, 0 } }, factored.Part([1, 3]).Dense());
        Assert.False(factored.HasNegativeOffDiagonal);
    }

    [Fact]
    public void Many_stages_have_the_outbreak_probability_of_their_generating_function()
    {
        Theory theory = Grouped
            .Parse("until 9|compartment S = 1e9|compartment I = 1 in 80 stages|flow a: S -> I at 0.4 * I / N|flow b: I -> none after 5")
            .Analyse();
        double extinction = 0;
        for (int round = 0; round < 200; round++)
            extinction = Math.Pow(1 + 2 * (1 - extinction) / 80, -80);
        Near.Relative(1 - extinction, theory.OutbreakProbability!.Value, 1e-7);
    }
}
