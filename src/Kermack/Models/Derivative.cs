namespace Kermack.Models;

/// <summary>Exact derivatives of expressions. Jumps count as flat, and a corner takes the slope of one side.</summary>
internal static class Derivative
{
    /// <summary>Differentiates along a direction, given as the rate of change of each leaf.</summary>
    public static Walk<Expr> Along(Func<Expr, Expr> slopeOfLeaf) => new(
        (node, d) => IsFlat(node) ? Expr.Zero : node.IsLeaf ? slopeOfLeaf(node) : ChainRule(node, d), IsFlat);

    /// <summary>The partial derivative by one leaf.</summary>
    public static Walk<Expr> By(Op kind, int index) => Along(leaf => leaf.Op == kind && leaf.Index == index ? Expr.One : Expr.Zero);

    private static bool IsFlat(Expr node) => node.IsTruth || node.Op is Op.Constant or Op.Hold or Op.Floor or Op.Round;

    private static Expr ChainRule(Expr node, Walk<Expr> d)
    {
        Expr a = node.A!, b = node.B ?? Expr.Zero, da = d[a], db = d[b];
        return node.Op switch
        {
            Op.NonNegative => Expr.If(a < 0, 0, da),
            Op.Negate => -da,
            Op.Abs => Expr.If(a < 0, -da, da),
            Op.Sqrt => da / (2 * node),
            Op.Exp => da * node,
            Op.Log => da / a,
            Op.Sin => da * Expr.Make(Op.Cos, a),
            Op.Cos => -(da * Expr.Make(Op.Sin, a)),
            Op.Tan => da * (1 + node * node),
            Op.Add => da + db,
            Op.Subtract => da - db,
            Op.Multiply => da * b + a * db,
            Op.Divide => (da - node * db) / b,
            Op.Power => da * (b * Expr.Make(Op.Power, a, b - 1)) + db * Expr.If(Expr.Equal(a, 0), 0, node * Expr.Make(Op.Log, a)),
            Op.Min => Expr.If(a <= b, da, db),
            Op.Max => Expr.If(a >= b, da, db),
            Op.If => Expr.If(a, db, d[node.C!]),
            _ => throw new ArgumentOutOfRangeException(nameof(node)),
        };
    }
}
