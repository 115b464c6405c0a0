using Kermack.Numerics;

namespace Kermack.Models;

/// <summary>How one place fills another.</summary>
internal enum LinkKind
{
    /// <summary>Its people move there by themselves.</summary>
    Progress,

    /// <summary>It drives a flow that takes people from a third place, as the infected drive infection.</summary>
    Contact,

    /// <summary>It makes more from nothing, as by births or shedding.</summary>
    Production,
}

/// <summary>One way in which a place fills another.</summary>
/// <param name="From">The place that does the filling.</param>
/// <param name="To">The place that is filled.</param>
/// <param name="Kind">How.</param>
/// <param name="Others">The other places that are needed: those used up by a contact, or the other factors of a production.</param>
/// <param name="Flow">The index of one of the flow's cells, or -1 for a variable's slope.</param>
internal sealed record Link(int From, int To, LinkKind Kind, int[] Others, int Flow);

/// <summary>
/// Which places fill which, read from the terms of the rates and not from their values. The places are the compartments and then the
/// variables, each with all of its groups and stages.
/// </summary>
internal sealed class InfluenceGraph
{
    private readonly CheckedModel model;
    private readonly int[] placeOfState;
    private readonly HashSet<int> endogenous;
    private readonly MemoizedVisitor<Monomial[]> expansion;
    private readonly List<Gain> gains = [];
    private readonly List<(int Place, int[] Factors, bool IsRemoval)> losses = [];
    private readonly List<(int Place, int[] Factors)> dampings = [];
    private readonly double[] starts;

    public InfluenceGraph(CheckedModel model)
    {
        this.model = model;
        Names = [.. model.Families.Select(family => family.Name), .. model.Variables.Select(each => each.Cell.Family).Distinct()];
        placeOfState =
        [
            .. model
                .Families.Select(family => family.Members.Sum(member => member.Stages))
                .Concat(model.Variables.CountBy(variable => variable.Cell.Family).Select(each => each.Value))
                .SelectMany((states, place) => Enumerable.Repeat(place, states)),
        ];
        starts = new double[Names.Count];
        foreach ((int state, double value) in model.StartingState().Index())
            starts[placeOfState[state]] += value;
        endogenous = Endogenous();
        expansion = Monomial.Expander(state => endogenous.Contains(placeOfState[state]) ? placeOfState[state] : -1);

        foreach (IGrouping<string, Transition> cells in model.Transitions.Where(each => each.Counted).GroupBy(FlowName))
            AddFlow([.. cells.DistinctBy(transition => transition.Flow)]);
        foreach (IGrouping<int, Variable> cells in model.Variables.GroupBy(variable => PlaceOf(variable.State)))
            AddTerms(Sample([.. cells], variable => variable.Slope).SelectMany(variable => expansion[variable.Slope]), [], [cells.Key], -1);
        foreach (Gain gain in gains)
            Connect(gain);
    }

    public IReadOnlyList<string> Names { get; }

    public List<Link> Links { get; } = [];

    public int PlaceOf(int state) => placeOfState[state];

    public bool IsVariable(int place) => place >= model.Families.Count;

    /// <summary>Whether no count bears on a variable, as on a contact rate that decays. It is then a parameter in all but name.</summary>
    public bool IsExogenous(int place) => !endogenous.Contains(place);

    public double StartOf(int place) => starts[place];

    /// <summary>Whether a place is filled even when all are empty, as by a constant number of births.</summary>
    public bool HasSource(int place) => gains.Exists(gain => gain.To == place && gain.Used.Length + gain.Drivers.Length == 0);

    /// <summary>The factors of each term by which a place loses. A removal is a flow out of the model, other than by crowding.</summary>
    public IEnumerable<(int[] Factors, bool IsRemoval)> LossesOf(int place) =>
        losses.Where(loss => loss.Place == place).Select(loss => (loss.Factors, loss.IsRemoval));

    /// <summary>The places that are subtracted in a flow from nowhere into a place, as R is in <c>beta * (N - I - R) * I</c>.</summary>
    public IEnumerable<int> SubtractedFromGainsOf(int place) =>
        dampings.Where(each => each.Place == place).SelectMany(each => each.Factors);

    public Monomial[] TermsOf(Expr formula) => expansion[formula];

    /// <summary>The places that some links lead to, or come from, with the first ones included.</summary>
    public HashSet<int> Reach(IEnumerable<int> from, Func<Link, bool> follows, bool backwards = false)
    {
        ILookup<int, int> next = Links
            .Where(follows)
            .ToLookup(link => backwards ? link.To : link.From, link => backwards ? link.From : link.To);
        return Perron.Reach(from, place => next[place]);
    }

    // A few cells stand for all the groups of a line, chosen among those that anything can drive.
    private static IEnumerable<T> Sample<T>(T[] cells, Func<T, Expr> formula)
    {
        const int Most = 24;
        T[] driven = [.. cells.Where(cell => formula(cell).DependsOn(Depends.State)).DefaultIfEmpty(cells[0])];
        return driven.Length <= Most ? driven : Enumerable.Range(0, Most).Select(i => driven[i * (driven.Length - 1L) / (Most - 1)]);
    }

    private string FlowName(Transition transition) => model.Flows[transition.Flow].Cell.Family;

    private HashSet<int> Endogenous()
    {
        ILookup<int, int> readers = model
            .Variables.GroupBy(variable => PlaceOf(variable.State))
            .SelectMany(cells =>
                Graph
                    .Nodes(cells.Select(variable => variable.Slope))
                    .Where(node => node.IsLeaf && node.DependsOn(Depends.State))
                    .Select(node => (Read: node.Op == Op.State ? PlaceOf(node.Index) : 0, Reader: cells.Key))
            )
            .Distinct()
            .ToLookup(each => each.Read, each => each.Reader);

        // Variables that read each other may be a model of their own, with its own infection.
        IEnumerable<int> interacting = readers
            .Where(read => read.Any(reader => reader != read.Key && readers[reader].Contains(read.Key)))
            .Select(read => read.Key);
        return Perron.Reach(Enumerable.Range(0, model.Families.Count).Concat(interacting), place => readers[place]);
    }

    private void AddFlow(Transition[] cells)
    {
        Flow flow = model.Flows[cells[0].Flow];
        ILookup<int, int> net = flow
            .Targets.Select(party => (party.Compartment, party.Count))
            .Concat(flow.Sources.Select(party => (party.Compartment, Count: -party.Count)))
            .ToLookup(each => PlaceOf(each.Compartment.FirstState), each => each.Count);
        int[] Places(int sign) => [.. net.Where(place => sign * place.Sum() > 0).Select(place => place.Key)];
        if (Places(-1).Length + Places(1).Length == 0)
            return;
        Expr Flux(Transition cell) => cell.PerPerson ? Expr.State(cell.Takes[0].State) * cell.Rate : cell.Rate;
        AddTerms(Sample(cells, cell => cell.Rate).SelectMany(cell => expansion[Flux(cell)]), Places(-1), Places(1), cells[0].Flow);
    }

    private void AddTerms(IEnumerable<Monomial> all, int[] used, int[] gained, int flow)
    {
        Monomial[] terms = [.. all.DistinctBy(term => (string.Join(' ', term.Places), term.MayBePositive, term.MayBeNegative))];
        bool isCrowding = used is [var own] && Array.Exists(terms, term => term.Places.SequenceEqual([own, own]));
        foreach (Monomial term in terms)
        {
            losses.AddRange(used.Where(_ => term.MayBePositive).Select(place => (place, term.Places, gained.Length == 0 && !isCrowding)));
            losses.AddRange(gained.Where(_ => term.MayBeNegative).Select(place => (place, term.Places, false)));
            dampings.AddRange(gained.Where(_ => term.MayBeNegative && flow >= 0 && used.Length == 0).Select(place => (place, term.Places)));
        }

        // A place that only scales what another drives, as V does in I * (1 + V), drives nothing by itself.
        int[][] sets = [.. terms.Where(term => term.MayBePositive).Select(term => term.Places.Except(used).ToArray())];
        IEnumerable<int[]> least = sets.DistinctBy(set => string.Join(' ', set))
            .Where(set => !sets.Any(other => other.Length > 0 && other.Length < set.Length && other.All(set.Contains)));
        gains.AddRange(least.SelectMany(drivers => gained.Select(target => new Gain(target, used, drivers, flow))));
    }

    private void Connect(Gain gain)
    {
        (int target, int[] used, int[] drivers, int flow) = gain;

        // In T + V -> I, as when a virus is absorbed, one of the two that are used up is the driver.
        bool CanDrive(int place) =>
            Downstream(target).Contains(place)
            && LossesOf(place).Any(loss => used.All(loss.Factors.Contains))
            && used.Any(other => other != place && model.Families[other].Members[0].InPopulation);
        if (drivers.Length == 0 && used.Length > 1 && Array.FindAll(used, CanDrive) is { Length: > 0 } fed)
        {
            drivers = [Likeliest(gain, fed)];
            used = [.. used.Except(drivers)];
        }
        if (drivers.Length > 0 && Likeliest(gain, drivers) is var driver)
            Links.Add(
                used.Length > 0
                    ? new(driver, target, LinkKind.Contact, used, flow)
                    : new(driver, target, LinkKind.Production, [.. drivers.Except([driver])], flow)
            );

        // To those who are moved, a driver that they have no bearing on is like a parameter.
        foreach (int source in used.Where(source => !drivers.Any(Downstream(source).Contains)))
            Links.Add(new(source, target, LinkKind.Progress, used, flow));
    }

    private HashSet<int> Downstream(int place) =>
        Perron.Reach([place], from => gains.Where(gain => gain.Used.Contains(from) || gain.Drivers.Contains(from)).Select(gain => gain.To));

    // Of several factors, the one that carries a loop is fed by the target, is not used up by the same term, and has no other supply.
    private int Likeliest(Gain gain, int[] candidates)
    {
        if (candidates.Length < 2)
            return candidates[0];
        HashSet<int> downstream = Downstream(gain.To),
            ahead = Perron.Reach([gain.To], from =>
                gains.Where(each => each.Drivers.Length == 0 && each.Used.Contains(from)).Select(each => each.To)
            );
        bool IsProducedBy(int place, Func<int, bool> driver) =>
            gains.Exists(each => each.To == place && each is { Used: [], Drivers: [var only] } && driver(only));
        (bool, bool, bool, bool, bool, bool, bool, double) Unlikeliness(int place) =>
            (
                place != gain.To,
                !downstream.Contains(place),
                LossesOf(place).Any(loss => loss.Factors.Distinct().Order().SequenceEqual(gain.Used.Union(gain.Drivers).Order())),
                HasSource(place) || IsProducedBy(place, driver => driver == place),
                !ahead.Contains(place) && !IsProducedBy(place, ahead.Contains),
                gains.Exists(each => each.Used.Contains(place) && each.Drivers.Length > 0),
                IsVariable(place),
                starts[place]
            );
        return candidates.MinBy(Unlikeliness);
    }

    // One term of a rate, as it fills one place.
    private sealed record Gain(int To, int[] Used, int[] Drivers, int Flow);
}
