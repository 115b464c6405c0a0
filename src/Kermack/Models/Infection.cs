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
    private readonly bool[] isCase;
    private readonly HashSet<int> infected,
        environment;

    private Infection(CheckedModel model)
    {
        (this.model, influences) = (model, new Influences(model));
        foreach (
            IGrouping<string, Transition> family in model
                .Transitions.Where(each => each.Counted)
                .GroupBy(each => model.Flows[each.Flow].Cell.Family)
        )
            Connect([.. family.DistinctBy(transition => transition.Flow)]);
        foreach (IGrouping<int, Variable> cells in model.Variables.GroupBy(variable => influences.PlaceOf(variable.State)))
        {
            Expr slope = Expr.Sum(Sample([.. cells], variable => variable.Slope).Select(variable => variable.Slope));
            links.AddRange(
                influences.Drivers(slope, [cells.Key]).Select(driver => new Link(driver, cells.Key, Route.Production, [], Flow: -1))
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
            .. infected.Where(place => place >= model.Families.Count || (hosts.Count > 0 && !hosts.Contains(place) && IsShed(place))),
        ];

        Families = [.. model.Families.Where((_, place) => infected.Contains(place))];
        isCase =
        [
            .. Enumerable.Range(0, model.StateCount).Select(state => Carries(state) && !environment.Contains(influences.PlaceOf(state))),
        ];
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
    public IReadOnlyList<Family> Families { get; }

    /// <summary>Each group of those.</summary>
    public IReadOnlyList<Compartment> Infected => field ??= [.. Families.SelectMany(family => family.Members)];

    /// <summary>The indices of the flows that are new infections.</summary>
    public IReadOnlyList<int> Flows { get; }

    /// <summary>The names of those flows, without their groups.</summary>
    public IReadOnlyList<string> FlowNames => [.. Flows.Select(flow => model.Flows[flow].Cell.Family).Distinct()];

    /// <summary>The flows that the infected drive out of the susceptible, and that were not taken as infections.</summary>
    public IEnumerable<int> DoubtfulFlows =>
        links
            .Where(link => link.Route == Route.Contact && infected.Contains(link.From) && !link.Used.Any(infected.Contains))
            .Select(link => link.Flow)
            .Distinct()
            .Where(flow => !FlowNames.Contains(model.Flows[flow].Cell.Family));

    /// <summary>Whether infection uses anyone up. In a pure branching process it does not.</summary>
    public bool HasSusceptibles =>
        links.Exists(link =>
            link.Route != Route.Production && infected.Contains(link.To) && link.Used.Any(place => !infected.Contains(place))
        );

    public static Infection Of(CheckedModel model) => new(model);

    /// <summary>Whether a state holds infection, in people or elsewhere.</summary>
    public bool Carries(int state) => infected.Contains(influences.PlaceOf(state));

    /// <summary>Whether a state holds infected people.</summary>
    public bool IsCase(int state) => isCase[state];

    /// <summary>By how many a transition raises the number of cases.</summary>
    public int NewCases(Transition transition)
    {
        int cases = 0;
        foreach (Term change in transition.Changes)
            cases += isCase[change.State] ? change.Count : 0;
        return cases;
    }

    /// <summary>Whether any of some compartments, given by index, infects people directly into another of them.</summary>
    public bool SpreadsWithin(IReadOnlySet<int> compartments)
    {
        HashSet<int> places = [.. compartments.Select(index => influences.PlaceOf(model.Compartments[index].FirstState))];
        return links.Exists(link =>
            link.Route == Route.Contact && infected.Contains(link.From) && places.Contains(link.From) && places.Contains(link.To)
        );
    }

    // A few cells stand for all the groups of a line, chosen among those that anything can drive.
    private static IEnumerable<T> Sample<T>(T[] cells, Func<T, Expr> formula)
    {
        const int Most = 24;
        T[] driven = [.. cells.Where(cell => formula(cell).DependsOn(Depends.State)).DefaultIfEmpty(cells[0])];
        return driven.Length <= Most ? driven : Enumerable.Range(0, Most).Select(i => driven[i * (driven.Length - 1L) / (Most - 1)]);
    }

    private void Connect(Transition[] cells)
    {
        Transition transition = cells[0];
        Flow flow = model.Flows[transition.Flow];
        ILookup<int, int> net = flow
            .Targets.Select(party => (party.Compartment, party.Count))
            .Concat(flow.Sources.Select(party => (party.Compartment, Count: -party.Count)))
            .ToLookup(each => influences.PlaceOf(each.Compartment.FirstState), each => each.Count);
        int[] used = [.. net.Where(place => place.Sum() < 0).Select(place => place.Key)];
        if (!net.Any(place => place.Sum() > 0))
            return;
        Expr Flux(Transition cell) => cell.PerPerson ? model.Flows[cell.Flow].Sources[0].Compartment.Count * cell.Rate : cell.Rate;
        List<int> drivers = influences.Drivers(Expr.Sum(Sample(cells, cell => cell.Rate).Select(Flux)), used);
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
        HashSet<int> fed = Reach(named, link => link.To >= model.Families.Count),
            feeding = Reach(named, link => link.From >= model.Families.Count, backwards: true);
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
            : OnLoops(Route.Production, susceptible) is var multiplying && (multiplying.Count < model.Families.Count || IsBranching)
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
            link.Route == Route.Progress && !susceptible.Contains(link.To) && model.Families[link.To].Members[0].InPopulation;
        HashSet<int> afterIllness = Reach(spreading, Onward);
        return
        [
            .. spreading,
            .. driven
                .Where(link =>
                    link.Used.Any(susceptible.Contains) && !susceptible.Contains(link.To) && model.Families[link.To].Members[0].InPopulation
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
        return Numerics.Perron.Reach(from, place => next[place]);
    }

    // One place fills another: by moving there, by driving a flow that uses up others, or by making more from nothing.
    private sealed record Link(int From, int To, Route Route, int[] Used, int Flow);
}
