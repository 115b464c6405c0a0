namespace Kermack.Tests.Engines;

public class MasterTests
{
    [Fact]
    public void The_town_on_day_32()
    {
        RunResult result = Model
            .Example("town-flu")
            .Run(
                new RunOptions
                {
                    Engine = Engine.Master,
                    Until = 32,
                    Every = 32,
                }
            );
        Near.Absolute(160.249908, result.Final["I"], 1e-6);
        Near.Absolute(67.138622, result.Sd.Final["I"], 1e-6);
        Near.Relative(result.Sd.Final["S"], result.Sd.Cumulative["infection"], 1e-12);
        Assert.InRange(result.ErrorBound.Value, 0, 1e-9);
        Assert.True(double.IsNaN(result.Peak["I"]));
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void The_towns_final_sizes()
    {
        FinalSizeDistribution sizes = Model.Example("town-flu").ExactFinalSize();
        Near.Absolute(789.850195, sizes.Mean, 1e-6);
        Assert.Equal(100, sizes.MinorThreshold);
        Near.Absolute(0.08368437, sizes.MinorProbability.Value, 1e-8);
        Near.Absolute(861.493183, sizes.MajorMean.Value, 1e-6);
        Near.Absolute(1, sizes.Probabilities.Sum(), 1e-12);
    }

    [Fact]
    public void Below_the_threshold_there_are_not_two_kinds_of_outbreak()
    {
        Model model = Model.Example("town-flu").With("R0", 0.8).With("people", 100);
        Assert.Null(model.ExactFinalSize().MinorProbability);
        Assert.Null(model.Compare(engines: [new RunOptions { Engine = Engine.Exact, Seed = 1 }]).Alternatives[0].DiedEarly);
    }

    [Fact]
    public void A_household_by_hand_with_or_without_a_latent_period()
    {
        // Two susceptibles: the first case recovers first with chance 1/3, and each later race is even.
        foreach (string route in new[] { "flow a: S -> I at I", "compartment E = 0; flow a: S -> E at I; flow c: E -> I at 0.3" })
        {
            IReadOnlyList<double> sizes = Sim.Parse($"compartment S = 2; compartment I = 1; flow b: I -> none at 1; {route}")
                .ExactFinalSize()
                .Probabilities;
            Assert.Equal([0, 1 / 3.0, 1 / 6.0, 0.5], sizes, (a, b) => Math.Abs(a - b) < 1e-15);
        }
    }

    [Fact]
    public void An_open_population_is_Poisson_with_its_quantiles_and_its_flows_means()
    {
        RunResult result = Sim.Run(
            "until 3; compartment A = 0; flow arrive: none -> A total 10; flow leave: A -> none at 0.5",
            Engine.Master
        );
        double mean = 20 * (1 - Math.Exp(-1.5));
        Near.Relative(mean, result.Final["A"], 1e-12);
        Near.Relative(Math.Sqrt(mean), result.Sd.Final["A"], 1e-11);
        Assert.Equal((8, 15, 24), (result.Q025.Final["A"], result.Median.Final["A"], result.Q975.Final["A"]));
        Near.Relative(30 - mean, result.Cumulative["leave"], 1e-12);
        Assert.True(double.IsNaN(result.Sd.Cumulative["leave"]));
        Near.Relative(10, result.Table.Numbers("mean")[^2], 1e-12);
    }

    [Fact]
    public void The_timeline_acts_on_the_whole_distribution()
    {
        RunResult result = Sim.Run(
            """
            until 4; param k = 0.1; compartment A = 30; compartment B = 0; flow go: A -> B at k * if(t < 3, 1, 2)
            from 1 to 1.5: k *= 5; on 2: move 40% of A to none; on 4: move 3 from none to A
            """,
            Engine.Master
        );
        double stays = 0.6 * Math.Exp(-0.7);
        Near.Relative(3 + 30 * stays, result.Final["A"], 1e-12);
        Near.Relative(Math.Sqrt(30 * stays * (1 - stays)), result.Sd.Final["A"], 1e-11);
    }

    [Fact]
    public void It_agrees_with_sampling_on_a_model_with_everything_it_can_take()
    {
        const string Text = """
            until 12; compartment S = 20; compartment I = 3 in 2 stages; compartment R = 0; output share = I / N
            flow a: S -> I at 0.6 * I / N; flow b: I -> R after 4; flow c: R -> S at 0.1; flow treat: I -> R total 0.2; on 5: move 2 from S to R
            """;
        RunResult exact = Sim.Run(Text, Engine.Master),
            sampled = Sim.Run(Text, Engine.Exact, runs: 400_000, keep: Keep.Outcomes);
        foreach (string name in new[] { "S", "share" })
            Near.Final(exact.Final[name], sampled, name);
        Near.Cumulative(exact.Cumulative["treat"], sampled, "treat");
    }

    [Theory]
    [InlineData("compartment A = 1e6; compartment B = 0; compartment C = 0; flow a: A -> B at 1; flow b: B -> C at 1", "K606")]
    [InlineData("compartment A = 9; flow a: A -> none at 0.1 * t", "K605")]
    [InlineData("compartment A = 9; variable W = 0 changing at A", "K605")]
    [InlineData("compartment A = 9; when A > 3: move 1 from A to none", "K605")]
    public void What_it_cannot_do_it_refuses_and_suggests_sampling(string text, string code)
    {
        Diagnostic refusal = Assert.Throws<InputException>(() => Sim.Run("until 5;" + text, Engine.Master)).Diagnostics[0];
        Assert.Equal(code, refusal.Code);
        Assert.Contains("--engine exact", refusal.Suggestion);
    }
}
