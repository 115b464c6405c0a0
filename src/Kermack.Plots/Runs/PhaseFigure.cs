using Kermack.Dynamics.Portraits;
using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Runs;

namespace Kermack.Plots.Runs;

/// <summary>The phase plane: a run's second column against its first, over the portrait of its equations.</summary>
internal static class PhaseFigure
{
    private const int Arrows = 7;

    /// <param name="result">A run with two columns.</param>
    /// <param name="equations">The same columns by the equations, if the run had chance in it.</param>
    public static Figure Of(RunResult result, RunCourse? equations)
    {
        List<Quantity> columns = result.Setup.Columns();
        Trace Of(RunCourse course, int column) => new(course, column, result.DivisorOf(columns[column]), ..);
        Line Mean(RunCourse course) => new(Of(course, 0).Mean.Y, Of(course, 1).Mean.Y) { Ink = FigureStyle.Vermilion, Arrows = Arrows };

        RunCourse own = result.Course!;
        bool isMaster = result.Engine == Engine.Master;
        List<Line> lines = !result.Engine.IsStochastic
            ? [Mean(own) with { Label = isMaster ? "Mean" : "The run" }]
            :
            [
                .. Of(own, 0)
                    .Samples.Zip(Of(own, 1).Samples, (x, y) => new Line(x.Y, y.Y)
                        {
                            Label = result.Runs == 1 ? "The run" : $"The first {result.Runs} runs",
                            Ink = FigureStyle.Vermilion,
                            Weight = 0.5,
                            Opacity = 0.7,
                        }),
            ];

        // A run's own steps are too jagged to point the way.
        if (equations is not null)
            lines.Add(Mean(equations) with { Label = "Equations", Ink = FigureStyle.Black.Dashed, Weight = 0.7, Arrows = isMaster ? 0 : Arrows });
        else
            lines[0] = lines[0] with { Arrows = Arrows };
        Line guide = lines.Find(line => line.Arrows > 0)!;
        Clock clock = result.Setup.Job.Model.Clock;
        Callout End(Index at, string text) =>
            new(guide.X[at], guide.Y[at], text) { Ink = guide.Ink with { Dash = Dash.Solid }, IsDiamond = true };
        Callout[] ends = [End(0, "Start"), End(^1, $"End, {clock.Unit.Singular} {Label.Number(result.Until)}")];
        var panel = new Panel([.. lines, .. ends])
        {
            X = result.AxisOf(columns[0]) with { Roomy = true },
            Y = result.AxisOf(columns[1]),
            Height = 1.2,
        };
        return WithPortrait(panel, result, columns[0], columns[1], "Arrows point forwards in time.");
    }

    /// <summary>A panel of paths, with the nullclines, equilibria and direction field of a run's equations if it has them.</summary>
    private static Figure WithPortrait(Panel panel, RunResult result, Quantity x, Quantity y, string caption)
    {
        if (PortraitBuilder.Obstacle(result.Setup.Job, x, y) is { } obstacle)
            return new Figure(panel) { Caption = $"{caption} There are no nullclines or equilibria, because {obstacle}." };
        (double across, double up) = (result.DivisorOf(x), result.DivisorOf(y));
        PhasePortrait portrait = new PortraitBuilder(result.Setup.Job, x, y, result.Setup.Workers.Cancellation).Around([
            .. panel.Marks.OfType<Line>().SelectMany(line => line.X.Zip(line.Y, (a, b) => (a * across, b * up))),
        ]);
        var marks = new PortraitMarks(portrait, across, up);
        Panel whole = panel with
        {
            Marks =
            [
                .. marks.Background(x.Name, y.Name),
                .. panel.Marks.Where(mark => mark is not Callout end || !marks.Hides(end.X, end.Y)),
                .. marks.Equilibria(),
            ],
        };
        return new Figure(marks.Framed(whole)) { Caption = string.Join(' ', [caption, .. marks.Legend(), .. portrait.Notes]) };
    }
}
