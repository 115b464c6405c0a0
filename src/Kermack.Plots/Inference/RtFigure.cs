using Kermack.Inference.Rt;
using Kermack.Plots.Drawing;

namespace Kermack.Plots.Inference;

/// <summary>The cases, and under them the reproduction number at the end of each window.</summary>
internal static class RtFigure
{
    public static Figure Of(RtEstimate estimate)
    {
        Incidence incidence = estimate.Incidence;
        var across = new Axis(incidence.Origin is null ? "Day" : null) { Start = incidence.Origin, WholeNumbers = true };
        double[] edges =
        [
            .. incidence.Tallies.Select(tally => tally.Start).Append(incidence.Days).Select(day => incidence.FirstDay + day - 0.5),
        ];
        var cases = new Bars(edges, [.. incidence.Tallies.Select(tally => tally.Cases / tally.Days)]) { Ink = FigureStyle.Grey };

        IReadOnlyList<RtWindow> windows = estimate.Windows;
        double[] ends = [.. windows.Select(window => (double)window.End)],
            means = [.. windows.Select(window => window.Mean)],
            uppers = [.. windows.Select(window => window.Upper)];
        const string Name = "Mean and 95% interval";
        List<Mark> marks =
        [
            .. Doubts(windows),
            new Band(ends, [.. windows.Select(window => window.Lower)], uppers) { Label = Name },
            new Line(ends, means) { Label = Name },
            new HorizontalRule(1),
        ];
        if (windows.Count < 20 || incidence.LongestPeriod > 1 && windows.Count < 60)
            marks.Add(new Points(ends, means) { Label = Name });

        // The wild values of doubtful windows, and of an outbreak's first days, would flatten the rest.
        double[] sound = [.. uppers.Where((_, i) => windows[i].Footing == Footing.Sound).Order()];
        double top = sound.Length == 0 ? double.PositiveInfinity : 1.5 * Math.Max(1, sound[(int)(0.98 * sound.Length)]);
        bool isCut = uppers.Any(upper => upper > top);
        return new Figure(
            new Panel(cases)
            {
                X = across,
                Y = new("Cases a day"),
                Height = 0.6,
            },
            new Panel(marks)
            {
                X = across,
                Y = new("Reproduction number") { Max = isCut ? top : null },
            }
        )
        {
            ShareX = true,
            Caption = isCut ? "The highest values are off the scale." : null,
        };
    }

    private static IEnumerable<Period> Doubts(IReadOnlyList<RtWindow> windows)
    {
        for (int first = 0, last = 0; first < windows.Count; first = ++last)
        {
            while (last + 1 < windows.Count && Doubt(windows[last + 1]) == Doubt(windows[first]))
                last++;
            if (Doubt(windows[first]) is { } label)
                yield return new Period(windows[first].End - 0.5, windows[last].End + 0.5, label);
        }
    }

    private static string? Doubt(RtWindow window) =>
        window.Footing switch
        {
            Footing.Sound => null,
            Footing.TooEarly => "too early",
            Footing.MissingData => "missing counts",
            _ => "few cases",
        };
}
