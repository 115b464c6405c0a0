using Kermack.Models;
using Kermack.Plots.Drawing;

namespace Kermack.Plots.Runs;

/// <summary>A family of curves: a panel for each column, or the phase plane, with a colour for each value of what is varied.</summary>
internal sealed class FamilyFigure(IReadOnlyList<FamilyMember> members)
{
    private const int MostColours = 7,
        MostWithBands = 4,
        MostStacked = 3,
        MostSmall = 12,
        Arrows = 5;

    private RunResult First => members[0].Result;

    private bool HasBands => members.Count <= MostWithBands && members[0].Curves.Any(curve => curve.Half is not null);

    /// <param name="columns">The curves to draw, by number, the chief one first.</param>
    /// <param name="areChosen">Whether the user named them, which makes them equally important.</param>
    public Figure OverTime(IReadOnlyList<int> columns, bool areChosen)
    {
        int large = areChosen && columns.Count <= MostStacked ? columns.Count : 1,
            omitted = columns.Count - large - MostSmall;
        Mark[] timeline = [.. members[0].Timeline.Where(mark => members.All(member => member.Timeline.Contains(mark)))];
        bool timelinesDiffer = members.Any(member => member.Timeline.Except(timeline).Any());
        Axis time = members.MaxBy(member => member.Result.Until)!.Result.TimeAxis;
        List<Panel> wide = [.. columns.Take(large).Select(column => PanelOf(column, isNamed: column == columns[0]))];
        if (members[0].NewCases is not null)
            wide.Add(new Panel([.. members.Select((member, i) => member.NewCases! with { Ink = InkOf(i) })]) { Y = First.NewCasesAxis });
        Panel[] small =
        [
            .. columns
                .Skip(large)
                .Take(MostSmall)
                .Select(column => PanelOf(column, isNamed: false))
                .Select(panel => panel with { Title = panel.Y.Label, Y = panel.Y with { Label = null }, Height = 0.65 }),
        ];
        string[] notes =
        [
            First.Engine == Engine.Master ? "Each curve is a mean." : First.HasSpread ? "Each curve is a median." : "",
            HasBands ? "Bands hold the middle 50% of runs." : "",
            ColourNote(),
            timelinesDiffer ? "The timeline is marked only where it is the same for all." : "",
            omitted > 0 ? $"{Label.Number(omitted)} more are not drawn; --columns chooses which are." : "",
        ];
        return new Figure([
            .. wide.Select(panel => panel with { Marks = [.. panel.Marks, .. timeline], X = time, Height = small.Length > 1 ? 1.25 : 1 }),
            .. small.Select(panel => panel with { Marks = [.. panel.Marks, .. timeline.Select(InterventionPeriod.Unlabelled)], X = time }),
        ])
        {
            Wide = wide.Count,
            Columns = small.Length is 2 or 4 ? 2 : 3,
            ShareX = true,
            Caption = Sentences(notes),
        };
    }

    public Figure PhasePlane()
    {
        (_, Quantity across, Quantity up) = members[0].Orbit!;
        Line[] orbits =
        [
            .. members.Select(
                (member, i) =>
                    member.Orbit!.Path with
                    {
                        Label = LabelOf(i),
                        Ink = InkOf(i),
                        Weight = First.Engine.IsStochastic || members.Count > MostColours ? 0.6 : 0.9,
                        Arrows = First.Engine.IsStochastic || LabelOf(i) is null ? 0 : Arrows,
                    }
            ),
        ];
        var panel = new Panel([.. orbits, .. orbits.Select(orbit => new Points([orbit.X[0]], [orbit.Y[0]]) { Ink = orbit.Ink })])
        {
            X = First.AxisOf(across) with { Roomy = true },
            Y = First.AxisOf(up),
            Height = 1.2,
        };
        string kind =
            First.Engine.IsStochastic ? "Each orbit is the first run at its value."
            : First.Engine == Engine.Master ? "Each orbit is a mean. Arrows point forwards in time."
            : "Arrows point forwards in time.";
        return new Figure(panel) { Caption = Sentences([kind, "Dots mark the starts.", ColourNote()]) };
    }

    private static string Sentences(string[] notes) => string.Join(' ', notes.Where(note => note.Length > 0));

    private Panel PanelOf(int column, bool isNamed)
    {
        List<Mark> bands = [],
            lines = [];
        foreach ((int i, FamilyMember member) in members.Index())
        {
            (FamilyCurve curve, string? label) = (member.Curves[column], isNamed ? LabelOf(i) : null);
            if (HasBands && curve.Half is { } half)
                bands.Add(half with { Label = label, Ink = InkOf(i) });
            lines.Add(curve.Centre with { Label = label, Ink = InkOf(i), Weight = members.Count > 2 * MostColours ? 0.6 : 1 });
        }
        return new Panel([.. bands, .. lines]) { Y = First.AxisOf(members[0].Curves[column].Column) };
    }

    // Beyond a few curves, colours cannot be told apart, but their order along viridis can be. Its pale end is left out.
    private FigureStyle InkOf(int member)
    {
        if (members.Count <= MostColours)
            return FigureStyle.Series(member);
        ScottPlot.Color colour = new ScottPlot.Colormaps.Viridis().GetColor(0.88 * member / (members.Count - 1));
        return new FigureStyle((uint)(colour.R << 16 | colour.G << 8 | colour.B));
    }

    private string? LabelOf(int member) =>
        members.Count <= 2 * MostColours
        || Enumerable.Range(0, MostColours).Any(step => (int)Math.Round(step * (members.Count - 1.0) / (MostColours - 1)) == member)
            ? members[member].Label
            : null;

    private string ColourNote() =>
        members.Count > 2 * MostColours
            ? $"The legend names {MostColours} of {Label.Number(members.Count)} curves, whose colours run in order."
            : "";
}
