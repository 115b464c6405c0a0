using Kermack.Diagnostics;
using Kermack.Numerics;

namespace Kermack.Models;

/// <summary>
/// Finds the places that hold infection. Infection is a loop: some place drives a flow whose people go on to fill that place. The
/// infected are the places on such a loop, and those that lead to one by themselves, as the exposed do.
/// </summary>
internal sealed class InfectedPlaces
{
    private readonly CheckedModel model;
    private readonly InfluenceGraph graph;
    private readonly Link[] contacts;
    private readonly HashSet<int> susceptible;

    public InfectedPlaces(CheckedModel model, InfluenceGraph graph)
    {
        (this.model, this.graph) = (model, graph);
        contacts = [.. graph.Links.Where(link => link.Kind == LinkKind.Contact)];
        HashSet<int> named = [.. model.Infected.Select(compartment => graph.PlaceOf(compartment.FirstState))];
        susceptible =
        [
            .. model.Susceptible.Select(compartment => graph.PlaceOf(compartment.FirstState)),
            .. SurelySusceptible().Except(named),
        ];
        All = named.Count > 0 ? Completed(named) : WithIsolated(Inferred());
    }

    public HashSet<int> All { get; }

    /// <summary>Why the roles cannot be trusted, with the line that would settle them. Null if they can.</summary>
    public string? Doubt { get; private set; }

    /// <summary>
    /// Whether a production is transmission and not shedding. It is when it needs someone who is not infected, whether they are named,
    /// as in <c>beta * S * I</c>, or implied, as in <c>beta * x * (1 - y)</c>.
    /// </summary>
    public bool Transmits(Link link) =>
        link.Kind == LinkKind.Production && All.Contains(link.From) && (link.Others.Any(place => !All.Contains(place)) || Saturates(link));

    private bool Saturates(Link link) =>
        graph.LossesOf(link.To).Any(loss => loss.Factors.SequenceEqual(new[] { link.From, link.To }.Order()))
        && !graph.LossesOf(link.To).Any(loss => loss.Factors.Any(susceptible.Contains));

    private string Quoted(IEnumerable<int> places) => Wording.List(places.Order().Select(place => $"'{graph.Names[place]}'"));

    private string Line(IEnumerable<int> places) =>
        $"'infected {string.Join(", ", places.Where(place => !graph.IsVariable(place)).Order().Select(place => graph.Names[place]))}'";

    // An imported infection leads from the susceptible to the infected with no contact, just as a relapse leads from the recovered.
    // So the places that are susceptible beyond doubt are set aside first.
    private IEnumerable<int> SurelySusceptible()
    {
        HashSet<int> drivers = [.. contacts.Select(link => link.From)],
            afterContact = graph.Reach(contacts.Select(link => link.To), link => link.Kind == LinkKind.Progress);
        bool IsIncubating(int place) =>
            drivers.Contains(place)
            || graph
                .Reach(contacts.Where(link => !link.Others.Contains(place)).Select(link => link.To), link =>
                    link.Kind == LinkKind.Progress && !drivers.Contains(link.From)
                )
                .Contains(place);
        ILookup<int, int> joined = graph
            .Links.Where(link => link.Kind != LinkKind.Production)
            .SelectMany(link => link.Others.SelectMany(used => new[] { (used, link.To), (link.To, used) }))
            .ToLookup(pair => pair.Item1, pair => pair.Item2);
        foreach (
            IGrouping<int, int> population in contacts
                .SelectMany(link => link.Others)
                .Distinct()
                .GroupBy(place => Perron.Reach([place], each => joined[each]).Min())
        )
        {
            yield return population.MaxBy(place => (!drivers.Contains(place), graph.HasSource(place), graph.StartOf(place)));
            foreach (
                int place in population.Where(place => !IsIncubating(place) && (graph.HasSource(place) || !afterContact.Contains(place)))
            )
                yield return place;
        }
    }

    private HashSet<int> Inferred()
    {
        // A flow that takes only the already infected, as when the recovered hasten recovery, starts no infection of its own.
        Link[] loops = Loops(contacts);
        HashSet<int> first = Upstream(loops.Where(link => link.Others.Any(susceptible.Contains)));
        loops = [.. loops.Where(link => link.Others.Any(place => !first.Contains(place)))];
        if (loops.Length > 0)
            return UnlessPreying(loops, link =>
                susceptible.Any(prey =>
                    graph
                        .LossesOf(prey)
                        .Any(loss => loss.IsRemoval && loss.Factors.Order().SequenceEqual(new[] { prey, link.From }.Order()))
                )
            );

        // With no flow from the susceptible, infection may be written as a gain that needs them, as a parasite needs its host.
        Link[] productions = [.. graph.Links.Where(link => link.Kind == LinkKind.Production)];
        loops = Loops(productions.Where(link => link.Others.Length > 0));
        if (loops.Length > 0)
        {
            HashSet<int> multiplying = [.. loops.SelectMany(link => new[] { link.From, link.To })];
            susceptible.UnionWith(loops.SelectMany(link => link.Others).Except(multiplying));
            return UnlessPreying(loops, link => link.Others.Any(multiplying.Contains));
        }

        // What is filled even when all is empty has no state without infection.
        productions = Array.FindAll(productions, link => !graph.HasSource(link.To));
        Link[] saturating = Loops(productions.Where(Saturates));
        if (saturating.DistinctBy(link => link.To).Count() > (productions.Any(IsFromEveryone) ? 1 : 0))
            return Upstream(saturating);

        // With nobody to run out of, as in a branching process, cases simply make cases. Births do too, but from everyone.
        HashSet<int> branching = Upstream(Loops(productions.Where(link => !IsFromEveryone(link))));
        bool splits = model.Flows.Any(flow => flow.Sources.Count == 1 && flow.Targets.Sum(party => party.Count) > flow.Sources[0].Count);
        return branching.Count(place => !graph.IsVariable(place)) < model.Families.Count || splits || model.Families.Count == 1
            ? branching
            : [];
    }

    private bool IsFromEveryone(Link link) =>
        model.Families.Count > 1
        && link.Flow >= 0
        && graph.Links.Count(other => other.Flow == link.Flow && other.To == link.To) >= model.Families.Count;

    // A predator multiplies by contact just as a second strain does, and only its killing hints at the difference.
    private HashSet<int> UnlessPreying(Link[] loops, Func<Link, bool> preys)
    {
        HashSet<int> all = Upstream(loops),
            hunters = Upstream(loops.Where(link => loops.Any(other => other.From == link.From && preys(other)))),
            rest = Upstream(loops.Where(link => !hunters.Contains(link.From)));
        if (hunters.Count > 0 && rest.Count > 0 && !rest.Overlaps(hunters))
            Doubt =
                $"Both {Quoted(rest)} and {Quoted(hunters)} multiply as an infection does, but the second may be a predator or a parasite. Say which are infected with a line such as {Line(rest)}.";
        return all;
    }

    // A product of the susceptible, such as births from all of N, is no route of infection from anyone.
    private bool IsOpen(Link link) =>
        !susceptible.Contains(link.From)
        && !susceptible.Contains(link.To)
        && !(
            link.Kind == LinkKind.Production
            && graph.Links.Exists(other =>
                other.Kind == LinkKind.Production && other.To == link.To && other.Flow == link.Flow && susceptible.Contains(other.From)
            )
        );

    private Link[] Loops(IEnumerable<Link> closing) =>
        [.. closing.Where(link => IsOpen(link) && graph.Reach([link.To], IsOpen).Contains(link.From))];

    private HashSet<int> Upstream(IEnumerable<Link> loops)
    {
        int[] onLoops = [.. loops.SelectMany(link => new[] { link.From, link.To })];
        HashSet<int> fed = graph.Reach(onLoops, IsOpen);
        return graph.Reach(
            onLoops,
            link => IsOpen(link) && (link.Kind == LinkKind.Progress || fed.Contains(link.From)) && !IsSideEffect(link),
            backwards: true
        );
    }

    // A contact among the infected, such as one that hastens onset, makes its driver no carrier.
    private bool IsSideEffect(Link link) =>
        link.Kind == LinkKind.Contact
        && graph.Links.Exists(other => other.Flow == link.Flow && other.Kind == LinkKind.Progress && IsOpen(other));

    // The text names compartments. The variables that carry infection between them follow.
    private HashSet<int> Completed(HashSet<int> named)
    {
        HashSet<int> inferred = Inferred(),
            fed = graph.Reach(named, link => graph.IsVariable(link.To)),
            feeding = graph.Reach(named, link => graph.IsVariable(link.From), backwards: true),
            all =

            [
                .. named,
                .. feeding.Where(place =>
                    graph.IsVariable(place) && (inferred.Contains(place) || (inferred.Count == 0 && fed.Contains(place)))
                ),
            ];

        // A stage that is left out would cut the loop, and R0 would come out too low.
        bool Within(Link link) => inferred.Contains(link.From) && inferred.Contains(link.To);
        int[] missing = [.. graph.Reach(all, Within).Intersect(graph.Reach(all, Within, backwards: true)).Except(all)];
        Doubt =
            missing.Length == 0
                ? null
                : $"The 'infected' line leaves out {Quoted(missing)}, through which the infection passes. Write {Line(all.Union(missing))}.";
        return all;
    }

    // Those who are traced or isolated as they are infected spread nothing, but they go on to where other cases go. Those merely scared
    // into a vaccine or a quarantine do not. And where only variables spread the infection, whoever they reach is a case.
    private HashSet<int> WithIsolated(HashSet<int> spreading)
    {
        Link[] driven = [.. contacts.Where(link => spreading.Contains(link.From))];
        if (spreading.All(graph.IsVariable))
            return [.. spreading, .. driven.Select(link => link.To)];
        HashSet<int> exposed = [.. driven.Where(link => spreading.Contains(link.To)).SelectMany(link => link.Others).Except(spreading)];
        bool IsLiving(int place) => !exposed.Contains(place) && model.Families[place].Members[0].InPopulation;
        bool Onward(Link link) => link.Kind == LinkKind.Progress && IsLiving(link.To);
        HashSet<int> afterIllness = graph.Reach(spreading, Onward);
        return
        [
            .. spreading,
            .. driven
                .Where(link => link.Others.Any(exposed.Contains) && IsLiving(link.To))
                .Select(link => link.To)
                .Where(place => graph.Reach([place], Onward).Any(later => later != place && afterIllness.Contains(later))),
        ];
    }
}
