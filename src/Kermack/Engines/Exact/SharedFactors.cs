using Kermack.Models;
using Terms = (Kermack.Models.Expr Factor, Kermack.Models.Expr Coefficient)[];

namespace Kermack.Engines.Exact;

/// <summary>
/// Propensities written as sums of a few shared factors, such as the total of I, times coefficients that each read few states.
/// An event that changes a total then changes one factor, and not every propensity (the idea of partial-propensity methods).
/// </summary>
/// <param name="Factors">The factors. The constant 1 is among them if some term has no other.</param>
/// <param name="Terms">Each coefficient, with the transition and the factor that it belongs to.</param>
internal sealed record SharedFactors(Expr[] Factors, (int Transition, int Factor, Expr Coefficient)[] Terms)
{
    private const int FewestReaders = 32,
        MostFactors = 32;

    /// <summary>Null if no factor is worth taking out, or if there would be too many.</summary>
    public static SharedFactors? Of(Expr[] propensities)
    {
        MemoizedVisitor<Expr> merged = MergeRepeats();
        Expr[] formulas = [.. propensities.Select(propensity => merged[propensity])];
        HashSet<Expr> shared = [.. SharedNodes.Of(formulas, Math.Max(FewestReaders, (int)Math.Sqrt(formulas.Length)))];
        if (shared.Count == 0)
            return null;
        var split = new MemoizedVisitor<Terms>(
            (node, of) =>
                shared.Contains(node) ? [(node, Expr.One)]
                : !node.IsHeld && Split(node, of, merged) is { } parts && IsWorthKeeping(parts) ? parts
                : [(Expr.One, node)],
            node => node.IsHeld || shared.Contains(node)
        );
        var factors = new OrderedDictionary<Expr, int>();
        var terms = new List<(int, int, Expr)>();
        foreach ((int transition, Expr formula) in formulas.Index())
        {
            foreach ((Expr factor, Expr coefficient) in split[formula].Where(term => !term.Coefficient.Is(0)))
            {
                factors.TryAdd(factor, factors.Count);
                terms.Add((transition, factors[factor], coefficient));
            }
        }
        return factors.Count <= MostFactors && factors.Keys.Any(factor => !factor.Is(1)) ? new([.. factors.Keys], [.. terms]) : null;
    }

    // The terms of a node, from those of its arguments. Null if its operation does not distribute over them.
    private static Terms? Split(Expr node, MemoizedVisitor<Terms> of, MemoizedVisitor<Expr> merged) =>
        node.Op switch
        {
            Op.Add => Collect(of[node.A!].Concat(of[node.B!])),
            Op.Multiply => Collect(
                from a in of[node.A!]
                from b in of[node.B!]
                select (merged[a.Factor * b.Factor], a.Coefficient * b.Coefficient)
            ),
            Op.Divide when of[node.B!] is [var b] => Collect(
                of[node.A!].Select(a => (merged[a.Factor / b.Factor], a.Coefficient / b.Coefficient))
            ),
            Op.If => Collect(
                of[node.B!]
                    .Select(term => (term.Factor, Expr.If(node.A!, term.Coefficient, 0)))
                    .Concat(of[node.C!].Select(term => (term.Factor, Expr.If(node.A!, 0, term.Coefficient))))
            ),
            _ => null,
        };

    private static bool IsWorthKeeping(Terms terms) => terms.Length <= MostFactors && terms.Any(term => !term.Factor.Is(1));

    private static Terms Collect(IEnumerable<(Expr Factor, Expr Coefficient)> terms) =>
        [.. terms.GroupBy(term => term.Factor, term => term.Coefficient).Select(alike => (alike.Key, Expr.Sum(alike)))];

    // Each group has its own copy of a formula such as exp(-k * I). Equal formulas become one node, so that their readers add up.
    private static MemoizedVisitor<Expr> MergeRepeats()
    {
        var known = new Dictionary<(Op, int, double, Expr?, Expr?, Expr?), Expr>();
        return Graph.Rewriter(node =>
        {
            (Op, int, double, Expr?, Expr?, Expr?) key = (node.Op, node.Index, node.Value, node.A, node.B, node.C);
            return known.TryAdd(key, node) ? node : known[key];
        });
    }
}
