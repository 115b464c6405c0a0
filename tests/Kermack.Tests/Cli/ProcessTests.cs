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

    [Fact]
    public async Task A_user_without_permission_is_refused_before_the_work()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "This uses setpriv.");
        if (!OperatingSystem.IsLinux())
            return;
        const UnixFileMode ReadOnly = (UnixFileMode)0b101_101_101,
            Open = (UnixFileMode)0b111_111_111;

        // Root may write anywhere, so it runs the tool as the user 'nobody', from a copy that this user can reach.
        using var copy = new ScratchFolder();
        foreach (string pattern in (string[])["Kermack*.dll", "Kermack.Cli.*.json", "System.CommandLine.dll"])
            foreach (string path in Directory.GetFiles(AppContext.BaseDirectory, pattern))
                File.SetUnixFileMode(new FileInfo(path).CopyTo(copy.PathOf(Path.GetFileName(path))).FullName, ReadOnly);
        File.SetUnixFileMode(copy.Root, Open);
        File.SetUnixFileMode(folder.Root, Open);
        File.SetUnixFileMode(Directory.CreateDirectory(folder.PathOf("closed")).FullName, ReadOnly);
        File.SetUnixFileMode(folder.Write("precious", "kept.csv"), ReadOnly);
        string[] user = Environment.IsPrivilegedProcess ? ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] : [];
        foreach (string target in (string[])["closed/new.csv", "kept.csv"])
        {
            tool?.Dispose();
            StartFrom(copy.Root, $"{Endless} --out {target}", user);
            string error = await tool.StandardError.ReadToEndAsync(patience.Token);
            await tool.WaitForExitAsync(patience.Token);
            Assert.StartsWith($"{target}: error K507: You do not have permission to write here.", error);
            Assert.Equal(2, tool.ExitCode);
        }
        Assert.Equal("precious", File.ReadAllText(folder.PathOf("kept.csv")));
        Assert.Equal(["closed", "kept.csv"], folder.Names);
    }

    [Fact]
    public async Task A_model_can_be_piped_in_and_its_copy_is_removed()
    {
        Start("run - --json", $"TMPDIR={folder.Root}", "DOTNET_EnableDiagnostics=0");
        await tool.StandardInput.WriteAsync("until 1\ncompartment S = 7");
        tool.StandardInput.Close();
        Assert.Contains("\"S\": 7", await tool.StandardOutput.ReadToEndAsync(patience.Token));
        await tool.WaitForExitAsync(patience.Token);
        Assert.Empty(folder.Names);
    }

    [Theory]
    [InlineData(true, false, new byte[] { 0x92, 0x21 })]
    [InlineData(true, true, new byte[] { 0xE2, 0x86, 0x92 })]
    [InlineData(false, false, new byte[] { 0xE2, 0x86, 0x92 })]
    public void Only_a_Windows_console_gets_UTF16(bool isWindows, bool isRedirected, byte[] arrow)
    {
        using var bytes = new MemoryStream();
        using (var writer = new StreamWriter(bytes, Kermack.Cli.Output.ConsoleEncoding.Of(isWindows, isRedirected)))
            writer.Write('→');
        Assert.Equal(arrow, bytes.ToArray());
    }

    private void Start(string line, params string[] variables) => StartFrom(AppContext.BaseDirectory, line, variables);

    private void StartFrom(string binaries, string line, string[] prefix)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "These use GNU env and POSIX signals.");

        // A test runner started in the background ignores SIGINT, and its children would too.
        string[] words =
        [
            "--default-signal=INT",
            .. prefix,
            "dotnet",
            Path.Join(binaries, "Kermack.Cli.dll"),
            .. line.Split(' '),
        ];
        tool = Process.Start(
            new ProcessStartInfo("env", words)
            {
                WorkingDirectory = folder.Root,
                RedirectStandardInput = true,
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
