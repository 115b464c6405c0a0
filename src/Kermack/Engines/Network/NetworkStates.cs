using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Engines.Network;

/// <summary>
/// Which states hold people who have a place on the network, and where each transition takes such a person. The rest are only counted.
/// Those outside N keep their place if they can come back, or if their neighbours can catch anything from them.
/// </summary>
internal sealed class NetworkStates
{
    private readonly CheckedModel model;
    private readonly bool[] isPlaced;
    private readonly int[] shownAs;

    // The compartments outside N whose people keep their place. Nobody can start in them.
    private readonly Compartment[] absent;

    private NetworkStates(CheckedModel model, IEnumerable<int> meeting)
    {
        this.model = model;
        isPlaced = [.. model.Compartments.SelectMany(compartment => Enumerable.Repeat(compartment.InPopulation, compartment.Stages))];
        foreach (int state in meeting)
            isPlaced[state] = true;
        Move[] moves = [.. model.Timeline.OfType<Move>()];
        (int From, int To)[] steps =
        [
            .. model.Transitions.SelectMany(transition => transition.Gives.Select(given => (transition.Takes[0].State, given.State))),
            .. moves
                .SelectMany(move => move.Routes)
                .Where(route => route.Target is not null)
                .SelectMany(route => (route.Source?.States ?? []).Select(state => (state, route.Arrival(state)))),
        ];
        ILookup<int, int> before = steps.ToLookup(step => step.To, step => step.From);
        var pending = new Stack<int>(Enumerable.Range(0, isPlaced.Length).Where(state => isPlaced[state]));
        while (pending.TryPop(out int state))
        {
            foreach (int earlier in before[state].Where(earlier => !isPlaced[earlier]))
            {
                isPlaced[earlier] = true;
                pending.Push(earlier);
            }
        }

        HashSet<int> passing =
        [
            .. model.Transitions.Select(each => each.Takes[0].State),
            .. moves.SelectMany(move => move.Routes).SelectMany(route => route.Source?.States ?? []),
        ];
        shownAs = [.. isPlaced.Select((placed, state) => placed || !passing.Contains(state) ? state : Gone)];
        Destinations = [.. model.Transitions.Select(Destination)];
        if (Array.Find(moves, move => move.Routes is [{ Source: null, Target: { } target }] && isPlaced[target.FirstState]) is { } arrival)
            throw Cannot(
                arrival.Place,
                "This line brings in new people, who would have no place on the network.",
                "Move them from a compartment, as in 'move 5 from S to I', or use --engine exact."
            );
        absent = [.. model.Compartments.Where(compartment => !compartment.InPopulation && isPlaced[compartment.FirstState])];
    }

    /// <summary>The state of a person who is no longer in any that is followed.</summary>
    public int Gone => isPlaced.Length;

    /// <summary>For each transition, the state that its person ends in.</summary>
    public int[] Destinations { get; }

    /// <summary>
    /// For a model and its transitions' rates, in which the slots from a given one on stand for the neighbours in each state.
    /// </summary>
    public static NetworkStates For(CheckedModel model, Expr[] rates, int firstNeighbours)
    {
        MemoizedVisitor<bool> readsNeighbours = RateParts.NeighbourReaders();
        return new(
            model,
            Graph
                .Nodes(rates)
                .Where(node => node.Op == Op.Slot)
                .Select(node => node.Index - firstNeighbours)
                .Concat(model.Transitions.Where((_, index) => readsNeighbours[rates[index]]).Select(each => each.Takes[0].State))
        );
    }

    /// <summary>Refuses what no person by themselves can do.</summary>
    public static void RequirePerPerson(CheckedModel model)
    {
        if (model.Flows.FirstOrDefault(flow => flow.Kind == FlowKind.Total) is { } total)
            throw Cannot(
                total.Place,
                $"The flow '{total.Name}' is a total, and the network engine needs a rate for each person.",
                total.Sources.Count == 0
                    ? "A network has no place for newcomers. Use --engine exact."
                    : "Write it with 'at' or 'after', or use --engine exact."
            );
        if (model.Variables is [var variable, ..])
            throw Cannot(
                variable.Place,
                $"The network engine moves people, and cannot follow the variable '{variable.Name}'.",
                "Use --engine exact."
            );
        if (model.Timeline.FirstOrDefault(line => line is Move { Assignments.Count: > 0 }) is { } set)
            throw Cannot(set.Place, "The network engine cannot 'set' a count.", "Use 'move', or --engine exact.");
        if (model.PeopleStates >= ushort.MaxValue)
            throw Cannot(
                null,
                $"The network engine tells at most {ushort.MaxValue - 1} stages and groups apart.",
                "Use fewer, or --engine exact."
            );
    }

    public static InputException Cannot(SourceSpan? place, string cause, string fix) => new(ErrorCode.EngineCannot, place, cause, fix);

    public bool IsPlaced(int state) => state < Gone && isPlaced[state];

    /// <summary>Where someone who arrives in a state is kept: gone, if it is only counted and its people move on.</summary>
    public int Arrival(int? state) => state is null ? Gone : shownAs[state.Value];

    public void RequireNobodyAbsent(ReadOnlySpan<double> start)
    {
        foreach (Compartment compartment in absent)
            if (start[compartment.FirstState] >= 0.5)
                throw Cannot(
                    compartment.Place,
                    $"'{compartment.Name}' is outside N, so those who start in it have no place on the network, yet they take "
                        + "part in the epidemic.",
                    "Count it in N, or start it at 0. For a vector, use --engine exact."
                );
    }

    private int Destination(Transition transition)
    {
        Term[] placed = [.. transition.Gives.Where(given => isPlaced[given.State])];
        if (placed.Sum(given => given.Count) <= 1)
            return placed is [var only] ? only.State
                : transition.Gives is [var first, ..] ? shownAs[first.State]
                : Gone;
        Flow flow = model.Flows[transition.Flow];
        throw Cannot(
            flow.Place,
            $"The flow '{flow.Name}' makes several people out of one, and the network has no place for the others.",
            "If one of its targets is only a tally, declare it 'outside N'. Otherwise use --engine exact."
        );
    }
}
