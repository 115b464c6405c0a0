namespace Kermack.Tests.Engines;

// The expected values are closed forms, or SciPy's with each crossing located and each slide worked out by algebra.
public class RateSwitchTests
{
    private static string Sir(string beta) =>
        "until 200; param level = 100; compartment S = 997; compartment I = 3; compartment R = 0;"
        + $"flow infection: S -> I at {beta} * I / N; flow recovery: I -> R at 0.1;";

    [Fact]
    public void A_crossing_is_located() => Near.Relative(71.9407537137, Sim.Run(Sir("if(I > level, 0.25, 0.4)")).Final["S"], 1e-8);

    [Theory]
    [InlineData("if(x > 1, 3, 1)", 0, 3, 7)]
    [InlineData("if(x >= 0, 3, 1)", 0, 3, 9)]
    [InlineData("if(x > 0, 3, 0)", 0, 3, 0)]
    [InlineData("if(x == 1, 0, 1)", 0, 3, 3)]
    [InlineData("1 + floor(x)", 0, 1.5, 2)]
    [InlineData("floor(x)", 1, 2, 4 + 2.0 / 3)]
    [InlineData("ceil(x)", 0.5, 1.5, 3 + 2.0 / 3)]
    [InlineData("round(x)", -1, 1, -2.5)]
    [InlineData("if(floor(x) == 1, 2, 1)", 0, 3, 3.5)]
    [InlineData("if(min(x, 1) >= 1, 2, 1)", 0, 3, 5)]
    [InlineData("if(x > 1 and x < 1.001, 0.001, 1)", 0, 3, 2.001)]
    [InlineData("if(x > 0, -1, 1) + 0.2 * t", 1, 10, 2.5)]
    [InlineData("if(x > t, 0, 2)", 1, 5, 5)]
    [InlineData("2.5 - floor(x)", 0, 10, 3)]
    public void Straight_pieces_are_exact(string slope, double start, double until, double end)
    {
        Model model = Sim.Parse(FormattableString.Invariant($"until {until}; variable x = {start} changing at {slope}"));
        Near.Absolute(end, model.Run().Final["x"], 1e-11);
    }

    [Fact]
    public void A_visit_past_the_threshold_within_one_step_is_seen() =>
        Near.Relative(
            0.02,
            Sim.Run("until 20; variable x = -25 changing at 2 * (5 - t); variable inside = 0 changing at x > -1e-4").Final["inside"],
            1e-8
        );

    [Fact]
    public void A_branch_that_is_undefined_past_its_threshold_does_no_harm() =>
        Near.Relative(
            16.0 / 3,
            Sim.Run("until 9; variable x = 4 changing at -1; variable y = 0 changing at sqrt(if(x > 0, x, 0))").Final["y"],
            1e-5
        );

    [Theory]
    [InlineData("if(I > level, 0.05, 0.4)", "")]
    [InlineData("(0.05 * (I > level) + 0.4 * (level >= I))", "")]
    [InlineData("1 / if(I / N > 0.1, 20, 2.5)", "")]
    [InlineData("if(I > level, 0.05, 0.4)", "compartment Q = 0; flow a: R -> Q at 1e6; flow b: Q -> R at 1e6")]
    [InlineData("if(I > level, 0.05, 0.4)", "every 1 from 0: move 0 from S to R")]
    public void A_run_slides_along_a_threshold_that_both_sides_push_it_to(string beta, string more)
    {
        RunResult result = Sim.Run(Sir(beta) + more);
        Near.Relative(100, result.Table.Numbers("I")[50], 1e-8);
        Near.Relative(864.289152535 - 10 * (50 - 12.3149673385), result.Table.Numbers("S")[50], 2e-8);
        Near.Relative(87.514748436, result.Final["S"], 2e-8);
    }

    [Fact]
    public void A_slide_follows_the_timeline()
    {
        IReadOnlyList<double> x = Sim.Run(
                "until 12; param level = 1; param push = 0; variable x = 0 changing at if(x > level, -1, 1) + push;"
                    + "from 2: level = 3; on 6: set x to 5; from 10: push = 2"
            )
            .Table.Numbers("x");
        Assert.Equal([0, 1, 1, 2, 3, 3, 5, 4, 3, 3, 3, 4, 5], x.Select(value => Math.Round(value, 10)));
    }

    [Fact]
    public void Coupled_groups_slide_together()
    {
        // With both held at 100, the infections in each town equal its recoveries.
        RunResult result = Sim.Run(
            "until 40; group town = 1 .. 2; compartment S[town] = 1900; compartment I[town] = 50; flow recovery: I -> S at 0.1;"
                + "flow infection[p in town]: S[p] -> I[p] at if(I[p] > 100, 0.01, 0.2 * p) * (0.7 * I[p] / N[p] + 0.3 * I / N)"
        );
        Near.Relative(100, result.Final["I[1]"], 1e-10);
        Near.Relative(100, result.Final["I[2]"], 1e-10);
        Near.Relative(20, result.Table.Numbers("new_infection")[40], 1e-9);
    }

    [Fact]
    public void A_run_that_spirals_in_through_a_latent_stage_slides_too()
    {
        RunResult result = Sim.Run(
            "until 1000; compartment S = 99990; compartment E = 0; compartment I = 10; compartment R = 0; flow onset: E -> I at 0.3;"
                + "flow infection: S -> E at if(I > 1000, 0.05, 0.4) * I / N; flow recovery: I -> R at 0.1"
        );
        Near.Relative(17633.4517, result.Table.Numbers("R")[200]);
        Near.Relative(17744.3192, result.Final["S"]);
    }

    [Fact]
    public void Very_many_small_jumps_are_left_to_the_error_control() =>
        Near.Relative(1e6 * Math.Exp(5), Sim.Run("until 5; variable x = 1e6 changing at round(x)").Final["x"], 1e-6);

    [Fact]
    public void Sliding_that_is_ambiguous_is_refused_by_name()
    {
        Model model = Sim.Parse(Sir("(0.05 * (I / N > 0.1) + 0.4 * (I <= 100))"));
        Diagnostic refusal = Assert.Throws<ComputationException>(() => model.Run()).Diagnostics[0];
        Assert.Equal("K703", refusal.Code);
        Assert.Contains("the flow 'infection'", refusal.Message);
    }

    [Fact]
    public void A_sweep_gives_what_single_runs_give()
    {
        using var folder = new Data.ScratchFolder();
        string text = Sir("if(I > level, 0.05, 0.4)"),
            path = folder.Write(text.Replace(";", "\n"), "model.epi");
        string[] rows = Cli.Tool.Done($"sweep {path} --vary level=20..500:25 --measure final(S) --out -").Out.Trim().Split('\n');
        Assert.Equal(26, rows.Length);
        foreach (double[] row in rows.Skip(1).Select(row => row.Split(',').Select(double.Parse).ToArray()))
            Near.Relative(Sim.Parse(text).With("level", row[0]).Run().Final["S"], row[1], 1e-6);
    }
}
