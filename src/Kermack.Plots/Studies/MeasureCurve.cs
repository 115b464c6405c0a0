using Kermack.Plots.Drawing;
using Kermack.Studies;

namespace Kermack.Plots.Studies;

/// <summary>A measure against a parameter.</summary>
internal static class MeasureCurve
{
    public const string BandNote = "Bands are 95% intervals of the means.";


    /// <summary>The line, over the band of its 95% interval if it has one.</summary>
    public static IEnumerable<Mark> Of(double[] x, Estimate[] estimates, FigureStyle ink, string? label = null)
    {
        double[] Shifted(double errors) => [.. estimates.Select(each => each.Value + errors * each.Error)];
        if (estimates.Any(each => each.Error > 0))
            yield return new Band(x, Shifted(-Interval.Z95), Shifted(Interval.Z95)) { Ink = ink, Label = label };
        yield return new Line(x, [.. estimates.Select(each => each.Value)]) { Ink = ink, Label = label };
    }
}
