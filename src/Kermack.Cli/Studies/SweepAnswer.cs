using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Plots.Drawing;
using Kermack.Plots.Studies;
using Kermack.Studies;

namespace Kermack.Cli.Studies;

/// <summary>What <c>sweep</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class SweepAnswer(Model model, Varied[] varied, SweepResult sweep, bool overlay) : IAnswer
{
    private const int MostRows = 24,
        SampleRows = 11,
        GridColumns = 6;

    public Table Table => sweep.Table;

    private int Points => sweep.Table.RowCount;

    public string Report()
    {
        string ranges = string.Join(
            "; ",
            varied.Select(
                (each, i) =>
                    sweep.Axes[i] is [double only]
                        ? $"{each.Name} at {each.Amount(only)}"
                        : $"{Readable.Number(sweep.Axes[i].Length)} values of {each.Name}, from {each.Range(sweep.Axes[i].Min(), sweep.Axes[i].Max())}"
            )
        );
        string[] values =
            Points <= MostRows ? [Rows(Evenly(Points, Points))]
            : varied.Length == 1 ? [Rows(Evenly(Points, SampleRows))]
            : varied.Length == 2 ? [.. Enumerable.Range(0, sweep.Measures.Count).Select(Grid)]
            : [];
        bool showsAll = Points <= MostRows || (sweep.Axes is [{ Length: <= SampleRows }, { Length: <= GridColumns }]);
        return Prose.Paragraphs([
            Heading.Of(model, ranges, StudyHeading.Method(model, sweep)),
            .. values,
            Extremes(),
            showsAll ? "" : $"--out writes all {Readable.Number(Points)} points.",
        ]);
    }

    public Json Json()
    {
        Json? Where(int? point) =>
            point is null ? null : Text.Json.Keyed(varied.Select((each, i) => (each.Name, (object?)Coordinate(point.Value, i))));
        Json Of(MeasureSummary summary) =>
            new()
            {
                ["min"] = summary.Min,
                ["mean"] = summary.Mean,
                ["max"] = summary.Max,
                ["min_at"] = Where(summary.MinAt),
                ["max_at"] = Where(summary.MaxAt),
                ["undefined"] = summary.Undefined,
            };
        return StudyHeading
            .Json(model, sweep)
            .Then(
                new Json
                {
                    ["points"] = Points,
                    ["parameters"] = Text.Json.Keyed(varied.Zip(sweep.Axes, (each, axis) => (
                                each.Name,
                                (object?)
                                    new Json
                                    {
                                        ["low"] = axis.Min(),
                                        ["high"] = axis.Max(),
                                        ["count"] = axis.Length,
                                    }
                            ))),
                    ["measures"] = Text.Json.Keyed(
                        sweep.Measures.Select((name, measure) => (name, (object?)Of(MeasureSummary.Of(sweep, measure))))
                    ),
                }
            );
    }

    public Figure Figure() =>
        Heading.Titled(
            new SweepFigure(sweep, (parameter, across) => varied[parameter].Axis(across)).Build(overlay),
            model,
            StudyHeading.Method(model, sweep)
        );

    private static int[] Evenly(int count, int most) =>
        [.. Enumerable.Range(0, Math.Min(count, most)).Select(i => count <= most ? i : (int)Math.Round((count - 1.0) * i / (most - 1)))];

    private double Coordinate(int point, int parameter) => sweep.Table.Numbers(sweep.Parameters[parameter])[point];

    private Estimate At(int point, int measure) => sweep.Estimates[point * sweep.Measures.Count + measure];

    private string Rows(int[] points)
    {
        bool hasErrors = sweep.Runs > 1;
        var table = new TextTable(textColumns: 0);
        table.Add([
            .. varied.Select(each => each.Label),
            .. sweep.Measures.SelectMany(name => (string[])[name, hasErrors ? "std. error" : ""]),
        ]);
        foreach (int point in points)
        {
            table.Add([
                .. varied.Select((each, i) => each.Number(Coordinate(point, i))),
                .. sweep
                    .Measures.Select((_, measure) => At(point, measure))
                    .SelectMany(each => (string[])[Readable.Precise(each.Value), hasErrors ? Readable.Number(each.Error) : ""]),
            ]);
        }
        return table.ToString();
    }

    private string Grid(int measure)
    {
        (double[] down, double[] across) = (sweep.Axes[0], sweep.Axes[1]);
        int[] columns = Evenly(across.Length, GridColumns);
        var table = new TextTable(textColumns: 0);
        table.Add(["", .. columns.Select(column => Readable.Precise(across[column]))]);
        foreach (int row in Evenly(down.Length, SampleRows))
            table.Add([
                varied[0].Number(down[row]),
                .. columns.Select(column => Readable.Number(At(row * across.Length + column, measure).Value)),
            ]);
        return $"{Prose.Wrap($"{sweep.Measures[measure]}, with {varied[0].Label} down and {varied[1].Label} across:")}\n{table}";
    }

    private string Extremes()
    {
        string Where(int? point) =>
            point is null
                ? ""
                : "at " + string.Join(", ", varied.Select((each, i) => $"{each.Name} = {each.Number(Coordinate(point.Value, i))}"));
        return string.Join(
            '\n',
            sweep.Measures.Select(
                (name, measure) =>
                {
                    var summary = MeasureSummary.Of(sweep, measure);
                    var table = new TextTable(textColumns: 3);
                    if (summary.Undefined < Points)
                    {
                        table.Add("  least", Readable.Precise(summary.Min), Where(summary.MinAt));
                        table.Add("  mean", Readable.Precise(summary.Mean));
                        table.Add("  greatest", Readable.Precise(summary.Max), Where(summary.MaxAt));
                    }
                    if (summary.Undefined > 0)
                        table.Add(
                            "  undefined",
                            Readable.Number(summary.Undefined),
                            $"of {Readable.Number(Points)} points, which are left out"
                        );
                    return $"{Prose.Printable(name)}\n{table}";
                }
            )
        );
    }
}
