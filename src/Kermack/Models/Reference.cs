using Kermack.Numerics;

namespace Kermack.Models;

/// <summary>The plain, slow evaluator: what every expression means. The fast paths are tested against it.</summary>
internal static class Reference
{
    /// <summary>An evaluator at one point, where the function gives the value of each leaf.</summary>
    public static Walk<double> At(Func<Expr, double> leaf) =>
        new(
            (node, value) =>
                node.Op == Op.Constant ? node.Value
                : node.IsLeaf ? leaf(node)
                : Apply(node.Op, value[node.A!], node.B is null ? 0 : value[node.B], node.C is null ? 0 : value[node.C])
        );

    /// <summary>An evaluator for what depends on parameters alone.</summary>
    public static Walk<double> WithParameters(IReadOnlyList<double> parameters) => At(leaf => parameters[leaf.Index]);

    public static double Apply(Op op, double a, double b, double c) =>
        op switch
        {
            Op.Hold => a,
            Op.NonNegative => a < 0 ? 0 : a,
            Op.Negate => -a,
            Op.Abs => Math.Abs(a),
            Op.Sqrt => Math.Sqrt(a),
            Op.Exp => Math.Exp(a),
            Op.Log => Math.Log(a),
            Op.Sin => Math.Sin(a),
            Op.Cos => Math.Cos(a),
            Op.Tan => Math.Tan(a),
            Op.Floor => Math.Floor(a),
            Op.Round => Rounding.Nearest(a),
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Power => Math.Pow(a, b),
            Op.Min => Math.Min(a, b),
            Op.Max => Math.Max(a, b),
            Op.Less => a < b ? 1 : 0,
            Op.LessOrEqual => a <= b ? 1 : 0,
            Op.Equal => a == b ? 1 : 0,
            Op.Not => a == 0 ? 1 : 0,
            Op.And => a != 0 && b != 0 ? 1 : 0,
            Op.Or => a != 0 || b != 0 ? 1 : 0,
            Op.If => a != 0 ? b : c,
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };
}
