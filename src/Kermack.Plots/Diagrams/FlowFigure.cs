using System.Text.RegularExpressions;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Language.Printing;
using Kermack.Models;
using Kermack.Plots.Drawing;

namespace Kermack.Plots.Diagrams;

/// <summary>A model's flow diagram: a box for each compartment or variable as it is written, and an arrow for each flow or move.</summary>
internal sealed partial class FlowFigure
{
    private const int MostNodes = 100,
        MostArrows = 300,
        MostFormulas = 6;
    private const string GreekLetters = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ";

    private static readonly string[] GreekNames = (
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega "
        + "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
    ).Split(' ');

    private readonly List<FlowNode> nodes = [];
    private readonly List<FlowArrow> arrows = [];
    private readonly Dictionary<string, int> numbers = [];
    private readonly Dictionary<string, LetStatement> formulas;
    private readonly List<Syntax> shown = [];
    private readonly Model model;

    private FlowFigure(Model model) =>
        (this.model, formulas) = (model, model.Variant.Statements.OfType<LetStatement>().ToDictionary(formula => formula.Name));

    public static Figure Of(Model model) => new FlowFigure(model).Build();

    /// <summary>The refusal of a diagram that no page could show.</summary>
    public static InputException TooLarge(string size) =>
        new(
            ErrorCode.TooLarge,
            null,
            $"The flow diagram is too large to draw: it would have {size}.",
            "Write compartments that are alike as one with a group, or print the diagram in Mermaid with --diagram alone."
        );

    private static string GroupsOf(Stratum whole) => string.Join(" × ", whole.Axes.Select(group => group.Name));

    private string Side(IReadOnlyList<PartySyntax> side) =>
        side.Count == 0
            ? "none"
            : string.Join(" + ", side.Select(party => (party.Count == 1 ? "" : $"{Wording.Number(party.Count)} ") + Text(party.Name)));

    /// <summary>A formula as a slide would have it, with Greek letters for their names and dots for products.</summary>
    private string Text(Syntax syntax) => Typeset(Notation.Plain.Print(syntax).Text);

    private string Typeset(string plain) =>
        Stem()
            .Replace(plain, word => Greek(word.Value))
            .Replace(" * ", " · ", StringComparison.Ordinal)
            .Replace(" - ", " − ", StringComparison.Ordinal);

    // A model that uses the letter itself may mean something else by it.
    private string Greek(string word) =>
        Array.IndexOf(GreekNames, word) is >= 0 and int at && !model.Text.Contains(GreekLetters[at]) ? $"{GreekLetters[at]}" : word;

    // The letters that a name starts with, if only digits or a subscript follow them.
    [GeneratedRegex(@"\b[A-Za-z]+(?=\b|[0-9_])")]
    private static partial Regex Stem();

    private Figure Build()
    {
        IReadOnlyList<StratifiedCompartment> infected = Infection.Of(model.Checked).Families;
        foreach (StratifiedCompartment family in model.Checked.Families)
        {
            Compartment first = family.Members[0];
            (int least, int most) = (family.Members.Min(member => member.Stages), family.Members.Max(member => member.Stages));
            string stages = most == 1 ? "" : $"{(least == most ? "" : $"{Wording.Number(least)} to ")}{Wording.Number(most)} stages";
            NodeKind kind = infected.Contains(family) ? NodeKind.Infected : NodeKind.Compartment;
            AddNode(kind, family.Whole, stages, isOutside: !first.InPopulation);
        }
        VariableStatement[] variables = [.. model.Variant.Statements.OfType<VariableStatement>()];
        foreach (VariableStatement variable in variables)
        {
            Stratum whole = model.Checked.Variables.First(each => each.Cell.Family == variable.Name).Cell;
            AddNode(NodeKind.Variable, whole, $"d{Typeset(variable.Name)}/dt = {Shown(variable.Slope)}", isOutside: false);
        }
        foreach (FlowStatement flow in model.Variant.Statements.OfType<FlowStatement>())
            Add(flow);
        foreach (IGrouping<(string, string), MoveStatement> moves in MovesByEnds())
            Add([.. moves]);
        foreach (VariableStatement variable in variables)
            foreach (string name in NamesIn([variable.Slope]).Where(name => name != variable.Name && numbers.ContainsKey(name)))
                arrows.Add(new FlowArrow(numbers[name], numbers[variable.Name], ArrowKind.Influence));
        AddDrivers();
        if (nodes.Count > MostNodes || arrows.Count > MostArrows)
            throw TooLarge($"{nodes.Count} boxes and {arrows.Count} arrows, and the most is {MostNodes} and {MostArrows}");
        return new Figure { Diagram = new FlowGraph(nodes, arrows), Caption = Caption() };
    }

    private IEnumerable<IGrouping<(string, string), MoveStatement>> MovesByEnds() =>
        model.Variant.Statements.OfType<MoveStatement>().GroupBy(move => (move.Source.Name, move.Target.Name));

    private void AddNode(NodeKind kind, Stratum whole, string detail, bool isOutside)
    {
        numbers[whole.Family] = nodes.Count;
        nodes.Add(
            new FlowNode(kind, Typeset(whole.Family), $"{GroupsOf(whole)}\n{detail}".Trim())
            {
                HasGroups = whole.Axes.Length > 0,
                IsOutsidePopulation = isOutside,
            }
        );
    }

    private void Add(FlowStatement flow)
    {
        // In S + I -> 2 I, one I is on both sides and goes nowhere, so the arrow runs from S to I.
        Dictionary<string, int> net = [];
        foreach ((PartySyntax party, int sign) in flow.Sources.Select(each => (each, -1)).Concat(flow.Targets.Select(each => (each, 1))))
            net[party.Name.Name] = net.GetValueOrDefault(party.Name.Name) + sign * party.Count;
        int[] losers = [.. net.Where(each => each.Value < 0).Select(each => numbers[each.Key])],
            gainers = [.. net.Where(each => each.Value > 0).Select(each => numbers[each.Key])];
        int? source = flow.Sources is [var leader, ..] ? numbers[leader.Name.Name] : null;

        // The two sides are spelled out wherever an arrow alone would not say who moves.
        bool isPlain =
            flow is { Sources: [] or [{ Count: 1 }], Targets: [] or [{ Count: 1 }] }
            && flow.Parties.Select(party => string.Join(',', party.Subscripts.Select(Text))).Distinct().Count() < 2
            && flow.Parties.All(party => party.Subscripts.Count == 0 || party.Subscripts.Count == flow.Indices.Count);
        string name = isPlain ? flow.Name : $"{flow.Name}\n{Side(flow.Sources)} → {Side(flow.Targets)}",
            rate =
                (flow.Kind == FlowKind.At ? "" : $"{flow.Kind.ToString().ToLowerInvariant()} ")
                + Shown(flow.Amount)
                + (flow.Share is null ? "" : $"\nshare {Shown(flow.Share)}");
        FlowArrow Labelled(int? from, int? to, ArrowKind kind = ArrowKind.Flow) => new(from, to, kind, name, rate);
        if (losers.Length + gainers.Length == 0)
            arrows.Add(Labelled(source, source));
        else if (losers.Length == 0 && gainers is [int made] && source is not null && source != made)
            arrows.Add(Labelled(source, made, ArrowKind.Influence));
        else if (losers.Length <= 1 && gainers.Length <= 1)
            arrows.Add(Labelled(losers is [int from] ? from : null, gainers is [int to] ? to : null));
        else
        {
            int junction = nodes.Count;
            nodes.Add(new FlowNode(NodeKind.Junction));
            arrows.Add(Labelled(losers is [int chief, ..] ? chief : null, junction));
            arrows.AddRange(losers.Skip(1).Select(loser => new FlowArrow(loser, junction, ArrowKind.Flow)));
            arrows.AddRange(gainers.Cast<int?>().DefaultIfEmpty().Select(gainer => new FlowArrow(junction, gainer, ArrowKind.Flow)));
        }
    }

    private void Add(MoveStatement[] moves)
    {
        MoveStatement move = moves[0];
        int? End(NameSyntax name) => numbers.TryGetValue(name.Name, out int number) ? number : null;
        (string when, string amount) =
            moves.Length > 1
                ? ("on the timeline", $"{moves.Length} moves")
                : (
                    TimelineText.Timing(move.Timing, Notation.Plain, Text),
                    $"move {Shown(move.Amount)}{(move.IsShare ? $" of {Text(move.Source)}" : "")}"
                );
        arrows.Add(new FlowArrow(End(move.Source), End(move.Target), ArrowKind.Move, when, amount));
    }

    // Hosts and vectors exchange nobody, so only these arrows show that one infects the other.
    private void AddDrivers()
    {
        int[] population = [.. Enumerable.Range(0, nodes.Count)];
        foreach (FlowArrow edge in arrows.Where(arrow => arrow.IsEdge && arrow.Kind != ArrowKind.Influence))
            population.AsSpan().Replace(population[edge.From!.Value], population[edge.To!.Value]);
        foreach (FlowStatement flow in model.Variant.Statements.OfType<FlowStatement>())
        {
            if (flow.Targets.Concat(flow.Sources).FirstOrDefault() is not { } party)
                continue;
            int driven = numbers[party.Name.Name];
            foreach (int driver in NamesIn([flow.Amount], withDivisors: false).Where(numbers.ContainsKey).Select(name => numbers[name]))
                if (population[driver] != population[driven] && !arrows.Exists(arrow => (arrow.From, arrow.To) == (driver, driven)))
                    arrows.Add(new FlowArrow(driver, driven, ArrowKind.Influence));
        }
    }

    private string Shown(Syntax formula)
    {
        shown.Add(formula);
        return Text(formula);
    }

    /// <summary>The names that some formulas read, directly or through a <c>let</c>, in the order met.</summary>
    private List<string> NamesIn(IEnumerable<Syntax> roots, bool withDivisors = true)
    {
        List<string> names = [];
        HashSet<string> seen = [];
        var waiting = new Queue<Syntax>(roots);
        while (waiting.TryDequeue(out Syntax? formula))
        {
            IEnumerable<Syntax> divisors = formula
                .Parts()
                .OfType<ChainSyntax>()
                .SelectMany(chain => chain.Rest.Where(link => link.Operator == "/" && !withDivisors))
                .SelectMany(link => link.Operand.Parts());
            HashSet<Syntax> skipped = new(divisors, ReferenceEqualityComparer.Instance);
            foreach (NameSyntax name in formula.Parts().OfType<NameSyntax>().Where(name => !skipped.Contains(name) && seen.Add(name.Name)))
            {
                names.Add(name.Name);
                if (formulas.TryGetValue(name.Name, out LetStatement? named))
                    waiting.Enqueue(named.Value);
            }
        }
        return names;
    }

    private string Caption()
    {
        LetStatement[] used = [.. NamesIn(shown).Where(formulas.ContainsKey).Select(name => formulas[name])];
        string Defined(LetStatement formula) =>
            Typeset(formula.Name)
            + (formula.Indices.Count == 0 ? "" : $"[{string.Join(", ", formula.Indices.Select(index => index.Name ?? index.Group.Name))}]")
            + $" = {Text(formula.Value)}";
        bool hasRates = model.Variant.Statements.OfType<FlowStatement>().Any(flow => flow.Kind == FlowKind.At);
        (bool Applies, string Note)[] key =
        [
            (hasRates, "A plain rate is for each individual."),
            (nodes.Exists(node => node.Kind == NodeKind.Infected), "Red boxes are infected."),
            (nodes.Exists(node => node.IsOutsidePopulation), "Dashed boxes are outside N."),
            (nodes.Exists(node => node.Kind == NodeKind.Variable), "Grey boxes are variables."),
            (arrows.Exists(arrow => arrow.Kind == ArrowKind.Move), "Dashed arrows are the timeline's moves."),
            (arrows.Exists(arrow => arrow.Kind == ArrowKind.Influence), "A dotted arrow takes nobody from its source."),
            (used.Length > MostFormulas, "'kermack check --equations' has the other formulas."),
        ];
        string notes = string.Join(' ', key.Where(each => each.Applies).Select(each => each.Note));
        return string.Join('\n', [.. used.Take(MostFormulas).Select(Defined), notes]);
    }
}
