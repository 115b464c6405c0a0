using Kermack.Diagnostics;
using Kermack.Ensembles;

namespace Kermack.Inference;

/// <summary>The posterior, by several chains that go on until they agree.</summary>
internal sealed class Posterior
{
    public const double LargestRhat = 1.01,
        FewestEffective = 400;

    private const int MostKept = 4000;

    private readonly Likelihood likelihood;
    private readonly FittingProblem problem;
    private readonly Chain[] chains;
    private (double Rhat, double Ess)[] mixing = [];

    /// <param name="likelihood">The likelihood.</param>
    /// <param name="hills">Where the posterior is high, each with a guess at its covariance. The chains are shared among them.</param>
    /// <param name="count">How many chains there are.</param>
    public Posterior(Likelihood likelihood, IReadOnlyList<(double[] Centre, double[] Covariance)> hills, int? count)
    {
        (this.likelihood, problem) = (likelihood, likelihood.Problem);
        double rate =
            likelihood is FilterLikelihood ? 0.17
            : problem.Unknowns.Length == 1 ? 0.44
            : 0.28;
        chains =
        [
            .. Enumerable
                .Range(0, count ?? (IsCheap ? 8 : 4))
                .Select(i => new Chain(
                    problem,
                    problem.Stream(StreamKind.Chain, i),
                    hills[i % hills.Count].Centre,
                    hills[i % hills.Count].Covariance,
                    rate
                )),
        ];
    }

    private bool IsCheap => likelihood.Width > 1;

    private bool HasConverged => mixing.All(each => each.Rhat < LargestRhat && each.Ess >= FewestEffective);

    /// <summary>Begins at the posterior's own maxima, so that chains on different hills show by their disagreement.</summary>
    public static Posterior AtModes(Likelihood likelihood, FitOptions options)
    {
        FittingProblem problem = likelihood.Problem;
        FisherScoring[] climbs = MultiStart.Of(likelihood, options.Starts ?? (likelihood.Width > 1 ? 16 : 2), evaluation =>
            AddPrior(problem, evaluation)
        );
        var hills = new List<(double[] Centre, double[] Covariance)>();
        foreach (LikelihoodEvaluation summit in climbs.Select(climb => climb.Best).Where(summit => summit.Value > climbs[0].Best.Value - 5))
            if (hills.TrueForAll(hill => Numerics.Cholesky.Of(hill.Covariance)!.Whiten(summit.Point, hill.Centre).Sum(z => z * z) > 9))
                hills.Add((summit.Point, MultiStart.Covariance(problem, summit.Information)));
        return new Posterior(likelihood, hills, options.Chains);
    }

    /// <summary>Draws in proportion to the likelihood, which follow a curved ridge where a normal approximation would leave it.</summary>
    public static double[][] DrawsNear(Likelihood likelihood, double[] summit, double[] covariance)
    {
        var posterior = new Posterior(likelihood, [(summit, covariance)], null);
        posterior.Sample(posterior.IsCheap ? null : 250, null, isSummarised: false);
        return posterior.Thinned(Estimation.KeptDraws).Select(likelihood.Problem.ValuesAt).ToArray();
    }

    public Estimation Fit(int? draws, IProgress<double>? progress)
    {
        Sample(draws, progress, isSummarised: true);
        if (!HasConverged)
            WarnOfMixing(draws);
        double[][][] traces = [.. chains.Select(chain => chain.Draws.Select(draw => problem.ValuesAt(draw.Point)).ToArray())];
        ParameterEstimate[] estimates =
        [
            .. problem.Unknowns.Select((_, i) => Summary([.. traces.SelectMany(trace => trace.Select(values => values[i]))], mixing[i])),
        ];
        WarnOfBounds(traces);

        // R0 takes some algebra for each draw, so a large model gets fewer.
        double[][] few = [.. Thinned(Math.Clamp(20_000 / problem.Model.Checked.StateCount, 200, 2000))];
        Func<double[], double> reproduction = problem.Reproduction();
        double[] r0 = double.IsNaN(reproduction(few[0])) ? [double.NaN] : problem.Each(few.Length, i => reproduction(few[i]));
        (double[] best, double highest) = chains.SelectMany(chain => chain.Draws).MaxBy(draw => draw.LogLikelihood);
        return new Estimation(estimates, r0.Any(double.IsNaN) ? null : Summary(r0, null), highest, HasConverged, () =>
            [.. Thinned(Estimation.KeptDraws).Select(problem.ValuesAt)]
        )
        {
            BestPoint = best,
            Traces = traces,
        };
    }

    /// <summary>The mean of some draws, and the middle 95% of them.</summary>
    public static ParameterEstimate Summary(double[] draws, (double Rhat, double Ess)? mixing)
    {
        Array.Sort(draws);
        return new ParameterEstimate(
            Moments.Of(draws).Mean,
            Quantiles.At(draws, 0.025),
            Quantiles.At(draws, 0.975),
            mixing?.Rhat,
            mixing?.Ess
        );
    }

    private static void AddPrior(FittingProblem problem, LikelihoodEvaluation evaluation)
    {
        evaluation.Value += problem.LogPrior(evaluation.Point);
        foreach ((int i, EstimatedParameter unknown) in problem.Unknowns.Index())
        {
            double step = 1e-4 * unknown.Stride,
                at = Math.Clamp(evaluation.Point[i], unknown.Min + step, unknown.Max - step);
            (double below, double above) = (unknown.LogPrior(at - step), unknown.LogPrior(at + step));
            evaluation.Gradient[i] += (above - below) / (2 * step);
            evaluation.Information[i * (evaluation.Point.Length + 1)] +=
                Math.Max(0, 2 * unknown.LogPrior(at) - below - above) / (step * step);
        }
    }

    private void Sample(int? draws, IProgress<double>? progress, bool isSummarised)
    {
        int size = Math.Max(3, problem.Unknowns.Length),
            first = draws ?? (IsCheap ? 1000 : 500),
            most = draws ?? (IsCheap ? 128_000 : 16_000);
        double wanted = IsCheap ? 1000 : FewestEffective;
        likelihood.Run([.. chains.Select(chain => chain.WarmUp(Math.Min((IsCheap ? 350 : 130) * size, Math.Max(16, most))))]);

        // The chains double in length, and keep every other draw once they are long.
        for (int made = 0, steps = first, thinning = Math.Max(1, first / MostKept); ; steps = made)
        {
            progress?.Report(
                mixing.Length == 0
                    ? 0.1
                    : Math.Min(0.9, Math.Max((double)made / most, mixing.Min(each => each.Ess > 0 ? each.Ess : 0) / wanted))
            );
            likelihood.Run([.. chains.Select(chain => chain.Sample(steps, thinning))]);
            mixing =
            [
                .. problem.Unknowns.Select(
                    (_, i) => ChainDiagnostics.Of([.. chains.Select(chain => chain.Draws.Select(draw => draw.Point[i]).ToArray())])
                ),
            ];
            double[] factors = [.. mixing.Select((_, i) => IsCheap && isSummarised && HasConverged ? LongTailFactor(i) : 1)];
            if ((made += steps) >= most || (HasConverged && mixing.Zip(factors).All(each => each.First.Ess >= wanted * each.Second)))
                break;
            if (chains[0].Draws.Count < MostKept * Math.Min(8, factors.Max()))
                continue;
            thinning *= 2;
            foreach (Chain chain in chains)
            {
                int position = 0;
                chain.Draws.RemoveAll(_ => position++ % 2 == 0);
            }
        }
        if (chains.Any(chain => !double.IsFinite(chain.Draws[0].LogLikelihood)))
            throw MultiStart.NoneIsPossible(
                likelihood.Evaluate(
                    chains.Select(chain => new LikelihoodEvaluation(chain.Draws[0].Point)).Prepend(new LikelihoodEvaluation(problem.Start))
                )
            );
    }

    // The mean of a posterior with a very long tail rests on rare draws. This is how many times more it needs for the mean to be as
    // sharp, beside the width of the interval, as that of a normal posterior.
    private double LongTailFactor(int unknown)
    {
        double[] sorted =
        [
            .. chains.SelectMany(chain => chain.Draws.Select(draw => problem.Unknowns[unknown].ValueAt(draw.Point[unknown]))).Order(),
        ];
        double ratio = Moments.Of(sorted).Sd / (Quantiles.At(sorted, 0.975) - Quantiles.At(sorted, 0.025)) * 2 * Interval.Z95;
        return ratio > 2 ? ratio * ratio : 1;
    }

    private IEnumerable<double[]> Thinned(int count)
    {
        double[][] all = [.. chains.SelectMany(chain => chain.Draws.Select(draw => draw.Point))];
        return all.Length <= count ? all : Enumerable.Range(0, count).Select(i => all[(long)i * all.Length / count]);
    }

    private void WarnOfMixing(int? draws)
    {
        int worst = Enumerable
            .Range(0, mixing.Length)
            .MaxBy(i =>
                mixing[i].Rhat < LargestRhat ? 1 / (1 + mixing[i].Ess)
                : double.IsNaN(mixing[i].Rhat) ? 1e9
                : mixing[i].Rhat
            );
        problem.Warnings.Add(
            new(
                ErrorCode.NotConverged,
                null,
                $"The chains have not converged: '{problem.Unknowns[worst].Name}' has an R-hat of {Wording.Number(Math.Round(mixing[worst].Rhat, 3))} and {Wording.Number(Math.Round(mixing[worst].Ess))} effective draws, where below {Wording.Number(LargestRhat)} and {Wording.Number(FewestEffective)} are needed.",
                draws is null
                    ? "Look at the traces with --plot. Narrow the ranges or the priors, or estimate fewer parameters."
                    : "Ask for more --draws, or leave that out so that the chains go on until they agree."
            )
        );
    }

    // A posterior that is still rising at the end of a range has been shaped by that range.
    private void WarnOfBounds(double[][][] traces)
    {
        foreach ((int i, EstimatedParameter unknown) in problem.Unknowns.Index())
        {
            double[] sorted = [.. traces.SelectMany(trace => trace.Select(values => values[i])).Order()];
            (double lower, double upper) = (Quantiles.At(sorted, 0.025), Quantiles.At(sorted, 0.975));
            bool Presses(double bound, double end) => bound != 0 && Math.Abs(bound - end) < 0.015 * (upper - lower);
            if (
                (
                    Presses(unknown.Low, lower) ? unknown.Low
                    : Presses(unknown.High, upper) ? unknown.High
                    : (double?)null
                ) is
                { } reached
            )
                problem.Warnings.Add(
                    new(
                        ErrorCode.OnBound,
                        unknown.Place,
                        $"The posterior of '{unknown.Name}' presses against its bound, {Wording.Number(reached)}.",
                        "If values beyond it make sense, widen the range."
                    )
                );
        }
    }
}
