using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Puts formulas in SBML's terms, and makes equal formulas one node, so that a name given to one serves for all.</summary>
internal sealed class ExportFormulas
{
    private readonly Dictionary<(Op, int, double, Expr?, Expr?, Expr?), Expr> known = [];
    private readonly MemoizedVisitor<Expr> restated,
        merged;

    public ExportFormulas(TimelineEvents timeline)
    {
        restated = Graph.Rewriter(node =>
            node.Op switch
            {
                Op.Switch => timeline.Switch(node.Index),
                Op.Hold => node.A!,
                Op.NonNegative => Expr.Max(0, node.A!),
                Op.Round => Expr.If(node.A! < 0, -Expr.Make(Op.Floor, 0.5 - node.A!), Expr.Make(Op.Floor, node.A! + 0.5)),
                Op.Equal when node.A is { Op: Op.If, B.Op: Op.Constant } choice && choice.C!.Is(0) && IsChosen(choice, node.B!) =>
                    choice.A!,
                _ => node,
            }
        );
        merged = Graph.Rewriter(node =>
            (node.Op, node.Index, node.Value, node.A, node.B, node.C) is var key && known.TryAdd(key, node) ? node : known[key]
        );
    }

    public Expr this[Expr formula] => merged[restated[formula]];

    /// <summary>A starting count without the guard against a remainder of -1e-17, unless it needs that.</summary>
    public static Expr Unguarded(Expr count, MemoizedVisitor<double> atStart)
    {
        bool IsGuard(Expr node) =>
            node is { Op: Op.If, A: { Op: Op.Less, A: { Op: Op.Abs, A: { Op: Op.Subtract } remainder }, B: { } margin } }
            && remainder == node.C
            && atStart[margin] < 1e-14 * (Math.Abs(atStart[remainder.A!]) + Math.Abs(atStart[remainder.B!]));
        Expr plain = Graph.Rewriter(node => IsGuard(node) ? node.C! : node)[count];
        return atStart[plain] == atStart[count] ? plain : count;
    }

    // The switch of a lone '=' is its line's number while it holds, and formulas compare it with that number.
    private static bool IsChosen(Expr choice, Expr wanted) => choice.A!.IsTruth && !wanted.Is(0) && wanted.Is(choice.B!.Value);
}
