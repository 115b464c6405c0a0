using System.Globalization;
using Kermack.Cli.Frame;
using Kermack.Cli.Studies;
using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Dynamics.Bifurcations;
using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Plots.Studies;

namespace Kermack.Cli.Bifurcations;

/// <summary>What <c>bifurcation</c> delivers when it follows equilibria. The keys are a contract with scripts.</summary>
internal sealed class DiagramAnswer(
    Model model,
    Varied varied,
    FreeParameter parameter,
    DiagramColumns columns,
    BifurcationDiagram diagram,
    double? frozenAt
) : IAnswer
{
    private const int MostNamed = 8;

    private readonly CheckedModel free = parameter.Model.Checked;

    public Table Table
    {
        get
        {
            (int Branch, BranchPoint Point, double[] Values)[] rows =
            [
                .. diagram.Branches.SelectMany(
                    (branch, i) => branch.Points.Select(point => (i + 1, point, ValuesOf(columns.All, point.Point)))
                ),
            ];
            return new(
                rows.Length,
                [
                    TableColumn.Number(columns.Unique(varied.Name), row => rows[row].Point.Value),
                    TableColumn.Whole(columns.Unique("branch"), row => rows[row].Branch),
                    TableColumn.Text(columns.Unique("stability"), row => Stability(rows[row].Point.IsStable)),
                    TableColumn.Text(columns.Unique("bifurcation"), row => rows[row].Point.Bifurcation is { } point ? Key(point) : ""),
                    .. columns.InTable((row, column) => rows[row].Values[column]),
                ]
            );
        }
    }

    private string Method =>
        "Equilibria followed by pseudo-arclength continuation."
        + (
            frozenAt is { } time
                ? $" The rates vary in time and were frozen at {free.Clock.Describe(time)}, so this is not the model's long run."
                : ""
        )
        + (free.Timeline.Count > 0 ? " The timeline is left out." : "");

    private Quantity[] States =>
        [
            .. free.Families.Select(family => new Quantity(family.Name, family.Count)),
            .. free.GroupCounts,
            .. free.Variables.Select(variable => new Quantity(variable.Name, Expr.State(variable.State))),
        ];

    public string Report()
    {
        var points = new ExplainedValues();
        foreach (Bifurcation point in diagram.Points)
            points.Add(
                point.Kind == BifurcationKind.Hopf ? "Hopf" : point.Kind.ToString(),
                $"{varied.Name} = {varied.Amount(Rounded(point.Value))}",
                $"{Meaning(point)} There {Describe(point.Point)}."
            );
        return Prose.Paragraphs(
            Heading.Of(model, $"equilibria for {varied.Name} from {varied.Range(parameter.Low, parameter.High)}", Method),
            diagram.Points.Count > 0 ? points.ToString() : "No bifurcation was found in this range.",
            BranchTable()
        );
    }

    public Json Json() =>
        Heading
            .Json(model)
            .Then(
                new Json
                {
                    ["parameter"] = varied.Name,
                    ["low"] = parameter.Low,
                    ["high"] = parameter.High,
                    ["frozen_at"] = frozenAt,
                    ["points"] = diagram.Points.Select(point => new Json
                    {
                        ["kind"] = Key(point),
                        ["value"] = point.Value,
                        ["state"] = StateJson(point.Point),
                        ["period"] = point.Period,
                        ["direction"] = Direction(point),
                    }),
                    ["branches"] = diagram.Branches.Select(branch => new Json
                    {
                        ["absent"] = Absent(branch),
                        ["pieces"] = branch
                            .Pieces()
                            .Select(piece => new Json
                            {
                                ["from"] = piece.Points[0].Value,
                                ["to"] = piece.Points[^1].Value,
                                ["stable"] = piece.IsStable,
                                ["from_state"] = StateJson(piece.Points[0].Point),
                                ["to_state"] = StateJson(piece.Points[^1].Point),
                            }),
                    }),
                }
            );

    public Figure Figure() =>
        Heading.Titled(
            BifurcationFigure.Of(
                diagram,
                varied.Axis(across: true) with
                {
                    Min = parameter.Low,
                    Max = parameter.High,
                },
                columns.Drawn.Select(quantity => (quantity.Name, (Func<double[], double>)(point => ValuesOf([quantity], point)[0])))
            ),
            model,
            Method
        );

    // The last digits of a located point are noise. Without them, a threshold of exactly 1 reads as 1 and not as 1.00000.
    private static double Rounded(double value) =>
        Math.Abs(value) >= 1e6 ? value : double.Parse(value.ToString("g7", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static string Key(Bifurcation point) => point.Kind.ToString().ToLowerInvariant();

    private static string? Direction(Bifurcation point) =>
        point.IsBackward is { } isBackward ? (isBackward ? "backward" : "forward") : null;

    private static string Stability(bool? isStable) => isStable is { } known ? (known ? "stable" : "unstable") : "marginal";

    private double[] ValuesOf(IEnumerable<Quantity> quantities, double[] point)
    {
        MemoizedVisitor<double> value = columns.At(point, frozenAt ?? 0);
        return [.. quantities.Select(quantity => value[quantity.Value])];
    }

    private Json StateJson(double[] point) =>
        Text.Json.Keyed(States.Zip(ValuesOf(States, point), (state, value) => (state.Name, (object?)value)));

    private string Describe(double[] point)
    {
        Quantity[] states = [.. States.Except(free.GroupCounts)];
        return Wording.List([
            .. states
                .Zip(ValuesOf(states, point))
                .Where(each => !double.IsNaN(each.Second))
                .Take(MostNamed)
                .Select(each => $"{each.First.Name} = {Readable.Precise(Rounded(each.Second))}"),
        ]);
    }

    // Whole compartments go by their own name, and others by their groups.
    private string[] NamesOf(IEnumerable<int> states)
    {
        HashSet<int> chosen = [.. states];
        bool IsChosen(Compartment compartment) => chosen.Contains(compartment.FirstState);
        return
        [
            .. free.Families.SelectMany(family =>
                family.Members.All(IsChosen) ? [family.Name] : family.Members.Where(IsChosen).Select(member => member.Name)
            ),
            .. free.Variables.Where(variable => chosen.Contains(variable.State)).Select(variable => variable.Name),
        ];
    }

    private string[] Absent(Branch branch) =>
        NamesOf(Enumerable.Range(0, free.StateCount).Where(state => branch.Points.TrueForAll(each => each.Point[state] == 0)));

    private string Meaning(Bifurcation point) =>
        point.Kind switch
        {
            BifurcationKind.Fold => "Two equilibria meet and vanish.",
            BifurcationKind.Hopf => "Oscillations about the equilibrium change between dying away and growing"
                + (point.Period is { } period ? $", with a period of {Readable.Precise(period)} {model.TimeUnit}." : "."),
            BifurcationKind.Pitchfork => "Two equilibria branch off a third.",
            _ when point.Invaders.Length == 0 => "Two branches meet.",
            _ => $"{Wording.List(NamesOf(point.Invaders))} can invade {(point.InvadesAbove ? "above" : "below")} this value."
                + (Direction(point) is { } direction ? $" The bifurcation is {direction}." : ""),
        };

    // A branch that is singular at zero stops just short of it.
    private string EndValue(BranchPoint end)
    {
        bool IsNearZero(double value) => Math.Abs(value) < 1e-8 * parameter.Span && parameter.Low <= 0;
        return Readable.Precise(IsNearZero(end.Value) && !diagram.Points.Exists(point => IsNearZero(point.Value)) ? 0 : Rounded(end.Value));
    }

    private string BranchTable()
    {
        Quantity first = columns.Drawn[0];
        var table = new TextTable(textColumns: 3);
        table.Add("Branch", "Empty", "Stability", $"From {varied.Name}", $"To {varied.Name}", $"From {first.Name}", $"To {first.Name}");
        foreach ((int index, Branch branch) in diagram.Branches.Index())
        {
            // A branch only nears zero or infinity, and its last computed value would suggest more than that.
            double[] heights = [.. branch.Points.Select(each => Math.Abs(ValuesOf([first], each.Point)[0])).Order()];
            string Height(BranchPoint end) =>
                ValuesOf([first], end.Point)[0] is var height && Math.Abs(height) < 1e-6 * heights[^1] && !branch.IsUnbounded ? "0"
                : branch.IsUnbounded && Math.Abs(height) == heights[^1] && heights[^1] > 1e3 * heights[0] ? "infinite"
                : Readable.Number(Rounded(height));
            string absent =
                Absent(branch) is var names && names.Length > 4 ? $"{string.Join(", ", names[..3])}, ..." : string.Join(", ", names);
            foreach ((int order, (bool? isStable, List<BranchPoint> points)) in branch.Pieces().Index())
                table.Add(
                    order == 0 ? $"{index + 1}" : "",
                    order == 0 ? absent : "",
                    Stability(isStable),
                    EndValue(points[0]),
                    EndValue(points[^1]),
                    Height(points[0]),
                    Height(points[^1])
                );
        }
        return table.ToString();
    }
}
