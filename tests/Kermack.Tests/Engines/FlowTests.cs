namespace Kermack.Tests.Engines;

public class FlowTests
{
    public static TheoryData<Engine> Engines => [.. Enum.GetValues<Engine>().Except([Engine.Master, Engine.Network])];

    public static TheoryData<Engine> Stochastic => [Engine.Exact, Engine.Binomial, Engine.Bernoulli];

    [Theory]
    [InlineData("0.02 * t", 1)]
    [InlineData("0.1 * (1 + sin(2 * pi * t / 5))", 1)]
    [InlineData("0.2 * t / (t + 10) / 0.6137056388801094", 1)]
    public void The_exact_engine_does_not_freeze_a_rate_between_events(string rate, double hazard)
    {
        // With one person there is no event to refresh the rate, so a frozen one would be far off.
        RunResult result = Sim.Run(
            $"until 10; compartment A = 1; compartment B = 0; flow go: A -> B at {rate}",
            Engine.Exact,
            runs: 250_000,
            keep: Keep.Outcomes
        );
        Near.Final(1 - Math.Exp(-hazard), result, "B");
    }

    [Fact]
    public void The_exact_engine_follows_a_variable_between_events()
    {
        // W = 1 - exp(-t) while A is there, and decays after, so its integral gives the chance of staying.
        RunResult result = Sim.Run(
            "until 2; compartment A = 1; compartment B = 0; variable W = 0 changing at A - W; flow go: A -> B at W",
            Engine.Exact,
            runs: 200_000,
            keep: Keep.Outcomes
        );
        Near.Final(1 - Math.Exp(-(1 + Math.Exp(-2))), result, "B");
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Doses_stop_when_the_susceptibles_run_out(Engine engine)
    {
        RunResult result = Sim.Run("until 30; compartment S = 1000; compartment V = 0; flow jab: S -> V total 70", engine, dt: 0.5);
        Assert.Equal(0, result.Final["S"]);
        Near.Relative(1000, result.Final["V"], 1e-13);
        Near.Relative(1000, result.Cumulative["jab"], 1e-13);
        Assert.All(result.Table.Numbers("S"), count => Assert.True(count >= 0));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Total_flows_share_what_arrives_in_an_empty_compartment(Engine engine)
    {
        RunResult result = Sim.Run(
            """
            until 100; compartment S = 0; compartment A = 0; compartment B = 0
            flow birth: none -> S total 10; flow first: S -> A total 3000; flow second: S -> B total 1000
            """,
            engine,
            dt: 0.1,
            runs: 2000,
            keep: Keep.Outcomes
        );
        Near.Relative(750, result.Final["A"], engine == Engine.Ode ? 1e-12 : 0.005);
        Near.Relative(250, result.Final["B"], engine == Engine.Ode ? 1e-12 : 0.006);
    }

    [Theory]
    [InlineData("flow supply: none -> A total 2 * t; flow use: A -> B total 10", "A", 25)]
    [InlineData("flow supply: none -> A total 4; flow use: A -> B total 10; flow on: B -> C total 3", "B", 10)]
    [InlineData("flow on: B -> C total 30; flow use: A -> B total 10; flow supply: none -> A total 4", "C", 40)]
    [InlineData("flow use: A -> B total 10; on 5: move 20 from none to A", "B", 20)]
    [InlineData("flow a: none -> A total 10; flow b: none -> B total 4; flow pair: A + 2 B -> C total 100", "A", 80)]
    [InlineData("flow supply: none -> A total 1; flow there: A -> B total 10; flow back: B -> A total 4", "B", 10)]
    [InlineData("flow supply: none -> A total 5; flow use: A -> B total 1e9", "B", 50)]
    public void Empty_compartments_refill_pass_on_and_limit_each_other(string lines, string name, double expected) =>
        Near.Relative(expected, Sim.Run("until 10; compartment A = 0; compartment B = 0; compartment C = 0;" + lines).Final[name], 1e-11);

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_total_flow_empties_every_stage(Engine engine)
    {
        RunResult result = Sim.Run(
            "until 30; compartment S = 1000 in 4 stages; compartment V = 0; compartment R = 0; flow age: S -> R after 20; flow jab: S -> V total 100",
            engine,
            dt: 0.05
        );
        Assert.Equal(0, result.Final["S"]);
        Near.Relative(1000, result.Final["V"] + result.Final["R"], 1e-9);
    }

    [Theory]
    [MemberData(nameof(Stochastic))]
    public void Competing_flows_share_the_people_and_take_no_more(Engine engine)
    {
        RunResult result = Sim.Run(
            """
            until 40; compartment A = 1000; compartment B = 0; compartment C = 0; compartment D = 0 outside N
            flow b: A -> B at 0.1; flow c: A -> C at 0.3; flow d: A -> D at 0.6
            """,
            engine,
            dt: 1,
            runs: 5000,
            keep: Keep.Outcomes
        );
        Near.Final(100, result, "B");
        Near.Final(300, result, "C");
        Near.Relative(1000, result.Final["B"] + result.Final["C"] + result.Final["D"], 1e-14);
    }

    [Theory]
    [InlineData(Engine.Binomial, 0.6065306597126334)]
    [InlineData(Engine.Bernoulli, 0.5)]
    public void Each_stepwise_rule_has_its_own_probability(Engine engine, double stays)
    {
        RunResult result = Sim.Run(
            "until 1; compartment A = 1000; flow loss: A -> none at 0.5",
            engine,
            dt: 1,
            runs: 100_000,
            keep: Keep.Outcomes
        );
        Near.Final(1000 * stays, result, "A");
        Near.Relative(Math.Sqrt(1000 * stays * (1 - stays)), result.Sd.Final["A"], 0.009);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Branches_keep_the_mean_stay_and_split_by_share(Engine engine)
    {
        RunResult result = Sim.Run(
            """
            until 5; compartment I = 100_000 in 2 stages; compartment H = 0; compartment R = 0
            flow admission: I -> H after 5 days share 20%; flow recovery: I -> R after 5 days share rest
            """,
            engine,
            dt: 0.002,
            runs: 16
        );
        Near.Relative(100_000 * 3 * Math.Exp(-2), result.Final["I"], 0.004);
        Near.Relative(20_000 * (1 - 3 * Math.Exp(-2)), result.Cumulative["admission"], 0.009);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void New_cases_are_the_count_over_each_interval(Engine engine)
    {
        Table table = Sim.Run(Model.Example("town-flu"), engine, dt: 0.25, every: 7).Table;
        IReadOnlyList<double> susceptible = table.Numbers("S"),
            fresh = table.Numbers("new_infection");
        Assert.Equal(0, fresh[0]);
        for (int row = 1; row < table.RowCount; row++)
            Near.Absolute(susceptible[row - 1] - susceptible[row], fresh[row], 1e-9);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void The_order_of_flows_changes_no_bit(Engine engine)
    {
        string[] lines = (Model.Example("vaccination").Text + "flow campaign: S -> V total 9\nflow drive: S -> R total 4").Split('\n');
        string Outcome(IEnumerable<string> flows) =>
            string.Join(
                " ",
                Sim.Run(
                    Model
                        .Parse(string.Join("\n", lines.Where(line => !line.StartsWith("flow", StringComparison.Ordinal)).Concat(flows)))
                        .With("people", 2000),
                    engine,
                    dt: 0.5,
                    runs: 9
                ).Final
            );
        string[] written = [.. lines.Where(line => line.StartsWith("flow", StringComparison.Ordinal))];
        Assert.Equal(Outcome(written), Outcome(written.Reverse()));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_flow_from_an_empty_compartment_moves_nobody_whatever_its_rate(Engine engine)
    {
        RunResult result = Sim.Run(
            "until 5; compartment S = 0; compartment I = 0; flow infection: S -> I at I / N; flow odd: I -> S total -1; flow mass: S -> I total S * I / N",
            engine,
            dt: 1
        );
        Assert.Equal([0, 0], result.Final.Values);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_rate_that_turns_negative_stops_the_run_and_names_the_flow_the_time_and_the_values(Engine engine)
    {
        string message = Assert
            .Throws<ComputationException>(() =>
                Sim.Run("until 20; param k = 0.01; compartment A = 1000; flow leak: A -> none at k * (10 - t)", engine, dt: 0.01)
            )
            .Message;
        Assert.Matches(@"K701: At day 10(\.0\d*|\.1\d*)?, the rate of the flow 'leak' is -.*, with k = 0\.01", message);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void An_undefined_rate_stops_the_run(Engine engine)
    {
        foreach (string rate in new[] { "0.01 * sqrt(10 - t)", "1 / B", "log(B) * B", "if(t > 3, 0 / B, 0.1)" })
        {
            var failure = Assert.Throws<ComputationException>(() =>
                Sim.Run($"until 20; compartment A = 1000; compartment B = 0; flow leak: A -> none at {rate}", engine, dt: 0.01)
            );
            Assert.Equal("K701", failure.Diagnostics[0].Code);
            Assert.Contains("'leak'", failure.Message);
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_rate_that_is_negative_only_by_rounding_is_zero(Engine engine) =>
        Near.Relative(
            10,
            Sim.Run("until 5; param a = 0.9; param b = 0.1; compartment A = 10; flow leak: A -> none at 1 - a - b", engine, dt: 1).Final[
                "A"
            ],
            1e-14
        );

    [Theory]
    [InlineData(Engine.Ode, "A")]
    [InlineData(Engine.Ode, "9")]
    [InlineData(Engine.Euler, "9")]
    [InlineData(Engine.Binomial, "9")]
    public void A_population_that_explodes_ends_with_a_message(Engine engine, string rate) =>
        Assert.Equal(
            "K706",
            Assert
                .Throws<ComputationException>(() =>
                    Sim.Run($"until 500; compartment A = 10; flow growth: none -> A total {rate} * A", engine, dt: 0.1)
                )
                .Diagnostics[0]
                .Code
        );

    [Theory]
    [InlineData(Engine.Euler)]
    [InlineData(Engine.Bernoulli)]
    public void A_step_that_would_take_more_than_everyone_is_refused(Engine engine) =>
        Assert.Contains(
            "K702",
            Assert
                .Throws<ComputationException>(() =>
                    Sim.Run("until 5; compartment A = 10; flow a: A -> none at 0.7; flow b: A -> none at 0.7", engine, dt: 1)
                )
                .Message
        );

    [Fact]
    public void The_classroom_rule_warns_above_a_tenth()
    {
        Assert.Equal("K905", Assert.Single(Sim.Run(Model.Example("town-flu"), Engine.Bernoulli, dt: 1).Warnings).Code);
        Assert.Empty(Sim.Run(Model.Example("town-flu"), Engine.Bernoulli, dt: 0.5).Warnings);
    }

    [Theory]
    [InlineData(
        "until 200; compartment S = 997; compartment I = 3; flow infection: S -> I at 30 * I / N; flow recovery: I -> S at 10",
        "I"
    )]
    [InlineData("until 10; compartment I = 1; flow spread: none -> I total 0.3 * I", "I")]
    [InlineData("until 3; variable I = 1 changing at -I", "I")]
    public void A_chosen_step_is_small_enough_for_the_model(string text, string name) =>
        Near.Relative(Sim.Run(text).Final[name], Sim.Run(text, Engine.Euler).Final[name], 0.02);
}
