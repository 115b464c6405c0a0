using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace Kermack.Benchmarks;

/// <summary>Runs what is measured in processes of its own, pinned to one core unless told otherwise.</summary>
internal static class Child
{
    public static Timing Baseline(string workload, int count) => Reported(Start(Setting("KERMACK_BASELINE"), [workload, Text(count)]));

    public static Process Engine(string workload, int count, int threads = 1, int? core = 0, bool avx2Only = false) =>
        Start(
            Environment.ProcessPath!,
            [typeof(Child).Assembly.Location, "--measure", workload, Text(count), Text(threads)],
            core,
            avx2Only
        );

    /// <summary>The seconds of a whole command of the installed tool, start-up included, and its peak memory in megabytes.</summary>
    public static (double Seconds, double Megabytes) Tool(string arguments, int? core = 0, bool watchMemory = false)
    {
        var clock = Stopwatch.StartNew();
        using Process process = Start(Setting("KERMACK_TOOL"), arguments.Split(' '), core);
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        long peak = 0;
        while (watchMemory && !process.WaitForExit(10))
        {
            process.Refresh();
            try
            {
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It ended just now.
            }
        }
        output.Wait();
        Finish(process);
        return (clock.Elapsed.TotalSeconds, peak / 1e6);
    }

    public static Timing Reported(Process process)
    {
        using (process)
        {
            string output = process.StandardOutput.ReadToEnd();
            Finish(process);
            JsonElement line = JsonDocument.Parse(output).RootElement;
            return new Timing(line.GetProperty("seconds").GetDouble(), line.GetProperty("result").GetDouble());
        }
    }

    private static Process Start(string program, string[] arguments, int? core = 0, bool avx2Only = false)
    {
        var start =
            core is { } only && OperatingSystem.IsLinux()
                ? new ProcessStartInfo("taskset", ["-c", Text(only), program, .. arguments])
                : new ProcessStartInfo(program, arguments);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        if (avx2Only)
            start.Environment["DOTNET_EnableAVX512"] = "0";
        return Process.Start(start)!;
    }

    private static void Finish(Process process)
    {
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"{string.Join(' ', process.StartInfo.ArgumentList)} failed: {errors}");
    }

    private static string Setting(string name) =>
        Environment.GetEnvironmentVariable(name)
        ?? throw new InvalidOperationException($"{name} is not set. Start this with benchmarks/run.");

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);
}
