using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Bounds on the values that a formula can take where it is defined. They serve to prove its sign.</summary>
internal readonly record struct ValueBounds(double Low, double High)
{
    public static readonly ValueBounds Anything = new(double.NegativeInfinity, double.PositiveInfinity),
        NotNegative = new(0, double.PositiveInfinity),
        Zero = new(0, 0);

    /// <summary>Bounds every formula, given bounds on each symbol.</summary>
    public static MemoizedVisitor<ValueBounds> Over(Func<Expr, ValueBounds> ofSymbol) =>
        new(
            (node, of) =>
                node.Op == Op.Constant ? Around(node.Value)
                : node.Op == Op.Time ? NotNegative
                : node.IsLeaf ? ofSymbol(node)
                : node.Op == Op.If ? Choice(node, of)
                : Apply(node.Op, of[node.A!], node.B is null ? Zero : of[node.B])
        );

    public static ValueBounds Around(params double[] values) => values.Any(double.IsNaN) ? Anything : new(values.Min(), values.Max());

    public ValueBounds Join(ValueBounds other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    private bool IsTrue => Low > 0 || High < 0;

    private static ValueBounds Choice(Expr node, MemoizedVisitor<ValueBounds> of) =>
        of[node.A!].IsTrue || double.IsNaN(node.C!.Value) ? of[node.B!]
        : of[node.A!] == Zero ? of[node.C]
        : of[node.B!].Join(of[node.C]);

    private static ValueBounds Apply(Op op, ValueBounds a, ValueBounds b) =>
        op switch
        {
            Op.Negate => new(-a.High, -a.Low),
            Op.Add => Around(a.Low + b.Low, a.High + b.High),
            Op.Subtract => Around(a.Low - b.High, a.High - b.Low),
            Op.Multiply => Product(a, b),
            Op.Divide => b == Zero ? Anything : Product(a, Reciprocal(b)),
            Op.Abs => new(Math.Max(0, Math.Max(a.Low, -a.High)), Math.Max(-a.Low, a.High)),
            Op.Exp or Op.Floor or Op.Min or Op.Max => Rising(op, a, b),
            Op.Sqrt or Op.Log => Rising(op, a with { Low = Math.Max(0, a.Low) }, b),
            Op.Power => Power(a, b),
            Op.Sin or Op.Cos or Op.Tan when a.Low == a.High => Rising(op, a, b),
            Op.Sin or Op.Cos => new(-1, 1),
            Op.Less => Truth(a.High < b.Low, a.Low >= b.High),
            Op.LessOrEqual => Truth(a.High <= b.Low, a.Low > b.High),
            Op.Equal => Truth(a == b && a.Low == a.High, a.High < b.Low || b.High < a.Low),
            Op.Not => Truth(a == Zero, a.IsTrue),
            Op.And => Truth(a.IsTrue && b.IsTrue, a == Zero || b == Zero),
            Op.Or => Truth(a.IsTrue || b.IsTrue, a == Zero && b == Zero),
            _ => Anything,
        };

    private static ValueBounds Rising(Op op, ValueBounds a, ValueBounds b) =>
        Around(ReferenceEvaluator.Apply(op, a.Low, b.Low, 0), ReferenceEvaluator.Apply(op, a.High, b.High, 0));

    private static ValueBounds Truth(bool always, bool never) => new(always ? 1 : 0, never ? 0 : 1);

    // An infinite bound is never reached, so zero times it is zero.
    private static ValueBounds Product(ValueBounds a, ValueBounds b)
    {
        static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
        return Around(Times(a.Low, b.Low), Times(a.Low, b.High), Times(a.High, b.Low), Times(a.High, b.High));
    }

    private static ValueBounds Reciprocal(ValueBounds a) =>
        a.Low >= 0 ? new(1 / a.High, 1 / Math.Abs(a.Low))
        : a.High <= 0 ? new(-1 / Math.Abs(a.High), 1 / a.Low)
        : Anything;

    private static ValueBounds Power(ValueBounds a, ValueBounds b) =>
        a.Low >= 0
            ? Around(Math.Pow(Math.Abs(a.Low), b.Low), Math.Pow(Math.Abs(a.Low), b.High), Math.Pow(a.High, b.Low), Math.Pow(a.High, b.High))
        : b.Low == b.High && b.Low % 2 == 0 ? NotNegative
        : Anything;
}
