using System.Diagnostics;
using System.Text.Json;
using Kermack.Cli.Commands;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Explorer;

public sealed class ExploreCommandTests : IDisposable
{
    private readonly CancellationTokenSource patience = new(TimeSpan.FromMinutes(2));
    private Process tool;

    public void Dispose()
    {
        tool?.Kill();
        tool?.Dispose();
        patience.Dispose();
    }

    [Theory]
    [InlineData("explore town-flue", "Did you mean 'town-flu'?")]
    [InlineData("explore town-flu --port 70000", "from 0 to 65535")]
    [InlineData("explore town-flu --set r0=2", "Did you mean 'R0'?")]
    [InlineData("explore town-flu --set S=2", "has no slider")]
    [InlineData("explore --scenario lockdown", "need a model")]
    [InlineData("explore town-flu --data absent.csv", "absent.csv")]
    public void A_mistake_exits_with_2_before_anything_is_served(string line, string advice)
    {
        Tool refused = Tool.Run(line);
        Assert.Equal((2, ""), (refused.Status, refused.Out));
        Assert.Contains(advice, refused.Error);
    }

    [Fact]
    public void A_busy_port_is_named()
    {
        using var other = new Served();
        Tool refused = Tool.Run($"explore --no-browser --port {other.Server.Port}");
        Assert.Equal(2, refused.Status);
        Assert.Contains($"Port {other.Server.Port} is in use.", refused.Error);
    }

    [Fact]
    public void Each_example_in_help_prints_an_address_and_with_no_port_takes_a_free_one()
    {
        using var first = new Kermack.Explorer.ExplorerServer(new(), null, new Kermack.Cli.Exploring.ToolServices());
        foreach (string example in new ExploreCommand().Examples)
        {
            string line = example["kermack ".Length..]
                .Replace("onsets.csv", $"\"{Checkout.PathOf("tests/Kermack.Tests/Cli/HelpFiles/onsets.csv")}\"");
            Tool stopped = Tool.Run(
                terminal => terminal with { Cancellation = new CancellationToken(true) },
                line.Contains("--no-browser") ? line : $"{line} --no-browser"
            );
            Assert.Matches(@"^http://127\.0\.0\.1:\d+/[0-9a-f]{32}/\n$", stopped.Out);
            Assert.NotEqual(first.Port, new Uri(stopped.Out).Port);
        }
    }

    [Fact]
    public async Task It_serves_at_the_first_line_until_a_signal_stops_it_and_its_dropped_files_go()
    {
        using var temporary = new ScratchFolder();
        Start(
            "explore lockdown --set stay=14 --set remaining=0.4 --scenario no_lockdown --port 0 --no-browser",
            $"TMPDIR={temporary.Root}"
        );
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        client.BaseAddress = new Uri(await tool.StandardOutput.ReadLineAsync(patience.Token));
        JsonElement start = (await Served.LinesOf(await client.GetAsync("api/start")))[0];
        Assert.Equal(
            ("lockdown", "no_lockdown", """{"stay":14,"remaining":40}"""),
            (start.Text("example"), start.Text("scenario"), start.At("values").ToString())
        );
        await client.PostAsync("api/data", new StringContent("day,cases\n1,2\n"));
        Assert.Single(Directory.GetDirectories(temporary.Root));

        using var kill = Process.Start("sh", ["-c", $"kill -INT {tool.Id}"]);
        await tool.WaitForExitAsync(patience.Token);
        Assert.Equal(130, tool.ExitCode);
        Assert.Empty(Directory.GetDirectories(temporary.Root));
    }

    [Fact]
    public async Task No_other_command_loads_the_web_server()
    {
        Start("run town-flu --engine exact --runs 2e9 --seed 1 --keep paths --out -");
        await tool.StandardOutput.ReadLineAsync(patience.Token);
        string loaded = File.ReadAllText($"/proc/{tool.Id}/maps");
        Assert.Contains("System.CommandLine.dll", loaded);
        Assert.DoesNotContain("AspNetCore", loaded);
        Assert.DoesNotContain("Kermack.Explorer", loaded);
    }

    private void Start(string line, params string[] variables)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "These use GNU env, POSIX signals and /proc.");
        string[] words =
        [
            "--default-signal=INT",
            .. variables,
            "dotnet",
            Path.Join(AppContext.BaseDirectory, "Kermack.Cli.dll"),
            .. line.Split(' '),
        ];
        tool = Process.Start(new ProcessStartInfo("env", words) { RedirectStandardOutput = true, RedirectStandardError = true });
    }
}
