using System.Text.Json;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Dynamics;

public class BifurcationTests
{
    private const string Seasonal =
        "param b1 = 0.1; param mu = 1 / (50 years); compartment S = 1 / 17; compartment I = 1e-4; flow b: none -> S total mu;"
        + "flow i: S -> I at 17 / 13 * (1 + b1 * cos(2 * pi * t / 365)) * I; flow r: I -> none at 1 / 13 + mu; flow d: S -> none at mu";

    private static Tool Run(string text, string options)
    {
        using var folder = new ScratchFolder();
        return Tool.Run($"bifurcation {options}", folder.Write(text.Replace(";", "\n"), "model.epi"));
    }

    private static JsonElement[] Expect(string text, string vary, params (string Kind, double Value)[] expected)
    {
        Tool tool = Run(text, $"--json --vary {vary}");
        Assert.True(tool.Status == 0 && !tool.Error.Contains("K925"), tool.Error);
        JsonElement[] points = [.. tool.At("points").EnumerateArray()];
        Assert.Equal(expected.Select(each => each.Kind), points.Select(point => point.GetProperty("kind").GetString()));
        Assert.All(expected.Zip(points), pair => Near.Relative(pair.First.Value, pair.Second.GetProperty("value").GetDouble(), 1e-6));
        return points;
    }

    [Fact]
    public void A_backward_bifurcation_has_its_fold_where_the_discriminant_vanishes()
    {
        double fold = MathNet.Numerics.RootFinding.Brent.FindRoot(
            beta => Systems.VaccineQuadratic(beta) is var (a, b, c) ? b * b - 4 * a * c : 0,
            0.2,
            0.6,
            1e-14
        );
        JsonElement[] points = Expect(Systems.Vaccine, "beta=0.1..1", ("fold", fold), ("transcritical", 0.6));
        Assert.Equal("backward", points[1].GetProperty("direction").GetString());
    }

    [Fact]
    public void Enrichment_brings_a_predator_and_then_cycles()
    {
        JsonElement[] points = Expect(Systems.Predator, "K=0.2..5", ("transcritical", 1), ("hopf", 3));
        Near.Relative(Math.Tau * Math.Sqrt(6), points[1].GetProperty("period").GetDouble());
        Near.Relative(4.0 / 3, points[1].GetProperty("state").GetProperty("Y").GetDouble());
    }

    [Fact]
    public void The_lorenz_system_has_a_pitchfork_and_two_hopf_points() =>
        Expect(Systems.Lorenz, "r=0..30", ("pitchfork", 1), ("hopf", 470.0 / 19), ("hopf", 470.0 / 19));

    [Fact]
    public void A_neutral_saddle_is_no_hopf_point() =>
        Expect("param p = 0; compartment A = 1; variable x = 1 changing at y; variable y = 1 changing at x + p * y - 1", "p=-1..1");

    [Fact]
    public void An_isolated_loop_is_found() =>
        Expect("param p = 0; compartment A = 1; variable x = 1 changing at 1 - (x - 3)^2 - p^2", "p=-2..2", ("fold", -1), ("fold", 1));

    [Fact]
    public void A_branch_is_followed_round_the_corner_of_a_limited_treatment() =>
        Expect(
            "param beta = 0.2; compartment S = 990; compartment I = 10; flow i: S -> I at beta * I / N; flow r: I -> S at 0.1;"
                + "flow cure: I -> S total min(0.3 * I, 15)",
            "beta=0.05..0.6",
            ("fold", 0.13 + Math.Sqrt(0.0069)),
            ("transcritical", 0.4),
            ("fold", 0.4 / 0.95)
        );

    [Fact]
    public void A_disease_that_wipes_out_its_host_meets_the_origin() =>
        Expect(
            Systems.Hosts,
            "a=0..3",
            ("transcritical", 0.95 - Math.Sqrt(0.1025)),
            ("transcritical", 0.95 + Math.Sqrt(0.1025)),
            ("transcritical", 1.5)
        );

    [Fact]
    public void A_constant_harvest_has_only_its_fold() => Expect(Systems.Harvest, "h=0..30", ("fold", 25));

    [Theory]
    [InlineData("people=10..2000", 100)]
    [InlineData("S=10..2000", 99)]
    [InlineData("gamma=0..3", 1)]
    [InlineData("illness=0.5..20", 1)]
    [InlineData("b=0..0.01", 1e-4)]
    [InlineData("b=0..1 --set people=3e7", 0.1 / 3e7)]
    public void Totals_and_derived_parameters_follow_what_is_varied(string vary, double threshold) =>
        Expect(
            "param people = 1000; param b = 0.001; param illness = 10; param gamma = 1 / illness; compartment S = people - I;"
                + "compartment I = 1; flow i: S -> I at b * I; flow r: I -> S at gamma",
            vary,
            ("transcritical", threshold)
        );

    [Theory]
    [InlineData("b=0.05..1", 0.2)]
    [InlineData("b[young]=0.05..1", 0.3)]
    public void A_whole_table_or_one_cell_may_be_varied(string vary, double threshold) =>
        Expect(
            "group age = young, old; param b[age] = 0.5, 0.1; compartment S[age] = 500; compartment I[age] = 1 in 3 stages;"
                + "flow i[a in age]: S[a] -> I[a] at b[a] * I / N; flow r: I -> S after 5",
            vary,
            ("transcritical", threshold)
        );

    [Fact]
    public void The_table_holds_equilibria_with_their_stability()
    {
        string[][] rows = [.. Tool.Done("bifurcation sirs --vary R0 --columns S --out -").Lines.Select(line => line.Split(','))];
        Assert.Equal(["R0", "branch", "stability", "bifurcation", "S"], rows[0]);
        Assert.Contains(rows, row => row[1] == "2");
        foreach (string[] row in rows.Skip(1).Where(row => row[2] != "marginal"))
        {
            double r0 = double.Parse(row[0], System.Globalization.CultureInfo.InvariantCulture);
            Near.Relative(row[1] == "1" ? 1e5 : 1e5 / r0, double.Parse(row[4], System.Globalization.CultureInfo.InvariantCulture));
            Assert.Equal(row[1] == "1" && r0 > 1 ? "unstable" : "stable", row[2]);
        }
    }

    [Fact]
    public void A_branch_that_ends_at_a_jump_draws_a_warning() =>
        Assert.Contains(
            "lost at p = 5",
            Run("param p = 1; compartment X = 1; flow b: none -> X total p; flow d: X -> none at if(X > 5, 3, 1)", "--vary p=1..9").Error
        );

    [Theory]
    [InlineData(Seasonal, "--vary b1=0..0.3", "vary in time")]
    [InlineData(Seasonal, "--vary b1=0..0.3 --strobe 200", "do not repeat every 200")]
    [InlineData(Seasonal, "--vary b1=0..0.3 --strobe 0", "longer than zero")]
    [InlineData(Systems.Vaccine, "--vary bta=0..1", "bta")]
    [InlineData(Systems.Vaccine, "--vary beta=-1..1", "With beta = -1")]
    [InlineData(Systems.Vaccine, "--vary beta=0..1 --vary S=1..2", "one parameter")]
    [InlineData(Systems.Vaccine, "--vary beta=0..1 --columns new(a)", "no value at an equilibrium")]
    [InlineData("param m = 2; compartment I = 1 in m stages; flow r: I -> none after 3", "--vary m=1..4", "number of states")]
    [InlineData(
        "param g = 2; compartment S = 9; compartment I = 1; flow i: S -> I at I; flow r: I -> none at g",
        "--vary g=1..4",
        "continuum"
    )]
    public void What_cannot_be_followed_is_refused_by_name(string text, string options, string reason)
    {
        Tool tool = Run(text, options);
        Assert.NotEqual(0, tool.Status);
        Assert.Contains(reason, tool.Error);
    }

    // SciPy's DOP853 gives these periods, and the two values of I at b1 = 0.1.
    [Fact]
    public void Seasonal_forcing_doubles_the_period()
    {
        Tool tool = Run(Seasonal, "--vary b1=0.02,0.1,0.235,0.29 --strobe \"1 year\" --json");
        JsonElement[] values = [.. tool.At("values").EnumerateArray()];
        Assert.Equal(["1", "2", "4", "null"], values.Select(each => each.GetProperty("period").GetRawText()));
        double[] cycle = [.. values[1].GetProperty("samples").GetProperty("I").EnumerateArray().Select(each => each.GetDouble()).Order()];
        Near.Relative(2.25452e-4, cycle[0], 1e-5);
        Near.Relative(1.137721e-3, cycle[1], 1e-5);
        Assert.Contains("repeats every 365,", tool.Error);
    }

    [Fact]
    public void A_pulse_is_sampled_just_after_it_acts()
    {
        Tool tool = Run(
            "param p = 0.5; compartment X = 0; flow b: none -> X total 1; flow d: X -> none at 1; every 2 from 0: move p of X to none",
            "--vary p=0.25,0.5 --strobe 2 --json"
        );
        double kept = Math.Exp(-2);
        Near.Relative(0.5 * (1 - kept) / (1 - 0.5 * kept), tool.At("values")[1].GetProperty("samples").GetProperty("X")[0].GetDouble());
    }
}
