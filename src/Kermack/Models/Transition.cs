using Kermack.Diagnostics;

namespace Kermack.Models;

/// <summary>So many people of one state.</summary>
internal readonly record struct Term(int State, int Count);

/// <summary>
/// One way in which the counts can jump: a flow between particular stages. Engines and theory read these, not flows.
/// </summary>
/// <param name="Flow">The index of the flow that it belongs to.</param>
/// <param name="Counted">False for the passage from one stage to the next, which is not yet a move along the flow.</param>
/// <param name="Takes">Who leaves.</param>
/// <param name="Gives">Who arrives.</param>
/// <param name="PerPerson">Whether the rate is for each person in the one state that it takes from.</param>
/// <param name="Rate">The flow's rate.</param>
internal sealed record Transition(int Flow, bool Counted, Term[] Takes, Term[] Gives, bool PerPerson, Expr Rate)
{
    private const int MostStageCombinations = 100_000;

    /// <summary>The part of a total flow that falls on these stages, when counts are continuous.</summary>
    public Expr Portion { get; init; } = Expr.One;

    /// <summary>The same when people are drawn one by one.</summary>
    public Expr WholePortion { get; init; } = Expr.One;

    /// <summary>People per unit of time, with no regard for empty compartments.</summary>
    public Expr Flux => PerPerson ? Expr.State(Takes[0].State) * Rate : Rate * Portion;

    /// <summary>The net change in each state that changes.</summary>
    public Term[] Changes { get; } = Merge(Gives, Takes);

    /// <summary>The transitions in order of their flows' names, so that the order of the text changes no result.</summary>
    public static List<Transition> Of(IReadOnlyList<Flow> flows)
    {
        var transitions = new List<Transition>(flows.Count);
        var chained = new HashSet<int>();
        foreach (
            int index in Enumerable
                .Range(0, flows.Count)
                .GroupBy(i => flows[i].Cell.Family)
                .OrderBy(family => family.Key, StringComparer.Ordinal)
                .SelectMany(family => family)
        )
        {
            Flow flow = flows[index];
            Term[] gives = Arrivals(flow, stage: 0);
            if (flow.Kind == FlowKind.Total)
            {
                transitions.AddRange(OfTotal(flow, index, gives));
                continue;
            }
            Compartment source = flow.Sources[0].Compartment;
            if (flow.Kind == FlowKind.At)
            {
                for (int state = source.FirstState; state < source.FirstState + source.Stages; state++)
                {
                    Term[] takes = state == source.FirstState ? source.OneInFirstStage : [new(state, 1)];
                    transitions.Add(new Transition(index, true, takes, GivesFrom(flow, state, gives), true, flow.Amount));
                }
                continue;
            }
            Expr pace = source.Stages / flow.Amount;
            int last = source.FirstState + source.Stages - 1;
            if (chained.Add(source.FirstState))
                for (int state = source.FirstState; state < last; state++)
                    transitions.Add(new Transition(index, false, [new(state, 1)], [new(state + 1, 1)], true, pace));
            transitions.Add(new Transition(index, true, [new(last, 1)], gives, true, flow.Share * pace));
        }
        return transitions;
    }

    /// <summary>Whether the rate has a source as a factor, as in mass action, so that it slows as the source drains and never empties it.</summary>
    public bool VanishesWith(Compartment source) => VanishesWith(Rate, source.Count, depth: 12);

    private static bool VanishesWith(Expr rate, Expr count, int depth) =>
        rate == count
        || (
            depth > 0
            && rate.Op switch
            {
                Op.Multiply => VanishesWith(rate.A!, count, depth - 1) || VanishesWith(rate.B!, count, depth - 1),
                Op.Add or Op.Subtract => VanishesWith(rate.A!, count, depth - 1) && VanishesWith(rate.B!, count, depth - 1),
                Op.Divide => VanishesWith(rate.A!, count, depth - 1)
                    && (rate.B!.IsHeld || (rate.B.Op == Op.Add && (rate.B.A!.IsHeld || rate.B.B!.IsHeld))),
                Op.Power => rate.B!.Value >= 1 && VanishesWith(rate.A!, count, depth - 1),
                _ => false,
            }
        );

    private static IEnumerable<Transition> OfTotal(Flow flow, int index, Term[] gives) =>
        Combinations(flow)
            .Select(draw => new Transition(
                index,
                true,
                Merge([.. draw.States.Select(state => new Term(state, 1))]),
                draw.States is [int only] ? GivesFrom(flow, only, gives) : gives,
                false,
                flow.Amount
            )
            {
                Portion = draw.Portion,
                WholePortion = draw.WholePortion,
            });

    private static Term[] GivesFrom(Flow flow, int state, Term[] usual) =>
        flow.Destination is { Stages: > 1 } ? Arrivals(flow, state - flow.Sources[0].Compartment.FirstState) : usual;

    // Every way of drawing a total flow's people from the stages of its sources, with the chance of each.
    private static List<(int[] States, Expr Portion, Expr WholePortion)> Combinations(Flow flow)
    {
        List<(int[] States, Expr Portion, Expr WholePortion)> draws = [([], Expr.One, Expr.One)];
        foreach ((Compartment source, int count) in flow.Sources)
        {
            if (draws.Count * Math.Pow(source.Stages, count) > MostStageCombinations)
                throw new InputException(
                    ErrorCode.TooLarge,
                    flow.Place,
                    $"The flow '{flow.Name}' can draw its people from the stages in over {MostStageCombinations} ways.",
                    "Use fewer stages."
                );
            for (int drawn = 0; drawn < count; drawn++)
            {
                draws =
                [
                    .. draws.SelectMany(draw =>
                        source.States.Select(state =>
                            source.Stages == 1
                                ? ([.. draw.States, state], draw.Portion, draw.WholePortion)
                                : (
                                    (int[])[.. draw.States, state],
                                    draw.Portion
                                        * Expr.If(source.Count > 0, Expr.State(state) / source.Count, state == source.FirstState ? 1 : 0),
                                    draw.WholePortion
                                        * ((Expr.State(state) - draw.States.Count(taken => taken == state)) / (source.Count - drawn))
                                )
                        )
                    ),
                ];
            }
        }
        return draws;
    }

    private static Term[] Arrivals(Flow flow, int stage)
    {
        if (stage == 0 && flow.Targets is [{ Count: 1 } only])
            return only.Compartment.OneInFirstStage;
        var terms = new Term[flow.Targets.Count];
        for (int i = 0; i < terms.Length; i++)
        {
            (Compartment target, int count) = flow.Targets[i];
            terms[i] = new Term(target.FirstState + (stage > 0 && target == flow.Destination ? stage : 0), count);
        }
        return terms.Length == 1 ? terms : Merge(terms);
    }

    // The net count of each state, in order.
    private static Term[] Merge(Term[] added, Term[]? taken = null)
    {
        var merged = new Term[added.Length + (taken?.Length ?? 0)];
        int count = 0;
        for (int i = 0; i < merged.Length; i++)
        {
            Term term = i < added.Length ? added[i] : taken![i - added.Length] with { Count = -taken[i - added.Length].Count };
            int at = 0;
            while (at < count && merged[at].State < term.State)
                at++;
            if (at < count && merged[at].State == term.State)
                term = term with { Count = merged[at].Count + term.Count };
            else
                Array.Copy(merged, at, merged, at + 1, count++ - at);
            merged[at] = term;
        }
        return Array.TrueForAll(merged, term => term.Count != 0) ? merged : Array.FindAll(merged, term => term.Count != 0);
    }
}
