using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Runs;

namespace Kermack.Plots.Runs;

/// <summary>The phase plane: a run's second column against its first.</summary>
internal static class PhaseFigure
{
    private const int Arrows = 7;

    /// <param name="result">A run with two columns.</param>
    /// <param name="equations">The same columns by the equations, if the run had chance in it.</param>
    public static Figure Of(RunResult result, RunCourse? equations)
    {
        List<Quantity> columns = result.Setup.Columns();
        Trace Of(RunCourse course, int column) => new(course, column, result.DivisorOf(columns[column]), ..);
        Line Mean(RunCourse course) => new(Of(course, 0).Mean.Y, Of(course, 1).Mean.Y) { Ink = Ink.Vermilion, Arrows = Arrows };

        RunCourse own = result.Course!;
        bool isMaster = result.Engine == Engine.Master;
        List<Line> lines = !result.Engine.IsStochastic
            ? [Mean(own) with { Label = isMaster ? "Mean" : null }]
            :
            [
                .. Of(own, 0)
                    .Samples.Zip(Of(own, 1).Samples, (x, y) => new Line(x.Y, y.Y)
                        {
                            Label = result.Runs == 1 ? "The run" : $"The first {result.Runs} runs",
                            Ink = Ink.Vermilion,
                            Weight = 0.5,
                            Opacity = 0.7,
                        }),
            ];

        // A run's own steps are too jagged to point the way.
        if (equations is not null)
            lines.Add(Mean(equations) with { Label = "Equations", Ink = Ink.Black.Dashed, Weight = 0.7, Arrows = isMaster ? 0 : Arrows });
        else
            lines[0] = lines[0] with { Arrows = Arrows };
        Line guide = lines.Find(line => line.Arrows > 0)!;
        Clock clock = result.Setup.Job.Model.Clock;
        var panel = new Panel([
            .. lines,
            new Callout(guide.X[0], guide.Y[0], "Start"),
            new Callout(guide.X[^1], guide.Y[^1], $"End, {clock.Unit.Singular} {Label.Number(result.Until)}"),
        ])
        {
            X = result.AxisOf(columns[0]) with { Roomy = true },
            Y = result.AxisOf(columns[1]),
            Height = 1.2,
        };
        return new Figure(panel) { Caption = "Arrows point forwards in time." };
    }
}
