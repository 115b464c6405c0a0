using Kermack.Diagnostics;

namespace Kermack.Inference;

/// <summary>The maximum of a likelihood that has no sampling error, with profile intervals.</summary>
internal static class MaximumLikelihood
{
    private const int MostRestarts = 5;

    public static Estimation Fit(Likelihood likelihood, int? starts, IProgress<double>? progress)
    {
        FittingProblem problem = likelihood.Problem;
        FisherScoring[] climbs = MultiStart.Of(likelihood, starts ?? (likelihood.Width > 1 ? 32 : 2));
        FisherScoring best = climbs[0];
        LikelihoodEvaluation[] byDate = WideSearch.BestAtEachDate(likelihood, best.Best.Point);
        if (byDate.MaxBy(evaluation => evaluation.Value) is { } top && top.Value > best.Best.Value + 1e-3)
            likelihood.Run([(best = new FisherScoring(problem)).From(top.Point)], WideSearch.Stage);
        Func<double[], double> reproduction = problem.Reproduction();
        for (int restart = 0; ; restart++)
        {
            progress?.Report(1 - 0.6 / (restart + 1));
            LikelihoodEvaluation summit = best.Best;
            double[] covariance = MultiStart.Covariance(problem, summit.Information);
            double r0 = reproduction(summit.Point);
            ProfileLikelihood[] sides =
            [
                .. problem.Unknowns.SelectMany(
                    (_, i) => new[] { -1, 1 }.Select(side => ProfileLikelihood.OfUnknown(problem, summit, covariance, i, side))
                ),
            ];
            ProfileLikelihood[] ofR0 =
                r0 > 0
                    ?
                    [
                        .. new[] { -1, 1 }
                            .Select(side =>
                                ProfileLikelihood.OfFunction(problem, summit, covariance, point => Math.Log(reproduction(point)), side)
                            )
                            .OfType<ProfileLikelihood>(),
                    ]
                    : [];
            Follow(likelihood, [.. sides, .. ofR0], [.. byDate.Where(evaluation => evaluation.Value > summit.Value - 6)]);

            // A profile may cross to a higher hill than any start found.
            (_, double highest, double[] higher) = sides
                .Concat(ofR0)
                .SelectMany(side => side.Points)
                .Append((0, summit.Value, summit.Point))
                .MaxBy(point => point.Item2);
            if (highest > summit.Value + 1e-3 && restart < MostRestarts)
            {
                likelihood.Run([(best = new FisherScoring(problem)).From(higher)]);
                continue;
            }
            bool converged = best.HasConverged && highest <= summit.Value + 1e-3 && !RisesBeyondTheSearch(problem, summit);
            ParameterEstimate[] estimates =
            [
                .. problem.Unknowns.Select((unknown, i) => Estimate(unknown, summit.Point[i], sides[2 * i], sides[2 * i + 1])),
            ];
            if (!converged)
                problem.Warnings.Add(
                    new(
                        ErrorCode.NotConverged,
                        null,
                        "The search for the maximum has not converged.",
                        "Narrow the ranges, estimate fewer parameters, or use more --starts."
                    )
                );
            WarnOfUnfinished(problem, [.. sides, .. ofR0]);
            WarnOfRivals(problem, climbs, summit, sides);
            FitWarnings.Add(
                problem,
                estimates,
                summit.Information,
                [.. problem.Unknowns.Select((_, i) => (sides[2 * i].IsOpen, sides[2 * i + 1].IsOpen))]
            );
            return new Estimation(
                estimates,
                double.IsNaN(r0) ? null
                    : ofR0 is [var below, var above]
                        ? new(
                            r0,
                            below.IsUnlimited ? 0 : Math.Exp(below.End),
                            above.IsUnlimited ? double.PositiveInfinity : Math.Exp(above.End)
                        )
                    : new(r0, r0, r0),
                summit.Value,
                converged,
                () => Posterior.DrawsNear(likelihood, summit.Point, covariance)
            )
            {
                BestPoint = summit.Point,
                Profiles =
                [
                    .. problem.Unknowns.Select(
                        (unknown, i) =>
                            sides[2 * i]
                                .Points.Concat(sides[2 * i + 1].Points)
                                .Select(point => (unknown.ValueAt(point.At), point.Value))
                                .Append((unknown.ValueAt(summit.Point[i]), summit.Value))
                                .Order()
                                .ToArray()
                    ),
                ],
            };
        }
    }

    // A likely enough point that one profile finds belongs inside every interval.
    private static void Follow(Likelihood likelihood, ProfileLikelihood[] sides, LikelihoodEvaluation[] byDate)
    {
        likelihood.Run([.. sides.Select(side => side.Follow())]);
        ProfileLikelihood[] moved = sides;
        for (int round = 0; round < MostRestarts && moved.Length > 0; round++)
        {
            // Without lanes to share, second opinions would take longer than the fit.
            (FisherScoring Climb, double[] Start)[] opinions =
                likelihood.Width > 1
                    ? [.. moved.SelectMany(side => side.SecondOpinions(sides, byDate.Select(evaluation => evaluation.Point)))]
                    : [];
            likelihood.Run([.. opinions.Select(each => each.Climb.From(each.Start))]);
            (double, double[])[] found =
            [
                .. sides.SelectMany(side => side.Points).Select(point => (point.Value, point.Point)),
                .. opinions.Select(each => (each.Climb.Best.LogLikelihood, each.Climb.Best.Point)),
                .. byDate.Select(evaluation => (evaluation.Value, evaluation.Point)),
            ];
            IEnumerable<LikelihoodEvaluation>?[] searches = [.. sides.Select(side => side.FollowBeyond(found))];
            moved = [.. sides.Where((_, i) => searches[i] is not null)];
            likelihood.Run([.. searches.OfType<IEnumerable<LikelihoodEvaluation>>()]);
        }
    }

    private static bool RisesBeyondTheSearch(FittingProblem problem, LikelihoodEvaluation summit) =>
        problem
            .Unknowns.Index()
            .Any(each => each.Item.IsAtSearchLimit(summit.Point[each.Index]) && Math.Abs(summit.Gradient[each.Index]) > 1e-3);

    private static void WarnOfUnfinished(FittingProblem problem, ProfileLikelihood[] sides)
    {
        string[] names =
        [
            .. sides
                .Index()
                .Where(side => side.Item.IsUnfinished)
                .Select(side => side.Index / 2 < problem.Unknowns.Length ? $"'{problem.Unknowns[side.Index / 2].Name}'" : "R0")
                .Distinct(),
        ];
        if (names.Length > 0)
            problem.Warnings.Add(
                new(
                    ErrorCode.Unidentified,
                    null,
                    $"The profile of {Wording.List(names)} could not be followed to its end, so the interval may be too short.",
                    "Check it with --method mcmc, or narrow the ranges."
                )
            );
    }

    // On the logarithmic scale a bound of zero is never reached. A value that is nothing beside its own interval is on it.
    private static ParameterEstimate Estimate(EstimatedParameter unknown, double at, ProfileLikelihood below, ProfileLikelihood above)
    {
        (double lower, double upper, double value) = (
            below.IsOpen ? unknown.Low : unknown.ValueAt(below.End),
            above.IsOpen ? unknown.High : unknown.ValueAt(above.End),
            unknown.BoundOrValueAt(at) is var bound && double.IsFinite(bound) && bound != 0 ? bound : unknown.ValueAt(at)
        );
        return new ParameterEstimate(value, lower, upper);
    }

    private static void WarnOfRivals(FittingProblem problem, FisherScoring[] climbs, LikelihoodEvaluation summit, ProfileLikelihood[] sides)
    {
        int Outside(FisherScoring climb) =>
            Enumerable
                .Range(0, summit.Point.Length)
                .FirstOrDefault(
                    i =>
                        (climb.Best.Point[i] < sides[2 * i].End && !sides[2 * i].IsOpen)
                        || (climb.Best.Point[i] > sides[2 * i + 1].End && !sides[2 * i + 1].IsOpen),
                    -1
                );
        if (Array.Find(climbs, climb => summit.Value - climb.Best.Value < 1.9 && Outside(climb) >= 0) is { } rival)
            FitWarnings.OfSecondMaximum(problem, rival.Best.Point, Outside(rival));
    }
}
