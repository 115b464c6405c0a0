using Kermack.Plots.Drawing;
using Kermack.Plots.Runs;
using Kermack.Runs;

namespace Kermack.Plots.Studies;

/// <summary>The alternatives' courses on one scale, then what sets them apart: their outcomes, the runs that died out, or Euler's error.</summary>
/// <param name="comparison">What to draw.</param>
/// <param name="courseOf">An alternative's course, on as many rows as it can give.</param>
internal sealed class ComparisonFigure(Comparison comparison, Func<Alternative, RunCourse> courseOf)
{
    private readonly IReadOnlyList<Alternative> all = comparison.Alternatives;

    public Figure Build(IReadOnlyList<(Alternative Euler, double Error)> errors)
    {
        List<Panel> panels = [Courses() with { Height = 1.15 }];
        if (!comparison.HasOneScenario)
            panels.AddRange(Outcomes());
        if (errors.DistinctBy(each => each.Euler.Result.Dt).Count() > 1)
            panels.Add(Errors(errors));
        List<string> notes = [];
        if (all.Any(each => each.Result.HasSpread))
            notes.Add("With chance, curves are means.");
        if (!comparison.HasOneScenario && all.Any(each => each.Result.Runs > 1))
            notes.Add("Whiskers are 95% intervals of the means.");
        if (all.Any(IsSplit))
            notes.Add($"A run died out early if no more than {Label.Number(comparison.MinorThreshold!.Value)} were ever infected.");
        return new Figure(panels) { Caption = string.Join(' ', notes) };
    }

    private bool IsSplit(Alternative each) => comparison.HasOneScenario && each is { MinorPath: not null, MajorPath: not null };

    private Panel Courses()
    {
        List<Mark> lines = [],
            equations = [];
        foreach (Alternative each in all)
        {
            RunCourse course = courseOf(each);
            var line = new Line(course.Times, comparison.MeanOf(course))
            {
                Label = each.Name,
                Ink = FigureStyle.Series(all.TakeWhile(other => other != each).Count(other => !IsReference(other))),
            };
            if (IsReference(each))
                equations.Add(line with { Ink = FigureStyle.Black.Dashed, Weight = 0.7 });
            else
                lines.Add(IsSplit(each) ? line with { Label = $"{each.Name}, all runs" } : line);
            if (!IsSplit(each))
                continue;

            // One ensemble's parts can have colours of their own. Beside others, they keep its colour and differ in pattern.
            bool isAlone = all.Count(other => !IsReference(other)) == 1;
            Line Part(double[] path, string what, double share, FigureStyle own, Dash dash) =>
                new(course.Times, path)
                {
                    Label = $"{(isAlone ? "" : $"{each.Name}, ")}{what} ({Label.Percent(share)})",
                    Ink = isAlone ? own : line.Ink with { Dash = dash },
                    Weight = 0.8,
                };
            lines.Add(Part(each.MajorPath!, "took off", 1 - each.DiedEarly!.Value, FigureStyle.Vermilion, Dash.DashDot));
            lines.Add(Part(each.MinorPath!, "died out early", each.DiedEarly.Value, FigureStyle.Green, Dash.Dotted));
        }
        RunResult longest = all.Select(each => each.Result).MaxBy(result => result.Until)!;
        return new Panel([.. lines, .. equations])
        {
            X = longest.TimeAxis,
            Y = longest.AxisOf(longest.Setup.Columns().First(column => column.Name == comparison.Compartment)),
        };
    }

    private bool IsReference(Alternative each) => comparison.HasOneScenario && all.Count > 1 && each.Result.Engine == Engine.Ode;

    private IEnumerable<Panel> Outcomes()
    {
        (string Label, Func<Alternative, Interval?> Of)[] outcomes =
        [
            ($"Peak of {comparison.Compartment}", each => each.Peak),
            ($"Time of the peak ({all[0].Result.Setup.Model.TimeUnit})", each => each.PeakTime),
            ("New infections", each => each.Total),
            ($"Infections averted, against {all[0].Result.Setup.Model.Scenario}", each => each.Averted),
        ];
        foreach (
            (string label, Func<Alternative, Interval?> of) in outcomes.Where(outcome => all.Any(each => outcome.Of(each) is not null))
        )
        {
            Alternative[] known = [.. all.Where(each => of(each) is not null)];
            var bars = new CategoryBars([.. known.Select(each => each.Name)], [.. known.Select(each => of(each)!.Value)])
            {
                Ink = new FigureStyle(0xA9B4BD),
                Intervals = [.. known.Select(each => each.Result.Runs > 1 ? (of(each)!.Lower, of(each)!.Upper) : (double.NaN, double.NaN))],
            };
            yield return new Panel(bars) { Title = label, Height = 0.8 };
        }
    }

    private Panel Errors(IReadOnlyList<(Alternative Euler, double Error)> errors)
    {
        List<Mark> marks = [];
        foreach (
            var (index, scenario) in errors
                .OrderBy(each => each.Euler.Result.Dt)
                .GroupBy(each => each.Euler.Result.Setup.Model.Scenario)
                .Index()
        )
        {
            double[] steps = [.. scenario.Select(each => each.Euler.Result.Dt!.Value)],
                gaps = [.. scenario.Select(each => each.Error)];
            marks.Add(
                new Line(steps, [.. steps.Select(step => gaps[0] * step / steps[0])])
                {
                    Label = "In proportion to dt",
                    Ink = FigureStyle.Grey.Dashed,
                    Weight = 0.6,
                }
            );
            marks.Add(new Points(steps, gaps) { Label = comparison.HasOneScenario ? "Euler" : scenario.Key, Ink = FigureStyle.Series(index) });
        }
        return new Panel(marks)
        {
            X = new Axis($"dt ({all[0].Result.Setup.Model.TimeUnit})") { Log = true },
            Y = new Axis($"Largest error in {comparison.Compartment}") { Log = true },
        };
    }
}
