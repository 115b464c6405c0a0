using Kermack.Language.Printing;

namespace Kermack.Tests.Sbml;

/// <summary>The timeline's <c>set</c>, which SBML's events become.</summary>
public class SetLineTests
{
    private const string Decay = "until 4; compartment A = 30; compartment B = 0; flow f: A -> B at 0.25;";

    [Theory]
    [InlineData(Engine.Ode), InlineData(Engine.Euler), InlineData(Engine.Exact), InlineData(Engine.Binomial), InlineData(Engine.Bernoulli)]
    [InlineData(Engine.Master)]
    public void Every_engine_starts_afresh_from_the_new_counts(Engine engine)
    {
        RunResult result = Sim.Run(Decay + "on 2: set A to 50, B to 3", engine, dt: 0.005, runs: 4000);
        Assert.Equal(50 * Math.Exp(-0.5), result.Final["A"], engine == Engine.Ode || engine == Engine.Master ? 1e-6 : 0.2);
        Assert.Equal(53, result.Final["A"] + result.Final["B"], 1e-9);
    }

    [Theory, InlineData(Engine.Ode), InlineData(Engine.Euler), InlineData(Engine.Exact), InlineData(Engine.Binomial)]
    public void Values_are_read_before_any_is_set(Engine engine)
    {
        RunResult result = Sim.Run("until 2; compartment A = 3; variable W = 8 changing at 0; on 1: set A to W, W to -A", engine, dt: 0.5);
        Assert.Equal((8, -3), (result.Final["A"], result.Final["W"]));
    }

    [Fact]
    public void A_condition_resets_a_variable_each_time() =>
        Assert.Equal(10 - 3 * 3, Sim.Run("until 10; variable W = 0 changing at 1; when W >= 3: set W to 0").Final["W"], 1e-9);

    [Theory, InlineData(Engine.Ode), InlineData(Engine.Exact)]
    public void People_keep_their_stages(Engine engine)
    {
        const string Staged = "until 1; compartment I = 100 in 2 stages; flow f: I -> none after 2; output late = stage(I, 2);";
        RunResult plain = Sim.Run(Staged, engine),
            raised = Sim.Run(Staged + "on 1: set I to I + 10", engine),
            lowered = Sim.Run(Staged + "on 1: set I to 20", engine, runs: 4000);
        Assert.Equal(plain.Final["late"], raised.Final["late"], 1e-9);
        Assert.Equal(plain.Final["I"] + 10, raised.Final["I"], 1e-9);
        Assert.Equal(20, lowered.Final["I"], 1e-9);
        Assert.Equal(10, lowered.Final["late"], 0.1);
    }

    [Fact]
    public void An_index_sets_every_group()
    {
        const string Places = "until 2; group place = a, b; compartment S[place] = 5, 7; variable W[place] = 0 changing at 0;";
        RunResult result = Sim.Run(Places + "on 1: set W[p in place] to S[p], S[p] to 1; on 2: set S[b] to 9");
        Assert.Equal((5, 7, 10), (result.Final["W[a]"], result.Final["W[b]"], result.Final["S"]));
        Assert.All(["S", "W"], name =>
            Assert.Contains("does not say which", Assert.Throws<InputException>(() => Sim.Parse(Places + $"on 1: set {name} to 0")).Message)
        );
    }

    [Theory]
    [InlineData("from 1: set A to 1", "happens at a moment")]
    [InlineData("on 1: set A to 1, A to 2", "sets 'A' twice")]
    [InlineData("on 1: set A to -1", "This count is -1")]
    [InlineData("on 1: set A to 2 days", "Remove the unit")]
    [InlineData("on 1: set A = 1", "set W to 0")]
    [InlineData("on 1: set C to 1", "no compartment called 'C'")]
    [InlineData("param k = 1; on 1: set k to 2", "from 30: k = ...")]
    [InlineData("variable W = 0 changing at 1; from 1: W = 0", "set W to 0")]
    public void A_mistake_is_explained(string line, string explanation) =>
        Assert.Contains(explanation, Assert.Throws<InputException>(() => Sim.Parse(Decay + line)).Message);

    [Fact]
    public void A_negative_count_stops_the_run() =>
        Assert.Contains(
            "the new value of 'A' is -",
            Assert.Throws<ComputationException>(() => Sim.Run(Decay + "on 1: set A to A - 99")).Message
        );

    [Fact]
    public void Whole_people_are_rounded_with_a_warning()
    {
        RunResult result = Sim.Run(Decay + "on 4: set A to 2.6", Engine.Exact);
        Assert.Equal((3, "K904"), (result.Final["A"], Assert.Single(result.Warnings).Code));
    }

    [Theory, InlineData("--engine master"), InlineData("--engine network --network complete")]
    public void An_engine_that_cannot_set_a_count_says_so(string options)
    {
        using var folder = new Data.ScratchFolder();
        var tool = Cli.Tool.Run($"run {options}", folder.Write((Decay + "on 1: set A to B").Replace(';', '\n'), "m.epi"));
        Assert.Equal(2, tool.Status);
        Assert.Matches("K605.*'set'", tool.Error);
    }

    [Fact]
    public void It_is_printed_with_the_equations_and_leaves_set_free_as_a_name() =>
        Assert.Contains(
            "set A to set, B to A",
            Equations.Plain(Sim.Parse(Decay + "param set = 1; from 1: set = 2; on 2: set A to set, B to A"))
        );
}
