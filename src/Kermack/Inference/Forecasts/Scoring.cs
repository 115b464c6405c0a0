using Kermack.Data;
using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>Scores forecasts that are given as quantiles, as Bracher, Ray, Gneiting and Reich (2021) do.</summary>
internal static class Scoring
{
    private const int Walks = 10_000;

    /// <summary>The weighted interval score of the median and eleven central intervals, which is twice the mean of the quantiles' losses.</summary>
    public static double Wis(double[] quantiles, double observed) =>
        2 * quantiles.Zip(Prediction.Levels, (q, level) => (observed < q ? 1 - level : level) * Math.Abs(observed - q)).Average();

    /// <param name="later">The values, by series and then by row. NaN is missing.</param>
    /// <param name="quantiles">The forecast of a series at a row.</param>
    public static ForecastScore Of(double[][] later, Func<int, int, double[]> quantiles)
    {
        (double Value, double[] Quantiles)[] scored =
        [
            .. later.SelectMany(
                (values, series) =>
                    values.Index().Where(each => !double.IsNaN(each.Item)).Select(each => (each.Item, quantiles(series, each.Index)))
            ),
        ];
        double Coverage(double low, double high) =>
            scored.Average(each =>
                each.Value >= Prediction.At(each.Quantiles, low) && each.Value <= Prediction.At(each.Quantiles, high) ? 1 : 0
            );
        return new ForecastScore(
            scored.Length,
            scored.Average(each => Wis(each.Quantiles, each.Value)),
            Coverage(0.25, 0.75),
            Coverage(0.025, 0.975)
        );
    }

    /// <summary>The hubs' baseline for one series at some later times: a walk from the last value by the past changes, up or down alike.</summary>
    public static double[][] NoChange(CaseData data, double interval, int series, bool isCount, double[] times, Streams<OneLane> random)
    {
        double[] past = data.Values[series];
        int last = Array.FindLastIndex(past, value => !double.IsNaN(value));
        double[] steps = [.. past.Zip(past.Skip(1), (before, after) => after - before).Where(double.IsFinite).DefaultIfEmpty()],
            walks = new double[Walks];
        double taken = 0;
        var quantiles = new double[times.Length][];
        for (int row = 0; row < times.Length; row++)
        {
            // Walks come in mirrored pairs, so the median is the last value itself.
            for (; taken < Math.Min(10_000, Math.Round((times[row] - data.Times[Math.Max(0, last)]) / interval)); taken++)
                for (int walk = 0; walk < Walks; walk += 2)
                    walks[walk + 1] = -(
                        walks[walk] += steps[(int)(random.Uniform().Value * steps.Length)] * (random.Uniform().Value < 0.5 ? -1 : 1)
                    );
            quantiles[row] = Prediction.QuantilesOf([
                .. walks.Select(walk => Math.Max(isCount ? 0 : double.NegativeInfinity, (last < 0 ? 0 : past[last]) + walk)),
            ]);
        }
        return quantiles;
    }
}
