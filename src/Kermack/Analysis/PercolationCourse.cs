using Kermack.Diagnostics;
using Kermack.Engines.Network;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Networks;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// The course of one case as a single link sees it: a chain of states, each with a rate of transmission. Percolation needs every
/// new case to start the same chain, at rates that nobody else's state changes; otherwise this throws with the reason.
/// </summary>
internal sealed class PercolationCourse
{
    private const int MostStates = 2500;

    private readonly CheckedModel model;
    private readonly ContactGraph graph;
    private readonly MemoizedVisitor<double> value;
    private readonly List<Step> steps = [];
    private readonly Dictionary<int, double> chances = [];

    /// <param name="frozen">The model, frozen, with the rates that a person on a network feels.</param>
    /// <param name="graph">The network.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PercolationCourse(CheckedModel frozen, ContactGraph graph, CancellationToken cancellation)
    {
        (model, this.graph) = (frozen, graph);
        Start = [.. frozen.StartingState().Select(Rounding.Nearest)];
        value = ReferenceEvaluator.At(leaf =>
            leaf.Op switch
            {
                Op.Parameter => frozen.Values[leaf.Index],
                Op.State => Start[leaf.Index],
                Op.HeldSlot => graph.MeanStrength,
                _ => 0,
            }
        );
        FindSteps();
        HashSet<int> occupied = Reach(
            Enumerable.Range(0, frozen.PeopleStates).Where(state => Start[state] > 0),
            steps.ToLookup(step => step.From, step => step.To)
        );
        steps.RemoveAll(step => !occupied.Contains(step.From));
        Step[] contacts = [.. steps.Where(step => !step.Part.IsOwn)];
        Susceptible = contacts.Select(step => step.From).Distinct().ToArray() switch
        {
            [] => throw new NoSuchFigureException("Nobody can catch the infection from a neighbour."),
            [int only] => only,
            var several => throw new NoSuchFigureException(
                $"People catch the infection in several states ({Wording.List(several.Select(frozen.NameOf).Distinct())}), so "
                    + "links differ in their chance of transmitting."
            ),
        };
        if (Array.Find(contacts, step => step.Part.IsCurve) is { } curved)
            throw new NoSuchFigureException(
                $"The rate of '{curved.Flow.Name}' is not proportional to the infected neighbours, so links do not act each by itself."
            );

        Dictionary<int, double> infectivity = contacts
            .GroupBy(step => step.Part.Measure.Index)
            .ToDictionary(same => same.Key, same => same.Sum(Rate));
        Dictionary<int, double> entries = Entries(contacts, infectivity);
        Solve(infectivity, cancellation);
        Transmissibility = Math.Min(1, entries.Sum(entry => entry.Value * ChanceFrom(entry.Key)));
    }

    public double[] Start { get; }

    /// <summary>The one state in which people catch the infection.</summary>
    public int Susceptible { get; }

    /// <summary>The chance that a new case infects a given susceptible neighbour, averaged over the links.</summary>
    public double Transmissibility { get; }

    /// <summary>The same for someone who is now in some state.</summary>
    public double ChanceFrom(int state) => chances.GetValueOrDefault(state);

    /// <summary>Throws unless infection by a neighbour is all that changes the susceptible.</summary>
    public void RequireOneOutbreak()
    {
        if (steps.Find(step => step.To == Susceptible && step.From != Susceptible) is { } back)
            throw new NoSuchFigureException($"People become susceptible by '{back.Flow.Name}', so a link can be tried more than once.");
        if (steps.Find(step => step.Part.IsOwn && step.From == Susceptible && step.To != Susceptible) is { } away)
            throw new NoSuchFigureException(
                $"'{away.Flow.Name}' takes susceptible people whoever their neighbours are, so the size depends on the outbreak's "
                    + "speed, which percolation leaves out."
            );
    }

    private static HashSet<int> Reach(IEnumerable<int> from, ILookup<int, int> next)
    {
        HashSet<int> reached = [];
        for (int[] front = [.. from]; front.Length > 0;)
            front = [.. front.Where(reached.Add).SelectMany(state => next[state])];
        return reached;
    }

    private void FindSteps()
    {
        try
        {
            NetworkStates.RequirePerPerson(model);
            var lowering = new Lowering(model, clampsCounts: false, holdsJumps: false);
            var splitter = new RateParts();
            var residents = NetworkStates.For(model, [.. model.Transitions.Select(transition => transition.Rate)], firstNeighbours: 0);
            residents.RequireNobodyAbsent(Start);
            foreach ((int index, Transition transition) in model.Transitions.Index())
            {
                Flow flow = model.Flows[transition.Flow];
                steps.AddRange(
                    splitter
                        .Of(lowering.Read(transition.Rate), flow)
                        .Select(part => part with { Factor = lowering.CleanRate(part.Factor) })
                        .Where(part => !part.Factor.IsHeld || value[part.Factor] != 0 || !part.IsOwn)
                        .Select(part => new Step(transition.Takes[0].State, residents.Destinations[index], part, flow))
                );
            }

            // A route that is shut makes no second kind of susceptible. If all are shut, the transmissibility is 0.
            bool IsShut(Step step) => !step.Part.IsOwn && step.Part.Factor.IsHeld && value[step.Part.Factor] == 0;
            if (steps.Exists(step => !step.Part.IsOwn && !IsShut(step)))
                steps.RemoveAll(IsShut);
        }
        catch (InputException refusal)
        {
            throw new NoSuchFigureException(refusal.Diagnostics[0].Message);
        }
    }

    private double Rate(Step step) =>
        !step.Part.Factor.IsHeld
            ? throw new NoSuchFigureException($"The rate of '{step.Flow.Name}' reads counts that change as the outbreak goes on.")
        : value[step.Part.Factor] is var rate and >= 0 and < double.PositiveInfinity ? rate
        : throw new NoSuchFigureException($"The rate of '{step.Flow.Name}' is {Wording.Number(value[step.Part.Factor])}.");

    // The share of new cases that starts in each state, which must not depend on who infected them.
    private Dictionary<int, double> Entries(Step[] contacts, Dictionary<int, double> infectivity)
    {
        double total = infectivity.Values.Sum();
        var entries = new Dictionary<int, double>();
        foreach (IGrouping<int, Step> into in contacts.GroupBy(step => step.To))
        {
            double share = entries[into.Key] = total > 0 ? into.Sum(Rate) / total : 0;
            ILookup<int, Step> by = into.ToLookup(step => step.Part.Measure.Index);
            if (infectivity.Any(source => Math.Abs(by[source.Key].Sum(Rate) - share * source.Value) > 1e-9 * source.Value))
                throw new NoSuchFigureException(
                    "What kind of case someone becomes depends on who infects them, as with several strains, so there is no one "
                        + "transmissibility."
                );
        }
        return entries;
    }

    // From each state, transmission races the ways out of it: (w b + sum of r) x = w b + sum of r x', for a link of weight w.
    private void Solve(Dictionary<int, double> infectivity, CancellationToken cancellation)
    {
        Step[] own = [.. steps.Where(step => step.Part.IsOwn && step.From != Susceptible)];
        int[] states =
        [
            .. Reach(infectivity.Where(each => each.Value > 0).Select(each => each.Key), own.ToLookup(step => step.To, step => step.From))
                .Order(),
        ];
        int size = states.Length;
        if (size > MostStates)
            throw new NoSuchFigureException($"A case passes through over {MostStates} stages, which is too many to solve for.");
        (int Row, int Column, double Rate)[] moves =
        [
            .. own.Where(step => states.Contains(step.From))
                .Select(step => (Array.IndexOf(states, step.From), Array.IndexOf(states, step.To), Rate(step))),
        ];
        var system = new DenseLu(size);
        double[] x = new double[size];
        foreach ((double weight, int count) in graph.Weights?.CountBy(weight => weight) ?? [new(1, 1)])
        {
            cancellation.ThrowIfCancellationRequested();
            Array.Clear(system.Matrix);
            for (int row = 0; row < size; row++)
                system.Matrix[row * size + row] = x[row] = weight * infectivity.GetValueOrDefault(states[row]);
            foreach ((int row, int column, double rate) in moves)
            {
                system.Matrix[row * size + row] += rate;
                if (column >= 0)
                    system.Matrix[row * size + column] -= rate;
            }
            if (!system.Factor())
                throw new NoSuchFigureException("The rates of a case's course are too far apart to solve for.");
            system.Solve(x);
            for (int row = 0; row < size; row++)
                chances[states[row]] = ChanceFrom(states[row]) + x[row] * count / (graph.Weights?.Length ?? 1);
        }
    }

    private sealed record Step(int From, int To, RatePart Part, Flow Flow);
}
