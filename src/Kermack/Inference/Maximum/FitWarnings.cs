using Kermack.Diagnostics;
using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>Warns of estimates that rest on a bound, and of those that the data cannot settle.</summary>
internal static class FitWarnings
{
    /// <summary>Warns of another maximum, which lies outside the interval of one unknown.</summary>
    public static void OfSecondMaximum(FittingProblem problem, double[] point, int unknown) =>
        problem.Warnings.Add(
            new(
                ErrorCode.Unidentified,
                null,
                $"A second maximum, with {problem.Unknowns[unknown].Name} = {Wording.Number(problem.Unknowns[unknown].ValueAt(point[unknown]))}, fits about as well and lies outside the intervals.",
                "Rule one of them out with a narrower range, or with more data."
            )
        );

    /// <param name="problem">Takes the warnings.</param>
    /// <param name="estimates">One for each unknown.</param>
    /// <param name="information">The curvature at the maximum.</param>
    /// <param name="open">For each unknown, whether its interval runs into its lower bound, and into its upper.</param>
    public static void Add(FittingProblem problem, ParameterEstimate[] estimates, double[] information, (bool Below, bool Above)[] open)
    {
        EstimatedParameter[] unknowns = problem.Unknowns;
        int count = unknowns.Length;

        // The correlations of the estimates, from the information scaled to a diagonal of ones.
        double[] scales = [.. Enumerable.Range(0, count).Select(i => Math.Sqrt(Math.Abs(information[i * (count + 1)]) + 1e-300))];
        double[]? inverse = Cholesky
            .Of([
                .. information.Select((entry, at) => at / count == at % count ? 1 + 1e-9 : entry / scales[at / count] / scales[at % count]),
            ])
            ?.Inverse();
        double Correlation(int i, int j) =>
            inverse is null ? 0 : Math.Abs(inverse[i * count + j]) / Math.Sqrt(inverse[i * (count + 1)] * inverse[j * (count + 1)]);
        bool Confounded(int i, int j) => Correlation(i, j) > 0.98 && (open[i] != (false, false) || open[j] != (false, false));

        var told = new HashSet<int>();
        for (int i = 0; i < count; i++)
        {
            int[] together = told.Contains(i) ? [] : [.. Perron.Reach(count, [i], Confounded).Order()];
            if (together.Length < 2)
                continue;
            told.UnionWith(together);
            problem.Warnings.Add(
                new(
                    ErrorCode.Unidentified,
                    null,
                    $"The data cannot tell {Wording.List(together.Select(each => $"'{unknowns[each].Name}'"))} apart: a change in one is made up for by another.",
                    "Fix one of them with --set, or observe something that separates them."
                )
            );
        }
        for (int i = 0; i < count; i++)
        {
            (EstimatedParameter unknown, ParameterEstimate estimate) = (unknowns[i], estimates[i]);
            double near = double.IsFinite(estimate.Upper - estimate.Lower) ? 1e-3 * (estimate.Upper - estimate.Lower) : 0;
            double? bound =
                estimate.Value - unknown.Low <= near ? unknown.Low
                : unknown.High - estimate.Value <= near ? unknown.High
                : null;
            if (open[i] == (true, true) && !told.Contains(i))
                problem.Warnings.Add(
                    new(
                        ErrorCode.Unidentified,
                        unknown.Place,
                        $"The data say little about '{unknown.Name}': its interval is its whole range.",
                        "Fix it with --set, or leave it out of --estimate."
                    )
                );
            else if (open[i] != (true, true) && bound is { } reached)
                problem.Warnings.Add(
                    new(
                        ErrorCode.OnBound,
                        unknown.Place,
                        $"The estimate of '{unknown.Name}' sits on its bound, {Wording.Number(reached)}.",
                        "If values beyond it make sense, widen the range. Otherwise the model may lack something that the data show."
                    )
                );
            else if (open[i] != (false, false) && !told.Contains(i) && (open[i].Below ? unknown.Low : unknown.High) is var end and not 0)
                problem.Warnings.Add(
                    new(
                        double.IsFinite(end) ? ErrorCode.OnBound : ErrorCode.Unidentified,
                        unknown.Place,
                        double.IsFinite(end)
                            ? $"The interval of '{unknown.Name}' is cut short by its bound, {Wording.Number(end)}."
                            : $"The data set no {(open[i].Below ? "lower" : "upper")} limit on '{unknown.Name}'.",
                        double.IsFinite(end) ? "If values beyond it make sense, widen the range." : "Give it a range, or fix it with --set."
                    )
                );
        }
    }
}
