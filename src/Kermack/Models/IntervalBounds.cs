namespace Kermack.Models;

/// <summary>
/// Formulas for the least and greatest values that an expression can take while time runs through a window
/// and all else stands still: interval arithmetic, done on the formula. They tighten as the window shrinks.
/// </summary>
internal sealed record IntervalBounds(Expr Low, Expr High)
{
    private const double Infinity = double.PositiveInfinity;

    private bool IsPoint => Low == High;

    public static MemoizedVisitor<IntervalBounds> Over(Expr from, Expr to) =>
        new(
            (node, of) =>
                node.Op == Op.Time ? new(from, to)
                : node.DependsOn(Depends.Time) ? Enclose(node, of)
                : new(node, node),
            node => !node.DependsOn(Depends.Time)
        );

    private static IntervalBounds Enclose(Expr node, MemoizedVisitor<IntervalBounds> of) =>
        Operation.Of(node.Op).Bounds(new(node, of[node.A!], of[node.B ?? node.A!], of[node.C ?? node.A!]));

    public static IntervalBounds Rising(BoundInputs x) => new(Expr.Make(x.Op, x.A.Low), Expr.Make(x.Op, x.A.High));

    public static IntervalBounds RisingFromZero(BoundInputs x) => Rising(x with { A = new(Expr.NonNegative(x.A.Low), x.A.High) });

    public static IntervalBounds RisingInBoth(BoundInputs x) => new(Expr.Make(x.Op, x.A.Low, x.B.Low), Expr.Make(x.Op, x.A.High, x.B.High));

    public static IntervalBounds Tangent(BoundInputs x) => Unless(Passes(x.A, Math.PI / 2, Math.PI), Rising(x));

    public static IntervalBounds Product(BoundInputs x) =>
        x.Node.A == x.Node.B ? Corners(x.Op, Magnitude(x.A), Magnitude(x.A)) : Corners(x.Op, x.A, x.B);

    public static IntervalBounds Quotient(BoundInputs x) =>
        x.B.IsPoint ? Corners(x.Op, x.A, x.B) : Unless(HoldsZero(x.B), Corners(x.Op, x.A, x.B));

    public static IntervalBounds Inequality(BoundInputs x) => new(Expr.Make(x.Op, x.A.High, x.B.Low), Expr.Make(x.Op, x.A.Low, x.B.High));

    public static IntervalBounds Equality(BoundInputs x) =>
        new(Expr.Equal(x.A.Low, x.B.High) & Expr.Equal(x.A.High, x.B.Low), (x.A.Low <= x.B.High) & (x.B.Low <= x.A.High));

    public static IntervalBounds Connective(BoundInputs x) => RisingInBoth(x with { A = Truth(x.A), B = Truth(x.B) });

    private static Expr HoldsZero(IntervalBounds x) => (x.Low <= 0) & (x.High >= 0);

    private static IntervalBounds Unless(Expr unbounded, IntervalBounds x) =>
        new(Expr.If(unbounded, -Infinity, x.Low), Expr.If(unbounded, Infinity, x.High));

    public static IntervalBounds Magnitude(IntervalBounds x) => new(Expr.NonNegative(Expr.Max(x.Low, -x.High)), Expr.Max(-x.Low, x.High));

    public static IntervalBounds Truth(IntervalBounds x) => new(!HoldsZero(x), !(Expr.Equal(x.Low, 0) & Expr.Equal(x.High, 0)));

    public static IntervalBounds Choice(IntervalBounds condition, IntervalBounds then, IntervalBounds otherwise) =>
        new(
            Expr.If(condition.Low, then.Low, Expr.If(condition.High, Expr.Min(then.Low, otherwise.Low), otherwise.Low)),
            Expr.If(condition.Low, then.High, Expr.If(condition.High, Expr.Max(then.High, otherwise.High), otherwise.High))
        );

    private static IntervalBounds Corners(Op op, IntervalBounds a, IntervalBounds b)
    {
        Expr[] left = a.IsPoint ? [a.Low] : [a.Low, a.High],
            right = b.IsPoint ? [b.Low] : [b.Low, b.High];
        Expr[] corners = [.. left.SelectMany(x => right.Select(y => Expr.Make(op, x, y)))];
        return new(Expr.Fold(Op.Min, corners, Expr.Zero), Expr.Fold(Op.Max, corners, Expr.Zero));
    }

    // A power is monotone on either side of zero, so only zero itself can lie outside the corners.
    public static IntervalBounds Power(BoundInputs x)
    {
        (IntervalBounds a, IntervalBounds b) = (x.A, x.B);
        IntervalBounds corners = Corners(Op.Power, a, b);
        if (a.IsPoint)
            return corners;
        Expr crosses = (a.Low < 0) & (a.High > 0);
        return Unless(crosses & (b.Low < 0), corners with { Low = Expr.If(crosses, Expr.Min(corners.Low, 0), corners.Low) });
    }

    public static IntervalBounds Wave(BoundInputs x, double crest)
    {
        (Expr first, Expr last) = Rising(x);
        return new(
            Expr.If(Passes(x.A, crest + Math.PI, Math.Tau), -1, Expr.Min(first, last)),
            Expr.If(Passes(x.A, crest, Math.Tau), 1, Expr.Max(first, last))
        );
    }

    private static Expr Passes(IntervalBounds x, double point, double period) =>
        Expr.Make(Op.Floor, (x.High - point) / period) >= (x.Low - point) / period;
}
