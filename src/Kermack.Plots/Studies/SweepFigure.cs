using Kermack.Plots.Drawing;
using Kermack.Studies;

namespace Kermack.Plots.Studies;

/// <summary>A panel for each measure: a curve if one parameter has several values, and a heat map if two have.</summary>
/// <param name="sweep">What to draw.</param>
/// <param name="axisOf">A parameter's axis, given its number and whether it runs across.</param>
internal sealed class SweepFigure(SweepResult sweep, Func<int, bool, Axis> axisOf)
{
    private const int MostDots = 25,
        WideRatio = 50;

    /// <param name="overlay">Whether the measures' curves share one panel.</param>
    public Figure Build(bool overlay = false)
    {
        int[] all = [.. Enumerable.Range(0, sweep.Axes.Length)],
            moving = [.. all.Where(parameter => sweep.Axes[parameter].Length > 1).DefaultIfEmpty(0)];
        Panel[] panels =
        [
            .. Enumerable
                .Range(0, sweep.Measures.Count)
                .Select(measure => moving is [int across, int up] ? Map(measure, across, up) : Curve(measure, moving.Single())),
        ];
        if (overlay && panels.Length > 1)
            panels = [Overlaid(panels)];
        IEnumerable<string> notes = all.Except(moving)
            .Select(parameter => $"{sweep.Parameters[parameter]} is {Label.Number(sweep.Axes[parameter][0])}.");
        if (moving.Length == 1 && sweep.Runs > 1)
            notes = notes.Append(MeasureCurve.BandNote);
        if (sweep.Estimates.Any(each => !double.IsFinite(each.Value)))
            notes = notes.Append($"{(moving.Length == 1 ? "Gaps" : "Hatched cells")} are where a measure is undefined.");
        return new Figure(panels) { ShareX = true, Caption = string.Join(' ', notes) };
    }

    private Panel Overlaid(Panel[] curves) =>
        curves[0] with
        {
            Marks =
            [
                .. curves
                    .SelectMany((panel, i) => panel.Marks.Cast<Series>().Select(mark => mark with { Label = sweep.Measures[i] }))
                    .OrderBy(mark => mark is not Band),
            ],
            Y = new Axis("Value"),
        };

    private Panel Curve(int measure, int parameter)
    {
        (double[] x, int[] order) = Rising(parameter);
        Estimate[] estimates = [.. order.Select(point => At(point, measure))];
        Mark[] dots =
            x.Length <= MostDots ? [new Points(x, [.. estimates.Select(each => each.Value)]) { Ink = FigureStyle.Series(measure) }] : [];
        return new Panel([.. MeasureCurve.Of(x, estimates, FigureStyle.Series(measure)), .. dots])
        {
            X = Scaled(axisOf(parameter, true), x),
            Y = new(sweep.Measures[measure]),
        };
    }

    private Panel Map(int measure, int across, int up)
    {
        ((double[] x, int[] columns), (double[] y, int[] rows)) = (Rising(across), Rising(up));
        double[] values = [.. rows.SelectMany(row => columns.Select(column => At(column * sweep.Axes[up].Length + row, measure).Value))];
        return new Panel(new HeatMap(x, y, values) { ColourBar = new(sweep.Measures[measure]) })
        {
            X = Scaled(axisOf(across, true), x),
            Y = Scaled(axisOf(up, false), y),
            Height = 1.2,
        };
    }

    private Estimate At(int point, int measure) => sweep.Estimates[point * sweep.Measures.Count + measure];

    // A list may come in any order, and may repeat a value.
    private (double[] Values, int[] Order) Rising(int parameter)
    {
        double[] values = sweep.Axes[parameter];
        int[] order = [.. Enumerable.Range(0, values.Length).OrderBy(i => values[i]).DistinctBy(i => values[i])];
        return ([.. order.Select(i => values[i])], order);
    }

    // Values such as 1, 10, 100 were chosen by their ratios.
    private static Axis Scaled(Axis axis, double[] values) =>
        axis with
        {
            Log =
                axis.Start is null
                && values is [> 0, _, _, ..]
                && values[^1] > WideRatio * values[0]
                && values[^1] - values[^2] > 4 * (values[1] - values[0]),
            WholeNumbers = values.All(double.IsInteger),
        };
}
