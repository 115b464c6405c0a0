using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>What a move or a <c>set</c> line leaves in each state that it changes, for continuous counts.</summary>
internal static class MoveFormulas
{
    public static List<(Expr Target, Expr Value)> Of(Move move) => [.. Moved(move), .. move.Assignments.SelectMany(Set)];

    private static IEnumerable<(Expr, Expr)> Moved(Move move)
    {
        int[] sources = [.. move.Routes.SelectMany(route => route.Source?.States ?? [])];
        Expr present = Expr.Sum(sources.Select(Expr.State)),
            share = move.IsShare ? move.Amount : Expr.If(move.Amount < present, move.Amount / present, 1);
        (Expr Taken, Expr Left) Split(Expr count) =>
            move.IsShare || sources.Length > 1
                ? (count * share, count * (1 - share))
                : (Expr.Min(move.Amount, count), Expr.Max(0, count - move.Amount));
        var after = new OrderedDictionary<int, Expr>(sources.Select(state => KeyValuePair.Create(state, Split(Expr.State(state)).Left)));
        foreach (Route route in move.Routes.Where(route => route.Target is not null))
        {
            foreach (int from in route.Source?.States ?? [-1])
            {
                int to = route.Arrival(from);
                after[to] = after.GetValueOrDefault(to, Expr.State(to)) + (from < 0 ? move.Amount : Split(Expr.State(from)).Taken);
            }
        }
        return after.Select(each => (Expr.State(each.Key), each.Value));
    }

    // Newcomers enter the first stage, and leavers come from all.
    private static IEnumerable<(Expr, Expr)> Set(Assignment assignment)
    {
        (int first, Compartment? compartment, Expr value) = assignment;
        if (compartment is not { Stages: > 1, Count: var count })
            return [(Expr.State(first), value)];
        return compartment
            .States.Select(Expr.State)
            .Select(stage =>
                (stage, Expr.If(value < count, stage * (value / count), stage.Index == first ? stage + (value - count) : stage))
            );
    }
}
