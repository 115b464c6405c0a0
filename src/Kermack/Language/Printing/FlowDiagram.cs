using System.Globalization;
using Kermack.Models;

namespace Kermack.Language.Printing;

/// <summary>Draws a model as boxes and arrows. Nodes are numbered and the user's words only ever appear in quoted labels, so no name can be taken for a keyword.</summary>
internal sealed class FlowDiagram
{
    private readonly List<string> lines = ["flowchart LR"];
    private readonly Dictionary<string, string> boxes = [];
    private int nodes;

    /// <summary>The diagram in Mermaid, with no final line break. The timeline's moves are dotted arrows, and compartments outside N are dashed.</summary>
    public static string Mermaid(Model model)
    {
        var diagram = new FlowDiagram();
        foreach (StratifiedCompartment family in model.Checked.Families)
            diagram.Add(family.Members[0], family.Whole);
        foreach (Variable variable in model.Checked.Variables.DistinctBy(variable => variable.Cell.Family))
            diagram.Node($"([{Label(Title(variable.Cell))}])");
        foreach (FlowStatement flow in model.Variant.Statements.OfType<FlowStatement>())
            diagram.Add(flow);
        foreach (MoveStatement move in model.Variant.Statements.OfType<MoveStatement>())
            diagram.Add(move);
        return string.Join("\n  ", diagram.lines);
    }

    private static string Title(Stratum cell) =>
        cell.Axes.Length == 0 ? cell.Family : $"{cell.Family}[{string.Join(", ", cell.Axes.Select(group => group.Name))}]";

    private static string Text(Syntax syntax) => Notation.Plain.Print(syntax).Text;

    private static string Label(params string[] rows) =>
        $"\"{string.Join("<br>", rows.Select(row => string.Concat(row.Select((_, at) => Escaped(row, at)))))}\"";

    // Labels are read as HTML and as Markdown, where an underscore is harmless only inside a word.
    private static string Escaped(string row, int at)
    {
        bool inWord = at > 0 && at + 1 < row.Length && char.IsLetterOrDigit(row[at - 1]) && char.IsLetterOrDigit(row[at + 1]);
        return row[at] is '<' or '>' or '[' or ']' || (row[at] == '_' && !inWord)
            ? string.Create(CultureInfo.InvariantCulture, $"#{(int)row[at]};")
            : row[at].ToString();
    }

    private string Node(string shape)
    {
        string id = string.Create(CultureInfo.InvariantCulture, $"n{++nodes}");
        lines.Add(id + shape);
        return id;
    }

    // Each arrow to or from the outside world has an end of its own, or all of them would meet.
    private string End(string name) => boxes.GetValueOrDefault(name) ?? Node("((\" \"))");

    private void Add(Compartment compartment, Stratum whole)
    {
        string id = boxes[whole.Family] = Node(
            $"[{(compartment.Stages == 1 ? Label(Title(whole)) : Label(Title(whole), FormattableString.Invariant($"{compartment.Stages} stages")))}]"
        );
        if (!compartment.InPopulation)
            lines.Add($"style {id} stroke-dasharray: 4 4");
    }

    private void Add(FlowStatement flow)
    {
        static string Side(IReadOnlyList<PartySyntax> side) =>
            side.Count == 0 ? "none" : string.Join(" + ", side.Select(party => Text(party.Name)));
        bool isPlain =
            flow.Parties.Select(party => string.Join(',', party.Subscripts.Select(Text))).Distinct().Count() < 2
            && flow.Parties.All(party => party.Subscripts.Count == flow.Indices.Count);
        string label = Label(
            isPlain ? flow.Name : $"{flow.Name}: {Side(flow.Sources)} to {Side(flow.Targets)}",
            $"{flow.Kind.ToString().ToLowerInvariant()} {Text(flow.Amount)}{(flow.Share is null ? "" : $" share {Text(flow.Share)}")}"
        );
        (string Node, int Count)[] sources = Ends(flow.Sources),
            targets = Ends(flow.Targets);
        if (sources is [(var from, 1)] && targets is [(var to, 1)])
        {
            lines.Add($"{from} -->|{label}| {to}");
            return;
        }
        static string Times(int count) => count == 1 ? "" : FormattableString.Invariant($"|\"{count}\"|");
        string junction = Node($"{{{{{label}}}}}");
        lines.AddRange(sources.Select(source => $"{source.Node} ---{Times(source.Count)} {junction}"));
        lines.AddRange(targets.Select(target => $"{junction} -->{Times(target.Count)} {target.Node}"));
    }

    private (string Node, int Count)[] Ends(IReadOnlyList<PartySyntax> side) =>
        side.Count == 0 ? [(End("none"), 1)] : [.. side.Select(party => (End(party.Name.Name), party.Count))];

    private void Add(MoveStatement move)
    {
        string from = End(move.Source.Name),
            to = End(move.Target.Name);
        lines.Add(
            $"{from} -.->|{Label(TimelineText.Timing(move.Timing, Notation.Plain, Text), $"move {Text(move.Amount)}{(move.IsShare ? $" of {move.Source.Name}" : "")}")}| {to}"
        );
    }
}
