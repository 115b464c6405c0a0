namespace Kermack.Models;

/// <summary>Exact derivatives of expressions. Jumps count as flat, and a corner takes the slope of one side.</summary>
internal static class Derivative
{
    /// <summary>Differentiates along a direction, given as the rate of change of each leaf.</summary>
    public static MemoizedVisitor<Expr> Along(Func<Expr, Expr> slopeOfLeaf) =>
        new(
            (node, d) =>
                IsFlat(node) ? Expr.Zero
                : node.IsLeaf ? slopeOfLeaf(node)
                : ChainRule(node.Op, node, node.A!, node.B ?? Expr.Zero, d[node.A!], d[node.B ?? Expr.Zero], d[node.C ?? Expr.Zero]),
            IsFlat
        );

    /// <summary>The partial derivative by one leaf.</summary>
    public static MemoizedVisitor<Expr> By(Op kind, int index) =>
        Along(leaf => leaf.Op == kind && leaf.Index == index ? Expr.One : Expr.Zero);

    /// <summary>The numerical derivatives by some states or all, where the evaluator stands. Zeros are left out, and the rest are counted.</summary>
    public static MemoizedVisitor<Dictionary<int, double>> Gradients(
        MemoizedVisitor<double> value,
        Func<int, bool>? by = null,
        Action<int>? spend = null
    ) =>
        new(
            (node, of) =>
            {
                if (node.Op == Op.State && (by?.Invoke(node.Index) ?? true))
                    return new() { [node.Index] = 1 };
                var gradient = new Dictionary<int, double>();
                if (node.IsLeaf || IsFlat(node) || !node.DependsOn(Depends.State))
                    return gradient;
                Expr?[] arguments = [node.A, node.B, node.C];
                for (int i = 0; i < arguments.Length; i++)
                {
                    if (arguments[i] is not { } argument || of[argument].Count == 0)
                        continue;

                    // On constants the chain rule folds to a number.
                    double partial = ChainRule(
                        node.Op,
                        value[node],
                        value[node.A!],
                        node.B is null ? 0 : value[node.B],
                        i == 0 ? 1 : 0,
                        i == 1 ? 1 : 0,
                        i == 2 ? 1 : 0
                    ).Value;
                    if (partial == 0)
                        continue;
                    foreach ((int state, double slope) in of[argument])
                        gradient[state] = gradient.GetValueOrDefault(state) + partial * slope;
                }
                spend?.Invoke(gradient.Count);
                return gradient;
            },
            node => IsFlat(node) || !node.DependsOn(Depends.State)
        );

    private static bool IsFlat(Expr node) => node.IsLeaf ? node.Op == Op.Constant : Operation.Of(node.Op).Derivative is null;

    private static Expr ChainRule(Op op, Expr result, Expr a, Expr b, Expr da, Expr db, Expr dc) =>
        Operation.Of(op).Derivative!(new(result, a, b, da, db, dc));
}
