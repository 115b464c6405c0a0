using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>People who can move among the same compartments, and some of whom can be infected.</summary>
/// <param name="Members">Its own compartments.</param>
/// <param name="Shared">The compartments that it may share with others, such as one R for all, with its part of each.</param>
/// <param name="Susceptible">Where its people are when all are susceptible, with the part in each.</param>
/// <param name="IsVector">Whether it only carries the infection between the hosts.</param>
internal sealed record Population(
    IReadOnlyList<Compartment> Members,
    IReadOnlyList<(Compartment Compartment, double Part)> Shared,
    IReadOnlyList<(Compartment Compartment, double Part)> Susceptible,
    bool IsVector
)
{
    public string Name => Susceptible[0].Compartment.Name;

    public Expr Size(CheckedModel model) =>
        Expr.Sum(
            Members
                .Select(member => model.Start[member.FirstState])
                .Concat(Shared.Select(each => each.Part * model.Start[each.Compartment.FirstState]))
        );
}

/// <summary>Divides a frozen model's compartments into populations, and builds the states that the theory speaks of.</summary>
internal sealed class Populations
{
    private readonly CheckedModel model;
    private readonly Infection infection;
    private readonly double[] start;

    // Compartments go by their indices here. For each: where its people can move to, and its rate of infection if it has one.
    private readonly Dictionary<int, int> indexOfFirstState;
    private readonly ILookup<int, int> moves;
    private readonly Dictionary<int, double> risks = [];

    public Populations(CheckedModel model, Infection infection)
    {
        (this.model, this.infection, start) = (model, infection, model.StartingState());
        IReadOnlyList<Compartment> all = model.Compartments;
        indexOfFirstState = all.Index().ToDictionary(each => each.Item.FirstState, each => each.Index);
        moves = model.Flows.SelectMany(MovesOf).ToLookup(move => move.From, move => move.To);
        FindRisks();
        HashSet<int> cases = [.. Enumerable.Range(0, all.Count).Where(i => infection.IsCase(all[i].FirstState))];
        CanReinfect = Downstream(cases).Overlaps(risks.Keys);
        ILookup<int, int> within = WithinGroups();
        (ExchangePeople, moves) = (within.Sum(from => from.Count()) < moves.Sum(from => from.Count()), within);

        // Compartments that lead nowhere, as a shared R does, do not make one population of two.
        HashSet<int> core = Perron.Reach(all.Count, risks.Keys.Concat(cases), (to, from) => moves[from].Contains(to));
        List<HashSet<int>> groups = Groups(core);
        bool[] vectors = Vectors(groups, cases);
        MayHideVector = groups.Count > 1 && !vectors.Contains(true) && !groups.Exists(infection.SpreadsWithin);
        int[] ends = [.. Enumerable.Range(0, all.Count).Where(i => !core.Contains(i) && !infection.Carries(all[i].FirstState))];
        List<(Compartment, double)>[] shared = ShareOut(ends, groups, vectors);
        All =
        [
            .. groups.Select(
                (group, g) => new Population([.. group.Order().Select(i => all[i])], shared[g], SusceptibleOf(group), vectors[g])
            ),
        ];
    }

    public IReadOnlyList<Population> All { get; }

    public IEnumerable<Population> Hosts => All.Where(population => !population.IsVector);

    /// <summary>Whether there are several host populations and none infects its own, so that one may really be a vector.</summary>
    public bool MayHideVector { get; }

    /// <summary>Whether people travel or age from one population into another.</summary>
    public bool ExchangePeople { get; }

    /// <summary>Whether someone who has been a case can become susceptible again.</summary>
    public bool CanReinfect { get; }

    /// <summary>Whether a state's people are hosts. Where there are no susceptibles to make a population, all are.</summary>
    public bool IsHost(int state) => state < model.PeopleStates && !All.Any(population => population.IsVector && Holds(population, state));

    public static bool Holds(Population population, int state) =>
        population.Members.Any(member => state >= member.FirstState && state < member.FirstState + member.Stages);

    /// <summary>Each population wholly susceptible, with the given size.</summary>
    public Expr[] AllSusceptible(Func<Population, Expr> size)
    {
        Expr[] state = [.. model.Start.Select((value, i) => infection.Carries(i) ? Expr.Zero : value)];
        foreach (
            Compartment compartment in All.SelectMany(population =>
                population.Members.Concat(population.Shared.Select(each => each.Compartment))
            )
        )
            state[compartment.FirstState] = Expr.Zero;
        foreach (Population population in All)
            foreach ((Compartment compartment, double part) in population.Susceptible)
                state[compartment.FirstState] = part * size(population);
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

    private static IEnumerable<Compartment> Net(Flow flow, int sign) =>
        flow
            .Sources.Concat(flow.Targets)
            .Select(party => party.Compartment)
            .Distinct()
            .Where(compartment =>
                sign
                    * (
                        flow.Targets.Where(party => party.Compartment == compartment).Sum(party => party.Count)
                        - flow.Sources.Where(party => party.Compartment == compartment).Sum(party => party.Count)
                    )
                > 0
            );

    private int IndexOf(Compartment compartment) => indexOfFirstState[compartment.FirstState];

    // The dead, reports and stocks are outside N, and so join no population that is inside it.
    private IEnumerable<(int From, int To)> MovesOf(Flow flow) =>
        from source in Net(flow, -1)
        from target in Net(flow, 1)
        where source.InPopulation == target.InPopulation
        select (IndexOf(source), IndexOf(target));

    private HashSet<int> Downstream(IEnumerable<int> compartments) =>
        Perron.Reach(model.Compartments.Count, compartments, (from, to) => moves[from].Contains(to));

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

    private List<HashSet<int>> Groups(HashSet<int> core)
    {
        bool Joined(int from, int to) => core.Contains(to) && (moves[from].Contains(to) || moves[to].Contains(from));
        var groups = new List<HashSet<int>>();
        foreach (int seed in risks.Keys.Order())
            if (!groups.Exists(group => group.Contains(seed)))
                groups.Add(Perron.Reach(model.Compartments.Count, [seed], Joined));
        return groups;
    }

    // An end belongs, by size, to the groups that lead to it. One that none leads to, such as the immune, belongs to the hosts.
    private List<(Compartment, double)>[] ShareOut(int[] ends, List<HashSet<int>> groups, bool[] vectors)
    {
        IReadOnlyList<Compartment> all = model.Compartments;
        HashSet<int>[] downstream = [.. groups.Select(Downstream)];
        double[] sizes = [.. groups.Select(group => group.Sum(i => start[all[i].FirstState]) + double.Epsilon)];
        List<(Compartment, double)>[] shared = [.. groups.Select(_ => new List<(Compartment, double)>())];
        IEnumerable<int> everyGroup = Enumerable.Range(0, groups.Count);
        foreach (int end in ends)
        {
            int[] owners = [.. everyGroup.Where(g => downstream[g].Contains(end))];
            if (owners.Length == 0 && all[end].InPopulation)
                owners = [.. everyGroup.Where(g => !vectors[g] && all[groups[g].First()].InPopulation)];
            foreach (int owner in owners)
                shared[owner].Add((all[end], sizes[owner] / owners.Sum(g => sizes[g])));
        }
        return shared;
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
        Walk<double> value = model.At(state);
        foreach (Transition transition in model.Transitions.Where(transition => infection.NewCases(transition) > 0))
        {
            foreach (Term used in transition.Changes.Where(change => change.Count < 0 && !infection.Carries(change.State)))
            {
                Compartment source = model.CompartmentOf(used.State);
                risks[IndexOf(source)] = risks.GetValueOrDefault(IndexOf(source)) + value[transition.Flux] / value[source.Count];
            }
        }
    }

    private List<(Compartment, double)> SusceptibleOf(HashSet<int> group)
    {
        double Count(Compartment compartment) => start[compartment.FirstState];
        Compartment[] named = [.. model.Susceptible.Where(compartment => group.Any(i => model.Compartments[i] == compartment))];
        if (named.Length > 0)
            return
            [
                .. named.Select(compartment =>
                    (compartment, named.Sum(Count) > 0 ? Count(compartment) / named.Sum(Count) : 1.0 / named.Length)
                ),
            ];
        int[] open = [.. group.Where(risks.ContainsKey).Order()];
        double highest = open.Max(i => risks[i]);
        return [(open.Where(i => !(risks[i] < highest * (1 - 1e-9))).Select(i => model.Compartments[i]).MaxBy(Count)!, 1)];
    }

    // Beside people, a population outside N is a vector. So is one that never recovers or infects its own, beside one that recovers.
    private bool[] Vectors(List<HashSet<int>> groups, HashSet<int> cases)
    {
        IReadOnlyList<Compartment> all = model.Compartments;
        bool[] inside = [.. groups.Select(group => all[group.First()].InPopulation)];
        if (inside.Distinct().Count() > 1)
            return [.. inside.Select(each => !each)];
        bool[] recovers = [.. groups.Select(group => group.Intersect(cases).Any(i => moves[i].Any(to => !cases.Contains(to))))];
        return [.. groups.Select((group, g) => !recovers[g] && recovers.Contains(true) && !infection.SpreadsWithin(group))];
    }
}
