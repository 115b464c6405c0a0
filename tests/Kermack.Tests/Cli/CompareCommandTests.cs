using System.Text.Json;

namespace Kermack.Tests.Cli;

public class CompareCommandTests
{
    [Theory]
    [InlineData("")]
    [InlineData("--engine binomial --dt 1/2 --runs 20 --seed 5 --set illness=10")]
    public void Each_result_is_what_run_gives(string options)
    {
        Tool compared = Tool.Done($"compare stay-home --json {options}");
        Assert.All(new[] { "baseline", "stay_home" }, name =>
            Assert.True(
                JsonElement.DeepEquals(Tool.Done($"run stay-home --scenario {name} --json {options}").Json, compared.At("results", name))
            )
        );
        double Infections(string name) => compared.Number("results", name, "cumulative", "infection");
        Near.Relative(Infections("baseline") - Infections("stay_home"), compared.Number("comparison", "stay_home", "averted"));
        Assert.True(compared.IsNull("comparison", "baseline", "averted"));
    }

    [Fact]
    public void The_first_scenario_named_is_the_reference() =>
        Near.Absolute(
            -23_973.8,
            Tool.Done("compare stay-home --scenario stay_home,baseline --json").Number("comparison", "baseline", "averted"),
            0.1
        );

    [Fact]
    public void An_option_is_ignored_only_if_no_engine_uses_it()
    {
        Assert.Equal(
            "",
            Tool.Done(
                "compare town-flu --set people=30 --engine ode,euler,exact,binomial,master --dt 1/4 --runs 10 --seed 1 --rtol 1e-6"
            ).Error
        );
        Assert.Contains("does not use --runs", Tool.Done("compare town-flu --engine ode,euler --runs 10").Error);
    }

    [Fact]
    public void Eulers_error_halves_with_the_step_whether_or_not_the_equations_are_listed()
    {
        Tool tool = Tool.Done("compare town-flu --engine ode,euler --dt 1/8,1/16 --json");
        static IEnumerable<double> Path(string options) =>
            Tool.Done($"run town-flu --columns I --out - {options}").Lines.Skip(1).Select(row => double.Parse(row.Split(',')[1]));
        Near.Relative(
            Path("").Zip(Path("--engine euler --dt 1/8"), (a, b) => Math.Abs(a - b)).Max(),
            tool.Number("comparison", "euler dt=0.125", "error")
        );
        Near.Absolute(2, tool.Number("comparison", "euler dt=0.0625", "error_ratio"), 0.02);
        Near.Relative(
            tool.Number("comparison", "euler dt=0.0625", "error"),
            Tool.Done("compare town-flu --engine euler --dt 1/8,1/16 --json").Number("comparison", "euler dt=0.0625", "error")
        );
    }

    [Fact]
    public void The_report_splits_the_runs_as_their_outcomes_do()
    {
        const string Options = "town-flu --runs 200 --seed 3";
        string[][] rows = [.. Tool.Done($"run {Options} --engine exact --keep outcomes --out -").Lines.Select(row => row.Split(','))];
        double[] minor =
        [
            .. rows.Skip(1)
                .Select(cells => 3 + double.Parse(cells[Array.IndexOf(rows[0], "cumulative(infection)")]))
                .Where(size => size <= 100),
        ];
        string report = Tool.Done($"compare {Options} --engine ode,exact").Words;
        Assert.Contains($"By chance {minor.Length / 2.0}% of runs died out early", report);
        Near.Absolute(minor.Average(), double.Parse(report.Split($"died out early {minor.Length / 2.0}% ")[1].Split(' ')[0]), 0.006);
    }

    [Fact]
    public void The_master_engine_has_spreads_but_no_runs_or_peaks()
    {
        // One case among nobody else recovers with probability 1 - 1/e in one mean illness.
        const string Line = "run town-flu --engine master --set people=1 --set first_cases=1 --until 7";
        Tool tool = Tool.Done($"{Line} --json");
        double ill = Math.Exp(-1);
        Near.Relative(ill, tool.Number("final", "I"));
        Near.Relative(Math.Sqrt(ill * (1 - ill)), tool.Number("sd", "final", "I"));
        Assert.InRange(tool.Number("error_bound"), 0, 1e-9);
        Assert.True(tool.IsNull("runs") && tool.IsNull("seed") && tool.IsNull("peak", "I") && tool.IsNull("peak_time", "I"));
        Assert.Contains("I 0.367879 0.482228 0 0 1", Tool.Done(Line).Words);
        Assert.StartsWith("time,variable,mean,sd,", Tool.Done($"{Line} --out -").Out);
    }
}
