namespace Kermack.Ensembles;

/// <summary>How one number varies by chance. All are NaN if it is undefined in any run.</summary>
internal readonly record struct Spread(double Mean, double Sd, double Q025, double Q25, double Median, double Q75, double Q975)
{
    public static readonly Spread Undefined = new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);

    /// <summary>A single run, which has no standard deviation.</summary>
    public static Spread OfOne(double value) => new(value, double.NaN, value, value, value, value, value);

    /// <summary>The spread of a distribution, given as values with their probabilities. A quantile is the least value that reaches its level.</summary>
    public static Spread Of(IEnumerable<KeyValuePair<double, double>> masses)
    {
        KeyValuePair<double, double>[] sorted = [.. masses.OrderBy(each => each.Key)];
        double total = sorted.Sum(each => each.Value),
            mean = sorted.Length == 1 ? sorted[0].Key : sorted.Sum(each => each.Key * each.Value) / total;
        if (!double.IsFinite(mean))
            return Undefined;
        double Quantile(double level)
        {
            double below = 0;
            return sorted.First(each => (below += each.Value) >= level * total * (1 - 1e-12)).Key;
        }
        return new Spread(
            mean,
            Math.Sqrt(sorted.Sum(each => (each.Key - mean) * (each.Key - mean) * each.Value) / total),
            Quantile(0.025),
            Quantile(0.25),
            Quantile(0.5),
            Quantile(0.75),
            Quantile(0.975)
        );
    }
}
