namespace Kermack.Plots.Drawing.Scales;

/// <summary>Fits axes to the marks of panels.</summary>
internal static class PanelScales
{
    /// <summary>The x axis of the last panel, wide enough for them all.</summary>
    public static Scale X(IReadOnlyList<Panel> panels)
    {
        Axis axis = panels[^1].X;
        Mark[] marks = [.. panels.SelectMany(panel => panel.Marks)];
        IEnumerable<double> values = marks.SelectMany(mark =>
            mark switch
            {
                Line line => line.X,
                Band band => band.X,
                Points points => points.X,
                Bars bars => bars.Edges,
                CategoryBars bars => bars.Values.Concat(bars.Intervals.SelectMany(interval => (double[])[interval.Low, interval.High])),
                Callout callout => [callout.X],
                VerticalRule rule => [rule.X],
                HeatMap map => CellEdges(map.X, axis),
                _ => [],
            }
        );
        bool loose = (axis.Roomy || marks.Any(mark => mark is Points or CategoryBars)) && !marks.Any(mark => mark is HeatMap);
        return Scale.Fit(axis, values, withZero: marks.Any(mark => mark is CategoryBars), spare: loose ? 0.03 : 0);
    }

    /// <summary>Category number n, counted from the top, lies at −n.</summary>
    public static Scale Y(Panel panel)
    {
        if (Categories(panel) is { Count: > 0 } categories)
            return new Scale(new Axis(panel.Y.Label), 0.5 - categories.Count, 0.5);
        IEnumerable<double> values = panel.Marks.SelectMany(mark =>
            mark switch
            {
                Line line => line.Y,
                Band band => band.Low.Concat(band.High),
                Points points => points.Y,
                Bars bars => bars.Heights,
                Callout callout => [callout.Y],
                HorizontalRule rule => [rule.Y],
                HeatMap map => CellEdges(map.Y, panel.Y),
                _ => [],
            }
        );
        if (panel.Marks.Any(mark => mark is HeatMap))
            return Scale.Fit(panel.Y, values, withZero: false, spare: 0);
        return Scale.Fit(panel.Y, values, withZero: !panel.Y.Zoomed, spare: panel.Marks.Any(mark => mark is Callout) ? 0.12 : 0.05);
    }

    public static List<string> Categories(Panel panel) =>
        [.. panel.Marks.OfType<CategoryBars>().SelectMany(bars => bars.Categories).Distinct()];

    /// <summary>The borders of cells with these centres: halfway between them, as the axis shows it.</summary>
    public static double[] CellEdges(IReadOnlyList<double> centres, Axis axis)
    {
        double[] flat = [.. centres.Select(centre => axis.Log ? Math.Log10(centre) : centre)];
        double[] edges = flat switch
        {
            [] => [],
            [double only] => [only - 0.5, only + 0.5],
            _ =>
            [
                flat[0] - (flat[1] - flat[0]) / 2,
                .. flat.Zip(flat.Skip(1), (a, b) => a / 2 + b / 2),
                flat[^1] + (flat[^1] - flat[^2]) / 2,
            ],
        };
        return axis.Log ? [.. edges.Select(edge => Math.Pow(10, edge))] : edges;
    }
}
