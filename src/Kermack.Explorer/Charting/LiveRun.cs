using System.Diagnostics;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Explorer.Editing;
using Kermack.Runs;

namespace Kermack.Explorer.Charting;

/// <summary>The runs of a job that have finished.</summary>
/// <param name="Job">What was kept of each.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Cells">Each of the job's cells over them.</param>
/// <param name="Values">Each cell in each run, or null for the master equation, which makes none.</param>
internal sealed record Finished(Job Job, int Count, Spread[] Cells, ResultBlock? Values)
{
    private const int MostSamples = 8;

    public RunCourse Course =>
        field ??= new RunCourse(
            Job,
            cell => Cells[cell],
            [.. Enumerable.Range(0, Job.Runs > 1 ? Math.Min(Count, MostSamples) : 0).Select(run => Values!.OfRun(run, 0, Job.FirstPeak))]
        );
}

/// <summary>Carries out a job that keeps only what is charted, and can show its summary so far while the runs arrive.</summary>
internal sealed unsafe class LiveRun
{
    private const double MostValues = 80_000_000;

    // A summary of so many values stays in the cache, and off the heap of large objects.
    private const int ValuesAtATime = 10_000;

    private static readonly TimeSpan BetweenPreviews = TimeSpan.FromSeconds(0.15);

    private readonly RunSetup setup;
    private readonly Job job;
    private readonly Action<Finished>? preview;
    private readonly ResultBlock values;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private TimeSpan nextPreview = BetweenPreviews;

    private LiveRun(RunSetup setup, Job job, Action<Finished>? preview)
    {
        if ((double)job.Cells * job.Runs > MostValues)
            throw SizeLimit.TooLarge($"The page cannot hold {Wording.Number(job.Runs)} runs of so many curves.");
        (this.setup, this.job, this.preview, values) = (setup, job, preview, new ResultBlock(job.Cells, (int)job.Runs));
    }

    public static Finished Of(RunSetup setup, Job job, Action<Finished>? preview = null)
    {
        if (job.Engine == Engine.Master)
        {
            (Spread[] cells, _, RunWarnings findings) = MasterSummary.Of(job, setup.Workers);
            setup.Note(findings);
            return new Finished(job, 1, cells, null);
        }
        var run = new LiveRun(setup, job, preview);
        var plan = Plan.For(job);
        Scheduler.Run(plan, setup.Workers, run.Read);
        setup.Note(plan.Findings);
        return run.Summarise((int)job.Runs, setup.Workers.Threads);
    }

    private Action? Read(ResultBlock block, int worker)
    {
        for (int cell = 0; cell < job.Cells; cell++)
            block[cell].CopyTo(new Span<double>(values.Cells + (long)cell * values.Stride + block.FirstRun, block.Count));
        int done = (int)block.FirstRun + block.Count;
        return () =>
        {
            TimeSpan now = clock.Elapsed;
            if (preview is null || now < nextPreview || done == job.Runs)
                return;
            preview(Summarise(done, threads: 1));

            // Previews take at most a fifth of one thread.
            nextPreview = clock.Elapsed + TimeSpan.FromTicks(Math.Max(BetweenPreviews.Ticks, 4 * (clock.Elapsed - now).Ticks));
        };
    }

    private Finished Summarise(int runs, int threads)
    {
        setup.Workers.Cancellation.ThrowIfCancellationRequested();
        values.Count = runs;
        if (runs == 1)
            return new Finished(job, 1, Array.ConvertAll(values.OfRun(0, 0, job.Cells), Spread.OfOne), values);
        var cells = new Spread[job.Cells];
        int width = Math.Max(1, ValuesAtATime / runs);
        threads = Math.Clamp(job.Cells / (8 * width), 1, threads);
        Workers.Together(threads, worker =>
        {
            for (int first = worker * width; first < cells.Length; first += threads * width)
            {
                var summariser = new Summariser(first, Math.Min(width, cells.Length - first), runs, threads: 1);
                summariser.Read(values, 0);
                summariser.Finish(threads: 1).CopyTo(cells, first);
            }
        });
        return new Finished(job, runs, cells, values);
    }
}
