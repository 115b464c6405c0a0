using System.Xml.Linq;
using Kermack.Models;

namespace Kermack.Sbml;

internal enum SymbolKind
{
    /// <summary>One of SBML's compartments, which is a container and stands for its size.</summary>
    Size,
    Species,
    Parameter,
    LocalParameter,
    Stoichiometry,
    Reaction,

    /// <summary>A name that the translation adds.</summary>
    Helper,
}

/// <summary>Anything with a value. Formulas hold its leaf, which for a species is the amount.</summary>
internal sealed class SbmlSymbol(int index, string id, SymbolKind kind, XElement element)
{
    public string Id { get; } = id;
    public SymbolKind Kind => kind;
    public XElement Element => element;
    public Expr Leaf { get; } = Expr.State(index);

    /// <summary>Its name in model text.</summary>
    public string Name { get; set; } = id;

    /// <summary>What to say of it in a comment.</summary>
    public string? Remark { get; set; }

    /// <summary>What its leaf is divided by in the file's formulas: a size if they mean a concentration, and otherwise 1.</summary>
    public Expr Scale { get; set; } = Expr.One;

    public Expr? Start { get; set; }

    /// <summary>Its value at every moment.</summary>
    public Expr? Rule { get; set; }

    /// <summary>Its rate of change, by a rate rule or by reactions.</summary>
    public Expr? Slope { get; set; }

    /// <summary>Whether it is a species whose changes are left to reactions, though it may be in none.</summary>
    public bool Reacts { get; set; }

    public bool IsSetByEvents { get; set; }

    /// <summary>What defines it at t = 0.</summary>
    public Expr? Definition => Rule ?? Start;

    public string Described => $"the {(kind == SymbolKind.Helper ? "value" : element.Name.LocalName)} '{Document.Quote(Id)}'";
}

/// <summary>A reaction: the symbol of its rate, and the net amount of each species that one unit of it makes.</summary>
internal sealed record Reaction(SbmlSymbol Rate, bool IsReversible, IReadOnlyList<(SbmlSymbol Species, Expr Count)> Changes);

/// <summary>An event's assignment. The value is in the file's terms, so the target's leaf becomes the value times its scale.</summary>
internal sealed record EventAssignment(SbmlSymbol Target, Expr Value);

internal sealed record SbmlEvent(string Id, XElement Element, Expr Trigger, IReadOnlyList<EventAssignment> Assignments)
{
    /// <summary>Whether the trigger counts as true before the start, so that being true at the start does not fire it.</summary>
    public required bool WasTrue { get; init; }

    /// <summary>Whether it still happens if another event of the same moment makes its trigger false.</summary>
    public required bool IsPersistent { get; init; }

    /// <summary>Whether its values are worked out before any event of the same moment acts.</summary>
    public required bool UsesEarlyValues { get; init; }
    public required Expr? Priority { get; init; }
}

/// <summary>The mathematics of an SBML file.</summary>
internal sealed class SbmlModel(Document document, XElement element)
{
    public Document Document => document;
    public XElement Element => element;
    public List<SbmlSymbol> Symbols { get; } = [];
    public List<Reaction> Reactions { get; } = [];
    public List<SbmlEvent> Events { get; } = [];

    public SbmlSymbol this[Expr leaf] => Symbols[leaf.Index];

    public SbmlSymbol Add(string id, SymbolKind kind, XElement source)
    {
        Symbols.Add(new SbmlSymbol(Symbols.Count, id, kind, source));
        return Symbols[^1];
    }

    /// <summary>The symbols that some formulas name.</summary>
    public IEnumerable<SbmlSymbol> Named(params IEnumerable<Expr?> formulas) =>
        Graph.Nodes(formulas.OfType<Expr>()).Where(node => node.Op == Op.State).Select(leaf => this[leaf]);

    /// <summary>The symbols that some formulas read, directly or through rules.</summary>
    public HashSet<SbmlSymbol> Read(params IEnumerable<Expr?> formulas)
    {
        HashSet<SbmlSymbol> read = [.. Named(formulas)];
        var pending = new Stack<SbmlSymbol>(read);
        while (pending.TryPop(out SbmlSymbol? symbol))
            foreach (SbmlSymbol next in Named(symbol.Rule).Where(read.Add))
                pending.Push(next);
        return read;
    }
}
