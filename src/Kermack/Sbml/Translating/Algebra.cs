using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>The rearrangements that turn a kinetic law into the rates of flows.</summary>
internal static class Algebra
{
    // Parts are shared, so a small graph can be a product of very many factors.
    private const int MostParts = 200;

    /// <summary>A product as one fraction, without any size that is both above and below the line.</summary>
    public static Expr Tidy(Expr product, Func<Expr, bool> isSize)
    {
        if (Flatten(product, Op.Multiply, Op.Divide) is not (var above, var below))
            return product;
        below.RemoveAll(factor => isSize(factor) && above.Remove(factor));
        return Product(above) / Product(below);
    }

    /// <summary>A formula divided by one of its factors, or null if that is no factor of it.</summary>
    public static Expr? Without(Expr formula, Expr factor) =>
        new MemoizedVisitor<Expr?>(
            (node, of) =>
                node == factor
                    ? Expr.One
                    : node.Op switch
                    {
                        Op.Multiply when of[node.A!] is { } a => a * node.B!,
                        Op.Multiply when of[node.B!] is { } b => node.A! * b,
                        Op.Divide when of[node.A!] is { } a => a / node.B!,
                        Op.Negate when of[node.A!] is { } a => -a,
                        Op.Add or Op.Subtract when (of[node.A!], of[node.B!]) is ({ } a, { } b) => Expr.Make(node.Op, a, b),
                        _ => null,
                    }
        )[formula];

    /// <summary>The two sides of a law of the form c (forward - back), or null.</summary>
    public static (Expr Forward, Expr Back)? Directions(Expr law)
    {
        if (Flatten(law, Op.Multiply, Op.Divide) is not (var above, var below))
            return null;
        for (int i = 0; i < above.Count; i++)
        {
            if (Flatten(above[i], Op.Add, Op.Subtract) is not (var added, var taken))
                continue;
            taken.AddRange(added.Select(Negated).OfType<Expr>());
            added.RemoveAll(term => Negated(term) is not null);
            Expr With(List<Expr> terms) =>
                Product([.. above[..i], terms.Aggregate((sum, term) => sum + term), .. above[(i + 1)..]]) / Product(below);
            if (added.Count > 0 && taken.Count > 0)
                return (With(added), With(taken));
        }
        return null;
    }

    /// <summary>The conditions that are joined by 'and'.</summary>
    public static List<Expr> Conjuncts(Expr condition) => Flatten(condition, Op.And, null)?.Direct ?? [condition];

    // Many programs write a - b as a + -1 * b.
    private static Expr? Negated(Expr term)
    {
        if (Flatten(term, Op.Multiply, Op.Divide) is not (var above, var below))
            return null;
        int sign = above.FindIndex(factor => factor.Op == Op.Negate || factor.Value < 0);
        return sign < 0 ? null : Product([.. above[..sign], -above[sign], .. above[(sign + 1)..]]) / Product(below);
    }

    private static Expr Product(List<Expr> factors) => factors.Aggregate(Expr.One, (product, factor) => product * factor);

    private static (List<Expr> Direct, List<Expr> Inverse)? Flatten(Expr formula, Op direct, Op? inverse)
    {
        (List<Expr> Direct, List<Expr> Inverse) parts = ([], []);
        var pending = new Stack<(Expr Node, bool IsInverse)>([(formula, false)]);
        while (pending.TryPop(out (Expr Node, bool IsInverse) next))
        {
            if (parts.Direct.Count + parts.Inverse.Count + pending.Count > MostParts)
                return null;

            // A quotient below the line stays there, since a / (b / 0) is not a * 0 / b.
            if (next.Node.Op == direct || (next.Node.Op == inverse && !next.IsInverse))
            {
                pending.Push((next.Node.B!, next.IsInverse || next.Node.Op == inverse));
                pending.Push((next.Node.A!, next.IsInverse));
            }
            else
            {
                (next.IsInverse ? parts.Inverse : parts.Direct).Add(next.Node);
            }
        }
        return parts;
    }
}
