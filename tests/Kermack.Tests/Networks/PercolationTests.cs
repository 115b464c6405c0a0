using Kermack.Networks;

namespace Kermack.Tests.Networks;

public class PercolationTests
{
    private const string People = "compartment S = 29900; compartment I = 100; compartment R = 0; until 2000;",
        Sir = People + "flow infection: S -> I at 3 / 7 * I / N; flow recovery: I -> R after 7";

    [Fact]
    public void A_random_graphs_giant_component_is_the_classic_final_size()
    {
        Percolation theory = Model.Example("town-flu").With("people", 200_000).Percolate("random:2.3");
        Near.Absolute(0.86242328, theory.GiantComponent, 0.002);
        Near.Relative(1 / 2.3, theory.Threshold.Value, 0.005);
        Near.Relative(0.5, theory.Transmissibility.Value, 1e-12);
    }

    [Fact]
    public void An_infection_that_crosses_every_link_fills_the_giant_component() =>
        Near.Relative(
            Components.Largest(new NetworkSource("random:2.3", 1927).For(30_000), [1], SplitMix64.Of(0))[0],
            Net.Run(People + "flow infection: S -> I at 1e9 * I / N", "random:2.3", 2).Final["I"] / 30_000,
            0.003
        );

    [Fact]
    public void A_regular_network_has_its_closed_form()
    {
        // With degree 4 and T = 1/2, a link fails with the chance u = (1 + u³) / 2, the golden section.
        Percolation theory = Sim.Parse("compartment S = 100; compartment I = 0; flow a: S -> I at 4 * I / N; flow b: I -> none at 1")
            .Percolate("small-world:4,0");
        Assert.Equal((0.5, 1 / 3.0, 1), (theory.Transmissibility, theory.Threshold, theory.GiantComponent));
        Near.Relative(1 - Math.Pow((Math.Sqrt(5) - 1) / 2, 4), theory.FinalSize.Value, 1e-12);
    }

    [Fact]
    public void Transmissibility_follows_latency_stages_branches_and_weights()
    {
        Model model = Sim.Parse(
            "compartment S = 2; compartment E = 1; compartment I = 0 in 2 stages; compartment A = 0; flow infection: S -> E at 2 "
                + "* (I + A / 4) / N;"
                + "flow ill: E -> I after 3 share 60%; flow mild: E -> A after 3 share rest; flow a: I -> none after 4; flow b: A "
                + "-> none at 1"
        );
        static double Chance(double rate) => 0.6 * (1 - Math.Pow(0.5 / (0.5 + rate), 2)) + 0.4 * rate / (rate + 4);
        Near.Relative(
            (Chance(2 * 1 / (8 / 3.0)) + Chance(2 * 3 / (8 / 3.0))) / 2,
            Net.WithFile("1,2,1;2,3,3", path => model.Percolate(path)).Transmissibility.Value,
            1e-12
        );
    }

    [Theory]
    [InlineData(Sir, "random:10")]
    [InlineData(Sir, "small-world:6,1")]
    [InlineData(Sir, "complete")]
    [InlineData(
        "compartment S = 22000; compartment E = 0; compartment I = 2000 in 3 stages; compartment R = 6000; until 2000;"
            + "flow infection: S -> E at 0.6 * I / N; flow onset: E -> I after 2; flow recovery: I -> R after 5",
        "random:5"
    )]
    public void Runs_reach_the_final_size_of_the_theory(string model, string network)
    {
        RunResult result = Net.Run(model, network, 16);
        double firstCases = model == Sir ? 100 : 2000;
        Near.Relative(
            Sim.Parse(model).Percolate(network, seed: 1927).FinalSize.Value,
            (firstCases + result.Cumulative["infection"]) / 30_000,
            0.006
        );
    }

    [Fact]
    public void Among_hubs_runs_match_percolation_on_the_network_itself()
    {
        // Growth does not join people at random, so the theory from degrees alone is a few percent off here.
        double transmissibility = Sim.Parse(Sir).Percolate("scale-free:8").Transmissibility.Value;
        ContactGraph graph = new NetworkSource("scale-free:8", 1927).For(30_000);
        double measured = Enumerable
            .Range(0, 16)
            .Average(run => Components.Largest(graph, [transmissibility], SplitMix64.Of((ulong)run))[0]);
        Near.Relative(measured, Net.Run(Sir, "scale-free:8", 16).Final["R"] / 30_000, 0.006);
    }

    [Theory]
    [InlineData(Sir + "; flow waning: R -> S at 0.1", true, "'waning'")]
    [InlineData(Sir + "; flow jab: S -> R at 0.1", true, "'jab'")]
    [InlineData(Sir + "; flow births: none -> S total 1", false, "'births' is a total")]
    [InlineData(Sir + "; flow care: I -> R at 1 / (1 + I)", false, "'care' reads counts")]
    [InlineData(Sir + "; compartment V = 10; flow leak: V -> I at 0.1 * I / N", false, "several states")]
    [InlineData(Sir + "; compartment J = 1; flow other: S -> J at J / N; flow b: J -> R at 1", false, "several strains")]
    [InlineData(People + "flow infection: S -> I at (I / N) ^ 2; flow recovery: I -> R at 1", false, "not proportional")]
    public void What_percolation_cannot_give_is_null_with_its_reason(string model, bool hasTransmissibility, string phrase)
    {
        Percolation theory = Sim.Parse(model).Percolate("random:4");
        Assert.Equal((hasTransmissibility, null), (theory.Transmissibility is not null, theory.FinalSize));
        Assert.Contains(phrase, theory.Reasons["final_size"]);
    }
}
