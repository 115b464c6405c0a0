using Kermack.Engines;
using Kermack.Models;

namespace Kermack.Inference;

/// <summary>
/// Exact derivatives of a job's columns by some parameters: the equations are solved together with their own derivatives. That holds
/// while the path is smooth in the parameters, so not where a time, a condition or an emptying depends on them.
/// </summary>
internal static class Sensitivities
{
    private const int MostEquations = 600;

    /// <summary>The job with its columns followed by their derivatives by each leaf in turn, or null if that cannot be done.</summary>
    public static Job? Of(Job job, int[] leaves)
    {
        CheckedModel model = job.Model;
        if (job.Engine != Engine.Ode || model.StateCount * leaves.Length > MostEquations || !IsSmooth(job, leaves))
            return null;
        Expr[] slopes = model.Slopes();
        ILookup<int, Expr> fluxes = model
            .Transitions.Where(each => each.Counted)
            .ToLookup(each => model.Flows[each.Flow].Counter, each => each.Flux);
        int[] counters =
        [
            .. Graph
                .Nodes(model.Drivers.Concat(job.Columns.Select(column => column.Value)))
                .Where(node => node.Op == Op.Cumulative)
                .Select(node => node.Index)
                .Distinct(),
        ];
        (List<Variable> variables, List<Expr> start, List<Expr> integrals, List<Quantity> columns) = (
            [.. model.Variables],
            [.. model.Start],
            [],
            [.. job.Columns]
        );
        foreach (int leaf in leaves)
        {
            (int firstState, int firstCounter) = (start.Count, model.Flows.Count + integrals.Count);
            MemoizedVisitor<Expr> by = Derivative.Along(node =>
                node.Op switch
                {
                    Op.Parameter => node.Index == leaf ? 1 : 0,
                    Op.State => Expr.State(firstState + node.Index),
                    Op.Cumulative or Op.CumulativeAtLastRow => Expr.Leaf(node.Op, firstCounter + Array.IndexOf(counters, node.Index)),
                    _ => 0,
                }
            );
            variables.AddRange(
                slopes.Select((slope, i) => new Variable(Stratum.Whole(""), firstState + i, by[slope], model.Observations[0].Place))
            );
            start.AddRange(model.Start.Select(value => by[value]));
            integrals.AddRange(counters.Select(counter => by[Expr.Sum(fluxes[counter])]));
            columns.AddRange(job.Columns.Select(column => column with { Value = by[column.Value] }));
        }
        return job with { Model = model with { Variables = variables, Start = start }, Integrals = integrals, Columns = columns };
    }

    private static bool IsSmooth(Job job, int[] leaves)
    {
        CheckedModel model = job.Model;
        var moves = new MemoizedVisitor<bool>(
            (node, of) =>
                node.IsLeaf
                    ? node.DependsOn(Depends.State) || (node.Op == Op.Parameter && leaves.Contains(node.Index))
                    : of[node.A!] || (node.B is not null && of[node.B]) || (node.C is not null && of[node.C])
        );
        bool IsFixed(TimelineLine line) =>
            line is Change { Timing: During during } && !moves[during.From] && (during.To is null || !moves[during.To]);
        bool Drains(Transition each) =>
            !each.PerPerson && model.Flows[each.Flow].Sources.Any(party => !each.VanishesWith(party.Compartment));

        // A comparison of parameters alone picks one formula for the whole run, and one with the time or the counts makes a jump.
        return model.Timeline.All(IsFixed)
            && !model.Transitions.Any(Drains)
            && !Graph
                .Nodes(model.Drivers)
                .Exists(node => (node.IsComparison || node.Op is Op.Floor or Op.Round) && !node.IsHeld && moves[node]);
    }
}
