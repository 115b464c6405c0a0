namespace Kermack.Models;

/// <summary>
/// One term of a formula's Taylor series about the empty state, such as S × I in <c>beta * S * I / N</c>. Its factors are places:
/// compartments and variables, each with all of its groups and stages.
/// </summary>
/// <param name="Places">The factors in order, with a square listed twice.</param>
/// <param name="Coefficient">The number in front. If it is not exact, only its sign is known, and NaN means either sign.</param>
/// <param name="IsExact">Whether the coefficient is made of numbers alone, so that it can cancel another.</param>
internal sealed record Monomial(int[] Places, double Coefficient, bool IsExact)
{
    private const int HighestDegree = 4,
        MostTerms = 300;

    public bool MayBePositive => !(Coefficient < 0);

    public bool MayBeNegative => !(Coefficient > 0);

    /// <summary>
    /// Expands formulas by algebra alone. A parameter counts as positive whatever its value, so a route that happens to be shut by a
    /// zero is still seen. A function counts by its first-order term, and a divisor that vanishes with the counts, such as N, is left out.
    /// </summary>
    /// <param name="placeOf">The place of a state, or -1 for one that is to be taken as a parameter.</param>
    public static MemoizedVisitor<Monomial[]> Expander(Func<int, int> placeOf) =>
        new(
            (node, of) =>
                node.Op switch
                {
                    Op.Constant => Exactly(node.Value),
                    Op.State when placeOf(node.Index) is >= 0 and int place => [new([place], 1, true)],
                    _ when node.IsLeaf || node.IsTruth => Some(1),
                    Op.Negate => Product(Exactly(-1), of[node.A!]),
                    Op.Multiply => Product(of[node.A!], of[node.B!]),
                    Op.Divide => Quotient(of[node.A!], of[node.B!]),
                    _ when !node.DependsOn(Depends.State) => Some(node.Op == Op.Log ? double.NaN : 1),
                    Op.Add => Sum(of[node.A!], of[node.B!]),
                    Op.Subtract => Sum(of[node.A!], Product(Exactly(-1), of[node.B!])),
                    Op.Power => Power(of[node.A!], of[node.B!]),
                    Op.Min => Least(of[node.A!], of[node.B!]),
                    Op.Max => Either(of[node.A!], of[node.B!]),
                    Op.If => Either(of[node.B!], of[node.C!]),
                    Op.Sin or Op.Cos or Op.Tan => Function(node.Op, of[node.A!], double.NaN),
                    _ => Function(node.Op, of[node.A!], 1),
                },
            node => node.IsTruth
        );

    private static Monomial[] Exactly(double value) => value == 0 ? [] : [new([], value, double.IsFinite(value))];

    private static Monomial[] Some(double sign) => [new([], sign, false)];

    private static Monomial? ConstantOf(Monomial[] terms) => Array.Find(terms, term => term.Places.Length == 0);

    private static Monomial[] Varying(Monomial[] terms) => Array.FindAll(terms, term => term.Places.Length > 0);

    private static Monomial[] Either(Monomial[] a, Monomial[] b) => Sum(Product(Some(1), a), Product(Some(1), b));

    private static Monomial[] Sum(Monomial[] a, Monomial[] b)
    {
        List<Monomial> sum = [.. a];
        foreach (Monomial term in b)
        {
            int at = sum.FindIndex(other => other.Places.AsSpan().SequenceEqual(term.Places));
            if (at < 0)
                sum.Add(term);
            else
                sum[at] = sum[at].Plus(term);
        }
        sum.RemoveAll(term => term.Coefficient == 0);
        return sum.Count <= MostTerms ? [.. sum] : [.. sum.OrderBy(term => term.Places.Length).Take(MostTerms)];
    }

    private static Monomial[] Product(Monomial[] a, Monomial[] b)
    {
        var terms = new List<Monomial>();
        foreach (Monomial left in a)
        {
            foreach (Monomial right in b)
            {
                int[] places = [.. left.Places, .. right.Places];
                Array.Sort(places);
                terms.Add(
                    new(
                        places.Length > HighestDegree ? [.. places.Distinct()] : places,
                        left.Coefficient * right.Coefficient,
                        left.IsExact && right.IsExact
                    )
                );
            }
        }
        return Sum([], [.. terms]);
    }

    // Only the numerator's constant needs the divisor's first-order term, which is how 1 - 1 / (1 + I) comes to rise with I.
    private static Monomial[] Quotient(Monomial[] a, Monomial[] b)
    {
        if (ConstantOf(b) is not { } constant)
            return Product(Some(1), a);
        Monomial[] scaled = Product(a, [constant with { Coefficient = 1 / constant.Coefficient }]);
        return ConstantOf(a) is { } top ? Sum(scaled, Product(Some(-top.Coefficient), Varying(b))) : scaled;
    }

    private static Monomial[] Power(Monomial[] a, Monomial[] b)
    {
        if (Varying(b).Length > 0)
            return Sum(ConstantOf(b) is null ? Exactly(1) : Some(1), Product(Some(double.NaN), Sum(Varying(a), Varying(b))));
        Monomial? exponent = ConstantOf(b);
        if (exponent is { IsExact: true, Coefficient: 2 })
            return Product(a, a);
        Monomial[] constant = ConstantOf(a) switch
        {
            null => [],
            { IsExact: true, Coefficient: 1 } => Exactly(1),
            _ => Some(1),
        };
        return Sum(constant, Product(Some(exponent?.Coefficient ?? 1), Varying(a)));
    }

    // Near the empty state, the lesser of a count and a cap is the count. The lesser of two counts needs both.
    private static Monomial[] Least(Monomial[] a, Monomial[] b) =>
        (ConstantOf(a), ConstantOf(b)) switch
        {
            (null, null) => Product(a, b),
            (null, _) => a,
            (_, null) => b,
            _ => Either(a, b),
        };

    private static Monomial[] Function(Op op, Monomial[] argument, double slope) =>
        Sum(
            ConstantOf(argument) switch
            {
                null => op == Op.Log ? Some(double.NaN) : Exactly(ReferenceEvaluator.Apply(op, 0, 0, 0)),
                { IsExact: true } constant => Exactly(ReferenceEvaluator.Apply(op, constant.Coefficient, 0, 0)),
                _ => Some(1),
            },
            Product(Some(slope), Varying(argument))
        );

    // A constant such as 1 - p is taken to stay positive. Other terms of opposite signs could come to either.
    private Monomial Plus(Monomial other) =>
        this with
        {
            IsExact = IsExact && other.IsExact,
            Coefficient =
                IsExact && other.IsExact ? Coefficient + other.Coefficient
                : Coefficient * other.Coefficient > 0 ? Math.CopySign(1, Coefficient)
                : Places.Length == 0 ? 1
                : double.NaN,
        };
}
