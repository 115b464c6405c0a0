using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kermack.Models;

/// <summary>Walks over expression graphs, visiting each shared node once and using no recursion.</summary>
internal static class Graph
{
    /// <summary>Every node, arguments first.</summary>
    public static List<Expr> Nodes(params IEnumerable<Expr> roots) => Nodes(roots, null);

    /// <summary>Every node, but for the arguments of those where the walk stops.</summary>
    public static List<Expr> Nodes(IEnumerable<Expr> roots, Func<Expr, bool>? stopsAt)
    {
        var nodes = new List<Expr>();
        var walk = new MemoizedVisitor<Expr>(
            (node, _) =>
            {
                nodes.Add(node);
                return node;
            },
            stopsAt
        );
        foreach (Expr root in roots)
            _ = walk[root];
        return nodes;
    }

    /// <summary>Rebuilds graphs from the leaves up. The rule sees each node with its arguments already rewritten.</summary>
    public static MemoizedVisitor<Expr> Rewriter(Func<Expr, Expr> rule) => new((node, done) => rule(Rebuild(node, done)));

    /// <summary>The node with its arguments replaced by what the walk made of them.</summary>
    public static Expr Rebuild(Expr node, MemoizedVisitor<Expr> done) =>
        node.IsLeaf ? node : node.With(done[node.A!], node.B is null ? null : done[node.B], node.C is null ? null : done[node.C]);
}

/// <summary>Gives each node a value computed from its arguments' values, and remembers it.</summary>
/// <param name="compute">Called once for a node, after its arguments.</param>
/// <param name="stopsAt">Nodes whose arguments need no visit.</param>
internal sealed class MemoizedVisitor<T>(Func<Expr, MemoizedVisitor<T>, T> compute, Func<Expr, bool>? stopsAt = null)
{
    private const int PageBits = 6,
        PageSize = 1 << PageBits;

    private readonly Dictionary<long, Page> pages = [];
    private readonly Stack<Expr> pending = new();
    private Page?[] recent = new Page?[16];

    public T this[Expr root] => PageOf(root) is var page && page.Has(root) ? page.Values[PlaceOf(root)] : Compute(root);

    private T Compute(Expr root)
    {
        T value = default!;
        int outer = pending.Count;
        pending.Push(root);
        while (pending.Count > outer)
        {
            Expr node = pending.Peek();
            if (!node.IsLeaf && !(stopsAt?.Invoke(node) ?? false) && (Push(node.A) || Push(node.B) || Push(node.C)))
                continue;
            pending.Pop();
            value = compute(node, this);
            Page page = PageOf(node);
            page.Values[PlaceOf(node)] = value;
            page.Known |= 1UL << PlaceOf(node);
        }
        return value;
    }

    private bool Push(Expr? argument)
    {
        if (argument is null || PageOf(argument).Has(argument))
            return false;
        pending.Push(argument);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Page PageOf(Expr node)
    {
        long number = node.Serial >>> PageBits;
        return recent[number & (recent.Length - 1)] is { } page && page.Number == number ? page : Fetch(number);
    }

    private Page Fetch(long number)
    {
        if (pages.Count > recent.Length)
            recent = new Page?[4 * recent.Length];
        ref Page? page = ref CollectionsMarshal.GetValueRefOrAddDefault(pages, number, out _);
        return recent[number & (recent.Length - 1)] = page ??= new Page(number);
    }

    private static int PlaceOf(Expr node) => (int)node.Serial & (PageSize - 1);

    // The values of nodes with consecutive serial numbers.
    private sealed class Page(long number)
    {
        public readonly long Number = number;
        public readonly T[] Values = new T[PageSize];
        public ulong Known;

        public bool Has(Expr node) => (Known >> PlaceOf(node) & 1) != 0;
    }
}
