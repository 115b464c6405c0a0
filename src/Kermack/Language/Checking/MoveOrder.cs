using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Orders the moves that one line makes for its labels, so that a group is left before it is entered and nobody moves twice.</summary>
internal static class MoveOrder
{
    public static IEnumerable<TimelineLine> Of(IReadOnlyList<Move> moves, DiagnosticBag problems)
    {
        static IEnumerable<Route> Real(Move move) => move.Amount.Is(0) ? [] : move.Routes.Where(route => route.Source != route.Target);
        int[] all = [.. Enumerable.Range(0, moves.Count)];
        Compartment[][] sources = [.. moves.Select(move => Real(move).Select(route => route.Source).OfType<Compartment>().ToArray())];
        Dictionary<Compartment, int> departures = sources.SelectMany(each => each).CountBy(source => source).ToDictionary();
        Compartment[][] awaited =
        [
            .. all.Select(i =>
                Real(moves[i])
                    .Select(route => route.Target)
                    .OfType<Compartment>()
                    .Where(departures.ContainsKey)
                    .Except(sources[i])
                    .ToArray()
            ),
        ];
        ILookup<Compartment, int> waiting = all.SelectMany(i => awaited[i].Select(target => (target, i)))
            .ToLookup(each => each.target, each => each.i);
        int[] blocks = [.. awaited.Select(targets => targets.Length)];
        List<int> order = [.. all.Where(i => blocks[i] == 0)];
        for (int next = 0; next < order.Count; next++)
            foreach (Compartment source in sources[order[next]])
                if (--departures[source] == 0)
                    order.AddRange(waiting[source].Where(i => --blocks[i] == 0));

        if (order.Count < moves.Count && moves.All(move => move.Timing is AtTimes))
            problems.Add(
                ErrorCode.BadTimeline,
                moves[0].Place,
                "This moves people round a circle of groups at one moment, so some would move twice.",
                "Write travel as a flow. Or give every group its new count at once, with 'set'."
            );
        return order.Concat(all.Where(i => blocks[i] > 0)).Select(i => moves[i]);
    }
}
