namespace Kermack.Models;

/// <summary>
/// Formulas for the least and greatest values that an expression can take while time runs through a window
/// and all else stands still: interval arithmetic, done on the formula. They tighten as the window shrinks.
/// </summary>
internal sealed record Enclosure(Expr Low, Expr High)
{
    private const double Infinity = double.PositiveInfinity;

    private bool IsPoint => Low == High;

    public static Walk<Enclosure> Over(Expr from, Expr to) =>
        new(
            (node, of) =>
                node.Op == Op.Time ? new(from, to)
                : node.DependsOn(Depends.Time) ? Enclose(node, of)
                : new(node, node),
            node => !node.DependsOn(Depends.Time)
        );

    private static Enclosure Enclose(Expr node, Walk<Enclosure> of)
    {
        Enclosure a = of[node.A!],
            b = node.B is null ? a : of[node.B];
        return node.Op switch
        {
            Op.NonNegative or Op.Exp or Op.Floor or Op.Round => Rising(node.Op, a),
            Op.Sqrt or Op.Log => Rising(node.Op, new(Expr.NonNegative(a.Low), a.High)),
            Op.Negate => new(-a.High, -a.Low),
            Op.Abs => Magnitude(a),
            Op.Sin => Wave(Op.Sin, a, crest: Math.PI / 2),
            Op.Cos => Wave(Op.Cos, a, crest: 0),
            Op.Tan => Unless(Passes(a, Math.PI / 2, Math.PI), Rising(Op.Tan, a)),
            Op.Add or Op.Min or Op.Max => new(Expr.Make(node.Op, a.Low, b.Low), Expr.Make(node.Op, a.High, b.High)),
            Op.Subtract => new(a.Low - b.High, a.High - b.Low),
            Op.Multiply => Corners(Op.Multiply, node.A == node.B ? Magnitude(a) : a, node.A == node.B ? Magnitude(a) : b),
            Op.Divide => b.IsPoint ? Corners(Op.Divide, a, b) : Unless(HoldsZero(b), Corners(Op.Divide, a, b)),
            Op.Power => Power(a, b),
            Op.Less or Op.LessOrEqual => new(Expr.Make(node.Op, a.High, b.Low), Expr.Make(node.Op, a.Low, b.High)),
            Op.Equal => new(Expr.Equal(a.Low, b.High) & Expr.Equal(a.High, b.Low), (a.Low <= b.High) & (b.Low <= a.High)),
            Op.Not => new(!Truth(a).High, !Truth(a).Low),
            Op.And or Op.Or => new(Expr.Make(node.Op, Truth(a).Low, Truth(b).Low), Expr.Make(node.Op, Truth(a).High, Truth(b).High)),
            Op.If => Choice(Truth(a), b, of[node.C!]),
            _ => throw new ArgumentOutOfRangeException(nameof(node)),
        };
    }

    private static Enclosure Rising(Op op, Enclosure x) => new(Expr.Make(op, x.Low), Expr.Make(op, x.High));

    private static Expr HoldsZero(Enclosure x) => (x.Low <= 0) & (x.High >= 0);

    private static Enclosure Unless(Expr unbounded, Enclosure x) =>
        new(Expr.If(unbounded, -Infinity, x.Low), Expr.If(unbounded, Infinity, x.High));

    private static Enclosure Magnitude(Enclosure x) => new(Expr.NonNegative(Expr.Max(x.Low, -x.High)), Expr.Max(-x.Low, x.High));

    private static Enclosure Truth(Enclosure x) => new(!HoldsZero(x), !(Expr.Equal(x.Low, 0) & Expr.Equal(x.High, 0)));

    private static Enclosure Choice(Enclosure condition, Enclosure then, Enclosure otherwise) =>
        new(
            Expr.If(condition.Low, then.Low, Expr.If(condition.High, Expr.Min(then.Low, otherwise.Low), otherwise.Low)),
            Expr.If(condition.Low, then.High, Expr.If(condition.High, Expr.Max(then.High, otherwise.High), otherwise.High))
        );

    private static Enclosure Corners(Op op, Enclosure a, Enclosure b)
    {
        Expr[] left = a.IsPoint ? [a.Low] : [a.Low, a.High],
            right = b.IsPoint ? [b.Low] : [b.Low, b.High];
        Expr[] corners = [.. left.SelectMany(x => right.Select(y => Expr.Make(op, x, y)))];
        return new(Expr.Fold(Op.Min, corners, Expr.Zero), Expr.Fold(Op.Max, corners, Expr.Zero));
    }

    // A power is monotone on either side of zero, so only zero itself can lie outside the corners.
    private static Enclosure Power(Enclosure a, Enclosure b)
    {
        Enclosure corners = Corners(Op.Power, a, b);
        if (a.IsPoint)
            return corners;
        Expr crosses = (a.Low < 0) & (a.High > 0);
        return Unless(crosses & (b.Low < 0), corners with { Low = Expr.If(crosses, Expr.Min(corners.Low, 0), corners.Low) });
    }

    private static Enclosure Wave(Op op, Enclosure x, double crest)
    {
        Expr first = Expr.Make(op, x.Low),
            last = Expr.Make(op, x.High);
        return new(
            Expr.If(Passes(x, crest + Math.PI, Math.Tau), -1, Expr.Min(first, last)),
            Expr.If(Passes(x, crest, Math.Tau), 1, Expr.Max(first, last))
        );
    }

    private static Expr Passes(Enclosure x, double point, double period) =>
        Expr.Make(Op.Floor, (x.High - point) / period) >= (x.Low - point) / period;
}
