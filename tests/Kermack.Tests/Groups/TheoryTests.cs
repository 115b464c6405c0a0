using Kermack.Tests.Data;

namespace Kermack.Tests.Groups;

public class TheoryTests
{
    private const string Sir =
        "compartment I[a in age] = 1e-12 * people[a]|compartment S[a in age] = people[a] - I[a]|compartment R[age] = 0|flow recovery: I -> R at 1";

    private static string Polymod =>
        $"""
            group age from "{PublishedFileTests.PathOf("polymod-uk-finalsize/demography.csv")}"
            param people[age] from "{PublishedFileTests.PathOf("polymod-uk-finalsize/demography.csv")}"
            param C[age, age] from "{PublishedFileTests.PathOf("polymod-uk-finalsize/contact-matrix.csv")}"
            """;

    [Fact]
    public void The_published_final_sizes_of_the_UK()
    {
        Theory theory = Grouped
            .Parse(
                $"{Polymod}|{Sir}|param s[age] = 1, 0.5, 0.5|flow infection[a in age]: S[a] -> I[a] at s[a] * 1.5 * sum(b in age, C[a, b] * I[b])"
            )
            .Analyse();
        Assert.Equal(["[0,20)", "[20,40)", "40+"], theory.FinalSizeByGroup.Keys);
        Assert.All(theory.FinalSizeByGroup.Values.Zip([0.32849966, 0.10532481, 0.06995193]), pair =>
            Near.Absolute(pair.Second, pair.First, 2e-6)
        );
        Near.Absolute(1.171758, theory.R0.Value, 1e-6);
    }

    [Fact]
    public void The_published_final_sizes_with_three_levels_of_susceptibility()
    {
        Theory theory = Grouped
            .Parse(
                $"""
                {Polymod}|group level = low, middle, high|param s[level] = 0.1, 0.55, 1
                compartment S[a in age, level] = people[a] / 3|compartment I[age, level] = 1e-6|compartment R[age, level] = 0
                flow infection[a in age, k in level]: S[a, k] -> I[a, k] at s[k] * 2 * sum(b in age, C[a, b] * I[b])
                flow recovery: I -> R at 1
                """
            )
            .Analyse();
        double[] published = [0.02979101, 0.15324236, 0.26098551, 0.02279407, 0.11910629, 0.20592609, 0.01603768, 0.08508329, 0.14928389];
        Assert.All(theory.FinalSizeByGroup.Values.TakeLast(9).Zip(published), pair => Near.Absolute(pair.Second, pair.First, 1e-8));
        Near.Absolute(published[6..].Average(), theory.FinalSizeByGroup["40+"], 1e-8);
    }

    [Theory, InlineData("GBR", 14.38089, 5e-6), InlineData("ITA", 22.7369, 5e-5)]
    public void The_matrices_of_sixteen_ages_have_their_eigenvalues_and_orientation(string country, double root, double tolerance)
    {
        string Text(string table) =>
            $"""
                group age from "{PublishedFileTests.PathOf($"prem-2021/{country}-population.csv")}"
                param people[age] from "{PublishedFileTests.PathOf($"prem-2021/{country}-population.csv")}"
                param M[age, age] from "{PublishedFileTests.PathOf($"prem-2021/{country}-contacts-all.csv")}"
                param C[a in age, b in age] = {table}
                {Sir}|flow infection[a in age]: S[a] -> I[a] at sum(b in age, C[a, b] * I[b] / N[b])
                """;
        Near.Absolute(root, Grouped.Parse(Text("M[a, b]")).Analyse().R0.Value, tolerance);
        Assert.Empty(Grouped.Parse(Text("M[a, b] balanced by people")).Warnings);
        Assert.Equal("K915", Assert.Single(Grouped.Parse(Text("M[b, a] balanced by people")).Warnings).Code);
    }

    [Fact]
    public void Two_groups_have_the_figures_of_their_matrix()
    {
        // A case in b infects C[a, b] people[a] / people[b] in a, so the next-generation matrix is 2, 0.5; 2, 1.
        Theory theory = Grouped
            .Parse(
                $"group age = x, y|param people[age] = 100, 200|param C[age, age] = 2, 1; 1, 1|{Sir}|flow infection[a in age]: S[a] -> I[a] at sum(b in age, C[a, b] * I[b] / N[b])"
            )
            .Analyse();
        Near.Relative(1.5 + Math.Sqrt(1.25), theory.R0.Value);
        Near.Relative(4, theory.R0ByGroup["x"]);
        Near.Relative(1.5, theory.R0ByGroup["y"]);
        Assert.Equal(["I"], theory.Infected);
    }

    [Theory, InlineData("S[a] -> S[next(a)]"), InlineData("R[a] -> R[next(a)]")]
    public void Ageing_leaves_each_group_its_own_people(string ageing)
    {
        Theory theory = Grouped
            .Parse(
                $"group age = x, y|param people[age] = 100, 300|param s[age] = 8, 1|{Sir}|flow infection[age]: S -> I at s[age] * I / N|flow ageing[a in age]: {ageing} at 1e-4"
            )
            .Analyse();
        Near.Relative(0.25 * 8 + 0.75, theory.R0.Value);
    }

    [Fact]
    public void Groups_that_share_one_infected_compartment_keep_their_people()
    {
        Theory theory = Grouped
            .Parse(
                "group g = x, y|param s[g] = 8, 1|compartment S[g] = 100, 300|compartment I = 1|flow f[g]: S -> I at s[g] * I / N|flow r: I -> none at 1"
            )
            .Analyse();
        Near.Relative(0.25 * 8 + 0.75, theory.R0.Value);
    }

    [Theory, InlineData(30), InlineData(300)]
    public void A_line_of_places_has_the_root_of_its_tridiagonal_matrix(int places)
    {
        Theory theory = Grouped
            .Parse(
                $"""
                group place = 1 .. {places}|compartment S[p in place] = 1000 - I[p]|compartment E[place] = 0|compartment I[p in place] = p == 1|compartment R[place] = 0
                flow infection[p in place]: S[p] -> E[p] at sum(q in place if abs(p - q) <= 1, 0.25 * I[q] / N[q])
                flow onset: E -> I after 2|flow recovery: I -> R after 4
                """
            )
            .Analyse();
        double r0 = 1 + 2 * Math.Cos(Math.PI / (places + 1));
        Near.Relative(r0, theory.R0.Value, 1e-9);
        Near.Relative((-0.75 + Math.Sqrt(0.0625 + r0 / 2)) / 2, theory.GrowthRate.Value, 1e-8);
        Near.Relative(6, theory.GenerationTime.Value);
        Near.Relative(3, theory.R0ByGroup["9"]);
        Near.Relative(2, theory.R0ByGroup["1"]);
        Near.Relative(0.94047979, theory.FinalSizeByGroup["15"], 1e-6);

        // Far from the ends a case starts an outbreak with the chance 2/3, and at an end with a little over 1/2.
        double[] chance = [0, .. Enumerable.Repeat(1.0, 30), 2.0 / 3];
        for (int round = 0; round < 500; round++)
            for (int p = 1; p <= 30; p++)
                chance[p] = 1 - 1 / (1 + chance[p - 1] + chance[p] + chance[p + 1]);
        Near.Relative(chance[1], theory.OutbreakProbability.Value);
    }
}
