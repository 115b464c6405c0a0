using Kermack.Dynamics.Bifurcations;
using Kermack.Plots.Drawing;

namespace Kermack.Plots.Studies;

/// <summary>Equilibria, or a forced model's long-run states, against a parameter.</summary>
internal static class BifurcationFigure
{
    private const int MostNotes = 8;

    /// <summary>A panel for each quantity, with stable branches solid and unstable ones dashed.</summary>
    public static Figure Of(BifurcationDiagram diagram, Axis across, IEnumerable<(string Name, Func<double[], double> Of)> quantities) =>
        new([.. quantities.Select(quantity => PanelOf(diagram, across, quantity.Name, quantity.Of))]) { ShareX = true };

    /// <summary>A panel for each column, with a dot for each sample.</summary>
    public static Figure Of(StroboscopicMap map, Axis across, IEnumerable<(string Name, int Index)> columns) =>
        new([.. columns.Select(column => PanelOf(map, across, column.Name, column.Index))]) { ShareX = true };

    public static string NameOf(BifurcationKind kind) => kind == BifurcationKind.Hopf ? "Hopf" : kind.ToString().ToLowerInvariant();

    private static Panel PanelOf(BifurcationDiagram diagram, Axis across, string name, Func<double[], double> quantity)
    {
        // Stable pieces come last, so that they show where two branches have the same height.
        List<Mark> marks =
        [
            .. diagram
                .Branches.SelectMany(branch => branch.Pieces())
                .OrderBy(piece => piece.IsStable == true)
                .Select(piece => new Line(
                    [.. piece.Points.Select(each => each.Value)],
                    [.. piece.Points.Select(each => quantity(each.Point))]
                )
                {
                    Label = piece.IsStable switch
                    {
                        true => "Stable",
                        false => "Unstable",
                        null => "Marginal",
                    },
                    Ink = piece.IsStable switch
                    {
                        true => FigureStyle.Blue,
                        false => FigureStyle.Vermilion.Dashed,
                        null => FigureStyle.Grey with { Dash = Dash.Dotted },
                    },
                    Weight = piece.IsStable == true ? 1.3 : 1,
                }),
        ];
        Line[] lines = [.. marks.Cast<Line>()];
        if (diagram.Points.Count <= MostNotes)
            marks.AddRange(
                diagram.Points.Select(point => new Callout(
                    point.Value,
                    quantity(point.Point),
                    $"{NameOf(point.Kind)} {Label.Number(point.Value)}"
                ))
            );
        else
            marks.AddRange(
                diagram
                    .Points.GroupBy(point => point.Kind)
                    .Select(kind => new Points([.. kind.Select(point => point.Value)], [.. kind.Select(point => quantity(point.Point))])
                    {
                        Label = NameOf(kind.Key),
                        Ink = FigureStyle.Series(2 + (int)kind.Key),
                    })
            );

        // A branch along zero would be lost in the axis, and one that runs off to infinity would flatten the rest.
        double[] heights = [.. lines.SelectMany(line => line.Y).Where(double.IsFinite).DefaultIfEmpty()];
        double? cap = diagram.Branches.Exists(branch => branch.IsUnbounded) ? UsualHeight(lines) : null;
        double top = cap < heights.Max() ? cap.Value : heights.Max();

        // The dashes of one branch would fill the gaps of another at the same height, and so look stable.
        double tolerance = 1e-3 * (top - heights.Min());
        foreach ((int at, Line line) in lines.Index().Where(each => each.Item.Ink.Dash != Dash.Solid))
            marks[at] = LineOverlap.Without(line, [.. lines[..at].Where(other => other.Label == line.Label)], tolerance);
        return new Panel(marks)
        {
            X = across,
            Y = new Axis($"{name} at equilibrium")
            {
                Min = heights.Min() >= 0 && top > 0 ? -0.04 * top : null,
                Max = top < heights.Max() ? top : null,
            },
        };
    }

    // Twice the height that the branches stay under for nine tenths of their width.
    private static double? UsualHeight(Line[] lines)
    {
        (double Width, double Height)[] steps =
        [
            .. lines
                .SelectMany(line =>
                    Enumerable.Range(1, line.X.Count - 1).Select(i => (Width: Math.Abs(line.X[i] - line.X[i - 1]), Height: line.Y[i]))
                )
                .Where(step => step.Height > 0)
                .OrderBy(step => step.Height),
        ];
        double left = 0.9 * steps.Sum(step => step.Width);
        return steps.SkipWhile(step => (left -= step.Width) > 0).Select(step => (double?)(2 * step.Height)).FirstOrDefault();
    }

    private static Panel PanelOf(StroboscopicMap map, Axis across, string name, int column)
    {
        Points[] dots =
        [
            .. map
                .Attractors.GroupBy(attractor =>
                    attractor.Period is null ? 6
                    : attractor.Period > 4 ? 5
                    : attractor.Period.Value
                )
                .OrderBy(group => group.Key)
                .Select(group => new Points(
                    [.. group.SelectMany(attractor => attractor.Columns[column].Select(_ => attractor.Value))],
                    [.. group.SelectMany(attractor => attractor.Columns[column])]
                )
                {
                    Label = group.Key switch
                    {
                        6 => "No period found",
                        5 => "Longer",
                        _ => $"Period {group.Key}",
                    },
                    Ink = group.Key == 6 ? FigureStyle.Grey : FigureStyle.Series(group.Key - 1),
                    Size =
                        map.Attractors.Count < 40 ? 5
                        : group.Key == 6 ? 1.5
                        : 2.5,
                }),
        ];

        // An infection that is dying out falls without limit, and would stretch a logarithmic axis for nothing.
        double[] heights = [.. dots.SelectMany(each => each.Y).Where(double.IsFinite).DefaultIfEmpty()];
        bool isLog = heights.Min() > 1e-30 * heights.Max() && heights.Max() > 100 * heights.Min() && heights.Min() > 0;
        return new Panel(dots)
        {
            X = across,
            Y = new Axis($"{name} in the long run") { Log = isLog },
        };
    }
}
