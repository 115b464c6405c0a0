namespace Kermack.Models;

/// <summary>
/// Which compartments are infected and which flows are new infections, worked out from the flows alone.
/// Infection is a loop: some place drives a flow whose people go on to fill that place. The infected are
/// those on such a loop, and those who will reach it by themselves, as the exposed do.
/// </summary>
internal sealed class Infection
{
    private readonly CheckedModel model;
    private readonly Influences influences;
    private readonly List<Link> links = [];
    private readonly HashSet<int> infected,
        environment;

    private Infection(CheckedModel model)
    {
        (this.model, influences) = (model, new Influences(model));
        foreach (
            Transition transition in model.Transitions.Where(transition => transition.Counted).DistinctBy(transition => transition.Flow)
        )
            Connect(transition);
        foreach (Variable variable in model.Variables)
        {
            int place = influences.PlaceOf(variable.State);
            links.AddRange(
                influences.Drivers(variable.Slope, [place]).Select(driver => new Link(driver, place, Route.Production, [], Flow: -1))
            );
        }
        infected = model.Infected.Count > 0 ? Named() : WithIsolated(Inferred());

        // What is only ever shed, as a pathogen in water is, carries infection without being a case.
        HashSet<int> hosts = Reach(
            links.Where(link => link.Route == Route.Contact && infected.Contains(link.To)).Select(link => link.To),
            link => link.Route == Route.Progress
        );
        environment =
        [
            .. infected.Where(place => place >= model.Compartments.Count || (hosts.Count > 0 && !hosts.Contains(place) && IsShed(place))),
        ];

        Infected = [.. model.Compartments.Where((_, place) => infected.Contains(place))];
        Flows =
        [
            .. model.Transitions.Where(transition => NewCases(transition) > 0).Select(transition => transition.Flow).Distinct().Order(),
        ];
    }

    private enum Route
    {
        Progress,
        Contact,
        Production,
    }

    /// <summary>The infected compartments, which may be none.</summary>
    public IReadOnlyList<Compartment> Infected { get; }

    /// <summary>The indices of the flows that are new infections.</summary>
    public IReadOnlyList<int> Flows { get; }

    /// <summary>The flows that the infected drive out of the susceptible, and that were not taken as infections.</summary>
    public IEnumerable<int> DoubtfulFlows =>
        links
            .Where(link => link.Route == Route.Contact && infected.Contains(link.From) && !link.Used.Any(infected.Contains))
            .Select(link => link.Flow)
            .Distinct()
            .Except(Flows);

    /// <summary>Whether infection uses anyone up. In a pure branching process it does not.</summary>
    public bool HasSusceptibles =>
        links.Exists(link =>
            link.Route != Route.Production && infected.Contains(link.To) && link.Used.Any(place => !infected.Contains(place))
        );

    public static Infection Of(CheckedModel model) => new(model);

    /// <summary>Whether a state holds infection, in people or elsewhere.</summary>
    public bool Carries(int state) => infected.Contains(influences.PlaceOf(state));

    /// <summary>Whether a state holds infected people.</summary>
    public bool IsCase(int state) => Carries(state) && !environment.Contains(influences.PlaceOf(state));

    /// <summary>By how many a transition raises the number of cases.</summary>
    public int NewCases(Transition transition) => transition.Changes.Where(change => IsCase(change.State)).Sum(change => change.Count);

    /// <summary>Whether any of some compartments, given by index, infects people directly into another of them.</summary>
    public bool SpreadsWithin(IReadOnlySet<int> compartments) =>
        links.Exists(link =>
            link.Route == Route.Contact
            && infected.Contains(link.From)
            && compartments.Contains(link.From)
            && compartments.Contains(link.To)
        );

    private void Connect(Transition transition)
    {
        Flow flow = model.Flows[transition.Flow];
        ILookup<int, int> net = flow
            .Targets.Select(party => (party.Compartment, party.Count))
            .Concat(flow.Sources.Select(party => (party.Compartment, Count: -party.Count)))
            .ToLookup(each => influences.PlaceOf(each.Compartment.FirstState), each => each.Count);
        int[] used = [.. net.Where(place => place.Sum() < 0).Select(place => place.Key)];
        List<int> drivers = influences.Drivers(
            transition.PerPerson ? flow.Sources[0].Compartment.Count * transition.Rate : transition.Rate,
            used
        );
        foreach (int target in net.Where(place => place.Sum() > 0).Select(place => place.Key))
        {
            links.AddRange(
                drivers.Count == 0
                    ? used.Select(source => new Link(source, target, Route.Progress, used, transition.Flow))
                    : drivers.Select(driver => new Link(
                        driver,
                        target,
                        used.Length > 0 ? Route.Contact : Route.Production,
                        used,
                        transition.Flow
                    ))
            );
        }
    }

    private HashSet<int> Named()
    {
        HashSet<int> named = [.. model.Infected.Select(compartment => influences.PlaceOf(compartment.FirstState))];
        HashSet<int> fed = Reach(named, link => link.To >= model.Compartments.Count),
            feeding = Reach(named, link => link.From >= model.Compartments.Count, backwards: true);
        return [.. fed.Intersect(feeding)];
    }

    private HashSet<int> Inferred()
    {
        HashSet<int> susceptible = [.. model.Susceptible.Select(compartment => influences.PlaceOf(compartment.FirstState))];
        HashSet<int> exposed = [.. links.Where(link => link.Route == Route.Contact).SelectMany(link => link.Used)];
        HashSet<int> found = OnLoops(Route.Contact, susceptible);

        // Imported infections lead from the susceptible to the infected with no contact, and make everyone look infected.
        if (found.IsSupersetOf(exposed))
            found = OnLoops(Route.Contact, [.. susceptible, .. exposed]);

        // With nobody to run out of, as in a branching process, cases simply make cases. Births do too, but from everyone.
        return found.Count > 0 || exposed.Count > 0 ? found
            : OnLoops(Route.Production, susceptible) is var multiplying && (multiplying.Count < model.Compartments.Count || IsBranching)
                ? multiplying
            : [];
    }

    // Those who are traced or isolated as they are infected spread nothing, but they go on to where other cases go.
    // Those merely scared into a vaccine or a quarantine do not.
    private HashSet<int> WithIsolated(HashSet<int> spreading)
    {
        Link[] driven = [.. links.Where(link => link.Route == Route.Contact && spreading.Contains(link.From))];
        HashSet<int> susceptible = [.. driven.Where(link => spreading.Contains(link.To)).SelectMany(link => link.Used).Except(spreading)];
        bool Onward(Link link) =>
            link.Route == Route.Progress && !susceptible.Contains(link.To) && model.Compartments[link.To].InPopulation;
        HashSet<int> afterIllness = Reach(spreading, Onward);
        return
        [
            .. spreading,
            .. driven
                .Where(link =>
                    link.Used.Any(susceptible.Contains) && !susceptible.Contains(link.To) && model.Compartments[link.To].InPopulation
                )
                .Select(link => link.To)
                .Where(place => Reach([place], Onward).Any(later => later != place && afterIllness.Contains(later))),
        ];
    }

    private bool IsBranching =>
        model.Flows.Any(flow => flow.Sources.Count == 1 && flow.Targets.Sum(party => party.Count) > flow.Sources[0].Count);

    private HashSet<int> OnLoops(Route closing, HashSet<int> barred)
    {
        // A product of the barred, such as births from all of N, is no route of infection from anyone.
        HashSet<int> commonProducts =
        [
            .. links.Where(link => link.Route == Route.Production && barred.Contains(link.From)).Select(link => link.To),
        ];
        bool Open(Link link) =>
            !barred.Contains(link.From)
            && !barred.Contains(link.To)
            && !(link.Route == Route.Production && commonProducts.Contains(link.To));
        IEnumerable<int> looping = links
            .Where(link => link.Route == closing && Open(link))
            .GroupBy(link => link.To)
            .SelectMany(into => into.Select(link => link.From).Where(Reach([into.Key], Open).Contains));
        return Reach(looping, link => link.Route != Route.Contact && Open(link), backwards: true);
    }

    private bool IsShed(int place) =>
        links.Exists(link => link.Route == Route.Production && Reach([link.To], next => next.Route == Route.Progress).Contains(place));

    private HashSet<int> Reach(IEnumerable<int> from, Func<Link, bool> follows, bool backwards = false)
    {
        ILookup<int, int> next = links
            .Where(follows)
            .ToLookup(link => backwards ? link.To : link.From, link => backwards ? link.From : link.To);
        HashSet<int> reached = [.. from];
        var pending = new Stack<int>(reached);
        while (pending.TryPop(out int place))
            foreach (int other in next[place].Where(reached.Add))
                pending.Push(other);
        return reached;
    }

    // One place fills another: by moving there, by driving a flow that uses up others, or by making more from nothing.
    private sealed record Link(int From, int To, Route Route, int[] Used, int Flow);
}
