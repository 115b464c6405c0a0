using Kermack.Cli.Frame;
using Kermack.Cli.Studies;
using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Dynamics.Bifurcations;
using Kermack.Plots.Drawing;
using Kermack.Plots.Studies;

namespace Kermack.Cli.Bifurcations;

/// <summary>What <c>bifurcation --strobe</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class StrobeAnswer(Model model, Varied varied, DiagramColumns columns, StroboscopicMap map) : IAnswer
{
    public Table Table
    {
        get
        {
            (Attractor Attractor, int Sample)[] rows = [.. map.Attractors.SelectMany(each => each.Columns[0].Select((_, i) => (each, i)))];
            return new(
                rows.Length,
                [
                    TableColumn.Number(columns.Unique(varied.Name), row => rows[row].Attractor.Value),
                    TableColumn.Number(columns.Unique("period"), row => rows[row].Attractor.Period ?? double.NaN),
                    .. columns.InTable((row, column) => rows[row].Attractor.Columns[column][rows[row].Sample]),
                ]
            );
        }
    }

    private string Method =>
        $"Sampled every {Heading.Duration(model.Checked.Clock, map.Interval)}, "
            + $"after {Readable.Number(Math.Round(map.Transient / map.Interval))} "
        + "such periods from the model's start. Other starts may lead to other cycles.";

    public string Report()
    {
        var table = new TextTable(textColumns: 1);
        table.Add("Repeats after", $"From {varied.Name}", "to");
        for (int first = 0, last; first < map.Attractors.Count; first = last + 1)
        {
            int? period = map.Attractors[first].Period;
            for (last = first; last + 1 < map.Attractors.Count && map.Attractors[last + 1].Period == period;)
                last++;
            table.Add(
                period is null ? "not found" : $"{period} period{(period == 1 ? "" : "s")}",
                Readable.Precise(map.Attractors[first].Value),
                Readable.Precise(map.Attractors[last].Value)
            );
        }
        return Prose.Paragraphs(
            Heading.Of(
                model,
                $"long-run states for {varied.Name} from {varied.Range(map.Attractors[0].Value, map.Attractors[^1].Value)}",
                Method
            ),
            table.ToString(),
            map.Attractors.Exists(each => each.Period is null)
                ? Prose.Wrap(
                    $"Where no period was found, the run is chaotic, has a cycle of over {StroboscopicMap.Samples / 2} "
                        + "periods, or has not yet "
                        + "settled. A longer --transient tells the last apart."
                )
                : ""
        );
    }

    public Json Json() =>
        Heading
            .Json(model)
            .Then(
                new Json
                {
                    ["parameter"] = varied.Name,
                    ["low"] = map.Attractors[0].Value,
                    ["high"] = map.Attractors[^1].Value,
                    ["strobe"] = map.Interval,
                    ["transient"] = map.Transient,
                    ["values"] = map.Attractors.Select(each => new Json
                    {
                        ["value"] = each.Value,
                        ["period"] = each.Period,
                        ["samples"] = Text.Json.Keyed(
                            columns.Drawn.Select(drawn => (drawn.Name, (object?)each.Columns[IndexOf(drawn.Name)]))
                        ),
                    }),
                }
            );

    public Figure Figure() =>
        Heading.Titled(
            BifurcationFigure.Of(map, varied.Axis(across: true), columns.Drawn.Select(drawn => (drawn.Name, IndexOf(drawn.Name)))),
            model,
            Method
        );

    private int IndexOf(string name) => columns.All.FindIndex(quantity => quantity.Name == name);
}
