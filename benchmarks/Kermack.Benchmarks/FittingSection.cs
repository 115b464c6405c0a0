using System.Diagnostics;

namespace Kermack.Benchmarks;

/// <summary>The particle filter beside the baseline, and fits and the reading of data as whole commands. Each keeps its best of three.</summary>
internal static class FittingSection
{
    private const int Tries = 3,
        Particles = 100_000;

    private const string School = """
        param beta = 1.8
        param gamma = 0.48
        compartment S = 762
        compartment I = 1
        compartment R = 0
        flow infection: S -> I at beta * I / N
        flow recovery: I -> R at gamma
        observe B ~ poisson(I + 1e-6)
        """;

    // The boys in bed, as the R package pomp has them from the British Medical Journal (1978).
    private static readonly int[] InBed = [1, 6, 26, 73, 222, 293, 258, 236, 191, 124, 69, 26, 11, 4];

    public static void Run()
    {
        var (baseline, kermack) = (new Timing[Tries], new Timing[Tries]);
        for (int attempt = 0; attempt < Tries; attempt++)
            (baseline[attempt], kermack[attempt]) = (
                Child.Baseline("filter", Particles),
                Child.Reported(Child.Engine("filter", Particles))
            );
        (Timing theirs, Timing ours) = (baseline.MinBy(timing => timing.Seconds), kermack.MinBy(timing => timing.Seconds));
        if (Math.Abs(ours.Result - theirs.Result) > 0.4)
            throw new InvalidOperationException($"filter gave {ours.Result}, and the baseline {theirs.Result}.");
        Console.WriteLine("\nOne pass of a particle filter on one core\n");
        Console.WriteLine(
            "| Particles | Baseline, ms | Kermack, ms | Ratio | Baseline's result | Kermack's result |\n| --- | --- | --- | --- | --- | --- |"
        );
        Console.WriteLine(
            $"| {Particles:N0} | {theirs.Seconds * 1e3:F0} | {ours.Seconds * 1e3:F0} | {theirs.Seconds / ours.Seconds:F1} | {theirs.Result:F2} | {ours.Result:F2} |"
        );

        string folder = Directory.CreateTempSubdirectory("kermack-").FullName,
            model = Path.Join(folder, "level.epi");
        File.WriteAllText(model, "param level = 50\ncompartment people = 1\nobserve cases ~ poisson(level)");
        Console.WriteLine("\nWhole commands on one core\n\n| Command | Seconds |\n| --- | --- |");
        void Time(string name, string command) =>
            Console.WriteLine($"| {name} | {Enumerable.Range(0, Tries).Min(_ => Child.Tool(command).Seconds):F2} |");
        const string Fit = "fit boarding-school --estimate beta,gamma,dispersion";
        Time("`fit boarding-school` by `mle`, with profiles", Fit);
        Time("the same by `mcmc`, to 1,000 effective draws of each", $"{Fit} --method mcmc --seed 1");
        foreach (int rows in (int[])[100_000, 1_000_000])
        {
            string data = Path.Join(folder, "cases.csv");
            File.WriteAllLines(data, Enumerable.Range(1, rows).Select(row => $"{row},north,{40 + row % 21}").Prepend("time,region,cases"));
            Time($"`loglik` of a table of {rows:N0} rows", $"loglik {model} {data}");
        }
        Directory.Delete(folder, recursive: true);
    }

    /// <summary>Times everything from the model's text to the log-likelihood, after a first pass that leaves out the runtime's compiler.</summary>
    public static string Measure(int particles)
    {
        string data = Path.GetTempFileName();
        File.WriteAllLines(data, InBed.Select((boys, day) => $"{day + 1},{boys}").Prepend("day,B"));
        var run = new RunOptions
        {
            Engine = Engine.Binomial,
            Dt = 1.0 / 12,
            Runs = 1,
            Seed = 1,
            Threads = 1,
        };
        double Filter(int count) => Model.Parse(School).LogLikelihood(data, new FitOptions { Particles = count, Run = run }).Value;
        Filter(particles / 10);
        var clock = Stopwatch.StartNew();
        double result = Filter(particles),
            seconds = clock.Elapsed.TotalSeconds;
        File.Delete(data);
        return FormattableString.Invariant($"{{\"seconds\": {seconds}, \"result\": {result}}}");
    }
}
