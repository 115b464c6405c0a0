using System.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Models;

namespace Kermack.Benchmarks;

/// <summary>
/// One of the baseline's workloads: town-flu through the general compiler and engines, keeping each day's state for 200 days.
/// </summary>
internal sealed record Workload(string Name, Engine Engine, double People, double FirstCases, int Count)
{
    public static readonly Workload[] All =
    [
        new("exact", Engine.Exact, 10_000, 10, 8_000),
        new("binomial-city", Engine.Binomial, 1_000_000, 10, 20_000),
        new("binomial-town", Engine.Binomial, 1_000, 3, 40_000),
        new("sweep", Engine.Ode, 1_000_000, 10, 100_000),
    ];

    public static Workload Named(string name) => All.Single(workload => workload.Name == name);

    /// <summary>Times everything from the model's text to the mean final R.</summary>
    public Timing Run(int count, int threads)
    {
        var clock = Stopwatch.StartNew();
        Model model = Model.Example("town-flu").With(new Dictionary<string, double> { ["people"] = People, ["first_cases"] = FirstCases });
        int r0 = model.Checked.Parameters.Single(parameter => parameter.Name == "R0").Value.Index;
        Quantity[] compartments = [.. model.Checked.Reported];
        var job = new Job(model.Checked, model.Routines, Engine, 200)
        {
            Runs = count,
            Seed = 1,
            Dt = 0.25,
            RowTimes = [.. Enumerable.Range(0, 201).Select(day => (double)day)],
            Columns = compartments,
            Vary = Engine == Engine.Ode ? (run, values) => values[r0] = 1.2 + 2.8 * run / (count - 1) : null,
        };
        double sum = 0;
        Scheduler.Run(Plan.For(job), Workers.Single with { Threads = threads }, (block, _) =>
        {
            double part = Moments.Of(block[job.FirstPeak - 1]).Sum;
            return () => sum += part;
        });
        return new Timing(clock.Elapsed.TotalSeconds, sum / count);
    }
}

/// <summary>How long some work took, and a result to check it by.</summary>
internal readonly record struct Timing(double Seconds, double Result);
