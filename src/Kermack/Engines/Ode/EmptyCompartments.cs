using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Ode;

/// <summary>
/// The continuous fluxes, with the rule for empty compartments: while one is empty, its total flows share what arrives.
/// A compartment that a total flow can drain has a slot that says it is empty, and the solver locates each change of it.
/// </summary>
internal sealed class EmptyCompartments
{
    // Enough passes for supply to go round a loop of total flows from wherever it enters.
    private const int PassesForLoops = 3;

    private readonly CheckedModel model;
    private readonly Dictionary<Compartment, Expr> isEmpty = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Compartment, Expr> served = new(ReferenceEqualityComparer.Instance);
    private readonly Compartment[][] drains;
    private readonly Lowering lowering;
    private readonly Expr?[] unlimited;
    private readonly ILookup<int, (int Transition, int Count)> arrivals,
        claims;

    public EmptyCompartments(CheckedModel model, FrameLayout layout, Lowering lowering)
    {
        (this.model, this.lowering) = (model, lowering);
        IReadOnlyList<Transition> transitions = model.Transitions;
        drains =
        [
            .. transitions.Select(transition =>
                transition.PerPerson
                    ? []
                    : model
                        .Flows[transition.Flow]
                        .Sources.Select(party => party.Compartment)
                        .Where(source => !transition.VanishesWith(source))
                        .ToArray()
            ),
        ];
        foreach (Compartment compartment in drains.SelectMany(each => each))
        {
            if (isEmpty.ContainsKey(compartment))
                continue;
            Drainable.Add((compartment, layout.Allocate()));
            isEmpty[compartment] = Expr.Leaf(Op.HeldSlot, Drainable[^1].Slot);
            served[compartment] = Expr.If(isEmpty[compartment], 0, 1);
        }
        unlimited = new Expr?[transitions.Count];

        // An empty compartment's people are all in its first stage, for no time at all.
        IEnumerable<Transition> relevant = Drainable.Count == 0 ? [] : transitions;
        arrivals = relevant
            .SelectMany((transition, j) => transition.Gives.Select(term => (term.State, Entry: (j, term.Count))))
            .ToLookup(each => each.State, each => each.Entry);
        claims = relevant
            .SelectMany(
                (transition, j) => drains[j].Length == 0 ? [] : transition.Takes.Select(term => (term.State, Entry: (j, term.Count)))
            )
            .ToLookup(each => each.State, each => each.Entry);
        (List<Compartment> order, bool loops) = UpstreamFirst();
        for (int pass = 0; pass < (loops ? PassesForLoops : 1); pass++)
        {
            foreach (Compartment compartment in order)
            {
                Expr supply = Supply(compartment),
                    demand = Expr.Sum(claims[compartment.FirstState].Select(claim => claim.Count * Unlimited(claim.Transition)));

                // Not capped at 1, so that the path has no corner before the solver locates the refilling.
                served[compartment] = Expr.If(isEmpty[compartment], Expr.If(supply > 0, Expr.If(demand > 0, supply / demand, 1), 0), 1);
            }
        }
    }

    /// <summary>The compartments that total flows can drain, each with the slot that says it is empty.</summary>
    public List<(Compartment Compartment, int Slot)> Drainable { get; } = [];

    /// <summary>Whether a transition's rate matters now, because it has people to move.</summary>
    public Expr HasPeople(int transition) =>
        model.Transitions[transition] is { PerPerson: true } own
            ? Expr.State(own.Takes[0].State) > 0
            : Expr.All(
                model
                    .Flows[model.Transitions[transition].Flow]
                    .Sources.Select(party =>
                        served.TryGetValue(party.Compartment, out Expr? share) ? share > 0 : party.Compartment.Count > 0
                    )
            );

    /// <summary>Whether more arrive in an empty compartment than leave, given its net flow.</summary>
    public Expr Refills(Compartment compartment, Expr net) => (net > 1e-12 * Supply(compartment)) | (served[compartment] > 1 + 1e-12);

    private Expr Supply(Compartment compartment) =>
        Expr.Sum(arrivals[compartment.FirstState].Select(arrival => arrival.Count * Flux(arrival.Transition)));

    private Expr Unlimited(int j) =>
        unlimited[j] ??= model.Transitions[j] switch
        {
            { PerPerson: true, Rate: var rate, Takes: [var source] } when Expr.State(source.State) is var people => Expr.If(
                people > 0,
                lowering.Rate(rate) * people,
                0
            ),
            var total => Expr.If(
                Expr.All(
                    model.Flows[total.Flow].Sources.Select(party => party.Compartment).Except(drains[j]).Select(source => source.Count > 0)
                ),
                lowering.Rate(total.Rate) * lowering.Read(total.Portion),
                0
            ),
        };

    /// <summary>People per unit of time along a transition.</summary>
    public Expr Flux(int transition)
    {
        Expr share = Expr.Fold(Op.Min, drains[transition].Select(source => served[source]), Expr.One);
        return Expr.If(share > 0, share * Unlimited(transition), 0);
    }

    private (List<Compartment> Order, bool Loops) UpstreamFirst()
    {
        List<Compartment> order = [],
            waiting = [.. Drainable.Select(each => each.Compartment)];
        var placed = new HashSet<Compartment>(ReferenceEqualityComparer.Instance);
        int before;
        do
        {
            before = order.Count;
            foreach (Compartment compartment in waiting)
                if (
                    arrivals[compartment.FirstState].All(arrival => drains[arrival.Transition].All(placed.Contains))
                    && placed.Add(compartment)
                )
                    order.Add(compartment);
            waiting.RemoveAll(placed.Contains);
        } while (order.Count > before);
        return ([.. order, .. waiting], waiting.Count > 0);
    }
}
