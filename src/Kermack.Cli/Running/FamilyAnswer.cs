using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Plots.Runs;

namespace Kermack.Cli.Running;

/// <summary>What <c>run --vary</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class FamilyAnswer(RunFamily family, FamilyMember[] members) : IAnswer
{
    private const int MostRows = 24,
        MostFinals = 5,
        MostFlows = 2;

    private readonly RunResult first = members[0].Result;

    public Table? Table => null;

    private CheckedModel Checked => first.Setup.Job.Model;

    private bool HasChosenColumns => first.Setup.Options.Columns is not null;

    public string Report()
    {
        int[] shown =
        [
            .. Enumerable
                .Range(0, Math.Min(members.Length, MostRows))
                .Select(i => members.Length <= MostRows ? i : (int)Math.Round((members.Length - 1.0) * i / (MostRows - 1))),
        ];
        string names = Wording.List(family.Varied.Select(each => each.Name)),
            count = Counted(members.Length, family.Varied.Length > 1 ? "combination" : "value"),
            span = members.All(member => member.Result.Until == first.Until) ? $"{RunHeading.Span(first)}, at " : "";
        return Prose.Paragraphs(
            Heading.Of(family.Model, $"{span}{count} of {names}", Method()),
            Chart(shown),
            Outcomes(shown),
            shown.Length < members.Length ? $"--json and --out have all {count}." : ""
        );
    }

    public Json Json() =>
        Heading
            .Json(family.Model)
            .Then(
                new Json
                {
                    ["engine"] = first.Engine.Name,
                    ["runs"] = first.Engine.IsStochastic ? first.Runs : null,
                    ["seed"] = first.Seed,
                    ["varied"] = family.Varied.Select(each => each.Name),
                    ["results"] = members.Zip(family.Points, (member, point) =>
                        new Json { ["values"] = ValuesOf(point) }.Then(RunJson.Of(member.Result))
                    ),
                }
            );

    public Figure Figure()
    {
        var figure = new FamilyFigure(members);
        return Heading.Titled(
            family.PhaseColumns is null ? figure.OverTime(ByImportance(), HasChosenColumns) : figure.PhasePlane(),
            family.Model,
            Method()
        );
    }

    private static string Counted(int count, string noun) => $"{Readable.Number(count)} {noun}{(count == 1 ? "" : "s")}";

    private Json ValuesOf(double[] point) => Text.Json.Keyed(family.Varied.Zip(point, (each, value) => (each.Name, (object?)value)));

    // The step, the network's size and the master equation's error bound may each depend on the value.
    private string Method()
    {
        if (members.Select(member => RunHeading.Method(member.Result)).Distinct().ToArray() is [var same])
            return same;
        if (first.Engine == Engine.Ode)
            return "Equations solved by the ode engine, which turned to its stiff method for some.";
        if (first.Engine == Engine.Master)
            return RunHeading.Method(members.MaxBy(member => member.Result.ErrorBound)!.Result) + " That is the most for any value.";
        string engine = Heading.Engine(first.Engine, null, Checked.Clock),
            how = first.Seed is { } seed
                ? FormattableString.Invariant($"{Counted(first.Runs, "run")} of {engine}, with seed {seed}")
                : $"Equations solved by {engine}";
        return $"{how}. Each value has its own {(first.Engine.IsStepwise ? "step" : "network")}, which --json gives.";
    }

    /// <summary>The curves in the order to draw them. The infected compartment that gets highest comes first.</summary>
    private int[] ByImportance()
    {
        int[] all = [.. Enumerable.Range(0, members[0].Curves.Count)];
        if (HasChosenColumns || Checked.Families.Count == 0)
            return all;
        IReadOnlyList<StratifiedCompartment> infected = Infection.Of(Checked).Families;
        double Rise(int column) => members.Max(member => member.Curves[column].Centre.Y.Max() - member.Curves[column].Centre.Y[0]);
        int chief = all.MaxBy(column => (infected.Contains(Checked.Families[column]), Rise(column)));
        return [chief, .. all.Except([chief])];
    }

    private string Chart(int[] shown)
    {
        int column = ByImportance()[0];
        Line[] curves = [.. shown.Select(member => members[member].Curves[column].Centre)];
        (string[] strips, double bottom, double top) = TextChart.Strips([.. curves.Select(curve => (curve.X, curve.Y))]);
        var table = new TextTable(textColumns: 2);
        foreach ((int member, string strip) in shown.Zip(strips))
            table.Add(members[member].Label, $"│{strip}│");
        Quantity charted = members[0].Curves[column].Column;
        Func<double, string> format = first.Setup.Options.Fractions && first.Setup.IsCount(charted) ? Readable.Percent : Readable.Number;
        string centre = first.Engine == Engine.Master ? "The mean of " : first.HasSpread ? "The median of " : "",
            span = Heading.Duration(Checked.Clock, curves.Max(curve => curve.X[^1]));
        return $"{Prose.Wrap($"{centre}{charted.Name} over {span}, from {format(bottom)} to {format(top)} (█)")}\n{table}";
    }

    private string Outcomes(int[] shown)
    {
        Quantity[] totals = [.. Checked.Reported.Except(Checked.GroupCounts)],
            finals = [.. totals.Take(MostFinals)];
        Infection infection = Infection.Of(Checked);
        Quantity charted = members[0].Curves[ByImportance()[0]].Column;
        string? peaked =
            first.Engine == Engine.Master ? null
            : first.Peak.ContainsKey(charted.Name) ? charted.Name
            : infection.Families.MaxBy(each => first.Peak[each.Name])?.Name;
        string[] flows = [.. infection.FlowNames.Take(finals.Length < MostFinals ? MostFlows : 0)];
        bool IsCount(string name) =>
            Checked.Reported.FirstOrDefault(each => each.Name == name) is not { } known || first.Setup.IsCount(known);

        var table = new TextTable(textColumns: 0);
        string[] blanks = [.. family.Varied.Select(_ => "")];
        table.Add([.. blanks, peaked is null ? "" : "Peak", "", .. finals.Select(_ => "Final"), .. flows.Select(_ => "Total")]);
        table.Add([
            .. family.Varied.Select(each => each.Label),
            peaked ?? "",
            peaked is null ? "" : Heading.When(Checked.Clock),
            .. finals.Select(each => each.Name),
            .. flows,
        ]);
        foreach (int member in shown)
        {
            RunResult result = members[member].Result;
            string Amount(string name, double value) =>
                result.Setup.Options.Fractions && IsCount(name)
                    ? Readable.Percent(value / result.Setup.Population)
                    : Readable.Number(value);
            table.Add([
                .. family.Varied.Zip(family.Points[member], (each, value) => each.Number(value)),
                peaked is null ? "" : Amount(peaked, result.Peak[peaked]),
                peaked is null ? "" : Readable.Number(result.PeakTime[peaked]),
                .. finals.Select(each => Amount(each.Name, result.Final[each.Name])),
                .. flows.Select(flow => Amount(flow, result.Cumulative[flow])),
            ]);
        }
        string notes =
            (first.HasSpread ? "These are means. " : "")
            + (totals.Length > finals.Length ? "--json has every compartment, output and flow." : "");
        return Prose.Paragraphs(table.ToString(), Prose.Wrap(notes));
    }
}
