using Kermack.Ensembles;
using Kermack.Plots.Drawing;
using Kermack.Runs;

namespace Kermack.Plots.Runs;

/// <summary>One column of a course, scaled for its axis, and the marks that can be made of it.</summary>
internal sealed class Trace(RunCourse course, int column, double divisor, Range rows)
{
    public const int MostSamples = 5;

    private readonly Spread[] spreads = course.Over(column)[rows];

    public double[] Times { get; } = course.Times.ToArray()[rows];

    /// <summary>The median, which for one run is its path.</summary>
    public Line Middle => new(Times, Of(spread => spread.Median));

    public Line Mean => new(Times, Of(spread => spread.Mean));

    public Band Half => new(Times, Of(spread => spread.Q25), Of(spread => spread.Q75));

    public Band Most => new(Times, Of(spread => spread.Q025), Of(spread => spread.Q975));

    public IEnumerable<Line> Samples =>
        Enumerable
            .Range(0, Math.Min(MostSamples, course.SampleCount))
            .Select(run => new Line(Times, [.. course.Sample(run, column)[rows].Select(value => value / divisor)]));

    private double[] Of(Func<Spread, double> statistic) => [.. spreads.Select(spread => statistic(spread) / divisor)];
}
