using System.Diagnostics;

namespace Kermack.Benchmarks;

/// <summary>
/// Two ranks beside two separate processes that each make half of the runs, as whole commands. Each keeps its best of two.
/// </summary>
internal static class ClusterSection
{
    private const int Tries = 2;

    private static readonly (string Name, string Command, int Runs)[] Jobs =
    [
        ("Exact runs, daily summary", "run town-flu --engine exact --set people=10000", 300_000),
        ("Sweep of exact runs", "sweep town-flu --vary R0=1.5..3:200 --measure peak(I) --engine exact --set people=10000", 1600),
    ];

    public static void Run()
    {
        string tool = Environment.GetEnvironmentVariable("KERMACK_TOOL")
            ?? throw new InvalidOperationException("KERMACK_TOOL is not set. Start this with: benchmarks/run cluster");
        Console.WriteLine("\nTwo ranks as a share of the throughput of two separate processes, start-up included\n");
        Console.WriteLine("| Job | Two processes, s | Open MPI | MPICH | MPICH with --checkpoint |\n| --- | --- | --- | --- | --- |");
        foreach ((string name, string command, int runs) in Jobs)
        {
            string Half(int seed) => $"taskset -c {seed} \"$0\" {Quoted(command)} --runs {runs / 2} --seed {seed} --threads 1";
            string whole = $"\"$0\" {Quoted(command)} --runs {runs} --seed 1 --threads 1 --mpi",
                mpich = $"mpirun.mpich -hosts localhost -bind-to core -n 2 {whole}";
            double apart = Seconds($"{Half(0)} & {Half(1)} && wait $!", tool);
            string Share(string script) => $"{100 * apart / Seconds(script, tool):F0}%";
            Console.WriteLine(
                $"| {name} | {apart:F1} | {Share($"mpirun.openmpi --allow-run-as-root --host localhost:2 -n 2 {whole}")} "
                    + $"| {Share(mpich)} | {Share($"{mpich} --checkpoint saved")} |"
            );
        }
    }

    private static string Quoted(string command) => string.Join(' ', command.Split(' ').Select(word => $"'{word}'"));

    private static double Seconds(string script, string tool) =>
        Enumerable
            .Range(0, Tries)
            .Min(_ =>
            {
                DirectoryInfo folder = Directory.CreateTempSubdirectory("kermack-");
                var clock = Stopwatch.StartNew();
                using Process shell = Process.Start(
                    new ProcessStartInfo("sh", ["-c", script, tool]) { WorkingDirectory = folder.FullName, RedirectStandardOutput = true }
                )!;
                shell.StandardOutput.ReadToEnd();
                shell.WaitForExit();
                double seconds = clock.Elapsed.TotalSeconds;
                folder.Delete(recursive: true);
                return shell.ExitCode == 0 ? seconds : throw new InvalidOperationException($"This failed: {script}");
            });
}
