using System.Diagnostics;

namespace Kermack.Benchmarks;

/// <summary>The measurements, each printed as a Markdown table. Sides take turns, and each keeps its best of three.</summary>
internal static class Sections
{
    private const int Tries = 3;

    public static void Engines(bool avx2Only)
    {
        Heading(
            avx2Only ? "Engines on one core, with AVX-512 turned off" : "Engines on one core",
            "Workload",
            "Runs",
            "Baseline, µs a run",
            "Kermack, µs a run",
            "Ratio",
            "Baseline's result",
            "Kermack's result"
        );
        foreach (Workload workload in Workload.All)
        {
            (Timing Theirs, Timing Ours)[] tries = Repeat(() =>
                (
                    Child.Baseline(workload.Name, workload.Count),
                    Child.Reported(Child.Engine(workload.Name, workload.Count, avx2Only: avx2Only))
                )
            );
            Timing theirs = tries.Select(each => each.Theirs).MinBy(timing => timing.Seconds),
                ours = tries.Select(each => each.Ours).MinBy(timing => timing.Seconds);
            if (Math.Abs(ours.Result / theirs.Result - 1) > 0.01)
                throw new InvalidOperationException($"{workload.Name} gave {ours.Result}, and the baseline {theirs.Result}.");
            Row(
                workload.Name,
                $"{workload.Count:N0}",
                $"{theirs.Seconds / workload.Count * 1e6:F1}",
                $"{ours.Seconds / workload.Count * 1e6:F2}",
                $"{theirs.Seconds / ours.Seconds:F1}",
                $"{theirs.Result:N1}",
                $"{ours.Result:N1}"
            );
        }
    }

    public static void Threads()
    {
        Heading("Two threads beside two processes", "Workload", "Two processes, s", "Two threads, s", "Throughput of threads");
        foreach (Workload workload in Workload.All)
        {
            int each = 4 * workload.Count;
            double Apart()
            {
                Process[] both = [Child.Engine(workload.Name, each, core: 0), Child.Engine(workload.Name, each, core: 1)];
                return both.Max(process => Child.Reported(process).Seconds);
            }
            (double Apart, double Together)[] tries = Repeat(() =>
                (Apart(), Child.Reported(Child.Engine(workload.Name, 2 * each, threads: 2, core: null)).Seconds)
            );
            double apart = tries.Min(pair => pair.Apart),
                together = tries.Min(pair => pair.Together);
            Row(workload.Name, $"{apart:F2}", $"{together:F2}", $"{apart / together:P0}");
        }
    }

    public static void Commands()
    {
        const int Runs = 100_000;
        string file = Path.Combine(Directory.CreateTempSubdirectory("kermack-").FullName, "summary.csv");
        string Ensemble(Workload workload, int runs) =>
            $"run town-flu --engine {workload.Engine.Name} --set people={workload.People} --set first_cases={workload.FirstCases}"
            + $"{(workload.Engine.IsStepwise ? " --dt 0.25" : "")} --runs {runs} --seed 1 --out {file}";

        Heading(
            "Whole commands on one core: start-up, 100,000 runs, daily quantiles written",
            "Workload",
            "Baseline, s",
            "Kermack, s",
            "Ratio"
        );
        foreach (Workload workload in Workload.All.Where(workload => workload.Engine.IsStochastic))
        {
            (double Theirs, double Ours)[] tries = Repeat(() =>
                (Child.Baseline(workload.Name, Runs).Seconds, Child.Tool(Ensemble(workload, Runs)).Seconds)
            );
            double theirs = tries.Min(pair => pair.Theirs),
                ours = tries.Min(pair => pair.Ours);
            Row(workload.Name, $"{theirs:F2}", $"{ours:F2}", $"{theirs / ours:F1}");
        }

        Heading("Other whole commands, on every core", "Command", "Measured");
        Latency("run town-flu");
        Latency("run town-flu --engine exact");
        (double seconds, double megabytes) = Child.Tool(
            Ensemble(Workload.Named("binomial-city"), 1_000_000),
            core: null,
            watchMemory: true
        );
        Row("a million runs of binomial-city", $"{seconds:F1} s, {megabytes:F0} MB");
        Directory.Delete(Path.GetDirectoryName(file)!, recursive: true);
    }

    public static void Theory()
    {
        const int Values = 500_000;
        Heading("Theory and sweeps, as whole commands", "Command", "Measured");
        (string name, double milliseconds) = Model
            .Examples.Select(example => (example, Median: Milliseconds($"analyse {example}")))
            .MaxBy(each => each.Median);
        Row($"`kermack analyse {name}`, the slowest example", $"{milliseconds:F0} ms, the median of 7");
        Latency("analyse town-flu --exact-final-size");
        Row("`kermack run town-flu --engine master`", $"{Child.Tool("run town-flu --engine master", core: null).Seconds:F1} s");

        string file = Path.Combine(Directory.CreateTempSubdirectory("kermack-").FullName, "sweep.csv");
        double[] theirs = Repeat(() => Child.Baseline("sweep", Values).Seconds);
        foreach (string measure in new[] { "final(R)", "peak(I)" })
        {
            double ours = Repeat(() =>
                    Child
                        .Tool(
                            $"sweep town-flu --set people=1e6 --set first_cases=10 --vary R0=1.2..4:{Values} --measure {measure} --out {file}"
                        )
                        .Seconds
                )
                .Min();
            Row(
                $"`kermack sweep` of `{measure}` over {Values:N0} values to CSV, on one core",
                $"{ours:F2} s, {theirs.Min() / ours:F1} times the baseline's speed"
            );
        }
        Directory.Delete(Path.GetDirectoryName(file)!, recursive: true);
    }

    private static void Latency(string command) => Row($"`kermack {command}`", $"{Milliseconds(command):F0} ms, the median of 7");

    private static double Milliseconds(string command) =>
        1000 * Enumerable.Range(0, 7).Select(_ => Child.Tool(command, core: null).Seconds).Order().ElementAt(3);

    private static T[] Repeat<T>(Func<T> measure) => [.. Enumerable.Range(0, Tries).Select(_ => measure())];

    private static void Heading(string title, params string[] columns)
    {
        Console.WriteLine($"\n{title}\n");
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    private static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
