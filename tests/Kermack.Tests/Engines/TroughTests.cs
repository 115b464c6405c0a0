using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Engines;

// The expected values are SciPy's, from the equations for S and log I.
public class TroughTests
{
    private const string Direct = "flow infection: S -> I at 0.5 * I / N",
        Stiff = "compartment E = 0; flow infection: S -> E at 0.5 * I / N; flow onset: E -> I at 1e7";

    private const string Seasons =
        "until 400; param b = 0; flow spread: I -> 2 I at b; flow recovery: I -> none at 0.1; from 100: b = 0.2; compartment X = 1000;";

    private static string Births(double lifespan, double until, string infection = Direct, double people = 100) =>
        FormattableString.Invariant(
            $"until {until}; param mu = 1 / {lifespan}; compartment S = {people - 1}; compartment I = 1; compartment R = 0; {infection};"
        )
        + "flow recovery: I -> R at 0.1; flow birth: none -> S total mu * N;"
        + "flow dS: S -> none at mu; flow dI: I -> none at mu; flow dR: R -> none at mu;";

    private static string Codes(RunResult result) => string.Join(' ', result.Warnings.Select(warning => warning.Code));

    [Theory]
    [InlineData(25550, 15000, 100, 20.802516078)]
    [InlineData(66000, 40000, 100, 22.439338361)]
    [InlineData(66000, 40000, 1e10, 2239915952.0)]
    public void The_second_wave_comes_on_time(double lifespan, double until, double people, double susceptible)
    {
        foreach (string infection in new[] { Direct, Stiff })
        {
            Model model = Sim.Parse(Births(lifespan, until, infection, people));
            RunResult usual = model.Run(new RunOptions { Every = 1000 });
            Near.Relative(susceptible, usual.Final["S"], 1.5e-6);
            Assert.Equal("K922", Codes(usual));
            Assert.True(usual.TurnedStiff || infection == Direct);
            Near.Relative(susceptible, model.Run(new RunOptions { Every = 1000, Atol = 1e-300 }).Final["S"], 5e-8);
        }
    }

    [Fact]
    public void A_loose_tolerance_keeps_the_second_wave() =>
        Near.Relative(20.802516, Sim.Parse(Births(25550, 15000)).Run(new RunOptions { Rtol = 1e-4 }).Final["S"], 1e-2);

    [Theory]
    [InlineData("compartment I = 1e-200; from 0: b = 2.5", 100, 1e-200, 200)]
    [InlineData("compartment I = 1; on 10: set I to 1e-200; from 10: b = 2.5", 110, 1e-200, 200)]
    [InlineData("compartment I = 0; flow seed: none -> I total 2e-200; from 0: b = 2.5", 100, 1e-200, 200)]
    [InlineData("compartment I = 0; flow seed: none -> I total 1e-30 * (t > 900); from 0: b = 1.5", 1000, 1e-30, 100)]
    [InlineData("compartment I = 1; from 1300: b = 1", 2600, 1, 0)]
    [InlineData("compartment I = 1; from 0 to 2: k = 50; from 2 to 4: b = 50.5; from 4: b = 0.5", 1e6, 1, 0)]
    public void Growth_from_far_down_follows_its_closed_form(string lines, double until, double start, double exponent)
    {
        Model model = Sim.Parse($"param b = 0; param k = 0.5; flow spread: I -> 2 I at b; flow recovery: I -> none at k; {lines}");
        Near.Relative(start * Math.Exp(exponent), model.Run(new RunOptions { Until = until, Every = until }).Final["I"], 2e-3);
    }

    [Fact]
    public void The_least_tolerance_works_when_a_chain_of_stages_starts_late()
    {
        Model model = Sim.Parse(
            "until 40; compartment S = 1000; compartment E = 0 in 8 stages; compartment R = 0; flow f: E -> R after 8;"
                + "on 30: move 100% of S to E"
        );
        Near.Relative(779.779353398, model.Run(new RunOptions { Atol = 1e-300 }).Final["R"]);
    }

    [Theory, InlineData(Engine.Ode, Direct), InlineData(Engine.Ode, Stiff), InlineData(Engine.Euler, Direct)]
    public void A_trough_below_the_smallest_double_draws_a_warning(Engine engine, string infection) =>
        Assert.Equal("K923", Codes(Sim.Run(Births(100_000, 60000, infection), engine, dt: 0.5, every: 1000)));

    [Fact]
    public void So_does_a_variable_that_would_return() =>
        Assert.Equal("K923", Codes(Sim.Run("until 2000; variable x = 1 changing at if(t < 1000, -1, 1) * x")));

    [Theory]
    [InlineData(Seasons + "compartment I = 100", "K922")]
    [InlineData(Seasons + "compartment I = 0.5", "K922")]
    [InlineData(Seasons + "compartment I = 100; flow imports: none -> I total 1e-6", "K922")]
    [InlineData(Seasons + "compartment I = 100; flow imports: none -> I total 0.05", "")]
    [InlineData(Seasons + "compartment I = 100; on 99: move 1 from none to I", "")]
    [InlineData(Seasons + "compartment I = 1e5", "")]
    [InlineData(Seasons + "compartment I = 1; from 1: b = 0.2", "")]
    [InlineData(Seasons + "compartment I = 0.001; from 0: b = 0.2", "")]
    public void An_infection_that_returns_from_below_one_person_draws_a_warning(string text, string codes)
    {
        Assert.Equal(codes, Codes(Sim.Run(text + "; infected I")));
        Assert.Equal(codes, Codes(Sim.Run(text + "; infected I", Engine.Euler, dt: 0.1)));
    }

    [Fact]
    public void The_warning_says_when_and_how_far() =>
        Assert.Contains("day 46, drops to about 0.0045,", Sim.Run(Seasons + "compartment I = 100; infected I").Warnings[0].Message);

    [Fact]
    public void An_epidemic_that_stays_over_draws_none() =>
        Assert.Empty(Model.Example("town-flu").Run(new RunOptions { Until = 100_000, Every = 1000 }).Warnings);

    [Fact]
    public void Nor_does_a_model_in_fractions() =>
        Assert.Empty(Sim.Parse(Births(25550, 15000)).With("S", 0.99).With("I", 0.01).Run().Warnings);

    [Theory, InlineData("I[p] / N[p]", "K922"), InlineData("(0.999 * I[p] / N[p] + 0.001 * I / N)", "")]
    public void A_town_has_a_trough_only_if_no_other_can_reinfect_it(string force, string codes)
    {
        RunResult result = Sim.Run(
            "until 300; group town = a, b; param beta[town] = 0.3; compartment S[town] = 900; compartment I[town] = 100;"
                + $"flow infection[p in town]: S[p] -> I[p] at beta[p] * {force}; flow recovery: I -> S at 0.1; from 0 to 150: beta[b] = 0"
        );
        Assert.Equal(codes, Codes(result));
        Assert.All(result.Warnings, warning => Assert.Contains("('I[b]')", warning.Message));
    }

    [Fact]
    public void A_comparison_names_the_scenario()
    {
        using var folder = new ScratchFolder();
        string text = Seasons + "compartment I = 1e5; infected I; scenario few {; I = 100; }";
        string path = folder.Write(text.Replace(";", "\n"), "model.epi");
        Assert.Contains("K922: In the scenario 'few'", Tool.Done($"compare {path}").Error);
    }
}
