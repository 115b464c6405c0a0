using System.Globalization;
using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Runs;

namespace Kermack.Plots.Runs;

/// <summary>The figure of a run or an ensemble, for any model: all compartments, then the infected on their own scale.</summary>
internal sealed class RunFigure(RunResult result, CoursesToDraw curves, NewCases? newCases, IReadOnlyList<string>? panelGroups = null)
{
    private const int MostOwnPanels = 4,
        MostInfectedPanels = 3,
        MostPeaksMarked = 3,
        MostWithBands = 7;

    private readonly RunSetup setup = result.Setup;
    private readonly CheckedModel model = result.Setup.Job.Model;
    private readonly List<Quantity> columns = result.Setup.Columns();
    private readonly List<string> notes = [];
    private readonly List<Panel> multiples = [];

    private bool IsEnsemble => result.HasSpread;

    private bool DrawsMeans => result.Engine == Engine.Master;

    public Figure Build(string? subtitle, string caption)
    {
        List<Panel> panels = setup.Options.Columns is null && model.Families.Count > 0 ? CompartmentPanels() : ChosenPanels();
        if (newCases is not null)
            panels.Add(NewCasesPanel(newCases));
        Mark[] timeline = [.. TimelineMarks()];
        return new Figure([
            .. panels.Select(panel =>
                panel with
                {
                    Marks = [.. panel.Marks, .. timeline],
                    X = result.TimeAxis,
                    Height = panels.Count > 2 ? 0.8 : 1,
                }
            ),
            .. multiples.Select(panel =>
                panel with
                {
                    Marks = [.. panel.Marks, .. timeline.Select(InterventionPeriod.Unlabelled)],
                    X = result.TimeAxis,
                    Height = 0.55,
                }
            ),
        ])
        {
            Wide = panels.Count,
            Columns = multiples.Count is 5 or 6 or 9 ? 3 : Math.Clamp(multiples.Count, 1, 4),
            Title = setup.Model.Name,
            Subtitle = subtitle,
            Caption = string.Join(' ', [caption, .. notes.Distinct()]),
            ShareX = true,
        };
    }

    private List<Panel> CompartmentPanels()
    {
        IReadOnlyList<StratifiedCompartment> infected = Infection.Of(model).Families;
        int[] all = [.. Enumerable.Range(0, model.Families.Count)];
        int[] ill = [.. all.Where(i => infected.Contains(model.Families[i])).OrderByDescending(i => result.Height(i))];

        // This gives the familiar blue S, vermilion I and green R, whatever other infected compartments lie between.
        int[] well = [.. all.Except(ill)];
        List<int> order = [.. well.Take(1), .. ill.Take(1), .. well.Skip(1), .. ill.Skip(1)];
        FigureStyle InkOf(int column) => FigureStyle.Series(order.IndexOf(column));
        bool IsDivided(int column) => GroupPanels.Divide(model.Families[column], panelGroups ?? []);
        int[] divided = Array.FindAll(ill, IsDivided) is { Length: > 0 } some ? some
            : ill.Length == 0 || panelGroups is not null ? Array.FindAll(all, IsDivided)
            : [];
        multiples.AddRange(Multiples(divided, InkOf));

        if (all.Length == 1)
            return [Alone(0, InkOf(0))];
        Panel overview = Together(all, InkOf);
        if (ill.Length == 0)
            return [overview];
        if (ill.Length <= (IsEnsemble ? MostInfectedPanels : 1))
            return [overview, .. ill.Order().Select(column => Alone(column, InkOf(column)))];
        Panel close = Together([.. ill.Order()], InkOf) with { Y = result.CountAxis("Infected") };
        if (IsEnsemble)
            return [overview, close, Alone(ill[0], InkOf(ill[0]))];
        IEnumerable<Mark> peaks = ill.Take(ill.Length > MostPeaksMarked ? 1 : ill.Length)
            .SelectMany(column => Peak(column, InkOf(column), named: true));
        return [overview, close with { Marks = [.. close.Marks, .. peaks] }];
    }

    // A small panel for each group, with its infected on their own scale.
    private List<Panel> Multiples(int[] grouped, Func<int, FigureStyle> inkOf)
    {
        if (grouped.Length == 0)
            return [];
        Dictionary<string, int> numbers = columns
            .Index()
            .DistinctBy(each => each.Item.Name)
            .ToDictionary(each => each.Item.Name, each => each.Index);
        (List<(string Title, int[] Columns)> groups, string? note) = GroupPanels.Of(
            [.. grouped.Select(i => model.Families[i])],
            numbers,
            column => result.Height(column),
            panelGroups
        );
        notes.Add($"Each small panel has its own scale. {note}".TrimEnd());
        return groups.ConvertAll(group =>
        {
            int FamilyOf(int column) => grouped[Array.IndexOf(group.Columns, column)];
            Panel panel = Together(
                [.. group.Columns.Where(column => column >= 0).Order()],
                column => inkOf(FamilyOf(column)),
                column => columns[FamilyOf(column)].Name
            );
            return panel with { Title = group.Title, Y = panel.Y with { Label = null } };
        });
    }

    private List<Panel> ChosenPanels()
    {
        int[] all = [.. Enumerable.Range(0, columns.Count)];
        return all.Length <= MostOwnPanels
            ? [.. all.Select(column => Alone(column, FigureStyle.Series(column)))]
            : [.. all.GroupBy(column => setup.IsCount(columns[column])).Select(group => Together([.. group], FigureStyle.Series))];
    }

    /// <summary>Several columns on one scale, told apart by ink. Their 95% bands would flood it whenever a few outbreaks die early.</summary>
    private Panel Together(int[] drawn, Func<int, FigureStyle> inkOf, Func<int, string>? nameOf = null)
    {
        bool hasBands = IsEnsemble && drawn.Length <= MostWithBands;
        List<Mark> bands = [],
            lines = [],
            equations = [];
        foreach (int column in drawn)
        {
            Trace trace = TraceOf(curves.Course, column);
            if (hasBands)
                bands.Add(trace.Half with { Label = nameOf?.Invoke(column) ?? columns[column].Name, Ink = inkOf(column) });
            lines.Add(result.CentreOf(trace) with { Label = nameOf?.Invoke(column) ?? columns[column].Name, Ink = inkOf(column) });
            if (hasBands && curves.Equations is { } solved)
                equations.Add(AsEquations(TraceOf(solved, column)) with { Weight = 0.5 });
        }
        if (IsEnsemble)
            notes.Add(
                $"Where curves share a panel, each is a {(DrawsMeans ? "mean" : "median")} and any band holds the middle 50% of runs."
            );
        return new Panel([.. bands, .. lines, .. equations])
        {
            Y = setup.IsCount(columns[drawn[0]]) ? result.CountAxis(null) : new Axis("Value"),
        };
    }

    /// <summary>One column on its own scale, in full detail.</summary>
    private Panel Alone(int column, FigureStyle ink)
    {
        Trace trace = TraceOf(curves.Course, column);
        Mark[] marks = IsEnsemble
            ? Ensemble(trace, curves.Equations is { } solved ? TraceOf(solved, column) : null, ink)
            : [trace.Middle with { Ink = ink }, .. Peak(column, ink, named: false)];
        return new Panel(marks) { Y = result.AxisOf(columns[column]) };
    }

    private Panel NewCasesPanel(NewCases cases)
    {
        Range rows = result.WholeIntervals(cases.Course);
        if (!rows.End.Equals(^0))
            notes.Add("New cases leave out the last interval, which is shorter than the others.");
        var trace = new Trace(cases.Course, cases.Column, result.CountDivisor, rows);
        Mark[] marks = IsEnsemble
            ? Ensemble(trace, cases.Equations is null ? null : new Trace(cases.Equations, 0, result.CountDivisor, rows), FigureStyle.Purple)
            : [new Bars([0, .. trace.Times], trace.Middle.Y) { Ink = FigureStyle.Purple }];
        return new Panel(marks) { Y = result.NewCasesAxis };
    }

    private Mark[] Ensemble(Trace trace, Trace? equations, FigureStyle ink) =>
        [
            .. ((Band[])[trace.Most with { Label = "95% of runs", Ink = ink }, trace.Half with { Label = "50%", Ink = ink }]).Where(band =>
                band.High.Skip(1).Any(double.IsFinite)
            ),
            .. trace.Samples.Select(sample => sample with { Label = "Runs", Ink = FigureStyle.Grey, Weight = 0.35, Opacity = 0.6 }),
            result.CentreOf(trace) with
            {
                Label = DrawsMeans ? "Mean" : "Median",
                Ink = ink,
            },
            .. equations is null ? (Mark[])[] : [AsEquations(equations)],
        ];

    private static Line AsEquations(Trace trace) => trace.Middle with { Label = "Equations", Ink = FigureStyle.Black.Dashed, Weight = 0.7 };

    /// <summary>The path's own peak, unless that is only where it starts or where it settles.</summary>
    private IEnumerable<Mark> Peak(int column, FigureStyle ink, bool named)
    {
        string name = columns[column].Name;
        if (IsEnsemble || !result.Peak.TryGetValue(name, out double peak))
            yield break;
        double time = result.PeakTime[name],
            height = peak / Divisor(column);
        if (!(time > 0 && peak - result.Final[name] > 1e-4 * Math.Abs(peak)))
            yield break;

        string size = setup.Options.Fractions && setup.IsCount(columns[column]) ? Label.Percent(height) : Label.Number(height);
        TimeUnit unit = model.Clock.Unit;
        string when = model.Clock.DateOf(time) is { } date
            ? $"on {date.ToString("d MMM yyyy", CultureInfo.InvariantCulture)}"
            : $"{(unit.Days == 1 ? "on" : "at")} {unit.Singular} {Label.Number(time)}";
        yield return new Callout(time, height, $"{(named ? $"{name} peaks at" : "Peak of")} {size} {when}") { Ink = ink };
    }

    private IEnumerable<Mark> TimelineMarks()
    {
        // An ensemble shows when the equations meet a condition.
        IEnumerable<Mark> marks = InterventionPeriod.Marks(curves.Course, result);
        return curves.Equations is null
            ? marks
            : marks.Concat(
                InterventionPeriod
                    .In(curves.Equations, model)
                    .Where(spell => spell.Line.Timing is Triggered)
                    .Select(spell => spell.Mark($"{spell.Line.Label} (in the equations)"))
            );
    }

    private Trace TraceOf(RunCourse course, int column) => new(course, column, Divisor(column), ..);

    private double Divisor(int column) => result.DivisorOf(columns[column]);
}
