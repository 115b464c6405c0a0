namespace Kermack.Models;

/// <summary>Which states are infected and which flows are new infections, worked out from the structure of the flows alone.</summary>
internal sealed class Infection
{
    private const int MostTerms = 64;

    private readonly CheckedModel model;
    private readonly InfluenceGraph graph;
    private readonly bool[] isCase;
    private readonly HashSet<int> infected;
    private readonly Link[] transmissions;

    private Infection(CheckedModel model)
    {
        (this.model, graph) = (model, new InfluenceGraph(model));
        var places = new InfectedPlaces(model, graph);
        (infected, Doubt) = (places.All, places.Doubt);
        transmissions = [.. graph.Links.Where(link => infected.Contains(link.To) && (IsExposure(link) || places.Transmits(link)))];

        // What is only ever shed, as a pathogen in water is, carries infection without being a case.
        HashSet<int> hosts = graph.Reach(transmissions.Select(link => link.To), link => link.Kind == LinkKind.Progress),
            shed = graph.Reach(graph.Links.Where(link => link.Kind == LinkKind.Production).Select(link => link.To), link =>
                link.Kind == LinkKind.Progress
            );
        bool HoldsCases(int place) =>
            infected.Contains(place) && !graph.IsVariable(place) && (hosts.Count == 0 || hosts.Contains(place) || !shed.Contains(place));

        Families = [.. model.Families.Where((_, place) => infected.Contains(place))];
        isCase = [.. Enumerable.Range(0, model.StateCount).Select(state => HoldsCases(graph.PlaceOf(state)))];
        Flows =
        [
            .. model.Transitions.Where(transition => NewCases(transition) > 0).Select(transition => transition.Flow).Distinct().Order(),
        ];
    }

    /// <summary>The infected compartments, which may be none.</summary>
    public IReadOnlyList<StratifiedCompartment> Families { get; }

    /// <summary>Each group of those.</summary>
    public IReadOnlyList<Compartment> Infected => field ??= [.. Families.SelectMany(family => family.Members)];

    /// <summary>The indices of the flows that are new infections.</summary>
    public IReadOnlyList<int> Flows { get; }

    /// <summary>The names of those flows, without their groups.</summary>
    public IReadOnlyList<string> FlowNames => [.. Flows.Select(flow => model.Flows[flow].Cell.Family).Distinct()];

    /// <summary>Why the roles cannot be trusted, with the line that would settle them. Null if they can.</summary>
    public string? Doubt { get; }

    /// <summary>Whether a variable gains by transmission, as the pairs of a pair approximation do, and not merely by what is shed.</summary>
    public bool SpreadsAmongVariables => Array.Exists(transmissions, link => link.Flow < 0);

    /// <summary>Whether the model has an infection at all.</summary>
    public bool Exists => Flows.Count > 0 || SpreadsAmongVariables;

    /// <summary>The flows that the infected drive out of the susceptible, and that were not taken as infections.</summary>
    public IReadOnlyList<int> DoubtfulFlows =>
        field ??= [
            .. graph
                .Links.Where(link => IsExposure(link) && infected.Contains(link.From))
                .Select(link => link.Flow)
                .Distinct()
                .ExceptBy(FlowNames, flow => model.Flows[flow].Cell.Family),
        ];

    /// <summary>Whether infection uses anyone up. In a pure branching process it does not.</summary>
    public bool HasSusceptibles =>
        graph.Links.Exists(link =>
            link.Kind != LinkKind.Production && infected.Contains(link.To) && link.Others.Any(place => !infected.Contains(place))
        );

    public static Infection Of(CheckedModel model) => new(model);

    /// <summary>Whether a state holds infection, in people or elsewhere.</summary>
    public bool Carries(int state) => infected.Contains(graph.PlaceOf(state));

    /// <summary>Whether a state holds infected people.</summary>
    public bool IsCase(int state) => isCase[state];

    /// <summary>Whether a state is a variable on which no count has any bearing.</summary>
    public bool IsExogenous(int state) => graph.IsExogenous(graph.PlaceOf(state));

    /// <summary>Whether a state is one without which there is no transmission, such as the susceptible or a parasite's hosts.</summary>
    public bool IsNeededForTransmission(int state) => Array.Exists(transmissions, link => link.Others.Contains(graph.PlaceOf(state)));

    /// <summary>
    /// Whether a state holds the immune of a model whose susceptible have no compartment, and are written as what is left, such as
    /// <c>N - I - R</c>.
    /// </summary>
    public bool IsSubtractedFromSusceptible(int state) =>
        state < model.PeopleStates
        && !Carries(state)
        && transmissions.Any(link => link.Others.Length == 0 && graph.SubtractedFromGainsOf(link.To).Contains(graph.PlaceOf(state)));

    /// <summary>
    /// Whether the infection passes only between two sides, neither of which infects its own, and the model does not say that one is a
    /// vector. Hosts and mosquitoes then look just like two sexes.
    /// </summary>
    public bool AlternatesBetweenUnnamedSides =>
        !HasSusceptibles
        && transmissions.Select(link => link.To).Distinct().Count() > 1
        && transmissions.All(link => !graph.Reach([link.To], next => next.Kind == LinkKind.Progress).Contains(link.From));

    /// <summary>The infected compartments that can be infected in turn by another, as by a second strain.</summary>
    public IEnumerable<string> Superinfected =>
        graph
            .Links.Where(link => link.Kind == LinkKind.Contact && link.From == link.To && infected.Contains(link.To))
            .SelectMany(link => link.Others)
            .Where(place => transmissions.Any(link => link.From == place && link.To == place))
            .Select(place => graph.Names[place])
            .Distinct();

    /// <summary>By how many a transition raises the number of cases.</summary>
    public int NewCases(Transition transition)
    {
        int cases = 0;
        foreach (Term change in transition.Changes)
            cases += isCase[change.State] ? change.Count : 0;
        return cases;
    }

    /// <summary>The terms of a variable's slope that are new infections, and the rest.</summary>
    public (Expr NewInfections, Expr Others) Split(Variable variable)
    {
        int[][] factors =
        [
            .. transmissions
                .Where(link => link.To == graph.PlaceOf(variable.State))
                .Select(link => link.Others.Append(link.From).Order().ToArray()),
        ];
        if (factors.Length == 0)
            return (Expr.Zero, variable.Slope);
        ILookup<bool, Expr> terms = Terms(variable.Slope)
            .ToLookup(term => graph.TermsOf(term).Any(each => each.MayBePositive && factors.Any(set => set.SequenceEqual(each.Places))));
        return (Expr.Sum(terms[true]), Expr.Sum(terms[false]));
    }

    /// <summary>
    /// Whether a state that is not infected has a part of its own to play, as a predator does: it drives some flow that the susceptible
    /// and the infected do not drive in the same way. The immune have none.
    /// </summary>
    public bool HasOwnEffect(int state)
    {
        int place = graph.PlaceOf(state);
        bool IsHost(int other) => infected.Contains(other) || transmissions.Any(link => link.Others.Contains(other));

        // Crowding kills both ways, which is why it is not taken for predation.
        bool Kills(int killer, int victim) => graph.LossesOf(victim).Any(loss => loss.IsRemoval && loss.Factors.Contains(killer));
        return !IsHost(place)
            && (
                Enumerable.Range(0, model.Families.Count).Any(host => IsHost(host) && Kills(place, host) && !Kills(host, place))
                || graph
                    .Links.Where(link => link.Kind != LinkKind.Progress && link.Flow >= 0)
                    .GroupBy(link => link.Flow)
                    .Any(flow => flow.Any(link => link.From == place) && !flow.Any(link => IsHost(link.From)))
            );
    }

    /// <summary>Whether any of some compartments, given by index, infects people directly into another of them.</summary>
    public bool SpreadsWithin(IReadOnlySet<int> compartments)
    {
        HashSet<int> places = [.. compartments.Select(index => graph.PlaceOf(model.Compartments[index].FirstState))];
        return graph.Links.Exists(link =>
            link.Kind == LinkKind.Contact && infected.Contains(link.From) && places.Contains(link.From) && places.Contains(link.To)
        );
    }

    private bool IsExposure(Link link) => link.Kind == LinkKind.Contact && link.Others.Any(place => !infected.Contains(place));

    // Multiplies out the brackets that hold an infected state. A formula with very many terms stays whole.
    private Expr[] Terms(Expr formula)
    {
        bool IsInfected(Expr node) => graph.TermsOf(node).Any(term => term.Places.Any(infected.Contains));
        var terms = new MemoizedVisitor<Expr[]>(
            (node, of) =>
                (Expr[])(
                    !IsInfected(node)
                        ? [node]
                        : node.Op switch
                        {
                            Op.Add => [.. of[node.A!], .. of[node.B!]],
                            Op.Subtract => [.. of[node.A!], .. of[node.B!].Select(term => -term)],
                            Op.Negate => [.. of[node.A!].Select(term => -term)],
                            Op.Multiply => [.. of[node.A!].SelectMany(left => of[node.B!].Select(right => left * right))],
                            Op.Divide => [.. of[node.A!].Select(term => term / node.B!)],
                            _ => [node],
                        }
                )
                    is { Length: <= MostTerms } few
                    ? few
                    : [node],
            node => !IsInfected(node)
        );
        return terms[formula];
    }
}
