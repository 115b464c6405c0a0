using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>What is known of a model's symbols without running it: their values at the start, and what they change with.</summary>
internal sealed class Values
{
    private readonly SbmlModel model;
    private readonly Dictionary<SbmlSymbol, double> starts = [];
    private readonly Dictionary<SbmlSymbol, Expr> expansions = [];
    private readonly Dictionary<SbmlSymbol, Depends> dependences = [];
    private readonly MemoizedVisitor<double> atStart;
    private readonly MemoizedVisitor<Expr> expanded;
    private readonly MemoizedVisitor<Depends> depends;

    public Values(SbmlModel model)
    {
        this.model = model;
        atStart = ReferenceEvaluator.At(leaf => leaf.Op == Op.Time ? 0 : starts[model[leaf]]);
        expanded = Graph.Rewriter(node => node.Op == Op.State ? expansions[model[node]] : node);
        depends = new(
            (node, of) =>
                node.Op == Op.State ? dependences[model[node]]
                : node.IsLeaf ? node.Depends
                : SharedSubexpressions.Arguments(node).Aggregate(Depends.Nothing, (all, argument) => all | of[argument])
        );
        FillGaps();
        foreach (SbmlSymbol symbol in InOrderOfDefinition())
            Learn(symbol);
    }

    public double AtStart(Expr formula) => atStart[formula];

    /// <summary>A formula in time and in the symbols that have a course of their own, with the file's numbers for the rest.</summary>
    public Expr Expanded(Expr formula) => expanded[formula];

    public bool IsConstant(Expr formula) => depends[formula] == Depends.Nothing;

    public bool DependsOnState(Expr formula) => (depends[formula] & Depends.State) != 0;

    /// <summary>Takes in a symbol whose definition names only known ones.</summary>
    public void Learn(SbmlSymbol symbol)
    {
        starts[symbol] = symbol.Definition is { } definition ? atStart[definition] : double.NaN;
        dependences[symbol] =
            symbol.Rule is not null ? depends[symbol.Rule]
            : symbol.Reacts || symbol.Slope is not null ? Depends.State
            : symbol.IsSetByEvents ? Depends.Switches
            : Depends.Nothing;
        expansions[symbol] =
            symbol.Rule is not null ? expanded[symbol.Rule]
            : dependences[symbol] == Depends.Nothing ? starts[symbol]
            : symbol.Leaf;
    }

    private void FillGaps()
    {
        HashSet<SbmlSymbol> needed =
        [
            .. model.Named(
                model
                    .Symbols.SelectMany(symbol => (Expr?[])[symbol.Definition, symbol.Slope])
                    .Concat(model.Events.SelectMany(each => (Expr?[])[each.Trigger, each.Priority]))
                    .Concat(model.Events.SelectMany(each => each.Assignments).Select(each => each.Value * each.Target.Scale))
            ),
        ];
        foreach (SbmlSymbol symbol in model.Symbols.Where(symbol => symbol.Definition is null))
        {
            if (!needed.Contains(symbol) && symbol.Slope is null && !symbol.IsSetByEvents)
                continue;
            if (symbol.Kind != SymbolKind.Size)
                throw model.Document.Unsupported(symbol.Element, $"{symbol.Described}, which has no value", "Give it one in the file.");
            model.Document.Warn(symbol.Element, $"The compartment '{symbol.Id}' has no size, and is given the size 1.", "Check that.");
            symbol.Start = Expr.One;
        }
    }

    private List<SbmlSymbol> InOrderOfDefinition()
    {
        Dictionary<SbmlSymbol, SbmlSymbol[]> parts = model.Symbols.ToDictionary(
            symbol => symbol,
            symbol => model.Named(symbol.Definition).ToArray()
        );
        ILookup<SbmlSymbol, SbmlSymbol> users = parts
            .SelectMany(whole => whole.Value.Select(part => (Part: part, User: whole.Key)))
            .ToLookup(each => each.Part, each => each.User);
        Dictionary<SbmlSymbol, int> waiting = parts.ToDictionary(whole => whole.Key, whole => whole.Value.Length);
        List<SbmlSymbol> order = [.. model.Symbols.Where(symbol => waiting[symbol] == 0)];
        for (int i = 0; i < order.Count; i++)
            order.AddRange(users[order[i]].Where(user => --waiting[user] == 0));
        if (model.Symbols.Find(symbol => waiting[symbol] > 0) is not { } stuck)
            return order;
        for (var seen = new HashSet<SbmlSymbol>(); seen.Add(stuck);)
            stuck = parts[stuck].First(part => waiting[part] > 0);
        throw new InputException(
            ErrorCode.Unsupported,
            model.Document.PlaceOf(stuck.Element),
            $"Kermack cannot translate {stuck.Described}, which is defined in terms of itself.",
            "Look for a circle among the rules, the initial assignments, and the concentrations that they read."
        );
    }
}
