using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Formulas are graphs, but text and MathML are trees. This finds the parts that need a name to keep the trees small.</summary>
internal static class SharedSubexpressions
{
    private const int LargestRepeated = 24,
        Deepest = 60;

    /// <summary>The large parts that are used twice, and those that lie too deep. Each comes after its own parts.</summary>
    public static List<Expr> PartsToName(IReadOnlyCollection<Expr> roots, Func<Expr, bool> hasName)
    {
        List<Expr> nodes = Graph.Nodes(roots),
            parts = [];
        var uses = nodes.SelectMany(Arguments).Concat(roots).CountBy(node => node).ToDictionary();
        var written = new Dictionary<Expr, (int Size, int Depth)>();
        foreach (Expr node in nodes)
        {
            (int size, int depth) = (1, 1);
            foreach (Expr argument in hasName(node) ? [] : Arguments(node))
                (size, depth) = (size + written[argument].Size, Math.Max(depth, written[argument].Depth + 1));
            bool needsName = depth > Deepest || (size > LargestRepeated && uses[node] > 1);
            if (needsName)
                parts.Add(node);
            written[node] = needsName ? (1, 1) : (size, depth);
        }
        return parts;
    }

    public static IEnumerable<Expr> Arguments(Expr node) =>
        node.IsLeaf ? []
        : node.B is null ? [node.A!]
        : node.C is null ? [node.A!, node.B]
        : [node.A!, node.B, node.C];
}
