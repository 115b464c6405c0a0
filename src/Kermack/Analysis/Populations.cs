using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>Divides a frozen model's compartments into populations, and builds the states that the theory speaks of.</summary>
internal sealed class Populations
{
    private readonly CheckedModel model;
    private readonly Infection infection;
    private readonly double[] start;
    private readonly int[] owners;

    // Compartments go by their indices here. For each: where its people can move to, and its rate of infection if it has one.

    private readonly ILookup<int, int> moves;
    private readonly Dictionary<int, double> risks = [];
    private readonly SusceptibleClasses classes;

    public Populations(CheckedModel model, Infection infection)
    {
        (this.model, this.infection, start) = (model, infection, model.StartingState());
        IReadOnlyList<Compartment> all = model.Compartments;

        moves = model.Flows.SelectMany(MovesOf).ToLookup(move => move.From, move => move.To);
        FindRisks();
        HashSet<int> cases = [.. Enumerable.Range(0, all.Count).Where(i => infection.IsCase(all[i].FirstState))];
        CanReinfect = Downstream(cases).Overlaps(risks.Keys);
        HashSet<Data.Group> dividing = [.. risks.Keys.SelectMany(i => all[i].Cell.Axes)];
        ILookup<bool, (int From, int To)> byKind = moves
            .SelectMany(from => from.Select(to => (From: from.Key, To: to)))
            .ToLookup(move => Differ(all[move.From].Cell, all[move.To].Cell, dividing));
        (ChangeGroups, moves) = (byKind.Contains(true), byKind[false].ToLookup(move => move.From, move => move.To));
        ILookup<int, int> within = WithinGroups();
        (ExchangePeople, moves) = (within.Sum(from => from.Count()) < moves.Sum(from => from.Count()), within);

        // Compartments that lead nowhere, as a shared R does, do not make one population of two.
        ILookup<int, int> back = moves
            .SelectMany(from => from.Select(to => (From: from.Key, To: to)))
            .ToLookup(move => move.To, move => move.From);
        HashSet<int> core = Perron.Reach(risks.Keys.Concat(cases), to => back[to]);
        List<HashSet<int>> groups = Groups(from => moves[from].Concat(back[from]).Where(core.Contains));
        bool[] vectors = Vectors(groups, cases);
        MayHideVector = groups.Count > 1 && !vectors.Contains(true) && !groups.Exists(infection.SpreadsWithin);
        int[] ends = [.. Enumerable.Range(0, all.Count).Where(i => !core.Contains(i) && !infection.Carries(all[i].FirstState))];
        List<(Compartment, double)>[] shared = ShareOut(ends, groups, vectors);
        classes = new SusceptibleClasses(model, infection, moves, risks);
        All = [.. groups.Select((group, g) => classes.PopulationOf([.. group.Order()], shared[g], vectors[g]))];
        owners = [.. Enumerable.Repeat(-1, model.StateCount)];
        foreach ((int index, Population population) in All.Index())
            foreach (int state in population.Members.SelectMany(member => member.States))
                owners[state] = index;
    }

    public IReadOnlyList<Population> All { get; }

    public IEnumerable<int> HostIndices => Enumerable.Range(0, All.Count).Where(i => !All[i].IsVector);

    public IEnumerable<Population> Hosts => All.Where(population => !population.IsVector);

    /// <summary>Whether there are several host populations and none infects its own, so that one may really be a vector.</summary>
    public bool MayHideVector { get; }

    /// <summary>Whether people travel or age between the groups that the model declares.</summary>
    public bool ChangeGroups { get; }

    /// <summary>Whether they do between populations whose compartments are written out one by one.</summary>
    public bool ExchangePeople { get; }

    /// <summary>Whether someone who has been a case can become susceptible again.</summary>
    public bool CanReinfect { get; }

    /// <summary>Whether a state's people are hosts. Where there are no susceptibles to make a population, all are.</summary>
    public bool IsHost(int state) => state < model.PeopleStates && !(owners[state] >= 0 && All[owners[state]].IsVector);

    /// <summary>The index of the population whose own compartment a state is in, or -1.</summary>
    public int OwnerOf(int state) => owners[state];

    /// <summary>The model, frozen or not, with nobody immunised: those who would be stay, or are born, susceptible.</summary>
    public CheckedModel WithoutImmunisation(CheckedModel like) => classes.WithoutImmunisation(like);

    /// <summary>Whether a state holds the susceptible of a declared group that people enter by vaccination.</summary>
    public bool IsVaccinatedGroup(int state) => classes.VaccinatedGroups.ContainsKey(model.CompartmentIndex(state));

    /// <summary>Each population at its starting size, with its infected and its immune counted as susceptible.</summary>
    public Expr[] AllSusceptible()
    {
        Expr[] state =
        [
            .. model.Start.Select((value, i) => infection.Carries(i) || infection.IsSubtractedFromSusceptible(i) ? Expr.Zero : value),
        ];
        foreach ((Compartment compartment, _) in All.SelectMany(population => population.Pooled))
            state[compartment.FirstState] = Expr.Zero;
        foreach (Population population in All)
        {
            Expr pool = Expr.Sum(population.Pooled.Select(each => each.Part * model.Start[each.Compartment.FirstState])),
                susceptible = Expr.Sum(population.Susceptible.Select(each => model.Start[each.Compartment.FirstState]));
            bool hasShares = population.Susceptible.Count > 1 && population.Susceptible.Any(each => start[each.Compartment.FirstState] > 0);
            foreach ((Compartment compartment, double part) in population.Susceptible)
                state[compartment.FirstState] = (hasShares ? model.Start[compartment.FirstState] / susceptible : part) * pool;
        }
        return state;
    }

    /// <summary>A state with its cases counted as susceptible, and no infection anywhere.</summary>
    public double[] WithoutInfection(double[] state)
    {
        double[] clean = [.. state.Select((value, i) => infection.Carries(i) ? 0 : value)];
        foreach (Population population in All)
        {
            double cases = population.Members.SelectMany(member => member.States).Where(infection.IsCase).Sum(i => state[i]);
            foreach ((Compartment compartment, double part) in population.Susceptible)
                clean[compartment.FirstState] += part * cases;
        }
        return clean;
    }

    // The compartments that have more people on one side of a flow than on the other.
    private static IEnumerable<Compartment> Net(IReadOnlyList<StoichiometricTerm> side, IReadOnlyList<StoichiometricTerm> other) =>
        side.Where(party => party.Count > other.FirstOrDefault(each => each.Compartment == party.Compartment).Count)
            .Select(party => party.Compartment);

    // Whether two cells have different labels of one of some groups.
    private static bool Differ(Stratum first, Stratum second, IReadOnlyCollection<Data.Group> groups)
    {
        for (int axis = 0; axis < first.Axes.Length; axis++)
            if (
                second.AxisLike(first.Axes, axis) is >= 0 and int like
                && second.Positions[like] != first.Positions[axis]
                && groups.Contains(first.Axes[axis])
            )
                return true;
        return false;
    }

    private int IndexOf(Compartment compartment) => model.CompartmentIndex(compartment.FirstState);

    // The dead, reports and stocks are outside N, and so join no population that is inside it.
    private IEnumerable<(int From, int To)> MovesOf(Flow flow) =>
        from source in Net(flow.Sources, flow.Targets)
        from target in Net(flow.Targets, flow.Sources)
        where source.InPopulation == target.InPopulation
        select (IndexOf(source), IndexOf(target));

    private HashSet<int> Downstream(IEnumerable<int> compartments) => Perron.Reach(compartments, from => moves[from]);

    // Travel and ageing carry the ill and the recovered along with the susceptible, which vaccination and waning do not.
    // Moves of that kind run between groups, and do not make one population of them.
    private ILookup<int, int> WithinGroups()
    {
        // Each compartment belongs to the susceptible one that reaches it in the fewest moves, or to none if two tie.
        Dictionary<int, (int? Owner, int Depth)> nearest = risks.Keys.ToDictionary(i => i, i => ((int?)i, 0));
        for (int[] layer = [.. risks.Keys]; layer.Length > 0;)
        {
            var reached = layer
                .SelectMany(from => moves[from].Where(to => !nearest.ContainsKey(to)).Select(to => (To: to, By: nearest[from])))
                .GroupBy(step => step.To)
                .ToList();
            foreach (var steps in reached)
                nearest[steps.Key] = (
                    steps.DistinctBy(step => step.By.Owner).Count() == 1 ? steps.First().By.Owner : null,
                    steps.First().By.Depth + 1
                );
            layer = [.. reached.Select(steps => steps.Key)];
        }
        (int From, int To)[] all = [.. moves.SelectMany(from => from.Select(to => (from.Key, to)))];
        (int?, int?) Owners(int from, int to) => (nearest.GetValueOrDefault(from).Owner, nearest.GetValueOrDefault(to).Owner);
        HashSet<(int?, int?)> between =
        [
            .. all.Where(move =>
                    Owners(move.From, move.To) is ({ } a, { } b)
                    && a != b
                    && nearest[move.From].Depth > 0
                    && nearest[move.From].Depth == nearest[move.To].Depth
                )
                .SelectMany(move => new[] { Owners(move.From, move.To), Owners(move.To, move.From) }),
        ];
        return all.Where(move => !between.Contains(Owners(move.From, move.To))).ToLookup(move => move.From, move => move.To);
    }

    private List<HashSet<int>> Groups(Func<int, IEnumerable<int>> joined)
    {
        var groups = new List<HashSet<int>>();
        var placed = new HashSet<int>();
        foreach (int seed in risks.Keys.Order().Where(seed => !placed.Contains(seed)))
        {
            groups.Add(Perron.Reach([seed], joined));
            placed.UnionWith(groups[^1]);
        }
        return groups;
    }

    // An end belongs, by size, to the groups that lead to it. One that none leads to, such as the immune, belongs to the hosts.
    private List<(Compartment, double)>[] ShareOut(int[] ends, List<HashSet<int>> groups, bool[] vectors)
    {
        IReadOnlyList<Compartment> all = model.Compartments;
        ILookup<int, int> upstream = groups
            .SelectMany((group, g) => Downstream(group).Select(end => (end, g)))
            .ToLookup(each => each.end, each => each.g);
        double[] sizes = [.. groups.Select(group => group.Sum(i => start[all[i].FirstState]) + double.Epsilon)];
        List<(Compartment, double)>[] shared = [.. groups.Select(_ => new List<(Compartment, double)>())];
        IEnumerable<int> everyGroup = Enumerable.Range(0, groups.Count);
        // Those whom the infection reaches, but who never pass it on, are a population apart.
        HashSet<string> driven = [.. infection.DoubtfulFlows.Select(flow => model.Flows[flow].Cell.Family)];
        HashSet<int> apart = Downstream(
            model
                .Flows.Where(flow => driven.Contains(flow.Cell.Family))
                .SelectMany(flow => flow.Sources)
                .Select(party => IndexOf(party.Compartment))
        );
        HashSet<int> otherSpecies = OtherSpecies(ends.Where(end => !upstream.Contains(end)));
        foreach (int end in ends)
        {
            int[] holders = [.. upstream[end]];
            bool MayHold(int g) =>
                !vectors[g]
                && all[groups[g].First()] is { InPopulation: true } member
                && !Differ(member.Cell, all[end].Cell, all[end].Cell.Axes);
            if (holders.Length == 0 && all[end].InPopulation && !apart.Contains(end) && !otherSpecies.Contains(end))
                holders = [.. everyGroup.Where(MayHold)];
            double together = holders.Sum(g => sizes[g]);
            foreach (int holder in holders)
                shared[holder].Add((all[end], sizes[holder] / together));
        }
        return shared;
    }

    // Of the compartments that no population leads to, some hold hosts who are immune from birth. They do nothing of their own, and
    // they die at the rate at which the susceptible do. Any other that acts, is born or dies is another species.
    private HashSet<int> OtherSpecies(IEnumerable<int> unreached)
    {
        int[] candidates = [.. unreached];
        if (candidates.Length == 0)
            return [];
        double little = 1e-9 * Math.Max(start.Take(model.PeopleStates).Sum(), 1e-100);
        MemoizedVisitor<double> value = model.At([.. start.Select((count, i) => i < model.PeopleStates ? count + little : count)]);
        Dictionary<int, double> deathRates = model
            .Transitions.Where(transition => transition is { Changes: [{ Count: < 0 }] })
            .GroupBy(transition => transition.Changes[0].State)
            .ToDictionary(deaths => deaths.Key, deaths => deaths.Sum(death => value[death.Flux]) / value[Expr.State(deaths.Key)]);
        double DeathRate(int compartment) => deathRates.GetValueOrDefault(model.Compartments[compartment].FirstState);
        HashSet<float> ofHosts = [.. risks.Keys.Select(each => (float)DeathRate(each))];
        return Downstream(
            candidates.Where(each =>
                infection.HasOwnEffect(model.Compartments[each].FirstState)
                || (DeathRate(each) > 0 && !ofHosts.Contains((float)DeathRate(each)))
            )
        );
    }

    // Each susceptible compartment's rate of infection per person, when there is a little infection everywhere.
    private void FindRisks()
    {
        foreach (Compartment named in model.Susceptible)
            risks[IndexOf(named)] = 0;
        double little = 1e-6 * Math.Max(start.Take(model.PeopleStates).Sum(), 1e-100);
        double[] state =
        [
            .. start.Select(
                (value, i) =>
                    infection.Carries(i) ? little
                    : i < model.PeopleStates ? value + little
                    : value
            ),
        ];
        MemoizedVisitor<double> value = model.At(state);
        foreach (Transition transition in model.Transitions.Where(transition => infection.NewCases(transition) > 0))
        {
            foreach (Term used in transition.Changes.Where(change => change.Count < 0 && !infection.Carries(change.State)))
            {
                Compartment source = model.CompartmentOf(used.State);
                risks[IndexOf(source)] = risks.GetValueOrDefault(IndexOf(source)) + value[transition.Flux] / value[source.Count];
            }
        }
    }

    // Beside people, a population outside N is a vector. So is one that never recovers or infects its own, beside one that recovers.
    private bool[] Vectors(List<HashSet<int>> groups, HashSet<int> cases)
    {
        IReadOnlyList<Compartment> all = model.Compartments;
        bool[] inside = [.. groups.Select(group => all[group.First()].InPopulation)];
        if (inside.Distinct().Count() > 1)
            return [.. inside.Select(each => !each)];
        bool[] recovers = [.. groups.Select(group => group.Where(cases.Contains).Any(i => moves[i].Any(to => !cases.Contains(to))))];
        return [.. groups.Select((group, g) => !recovers[g] && recovers.Contains(true) && !infection.SpreadsWithin(group))];
    }
}
