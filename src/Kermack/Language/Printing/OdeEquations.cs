using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language.Printing;

/// <summary>How fast one state changes. With an index, it stands for all the middle stages of a chain, from 2 to the given one.</summary>
internal sealed record Balance(Syntax State, Syntax Slope, IReadOnlyList<IndexSyntax> Indices, (string Index, int Last)? Middle = null);

/// <summary>Turns flows into differential equations in the model's own names.</summary>
internal sealed class OdeEquations(Declarations declarations, CheckedModel model)
{
    /// <summary>A longer chain is shown by its first, its k-th and its last stage.</summary>
    public const int LongestChain = 4;

    public static readonly SourceSpan Nowhere = new("");
    private readonly Dictionary<string, int> stagesOf = model.Families.ToDictionary(family => family.Name, StagesOf);

    private readonly FlowStatement[] flows =
    [
        .. declarations
            .FlowLayout.Families.Where(family => family.Cells.Count > 0)
            .Select(family => FlowView.Explicit(family, declarations)),
    ];

    public static NameSyntax Name(string name) => new(name, Nowhere);

    /// <summary>The name of a definition, with its indices.</summary>
    public static NameSyntax Name(Definition definition) => Name(definition.Name) with { Subscripts = definition.Indices };

    public static Syntax Stage(NameSyntax compartment, int number) => Stage(compartment, Number(number));

    public IEnumerable<Balance> All() =>
        model
            .Families.SelectMany(Of)
            .Concat(declarations.Defined<VariableStatement>().Select(variable => new Balance(Name(variable), variable.Slope, [])));

    private static int StagesOf(StratifiedCompartment family) =>
        family.Members.All(member => member.Stages == family.Members[0].Stages)
            ? family.Members[0].Stages
            : throw new InputException(
                ErrorCode.Unsupported,
                family.Members[0].Place,
                $"The groups of '{family.Name}' have different numbers of stages, so no one equation describes them.",
                "Give them one number, or use --diagram."
            );

    private static NumberSyntax Number(double value) => new(value, Nowhere);

    private static CallSyntax Stage(NameSyntax compartment, Syntax number) => new(Name("stage"), [compartment, number], Nowhere);

    private static int Count(IEnumerable<PartySyntax> side, NameSyntax name) =>
        side.Where(party => Spelt(party.Name) == Spelt(name)).Sum(party => party.Count);

    private static string Spelt(NameSyntax name) => Notation.Plain.Print(name).Text;

    public static Syntax Product(Syntax?[] factors, Syntax? divisor = null)
    {
        Syntax[] kept = [.. factors.OfType<Syntax>().Where(factor => factor is not NumberSyntax { Value: 1 }).DefaultIfEmpty(Number(1))];

        // Products are read from left to right, so one inside another can be spliced in.
        List<ChainOperand> links =
        [
            .. kept.SelectMany(factor =>
                factor is ChainSyntax { Rest: [{ Operator: "*" or "/" }, ..] } chain
                    ? [new("*", chain.First), .. chain.Rest]
                    : (ChainOperand[])[new("*", factor)]
            ),
        ];
        if (divisor is ChainSyntax { First: NumberSyntax { Value: 1 }, Rest: [{ Operator: "/" } rate] })
            links.Add(rate with { Operator = "*" });
        else if (divisor is not null)
            links.Add(new ChainOperand("/", divisor));
        return links.Count == 1 ? links[0].Operand : new ChainSyntax(links[0].Operand, links[1..], Nowhere);
    }

    private IEnumerable<Balance> Of(StratifiedCompartment family)
    {
        HashSet<string> used = [.. declarations.Names];
        IndexSyntax[] indices =
        [
            .. declarations
                .Find(family.Name)!
                .Indices.Select(own => own with { Name = FlowView.Fresh(own.Name ?? own.Group.Name[..1], used) }),
        ];
        NameSyntax name = Name(family.Name) with { Subscripts = [.. indices.Select(index => Name(index.Name!))] };
        for (int stage = 1, stages = stagesOf[family.Name]; stage <= stages; stage++)
        {
            if (stage == 2 && stages > LongestChain)
            {
                string index = "k";
                while (used.Contains(index))
                    index += "k";
                Syntax slope = Slope(name, Name(index), new ChainSyntax(Name(index), [new("-", Number(1))], Nowhere));
                yield return new Balance(State(name, Name(index)), slope, indices, (index, stages - 1));
                stage = stages;
            }
            yield return new Balance(
                State(name, Number(stage)),
                Slope(name, Number(stage), stage == 1 ? null : Number(stage - 1)),
                indices
            );
        }
    }

    private Syntax State(NameSyntax name, Syntax stage) => stagesOf[name.Name] == 1 ? name : Stage(name, stage);

    private Syntax Slope(NameSyntax cell, Syntax stage, Syntax? stageBefore)
    {
        List<ChainOperand> gains = [],
            losses = [];
        int stages = stagesOf[cell.Name];
        bool passed = false;
        foreach ((FlowStatement flow, NameSyntax name) in flows.SelectMany(flow => Parties(flow, cell.Name)))
        {
            var view = new FlowView(flow, name, cell.Subscripts, declarations);
            bool keepsStage =
                flow is { Kind: not FlowKind.After, Sources: [{ Count: 1, Name: { Subscripts.Count: > 0 } source }] }
                && source.Name == name.Name;
            int taken = Count(flow.Sources, name),
                given = stageBefore is null || keepsStage ? Count(flow.Targets, name) : 0;
            if (stages == 1 && flow.Kind != FlowKind.After)
                (taken, given) = (Math.Max(0, taken - given), Math.Max(0, given - taken));
            Syntax FromStage(NameSyntax from, int each) =>
                stages == 1
                    ? Moving(flow, each)
                    : Product([Number(each), flow.Amount, State(from, stage)], flow.Kind == FlowKind.Total ? from : null);
            if (given > 0)
                gains.Add(new ChainOperand("+", view.Of(keepsStage ? FromStage(flow.Sources[0].Name, given) : Moving(flow, given))));
            if (taken > 0 && flow.Kind != FlowKind.After)
                losses.Add(new ChainOperand("-", view.Of(FromStage(name, taken))));
            if (taken == 0 || flow.Kind != FlowKind.After || passed)
                continue;

            // The branches have one duration and shares that add up to 1, so together they are one loss. Those of groups may differ.
            passed =
                flow.Indices.Count == 0
                && name.Subscripts.Count == 0
                && flows.All(other => other.Kind != FlowKind.After || other.Indices.Count == 0 || other.Sources[0].Name.Name != name.Name);
            Syntax Leaving(Syntax from) =>
                view.Of(Product([passed ? null : ShareOf(flow), Number(stages), State(name, from)], flow.Amount));
            if (stageBefore is not null)
                gains.Add(new ChainOperand("+", Leaving(stageBefore)));
            losses.Add(new ChainOperand("-", Leaving(stage)));
        }

        List<ChainOperand> terms = [.. gains, .. losses];
        if (terms.Count == 0)
            return Number(0);
        Syntax first = gains.Count > 0 ? terms[0].Operand : new PrefixSyntax("-", terms[0].Operand, Nowhere);
        return terms.Count == 1 ? first : new ChainSyntax(first, terms[1..], Nowhere);
    }

    private static IEnumerable<(FlowStatement, NameSyntax)> Parties(FlowStatement flow, string compartment) =>
        flow.Parties.Where(party => party.Name == compartment).DistinctBy(Spelt).Select(party => (flow, party));

    // People per unit of time along a flow, when each event moves so many.
    private Syntax Moving(FlowStatement flow, int each)
    {
        if (flow.Kind == FlowKind.Total)
            return Product([Number(each), flow.Amount]);
        NameSyntax source = flow.Sources[0].Name;
        NumberSyntax stages = Number(stagesOf[source.Name]);
        return flow.Kind == FlowKind.At
            ? Product([Number(each), flow.Amount, source])
            : Product([Number(each), ShareOf(flow), stages, State(source, stages)], flow.Amount);
    }

    private Syntax? ShareOf(FlowStatement flow)
    {
        if (!flow.TakesRest)
            return flow.Share;
        NameSyntax source = flow.Sources[0].Name;
        ChainOperand[] others =
        [
            .. flows
                .Where(other => other is { Share: not null, TakesRest: false } && other.Sources[0].Name.Name == source.Name)
                .Select(other => new ChainOperand(
                    "-",
                    new FlowView(other, other.Sources[0].Name, source.Subscripts, declarations).Of(other.Share!)
                )),
        ];
        return others.Length == 0 ? null : new ChainSyntax(Number(1), others, Nowhere);
    }
}
