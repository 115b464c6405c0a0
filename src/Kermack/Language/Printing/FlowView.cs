using Kermack.Models;

namespace Kermack.Language.Printing;

/// <summary>A flow with groups, as it bears on one cell of a compartment: its indices renamed to that cell's, or else summed over.</summary>
internal sealed class FlowView
{
    private readonly Dictionary<string, Syntax> renamed = [];
    private readonly List<Syntax> conditions = [];
    private readonly List<IndexSyntax> summed = [];
    private readonly HashSet<string> taken;

    /// <param name="flow">A flow from <see cref="Explicit"/>.</param>
    /// <param name="party">One of its sides' names.</param>
    /// <param name="cell">The subscripts that this name is to have.</param>
    /// <param name="declarations">The model's.</param>
    public FlowView(FlowStatement flow, NameSyntax party, IReadOnlyList<Syntax> cell, Declarations declarations)
    {
        taken = [.. cell.SelectMany(subscript => subscript.Parts()).OfType<NameSyntax>().Select(name => name.Name)];
        var unmatched = new List<(Syntax Own, Syntax Written)>();
        var shifts = new Dictionary<string, int>();
        foreach ((Syntax written, Syntax own) in party.Subscripts.Zip(cell))
        {
            (Syntax inner, int shift) = written is CallSyntax { Function.Name: "next" or "previous", Arguments: [var argument] } call
                ? (argument, call.Function.Name == "next" ? 1 : -1)
                : (written, 0);
            if (inner is NameSyntax name && flow.Indices.Any(index => index.Name == name.Name) && shifts.TryAdd(name.Name, shift))
                renamed[name.Name] = shift == 0 ? own : Call(shift > 0 ? "previous" : "next", own);
            else
                unmatched.Add((own, written));
        }
        foreach (IndexSyntax index in flow.Indices)
        {
            if (!renamed.ContainsKey(index.Name!))
            {
                summed.Add(index with { Name = Fresh(index.Name!, taken) });
                renamed[index.Name!] = OdeEquations.Name(summed[^1].Name!);
            }

            // The groups at the ends, which have no next or previous.
            IReadOnlyList<string> labels = declarations.Files.Groups[index.Group.Name].Labels;
            (int before, int after) = Combinations.Reach(index.Name!, flow.Expressions);
            int shift = shifts.GetValueOrDefault(index.Name!);
            Syntax own = shift == 0 ? renamed[index.Name!] : ((CallSyntax)renamed[index.Name!]).Arguments[0];
            if (before + shift > 0)
                conditions.Add(Chain(own, ">", new LabelSyntax(labels[Math.Min(labels.Count, before + shift) - 1], OdeEquations.Nowhere)));
            if (after - shift > 0)
                conditions.Add(Chain(own, "<", new LabelSyntax(labels[Math.Max(0, labels.Count - after + shift)], OdeEquations.Nowhere)));
        }
        conditions.AddRange(unmatched.Select(pair => Chain(pair.Own, "==", Renamed(pair.Written, renamed))));
        if (flow.Condition is not null)
            conditions.Add(Renamed(flow.Condition, renamed));
    }

    /// <summary>A name like the given one that is not among some, to which it is added.</summary>
    public static string Fresh(string name, HashSet<string> used)
    {
        string fresh = name;
        for (int number = 2; !used.Add(fresh); number++)
            fresh = FormattableString.Invariant($"{name}{number}");
        return fresh;
    }

    /// <summary>The flow with an index for each of its groups, and a subscript for each group of its compartments.</summary>
    public static FlowStatement Explicit(FlowFamily family, Declarations declarations)
    {
        (FlowStatement flow, Indexer indexer) = (family.Statement, declarations.Indexer);
        using Indexer.Restorer restorer = indexer.Enter(new Context(Indexer.Bind(flow.Indices, family.Cells[0])));
        HashSet<string> used = [.. declarations.Names, .. flow.Indices.Select(index => index.Name ?? "")];
        List<IndexSyntax> indices = [.. flow.Indices.Select((index, axis) => index with { Name = Indexer.NameOf(flow.Indices, axis) })];
        (NameSyntax Name, Stratum Whole)? source = null;
        PartySyntax Filled(PartySyntax party)
        {
            Stratum whole = indexer.WholeOf(declarations.Find(party.Name.Name)!)!;
            var written = new Syntax?[whole.Axes.Length];
            Stratum picked = indexer.Pick(party.Name, whole, written)!;
            Syntax Subscript(Data.Group group, int axis)
            {
                if (picked.Positions[axis] != Stratum.All)
                    return written[axis]!;
                if (source?.Whole.AxisLike(whole.Axes, axis) is >= 0 and int like)
                    return source.Value.Name.Subscripts[like];
                if (!flow.Indices.Any(index => index.Group.Name == group.Name))
                    indices.Add(new IndexSyntax(Fresh(group.Name[..1], used), OdeEquations.Name(group.Name), OdeEquations.Nowhere));
                return OdeEquations.Name(indices.Last(index => index.Group.Name == group.Name).Name!);
            }
            NameSyntax name = party.Name with { Subscripts = [.. whole.Axes.Select(Subscript)] };
            if (flow.Sources is [var only] && ReferenceEquals(only, party))
                source = (name, whole);
            return party with { Name = name };
        }
        List<PartySyntax> sources = [.. flow.Sources.Select(Filled)];
        bool shares = flow.Kind == FlowKind.Total && indices.Count > flow.Indices.Count;
        return flow with
        {
            Sources = sources,
            Targets = [.. flow.Targets.Select(Filled)],
            Indices = indices,
            Amount = shares ? OdeEquations.Product([flow.Amount, sources[0].Name], flow.Sources[0].Name) : flow.Amount,
        };
    }

    /// <summary>A term that is written in the flow's own indices, as the cell sees it.</summary>
    public Syntax Of(Syntax term)
    {
        term = Renamed(term, renamed);
        Syntax? condition = conditions switch
        {
            [] => null,
            [var only] => only,
            _ => new ChainSyntax(
                conditions[0],
                [.. conditions.Skip(1).Select(each => new ChainOperand("and", each))],
                OdeEquations.Nowhere
            ),
        };
        return summed.Count > 0 ? Call("sum", [.. summed[..^1], summed[^1] with { Condition = condition }, term])
            : condition is null ? term
            : Call("if", condition, term, new NumberSyntax(0, OdeEquations.Nowhere));
    }

    private static CallSyntax Call(string function, params Syntax[] arguments) =>
        new(OdeEquations.Name(function), arguments, OdeEquations.Nowhere);

    private static ChainSyntax Chain(Syntax left, string op, Syntax right) =>
        new(left, [new ChainOperand(op, right)], OdeEquations.Nowhere);

    private Syntax Renamed(Syntax syntax, Dictionary<string, Syntax> names)
    {
        Syntax Part(Syntax part) => DeepRecursion.Call(() => Renamed(part, names));
        if (syntax is CallSyntax { Function.Name: "sum" } sum)
        {
            names = new(names);
            foreach (IndexSyntax index in sum.Arguments.OfType<IndexSyntax>())
                names[index.Name!] = OdeEquations.Name(Fresh(index.Name!, [.. taken]));
        }
        return syntax switch
        {
            NameSyntax { Subscripts.Count: 0 } name => names.GetValueOrDefault(name.Name, name),
            NameSyntax name => name with { Subscripts = [.. name.Subscripts.Select(Part)] },
            IndexSyntax index => index with
            {
                Name = ((NameSyntax)names[index.Name!]).Name,
                Condition = index.Condition is null ? null : Part(index.Condition),
            },
            UnitSyntax unit => unit with { Amount = Part(unit.Amount) },
            PrefixSyntax prefix => prefix with { Operand = Part(prefix.Operand) },
            ChainSyntax chain => new ChainSyntax(
                Part(chain.First),
                [.. chain.Rest.Select(link => link with { Operand = Part(link.Operand) })],
                chain.Place
            ),
            CallSyntax call => call with { Arguments = [.. call.Arguments.Select(Part)] },
            _ => syntax,
        };
    }
}
