using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Engines.Exact;
using Kermack.Tests.Groups;

namespace Kermack.Tests.Engines;

/// <summary>The exact engine when every group's rate reads a total.</summary>
public sealed class SharedFactorTests
{
    private const string Groups = "group g = 1 .. 110|compartment S[g] = 1|compartment I[i in g] = if(i <= 20, 1, 0)";

    private static bool IsFactored(Model model) =>
        Assert.IsType<SparsePlan>(Plan.For(new Job(model.Checked, model.Routines, Engine.Exact, 1))).Shared is not null;

    [Fact]
    public void Evenly_mixed_groups_follow_the_master_equation_of_one_population()
    {
        const string Flows = "flow infection: S -> I at 0.05 + 0.9 * I / N|flow death: I -> none after 3|until 3";
        RunResult master = Sim.Run(Grouped.Parse($"compartment S = 110|compartment I = 20|{Flows}"), Engine.Master);
        Model model = Grouped.Parse($"{Groups}|{Flows}");
        Assert.True(IsFactored(model));
        RunResult sampled = Sim.Run(model, Engine.Exact, runs: 12_000, keep: Keep.Outcomes);
        Near.Cumulative(110 - master.Final["S"], sampled, "infection");
        Near.Relative(master.Sd.Final["S"], sampled.Sd.Final["S"], 0.03);
    }

    [Theory]
    [InlineData("b[a] * (I[a] / 4 + I / N)")]
    [InlineData("0.05 + b[a] * I / N * exp(-I / 40)")]
    [InlineData("if(I[a] > 0, 0.004 * I, b[a] / N) * (1 + b[a])")]
    [InlineData("b[a] + I * b[a] * (-0.002)")]
    public void Factoring_changes_no_event(string rate)
    {
        // Nothing can be factored out of a maximum, and this one leaves the rate as it is.
        static Model With(string rate) =>
            Grouped.Parse(
                $"""
                {Groups}|param b[a in g] = 0.5 + a / 100|until 5
                flow infection[a in g]: S[a] -> I[a] at {rate}
                flow death: I -> none after 3
                when I > 30 until I < 25: b *= 0.5
                """
            );
        (Model factored, Model whole) = (With(rate), With($"max({rate}, -b[a])"));
        Assert.Equal((true, false), (IsFactored(factored), IsFactored(whole)));
        (RunResult first, RunResult second) = (Sim.Run(factored, Engine.Exact, runs: 30), Sim.Run(whole, Engine.Exact, runs: 30));
        Assert.Equal(second.Final, first.Final);
        Near.Relative(second.PeakTime["I"], first.PeakTime["I"], 1e-12);
    }

    [Fact]
    public void A_population_may_die_out_although_its_size_divides_the_rates()
    {
        Model model = Grouped.Parse($"{Groups}|flow a: S -> I at I / N|flow b: I -> none at 1|flow c: S -> none at 1|until 60");
        RunResult result = Sim.Run(model, Engine.Exact, runs: 5);
        Assert.Equal((0, 0), (result.Final["S"], result.Final["I"]));
    }

    [Fact]
    public void A_rate_that_turns_negative_is_refused()
    {
        Model model = Grouped.Parse($"{Groups}|flow a: S -> I at 30.5 - I|flow b: I -> none at 0.001|until 60");
        Assert.Equal(ErrorCode.BadRate, Assert.Throws<ComputationException>(() => Sim.Run(model, Engine.Exact)).Diagnostics[0].Kind);
    }
}
