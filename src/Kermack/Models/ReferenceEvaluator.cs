namespace Kermack.Models;

/// <summary>The plain, slow evaluator: what every expression means. The fast paths are tested against it.</summary>
internal static class ReferenceEvaluator
{
    /// <summary>An evaluator at one point, where the function gives the value of each leaf.</summary>
    public static MemoizedVisitor<double> At(Func<Expr, double> leaf) =>
        new(
            (node, value) =>
                node.Op == Op.Constant ? node.Value
                : node.IsLeaf ? leaf(node)
                : Apply(node.Op, value[node.A!], node.B is null ? 0 : value[node.B], node.C is null ? 0 : value[node.C])
        );

    /// <summary>An evaluator for what depends on parameters alone.</summary>
    public static MemoizedVisitor<double> WithParameters(IReadOnlyList<double> parameters) => At(leaf => parameters[leaf.Index]);

    public static double Apply(Op op, double a, double b, double c) => Operation.Of(op).Value(a, b, c);
}
