using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>Where a frozen model's equations lead in the long run: with no infection, and with it.</summary>
internal sealed class Outbreak(
    CheckedModel model,
    Infection infection,
    Populations populations,
    LongRun longRun,
    CancellationToken cancellation
)
{
    private const string Stays = "The infection stays, so there is no final size.";

    private IEnumerable<int> Carriers => Enumerable.Range(0, model.StateCount).Where(infection.Carries);

    // The rest are tallies, such as the dead, which may grow for ever without disturbing anything.
    private int[] Read =>
        field ??= [
            .. Graph
                .Nodes(model.Drivers)
                .Where(node => node.Op == Op.State)
                .Select(node => node.Index)
                .Union(model.Transitions.SelectMany(transition => transition.Takes).Select(term => term.State))
                .Order(),
        ];

    /// <summary>Whether cases arrive even when there are none.</summary>
    public bool HasImports => Imports.Any();

    private IEnumerable<Transition> Imports
    {
        get
        {
            Walk<double> value = model.At(populations.WithoutInfection(model.StartingState()));
            return model.Transitions.Where(transition => infection.NewCases(transition) > 0 && value[transition.Flux] > 0);
        }
    }

    /// <summary>What a few cases would do once a population with no infection has settled. Its shares may settle while its size does not.</summary>
    public Invasion AtRest(double[] state, IEnumerable<int>? seeds = null)
    {
        CheckedModel clean = model with
        {
            Transitions = [.. model.Transitions.Where(transition => !transition.Changes.Any(change => infection.Carries(change.State)))],
            Variables = [.. model.Variables.Select(variable => infection.Carries(variable.State) ? variable with { Slope = 0 } : variable)],
        };
        Invasion At(double[] reached) =>
            new(model, infection, [.. reached.Select((value, i) => double.IsNaN(value) ? state[i] : value)], populations.IsHost, seeds);
        if (clean.Transitions.Count == 0 && clean.Variables.All(variable => variable.Slope.Is(0)))
            return At(state);

        var steady = new Equilibrium(clean, Read, cancellation);
        if (CanSolveForRest && steady.From(state) is var (outcome, rest) && outcome != Equilibrium.Outcome.NotFound)
        {
            // A population that only changes in size has an answer if the rates depend on shares alone.
            if (outcome == Equilibrium.Outcome.Steady || AreAlike(At(rest), At(steady.From(rest).State)))
                return At(rest);
            throw new NoSuchFigureException(
                $"With no infection the population {(outcome == Equilibrium.Outcome.Grows ? "grows without bound" : "dies out")}, so it has no equilibrium."
            );
        }
        return At(Settled(clean, state) ?? throw new NoSuchFigureException("With no infection the model does not settle."));
    }

    /// <summary>The steady state with infection, and whether it is stable. Tallies in it are NaN.</summary>
    public (double[] State, Derived<bool> IsStable) Endemic()
    {
        string reason = "The infection dies out: too few become susceptible to keep it going.";
        if (model.Compartments.Count > model.Families.Count && infection.HasSusceptibles && !populations.CanReinfect && !HasBirths)
            throw new NoSuchFigureException(reason);
        var equilibrium = new Equilibrium(model, Read, cancellation);

        // A heavy seeding finds an endemic state that a few cases could not reach.
        foreach (double share in new[] { 1e-3, 0.5 })
        {
            double[] seeded = Seeded(share);
            (Equilibrium.Outcome outcome, double[] state) = CanSolveForRest
                ? equilibrium.From(seeded)
                : (Equilibrium.Outcome.NotFound, seeded);
            if (outcome == Equilibrium.Outcome.Steady && IsInfected(state))
                return (state, new(() => equilibrium.IsStable(state)));
            if (outcome is Equilibrium.Outcome.Shrinks or Equilibrium.Outcome.Grows && (IsInfected(state) || HasImports))
                throw new NoSuchFigureException(
                    $"The infection persists, but the population {(outcome == Equilibrium.Outcome.Grows ? "grows" : "shrinks")} without end, so nothing is steady."
                );
            if (outcome != Equilibrium.Outcome.NotFound)
                continue;
            if (Settled(model, seeded) is not { } settled)
                reason = "No steady state was found.";
            else if (IsInfected(settled))
                return (settled, new(() => true));
        }
        throw new NoSuchFigureException(reason);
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
                return new Derived<bool>(() => AtRest(populations.WithoutInfection(now), seeds).Spreads) is { Reason: null, Value: true }
                    ? throw new NoSuchFigureException(Stays)
                    : totals;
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

    // Solving for a steady state takes a full matrix, which very many groups would make too slow.

    private bool CanSolveForRest => !NeedsSimulation && model.Compartments.Count <= 600;

    private bool HasBirths =>
        model.Transitions.Any(transition => transition.Changes.Sum(change => populations.OwnerOf(change.State) < 0 ? 0 : change.Count) > 0);

    private static bool AreAlike(Invasion first, Invasion second) =>
        first.Events.Count == second.Events.Count
        && first.Events.Zip(second.Events).All(pair => Math.Abs(pair.First.Rate - pair.Second.Rate) <= 1e-8 * pair.First.Rate);

    private double People(double[] state) =>
        model
            .Compartments.Where(compartment => compartment.InPopulation || infection.Carries(compartment.FirstState))
            .SelectMany(compartment => compartment.States)
            .Select(i => state[i])
            .Where(double.IsFinite)
            .Sum();

    private bool IsInfected(double[] state) => Carriers.Where(infection.IsCase).Sum(i => state[i]) > 1e-12 * People(state);

    private double[]? Settled(CheckedModel followed, double[] start)
    {
        double[] before = start;
        foreach (double[] now in longRun.From(followed, start))
        {
            double people = People(now);
            if (Read.All(i => Math.Abs(now[i] - before[i]) <= 1e-9 * Math.Abs(now[i]) + 1e-14 * people))
                return [.. now.Select((value, i) => Array.BinarySearch(Read, i) >= 0 || !(value > before[i]) ? value : double.NaN)];
            before = now;
        }
        return null;
    }

    // The start, with a share of each population's susceptibles spread over its infected compartments.
    private double[] Seeded(double share)
    {
        double[] state = model.StartingState();
        foreach (Population population in populations.All)
        {
            int[] cases = [.. population.Members.Select(member => member.FirstState).Where(infection.IsCase)];
            int source = population.Susceptible[0].Compartment.FirstState;
            foreach (int each in cases)
                state[each] += share * state[source] / cases.Length;
            if (cases.Length > 0)
                state[source] *= 1 - share;
        }
        return state;
    }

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
                .. slopes.Select((slope, i) => new Variable(Cell.Whole(""), model.StateCount + i, slope, model.Compartments[0].Place)),
            ],
        };
        return (counting, [.. start, .. well.Select(state => start[state]), .. populations.All.Select(_ => 0.0)], []);
    }
}
