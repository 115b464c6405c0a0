using System.Net.Http.Json;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Kermack.Cli.Exploring;
using Kermack.Explorer;
using Kermack.Tests.Cli;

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
        JsonElement run = await served.Ask(
            "run",
            new
            {
                text = Served.TownFlu,
                engine = engine.Name,
                runs = 150,
                seed = 7,
                network = Network,
            }
        );
        var options = new RunOptions
        {
            Engine = engine,
            Runs = 150,
            Seed = 7,
            Network = engine == Engine.Network ? Network : null,
        };
        Table summary = Model.Example("town-flu").Run(options).Table;
        double[] Of(string variable, string statistic) =>
            [.. summary.Numbers(statistic).Where((_, row) => summary.Texts("variable")[row] == variable)];
        JsonElement infected = Served.Named(run.At("compartments"), "I");
        Assert.Equal(Of("I", "median"), Served.Numbers(infected.At("middle")));
        Assert.Equal(Of("I", "q975"), Served.Numbers(infected.At("quantiles")[3]));
        Assert.Equal(Of("new_infection", "q25")[1..], Served.Numbers(run.At("cases", "quantiles")[1]));
        Table outcomes = Model.Example("town-flu").Run(options with { Keep = Keep.Outcomes }).Table;
        Assert.Equal(outcomes.Numbers("final(S)").Select(left => 1000 - left), Served.Numbers(run.At("final_sizes")));
    }

    [Fact]
    public async Task A_slow_ensemble_is_shown_as_its_first_runs_arrive()
    {
        var question = new
        {
            text = Served.TownFlu,
            engine = "exact",
            runs = 10_000,
            seed = 2,
            values = new { people = 50_000 },
        };
        using var request = new HttpRequestMessage(HttpMethod.Post, "api/run") { Content = JsonContent.Create(question) };
        JsonElement early;
        using (HttpResponseMessage response = await served.Client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead))
        {
            using var lines = new StreamReader(await response.Content.ReadAsStreamAsync());
            do early = JsonDocument.Parse(await lines.ReadLineAsync()).RootElement;
            while (early.TryGetProperty("progress", out _));
        }
        Assert.False(early.At("complete").GetBoolean());
        var soFar = new RunOptions
        {
            Engine = Engine.Exact,
            Runs = (int)early.Number("runs"),
            Seed = 2,
        };
        Near.Relative(
            Model.Example("town-flu").With("people", 50_000).Run(soFar).Peak["I"],
            early.At("compartments")[1].Number("peak"),
            1e-12
        );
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
        JsonElement run = await served.Ask(
            "run",
            new { text = "until 10\ncompartment I = 20\nflow end: I -> none at 0.1", engine = "master" }
        );
        Assert.Equal(20 * Math.Exp(-1), Served.Numbers(run.At("compartments")[0].At("middle"))[^1], 1e-6);
    }

    // In each model R is 2 × S / N times a factor of the time and the cases.
    public static TheoryData<string, Func<double, double, double>> Transmissions =>
        new()
        {
            { "flow infection: S -> I at 0.4 * I / N", (_, _) => 1 },
            {
                "param b = 0.4\nflow infection: S -> I at b * I / N\nfrom 20 to 50: b *= 0.25",
                (time, _) => time is >= 20 and < 50 ? 0.25 : 1
            },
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
        foreach (
            (double time, double value) in points.Where((point, i) => i % (points.Length / 16) == 1 || Math.Abs(point.Time - 20) < 0.1)
        )
        {
            IReadOnlyDictionary<string, double> state = Model.Parse(Sir + lines).Run(new RunOptions { Until = time }).Final;
            Assert.Equal(2 * state["S"] / 1000 * factor(time, state["I"]), value, 1e-5);
        }
    }

    [Fact]
    public async Task A_model_too_dense_for_theory_still_runs_and_says_why()
    {
        var question = new
        {
            text = "until 5\ngroup g = 1 .. 900\ncompartment S[g] = 9\ncompartment I[g] = 1\nflow infection: S -> I at I / N",
        };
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
        JsonElement fit = await served.Ask(
            "fit",
            new
            {
                text,
                example = "boarding-school",
                data = "example",
                estimate,
            }
        );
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
        var question = new PageRequest
        {
            Text = $"{Sir}flow infection: S -> I at 0.3{edit} * I / N",
            Engine = "exact",
            Runs = 16,
        };
        var scene = new ResolvedRequest(workspace, question, CancellationToken.None);
        scene.Model.Run(scene.Options);
        return new WeakReference(scene.Model.Routines);
    }
}
