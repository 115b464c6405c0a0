using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

public sealed class RunCommandTests : IDisposable
{
    private const string TurnsNegative = "until 20\ncompartment A = 1000\ncompartment B = 0\nflow leak: A -> B at (10 - t) / 1000\n";

    private static readonly string[] Outcomes = ["peak", "peak_time", "final", "cumulative"],
        Statistics = ["sd", "q025", "median", "q975"];

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Json_has_the_contracts_keys_and_null_for_what_does_not_apply()
    {
        Tool tool = Tool.Done("run town-flu --json");
        Assert.Equal(
            [
                "model",
                "scenario",
                "time_unit",
                "start",
                "engine",
                "until",
                "dt",
                "runs",
                "seed",
                "network",
                "error_bound",
                .. Outcomes,
                .. Statistics,
                "warnings",
            ],
            Keys(tool.Json)
        );
        Assert.All<string>(["start", "dt", "runs", "seed", .. Statistics], key =>
            Assert.Equal(JsonValueKind.Null, tool.Json.GetProperty(key).ValueKind)
        );
        Assert.Equal(204.389298, tool.Number("peak", "I"), 1e-5);
        Assert.Equal(32.33488, tool.Number("peak_time", "I"), 1e-4);
        Assert.Equal(136.973987, tool.Number("final", "S"), 1e-5);
        Assert.Equal(860.026013, tool.Number("cumulative", "infection"), 1e-5);
        Assert.Empty(tool.Error);
    }

    [Fact]
    public void Json_of_an_ensemble_adds_its_spread()
    {
        Tool tool = Tool.Done("run town-flu --engine exact --runs 2e2 --seed 9_223_372_036_854_775_807 --json");
        Assert.Equal((200, long.MaxValue), (tool.Json.GetProperty("runs").GetInt32(), tool.Json.GetProperty("seed").GetInt64()));
        Assert.All(Statistics, key => Assert.Equal(Outcomes, Keys(tool.Json.GetProperty(key))));
        Assert.InRange(tool.Number("median", "peak", "I"), tool.Number("q025", "peak", "I") + 1, tool.Number("q975", "peak", "I") - 1);
    }

    [Fact]
    public void Options_take_expressions_units_and_dates()
    {
        Assert.Equal(204.740835, Tool.Done("run town-flu --engine euler --dt 1/24 --json").Number("peak", "I"), 1e-6);
        Assert.Equal(98, Tool.Done("run lockdown --until 2020-06-01 --json").Number("until"));
        Assert.Equal(28, Tool.Done("run town-flu --set illness=1 --set illness=\"2 weeks\" --until 2*illness --json").Number("until"));
        Assert.Equal(
            15_000,
            Tool.Done("run stay-home --set contacts_at_home=37.91352 --scenario stay_home --json").Number("peak", "I"),
            0.05
        );
    }

    [Theory]
    [InlineData("town-flu", "time,S,I,R,new_infection,new_recovery", 201)]
    [InlineData("lockdown --until 14 --every \"1 week\" --columns \"I, I/N\"", "time,date,I,I/N", 3)]
    [InlineData("town-flu --engine exact --runs 3 --keep paths", "run,time,S,I,R,new_infection,new_recovery", 603)]
    [InlineData("town-flu --engine exact --runs 3", "time,variable,mean,sd,q025,q25,median,q75,q975", 1005)]
    [InlineData(
        "si --engine exact --runs 300 --keep outcomes",
        "run,peak(S),peak_time(S),final(S),peak(I),peak_time(I),final(I),cumulative(infection)",
        300
    )]
    public void Standard_output_holds_the_table_alone(string options, string header, int rows)
    {
        string[] lines = Tool.Done($"run {options} --out -").Lines;
        Assert.Equal((header, rows), (lines[0], lines.Length - 1));
    }

    [Fact]
    public void Fractions_divide_the_table_and_the_report()
    {
        Assert.Equal("0,0.997,0.003,0,0,0", Tool.Done("run town-flu --fractions --out -").Lines[1]);
        Assert.Matches(@"I +20\.44% +32\.33", Tool.Done("run town-flu --fractions").Out);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--json")]
    [InlineData("--out -")]
    public void A_fresh_seed_is_reported_and_repeats_the_runs(string form)
    {
        Tool first = Tool.Done($"run town-flu --engine exact --runs 20 {form}");
        long seed = long.Parse(Regex.Match(first.Out + first.Error, @"seed\D+(\d+)").Groups[1].Value);
        Assert.Equal(first, Tool.Done($"run town-flu --engine exact --runs 20 {form} --seed {seed}"));
        Assert.NotEqual(
            first.Out.Replace($"{seed}", ""),
            Tool.Done($"run town-flu --engine exact --runs 20 {form} --seed {seed + 1}").Out.Replace($"{seed + 1}", "")
        );
    }

    [Theory]
    [InlineData("--engine ode")]
    [InlineData("--engine euler --dt 0.3")]
    [InlineData("--engine exact --runs 30 --seed 4")]
    [InlineData("--engine binomial --runs 30 --seed 4")]
    [InlineData("--engine binomial --runs 30 --seed 4 --dt 0.3")]
    [InlineData("--engine bernoulli --runs 30 --seed 4 --every 1/3")]
    public void Writing_a_table_changes_no_result(string options) =>
        Assert.Equal(
            Tool.Done($"run town-flu {options} --json").Out,
            Tool.Done($"run town-flu {options} --json --out", folder.PathOf("rows.csv")).Out
        );

    [Theory]
    [InlineData("")]
    [InlineData("--json")]
    [InlineData("--out -")]
    public void Output_is_the_same_in_any_locale_at_any_thread_count_and_width(string form)
    {
        string line = $"run lockdown --until 40.5 --set R0=2.25 --engine binomial --dt 0.25 --runs 50 --seed -7 {form}";
        Tool expected = Tool.Done($"{line} --threads 1");
        foreach (var (locale, threads, bits) in new[] { ("de-DE", 2, "64"), ("tr-TR", 5, "128"), ("ar-SA", 3, "512") })
        {
            CultureInfo.CurrentCulture = CultureInfo.CurrentUICulture = new CultureInfo(locale);
            Assert.Equal(expected, Tool.Run(terminal => terminal with { Variable = _ => bits }, $"{line} --threads {threads}"));
        }
    }

    [Fact]
    public void A_failed_run_exits_with_1_names_its_seed_and_leaves_the_files_as_they_were()
    {
        string model = folder.Write(TurnsNegative, "leak.epi"),
            table = folder.Write("earlier results", "rows.csv");
        Tool tool = Tool.Run("run --engine binomial --seed 31 --keep paths", model, "--out", table, "--plot", folder.PathOf("figure.png"));
        Assert.Equal((1, ""), (tool.Status, tool.Out));
        Assert.Contains("The seed is 31.", tool.Error);
        Assert.Contains("K701", tool.Error);
        Assert.Equal(["leak.epi", "rows.csv"], folder.Names);
        Assert.Equal("earlier results", File.ReadAllText(table));
    }

    [Fact]
    public void A_bad_path_is_found_before_the_computation()
    {
        Tool tool = Tool.Run(
            "run",
            folder.Write(TurnsNegative, "leak.epi"),
            "--out",
            folder.PathOf("rows.csv"),
            "--plot",
            folder.PathOf("nowhere/figure.png")
        );
        Assert.Equal(2, tool.Status);
        Assert.Contains("There is no folder", tool.Error);
        Assert.Equal(["leak.epi"], folder.Names);
    }

    [Fact]
    public void An_output_replaces_neither_an_input_nor_another_output()
    {
        const string Series = "time,rate\n0,0.1\n5,0.2\n";
        string data = folder.Write(Series, "rate.csv"),
            model = folder.Write("until 5\ninput rate from \"rate.csv\"\ncompartment A = 9\nflow leak: A -> none at rate\n", "leak.epi");
        Assert.Contains("would overwrite", Tool.Run("run", model, "--out", data).Error);
        File.CreateSymbolicLink(folder.PathOf("figure.svg"), "rows.csv");
        Assert.Contains(
            "also writes",
            Tool.Run("run", model, "--out", folder.PathOf("rows.csv"), "--plot", folder.PathOf("figure.svg")).Error
        );
        Assert.Equal(["figure.svg", "leak.epi", "rate.csv"], folder.Names);
        Assert.Equal(Series, File.ReadAllText(data));
    }

    [Fact]
    public void A_file_holds_what_standard_output_would()
    {
        Assert.Contains("town-flu: 200 days", Tool.Done("run town-flu --out", folder.PathOf("rows.csv")).Out);
        Assert.Equal(Tool.Done("run town-flu --out -").Out, File.ReadAllText(folder.PathOf("rows.csv")));
        Assert.Equal(["rows.csv"], folder.Names);
    }

    [Fact]
    public void The_report_says_what_ran_and_when_measures_held()
    {
        string report = Tool.Done("run stay-home --scenario stay_home --set order_day=70 --engine euler").Out;
        Assert.Contains("Scenario stay_home, with order_day=70.", report);
        Assert.Matches(@"euler engine, in steps of [\d.]+ days", report);
        Assert.Contains("contacts = contacts_at_home\n  day 70 to the end", report);
        Assert.Matches(@"I +20,494 +27\.96 +2020-03-22", Tool.Done("run lockdown").Out);
        Assert.Contains(
            "stiff method",
            Tool.Done(
                "run",
                folder.Write("until 100\ncompartment A = 9\ncompartment B = 0\nflow f: A -> B at 1e6\nflow g: B -> A at 1e6\n", "fast.epi")
            ).Out
        );
    }

    [Fact]
    public void A_long_report_says_what_it_leaves_out()
    {
        string text =
            "until 5\n" + string.Concat(Enumerable.Range(0, 50).Select(i => $"compartment C{i} = 10\nflow f{i}: C{i} -> none at 0.1\n"));
        Assert.Contains(
            "Not shown: 18 more compartments and outputs and 34 more flows.",
            Tool.Done("run", folder.Write(text, "many.epi")).Out
        );
    }

    [Fact]
    public void Every_examples_report_fits_the_page() => Assert.All(Model.Examples, name =>
        {
            Tool tool = Tool.Done($"run {name}");
            Assert.Empty(tool.Error);
            Assert.All(tool.Lines, line => Assert.InRange(line.Length, 0, 80));
        });

    private static string[] Keys(JsonElement element) => [.. element.EnumerateObject().Select(member => member.Name)];

    [Fact]
    public void A_model_of_variables_alone_has_a_report_and_a_figure()
    {
        using var folder = new Data.ScratchFolder();
        Assert.Contains(
            "0.3679",
            Tool.Done("run --plot", folder.PathOf("w.svg"), folder.Write("until 1\nvariable W = 1 changing at -W", "w.epi")).Out
        );
    }
}
