using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>
/// Looks for maxima far from where the first starts lay: across the orders of magnitude of a wide range, and at every date that an
/// estimated date could have. A range such as 0 .. 0.1 holds 5e-10 too, but evenly spread starts never come near it.
/// </summary>
internal static class WideSearch
{
    public const string Stage = "wide search";

    private const int MostRounds = 4,
        MostClimbs = 12,
        MostLowered = 6,
        MostDates = 96;
    private static readonly double Decade = Math.Log(10);

    /// <summary>Climbs from the peaks that scans from the model's own values show. The highest comes first.</summary>
    public static FisherScoring[] FromTheStart(Likelihood likelihood, Action<LikelihoodEvaluation>? adjust)
    {
        FittingProblem problem = likelihood.Problem;
        if (likelihood.Width == 1)
            return [];
        int[] signed = [.. Enumerable.Range(0, problem.Unknowns.Length).Where(i => problem.Unknowns[i] is { Low: < 0, High: > 0 })];
        foreach (int unknown in signed)
            FindScale(likelihood, unknown);
        IEnumerable<double[]> ofEitherSign = signed
            .Where(i => double.IsInfinity(problem.Unknowns[i].High - problem.Unknowns[i].Low))
            .SelectMany(i => LocalMaxima(BothSigns(likelihood, i, -2, 3)).OrderByDescending(peak => peak.Value).Take(2))
            .Select(peak => peak.Point);
        int[] wide = WideUnknowns(problem);

        // One value that is far too high can hide the peak of another, as a fast recovery stops any epidemic. So each is lowered in turn.
        double[][] bases =
        [
            problem.Start,
            [.. problem.Unknowns.Select(unknown => unknown.Spread(0.5, evenly: false))],
            .. wide.Where(_ => wide.Length is > 1 and <= MostLowered).Select(i => Moved(problem.Start, i, problem.Start[i] - 3 * Decade)),
        ];
        return Climbs(likelihood, [.. ofEitherSign, .. Peaks(likelihood, wide, bases), .. BestOfAllMagnitudes(likelihood, wide)], adjust);
    }

    /// <summary>Scans again from the best maximum, for as long as that finds a clearly higher one, which then goes to the front.</summary>
    public static FisherScoring[] Extend(Likelihood likelihood, FisherScoring[] climbs, Action<LikelihoodEvaluation>? adjust)
    {
        int[] wide = WideUnknowns(likelihood.Problem);
        for (int round = 0; round < MostRounds && wide.Length > 0; round++)
        {
            double[][] bases = [.. climbs.Take(1).Select(climb => climb.Best.Point)];

            // The peak beside the best maximum would only lead back to it.
            IEnumerable<double[]> starts =
                likelihood.Width > 1
                    ? Peaks(likelihood, wide, bases).Where(peak => peak.Zip(bases[0]).Any(u => Math.Abs(u.First - u.Second) > Decade / 3))
                    : FitOfTheEquations(likelihood, climbs);
            FisherScoring? before = climbs.FirstOrDefault();
            climbs = WithHigher(climbs, Climbs(likelihood, [.. starts], adjust));
            if (climbs.FirstOrDefault() == before)
                break;
        }
        return climbs;
    }

    /// <summary>Two lists of climbs as one. The first list keeps the lead unless the other has a climb that is clearly higher.</summary>
    public static FisherScoring[] WithHigher(FisherScoring[] climbs, FisherScoring[] others)
    {
        ILookup<bool, FisherScoring> isHigher = others.ToLookup(other =>
            climbs.Length == 0 || other.Best.Value > climbs[0].Best.Value + 1e-3
        );
        return [.. isHigher[true], .. climbs, .. isHigher[false]];
    }

    /// <summary>The profile of each estimated date over its whole range, at each row of the data and between the rows.</summary>
    public static LikelihoodEvaluation[] BestAtEachDate(Likelihood likelihood, double[] summit)
    {
        FittingProblem problem = likelihood.Problem;
        int count = Math.Clamp(2 * problem.Data.Times.Length, 32, MostDates);
        (FisherScoring Climb, double[] Start)[] climbs =
        [
            .. problem
                .Dates.Where(_ => likelihood.Width > 1)
                .SelectMany(date =>
                {
                    EstimatedParameter unknown = problem.Unknowns[date];
                    double low = double.IsFinite(unknown.Low) ? unknown.Low : Math.Min(0, unknown.ValueAt(summit[date])),
                        high = double.IsFinite(unknown.High) ? unknown.High : low + problem.Intervals.Until;
                    return Enumerable
                        .Range(0, count + 1)
                        .Select(step => Moved(summit, date, unknown.PointOf(low + (high - low) * step / count)))
                        .Select(start => (new FisherScoring(problem, null, date) { Tolerance = 1e-4 }, problem.Clamped(start)));
                }),
        ];
        likelihood.Run([.. climbs.Select(each => each.Climb.From(each.Start))], Stage);
        return [.. climbs.Select(each => each.Climb.Best).Where(evaluation => evaluation.IsPossible)];
    }

    private static double Span(EstimatedParameter unknown) => unknown.Magnitudes.To - unknown.Magnitudes.From;

    private static double[] Moved(double[] point, int unknown, double to) => [.. point.Select((u, i) => i == unknown ? to : u)];

    // One unknown at three points to a decade on each side of zero, from the most negative up.
    private static LikelihoodEvaluation[] BothSigns(Likelihood likelihood, int unknown, int fromDecade, int toDecade)
    {
        double[] sizes = [.. Enumerable.Range(3 * fromDecade, 3 * (toDecade - fromDecade) + 1).Select(step => Math.Pow(10, step / 3.0))];
        IEnumerable<double[]> line = sizes
            .Select(size => -size)
            .Reverse()
            .Append(0)
            .Concat(sizes)
            .Select(u => Moved(likelihood.Problem.Start, unknown, u));
        return likelihood.Evaluate(line.Where(likelihood.Problem.Contains).Select(point => new LikelihoodEvaluation(point)), Stage);
    }

    // A rate that is allowed either sign is searched on an even scale, on which 2e-9 cannot be told from 0. If the data clearly want
    // so small a value, it becomes the unit of that scale.
    private static void FindScale(Likelihood likelihood, int unknown)
    {
        LikelihoodEvaluation[] line = BothSigns(likelihood, unknown, -20, 0);
        double atZero = Array.Find(line, evaluation => evaluation.Point[unknown] == 0)?.Value ?? double.NegativeInfinity;
        if (
            line.MaxBy(evaluation => evaluation.Value) is { IsPossible: true } best
            && Math.Abs(best.Point[unknown]) is > 0 and < 1e-3
            && best.Value > atZero + 1
        )
            likelihood.Problem.Unknowns[unknown].StartAt(likelihood.Problem.Unknowns[unknown].ValueAt(best.Point[unknown]));
    }

    private static int[] WideUnknowns(FittingProblem problem) =>
        [.. Enumerable.Range(0, problem.Unknowns.Length).Where(i => Span(problem.Unknowns[i]) > 3 * Decade)];

    private static double Along(EstimatedParameter unknown, double share) => unknown.Magnitudes.From + share * Span(unknown);

    private static FisherScoring[] Climbs(Likelihood likelihood, double[][] starts, Action<LikelihoodEvaluation>? adjust)
    {
        FisherScoring[] climbs = [.. starts.Select(_ => new FisherScoring(likelihood.Problem, adjust))];
        likelihood.Run([.. climbs.Zip(starts, (climb, start) => climb.From(start))], Stage);
        return [.. climbs.Where(climb => climb.Best.IsPossible).OrderByDescending(climb => climb.Best.Value)];
    }

    // Each wide unknown is scanned by itself from each base, at three points to a decade.
    private static IEnumerable<double[]> Peaks(Likelihood likelihood, int[] wide, double[][] bases)
    {
        FittingProblem problem = likelihood.Problem;
        LikelihoodEvaluation[] Line(double[] point, int unknown)
        {
            int steps = (int)Math.Min(100, 3 * Span(problem.Unknowns[unknown]) / Decade);
            return
            [
                .. Enumerable
                    .Range(0, steps + 1)
                    .Select(step => new LikelihoodEvaluation(
                        problem.Clamped(Moved(point, unknown, Along(problem.Unknowns[unknown], (double)step / steps)))
                    )),
            ];
        }
        LikelihoodEvaluation[][] lines = [.. bases.SelectMany(point => wide.Select(unknown => Line(point, unknown)))];
        likelihood.Evaluate(lines.SelectMany(line => line), Stage);

        // Every line gives its highest peak before any gives its second, so that the starts differ.
        return lines
            .SelectMany(line => LocalMaxima(line).OrderByDescending(peak => peak.Value).Index())
            .OrderBy(peak => peak.Index)
            .ThenByDescending(peak => peak.Item.Value)
            .Select(peak => peak.Item.Point)
            .DistinctBy(point => string.Join(' ', point.Select(u => (long)Math.Round(u))))
            .Take(MostClimbs);
    }

    // Several values may be off at once, so a Halton set covers all their orders of magnitude together.
    private static IEnumerable<double[]> BestOfAllMagnitudes(Likelihood likelihood, int[] wide)
    {
        const int Points = 256;
        FittingProblem problem = likelihood.Problem;
        var random = Streams<OneLane>.ForRun(0, 1);
        double[][] shares = Halton.Scrambled(wide.Length, Points, ref random);
        double[] PointAt(int n) =>
            problem.Clamped(
                problem.Unknowns.Select((each, i) => Array.IndexOf(wide, i) is >= 0 and int k ? Along(each, shares[k][n]) : each.Start)
            );
        return likelihood
            .Evaluate(Enumerable.Range(0, wide.Length > 1 ? Points : 0).Select(n => new LikelihoodEvaluation(PointAt(n))), Stage)
            .Where(evaluation => evaluation.IsPossible)
            .OrderByDescending(evaluation => evaluation.Value)
            .Take(4)
            .Select(evaluation => evaluation.Point);
    }

    // Of a plateau, on which a climb would see no slope, only the upper edge counts.
    private static IEnumerable<LikelihoodEvaluation> LocalMaxima(LikelihoodEvaluation[] line)
    {
        bool Exceeds(int at, int other) => line[at].Value > line[other].Value + 1e-6 * (1 + Math.Abs(line[at].Value));
        return line.Where(
            (evaluation, i) =>
                evaluation.IsPossible && (i == 0 || !Exceeds(i - 1, i)) && (i + 1 < line.Length ? Exceeds(i, i + 1) : Exceeds(i, i - 1))
        );
    }

    // The master equation is too slow to scan, but the fit of the ordinary equations has the right orders of magnitude.
    private static double[][] FitOfTheEquations(Likelihood likelihood, FisherScoring[] climbs)
    {
        try
        {
            double[] point = MultiStart.Of(new CurveLikelihood(likelihood.Problem, Engine.Ode), 16)[0].Best.Point;
            return
                climbs.Length > 0 && likelihood.Evaluate([new LikelihoodEvaluation(point)], Stage)[0].Value < climbs[0].Best.LogLikelihood
                ? []
                : [point];
        }
        catch (ComputationException)
        {
            // Data that only chance can explain, such as exact counts, have no such fit.
            return [];
        }
    }
}
