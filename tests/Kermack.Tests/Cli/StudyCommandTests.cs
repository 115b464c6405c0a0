using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

public sealed class StudyCommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("illness=2..4:3", "2 3 4")]
    [InlineData("\"illness=1 week..3 weeks:3\"", "7 14 21")]
    [InlineData("illness:3", "1 11 21")]
    [InlineData("\"illness=4, 1/2, max(1, 2)\"", "4 0.5 2")]
    [InlineData("illness=illness/2..illness:2", "3.5 7")]
    [InlineData("illness=1,2,R0=3,4", "1 1 2 2")]
    [InlineData("illness=1,2 --vary R0:2", "1 1 2 2")]
    public void Each_way_to_vary_gives_its_values(string vary, string values)
    {
        string[] rows = Tool.Done($"sweep town-flu --vary {vary} --measure generation_time --out -").Lines;
        Assert.Equal(values, string.Join(' ', rows.Skip(1).Select(row => row.Split(',')[0])));
    }

    [Fact]
    public void A_sweeps_summary_leaves_out_and_counts_what_is_undefined()
    {
        Tool tool = Tool.Done("sweep town-flu --vary R0=0.5,3,2 --measure doubling_time --measure peak(I) --json");
        double slowest = 7 * Math.Log(2);
        Assert.All(new[] { ("min", slowest / 2), ("mean", 0.75 * slowest), ("max", slowest), ("undefined", 1) }, each =>
            Near.Relative(each.Item2, tool.Number("measures", "doubling_time", each.Item1))
        );
        Assert.Equal(
            (3, 2),
            (tool.Number("measures", "doubling_time", "min_at", "R0"), tool.Number("measures", "doubling_time", "max_at", "R0"))
        );
        Near.Relative(Tool.Done("run town-flu --set R0=3 --json").Number("peak", "I"), tool.Number("measures", "peak(I)", "max"));
        Assert.True(Tool.Done("sweep town-flu --vary R0=0.5 --measure doubling_time --json").IsNull("measures", "doubling_time", "min_at"));
    }

    [Fact]
    public void A_large_table_is_the_same_however_many_threads_write_it()
    {
        const string Line = "sweep town-flu --vary R0=1..4:60001 --measure 1/R0 --out - --threads";
        string[] rows = Tool.Done($"{Line} 3").Lines;
        Assert.Equal((60_002, "4,0.25"), (rows.Length, rows[^1]));
        Assert.Equal(Tool.Done($"{Line} 1").Lines, rows);
    }

    [Fact]
    public void The_reports_grid_has_the_first_parameter_down() =>
        Assert.Contains(
            "across: 1 2 3 4 5 1 11 12 13 14 15 2 21 22",
            Tool.Done("sweep town-flu --vary R0=1..6:6 --vary illness=1..5:5 --measure 10*R0+illness").Words
        );

    [Theory]
    [InlineData("--measure r0 --engine euler", "--engine has no effect")]
    [InlineData("--measure peak(I) --every 7", "--every has no effect")]
    [InlineData("--measure peak(I) --set R0=5", "'R0' is varied")]
    public void What_a_study_does_not_use_is_a_warning(string options, string warning) =>
        Assert.Contains(warning, Tool.Done($"sweep town-flu --vary R0=1,2 {options}").Error);

    [Theory]
    [InlineData("sweep town-flu --vary R0=2,3 --measure peak(I) --engine exact --runs 10")]
    [InlineData("solve town-flu --for R0=1..4 --target peak(I)=100 --engine exact --runs 10")]
    [InlineData("sensitivity town-flu --vary R0,illness --measure peak(I) --samples 64")]
    [InlineData("compare town-flu --engine ode,exact --runs 10")]
    public void The_seed_that_comes_with_a_table_repeats_it(string line)
    {
        Tool first = Tool.Done($"{line} --out -");
        string seed = first.Error.Split("The seed is ")[1].Split('.')[0];
        Assert.Equal(first.Out, Tool.Done($"{line} --out - --seed {seed}").Out);
        Assert.Contains($"with seed {seed}.", Tool.Done($"{line} --seed {seed}").Words);
    }

    [Theory]
    [InlineData("analyse town-flu --exact-final-size")]
    [InlineData("compare stay-home")]
    [InlineData("sweep town-flu --vary R0 --measure peak(I)")]
    [InlineData("solve town-flu --for R0 --target peak(I)=100")]
    [InlineData("sensitivity town-flu --vary R0 --measure peak(I)")]
    [InlineData("game town-flu --vaccine-cost 0.1")]
    public void An_interruption_leaves_no_file(string line)
    {
        Tool tool = Tool.Run(
            terminal => terminal with { Cancellation = new CancellationToken(canceled: true) },
            line,
            "--out",
            folder.PathOf("table.csv"),
            "--plot",
            folder.PathOf("figure.svg")
        );
        Assert.Equal((130, ""), (tool.Status, tool.Out));
        Assert.Empty(folder.Names);
    }

    [Fact]
    public void Solve_gives_every_solution_or_exits_with_1()
    {
        Tool tool = Tool.Done("solve town-flu --for R0 --target (R0-2)*(R0-3)<=0 --json");
        Near.Relative(2, tool.Number("value"));
        Assert.Equal(
            [(2, true), (3, false)],
            tool.At("solutions")
                .EnumerateArray()
                .Select(each => (Math.Round(each.GetProperty("value").GetDouble(), 6), each.GetProperty("met_above").GetBoolean()))
        );
        Assert.True(tool.IsNull("lower"));
        Tool none = Tool.Run("solve town-flu --for R0 --target peak(I)>=5000 --json");
        Assert.Equal((1, false), (none.Status, none.At("ok").GetBoolean()));
    }

    [Fact]
    public void With_chance_a_solution_has_an_interval()
    {
        Tool tool = Tool.Done("solve town-flu --for R0=1..4 --target peak(I)<=100 --engine exact --runs 50 --seed 1 --json");
        Assert.True(tool.Number("lower") < tool.Number("value") && tool.Number("value") < tool.Number("upper"));
    }

    [Theory]
    [InlineData("order=0..20", "order=10.5", "2020-03-11")]
    [InlineData("lifted=2020-03-01..2020-05-01", "lifted=31.5", "2020-04-01")]
    [InlineData("length=1..20", "length=10.5", "none")]
    public void A_moment_has_a_date_and_a_duration_has_none(string unknown, string target, string date)
    {
        string path = folder.Write(
            "start 2020-03-01\nuntil 9\nparam k = 1\nparam order = 3\nparam length = 2 days\nparam lifted = 2020-03-20\ncompartment A = 9\nflow f: A -> none at k\n"
                + "from order to order + length: k *= 2\nfrom lifted + 1: k *= 3\n",
            "dated.epi"
        );
        Assert.Equal(date, Tool.Done($"solve --for {unknown} --target {target} --json", path).At("date").GetString() ?? "none");
    }

    [Fact]
    public void Indices_are_plain_numbers_with_their_intervals_beside_them()
    {
        // For a sum of independent terms, each index is that term's share of the variance: 1 to 4 here.
        const string Line = "sensitivity town-flu --vary R0=1..2,illness=1..2 --measure R0-2*illness --seed 1";
        Tool sobol = Tool.Done($"{Line} --json"),
            prcc = Tool.Done($"{Line} --json --method prcc --samples 200");
        Near.Absolute(0.2, sobol.Number("indices", "R0", "first"), 0.01);
        Near.Absolute(0.8, sobol.Number("indices", "illness", "total"), 0.01);
        Assert.InRange(
            sobol.Number("indices", "R0", "first"),
            sobol.Number("indices", "R0", "first_lower"),
            sobol.Number("indices", "R0", "first_upper")
        );
        Assert.InRange(prcc.Number("indices", "illness", "prcc"), -1, -0.9);
        Assert.True(sobol.IsNull("indices", "R0", "prcc") && prcc.IsNull("indices", "R0", "first"));
        Assert.Equal("parameter,low,high,prcc,prcc_lower,prcc_upper", Tool.Done($"{Line} --method prcc --out -").Lines[0]);
    }
}
