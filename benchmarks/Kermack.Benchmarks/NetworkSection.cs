using System.Diagnostics;

namespace Kermack.Benchmarks;

/// <summary>The network engine beside the baseline, and a million people as a whole command. Each side keeps its best of three.</summary>
internal static class NetworkSection
{
    private const int Tries = 3;

    public static void Run()
    {
        Console.WriteLine("\n100,000 people on a random network, on one core, with the building of the network\n");
        Console.WriteLine("| Runs | Baseline, ms a run | Kermack, ms a run | Ratio | Baseline's result | Kermack's result |");
        Console.WriteLine("| --- | --- | --- | --- | --- | --- |");
        foreach (int runs in (int[])[10, 100])
        {
            var (baseline, kermack) = (new Timing[Tries], new Timing[Tries]);
            for (int attempt = 0; attempt < Tries; attempt++)
                (baseline[attempt], kermack[attempt]) = (Child.Baseline("network", runs), Child.Reported(Child.Engine("network", runs)));
            (Timing theirs, Timing ours) = (baseline.MinBy(timing => timing.Seconds), kermack.MinBy(timing => timing.Seconds));
            if (Math.Abs(ours.Result / theirs.Result - 1) > 0.01)
                throw new InvalidOperationException($"network gave {ours.Result}, and the baseline {theirs.Result}.");
            Console.WriteLine(
                $"| {runs} | {theirs.Seconds / runs * 1e3:F1} | {ours.Seconds / runs * 1e3:F1} | {theirs.Seconds / ours.Seconds:F1} "
                    + $"| {theirs.Result:N0} | {ours.Result:N0} |"
            );
        }

        Console.WriteLine("\nOne run of a million people, as a whole command on one core\n");
        Console.WriteLine("| Network | Seconds | Peak memory, MB |\n| --- | --- | --- |");
        foreach (string network in (string[])["random:10", "small-world:10,0.1", "scale-free:10"])
        {
            string command = $"run town-flu --network {network} --set people=1e6 --set first_cases=100 --set R0=3 --runs 1 --seed 1";
            (double Seconds, double Megabytes)[] tries =
            [
                .. Enumerable.Range(0, Tries).Select(_ => Child.Tool(command, watchMemory: true)),
            ];
            Console.WriteLine($"| {network} | {tries.Min(each => each.Seconds):F2} | {tries.Max(each => each.Megabytes):F0} |");
        }
    }

    /// <summary>
    /// Times everything from the model's text to the daily summary, after a first pass that leaves out the runtime's compiler.
    /// </summary>
    public static string Measure(int runs)
    {
        static RunResult Simulate(int people, int runs) =>
            Model
                .Example("town-flu")
                .With(
                    new Dictionary<string, double>
                    {
                        ["people"] = people,
                        ["first_cases"] = 100,
                        ["R0"] = 3,
                    }
                )
                .Run(
                    new RunOptions
                    {
                        Network = "random:10",
                        Runs = runs,
                        Seed = 1,
                        Threads = 1,
                    }
                );
        Simulate(10_000, 20);
        var clock = Stopwatch.StartNew();
        double everInfected = 100 + Simulate(100_000, runs).Cumulative["infection"];
        return FormattableString.Invariant($"{{\"seconds\": {clock.Elapsed.TotalSeconds}, \"result\": {everInfected}}}");
    }
}
