using System.Diagnostics;
using System.Text;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

/// <summary>What only a real process shows: signals, pipes and encodings.</summary>
public sealed class ProcessTests : IDisposable
{
    private const string Endless = "run town-flu --engine exact --runs 2e9 --seed 1";

    private readonly ScratchFolder folder = new();
    private readonly CancellationTokenSource patience = new(TimeSpan.FromMinutes(2));
    private Process tool;

    public void Dispose()
    {
        tool?.Kill();
        tool?.Dispose();
        patience.Dispose();
        folder.Dispose();
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public async Task A_signal_stops_the_work_and_leaves_no_file(string signal)
    {
        Start($"{Endless} --keep outcomes --out rows.csv --plot figure.png");
        while (!tool.HasExited && !Directory.GetFiles(folder.Root).Any(file => new FileInfo(file).Length > 0))
            await Task.Delay(20, patience.Token);
        await Signal(signal);
        Assert.Equal(130, tool.ExitCode);
        Assert.Empty(folder.Names);
        Assert.DoesNotContain("Exception", await tool.StandardError.ReadToEndAsync());
    }

    [Fact]
    public async Task A_signal_stops_work_that_is_blocked_on_a_full_pipe()
    {
        Start($"{Endless} --keep paths --out - --plot figure.png");
        await tool.StandardOutput.ReadLineAsync(patience.Token);
        await Signal("INT");
        Assert.Equal(130, tool.ExitCode);
        Assert.Empty(folder.Names);
    }

    [Theory]
    [InlineData($"{Endless} --keep paths --out -", 0)]
    [InlineData("run town-flu --engine exact --runs 500 --seed 1 --keep paths --out - --plot figure.svg", 1)]
    public async Task A_closed_pipe_ends_the_work_quietly_once_the_files_are_written(string line, int files)
    {
        Start(line);
        Assert.StartsWith("run,time,S", await tool.StandardOutput.ReadLineAsync(patience.Token));
        tool.StandardOutput.Close();
        await tool.WaitForExitAsync(patience.Token);
        Assert.Equal((0, "The seed is 1.\n", files), (tool.ExitCode, await tool.StandardError.ReadToEndAsync(), folder.Names.Length));
    }

    [Fact]
    public async Task Output_is_plain_utf8_whatever_the_locale_and_time_zone()
    {
        Start("run lockdown", "LC_ALL=tr_TR.ISO-8859-9", "TZ=Pacific/Kiritimati");
        using var bytes = new MemoryStream();
        await tool.StandardOutput.BaseStream.CopyToAsync(bytes, patience.Token);
        Assert.Equal(Encoding.UTF8.GetBytes(Tool.Done("run lockdown").Out), bytes.ToArray());
    }

    private void Start(string line, params string[] variables)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "These use GNU env and POSIX signals.");

        // A test runner started in the background ignores SIGINT, and its children would too.
        string[] words =
        [
            "--default-signal=INT",
            .. variables,
            "dotnet",
            Path.Join(AppContext.BaseDirectory, "Kermack.Cli.dll"),
            .. line.Split(' '),
        ];
        tool = Process.Start(
            new ProcessStartInfo("env", words)
            {
                WorkingDirectory = folder.Root,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
    }

    private async Task Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {tool.Id}"]);
        await tool.WaitForExitAsync(patience.Token);
    }
}
