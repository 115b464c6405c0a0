using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// Tells a population's susceptible classes from its immune ones. A leaky vaccine and a second risk group both have a lower rate of
/// infection. The difference is that people reach the first from the susceptible, or by recovering. Compartments go by their indices.
/// </summary>
internal sealed class SusceptibleClasses
{
    private readonly CheckedModel model;
    private readonly Infection infection;
    private readonly ILookup<int, int> moves;
    private readonly Dictionary<int, double> risks;
    private readonly double[] start;
    private readonly HashSet<int> named,
        born;
    private readonly ILookup<int, Transition> leaving;

    // For each immune compartment, the susceptible one that takes its people when nobody is immunised.
    private readonly Dictionary<int, int> insteadOf = [];
    private readonly HashSet<int> susceptible = [];

    /// <param name="model">A frozen model.</param>
    /// <param name="infection">Its infection.</param>
    /// <param name="moves">Where people can move to, within a population.</param>
    /// <param name="risks">Each compartment that can be infected, with its rate of infection when there is a little everywhere.</param>
    public SusceptibleClasses(CheckedModel model, Infection infection, ILookup<int, int> moves, Dictionary<int, double> risks)
    {
        (this.model, this.infection, this.moves, this.risks, start) = (model, infection, moves, risks, model.StartingState());
        named = [.. model.Susceptible.Select(each => IndexOf(each.FirstState))];
        born = [.. model.Transitions.Where(IsBirth).SelectMany(birth => birth.Changes).Select(change => IndexOf(change.State))];
        leaving = model.Transitions.Where(each => each.Counted && Source(each) >= 0).ToLookup(Source);
    }

    // Every count is raised a little, so that an empty class still shows its rates.
    private MemoizedVisitor<double> Value =>
        field ??= start.Take(model.PeopleStates).Sum() is var people and > 0
            ? model.At([
                .. start.Select(
                    (count, i) =>
                        infection.Carries(i) ? 1e-40 * people
                        : i < model.PeopleStates ? count + 1e-6 * people
                        : count
                ),
            ])
            : model.At([
                .. start.Select(
                    (count, i) =>
                        infection.Carries(i) ? 1e-40
                        : i < model.PeopleStates ? 1
                        : count
                ),
            ]);

    private MemoizedVisitor<Dictionary<int, double>> Gradients => field ??= Derivative.Gradients(Value, infection.Carries);

    /// <summary>Each susceptible compartment of a vaccinated group, with the one that its people would be in without the vaccine.</summary>
    public Dictionary<int, int> VaccinatedGroups => field ??= FindVaccinatedGroups();

    public Population PopulationOf(int[] members, List<(Compartment Compartment, double Part)> shared, bool isVector)
    {
        int[] classes = Classes(members, isVector);
        susceptible.UnionWith(classes);
        double people = classes.Sum(Count);
        (Compartment Compartment, double Part)[] all = [.. members.Select(member => (model.Compartments[member], 1.0)), .. shared],
            immune = [.. all.Where(each => IsImmune(IndexOf(each.Compartment.FirstState), members, classes, isVector))];
        foreach (int each in immune.Select(each => IndexOf(each.Compartment.FirstState)))
            insteadOf.TryAdd(
                each,
                classes.MaxBy(other => (moves[other].Contains(each) || moves[each].Contains(other), born.Contains(other), Count(other)))
            );
        return new Population(
            [.. members.Select(member => model.Compartments[member])],
            shared,
            [.. classes.Select(each => (model.Compartments[each], people > 0 ? Count(each) / people : 1.0 / classes.Length))],
            isVector
        )
        {
            Immune = immune,
            Pooled =
            [
                .. immune,
                .. all.Where(each =>
                    infection.IsCase(each.Compartment.FirstState) || susceptible.Contains(IndexOf(each.Compartment.FirstState))
                ),
            ],
        };
    }

    /// <summary>The model in which whoever would be immunised stays susceptible. It is the same model if nobody would be.</summary>
    /// <param name="like">This model, or one that differs from it only in its rates.</param>
    public CheckedModel WithoutImmunisation(CheckedModel like)
    {
        Transition? Redirected(Transition transition)
        {
            int source = Source(transition);
            if (transition.Changes.Any(change => infection.Carries(change.State)) || !transition.Counted)
                return transition;
            bool vaccinatesByGroup =
                transition.Gives is [var arrival] && VaccinatedGroups.GetValueOrDefault(IndexOf(arrival.State), -2) == source;
            if (vaccinatesByGroup || transition.Gives.Any(term => infection.IsSubtractedFromSusceptible(term.State)))
                return null;

            // Ageing and travel keep people in their vaccinated group, so only its births go elsewhere.
            int? Replacement(int state) =>
                insteadOf.TryGetValue(IndexOf(state), out int other)
                || (source < 0 && VaccinatedGroups.TryGetValue(IndexOf(state), out other))
                    ? model.Compartments[other].FirstState
                    : null;
            if (
                insteadOf.ContainsKey(source)
                || !transition.Changes.Any(change => change.Count > 0 && Replacement(change.State) is not null)
            )
                return transition;
            Term Instead(Term term) => term with { State = Replacement(term.State) ?? term.State };

            // Those who also grow older or move house as they are vaccinated still do that.
            return
                susceptible.Contains(source)
                && transition.Gives.All(term =>
                    model.CompartmentOf(term.State).Cell.Labels is var labels
                    && (labels.Length == 0 || labels == model.Compartments[source].Cell.Labels)
                )
                ? null
                : new Transition(
                    transition.Flow,
                    true,
                    transition.Takes,
                    [.. transition.Gives.Select(Instead)],
                    transition.PerPerson,
                    transition.Rate
                )
                {
                    Portion = transition.Portion,
                };
        }
        Transition[] kept = [.. like.Transitions.Select(Redirected).OfType<Transition>()];
        return kept.SequenceEqual(like.Transitions, ReferenceEqualityComparer.Instance) ? like : like with { Transitions = kept };
    }

    // Travel and ageing take the infected along. A move that takes only the healthy to a group at less risk is vaccination, and one that
    // brings them back to a group into which others are born is its waning.
    private Dictionary<int, int> FindVaccinatedGroups()
    {
        (int From, int To)[] betweenGroups =
        [
            .. leaving
                .SelectMany(each => each)
                .Where(move => move.Gives.Length == 1 && infection.NewCases(move) == 0)
                .Select(move => (From: Source(move), To: IndexOf(move.Gives[0].State)))
                .Where(move =>
                    model.Compartments[move.From].Cell is { Axes.Length: > 0 } from
                    && from.Family == model.Compartments[move.To].Cell.Family
                )
                .Distinct(),
        ];
        (long, long) Keys((int From, int To) move) => (model.Compartments[move.From].Cell.Key, model.Compartments[move.To].Cell.Key);
        HashSet<(long, long)> withCases = [.. betweenGroups.Where(move => !IsWell(move.From)).Select(Keys)];
        var groups = new Dictionary<int, int>();
        foreach ((int from, int to) in betweenGroups.Where(move => susceptible.Contains(move.From) && !withCases.Contains(Keys(move))))
        {
            if (Compare(to, from) < 0 && !IsLaterInLife(to, from))
                groups.TryAdd(to, from);
            else if (born.Contains(to) && Compare(from, to) < 0)
                groups.TryAdd(from, to);
        }
        return groups;
    }

    private int IndexOf(int state) => model.CompartmentIndex(state);

    private double Count(int compartment) => start[model.Compartments[compartment].FirstState];

    private bool IsWell(int compartment) => !infection.Carries(model.Compartments[compartment].FirstState);

    private int Source(Transition transition) =>
        Array.FindAll(transition.Changes, change => change.Count < 0) is { Length: > 0 } used
            ? IndexOf(used.MaxBy(term => risks.ContainsKey(IndexOf(term.State))).State)
            : -1;

    private bool IsBirth(Transition transition) =>
        Array.TrueForAll(transition.Changes, change => change.Count > 0 && !infection.Carries(change.State));

    private HashSet<int> WellFrom(IEnumerable<int> compartments) => Perron.Reach(compartments, from => moves[from].Where(IsWell));

    private int[] Classes(int[] members, bool isVector)
    {
        int[] exposed = Array.FindAll(members, risks.ContainsKey);
        if (Array.FindAll(exposed, named.Contains) is { Length: > 0 } chosen)
            return chosen;
        if (exposed.Length == 1)
            return exposed;

        // Where there are births, a class that the newborn never reach without being infected is one of the recovered.
        HashSet<int> fromBirth = WellFrom(members.Where(born.Contains));
        if (Array.FindAll(exposed, fromBirth.Contains) is { Length: > 0 } reached)
            exposed = reached;
        int[] unprotected = isVector ? exposed : Array.FindAll(exposed, each => !IsVaccinated(each, exposed));
        HashSet<int> afterIllness = WellFrom(members.Where(each => !IsWell(each)));
        double neverIll = unprotected.Where(each => !afterIllness.Contains(each)).Select(each => risks[each]).DefaultIfEmpty(-1).Max();
        return
            Array.FindAll(unprotected, each =>
                fromBirth.Contains(each)
                || !afterIllness.Contains(each)
                || (risks[each] > neverIll * (1 + 1e-9) && (neverIll < 0 || Count(each) > 0))
            )
                is { Length: > 0 } classes
            ? classes
            : [exposed.MaxBy(each => (risks[each], Count(each)))];
    }

    // Someone is vaccinated who was given less risk than a class that they came from, or that they go back to as protection wanes.
    private bool IsVaccinated(int candidate, int[] exposed)
    {
        HashSet<int> later = WellFrom([candidate]);
        bool Protects(int other)
        {
            if (IsLaterInLife(candidate, other))
                return false;
            bool isFrom = WellFrom([other]).Contains(candidate),
                wanes = later.Contains(other) && (born.Contains(other) || !born.Contains(candidate));
            if ((!isFrom && !wanes) || Compare(candidate, other) is not (<= 0 and var order))
                return false;
            bool comesSecond =
                isFrom
                && (
                    !later.Contains(other)
                    || (born.Contains(other), Count(other)).CompareTo((born.Contains(candidate), Count(candidate))) > 0
                );
            return order < 0 || (comesSecond && (risks[other] == 0 || !Targets(candidate).SetEquals(Targets(other))));
        }
        return exposed.Any(other => model.Compartments[other].Cell.Family != model.Compartments[candidate].Cell.Family && Protects(other));
    }

    // Growing up also leads to another risk. It is known by the adults alone dying, or alone giving birth.
    private bool IsLaterInLife(int adult, int young)
    {
        bool Dies(int compartment) => leaving[compartment].Any(move => move.Gives.Length == 0);
        bool Breeds(int compartment) =>
            Graph
                .Nodes(model.Transitions.Where(IsBirth).Select(birth => birth.Rate))
                .Exists(node => node.Op == Op.State && IndexOf(node.Index) == compartment);
        return born.Contains(young) && ((Dies(adult) && !Dies(young)) || (Breeds(adult) && !Breeds(young)));
    }

    private HashSet<int> Targets(int compartment) =>
        [.. leaving[compartment].Where(each => infection.NewCases(each) > 0).SelectMany(each => each.Gives).Select(term => term.State)];

    // Negative if the first class is at less risk from some case and at more from none, and zero if the risks are the same.
    private int Compare(int first, int second)
    {
        (Dictionary<int, double> own, Dictionary<int, double> other) = (ForceOn(first), ForceOn(second));
        bool Exceeds(Dictionary<int, double> a, Dictionary<int, double> b) =>
            a.Any(each => each.Value > b.GetValueOrDefault(each.Key) * (1 + 1e-9) + 1e-30);
        return Exceeds(own, other) ? 1
            : Exceeds(other, own) ? -1
            : 0;
    }

    // The rate at which one person in a compartment is infected by one unit of each infected state.
    private Dictionary<int, double> ForceOn(int compartment)
    {
        var force = new Dictionary<int, double>();
        foreach (Transition exposure in leaving[compartment].Where(each => infection.NewCases(each) > 0))
            foreach ((int by, double slope) in Gradients[exposure.Flux])
                force[by] = force.GetValueOrDefault(by) + slope / Value[model.Compartments[compartment].Count];
        return force;
    }

    private bool IsImmune(int compartment, int[] members, int[] classes, bool isVector)
    {
        if (!IsWell(compartment) || susceptible.Contains(compartment))
            return false;
        if (!members.Any(born.Contains))
            return !infection.HasOwnEffect(model.Compartments[compartment].FirstState);

        // Larvae, and infants with their mothers' antibodies, are a stage of life if every susceptible passes through it.
        bool comesFirst =
                !classes.Any(born.Contains)
                && WellFrom([compartment]).Overlaps(classes)
                && BeforeClasses(members, classes).Contains(compartment),
            isEntered = classes.Any(each => moves[each].Contains(compartment));
        if (comesFirst || infection.HasOwnEffect(model.Compartments[compartment].FirstState))
            return false;

        // Nor is it immunity to die, or to retire by the same formula as the infected do.
        IEnumerable<Expr> RatesInto(IEnumerable<int> sources) =>
            sources
                .SelectMany(from => leaving[from])
                .Where(move => move.Gives.Any(term => IndexOf(term.State) == compartment))
                .Select(move => move.Rate);
        bool retires = RatesInto(classes)
            .Any(rate => rate.Op != Op.Constant && RatesInto(members.Where(each => !IsWell(each))).Contains(rate));
        return !isEntered || (!isVector && leaving[compartment].Any() && !retires);
    }

    private HashSet<int> BeforeClasses(int[] members, int[] classes) =>
        Perron.Reach(members.Where(born.Contains), from => moves[from].Where(to => IsWell(to) && !classes.Contains(to)));
}
