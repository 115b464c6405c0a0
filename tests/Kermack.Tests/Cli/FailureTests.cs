using System.Text.Json;
using Kermack.Cli;
using Kermack.Cli.Frame;
using Kermack.Cli.Output;
using Kermack.Cli.Text;
using Kermack.Plots.Drawing;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

/// <summary>What a command still delivers, and tells a script, when something fails.</summary>
public sealed class FailureTests : IDisposable
{
    private const string Fit = "fit boarding-school --estimate beta,gamma --runs 50 --seed 1",
        Unconverged = "fit boarding-school --estimate beta,gamma --method mcmc --draws 10 --seed 1";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Fit, "--save=a.json --out=b.csv --plot=c.svg")]
    [InlineData("forecast FIT --runs 50 --until 20", "--hub=a.parquet --out=b.csv --plot=c.svg")]
    [InlineData("run town-flu --engine exact --runs 100 --seed 1 --keep paths", "--out=b.csv --plot=c.svg")]
    [InlineData("sweep town-flu --vary R0=1,2 --measure peak(I)", "--out=b.parquet --plot=c.png")]
    public void A_full_disk_for_any_one_output_leaves_the_others_as_they_would_be(string line, string outputs)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "This needs /dev/full.");
        if (line.Contains("FIT"))
            Tool.Done($"{Fit} --to 1978-01-29 --save", folder.PathOf("fit.json"));
        line = line.Replace("FIT", $"\"{folder.PathOf("fit.json")}\"");
        string[] names = [.. outputs.Split(' ').Select(output => output.Split('=')[1])];
        string[] In(ScratchFolder place) => [.. outputs.Split(' ').Select(output => output.Replace("=", $"={place.Root}/"))];
        Tool whole = Tool.Done(line, In(folder));
        foreach (string failing in names)
        {
            using var other = new ScratchFolder();
            File.CreateSymbolicLink(other.PathOf(failing), "/dev/full");
            Tool tool = Tool.Run(line, In(other));
            Assert.Equal((1, whole.Out), (tool.Status, tool.Out));
            Assert.Contains($"{failing}: error K507", tool.Error);
            Assert.Equal(names, other.Names);
            foreach (string name in names.Except([failing]))
                Assert.Equal(File.ReadAllBytes(folder.PathOf(name)), File.ReadAllBytes(other.PathOf(name)));
        }
    }

    [Fact]
    public void A_figure_that_cannot_be_drawn_leaves_the_table_and_one_JSON_object()
    {
        using StringWriter output = new(),
            error = new();
        int status;
        using (var files = new ReservedFiles())
        {
            (TableWriter table, FigureFile figure) = (files.Table(folder.PathOf("t.csv"), output), files.Figure(folder.PathOf("f.svg")));
            status = new OutputWriter(new Terminal(output, error), StandardOutputKind.Json, table, figure).Finish(new Undrawable());
        }
        var tool = new Tool(status, output.ToString(), error.ToString());
        Assert.Equal((1, false, 42.0), (tool.Status, tool.At("ok").GetBoolean(), tool.Number("answer")));
        Assert.Contains("no ink", tool.At("errors")[0].GetProperty("message").GetString());
        Assert.Equal(["t.csv"], folder.Names);
    }

    [Fact]
    public void Strict_fails_an_unconverged_fit_and_its_forecast_after_delivering_them()
    {
        Tool lenient = Tool.Done(Unconverged),
            strict = Tool.Run($"{Unconverged} --strict --save", folder.PathOf("fit.json"));
        Assert.Equal((1, lenient.Out), (strict.Status, strict.Out));
        Assert.Contains("error K707: The fit has not converged", strict.Error);

        Tool forecast = Tool.Run("forecast --until 20 --runs 20 --strict --json", folder.PathOf("fit.json"));
        Assert.Equal((1, false, "boarding-school"), (forecast.Status, forecast.At("ok").GetBoolean(), forecast.At("model").GetString()));
        Tool.Done("forecast --until 20 --runs 20", folder.PathOf("fit.json"));
        Tool.Done($"{Fit} --strict");
    }

    [Theory]
    [InlineData("run town-flu --rusn 5 --json", 2, "K601")]
    [InlineData("rnu town-flu --json", 2, "K601")]
    [InlineData("run town-flu --json --out -", 2, "K601")]
    [InlineData("check town-flu --set r0=1 --json", 2, "K602")]
    [InlineData("analyse absent.epi --json", 2, "K501")]
    [InlineData("solve town-flu --for R0=1..2 --target peak(I)=5000 --json", 1, "K707")]
    public void A_failure_is_one_JSON_object(string line, int status, string code)
    {
        Tool tool = Tool.Run(line);
        JsonElement error = Assert.Single(tool.At("errors").EnumerateArray());
        Assert.Equal((status, false, code), (tool.Status, tool.At("ok").GetBoolean(), error.GetProperty("code").GetString()));
        Assert.Contains(error.GetProperty("message").GetString(), tool.Error);
    }

    [Fact]
    public void Every_command_gives_its_usage_errors_as_JSON() =>
        Assert.All(App.Commands, command => Assert.False(Tool.Run($"{command.Name} --json --nonsense").At("ok").GetBoolean()));

    [Fact]
    public void Warnings_before_a_failure_are_in_its_JSON() =>
        Assert.Equal("K909", Tool.Run("run town-flu --new-cases --until -1 --json").At("warnings")[0].GetProperty("code").GetString());

    private sealed class Undrawable : IAnswer
    {
        public Table Table => new(1, [Kermack.Data.TableColumn.Number("x", _ => 42)]);

        public string Report() => "42";

        public Json Json() => new() { ["answer"] = 42 };

        public Figure Figure() => throw new InvalidOperationException("no ink");
    }
}
