namespace Kermack.Tests.Engines;

public class TimelineTests
{
    // A counts the integral of k, so each test knows its answer by hand.
    private const string Meter = "until 100; param k = 1; compartment A = 0; flow tick: none -> A total k;";

    public static TheoryData<Engine> Engines => [.. Enum.GetValues<Engine>().Except([Engine.Master, Engine.Network])];

    [Theory]
    [InlineData("from 50 to 51: k = 1000", 1099)]
    [InlineData("from 50.25 to 50.251: k *= 1001", 101)]
    [InlineData("from 10 to 30: k *= 0.5; from 20 to 40: k *= 0.2", 10 + 5 + 1 + 2 + 60)]
    [InlineData("from 10 to 90: k = 2; from 20 to 30: k = 5", 10 + 20 + 50 + 120 + 10)]
    [InlineData("from 20 to 30: k = 5; from 10 to 90: k = 2", 10 + 20 + 50 + 120 + 10)]
    [InlineData("from 50: k = 2; from 50: k = 3", 50 + 150)]
    [InlineData("from -5: k = 2; from -10: k = 3", 200)]
    [InlineData("from 0: k *= 3; from 50: k = 2", 150 + 300)]
    [InlineData("from 60 to 60: k = 9", 100)]
    [InlineData("param j = 1; from 0: k = 2 * j; from 50: j *= 2", 100 + 200)]
    [InlineData("on 100: move 7 from none to A", 107)]
    [InlineData("every 10 from 30 to 60: move 5 from none to A", 115)]
    [InlineData("every 25 from -30: move 5 from none to A", 120)]
    [InlineData("on 50: move 5 from none to A; on 50: move 100% of A to none", 50)]
    [InlineData("on 50: move 100% of A to none; on 50: move 5 from none to A", 55)]
    [InlineData("on 50: move 1e6 from A to none", 50)]
    [InlineData("when t >= 50: k = 2", 150)]
    public void Every_engine_reads_it_alike(string lines, double expected)
    {
        Near.Relative(expected, Sim.Run(Meter + lines).Final["A"], 1e-12);
        Near.Relative(expected, Sim.Run(Meter + lines, Engine.Euler, dt: 2).Final["A"], 1e-12);
        foreach (Engine engine in new[] { Engine.Exact, Engine.Binomial, Engine.Bernoulli })
            Near.Final(expected, Sim.Run(Meter + lines, engine, dt: 2, runs: 10_000, keep: Keep.Outcomes), "A");
    }

    [Theory]
    [InlineData("if(t >= 50 and t < 50.001, 1e5, 0)", 100)]
    [InlineData("if(abs(t - 71.3) < 0.0005, 1e5, 0)", 100)]
    [InlineData("if(t - 7 * floor(t / 7) < 5, 1, 0)", 14 * 5 + 2)]
    [InlineData("if(sin(2 * pi * t / 10) > 0.5, 3, 0)", 100)]
    [InlineData("1e4 * exp(-((t - 61.7) / 0.01)^2) / sqrt(pi)", 100)]
    [InlineData("t / 50 + 1e3 * max(0, 1 - 10 * abs(t - 43.21))", 200)]
    [InlineData("100 * (1 / (1 + exp(-20 * (t - 80))) - 1 / (1 + exp(-20 * (t - 81))))", 100)]
    [InlineData("1 + cos(2 * pi * t / 20)", 100)]
    public void Nothing_steps_over_a_pulse_in_a_formula(string rate, double expected)
    {
        string text = $"until 100; compartment A = 0; flow tick: none -> A total {rate}";
        Near.Relative(expected, Sim.Run(text).Final["A"], 1e-6);
        Near.Final(expected, Sim.Run(text, Engine.Exact, runs: 5000, keep: Keep.Outcomes), "A");
    }

    [Theory]
    [InlineData("", 100)]
    [InlineData("linear", 100)]
    public void Nothing_steps_over_a_short_pulse_in_a_series(string kind, double expected)
    {
        Model model = Sim.WithSeries(
            $"until 100; input k from \"series.csv\" {kind}; compartment A = 0; flow tick: none -> A total k",
            "time,k;0,0;50.1,0;50.2,1000;50.3,0;100,0"
        );
        Near.Relative(expected, model.Run().Final["A"], 1e-10);
        Near.Relative(expected, Sim.Run(model, Engine.Euler, dt: 1).Final["A"], 1e-10);
        Near.Final(expected, Sim.Run(model, Engine.Exact, runs: 4000), "A");
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void The_row_at_a_move_shows_the_state_after_it(Engine engine)
    {
        Table table = Sim.Run("until 1; compartment A = 0; every 0.1 from 0: move 1 from none to A", engine, dt: 0.03, every: 0.1).Table;
        Assert.Equal(Enumerable.Range(1, 11).Select(n => (double)n), table.Numbers("A"));
        Assert.Equal(0.3, table.Numbers("time")[3]);
    }

    [Theory]
    [InlineData("when A > 20: k = 2", 20 + 160)]
    [InlineData("when A > 20 until A > 40: k = 2", 20 + 160)]
    [InlineData("when 20 < A < 40 until A > 40: k = 2", 110)]
    [InlineData("when 20 < A < 20.001 until A > 40: k = 2", 110)]
    [InlineData("when A == 20: k = 2", 180)]
    [InlineData("when A >= 30: move 100% of A to none", 10)]
    [InlineData("when A >= 0: move 5 from none to A", 105)]
    [InlineData("when cumulative(tick) > 50: k = 0", 50)]
    [InlineData("when A + t > 50: k = 3", 25 + 225)]
    public void The_solver_locates_each_condition(string lines, double expected) =>
        Near.Relative(expected, Sim.Run(Meter + lines).Final["A"], 1e-11);

    [Fact]
    public void A_condition_that_holds_only_near_the_peak_is_not_missed()
    {
        Model model = Model.Parse(
            Model.Example("town-flu").Text + "compartment alarms = 0 outside N\nwhen I > 204.389: move 1 from none to alarms"
        );
        Assert.Equal(1, model.Run().Final["alarms"]);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_triggered_measure_holds_between_its_levels_as_often_as_needed(Engine engine)
    {
        RunResult result = Sim.Run(
            """
            until 100; param open = 1; compartment A = 0; output filling = open
            flow fill: none -> A total 100 * open; flow drain: A -> none total 100 * (1 - open)
            when A >= 1000 until A <= 500: open = 0
            """,
            engine,
            dt: 0.01,
            every: 0.01
        );
        Near.Absolute(1000, result.Peak["A"], 6);
        Near.Absolute(500, result.Table.Numbers("A").Skip(1500).Min(), 6);
        double[] rows = [.. result.Table.Numbers("filling")];
        Assert.InRange(rows.Zip(rows.Skip(1)).Count(pair => pair.First > pair.Second), 9, 10);
    }

    [Fact]
    public void The_exact_engine_acts_on_the_very_event_that_meets_a_condition()
    {
        RunResult result = Sim.Run(Meter + "when A >= 20: k = 0", Engine.Exact, runs: 100);
        Assert.Equal((20, 0), (result.Final["A"], result.Sd.Final["A"]));
    }

    [Fact]
    public void The_exact_engine_locates_a_condition_that_mixes_time_and_counts()
    {
        // The one person is caught if still there at t = 2.
        RunResult result = Sim.Run(
            "until 9; compartment A = 1; compartment B = 0; flow loss: A -> none at 0.1; when A * t > 2: move 100% of A to B",
            Engine.Exact,
            runs: 100_000,
            keep: Keep.Outcomes
        );
        Near.Final(Math.Exp(-0.2), result, "B");
    }

    [Theory]
    [InlineData("40% of S to V", 400 * 0.6)]
    [InlineData("400 from S to V", 0)]
    public void A_move_draws_from_every_stage(string move, double variance)
    {
        string text =
            $"until 3; compartment S = 1000 in 3 stages; compartment V = 0; flow age: S -> none after 300; output second = stage(S, 2); on 0: move 0 from S to V; on 3: move {move}";
        RunResult plain = Sim.Run(text[..text.LastIndexOf(';')]),
            moved = Sim.Run(text),
            chance = Sim.Run(text, Engine.Exact, runs: 40_000, keep: Keep.Outcomes);
        Near.Relative(0.6 * plain.Final["second"], moved.Final["second"], 1e-5);
        Near.Final(moved.Final["second"], chance, "second");
        Near.Absolute(variance, Math.Pow(chance.Sd.Final["V"], 2), 0.03 * variance);
    }

    [Fact]
    public void Parameters_follow_a_changed_one_but_starting_counts_do_not()
    {
        RunResult result = Sim.Run(
            "until 10; param j = 1; param k = 2 * j; compartment A = 100 * j; flow tick: none -> A total k; from 0: j = 5"
        );
        Near.Relative(200, result.Final["A"], 1e-12);
    }

    [Theory]
    [InlineData(Engine.Ode, "when A > 20 until A < 20: k = -1")]
    [InlineData(Engine.Exact, "when k > 0 until k < 0: k = -1")]
    public void A_trigger_that_chatters_ends_with_a_message(Engine engine, string line)
    {
        var failure = Assert.Throws<ComputationException>(() =>
            Sim.Run(
                $"until 99; param k = 1; compartment A = 0; flow up: none -> A total max(k, 0); flow down: A -> none total max(-k, 0); {line}",
                engine
            )
        );
        Assert.Equal(("K703", 6), (failure.Diagnostics[0].Code, failure.Diagnostics[0].Line));
    }
}
