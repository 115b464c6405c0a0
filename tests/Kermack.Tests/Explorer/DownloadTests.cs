using System.Diagnostics;
using System.Text.Json;
using CsCheck;
using Kermack.Explorer.Editing;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Explorer;

/// <summary>What leaves the page: the command line, the files that it would write, and the model as now set.</summary>
public sealed class DownloadTests : IDisposable
{
    private readonly Served served = new();

    public void Dispose() => served.Dispose();

    [Theory]
    [InlineData("town-flu", "ode", "R0", 3.1, null, "csv")]
    [InlineData("town-flu", "exact", "illness", 9.5, null, "csv")]
    [InlineData("births-deaths", "ode", "lifespan", 55, null, "csv")]
    [InlineData("ages", "euler", "contacts[child,adult]", 2.5, "close_schools", "csv")]
    [InlineData("lockdown", "ode", "remaining", 31.5, null, "svg")]
    public async Task A_download_is_what_the_shown_command_writes(
        string example,
        string engine,
        string name,
        double value,
        string? scenario,
        string form
    )
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "A POSIX shell splits the command.");
        var values = new Dictionary<string, double> { [name] = value };
        var question = new
        {
            example,
            text = Model.ExampleText(example),
            engine,
            runs = 40,
            seed = 3,
            values,
            scenario,
            form,
            percent = scenario is not null,
        };
        string[] words = SplitByShell((await served.Ask("run", question)).Text("command"));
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
            .Sample(
                words => SplitByShell(string.Join(' ', words.Select(word => ShellCommand.Quoted(word, false)))).SequenceEqual(words),
                seed: "0000000000001",
                iter: 3,
                threads: 1
            );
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
        Assert.Equal(
            Head + rewritten,
            (
                await served.Ask(
                    "download",
                    new
                    {
                        text = Head + line,
                        values,
                        form = "epi",
                    }
                )
            ).Text("text")
        );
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
        JsonElement answer = await served.Ask(
            "download",
            new
            {
                text,
                values,
                scenario,
                form = "epi",
            }
        );
        Assert.Equal(
            Model.Parse(text).WithScenario(scenario ?? "baseline").With(values).Parameters.Select(each => (each.Name, each.Value)),
            Model.Parse(answer.Text("text")).WithScenario(answer.Text("scenario")).Parameters.Select(each => (each.Name, each.Value))
        );
    }

    private static string[] SplitByShell(string line)
    {
        using var shell = Process.Start(new ProcessStartInfo("sh", ["-c", $"printf '%s\\0' {line}"]) { RedirectStandardOutput = true });
        return shell.StandardOutput.ReadToEnd().Split('\0')[..^1];
    }
}
