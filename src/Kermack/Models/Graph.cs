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
        var walk = new Walk<Expr>(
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
    public static Walk<Expr> Rewriter(Func<Expr, Expr> rule) => new((node, done) => rule(Rebuild(node, done)));

    /// <summary>The node with its arguments replaced by what the walk made of them.</summary>
    public static Expr Rebuild(Expr node, Walk<Expr> done) =>
        node.IsLeaf ? node : node.With(done[node.A!], node.B is null ? null : done[node.B], node.C is null ? null : done[node.C]);
}

/// <summary>Gives each node a value computed from its arguments' values, and remembers it.</summary>
/// <param name="compute">Called once for a node, after its arguments.</param>
/// <param name="stopsAt">Nodes whose arguments need no visit.</param>
internal sealed class Walk<T>(Func<Expr, Walk<T>, T> compute, Func<Expr, bool>? stopsAt = null)
{
    private readonly Dictionary<Expr, T> known = [];
    private readonly Stack<Expr> pending = new();

    public T this[Expr root]
    {
        get
        {
            if (known.TryGetValue(root, out T? value))
                return value;
            int outer = pending.Count;
            pending.Push(root);
            while (pending.Count > outer)
            {
                Expr node = pending.Peek();
                if (!(stopsAt?.Invoke(node) ?? false) && (Push(node.A) || Push(node.B) || Push(node.C)))
                    continue;
                pending.Pop();
                known[node] = value = compute(node, this);
            }
            return value!;
        }
    }

    private bool Push(Expr? argument)
    {
        if (argument is null || known.ContainsKey(argument))
            return false;
        pending.Push(argument);
        return true;
    }
}
