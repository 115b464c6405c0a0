using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using CsCheck;
using Kermack.Cli.Exploring;
using Kermack.Explorer;
using Kermack.Explorer.Editing;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Explorer;

/// <summary>The numbers that the page is given, against closed forms and against the command line.</summary>
public sealed class AnswerTests : IDisposable
{
    private const string Sir = "until 100\ncompartment S = 990\ncompartment I = 10\ncompartment R = 0\nflow recovery: I -> R after 5\n";

    private readonly Served served = new();

    public void Dispose() => served.Dispose();

    [Fact]
    public async Task Every_example_is_described_run_and_analysed()
    {
        foreach (string example in Model.Examples)
        {
            var question = new { example, text = Model.ExampleText(example) };
            Model model = Model.Example(example);
            JsonElement described = await served.Ask("model", question),
                run = await served.Ask("run", question);
            Assert.Equal(model.Compartments, described.At("compartments").EnumerateArray().Select(each => each.Text("name")));
            foreach ((string name, double peak) in model.Run().Peak.Where(each => model.Compartments.Contains(each.Key)))
                Assert.Equal(peak, Served.Named(run.At("compartments"), name).Number("peak"), 1e-5 * peak);
            JsonElement[] theory = await served.Lines("theory", question);
            Theory analysed = model.Analyse();
            Assert.Equal(analysed.R0, theory[1].At("figures", "r0").Deserialize<double?>());
            Assert.Equal(analysed.RStart ?? double.NaN, Served.Numbers(theory[2].At("reproduction", "values"))[0], 1e-9);
        }
    }

    [Theory]
    [InlineData(Engine.Exact)]
    [InlineData(Engine.Binomial)]
    [InlineData(Engine.Network)]
    public async Task The_bands_and_final_sizes_are_those_of_the_same_seed_in_the_library(Engine engine)
    {
        const string Network = "random:6";
        JsonElement run = await served.Ask("run", new { text = Served.TownFlu, engine = engine.Name, runs = 150, seed = 7, network = Network });
        var options = new RunOptions { Engine = engine, Runs = 150, Seed = 7, Network = engine == Engine.Network ? Network : null };
        Table summary = Model.Example("town-flu").Run(options).Table;
        double[] Of(string variable, string statistic) => [.. summary.Numbers(statistic).Where((_, row) => summary.Texts("variable")[row] == variable)];
        JsonElement infected = Served.Named(run.At("compartments"), "I");
        Assert.Equal(Of("I", "median"), Served.Numbers(infected.At("middle")));
        Assert.Equal(Of("I", "q975"), Served.Numbers(infected.At("quantiles")[3]));
        Assert.Equal(Of("new_infection", "q25")[1..], Served.Numbers(run.At("cases", "quantiles")[1]));
        Table outcomes = Model.Example("town-flu").Run(options with { Keep = Keep.Outcomes }).Table;
        Assert.Equal(outcomes.Numbers("final(S)").Select(left => 1000 - left), Served.Numbers(run.At("final_sizes")));
    }

    [Fact]
    public async Task A_group_has_its_own_curves_cases_and_population()
    {
        JsonElement run = await served.Ask("run", new { text = Model.ExampleText("ages"), group = "child" });
        RunResult whole = Model.Example("ages").Run();
        Assert.Equal(200_000, run.Number("population"));
        Assert.Equal(whole.Peak["I[child]"], Served.Named(run.At("compartments"), "I").Number("peak"), 0.01);
        Assert.Equal(whole.Table.Numbers("new_infection[child]")[50], Served.Numbers(run.At("cases", "middle"))[49], 0.01);
    }

    [Fact]
    public async Task The_master_equation_gives_the_mean_of_a_pure_decay()
    {
        JsonElement run = await served.Ask("run", new { text = "until 10\ncompartment I = 20\nflow end: I -> none at 0.1", engine = "master" });
        Assert.Equal(20 * Math.Exp(-1), Served.Numbers(run.At("compartments")[0].At("middle"))[^1], 1e-6);
    }

    // In each model R is 2 × S / N times a factor of the time and the cases.
    public static TheoryData<string, Func<double, double, double>> Transmissions =>
        new()
        {
            { "flow infection: S -> I at 0.4 * I / N", (_, _) => 1 },
            { "param b = 0.4\nflow infection: S -> I at b * I / N\nfrom 20 to 50: b *= 0.25", (time, _) => time is >= 20 and < 50 ? 0.25 : 1 },
            { "flow infection: S -> I at 0.4 * (1 + cos(t / 9) / 2) * I / N", (time, _) => 1 + Math.Cos(time / 9) / 2 },
            { "flow infection: S -> I at 0.4 / (1 + I / 50) * I / N", (_, cases) => 1 / (1 + cases / 50) },
            { "flow infection: S -> I at 0.4 * I / N + 0.001", (_, _) => 1 },
        };

    [Theory, MemberData(nameof(Transmissions), DisableDiscoveryEnumeration = true)]
    public async Task The_reproduction_number_follows_the_state_the_time_and_the_timeline(string lines, Func<double, double, double> factor)
    {
        JsonElement course = (await served.Ask("theory", new { text = Sir + lines })).At("reproduction");
        (double Time, double Value)[] points = [.. Served.Numbers(course.At("times")).Zip(Served.Numbers(course.At("values")))];
        Assert.True(points.Length > 16);
        foreach ((double time, double value) in points.Where((point, i) => i % (points.Length / 16) == 1 || Math.Abs(point.Time - 20) < 0.1))
        {
            IReadOnlyDictionary<string, double> state = Model.Parse(Sir + lines).Run(new RunOptions { Until = time }).Final;
            Assert.Equal(2 * state["S"] / 1000 * factor(time, state["I"]), value, 1e-5);
        }
    }

    [Fact]
    public async Task A_model_too_dense_for_theory_still_runs_and_says_why()
    {
        var question = new { text = "until 5\ngroup g = 1 .. 900\ncompartment S[g] = 9\ncompartment I[g] = 1\nflow infection: S -> I at I / N" };
        Assert.Equal(9000 / (1 + 9 * Math.Exp(-5)), (await served.Ask("run", question)).At("compartments")[1].Number("peak"), 0.01);
        Assert.Contains("kermack analyse", (await served.Refusal("theory", question)).Text("message"));
    }

    [Fact]
    public async Task Weekly_data_meet_the_models_count_over_each_week()
    {
        const string Text = "until 35\ncompartment A = 1000\nflow end: A -> none at 0.1\nobserve gone ~ binomial(new(end), 0.5)";
        string data = await served.Drop("day,gone\n7,250\n14,120\n28,30\n");
        JsonElement expected = (await served.Ask("run", new { text = Text, data })).At("expected")[0];
        Assert.Equal([7, 14, 28, 35], Served.Numbers(expected.At("times")));
        foreach ((double time, double value) in Served.Numbers(expected.At("times")).Zip(Served.Numbers(expected.At("middle"))))
            Assert.Equal(500 * (Math.Exp(-0.1 * (time - 7)) - Math.Exp(-0.1 * time)), value, 1e-4);
    }

    [Fact]
    public async Task A_fit_is_the_command_lines_in_the_sliders_units()
    {
        string text = Model.ExampleText("boarding-school").Replace("gamma = 0.4 / day in 0 .. 5", "gamma = 2.8 / week in 0 .. 35 / week");
        string[] estimate = ["beta", "gamma", "dispersion"];
        JsonElement fit = await served.Ask("fit", new { text, example = "boarding-school", data = "example", estimate });
        Tool tool = Tool.Done("fit boarding-school --estimate beta,gamma,dispersion --json");
        foreach (string key in (string[])["value", "lower", "upper"])
            Near.Relative(7 * tool.Number("estimates", "gamma", key), Served.Named(fit.At("estimates"), "gamma").Number(key), 1e-4);
    }

    [Fact]
    public async Task A_file_that_cannot_be_read_is_reported_and_the_model_still_runs()
    {
        var question = new { text = Served.TownFlu, data = await served.Drop("day,cases\n1,3\n2,many\n3,8\n") };
        Assert.Equal(3, (await served.Ask("model", question)).At("data", "errors")[0].Number("line"));
        Assert.True((await served.Ask("run", question)).At("complete").GetBoolean());
    }

    [Theory]
    [InlineData("town-flu", "ode", "R0", 3.1, null, "csv")]
    [InlineData("town-flu", "exact", "illness", 9.5, null, "csv")]
    [InlineData("births-deaths", "ode", "lifespan", 55, null, "csv")]
    [InlineData("ages", "euler", "contacts[child,adult]", 2.5, "close_schools", "csv")]
    [InlineData("lockdown", "ode", "remaining", 31.5, null, "svg")]
    public async Task A_download_is_what_the_shown_command_writes(string example, string engine, string name, double value, string? scenario, string form)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "A POSIX shell splits the command.");
        var values = new Dictionary<string, double> { [name] = value };
        var question = new { example, text = Model.ExampleText(example), engine, runs = 40, seed = 3, values, scenario, form, percent = scenario is not null };
        string[] words = SplitByShell((await served.Ask("run", question)).Text("command", "line"));
        using var folder = new ScratchFolder();
        string path = folder.PathOf($"written.{form}");
        Tool.Done("", [.. words[1..], .. form == "csv" ? ["--out", path] : (string[])["--plot", path, "--new-cases"]]);
        Assert.Equal(File.ReadAllBytes(path), await served.Download(question));
    }

    [Fact]
    public void Any_word_survives_the_shell()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "A POSIX shell splits the words.");
        Gen.String[Gen.Char["ab1 '\"$`\\*?[]~#&;|<>(){}!,=%β\n"], 0, 8]
            .Array[40]
            .Sample(words => SplitByShell(string.Join(' ', words.Select(word => ShellCommand.Quoted(word, false)))).SequenceEqual(words), seed: "0000000000001", iter: 3, threads: 1);
    }

    [Theory]
    [InlineData("param x = 2 weeks in 1 week .. 5 weeks  # stay", "x", 3.5, "param x = 3.5 weeks in 1 week .. 5 weeks  # stay")]
    [InlineData("param x = 25%   # a = 25%", "x", 31, "param x = 31%   # a = 25%")]
    [InlineData("param x = 1 / (80 years)", "x", 0.02, "param x = 0.02 / year")]
    [InlineData("param x = −1_000", "x", 1e-7, "param x = 1e-7")]
    [InlineData("param x[g] = 1, 2 # both", "x[5+]", -7, "param x[g] = 1, -7 # both")]
    [InlineData("param x[g, g] = (\n  1, 2;\n  3, 4\n)", "x[5+,0-4]", 9, "param x[g, g] = (\n  1, 2;\n  9, 4\n)")]
    [InlineData("compartment B = 5 in 2 stages", "B", 12, "compartment B = 12 in 2 stages")]
    public async Task The_model_as_now_set_keeps_its_units_and_comments(string line, string name, double value, string rewritten)
    {
        const string Head = "group g = 0-4, 5+\ncompartment A = 1\n";
        var values = new Dictionary<string, double> { [name] = value };
        Assert.Equal(Head + rewritten, (await served.Ask("download", new { text = Head + line, values, form = "epi" })).Text("text"));
    }

    [Theory]
    [InlineData("param x[g] = 3", "x[5+]", null)]
    [InlineData("param x = (1 +\n 2)", "x", null)]
    [InlineData("param n[g] = 10, 20\nparam x[g, g] = (1, 2; 3, 4) balanced by n", "x[0-4,5+]", null)]
    [InlineData("param x = 1\nscenario s {\n  x = 2\n}", "x", "s")]
    [InlineData("param x[g] = 1, 2\nscenario s {\n  x = 5  # all }\n}", "x[5+]", "s")]
    [InlineData("param x[g] = 1\nscenario s { x[0-4] = 5 }", "x[5+]", "s")]
    public async Task A_value_with_no_place_of_its_own_goes_into_a_scenario(string lines, string name, string? scenario)
    {
        string text = $"group g = 0-4, 5+\ncompartment A = 1\n{lines}";
        var values = new Dictionary<string, double> { [name] = 8 };
        JsonElement answer = await served.Ask("download", new { text, values, scenario, form = "epi" });
        Assert.Equal(
            Model.Parse(text).WithScenario(scenario ?? "baseline").With(values).Parameters.Select(each => (each.Name, each.Value)),
            Model.Parse(answer.Text("text")).WithScenario(answer.Text("scenario")).Parameters.Select(each => (each.Name, each.Value))
        );
    }

    [Fact]
    public void Earlier_texts_are_let_go_with_their_machine_code()
    {
        using var workspace = new Workspace(new Opening(), new ToolServices());
        WeakReference[] edits = [.. Enumerable.Range(0, 12).Select(edit => RunEdit(workspace, edit))];
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();
        Assert.Equal(4, edits.Count(routines => routines.IsAlive));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference RunEdit(Workspace workspace, int edit)
    {
        var question = new Question { Text = $"{Sir}flow infection: S -> I at 0.3{edit} * I / N", Engine = "exact", Runs = 16 };
        var scene = new Scene(workspace, question, CancellationToken.None);
        scene.Model.Run(scene.Options);
        return new WeakReference(scene.Model.Routines);
    }

    private static string[] SplitByShell(string line)
    {
        using var shell = Process.Start(new ProcessStartInfo("sh", ["-c", $"printf '%s\\0' {line}"]) { RedirectStandardOutput = true });
        return shell.StandardOutput.ReadToEnd().Split('\0')[..^1];
    }
}
