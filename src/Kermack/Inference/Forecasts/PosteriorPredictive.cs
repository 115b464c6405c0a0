using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>Simulates what would be observed at some rows: each run takes one of a fit's draws, follows the model, and adds the observing's own chance.</summary>
internal sealed class PosteriorPredictive
{
    private const int RunsOfAFilter = 8;
    private const long MostValues = 250_000_000;

    private readonly FittingProblem problem;
    private readonly ObservationIntervals intervals;
    private readonly double[] times;
    private readonly double[][] draws,
        values;
    private readonly IReadOnlyList<Observation> series;
    private readonly List<Quantity> others;
    private readonly int runs;

    public PosteriorPredictive(FittingProblem problem, double[][] draws, double[] times, double[] intervalStarts, int runs)
    {
        (this.problem, this.draws, this.times, this.runs, intervals) = (
            problem,
            draws,
            times,
            runs,
            new ObservationIntervals(times, intervalStarts)
        );
        CheckedModel model = problem.Model.Checked;
        series = model.Observations;
        others = [.. model.Reported.Except(model.GroupCounts).Where(quantity => series.All(each => each.Name != quantity.Name))];
        if ((double)times.Length * (series.Count + others.Count) * runs > MostValues)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"{runs} runs of {times.Length} rows would need over 2 GB of memory.",
                "Forecast less far, or use fewer --runs."
            );
        values = [.. Enumerable.Range(0, times.Length * (series.Count + others.Count)).Select(_ => new double[runs])];
    }

    /// <summary>How many draws were left out because their filter lost every particle.</summary>
    public int Lost { get; private set; }

    /// <summary>Each run goes from the model's start, knowing nothing of the data but the parameters.</summary>
    public Prediction FromStart(IProgress<double>? progress)
    {
        Job job = problem.Job with
        {
            Until = intervals.Until,
            Runs = runs,
            Seed = (ulong)problem.Seed,
            RowTimes = intervals.Ends,
            Columns = [.. ObservationIntervals.Arguments(problem.Model.Checked), .. others],
            Vary = (run, parameters) =>
            {
                for (int i = 0; i < problem.Unknowns.Length; i++)
                    parameters[problem.Unknowns[i].Leaf] = DrawOf(run, runs)[i];
            },
        };
        Scheduler.Run(Plan.For(job), problem.Workers with { Progress = progress }, (block, _) =>
        {
            for (int run = 0; run < block.Count; run++)
            {
                Streams<OneLane> random = problem.Stream(StreamKind.Forecast, block.FirstRun + run);
                for (int row = 0; row < times.Length; row++)
                    Keep(
                        row,
                        (int)block.FirstRun + run,
                        column => block[intervals.OfRow[row] * job.Columns.Count + column][run],
                        ref random
                    );
            }
            return null;
        });
        return Summary(values);
    }

    /// <summary>Each run goes on from a particle that has been filtered through the data, and so knows where the epidemic stands.</summary>
    public Prediction FromData(int particles, IProgress<double>? progress)
    {
        var likelihood = new FilterLikelihood(problem, Math.Max(particles, RunsOfAFilter), others, intervals.Until);
        int filters = (runs + RunsOfAFilter - 1) / RunsOfAFilter,
            threads = Math.Min(filters, problem.Workers.Threads),
            fitted = problem.Data.Times.Length;
        var failures = new Func<KermackException>?[filters];
        problem.Each(threads, worker =>
        {
            ParticleFilter filter = likelihood.Filter();
            for (int task = worker; task < filters; task += threads)
            {
                Streams<OneLane> random = problem.Stream(StreamKind.Forecast, task);
                filter.Reset(Draws.Seed(ref random), DrawOf(task, filters));
                for (int leg = 0; leg < intervals.Ends.Length && failures[task] is null; leg++)
                {
                    int row = intervals.Rows[leg];
                    filter.Advance(intervals.Ends[leg]);

                    // Redrawing keeps the particles in order, so they are picked all along the cloud.
                    for (int run = task * RunsOfAFilter; run < Math.Min(runs, (task + 1) * RunsOfAFilter) && row >= 0; run++)
                    {
                        int particle = (int)((run % RunsOfAFilter + random.Uniform().Value) * likelihood.Particles / RunsOfAFilter);
                        Keep(row, run, column => filter[column][Math.Min(particle, likelihood.Particles - 1)], ref random);
                    }
                    if (row >= 0 && row < fitted && !double.IsFinite(filter.Weigh(row)))
                        failures[task] = filter.AllImpossible(row);
                }
                if (worker == 0)
                    progress?.Report((double)task / filters);
            }
            return worker;
        });
        Lost = failures.Count(failure => failure is not null);
        return 2 * Lost > filters
            ? throw failures.First(failure => failure is not null)!()
            : Summary([.. values.Select(each => each.Where((_, run) => failures[run / RunsOfAFilter] is null).ToArray())]);
    }

    private double[] DrawOf(long task, int tasks) => draws[task * draws.Length / tasks];

    private Prediction Summary(double[][] kept) =>
        new(problem.Model.Checked.Clock, times, [.. series.Select(each => each.Name), .. others.Select(each => each.Name)], kept);

    private void Keep(int row, int run, Func<int, double> column, ref Streams<OneLane> random)
    {
        int first = row * (series.Count + others.Count);
        for (int i = 0; i < series.Count; i++)
        {
            (double a, double b) = (column(2 * i), column(2 * i + 1));
            values[first + i][run] = series[i].Distribution.ArgumentFault(a, b) is null
                ? series[i].Distribution.Draw(a, b, ref random)
                : throw Likelihood.Unsound(problem.Model.Checked, i, times[row], a, b);
        }
        for (int i = 0; i < others.Count; i++)
            values[first + series.Count + i][run] = column(2 * series.Count + i);
    }
}
