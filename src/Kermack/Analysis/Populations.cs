using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>People who can move among the same compartments, and some of whom can be infected.</summary>
/// <param name="Members">Its own compartments.</param>
/// <param name="Shared">The compartments that it may share with others, such as one R for all, with its part of each.</param>
/// <param name="Susceptible">Where its people are when all are susceptible, with the part in each.</param>
/// <param name="IsVector">Whether it only carries the infection between the hosts.</param>
internal sealed record Population(
    IReadOnlyList<Compartment> Members, IReadOnlyList<(Compartment Compartment, double Part)> Shared, IReadOnlyList<(Compartment Compartment, double Part)> Susceptible, bool IsVector)
{
    public string Name => Susceptible[0].Compartment.Name;

    public Expr Size(CheckedModel model) =>
        Expr.Sum(Members.Select(member => model.Start[member.FirstState]).Concat(Shared.Select(each => each.Part * model.Start[each.Compartment.FirstState])));
}

/// <summary>Divides a frozen model's compartments into populations, and builds the states that the theory speaks of.</summary>
internal sealed class Populations
{
    private readonly CheckedModel model;
    private readonly Infection infection;
    private readonly double[] start;
    private readonly ILookup<int, int> moves;
    private readonly Dictionary<int, double> risks = [];

    public Populations(CheckedModel model, Infection infection)
    {
        (this.model, this.infection, start) = (model, infection, model.StartingState());
        IReadOnlyList<Compartment> all = model.Compartments;
        int n = all.Count;
        Dictionary<int, int> index = all.Index().ToDictionary(each => each.Item.FirstState, each => each.Index);

        // The dead, reports and stocks are outside N, and so join no population that is inside it.
        moves = model.Flows.SelectMany(flow => Net(flow, -1).SelectMany(from => Net(flow, 1).Where(to => to.InPopulation == from.InPopulation)
            .Select(to => (From: index[from.FirstState], To: index[to.FirstState])))).ToLookup(move => move.From, move => move.To);
        FindRisks(index);
        foreach (Compartment named in model.Susceptible) risks.TryAdd(index[named.FirstState], 0);

        // Compartments that lead nowhere, as a shared R does, do not make one population of two.
        HashSet<int> cases = [.. Enumerable.Range(0, n).Where(i => infection.IsCase(all[i].FirstState))];
        HashSet<int> core = Perron.Reach(n, risks.Keys.Concat(cases), (to, from) => moves[from].Contains(to));
        var groups = new List<HashSet<int>>();
        foreach (int seed in risks.Keys.Order().Where(seed => !groups.Exists(group => group.Contains(seed))))
            groups.Add(Perron.Reach(n, [seed], (from, to) => core.Contains(to) && (moves[from].Contains(to) || moves[to].Contains(from))));
        CanReinfect = Perron.Reach(n, cases, (from, to) => moves[from].Contains(to)).Overlaps(risks.Keys);

        HashSet<int>[] ahead = [.. groups.Select(group => Perron.Reach(n, group, (from, to) => moves[from].Contains(to)))];
        double[] sizes = [.. groups.Select(group => group.Sum(i => start[all[i].FirstState]) + double.Epsilon)];
        bool Owns(int group, int end) => ahead.Any(each => each.Contains(end)) ? ahead[group].Contains(end) : all[end].InPopulation && all[groups[group].First()].InPopulation;
        bool[] vectors = Vectors(groups, cases);
        double Part(int group, int end) => !Owns(group, end) || (vectors[group] && !ahead[group].Contains(end)) ? 0
            : sizes[group] / Enumerable.Range(0, groups.Count).Where(other => Owns(other, end) && (!vectors[other] || ahead[other].Contains(end))).Sum(other => sizes[other]);
        int[] ends = [.. Enumerable.Range(0, n).Where(i => !core.Contains(i) && !infection.Carries(all[i].FirstState))];
        All = [.. groups.Select((group, g) => new Population(
            [.. group.Order().Select(i => all[i])], [.. ends.Select(end => (all[end], Part: Part(g, end))).Where(each => each.Part > 0)], SusceptibleOf(group), vectors[g]))];
    }

    public IReadOnlyList<Population> All { get; }

    public IEnumerable<Population> Hosts => All.Where(population => !population.IsVector);

    /// <summary>Whether someone who has been a case can become susceptible again.</summary>
    public bool CanReinfect { get; }

    /// <summary>Whether a state's people are hosts. Where there are no susceptibles to make a population, all are.</summary>
    public bool IsHost(int state) => state < model.PeopleStates && !All.Any(population => population.IsVector && Holds(population, state));

    public static bool Holds(Population population, int state) => population.Members.Any(member => state >= member.FirstState && state < member.FirstState + member.Stages);

    /// <summary>Each population wholly susceptible, with the given size.</summary>
    public Expr[] AllSusceptible(Func<Population, Expr> size)
    {
        Expr[] state = [.. model.Start.Select((value, i) => infection.Carries(i) ? Expr.Zero : value)];
        foreach (Compartment compartment in All.SelectMany(population => population.Members.Concat(population.Shared.Select(each => each.Compartment)))) state[compartment.FirstState] = Expr.Zero;
        foreach (Population population in All)
            foreach ((Compartment compartment, double part) in population.Susceptible) state[compartment.FirstState] = part * size(population);
        return state;
    }

    /// <summary>A state with its cases counted as susceptible, and no infection anywhere.</summary>
    public double[] WithoutInfection(double[] state)
    {
        double[] clean = [.. state.Select((value, i) => infection.Carries(i) ? 0 : value)];
        foreach (Population population in All)
        {
            double cases = population.Members.SelectMany(member => member.States).Where(infection.IsCase).Sum(i => state[i]);
            foreach ((Compartment compartment, double part) in population.Susceptible) clean[compartment.FirstState] += part * cases;
        }
        return clean;
    }

    private static IEnumerable<Compartment> Net(Flow flow, int sign) => flow.Sources.Concat(flow.Targets).Select(party => party.Compartment).Distinct().Where(compartment =>
        sign * (flow.Targets.Where(party => party.Compartment == compartment).Sum(party => party.Count) - flow.Sources.Where(party => party.Compartment == compartment).Sum(party => party.Count)) > 0);

    // Each susceptible compartment's rate of infection per person, when there is a little infection everywhere.
    private void FindRisks(Dictionary<int, int> index)
    {
        double little = 1e-6 * Math.Max(start.Take(model.PeopleStates).Sum(), 1e-100);
        double[] state = [.. start.Select((value, i) => infection.Carries(i) ? little : i < model.PeopleStates ? value + little : value)];
        Walk<double> value = model.At(state);
        foreach (Transition transition in model.Transitions.Where(transition => infection.NewCases(transition) > 0))
        {
            foreach (Term used in transition.Changes.Where(change => change.Count < 0 && !infection.Carries(change.State)))
            {
                Compartment source = model.CompartmentOf(used.State);
                risks[index[source.FirstState]] = risks.GetValueOrDefault(index[source.FirstState]) + value[transition.Flux] / value[source.Count];
            }
        }
    }

    private List<(Compartment, double)> SusceptibleOf(HashSet<int> group)
    {
        double Count(Compartment compartment) => start[compartment.FirstState];
        Compartment[] named = [.. model.Susceptible.Where(compartment => group.Any(i => model.Compartments[i] == compartment))];
        if (named.Length > 0) return [.. named.Select(compartment => (compartment, named.Sum(Count) > 0 ? Count(compartment) / named.Sum(Count) : 1.0 / named.Length))];
        int[] open = [.. group.Where(risks.ContainsKey).Order()];
        double highest = open.Max(i => risks[i]);
        return [(open.Where(i => !(risks[i] < highest * (1 - 1e-9))).Select(i => model.Compartments[i]).MaxBy(Count)!, 1)];
    }

    // Beside people, a population outside N is a vector. So is one that never recovers or infects its own, beside one that recovers.
    private bool[] Vectors(List<HashSet<int>> groups, HashSet<int> cases)
    {
        IReadOnlyList<Compartment> all = model.Compartments;
        bool[] inside = [.. groups.Select(group => all[group.First()].InPopulation)];
        if (inside.Distinct().Count() > 1) return [.. inside.Select(each => !each)];
        bool[] recovers = [.. groups.Select(group => group.Intersect(cases).Any(i => moves[i].Any(to => !cases.Contains(to))))];
        return [.. groups.Select((group, g) => !recovers[g] && recovers.Contains(true) && !infection.SpreadsWithin(group))];
    }
}
