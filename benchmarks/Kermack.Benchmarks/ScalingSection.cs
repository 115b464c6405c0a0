namespace Kermack.Benchmarks;

/// <summary>Whole commands at some size and at ten times that. The sections on groups and on fitting do the same for places and rows.</summary>
internal static class ScalingSection
{
    public static void Run()
    {
        string file = Path.Join(Directory.CreateTempSubdirectory("kermack-").FullName, "out.csv");
        (string What, int Size, Func<int, string> Command)[] jobs =
        [
            ("runs", 50_000, runs => $"run town-flu --engine binomial --dt 0.25 --runs {runs} --seed 1"),
            ("days, by `ode`", 36_500, days => $"run births-deaths --until {days}days"),
            ("days, by `binomial`", 730, days => $"run sirs --engine binomial --dt 0.25 --until {days} --seed 1"),
            ("particles", 10_000, particles => $"loglik boarding-school --dt 1/12 --particles {particles} --seed 1"),
        ];
        Console.WriteLine("\nTen times the job, as whole commands on one core\n");
        Console.WriteLine("| Job | Size | Seconds | Seconds at ten times | MB | MB at ten times |\n| --- | --- | --- | --- | --- | --- |");
        foreach ((string what, int size, Func<int, string> command) in jobs)
        {
            (double Seconds, double Megabytes) Measure(int at) =>
                Child.Tool(command(at) + (what == "particles" ? "" : $" --out {file}"), watchMemory: true);
            ((double Seconds, double Megabytes) usual, (double Seconds, double Megabytes) large) = (Measure(size), Measure(10 * size));
            Console.WriteLine(
                $"| {what} | {size:N0} | {usual.Seconds:F2} | {large.Seconds:F2} | {usual.Megabytes:F0} | {large.Megabytes:F0} |"
            );
        }
        Directory.Delete(Path.GetDirectoryName(file)!, recursive: true);
    }
}
