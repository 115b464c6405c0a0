using Kermack.Engines;
using Kermack.Engines.Exact;

namespace Kermack.Tests.Groups;

public class EngineTests
{
    private const string Plain = """
        until 60
        compartment S = 12000|compartment E = 0 in 2 stages|compartment I = 60|compartment R = 0
        flow infection: S -> E at 0.5 * I / N|flow onset: E -> I after 3|flow recovery: I -> R after 5
        """;

    private const string Identical = """
        until 60
        group age = young, old|group place = 1 .. 3
        compartment S[age, place] = 2000|compartment E[age, place] = 0 in 2 stages|compartment I[age, place] = 10|compartment R[age, place] = 0
        flow infection[a in age, p in place]: S[a, p] -> E[a, p] at sum(b in age, 0.25 * I[b, p] / N[b, p])
        flow onset: E -> I after 3|flow recovery: I -> R after 5
        flow travel[p in place, q in place] if p != q: E[p] -> E[q] at 0.3
        """;

    public static TheoryData<Engine> Moving => [Engine.Ode, Engine.Euler, Engine.Exact, Engine.Binomial, Engine.Bernoulli];

    [Theory, InlineData(Engine.Ode), InlineData(Engine.Euler)]
    public void Identical_groups_give_the_ungrouped_result(Engine engine)
    {
        (RunResult plain, RunResult grouped) = (Sim.Run(Grouped.Parse(Plain), engine, 0.1), Sim.Run(Grouped.Parse(Identical), engine, 0.1));
        Near.Relative(plain.Peak["I"], grouped.Peak["I"]);
        Near.Relative(plain.Peak["I"] / 6, grouped.Peak["I[old,2]"]);
        Near.Relative(plain.PeakTime["I"], grouped.PeakTime["I[young]"], 1e-6);
        Near.Relative(plain.Cumulative["infection"], grouped.Cumulative["infection"]);
    }

    [Theory, InlineData(3, false), InlineData(120, true)]
    public void Evenly_mixed_groups_have_the_exact_mean_of_one_population(int groups, bool sparse)
    {
        const string Flows = "flow infection: S -> I at 0.6 * I / N * if(t < 4, 1, 0.5)|flow recovery: I -> R after 3|until 10";
        RunResult master = Sim.Run(Grouped.Parse($"compartment S = 120|compartment I = 30|compartment R = 0|{Flows}"), Engine.Master);
        Model model = Grouped.Parse(
            $"group g = 1 .. {groups}|compartment S[g] = {120 / groups}|compartment I[i in g] = if(i == 1, 30, 0)|compartment R[g] = 0|{Flows}"
        );
        Assert.Equal(sparse, Plan.For(new Job(model.Checked, model.Routines, Engine.Exact, 1)) is SparsePlan);
        RunResult sampled = Sim.Run(model, Engine.Exact, runs: 12_000, keep: Keep.Outcomes);
        Near.Final(master.Final["R"], sampled, "R");
        Near.Relative(master.Sd.Final["R"], sampled.Sd.Final["R"], 0.03);
    }

    [Fact]
    public void Many_flows_follow_rates_that_vary_in_time_and_conditions_and_peaks()
    {
        Model model = Grouped.Parse(
            """
            until 2|group g = 1 .. 250|param r = 1
            compartment A[g] = 2|compartment B[g] = 0|compartment C = 0
            flow out: A -> B at r * (1 + sin(3 * t))
            when B >= 100: move 100% of B to C
            """
        );
        RunResult result = Sim.Run(model, Engine.Exact, runs: 400, keep: Keep.Outcomes);
        Near.Cumulative(500 * (1 - Math.Exp(-2 - (1 - Math.Cos(6)) / 3)), result, "out");
        Assert.Equal((100, 400), (result.Peak["B"], result.Median.Final["C"]));
    }

    [Theory, MemberData(nameof(Moving))]
    public void Travel_keeps_the_stage(Engine engine)
    {
        // However often they travel, the stay is Erlang's: 4 stages of rate 1.
        Model model = Grouped.Parse(
            """
            until 4|group place = here, there|compartment I[place] = 1000, 0 in 4 stages
            flow travel[p in place, q in place] if p != q: I[p] -> I[q] at 2
            flow crowd: I[here] -> I[there] total 100
            flow recovery: I -> none after 4
            every 1 from 0.5: move 50% of I[there] to I[here]
            """
        );
        RunResult result = Sim.Run(model, engine, dt: 0.001, runs: 600, keep: Keep.Outcomes);
        Near.Relative(1000 * Math.Exp(-4) * (1 + 4 + 8 + 64.0 / 6), result.Final["I"], engine == Engine.Ode ? 1e-7 : 0.007);
    }

    [Theory, MemberData(nameof(Moving))]
    public void A_condition_on_groups_follows_the_timeline(Engine engine)
    {
        Model model = Grouped.Parse(
            """
            until 10|group g = a, b, c|param open[g] = 1, 1, 0|compartment S[g] = 1000|compartment V[g] = 0
            flow jab[i in g] if open[i] > 0: S[i] -> V[i] at 0.1|output sites = sum(i in g if open[i] > 0, 1)
            from 5: open[b] = 0|from 2 to 9: open[c] = 1
            """
        );
        RunResult result = Sim.Run(model, engine, dt: 0.005, runs: 400, keep: Keep.Outcomes);
        foreach ((string label, double days) in new[] { ("a", 10), ("b", 5), ("c", 7) })
            Near.Relative(1000 * (1 - Math.Exp(-0.1 * days)), result.Final[$"V[{label}]"], 0.007);
        Assert.Equal((3, 1), (result.Peak["sites"], result.Final["sites"]));
    }

    [Fact]
    public void A_cell_that_is_only_multiplied_stays_out() =>
        Assert.Equal(
            ["go", "go[a]"],
            Sim.Run(
                Grouped.Parse(
                    "until 2|group g = a, b|param r[g] = 1, 0|compartment S[g] = 1|flow go[i in g] if r[i] > 0: S[i] -> none at 1|from 1: r *= 2"
                )
            ).Cumulative.Keys
        );

    [Theory, MemberData(nameof(Moving))]
    public void Nobody_is_met_in_an_empty_group(Engine engine)
    {
        const string Text = """
            until 2|group g = town, hamlet|compartment S[g] = 1000, 0|compartment I[g] = 1000, 0|compartment E[g] = 0
            flow infection[a in g]: S[a] -> E[a] at sum(b in g, 1 * I[b] / N[b])|output share[a in g] = I[a] / N[a]
            """;
        RunResult result = Sim.Run(Grouped.Parse(Text), engine, dt: 0.002, runs: 400, keep: Keep.Outcomes);
        Near.Relative(1000 * Math.Exp(-1), result.Final["S"], 0.007);
        Assert.True(double.IsNaN(result.Final["share[hamlet]"]));
    }

    [Theory]
    [InlineData("S[min(a + 1, 3)]", 0, 1, 6)]
    [InlineData("S[next(a)]", 0, 1, 6)]
    [InlineData("S[max(a - 1, 1)]", 3, 4, 0)]
    public void Nobody_is_moved_twice_by_one_line(string target, params int[] counts)
    {
        RunResult result = Sim.Run(
            Grouped.Parse($"until 2|group g = 1 .. 3|compartment S[g] = 1, 2, 4|on 1: move 100% of S[a in g] to {target}")
        );
        Assert.Equal(counts, counts.Select((_, i) => (int)result.Final[$"S[{i + 1}]"]));
    }

    [Fact]
    public void A_move_round_a_circle_is_refused() =>
        Data.Refusal.Of(Diagnostics.ErrorCode.BadTimeline, () =>
            Grouped.Parse("group g = a, b|compartment S[g] = 1|on 1: move 50% of S[p in g] to S[q in g]")
        );

    [Fact]
    public void A_guarded_next_that_still_skips_a_group_is_pointed_out() =>
        Assert.Equal(
            "K914",
            Assert
                .Single(
                    Grouped.Parse("group g = a, b|compartment S[g] = 1|flow f[i in g]: S[i] -> none at if(i == b, 1, S[next(i)])").Warnings
                )
                .Code
        );

    [Fact]
    public void Ageing_skips_the_last_group()
    {
        RunResult result = Grouped
            .Parse("until 2|group age = a, b, c|compartment S[age] = 1000, 0, 0|flow ageing[x in age]: S[x] -> S[next(x)] at 1")
            .Run();
        Near.Relative(2000 * Math.Exp(-2), result.Final["S[b]"]);
        Assert.Equal(["ageing", "ageing[a]", "ageing[b]"], result.Cumulative.Keys);
    }

    [Theory]
    [InlineData("on 1: move 50% of S to V", 50, 100, 150)]
    [InlineData("on 1: move 300 from S to V", 50, 100, 150)]
    [InlineData("on 1: move 9000 from S to V", 100, 200, 300)]
    [InlineData("on 1: move 20 from S[c] to V", 0, 0, 20)]
    [InlineData("on 1: move share[x] of S[x in age] to V[x]", 10, 40, 90)]
    [InlineData("on 1: move 100% of S to V|on 1: move 100% of V[x in age] to V[next(x)]", 0, 100, 500)]
    [InlineData("when S[x] > 150: move 7 from S[x in age] to V", 0, 7, 7)]
    [InlineData("flow jab: S -> V total 150", 50, 100, 150)]
    [InlineData("flow jab: S -> V total 900", 100, 200, 300)]
    [InlineData("flow jab[x in age]: S[x] -> V[x] total if(sum(y in age if y > x, S[y]) > 0, 0, 200)", 0, 100, 300)]
    public void People_move_by_group(string lines, double a, double b, double c)
    {
        Model model = Grouped.Parse(
            $"until 2|group age = a, b, c|param share[age] = 0.1, 0.2, 0.3|compartment S[age] = 100, 200, 300|compartment V[age] = 0|{lines}"
        );
        RunResult result = model.Run();
        Assert.All(new[] { (a, "V[a]"), (b, "V[b]"), (c, "V[c]") }, each => Near.Absolute(each.Item1, result.Final[each.Item2], 1e-4));
    }

    [Fact]
    public void A_number_is_drawn_evenly_from_the_groups()
    {
        Model model = Grouped.Parse(
            "until 1|group age = a, b|compartment S[age] = 100, 300|compartment V[age] = 0|on 0: move 200 from S to V"
        );
        RunResult result = Sim.Run(model, Engine.Exact, runs: 20_000, keep: Keep.Outcomes);
        Near.Final(50, result, "V[a]");
        Near.Relative(Math.Sqrt(200 * 0.25 * 0.75 * 200 / 399), result.Sd.Final["V[a]"], 0.02);
        Assert.Equal(0, result.Sd.Final["V"]);
    }

    [Theory]
    [InlineData("from 1: m *= 2", 2, 4, 6, 8)]
    [InlineData("from 1: m[a, b] = 9|from 2: m[b, a] = 7", 1, 9, 7, 4)]
    [InlineData("from 1: m[a, b] = 9|from 2: m = 5", 5, 5, 5, 5)]
    [InlineData("from 2: m[a, b] = 9|from 1: m = 5|from 0: m[a, g] *= 10", 50, 90, 5, 5)]
    [InlineData("from 1: m[a, b] = 9|from 2 to 3: m = 5", 1, 9, 3, 4)]
    [InlineData("from 1: m = other|param other[g, g] = 0, 1; 1, 0", 0, 1, 1, 0)]
    [InlineData("from 1: m[g, b] = 20, 40", 1, 20, 3, 40)]
    [InlineData("from day[x]: m[x in g, y in g] *= day[y]|param day[g] = 2, 9", 2, 18, 3, 4)]
    public void The_timeline_changes_a_table_a_row_or_a_cell(string lines, params int[] cells)
    {
        RunResult result = Grouped
            .Parse($"until 4|group g = a, b|compartment I = 1|param m[g, g] = 1, 2; 3, 4|output o[x in g, y in g] = m[x, y]|{lines}")
            .Run();
        Assert.Equal(cells, new[] { "a,a", "a,b", "b,a", "b,b" }.Select(cell => (int)result.Final[$"o[{cell}]"]));
    }

    [Fact]
    public void The_master_equation_adds_up_groups()
    {
        Model model = Grouped.Parse(
            "until 1|group g = a, b|param r[g] = 1, 2|compartment I[g] = 5|flow out[g]: I -> none at r[g]|on 0.5: move 50% of I to I[a]"
        );
        RunResult result = Sim.Run(model, Engine.Master);
        double left = 5 * (Math.Exp(-1) + Math.Exp(-1) * (Math.Exp(-1) + Math.Exp(-0.5)) / 2);
        Near.Relative(left, result.Final["I"]);
        Near.Relative(10 - left, result.Cumulative["out"]);
    }

    [Fact]
    public void Each_group_reads_its_own_input_and_variable()
    {
        RunResult result = Grouped
            .Load(
                "until 2|group g = north, south|input x[g] from \"x.csv\"|variable W[i in g] = 0 changing at x[i]",
                ("x.csv", "time,south,north|0,1,10|1,2,20")
            )
            .Run();
        Near.Relative(30, result.Final["W[north]"]);
        Near.Relative(3, result.Final["W[south]"]);
    }

    [Fact]
    public void Studies_vary_a_cell_or_a_whole_table()
    {
        Cli.Tool tool = Cli.Tool.Done("sweep ages --vary contacts[child,child]=0,16 --vary I=0,5 --measure final(R[child]) --out -");
        Assert.Equal("\"contacts[child,child]\",I,final(R[child])", tool.Lines[0]);
        Near.Relative(Model.Example("ages").With("I", 5).Run().Final["R[child]"], double.Parse(tool.Lines[^1].Split(',')[^1]));
        Assert.Equal("16,0,0", tool.Lines[^2]);
    }

    [Theory]
    [InlineData("ode")]
    [InlineData("binomial --runs 20 --seed 1")]
    public void A_report_is_the_same_whether_or_not_the_rows_of_every_group_are_kept(string engine)
    {
        using var folder = new Data.ScratchFolder();
        string command = $"run ages --engine {engine}";
        Assert.StartsWith(Cli.Tool.Done(command).Out, Cli.Tool.Done($"{command} --out", folder.Write("", "ages.csv")).Out);
    }
}
