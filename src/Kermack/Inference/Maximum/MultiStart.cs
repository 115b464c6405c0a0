using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>Finds the maxima of a likelihood, by climbing from many starts at once.</summary>
internal static class MultiStart
{
    /// <summary>The climbs that got anywhere, highest first.</summary>
    public static FisherScoring[] Of(Likelihood likelihood, int starts, Action<LikelihoodEvaluation>? adjust = null)
    {
        FittingProblem problem = likelihood.Problem;
        int candidates = likelihood.Width > 1 ? Math.Max(8 * starts, 64 * problem.Unknowns.Length) : 4 * starts;
        FisherScoring[] wide = WideSearch.FromTheStart(likelihood, adjust);
        LikelihoodEvaluation[] tried = likelihood.Evaluate(
            Recentred(problem, problem.Candidates(candidates), wide).Select(point => new LikelihoodEvaluation(point))
        );
        LikelihoodEvaluation[] possible = [.. tried.Where(evaluation => evaluation.IsPossible)];

        // The best few often lie on one hill, so the rest are taken as they come.
        FisherScoring[] climbs =
        [
            .. Enumerable.Range(0, Math.Min(starts, possible.Length)).Select(_ => new FisherScoring(problem, adjust)),
        ];
        IEnumerable<LikelihoodEvaluation> chosen = possible
            .Take(1)
            .Concat(possible.OrderByDescending(evaluation => evaluation.Value).Take((starts + 1) / 2))
            .Concat(possible);
        likelihood.Run([.. climbs.Zip(chosen.Distinct(), (climb, start) => climb.From(start.Point))]);
        FisherScoring[] ended = [.. climbs.Where(climb => climb.Best.IsPossible).OrderByDescending(climb => climb.Best.Value)];
        ended = WideSearch.Extend(likelihood, WideSearch.WithHigher(ended, wide), adjust);
        return ended.Length > 0 ? ended : throw NoneIsPossible(tried);
    }

    /// <summary>The error for when the data are impossible wherever a search begins. The first trial is at the model's own values.</summary>
    public static ComputationException NoneIsPossible(IReadOnlyList<LikelihoodEvaluation> tried) =>
        new(
            tried
                .First(evaluation => evaluation.Failure is not null)
                .Failure!()
                .Diagnostics[0]
                .After(
                    FormattableString.Invariant(
                        $"The data are impossible at all {tried.Count} sets of values that were tried. At the model's own:"
                    )
                )
        );

    /// <summary>The covariance of the normal distribution that matches a summit, kept within a stride where the data say little.</summary>
    public static double[] Covariance(FittingProblem problem, double[] information)
    {
        int count = problem.Unknowns.Length;
        for (double extra = 1e-9; ; extra *= 100)
        {
            double[] matrix = [.. information];
            for (int i = 0; i < count; i++)
                matrix[i * (count + 1)] =
                    Math.Abs(matrix[i * (count + 1)]) * (1 + extra) + (1 + extra) / Math.Pow(problem.Unknowns[i].Stride, 2);
            if (Cholesky.Of(matrix) is { } root)
                return root.Inverse();
            if (extra > 1e9)
                information = new double[count * count];
        }
    }

    // If the data hold an unknown orders of magnitude below all the candidates, those would only waste time. So they move down to it.
    private static List<double[]> Recentred(FittingProblem problem, List<double[]> candidates, FisherScoring[] wide)
    {
        const double HalfWidth = 2.5;
        for (int i = 0; i < problem.Unknowns.Length && wide is [{ Best: var best }, ..]; i++)
        {
            (double least, double most) = (candidates.Min(point => point[i]), candidates.Max(point => point[i]));
            if (!problem.Unknowns[i].IsLogarithmic || best.Point[i] > least || best.Information[i * (best.Point.Length + 1)] < 1)
                continue;
            foreach (double[] point in candidates)
                point[i] = best.Point[i] + HalfWidth * (2 * (point[i] - least) / (most - least) - 1);
        }
        return candidates.ConvertAll(problem.Clamped);
    }
}
