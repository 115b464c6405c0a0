using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines;

/// <summary>
/// The parameters that very many lines of the timeline change. The formula of one is a chain with a link for each line, too long to
/// evaluate whenever a line acts. So its links' values are tabulated once a run, and the timeline looks up those that hold.
/// </summary>
internal sealed class ChangeChains(CheckedModel model, FrameLayout layout)
{
    /// <summary>A timeline with fewer lines, and a chain with fewer links, are simply evaluated.</summary>
    public const int FewestTabulated = 64;

    private readonly List<Chain> chains = [];

    public IReadOnlyList<Chain> All => chains;

    /// <summary>For each switch, the chains that read it, and the slot of the factor that it turns on if it is a multiplier's.</summary>
    public Dictionary<int, List<(int Chain, int? Factor)>> Readers { get; } = [];

    /// <summary>Rewrites formulas so that they read each long chain from a slot, and adds the assignments that fill the tables.</summary>
    public MemoizedVisitor<Expr> Shortener(List<(int Slot, Expr Value)> tables)
    {
        // The links down to a plain value, or -1 if a node is no chain. Replacements come first, and all share one switch.
        var lengths = new MemoizedVisitor<int>(
            (node, of) =>
                IsPlain(node) ? 0
                : LinkAt(node) is { } link && of[link.Below] >= 0 && CanFollow(link, LinkAt(link.Below)) ? of[link.Below] + 1
                : -1,
            IsPlain
        );
        return new(
            (node, done) =>
                lengths[node] >= FewestTabulated ? Tabulate(node, tables)
                : IsPlain(node) ? node
                : Graph.Rebuild(node, done),
            node => lengths[node] >= FewestTabulated || IsPlain(node)
        );
    }

    /// <summary>Whether a formula keeps one value for a whole run.</summary>
    public static bool IsPlain(Expr formula) => !formula.DependsOn(~Depends.Parameters);

    private static bool CanFollow(Link link, Link? below) =>
        link.Selects is null || below is null || (below.Selects is not null && below.Switch == link.Switch);

    private Link? LinkAt(Expr node) =>
        node switch
        {
            { Op: Op.Multiply, B: { Op: Op.If, A.Op: Op.Switch } factor } when factor.C!.Is(1) => new Link(
                node.A!,
                factor.A.Index,
                null,
                factor.B!
            ),
            { Op: Op.If, A: { Op: Op.Equal, A.Op: Op.Switch, B.Op: Op.Constant } test } => new Link(
                node.C!,
                test.A.Index,
                test.B.Value,
                node.B!
            ),
            _ => null,
        }
            is { } link
        && link.Switch >= Input.Switches * model.Inputs.Count
        && IsPlain(link.Value)
            ? link
            : null;

    private Expr Tabulate(Expr top, List<(int Slot, Expr Value)> tables)
    {
        var links = new Stack<Link>();
        for (; LinkAt(top) is { } link; top = link.Below)
            links.Push(link);
        Link first = links.Peek();
        var chain = new Chain(layout.Allocate(), layout.Assign(tables, top), first.Selects is null ? null : first.Switch, []);
        void Reads(int index, int? factor)
        {
            Readers.TryAdd(index, []);
            Readers[index].Add((chains.Count, factor));
        }
        if (chain.Selector is { } selector)
            Reads(selector, null);
        foreach (Link link in links)
        {
            int slot = layout.Assign(tables, link.Value);
            if (link.Selects is { } selected)
                chain.Replacements[(int)selected] = slot;
            else
                Reads(link.Switch, slot);
        }
        chains.Add(chain);
        return Expr.Leaf(Op.HeldSlot, chain.Slot);
    }

    /// <param name="Slot">Where the parameter's present value goes.</param>
    /// <param name="Unchanged">The slot of its value before any change.</param>
    /// <param name="Selector">The switch that picks a replacement, if there are any.</param>
    /// <param name="Replacements">The slot of each replacement, by the value of that switch.</param>
    public sealed record Chain(int Slot, int Unchanged, int? Selector, Dictionary<int, int> Replacements);

    // One change: a replacement if its switch selects it by a number, and otherwise a factor.
    private sealed record Link(Expr Below, int Switch, double? Selects, Expr Value);
}
