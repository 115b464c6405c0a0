namespace Kermack.Plots.Drawing;

/// <summary>Gives a figure's panels logarithmic vertical axes, and says in its caption what such an axis cannot show.</summary>
internal static class LogAxes
{
    // A tail that decays for ever would flatten everything else, so the axis stops this far below the top.
    private const double LeastShareOfTop = 1e-9;

    // A low point counts as a trough if the curve is this many times higher both before and after it.
    private const double TroughDepth = 10;

    /// <summary>Null if no panel has values above zero on an axis that may be changed.</summary>
    public static Figure? Apply(Figure figure)
    {
        List<string> notes = [];
        Panel[] panels = [.. figure.Panels.Select(panel => Apply(panel, notes))];
        if (panels.SequenceEqual(figure.Panels))
            return null;

        // Panels that keep their scale, such as bars and profiles, come after the others.
        int count = figure.Panels.Count(CanChange);
        string which =
            count == panels.Length ? "The scale is"
            : count == 1 ? "The first panel's scale is"
            : $"The scale of the first {Label.Number(count)} panels is";
        if (!panels[0].Marks.Any(mark => mark is HeatMap))
            notes.Insert(0, $"{which} logarithmic.");
        return figure with { Panels = panels, Caption = string.Join(' ', [figure.Caption, .. notes.Distinct()]).Trim() };
    }

    private static bool CanChange(Panel panel) => !panel.IsBare && !panel.KeepsScale && !panel.Marks.Any(mark => mark is CategoryBars);

    private static Panel Apply(Panel panel, List<string> notes)
    {
        if (!CanChange(panel))
            return panel;
        HeatMap? map = panel.Marks.OfType<HeatMap>().SingleOrDefault();
        double[] values = [.. (map?.Values ?? panel.Marks.SelectMany(ValuesOf)).Where(double.IsFinite)],
            positive = Array.FindAll(values, value => value > 0);
        if (positive.Length == 0)
        {
            notes.Add("A panel with no value above zero keeps its linear scale.");
            return panel;
        }
        if (map is not null)
        {
            notes.Add($"The colours are on a logarithmic scale.{(positive.Length < values.Length ? " Zero or less is hatched." : "")}");
            HeatMap scaled = map with { ColourBar = map.ColourBar with { Log = true } };
            return panel with { Marks = [.. panel.Marks.Select(mark => mark is HeatMap ? scaled : mark)] };
        }

        if (panel.Marks.Any(mark => mark is Line or Bars && ValuesOf(mark).Any(value => value <= 0)))
            notes.Add("Nothing is drawn where a value is zero or less.");
        if (panel.Marks.OfType<Band>().Any(band => band.Low.Any(value => value <= 0)))
            notes.Add("A band that reaches zero runs to the lower edge.");
        double floor = Floor(panel, positive.Max());
        bool isCut = positive.Min() < floor;
        if (isCut)
            notes.Add("The smallest values lie below the axis.");
        double bottom = isCut ? floor : positive.Min();

        // An observed zero is evidence, so it keeps a mark of its own under all the other values.
        Points[] zeros = [.. panel.Marks.OfType<Points>().Select(points => AtZero(points, bottom / 2)).Where(points => points.X.Count > 0)];
        if (zeros.Length > 0)
            notes.Add("Pale points on the lower edge stand for zero or less.");
        return panel with
        {
            Marks = [.. panel.Marks, .. zeros],
            Y = panel.Y with { Log = true, Min = zeros.Length > 0 ? bottom / 2 : isCut ? floor : null },
        };
    }

    private static Points AtZero(Points points, double height)
    {
        double[] x = [.. points.X.Where((_, i) => points.Y[i] <= 0)];
        return new Points(x, Array.ConvertAll(x, _ => height)) { Ink = points.Ink, Opacity = 0.35, Size = points.Size };
    }

    private static IEnumerable<double> ValuesOf(Mark mark) =>
        mark switch
        {
            Line line => line.Y,
            Band band => band.Low.Concat(band.High),
            Points points => points.Y,
            Bars bars => bars.Heights,
            _ => [],
        };

    // Single points, the starts of curves and the troughs between waves stay in view, however low they are.
    private static double Floor(Panel panel, double top) =>
        panel
            .Marks.OfType<Line>()
            .SelectMany(line => line.Y.Take(1).Concat(Troughs(line.Y, top * LeastShareOfTop)))
            .Concat(panel.Marks.OfType<Points>().SelectMany(points => points.Y))
            .Where(value => value > 0)
            .Select(value => value / 2)
            .Append(top * LeastShareOfTop)
            .Min();

    private static IEnumerable<double> Troughs(IReadOnlyList<double> values, double leastPeak)
    {
        double[] highestAfter = new double[values.Count + 1];
        for (int i = values.Count - 1; i >= 0; i--)
            highestAfter[i] = double.MaxNumber(highestAfter[i + 1], values[i]);
        double highestBefore = 0;
        for (int i = 0; i < values.Count; i++)
        {
            if (Math.Min(highestBefore, highestAfter[i]) > Math.Max(leastPeak, TroughDepth * values[i]))
                yield return values[i];
            highestBefore = double.MaxNumber(highestBefore, values[i]);
        }
    }
}
