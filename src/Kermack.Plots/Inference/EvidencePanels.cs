using Kermack.Plots.Drawing;

namespace Kermack.Plots.Inference;

/// <summary>The small panels of a fit: each profile, or each trace and the pairs that move together most.</summary>
internal sealed class EvidencePanels(Fit fit)
{
    private const int MostUnknowns = 12,
        MostSteps = 400,
        MostPoints = 500;

    private readonly string[] names = [.. fit.Estimates.Keys];

    public (List<Panel> Panels, int Columns, string Note) Build()
    {
        int[] shown = [.. Enumerable.Range(0, Math.Min(names.Length, MostUnknowns))];
        int columns = shown.Length is 5 or 6 or 9 ? 3 : Math.Clamp(shown.Length, 2, 4);
        if (fit.Method == FitMethod.Mle)
            return (
                [.. shown.Select(Profile)],
                columns,
                "Each profile is the highest log-likelihood at one value, and the dashed line marks the 95% interval."
            );
        List<Panel> panels = [.. shown.Select(Trace)];
        if (!fit.Method.UsesChains)
            return (panels, columns, "Each line below is one search, pass by pass.");

        double[][] draws = [.. fit.DrawnValues.Where((_, i) => i % (fit.DrawnValues.Length / MostPoints + 1) == 0)];
        double[] Of(int unknown) => [.. draws.Select(draw => draw[unknown])];
        panels.AddRange(
            shown
                .SelectMany(i => shown.Skip(i + 1).Select(j => (i, j)))
                .OrderByDescending(pair => Math.Abs(MathNet.Numerics.Statistics.Correlation.Pearson(Of(pair.i), Of(pair.j))))
                .Take(2 * columns - (shown.Length + columns - 1) % columns - 1 + (shown.Length > 3 ? columns : 0))
                .Order()
                .Select(pair =>
                    Small(new Points(Of(pair.i), Of(pair.j)) { Opacity = 0.25 }) with
                    {
                        X = new(names[pair.i]) { Roomy = true },
                        Y = new(names[pair.j]) { Zoomed = true },
                    }
                )
        );
        return (panels, columns, "Below are the chains, which should overlap, and draws of the pairs that depend on each other most.");
    }

    private static Panel Small(params Mark[] marks) => new(marks) { Height = 0.7 };

    private Panel Profile(int unknown)
    {
        const double Drop = Interval.Z95 * Interval.Z95 / 2;
        (double Value, double LogLikelihood)[] points =
        [
            .. fit.Found.Profiles[unknown].Where(point => point.LogLikelihood > fit.LogLikelihood - 3 * Drop),
        ];
        ParameterEstimate estimate = fit.Found.Estimates[unknown];
        return Small(
            new Line([.. points.Select(point => point.Value)], [.. points.Select(point => point.LogLikelihood - fit.LogLikelihood)]),
            new HorizontalRule(-Drop),
            new Points([estimate.Value], [0]) { Ink = FigureStyle.Vermilion }
        ) with
        {
            X = new(names[unknown]) { Roomy = true, Log = points[0].Value > 0 && points[^1].Value > 100 * estimate.Value },
            Y = new(unknown == 0 ? "Profile" : null) { Min = -3, Max = 0.3 },
        };
    }

    private Panel Trace(int unknown)
    {
        int length = fit.Found.Traces[0].Length;
        int[] steps = [.. Enumerable.Range(0, length).Where(step => step % (length / MostSteps + 1) == 0)];
        Mark Of(double[][] trace, int chain) =>
            new Line([.. steps.Select(step => (double)step)], [.. steps.Select(step => trace[step][unknown])])
            {
                Ink = FigureStyle.Series(chain % 6),
                Weight = fit.Method.UsesChains ? 0.3 : 0.7,
                Opacity = 0.7,
            };
        return Small([.. fit.Found.Traces.Take(8).Select(Of)]) with
        {
            X = new(fit.Method.UsesChains ? "Draw" : "Pass"),
            Y = new(names[unknown]) { Zoomed = true },
        };
    }
}
