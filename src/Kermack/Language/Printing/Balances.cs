using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language.Printing;

/// <summary>How fast one state changes. With an index, it stands for all the middle stages of a chain, from 2 to the given one.</summary>
internal sealed record Balance(Syntax State, Syntax Slope, (string Index, int Last)? Middle = null);

/// <summary>Turns flows into differential equations in the model's own names.</summary>
internal sealed class Balances(Declarations declarations, CheckedModel model)
{
    /// <summary>A longer chain is shown by its first, its k-th and its last stage.</summary>
    public const int LongestChain = 4;

    private static readonly Place Nowhere = new("");
    private readonly Dictionary<string, int> stagesOf = model.Compartments.ToDictionary(
        compartment => compartment.Name,
        compartment => compartment.Stages
    );

    public static NameSyntax Name(string name) => new(name, Nowhere);

    public static Syntax Stage(string compartment, int number) => Stage(compartment, Number(number));

    public IEnumerable<Balance> All() =>
        model
            .Compartments.SelectMany(compartment => Of(compartment.Name, compartment.Stages))
            .Concat(declarations.Defined<VariableStatement>().Select(variable => new Balance(Name(variable.Name), variable.Slope)));

    private static NumberSyntax Number(double value) => new(value, Nowhere);

    private static CallSyntax Stage(string compartment, Syntax number) => new(Name("stage"), [Name(compartment), number], Nowhere);

    private static int Count(IEnumerable<PartySyntax> side, string name) =>
        side.Where(party => party.Name.Name == name).Sum(party => party.Count);

    private static Syntax Product(Syntax?[] factors, Syntax? divisor = null)
    {
        Syntax[] kept = [.. factors.OfType<Syntax>().Where(factor => factor is not NumberSyntax { Value: 1 }).DefaultIfEmpty(Number(1))];

        // Products are read from left to right, so one inside another can be spliced in.
        List<Link> links =
        [
            .. kept.SelectMany(factor =>
                factor is ChainSyntax { Rest: [{ Operator: "*" or "/" }, ..] } chain
                    ? [new("*", chain.First), .. chain.Rest]
                    : (Link[])[new("*", factor)]
            ),
        ];
        if (divisor is ChainSyntax { First: NumberSyntax { Value: 1 }, Rest: [{ Operator: "/" } rate] })
            links.Add(rate with { Operator = "*" });
        else if (divisor is not null)
            links.Add(new Link("/", divisor));
        return links.Count == 1 ? links[0].Operand : new ChainSyntax(links[0].Operand, links[1..], Nowhere);
    }

    private IEnumerable<Balance> Of(string name, int stages)
    {
        for (int stage = 1; stage <= stages; stage++)
        {
            if (stage == 2 && stages > LongestChain)
            {
                string index = "k";
                while (declarations.Find(index) is not null)
                    index += "k";
                Syntax state = Stage(name, Name(index)),
                    before = Stage(name, new ChainSyntax(Name(index), [new("-", Number(1))], Nowhere));
                yield return new Balance(state, Slope(name, state, before), (index, stages - 1));
                stage = stages;
            }
            yield return new Balance(State(name, stage), Slope(name, State(name, stage), stage == 1 ? null : State(name, stage - 1)));
        }
    }

    private Syntax State(string name, int stage) => stagesOf[name] == 1 ? Name(name) : Stage(name, stage);

    private Syntax Slope(string name, Syntax state, Syntax? stageBefore)
    {
        List<Link> gains = [],
            losses = [];
        bool staged = stagesOf[name] > 1,
            passed = false;
        foreach (FlowStatement flow in declarations.Flows)
        {
            int taken = Count(flow.Sources, name),
                given = stageBefore is null ? Count(flow.Targets, name) : 0;
            if (!staged && flow.Kind != FlowKind.After)
                (taken, given) = (Math.Max(0, taken - given), Math.Max(0, given - taken));
            if (given > 0)
                gains.Add(new Link("+", Moving(flow, given)));
            if (taken == 0)
                continue;
            if (flow.Kind != FlowKind.After)
            {
                losses.Add(
                    new Link(
                        "-",
                        !staged
                            ? Moving(flow, taken)
                            : Product([Number(taken), flow.Amount, state], flow.Kind == FlowKind.Total ? Name(name) : null)
                    )
                );
            }
            else if (!passed)
            {
                // The branches have one duration and shares that add up to 1, so together they are one loss.
                passed = true;
                if (stageBefore is not null)
                    gains.Add(new Link("+", Product([Number(stagesOf[name]), stageBefore], flow.Amount)));
                losses.Add(new Link("-", Product([Number(stagesOf[name]), state], flow.Amount)));
            }
        }
        List<Link> terms = [.. gains, .. losses];
        if (terms.Count == 0)
            return Number(0);
        Syntax first = gains.Count > 0 ? terms[0].Operand : new PrefixSyntax("-", terms[0].Operand, Nowhere);
        return terms.Count == 1 ? first : new ChainSyntax(first, terms[1..], Nowhere);
    }

    // People per unit of time along a flow, when each event moves so many.
    private Syntax Moving(FlowStatement flow, int each)
    {
        if (flow.Kind == FlowKind.Total)
            return Product([Number(each), flow.Amount]);
        string source = flow.Sources[0].Name.Name;
        return flow.Kind == FlowKind.At
            ? Product([Number(each), flow.Amount, Name(source)])
            : Product([Number(each), ShareOf(flow, source), Number(stagesOf[source]), State(source, stagesOf[source])], flow.Amount);
    }

    private Syntax? ShareOf(FlowStatement flow, string source)
    {
        if (!flow.TakesRest)
            return flow.Share;
        Link[] others =
        [
            .. declarations
                .Flows.Where(other => other is { Share: not null, TakesRest: false } && Count(other.Sources, source) > 0)
                .Select(other => new Link("-", other.Share!)),
        ];
        return others.Length == 0 ? null : new ChainSyntax(Number(1), others, Nowhere);
    }
}
