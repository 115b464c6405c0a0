using Kermack.Diagnostics;
using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>The two ways to fit a stochastic engine. Both begin by iterated filtering.</summary>
internal static class ParticleFits
{
    private const int Judgements = 10;

    public static Estimation Fit(FilterLikelihood likelihood, FitOptions options, FitMethod method, IProgress<double>? progress)
    {
        FittingProblem problem = likelihood.Problem;
        var search = new IteratedFiltering(likelihood);
        bool isStart = method == FitMethod.Pmcmc;
        (double[] found, double[][][] traces) = search.Search(
            options.Starts ?? (isStart ? 2 : 4),
            options.Iterations ?? (isStart ? 30 : 60)
        );
        progress?.Report(isStart ? 0.05 : 0.4);
        if (options.Particles is null)
            search.Tune(found, isStart ? 1.1 : 0.5);
        var surface = new QuadraticApproximation(likelihood, found);
        Estimation estimation = isStart
            ? new Posterior(likelihood, [(surface.Centre, surface.Covariance)], options.Chains).Fit(options.Draws, progress)
            : AtMaximum(likelihood, surface, search.MaximaOfTheEquations) with
            {
                Traces = traces,
            };

        // The highest of many noisy likelihoods is too high, so it is estimated afresh.
        int particles = likelihood.Particles;
        likelihood.Particles = Math.Max(particles, 2000);
        Streams<OneLane> random = problem.Stream(StreamKind.Filter, 2_000_000);
        LikelihoodEvaluation[] judged = likelihood.Evaluate([
            .. Enumerable.Range(0, Judgements).Select(_ => new LikelihoodEvaluation(surface.Centre) { Seed = Draws.Seed(ref random) }),
        ]);
        (double value, double error) = FilterLikelihood.Mean(judged);
        return double.IsFinite(value)
            ? estimation with
            {
                BestPoint = surface.Centre,
                LogLikelihood = value,
                Error = error,
                Particles = particles,
            }
            : throw judged[0].Failure!();
    }

    private static Estimation AtMaximum(FilterLikelihood likelihood, QuadraticApproximation surface, double[][] otherMaxima)
    {
        FittingProblem problem = likelihood.Problem;
        (double[] centre, double[] covariance) = (surface.Centre, surface.Covariance);
        double[] inverse = Cholesky.Of(surface.Information)?.Inverse() ?? covariance;

        // Where the curvature is less than the search's own limit on its width, the data have set none.
        double Reach(int i) =>
            covariance[i * (centre.Length + 1)] > Math.Pow(0.8 * problem.Unknowns[i].Stride, 2)
                ? double.PositiveInfinity
                : ProfileLikelihood.Critical * Math.Sqrt(inverse[i * (centre.Length + 1)]);
        Func<double[], double> reproduction = problem.Reproduction();
        double[] Towards(int unknown) =>
            [.. centre.Select((_, i) => inverse[unknown * centre.Length + i] / inverse[unknown * (centre.Length + 1)])];
        var limits = new FilteredIntervals(
            likelihood,
            centre,
            [.. centre.Select((_, i) => (Towards(i), Reach(i))), .. WayOf(reproduction, centre, inverse)]
        );
        if (limits.Rival(otherMaxima) is var (rival, outside))
            FitWarnings.OfSecondMaximum(problem, rival, outside);
        ParameterEstimate[] estimates =
        [
            .. problem.Unknowns.Select(
                (unknown, i) =>
                    new ParameterEstimate(
                        unknown.ValueAt(centre[i]),
                        unknown.BoundOrValueAt(limits.End(i, -1)),
                        unknown.BoundOrValueAt(limits.End(i, 1))
                    )
            ),
        ];
        if (!surface.HasSettled)
            problem.Warnings.Add(
                new(
                    ErrorCode.NotConverged,
                    null,
                    "The search has not converged: the likelihood near its end shows no clear maximum.",
                    "Use more --particles or --iterations, or estimate fewer parameters."
                )
            );
        FitWarnings.Add(
            problem,
            estimates,
            surface.Information,
            [.. problem.Unknowns.Select((unknown, i) => (limits.End(i, -1) <= unknown.Min, limits.End(i, 1) >= unknown.Max))]
        );

        Cholesky shape = Cholesky.Of(covariance)!;
        Streams<OneLane> random = problem.Stream(StreamKind.Draws);
        double[][] draws =
        [
            .. Enumerable
                .Range(0, 100 * Estimation.KeptDraws)
                .Select(_ => shape.Spread(centre, 1, Draws.Normals(ref random, centre.Length)))
                .Where(problem.Contains)
                .Take(Estimation.KeptDraws)
                .DefaultIfEmpty(centre),
        ];
        double[] r0 = problem.Each(draws.Length, i => reproduction(draws[i]));
        ParameterEstimate spread = Posterior.Summary(r0, null);

        // The draws are cut off at the bounds, and the parameters' own intervals run up to them, so R0's must do as much.
        double[] ends = [spread.Lower, spread.Upper, .. limits.PointsAtEnds(centre.Length).Select(reproduction).Where(double.IsFinite)];
        return new Estimation(
            estimates,
            r0.Any(double.IsNaN) ? null : new ParameterEstimate(reproduction(centre), ends.Min(), ends.Max()),
            double.NaN,
            surface.HasSettled,
            () => [.. draws.Select(problem.ValuesAt)]
        );
    }

    // The direction in which a function's logarithm rises fastest for a given fall in the quadratic, and how far off the 95% contour is.
    private static (double[] Direction, double Reach)[] WayOf(Func<double[], double> function, double[] centre, double[] covariance)
    {
        const double Step = 1e-4;
        double LogAt(int moved, double by) => Math.Log(function([.. centre.Select((u, i) => i == moved ? u + by : u)]));
        double[] slopes = [.. centre.Select((_, i) => (LogAt(i, Step) - LogAt(i, -Step)) / (2 * Step))],
            way = [.. centre.Select((_, i) => Arnoldi.Dot(slopes, covariance.AsSpan(i * centre.Length, centre.Length)))];
        double reach = ProfileLikelihood.Critical / Math.Sqrt(Arnoldi.Dot(slopes, way));
        return double.IsFinite(reach) ? [(way, reach)] : [];
    }
}
