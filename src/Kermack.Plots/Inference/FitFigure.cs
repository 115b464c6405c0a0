using Kermack.Inference;
using Kermack.Models;
using Kermack.Plots.Drawing;

namespace Kermack.Plots.Inference;

/// <summary>Data against what a fitted model expects, with the evidence for the estimates below.</summary>
internal static class FitFigure
{
    private const int MostSeries = 16,
        MostChosenSeries = 48,
        MostWide = 3;

    public static Figure Of(Fit fit, Prediction fitted, int[]? chosen = null)
    {
        Panel[] series = [.. Shown(fit, chosen).Select(i => SeriesPanel(fit, i, [.. Bands(fitted, i, .., FigureStyle.Blue, "Median")]))];
        (List<Panel> evidence, int columns, string note) = new EvidencePanels(fit).Build();
        bool areWide = series.Length <= MostWide;
        return new Figure([.. areWide ? series : series.Select(Small), .. evidence.Select(panel => panel with { KeepsScale = true })])
        {
            Wide = areWide ? series.Length : 0,
            Columns = areWide ? columns : 3,
            Caption = $"The bands hold 50% and 95% of what the fitted model would show. {note}{Omitted(fit, chosen)}",
        };
    }

    public static Figure Fan(Forecast forecast, int[]? chosen = null)
    {
        (Fit fit, Prediction prediction) = (forecast.Fit, forecast.Prediction);
        int fitted = fit.Data.Times.Length;
        Panel Of(int i)
        {
            Panel panel = SeriesPanel(
                fit,
                i,
                [
                    .. Bands(prediction, i, ..fitted, FigureStyle.Grey, null),
                    .. Bands(prediction, i, (fitted - 1).., FigureStyle.Blue, "Forecast"),
                    new VerticalRule(fit.Data.Times[^1], "end of the fitted data"),
                ]
            );
            return forecast.Later is not { } later
                ? panel
                : panel with
                {
                    Marks =
                    [
                        .. panel.Marks,
                        new Points(prediction.Times[fitted..], later[i]) { Label = "Later data", Ink = FigureStyle.Vermilion },
                    ],
                };
        }
        Panel[] panels = [.. Shown(fit, chosen).Select(Of)];
        return new Figure(panels.Length > MostWide ? [.. panels.Select(Small)] : panels)
        {
            Columns = panels.Length > MostWide ? 3 : 1,
            ShareX = true,
            Caption = Omitted(fit, chosen),
        };
    }

    private static int[] Shown(Fit fit, int[]? chosen) =>
        [.. chosen?.Take(MostChosenSeries) ?? Enumerable.Range(0, Math.Min(MostSeries, fit.Data.Values.Length))];

    private static string Omitted(Fit fit, int[]? chosen) =>
        (Shown(fit, chosen).Length, chosen?.Length ?? fit.Data.Values.Length) is var (drawn, wanted) && drawn < wanted
            ? FormattableString.Invariant($" The first {drawn} of {wanted} series are drawn; --series chooses others.")
            : "";

    private static Panel Small(Panel panel) => panel with { Title = panel.Y.Label, Y = panel.Y with { Label = null }, Height = 0.7 };

    private static Panel SeriesPanel(Fit fit, int series, Mark[] under)
    {
        Clock clock = fit.Source.Checked.Clock;
        return new Panel([.. under, new Points(fit.Data.Times, fit.Data.Values[series]) { Label = "Data", Ink = FigureStyle.Black }])
        {
            X = new(clock.Start is null ? $"Time ({clock.Unit.Plural})" : null)
            {
                Start = clock.Start,
                DaysPerUnit = clock.Unit.Days,
                Roomy = true,
            },
            Y = new(fit.Source.Checked.Observations[series].Name),
            Height = 1.1,
        };
    }

    private static IEnumerable<Mark> Bands(Prediction prediction, int series, Range rows, FigureStyle ink, string? label)
    {
        double[] times = prediction.Times[rows];
        double[] At(double level) =>
            [
                .. Enumerable
                    .Range(0, prediction.Times.Length)
                    .ToArray()[rows]
                    .Select(row => Prediction.At(prediction.Quantiles(row, series), level)),
            ];
        yield return new Band(times, At(0.025), At(0.975)) { Ink = ink, Label = label is null ? null : "95%" };
        yield return new Band(times, At(0.25), At(0.75)) { Ink = ink, Label = label is null ? null : "50%" };
        yield return new Line(times, At(0.5)) { Ink = ink, Label = label };
    }
}
