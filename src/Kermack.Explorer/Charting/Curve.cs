using Kermack.Ensembles;

namespace Kermack.Explorer.Charting;

/// <summary>One quantity over time. The middle is the path of one run, the median of many, or the master equation's mean.</summary>
internal sealed record Curve(string Name, double[] Times, double[] Middle)
{
    /// <summary>The 2.5%, 25%, 75% and 97.5% quantiles, where there is chance.</summary>
    public double[][]? Quantiles { get; init; }

    /// <summary>The paths of the first few runs.</summary>
    public double[][] Samples { get; init; } = [];

    /// <summary>The path's own highest point, as a mean over any runs.</summary>
    public double? Peak { get; init; }

    public double? PeakTime { get; init; }

    /// <summary>A column of a job, at all of its rows or at some.</summary>
    public static Curve Of(Finished runs, int column, int[]? rows = null)
    {
        T[] Kept<T>(IReadOnlyList<T> all) => rows is null ? [.. all] : Array.ConvertAll(rows, row => all[row]);
        Spread[] spreads = Kept(runs.Course.Over(column));
        double[] Of(Converter<Spread, double> statistic) => Array.ConvertAll(spreads, statistic);
        bool isMaster = runs.Job.Engine == Engine.Master;
        return new Curve(runs.Job.Columns[column].Name, Kept(runs.Course.Times), Of(spread => isMaster ? spread.Mean : spread.Median))
        {
            Quantiles =
                isMaster || runs.Job.Runs > 1
                    ? [Of(each => each.Q025), Of(each => each.Q25), Of(each => each.Q75), Of(each => each.Q975)]
                    : null,
            Samples = [.. Enumerable.Range(0, runs.Course.SampleCount).Select(run => Kept(runs.Course.Sample(run, column)))],
        };
    }
}
