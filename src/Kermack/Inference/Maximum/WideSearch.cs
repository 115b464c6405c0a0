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
        MostClimbs = 16,
        MostDates = 96;
    private static readonly double Decade = Math.Log(10);

    /// <summary>The climbs so far, highest first, with any that reach a clearly higher maximum put ahead of them.</summary>
    public static Climb[] Extend(Likelihood likelihood, Climb[] climbs, Action<Trial>? adjust)
    {
        Problem problem = likelihood.Problem;
        int[] wide = [.. Enumerable.Range(0, problem.Unknowns.Length).Where(i => Span(problem.Unknowns[i]) > 3 * Decade)];
        for (int round = 0; round < MostRounds && wide.Length > 0; round++)
        {
            double[][] starts =
                likelihood.Width > 1
                    ? Peaks(likelihood, wide, climbs.FirstOrDefault()?.Best.Point, isFirst: round == 0)
                    : FitOfTheEquations(likelihood, climbs);
            Climb[] more = [.. starts.Select(_ => new Climb(problem, adjust))];
            likelihood.Run([.. more.Zip(starts, (climb, start) => climb.From(start))], Stage);
            double toBeat = climbs.Length > 0 ? climbs[0].Best.Value + 1e-3 : double.NegativeInfinity;
            Climb[] higher = [.. more.Where(climb => climb.Best.Value > toBeat).OrderByDescending(climb => climb.Best.Value)];
            climbs = [.. higher, .. climbs];
            if (higher.Length == 0)
                break;
        }
        return climbs;
    }

    /// <summary>The profile of each estimated date over its whole range, at each row of the data and between the rows.</summary>
    public static Trial[] BestAtEachDate(Likelihood likelihood, double[] summit)
    {
        Problem problem = likelihood.Problem;
        int count = Math.Clamp(2 * problem.Data.Times.Length, 32, MostDates);
        (Climb Climb, double[] Start)[] climbs =
        [
            .. problem
                .Dates.Where(_ => likelihood.Width > 1)
                .SelectMany(date =>
                {
                    Unknown unknown = problem.Unknowns[date];
                    double low = double.IsFinite(unknown.Low) ? unknown.Low : Math.Min(0, unknown.ValueAt(summit[date])),
                        high = double.IsFinite(unknown.High) ? unknown.High : low + problem.Legs.Until;
                    return Enumerable
                        .Range(0, count + 1)
                        .Select(step => Moved(summit, date, unknown.PointOf(low + (high - low) * step / count)))
                        .Select(start => (new Climb(problem, null, date) { Tolerance = 1e-4 }, problem.Clamped(start)));
                }),
        ];
        likelihood.Run([.. climbs.Select(each => each.Climb.From(each.Start))], Stage);
        return [.. climbs.Select(each => each.Climb.Best).Where(trial => trial.IsPossible)];
    }

    private static double Span(Unknown unknown) => unknown.Magnitudes.To - unknown.Magnitudes.From;

    private static double[] Moved(double[] point, int unknown, double to) => [.. point.Select((u, i) => i == unknown ? to : u)];

    // Each wide unknown is scanned by itself from the best point so far, three points to a decade. The first time, it is also scanned
    // from the model's own values, and all of them are scanned together on a Halton set.
    private static double[][] Peaks(Likelihood likelihood, int[] wide, double[]? best, bool isFirst)
    {
        Problem problem = likelihood.Problem;
        double Along(int unknown, double share) => problem.Unknowns[unknown].Magnitudes.From + share * Span(problem.Unknowns[unknown]);
        Trial[] Line(double[] point, int unknown)
        {
            int steps = (int)Math.Min(100, 3 * Span(problem.Unknowns[unknown]) / Decade);
            return
            [
                .. Enumerable
                    .Range(0, steps + 1)
                    .Select(step => new Trial(problem.Clamped(Moved(point, unknown, Along(unknown, (double)step / steps))))),
            ];
        }
        double[][] bases = [.. new[] { best, isFirst ? problem.Start : null }.OfType<double[]>()];
        (double Own, int Unknown, Trial[] Trials)[] lines =
        [
            .. bases.SelectMany(point => wide.Select(unknown => (point == best ? point[unknown] : double.NaN, unknown, Line(point, unknown)))),
        ];
        var random = Streams<OneLane>.ForRun(0, 1);
        int count = isFirst && wide.Length > 1 ? 256 : 0;
        double[][] shares = Halton.Scrambled(wide.Length, count, ref random);
        Trial[] together =
        [
            .. Enumerable.Range(0, count).Select(n =>
                new Trial(problem.Clamped(bases[0].Select((u, i) => Array.IndexOf(wide, i) is >= 0 and int k ? Along(i, shares[k][n]) : u)))
            ),
        ];
        likelihood.Evaluate(lines.SelectMany(line => line.Trials).Concat(together), Stage);

        // The peak beside the best maximum so far would only lead back to it.
        IEnumerable<Trial> peaks = lines.SelectMany(line =>
            LocalMaxima(line.Trials).Where(peak => !(Math.Abs(peak.Point[line.Unknown] - line.Own) < Decade / 3))
        );
        return
        [
            .. peaks.OrderByDescending(trial => trial.Value).Take(MostClimbs).Select(trial => trial.Point),
            .. together.Where(trial => trial.IsPossible).OrderByDescending(trial => trial.Value).Take(MostClimbs / 2).Select(trial => trial.Point),
        ];
    }

    // Of a plateau, on which a climb would see no slope, only the upper edge counts.
    private static IEnumerable<Trial> LocalMaxima(Trial[] line)
    {
        bool Exceeds(int at, int other) => line[at].Value > line[other].Value + 1e-6 * (1 + Math.Abs(line[at].Value));
        return line.Where((trial, i) => trial.IsPossible && (i == 0 || !Exceeds(i - 1, i)) && (i + 1 < line.Length ? Exceeds(i, i + 1) : Exceeds(i, i - 1)));
    }

    // The master equation is too slow to scan, but the fit of the ordinary equations has the right orders of magnitude.
    private static double[][] FitOfTheEquations(Likelihood likelihood, Climb[] climbs)
    {
        try
        {
            double[] point = Summits.Of(new CurveLikelihood(likelihood.Problem, Engine.Ode), 16)[0].Best.Point;
            return climbs.Length > 0 && likelihood.Evaluate([new Trial(point)], Stage)[0].Value < climbs[0].Best.LogLikelihood ? [] : [point];
        }
        catch (ComputationException)
        {
            // Data that only chance can explain, such as exact counts, have no such fit.
            return [];
        }
    }
}
