using Kermack.Models;
using Outcome = Kermack.Analysis.PseudoTransientContinuation.Outcome;

namespace Kermack.Analysis;

/// <summary>
/// The state at which R0 is taken: the equilibrium with no infection and with nobody immunised. A population that has no such
/// equilibrium, because it grows or shrinks without end, keeps its starting size.
/// </summary>
internal sealed class DiseaseFreeState
{
    private readonly Infection infection;
    private readonly Populations populations;
    private readonly double[] start;

    public DiseaseFreeState(
        CheckedModel model,
        Infection infection,
        Populations populations,
        LongRun longRun,
        CancellationToken cancellation
    )
    {
        (this.infection, this.populations, start, Model) = (
            infection,
            populations,
            model.StartingState(),
            populations.WithoutImmunisation(model)
        );
        AtStartingSizes = WithVariablesBeforeInfection(model, infection, populations.AllSusceptible());
        MemoizedVisitor<double> value = ReferenceEvaluator.WithParameters(model.Values);
        State = [.. AtStartingSizes.Select(count => value[count])];
        System = new DiseaseFreeSystem(Model, infection, populations, longRun, cancellation);
        int[] susceptible = [.. populations.All.SelectMany(each => each.Susceptible).Select(each => each.Compartment.FirstState)];
        HashSet<int> born =
        [
            .. System
                .Model.Transitions.Where(each => each.Changes.Sum(change => change.Count) > 0)
                .SelectMany(each => each.Changes)
                .Select(change => change.State),
        ];
        double[] before = [.. State];
        foreach (int[] block in System.Blocks)
        {
            Outcome outcome = System.Settle(block, State);
            int[] classes = [.. block.Intersect(susceptible)];
            if (classes.Length > 0 && outcome != Outcome.Grows && born.Count > 0 && classes.All(populations.IsVaccinatedGroup))
            {
                // With no vaccination, a vaccinated group dies out as the others are born.
                Array.ForEach(block, each => State[each] = 0);
                AtRest.Add(block);
                Settled.Add(block);
                continue;
            }
            bool isExogenous = Array.TrueForAll(block, infection.IsExogenous),
                isEmptied = isExogenous || classes.Length == 0
                    ? Array.TrueForAll(block, each => State[each] == 0)
                        && Array.Exists(block, each => before[each] != 0 && (isExogenous || populations.OwnerOf(each) >= 0))
                    : classes.All(each => State[each] == 0)
                        || (!block.Any(born.Contains) && classes.Any(each => State[each] == 0 && before[each] > 0));
            double? undamping = outcome == Outcome.Steady ? System.Undamping(block, State) : null;

            // Variables alone that keep moving, such as a contact rate that decays or oscillates, are rates that vary in time.
            bool isClock = block[0] >= model.PeopleStates && undamping > -1e-9;
            if (outcome == Outcome.Steady && !isEmptied && !isClock)
            {
                AtRest.Add(block);
                Cycling.AddRange(undamping > 1e-9 ? block : []);
                Settled.AddRange(
                    Array.Exists(block, each => Math.Abs(State[each] - before[each]) > 1e-11 * System.SizeOf(block, State)) ? [block] : []
                );
                continue;
            }
            if (outcome == Outcome.NotFound && !isExogenous)
                throw new NoSuchFigureException("With no infection the model does not settle, so it has no disease-free equilibrium.");
            (isExogenous || isClock ? Drifting : Unsettled).AddRange(block);
            foreach (int each in block)
                State[each] = before[each];
        }

        RequireKnownClasses();

        // A block that started at rest keeps its numbers to the last digit.
        HashSet<int> moved = [.. Settled.SelectMany(block => block)];
        State = [.. State.Select((count, state) => moved.Contains(state) ? Numerics.Rounding.Tidy(count) : before[state])];
    }

    /// <summary>The frozen model with nobody immunised.</summary>
    public CheckedModel Model { get; }

    public DiseaseFreeSystem System { get; }

    public double[] State { get; }

    /// <summary>Each state before anything has settled, as a formula in the parameters.</summary>
    public Expr[] AtStartingSizes { get; }

    /// <summary>The blocks of states that are at an equilibrium of their own.</summary>
    public List<int[]> AtRest { get; } = [];

    /// <summary>Those of them that settled away from their starting sizes.</summary>
    public List<int[]> Settled { get; } = [];

    /// <summary>The states of populations that have no equilibrium, and so keep their starting sizes.</summary>
    public List<int> Unsettled { get; } = [];

    /// <summary>The variables that change by themselves and never settle, and so are held at their starting values.</summary>
    public List<int> Drifting { get; } = [];

    /// <summary>The states that cycle around their equilibrium even with no infection, as predators and prey may.</summary>
    public List<int> Cycling { get; } = [];

    /// <summary>The start as it would be had the first cases been susceptible.</summary>
    public static double[] StartWithoutInfection(CheckedModel model, Infection infection, Populations populations)
    {
        MemoizedVisitor<double> value = ReferenceEvaluator.WithParameters(model.Values);
        return populations.WithoutInfection([
            .. WithVariablesBeforeInfection(model, infection, [.. model.Start]).Select(each => value[each]),
        ]);
    }

    /// <summary>The state that first cases meet: this one, with the same share of each population immune as at the start.</summary>
    public double[] WithStartingImmunity()
    {
        double[] state = [.. State.Select((count, each) => infection.IsSubtractedFromSusceptible(each) ? start[each] : count)];
        foreach (Population population in populations.All)
        {
            double Sum(IEnumerable<(Compartment Compartment, double Part)> parts) =>
                parts.Sum(each => each.Part * start[each.Compartment.FirstState]);
            (double immune, double pooled) = (Sum(population.Immune), Sum(population.Pooled));
            if (!(immune > 0))
                continue;
            int[] classes = [.. population.Susceptible.SelectMany(each => each.Compartment.States)];
            double scale = classes.Sum(each => State[each]) / pooled;
            foreach (int each in classes)
                state[each] *= (pooled - immune) / pooled;
            foreach ((Compartment compartment, double part) in population.Immune)
                state[compartment.FirstState] += scale * part * start[compartment.FirstState];
        }
        return state;
    }

    // Where infection is written as a loss and a gain that do not match, nothing shows which classes are at less risk.
    private void RequireKnownClasses()
    {
        HashSet<int> known = [.. populations.All.SelectMany(each => each.Pooled).SelectMany(each => each.Compartment.States)];
        bool casesTravel = Model.Transitions.Any(each => Model.Flows[each.Flow].Destination is { } to && infection.IsCase(to.FirstState));
        Transition? move = System.Model.Transitions.FirstOrDefault(each =>
            each is { Counted: true, Takes: [var from], Gives.Length: > 0 }
            && infection.IsNeededForTransmission(from.State)
            && !known.Contains(from.State)
            && State[from.State] > 0
        );
        if (move is not null && !casesTravel)
            throw new NoSuchFigureException(
                $"No flow takes people from '{Model.NameOf(move.Takes[0].State)}' to the infected, so it is unclear whether '{Model.Flows[move.Flow].Name}' immunises. Write infection as one flow, or as the same term in both equations."
            );
    }

    // A variable such as the number of susceptible pairs starts from a formula in the first cases. So it is worked out again without
    // them, by zeroing each number that sets first cases and leaves the size of the population alone.
    private static Expr[] WithVariablesBeforeInfection(CheckedModel model, Infection infection, Expr[] state)
    {
        int[] variables = [.. model.Variables.Select(each => each.State).Where(each => !infection.Carries(each) && !state[each].IsLeaf)];
        if (variables.Length == 0)
            return state;
        Expr cases = Expr.Sum(model.Start.Where((_, i) => infection.IsCase(i)));
        double With(Expr formula, int zeroed) =>
            ReferenceEvaluator.At(leaf => leaf.Index == zeroed ? 0 : model.Values[leaf.Index])[formula];
        HashSet<int> seeds =
        [
            .. Graph
                .Nodes(cases)
                .Where(node => node.Op == Op.Parameter)
                .Select(node => node.Index)
                .Where(leaf =>
                    With(cases, leaf) < With(cases, -1)
                    && Math.Abs(With(model.StartingPopulation, leaf) / With(model.StartingPopulation, -1) - 1) < 1e-12
                ),
        ];
        MemoizedVisitor<Expr> unseeded = Graph.Rewriter(node => node.Op == Op.Parameter && seeds.Contains(node.Index) ? 0 : node);
        foreach (int variable in variables)
            state[variable] = unseeded[state[variable]];
        return state;
    }
}
