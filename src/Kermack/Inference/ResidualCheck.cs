using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Probability;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Kermack.Inference;

/// <summary>
/// Compares the data with the fitted observation distribution, by their deviance residuals. A search finds the best that a model can
/// do, and only this says whether that is any good. Each test asks for a flaw that is both large and beyond chance.
/// </summary>
internal sealed class ResidualCheck
{
    private const double FalseAlarms = 1e-4;
    private const int MostWarnings = 3;

    private readonly FittingProblem problem;
    private readonly List<Residual>[] residuals;

    private ResidualCheck(FittingProblem problem) =>
        (this.problem, residuals) = (problem, [.. problem.Data.Values.Select(_ => new List<Residual>())]);

    /// <summary>Warns of each series that a fit does not describe. One that is worse than a flat line has not converged.</summary>
    public static Estimation Apply(Likelihood likelihood, Estimation found)
    {
        var check = new ResidualCheck(likelihood.Problem);
        likelihood.Predict(found.BestPoint, check);
        Diagnostic[] flaws = [.. Enumerable.Range(0, check.residuals.Length).Select(check.Flaw).OfType<Diagnostic>()];
        List<Diagnostic> warnings = likelihood.Problem.Warnings;
        warnings.AddRange(flaws.Take(MostWarnings));
        if (flaws.Length > MostWarnings)
            warnings.Add(
                new(ErrorCode.PoorFit, null, $"The same holds for {flaws.Length - MostWarnings} more series.", "See them with --plot.")
            );
        if (
            flaws.Length == 0
            || !found.Converged
            || !check.residuals.Where(series => series.Count > 2).DefaultIfEmpty([]).All(IsWorseThanFlat)
        )
            return found;
        warnings.Add(
            new(
                ErrorCode.NotConverged,
                null,
                "The fit has not converged to anything of use: it is further from the data than a flat line would be.",
                "Check the ranges, the values that are not estimated, and the model's start. Then try more --starts."
            )
        );
        return found with { Converged = false };
    }

    /// <summary>Takes the arguments that a value's distribution has in each of some equally likely runs.</summary>
    public void Add(int series, int row, ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double observed = problem.Data.Values[series][row];
        if (double.IsNaN(observed))
            return;
        ObservationFamily family = problem.Model.Checked.Observations[series].Distribution;
        var density = new Density(family, observed);
        (double expected, double below, double above, double nearest) = (0, 0, 0, double.PositiveInfinity);
        for (int run = 0; run < first.Length; run++)
        {
            double z = density.Residual(first[run], second[run]);
            expected += family.Expected(first[run], second[run]) / first.Length;
            nearest = Math.Abs(z) <= Math.Abs(nearest) ? z : nearest;
            below += Normal.CDF(0, 1, z) / first.Length;
            above += Normal.CDF(0, 1, -z) / first.Length;
        }

        // A value that no particle allows is only rarer than one in a few thousand, which is a residual of about 3.5.
        double tail = Math.Min(below, above),
            mixed = tail > 1e-300 ? Math.CopySign(Normal.InvCDF(0, 1, tail), below - above) : nearest;
        residuals[series].Add(new(row, observed, expected, double.IsFinite(nearest) ? mixed : Math.CopySign(3.5, nearest)));
    }

    private static bool IsWorseThanFlat(List<Residual> series) =>
        series.Count > 0
        && series.Average(each => each.Observed) is var mean
        && series.Sum(each => Math.Pow(each.Observed - each.Expected, 2)) > 1.2 * series.Sum(each => Math.Pow(each.Observed - mean, 2));

    // Durbin and Watson's statistic is near 2 for independent residuals, and a quarter of it is close to a symmetric beta variable.
    private static bool Drifts(List<Residual> series, double squares, double level)
    {
        double statistic = series.Zip(series.Skip(1), (a, b) => Math.Pow(a.Z - b.Z, 2)).Sum() / squares,
            shape = (series.Count - 1) / 2.0;
        return series.Count >= 6
            && squares > 0.5 * series.Count
            && statistic < 0.5
            && SpecialFunctions.BetaRegularized(shape, shape, statistic / 4) < 5 * level;
    }

    private Diagnostic? Flaw(int index)
    {
        List<Residual> series = residuals[index];
        if (series.Count == 0)
            return null;
        CheckedModel model = problem.Model.Checked;
        Observation observation = model.Observations[index];
        Residual worst = series.MaxBy(each => Math.Abs(each.Z));
        double level = FalseAlarms / residuals.Length,
            squares = series.Sum(each => each.Z * each.Z),
            ofOthers = squares - worst.Z * worst.Z;
        bool Scatters(double sum) =>
            sum > 2 * series.Count && SpecialFunctions.GammaUpperRegularized(series.Count / 2.0, Math.Min(sum, 1e9) / 2) < level;
        string example =
            $"{ObservedData.Describe(model, problem.Data, index, worst.Row)}, where the model expects {Wording.Number(worst.Expected)}";
        Diagnostic Warning(string message, string fix) =>
            new(ErrorCode.PoorFit, new SourceSpan(problem.Data.Path, problem.Data.Lines[worst.Row]), message, fix);

        if (!Scatters(ofOthers) && 2 * series.Count * Normal.CDF(0, 1, -Math.Abs(worst.Z)) < level / 10)
            return Warning(
                $"The model does not describe the row with {example}. That row pulls hard on the estimates.",
                "Check that value in the file. If it is right, the model or its observe line needs room for it."
            );
        if (Scatters(squares))
            return Warning(
                $"The model does not describe the data: {series.Count(each => Math.Abs(each.Z) > ProfileLikelihood.Critical)} of the {series.Count} values of '{observation.Name}' lie outside the fitted 95% range. The worst is {example}.",
                "The intervals are too narrow, and the estimates may be wrong. Look at the fit with --plot. "
                    + "If the curve has the right shape, "
                    + (observation.Distribution.HasFreeSpread ? "estimate the spread too." : "observe with negbin(mean, size).")
            );
        return Drifts(series, squares, level)
            ? Warning(
                $"The model does not describe the data: '{observation.Name}' stays on one side of the fitted curve for long stretches. The worst row has {example}.",
                "The curve has the wrong shape, so the intervals are too narrow. Look at it with --plot."
            )
            : null;
    }

    private readonly record struct Residual(int Row, double Observed, double Expected, double Z);
}
