using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>
/// One Metropolis-Hastings chain. It mixes random-walk steps with independent draws from a heavy-tailed copy of the posterior, and
/// learns the shape of both during its warm-up only, from its own path alone.
/// </summary>
internal sealed class Chain(FittingProblem problem, Streams<OneLane> random, double[] guess, double[] spread, double targetRate)
{
    private const int Tail = 4;
    private readonly int count = guess.Length;
    private Cholesky shape = Cholesky.Of(spread)!;
    private double[] point = guess,
        centre = guess,
        covariance = spread;
    private double scale = 2.38 / Math.Sqrt(guess.Length),
        leapShare = 0.3,
        logLikelihood = double.NegativeInfinity,
        logPosterior = double.NegativeInfinity;

    /// <summary>The points that were kept, with their log-likelihoods.</summary>
    public List<(double[] Point, double LogLikelihood)> Draws { get; } = [];

    /// <summary>Starts well away from the centre, so that chains which agree have really forgotten where they began.</summary>
    public IEnumerable<LikelihoodEvaluation> WarmUp(int steps)
    {
        for (double distance = 2; !double.IsFinite(logPosterior) && distance > 1e-6; distance *= 0.7)
        {
            LikelihoodEvaluation start = TrialAt(problem.Clamped(shape.Spread(centre, distance, Normals())));
            yield return start;
            Consider(start, 0);
        }
        var path = new List<double[]>();
        (double leaps, double landed) = (0, 0);
        for (int step = 1, window = steps / 8; step <= steps; step++)
        {
            (LikelihoodEvaluation evaluation, double correction, bool isLeap) = Propose();
            if (problem.Contains(evaluation.Point))
                yield return evaluation;
            double chance = Consider(evaluation, correction);
            if (isLeap)
                (leaps, landed) = (leaps + 1, landed + chance);
            else
                scale *= Math.Exp((chance - targetRate) / Math.Sqrt(10 + step / 10.0));
            path.Add(point);
            if (step < window && step < steps)
                continue;
            Learn(path[(step / 3)..]);
            (leapShare, leaps, landed, window) = (landed > 0.3 * targetRate * leaps ? 0.6 : 0.15, 0, 0, 2 * window);
        }
    }

    /// <summary>Goes on for so many steps, and keeps every so many.</summary>
    public IEnumerable<LikelihoodEvaluation> Sample(int steps, int thinning)
    {
        for (int step = 1; step <= steps; step++)
        {
            (LikelihoodEvaluation evaluation, double correction, _) = Propose();
            if (problem.Contains(evaluation.Point))
                yield return evaluation;
            Consider(evaluation, correction);
            if (step % thinning == 0)
                Draws.Add((point, logLikelihood));
        }
    }

    private LikelihoodEvaluation TrialAt(double[] at) => new(at) { Seed = Numerics.Draws.Seed(ref random) };

    private double[] Normals() => Numerics.Draws.Normals(ref random, count);

    private (LikelihoodEvaluation Trial, double Correction, bool IsLeap) Propose()
    {
        if (random.Uniform().Value >= leapShare)
            return (TrialAt(shape.Spread(point, scale, Normals())), 0, false);
        double[] landing = shape.Spread(centre, Math.Sqrt(Tail / 2.0 / Numerics.Draws.Gamma(ref random, Tail / 2.0)), Normals());
        return (TrialAt(landing), LeapDensity(point) - LeapDensity(landing), true);
    }

    private double LeapDensity(double[] at)
    {
        double[] z = shape.Whiten(at, centre);
        return -(Tail + count) / 2.0 * Math.Log(1 + Arnoldi.Dot(z, z) / Tail);
    }

    // Gives the chance with which the trial was accepted.
    private double Consider(LikelihoodEvaluation evaluation, double correction)
    {
        if (!evaluation.IsPossible)
            return 0;
        double proposed = evaluation.Value + problem.LogPrior(evaluation.Point),
            chance = Math.Min(1, Math.Exp(proposed - logPosterior + correction));
        if (random.Uniform().Value < chance)
            (point, logLikelihood, logPosterior) = (evaluation.Point, evaluation.Value, proposed);
        return double.IsNaN(chance) ? 0 : chance;
    }

    // The path counts for as many points as it has moves, against a few for the shape so far.
    private void Learn(List<double[]> path)
    {
        double[] mean = [.. Enumerable.Range(0, count).Select(i => path.Average(each => each[i]))];
        double moves = path.Distinct().Count(),
            weight = moves / (moves + 10 * count);
        double[] sample = new double[count * count];
        foreach (double[] each in path)
            for (int i = 0; i < count; i++)
                for (int j = 0; j < count; j++)
                    sample[i * count + j] += (each[i] - mean[i]) * (each[j] - mean[j]) / path.Count;
        covariance = [.. covariance.Zip(sample, (old, seen) => old + weight * (seen - old))];
        centre = [.. centre.Zip(mean, (old, seen) => old + weight * (seen - old))];
        shape = Cholesky.Of(covariance) ?? shape;
    }
}
