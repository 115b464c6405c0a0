using Kermack.Cli.Text;
using Kermack.Models;

namespace Kermack.Cli.Running;

/// <summary>The part of a run's report that goes by group: the chief infected compartment's peak, and the infections in all.</summary>
internal sealed class GroupTable(RunResult result, Infection infection, Func<double, string> count)
{
    private const int MostRows = 20;
    private readonly CheckedModel model = result.Setup.Job.Model;

    public string Write()
    {
        StratifiedCompartment? chief = (infection.Families.Count > 0 ? infection.Families : model.Families)
            .Where(family => family.Whole.Axes.Length > 0)
            .MaxBy(family => result.Peak[family.Name]);
        if (chief is null)
            return "";
        Stratum[][] sections = chief.Whole.Margins().Any()
            ?
            [
                .. chief
                    .Whole.Margins()
                    .GroupBy(cell => Array.FindIndex(cell.Positions, position => position != Stratum.All))
                    .Select(cells => cells.ToArray()),
            ]
            :
            [
                [.. chief.Whole.Singles()],
            ];
        return Prose.Paragraphs(sections.Select(Section));
    }

    private string Section(Stratum[] cells)
    {
        string[] flows = [.. infection.FlowNames.Where(flow => result.Cumulative.ContainsKey($"{flow}[{cells[0].Labels}]"))];
        bool hasPeaks = result.Engine != Engine.Master;
        HashSet<Stratum> shown = [.. cells.OrderByDescending(cell => result.Peak[cell.Name]).Take(MostRows)];
        var table = new TextTable();
        table.Add([
            $"By {string.Join(", ", cells[0].Axes.Where((_, axis) => cells[0].Positions[axis] != Stratum.All).Select(group => group.Name))}{(result.Runs > 1 || !hasPeaks ? " (means)" : "")}",
            hasPeaks ? $"Peak of {cells[0].Family}" : "",
            hasPeaks ? Heading.When(model.Clock) : "",
            $"{cells[0].Family} at the end",
            .. flows,
        ]);
        foreach (Stratum cell in cells.Where(shown.Contains))
            table.Add([
                "  " + Prose.Printable(cell.Labels),
                hasPeaks ? count(result.Peak[cell.Name]) : "",
                hasPeaks ? Readable.Number(result.PeakTime[cell.Name]) : "",
                count(result.Final[cell.Name]),
                .. flows.Select(flow => count(result.Cumulative.GetValueOrDefault($"{flow}[{cell.Labels}]"))),
            ]);
        return cells.Length <= MostRows
            ? table.ToString()
            : $"{table}\n  These have the highest peaks of {Readable.Number(cells.Length)}. --json has them all.";
    }
}
