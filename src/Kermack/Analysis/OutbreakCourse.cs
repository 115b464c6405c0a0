using Kermack.Models;
using Outcome = Kermack.Analysis.PseudoTransientContinuation.Outcome;

namespace Kermack.Analysis;

/// <summary>What becomes of an infection that has no steady state.</summary>
internal enum Fate
{
    Unknown,
    DiesOut,
    Persists,
    PersistsAsPopulationGrows,
    PersistsAsPopulationShrinks,
}

/// <summary>Where a frozen model's equations lead in the long run: with no infection, and with it.</summary>
internal sealed class OutbreakCourse(
    CheckedModel model,
    Infection infection,
    Populations populations,
    LongRun longRun,
    CancellationToken cancellation
)
{
    private const string Stays = "The infection stays, so there is no final size.";

    private IEnumerable<int> Carriers => Enumerable.Range(0, model.StateCount).Where(infection.Carries);

    /// <summary>Whether cases arrive even when there are none.</summary>
    public bool HasImports => Imports.Any();

    private IEnumerable<Transition> Imports
    {
        get
        {
            MemoizedVisitor<double> value = model.At(populations.WithoutInfection(model.StartingState()));
            return model.Transitions.Where(transition => infection.NewCases(transition) > 0 && value[transition.Flux] > 0);
        }
    }

    /// <summary>Where a population with no infection settles. If its size never does, this is the start's size with the shares that it tends to.</summary>
    public double[] AtRest(double[] start)
    {
        double[] state = [.. start];
        var system = new DiseaseFreeSystem(model, infection, populations, longRun, cancellation);
        foreach (
            int[] block in system.Blocks.Where(block =>
                !block.All(infection.IsExogenous) || system.Settle(block, [.. start]) == Outcome.Steady
            )
        )
        {
            Outcome outcome = system.Settle(block, state);
            if (outcome == Outcome.NotFound)
                throw new NoSuchFigureException("With no infection the model does not settle.");
            if (outcome != Outcome.Steady && !SharesSettle(system, block, state, system.SizeOf(block, start)))
                throw new NoSuchFigureException(
                    $"With no infection the population {(outcome == Outcome.Grows ? "grows without bound" : "dies out")}, so it has no equilibrium."
                );
        }
        return state;
    }

    /// <summary>What becomes of a small introduction by the equations, when they have no steady state with infection.</summary>
    public Fate FateOfInfection(double[] diseaseFree)
    {
        double[] state = model.StartingState();
        if (!Carriers.Any(each => state[each] > 0))
            state = [.. diseaseFree.Select((count, each) => infection.Carries(each) ? 1e-6 * People(diseaseFree) : count)];
        Fate fate = Fate.Unknown;
        double first = People(state);
        foreach (double[] now in longRun.From(model, state))
        {
            double people = People(now);
            if (Carriers.Sum(each => Math.Abs(now[each])) <= 1e-13 * Math.Min(first, people))
                return WouldReturn(now, null) ? Fate.Persists : Fate.DiesOut;
            fate =
                people > 1e6 * first ? Fate.PersistsAsPopulationGrows
                : people < 1e-6 * first ? Fate.PersistsAsPopulationShrinks
                : Fate.Persists;
            if (fate != Fate.Persists && Carriers.Sum(each => now[each]) > 1e-9 * people)
                break;
        }
        return fate;
    }

    /// <summary>How many in each population are ever infected from a start, first cases included.</summary>
    public double[] EverInfected(double[] start)
    {
        int[] seeds = [.. Carriers.Where(state => start[state] > 0)];
        double[] first = new double[populations.All.Count];
        foreach (int seed in seeds.Where(state => infection.IsCase(state) && populations.OwnerOf(state) >= 0))
            first[populations.OwnerOf(seed)] += start[seed];
        if (seeds.Length == 0 && !HasImports)
            return first;
        if (Imports.Any(transition => transition.Takes.Length == 0))
            throw new NoSuchFigureException("Cases keep arriving from outside, so there is no final size.");
        if (model.Transitions.FirstOrDefault(DrainsWithoutInfecting) is { } drain)
            throw new NoSuchFigureException(
                $"The infected empty '{model.NameOf(drain.Takes[0].State)}' by '{model.Flows[drain.Flow].Name}', which is no infection, so the counts may not all be people."
            );
        (CheckedModel counting, double[] state, Expr[] counts) = Counting(start);
        int states = state.Length,
            ever = populations.CanReinfect ? states - first.Length : states;
        double[]? before = null;
        foreach (double[] reached in longRun.From(counting, state, counts))
        {
            double[] totals = [.. first.Select((cases, i) => cases + reached[ever + i])],
                now = reached[..model.StateCount];
            (double left, double people, double earlier) = (Carriers.Sum(i => Math.Abs(now[i])), People(now), People(before ?? now));
            if (left <= 1e-13 * Math.Min(totals.Sum() + seeds.Sum(i => start[i]), Math.Min(People(start), people)))
                return WouldReturn(now, seeds) ? throw new NoSuchFigureException(Stays) : totals;
            if (
                before is not null
                && left > 1e-9 * people
                && Carriers.All(i => Math.Abs(now[i] / people - before[i] / earlier) <= 1e-7 * now[i] / people)
            )
                throw new NoSuchFigureException(Stays);
            before = now;
        }
        throw new NoSuchFigureException("The infection is still there as far ahead as the equations can be followed.");
    }

    // The plain equations know nothing of empty compartments, or of counts along flows.
    private bool NeedsSimulation =>
        Graph.Nodes(model.Drivers).Exists(node => node.Op == Op.Cumulative)
        || model.Transitions.Any(transition =>
            !transition.PerPerson && model.Flows[transition.Flow].Sources.Any(party => !transition.VanishesWith(party.Compartment))
        );

    // As in a pair approximation that is written in compartments, where the susceptible are lost at a rate set by the pairs.
    private bool DrainsWithoutInfecting(Transition transition) =>
        transition is { PerPerson: false, Takes: [var taken], Gives: [] }
        && !infection.Carries(taken.State)
        && !transition.VanishesWith(model.CompartmentOf(taken.State))
        && !Graph.Nodes(transition.Rate).Exists(node => node.Op == Op.State && node.Index == taken.State)
        && Graph.Nodes(transition.Rate).Exists(node => node.Op == Op.State && infection.Carries(node.Index));

    // A trough is not the end if the infection could grow again once the susceptible have been replaced. Where they never settle,
    // it is the end only if nobody is born.
    private bool WouldReturn(double[] state, IEnumerable<int>? seeds)
    {
        LazyResult<double[]> atRest = new(() => AtRest(populations.WithoutInfection(state)));
        if (atRest.Reason is null)
            return new LazyResult<bool>(() =>
                new DiseaseFreeLinearisation(model, infection, atRest.Value, populations.IsHost, seeds).Spreads
            )
                is { Reason: null, Value: true };
        double[]? later = longRun.From(DiseaseFreeSystem.WithoutInfection(model, infection), state).Take(6).LastOrDefault();
        return later is null || People(later) > 2 * People(state);
    }

    // A population that only changes in size has an answer if its shares settle and the rates depend on the shares alone.
    private bool SharesSettle(DiseaseFreeSystem system, int[] block, double[] state, double size)
    {
        double[] Scaled(double to)
        {
            double factor = to / system.SizeOf(block, state);
            return [.. state.Select((count, i) => Array.BinarySearch(block, i) >= 0 ? count * factor : count)];
        }
        DiseaseFreeLinearisation At(double[] reached) => new(model, infection, reached, populations.IsHost);
        for (int round = 0; round < 40 && size > 0; round++)
        {
            double[] before = Scaled(size);
            before.CopyTo(state, 0);
            system.Settle(block, state);
            Scaled(size).CopyTo(state, 0);
            if (Array.TrueForAll(block, i => Math.Abs(state[i] - before[i]) <= 1e-11 * size))
                return AreAlike(At(state), At(Scaled(1000 * size)));
        }
        return false;
    }

    private static bool AreAlike(DiseaseFreeLinearisation first, DiseaseFreeLinearisation second) =>
        first.Events.Count() == second.Events.Count()
        && first.Events.Zip(second.Events).All(pair => Math.Abs(pair.First.Rate - pair.Second.Rate) <= 1e-8 * pair.First.Rate);

    private double People(double[] state) =>
        model
            .Compartments.Where(compartment => compartment.InPopulation || infection.Carries(compartment.FirstState))
            .SelectMany(compartment => compartment.States)
            .Select(i => state[i])
            .Where(double.IsFinite)
            .Sum();

    // Without reinfection the flows' own counts serve. With it, variables follow those never yet infected through each state.
    private (CheckedModel, double[], Expr[]) Counting(double[] start)
    {
        ILookup<int, Transition> into = (
            from transition in model.Transitions
            where infection.NewCases(transition) > 0
            from owner in transition
                .Changes.Where(change => change.Count > 0 && infection.IsCase(change.State))
                .Select(change => populations.OwnerOf(change.State))
                .Distinct()
            select (owner, transition)
        ).ToLookup(each => each.owner, each => each.transition);
        if (!populations.CanReinfect)
            return (
                model,
                start,
                [
                    .. populations.All.Select(
                        (_, population) =>
                            Expr.Sum(
                                into[population]
                                    .DistinctBy(transition => transition.Flow)
                                    .Select(transition => infection.NewCases(transition) * Expr.Leaf(Op.Cumulative, transition.Flow))
                            )
                    ),
                ]
            );
        if (NeedsSimulation)
            throw new NoSuchFigureException(
                "People can be infected twice, and with flows at a fixed total rate the first infections cannot be told from the later ones."
            );

        int[] well = [.. Enumerable.Range(0, model.PeopleStates).Where(state => !infection.Carries(state))];
        Expr NeverInfected(Transition transition) =>
            transition.Changes.Where(change => change.Count < 0).Select(change => Array.BinarySearch(well, change.State)).ToArray() switch
            {
                [] => transition.Flux,
                [>= 0 and var i, ..] => Expr.If(
                    Expr.State(well[i]) > 0,
                    transition.Flux * Expr.NonNegative(Expr.State(model.StateCount + i)) / Expr.State(well[i]),
                    0
                ),
                _ => Expr.Zero,
            };
        ILookup<int, Expr> changes = model
            .Transitions.SelectMany(transition =>
                transition.Changes.Select(change => (change.State, Term: change.Count * NeverInfected(transition)))
            )
            .ToLookup(each => each.State, each => each.Term);
        Expr[] slopes =
        [
            .. well.Select(state => Expr.Sum(changes[state])),
            .. populations.All.Select(
                (_, population) =>
                    Expr.Sum(into[population].Select(transition => infection.NewCases(transition) * NeverInfected(transition)))
            ),
        ];
        CheckedModel counting = model with
        {
            Variables =
            [
                .. model.Variables,
                .. slopes.Select((slope, i) => new Variable(Stratum.Whole(""), model.StateCount + i, slope, model.Compartments[0].Place)),
            ],
        };
        return (counting, [.. start, .. well.Select(state => start[state]), .. populations.All.Select(_ => 0.0)], []);
    }
}
