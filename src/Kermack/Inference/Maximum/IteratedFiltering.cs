using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Sharing;

namespace Kermack.Inference;

/// <summary>
/// The IF2 of Ionides and colleagues (2015). Each particle has parameters of its own, which wander less with each pass through the data,
/// so that redrawing the particles carries them to the maximum.
/// </summary>
internal sealed class IteratedFiltering(FilterLikelihood likelihood)
{
    private const double LastWander = 0.05;
    private const int PassesInPiece = 10;
    private readonly FittingProblem problem = likelihood.Problem;

    /// <summary>Where the ordinary equations fit about as well as they can. A search follows only one of these.</summary>
    public double[][] MaximaOfTheEquations { get; private set; } = [];

    /// <summary>The end of the best search, and the values that each search went through.</summary>
    public (double[] Point, double[][][] Traces) Search(int starts, int passes)
    {
        LikelihoodEvaluation[] tried = likelihood.Evaluate(
            Guesses().Select((point, i) => new LikelihoodEvaluation(point) { Seed = Seed(i) })
        );
        double[][] begins =
        [
            .. tried.OrderByDescending(evaluation => evaluation.Value).Take(starts).Select(evaluation => evaluation.Point),
        ];
        List<double[]>[] paths = [.. Journeys(begins, passes).Select(journey => journey.Path)];

        // The filter's own likelihood is of the wandering parameters, so each end is judged afresh.
        const int Judgements = 4;
        LikelihoodEvaluation[] ends = likelihood.Evaluate(
            paths.SelectMany(path =>
                Enumerable.Range(0, Judgements).Select(i => new LikelihoodEvaluation(path[^1]) { Seed = Seed(-1 - i) })
            )
        );
        LikelihoodEvaluation[] best = ends.Chunk(Judgements).MaxBy(trials => FilterLikelihood.Mean(trials).Value)!;
        return best.Any(evaluation => evaluation.IsPossible)
            ? (best[0].Point, [.. paths.Select(path => path.Select(problem.ValuesAt).ToArray())])
            : throw MultiStart.NoneIsPossible([.. tried, .. ends]);
    }

    /// <summary>Doubles or halves the particles until the log-likelihood at a point has about the given spread.</summary>
    public void Tune(double[] point, double spread)
    {
        const int Filters = 24,
            Fewest = 128,
            Most = 65_536;
        for (likelihood.Particles = Fewest; likelihood.Particles < Most;)
        {
            double[] values =
            [
                .. likelihood
                    .Evaluate(Enumerable.Range(0, Filters).Select(i => new LikelihoodEvaluation(point) { Seed = Seed(1_000_000 + i) }))
                    .Select(evaluation => evaluation.Value),
            ];
            double sd = Ensembles.Moments.Of(values).Sd;
            if (sd <= spread)
                return;
            likelihood.Particles = Math.Min(Most, likelihood.Particles * (sd < 2 * spread ? 2 : 4));
        }
        problem.Warnings.Add(
            new(
                ErrorCode.NoisyFilter,
                null,
                $"Even {Most} particles give a noisy likelihood.",
                "Allow more error in the observations, as negbin does, or look for rows that the model cannot follow."
            )
        );
    }

    private ulong Seed(int task)
    {
        Streams<OneLane> random = problem.Stream(StreamKind.Filter, task);
        return Draws.Seed(ref random);
    }

    // The fit of the equations, where there is one, is usually close.
    private List<double[]> Guesses()
    {
        List<double[]> guesses = problem.Candidates(32);
        try
        {
            FisherScoring[] climbs = MultiStart.Of(new CurveLikelihood(problem, Engine.Ode), 16);
            guesses.Insert(1, climbs[0].Best.Point);
            MaximaOfTheEquations =
            [
                .. climbs.Where(climb => climb.Best.Value > climbs[0].Best.Value - 5).Select(climb => climb.Best.Point),
            ];
        }
        catch (ComputationException)
        {
            // Data that only chance can explain, such as exact counts, have no such fit.
        }
        return guesses;
    }

    private Journey[] Journeys(double[][] begins, int passes)
    {
        double[][] Swarm(double[] point) =>
            [.. problem.ValuesAt(point).Select(value => Enumerable.Repeat(value, likelihood.Particles).ToArray())];
        Journey[] journeys =
        [
            .. begins.Select((point, task) => new Journey([point], Swarm(point), problem.Stream(StreamKind.Search, task))),
        ];
        if (problem.Workers is not { Processes: { } processes } workers)
            return problem.Each(journeys.Length, task => Passes(journeys[task], passes, passes));
        while (journeys is [{ Path.Count: var made }, ..] && made <= passes)
        {
            byte[] Onward(int task) => Passes(journeys[task], Math.Min(passes, made - 1 + PassesInPiece), passes).Pack();
            journeys =
            [
                .. processes.Gather("passes", journeys.Length, Onward, workers.Threads, workers.Cancellation).Select(Journey.Unpack),
            ];
        }
        return journeys;
    }

    // Goes on until so many of all the passes are made.
    private Journey Passes(Journey journey, int until, int passes)
    {
        (ParticleFilter filter, ObservationIntervals intervals, EstimatedParameter[] unknowns) = (
            likelihood.Filter(),
            problem.Intervals,
            problem.Unknowns
        );
        (List<double[]> path, double[][] swarm, Streams<OneLane> random) = ([.. journey.Path], journey.Swarm, journey.Random);

        // A starting count or a date acts once, so it wanders only at the start, and by as much as the others do in a whole pass.
        CheckedModel model = problem.Model.Checked;
        HashSet<int> acting =
        [
            .. Graph
                .Nodes(model.Drivers.Concat(ObservationIntervals.Arguments(model).Select(each => each.Value)))
                .Where(node => node.Op == Op.Parameter)
                .Select(node => node.Index),
        ];
        try
        {
            for (int pass = path.Count - 1; pass < until; pass++)
            {
                double wander = 0.25 * Math.Pow(LastWander, (double)pass / passes);
                filter.Reset(Draws.Seed(ref random), []);
                for (int leg = 0; leg < intervals.Ends.Length; leg++)
                {
                    for (int i = 0; i < unknowns.Length; i++)
                    {
                        if (leg == 0)
                            swarm[i].CopyTo(filter.Cloud.Parameter(i));
                        bool acts = acting.Contains(unknowns[i].Leaf);
                        if (acts || leg == 0)
                            unknowns[i]
                                .Wander(filter.Cloud.Parameter(i), acts ? wander / Math.Sqrt(intervals.Ends.Length) : wander, ref random);
                    }
                    filter.Advance(intervals.Ends[leg]);
                    if (intervals.Rows[leg] >= 0)
                        filter.Weigh(intervals.Rows[leg]);
                }
                swarm = [.. unknowns.Select((_, i) => filter.Cloud.Parameter(i).ToArray())];
                path.Add(problem.Clamped(unknowns.Select((unknown, i) => swarm[i].Average(unknown.PointOf))));
            }
        }
        catch (ComputationException failure)
        {
            throw new ComputationException(
                failure.Diagnostics[0].After("Iterated filtering needs a model that runs everywhere in the ranges.")
            );
        }
        return new Journey(path, swarm, random);
    }

    // One search between two passes: where it began and each pass ended, and each unknown's value in each particle.
    private sealed record Journey(List<double[]> Path, double[][] Swarm, Streams<OneLane> Random)
    {
        public static Journey Unpack(byte[] bytes)
        {
            var from = new Unpacker(bytes);
            List<double[]> Rows() => [.. Enumerable.Range(0, (int)from.Whole()).Select(_ => from.Values<double>())];
            return new Journey(Rows(), [.. Rows()], from.Value<Streams<OneLane>>());
        }

        public byte[] Pack()
        {
            var into = new Packer();
            foreach (IReadOnlyList<double[]> rows in (IReadOnlyList<double[]>[])[Path, Swarm])
            {
                into.Whole(rows.Count);
                foreach (double[] row in rows)
                    into.Values<double>(row);
            }
            return into.Value(Random).Finish();
        }
    }
}
