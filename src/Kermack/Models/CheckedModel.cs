namespace Kermack.Models;

/// <summary>
/// A sound model, flattened to numbered states, parameters and switches, with a formula for everything else.
/// Immutable. Every engine and every analysis reads this and nothing of the text.
/// </summary>
internal sealed record CheckedModel
{
    public required Clock Clock { get; init; }
    public required Expr? Until { get; init; }

    public required IReadOnlyList<ParameterInfo> Parameters { get; init; }

    /// <summary>The value of each parameter leaf. Formulas hold the leaves, so other values need no new formulas.</summary>
    public required IReadOnlyList<double> Values { get; init; }

    /// <summary>The leaves that decide the number of states, and so cannot differ from run to run.</summary>
    public required IReadOnlySet<int> Structural { get; init; }

    /// <summary>The compartments as declared.</summary>
    public required IReadOnlyList<StratifiedCompartment> Families { get; init; }

    /// <summary>Each group of each compartment, in the order of their states.</summary>
    public required IReadOnlyList<Compartment> Compartments { get; init; }

    /// <summary>The counts that results give of the groups: by each group where several are crossed, and of each cell.</summary>
    public required IReadOnlyList<Quantity> GroupCounts { get; init; }
    public required IReadOnlyList<Variable> Variables { get; init; }

    /// <summary>Each state at the start, from parameters alone: first the compartments' stages, then the variables.</summary>
    public required IReadOnlyList<Expr> Start { get; init; }

    public required IReadOnlyList<Quantity> Outputs { get; init; }
    public required IReadOnlyList<Flow> Flows { get; init; }

    /// <summary>The counts that results give of the flows: each as declared, and then by group.</summary>
    public required IReadOnlyList<FlowCount> FlowCounts { get; init; }

    public required IReadOnlyList<Observation> Observations { get; init; }

    public required IReadOnlyList<Transition> Transitions { get; init; }
    public required IReadOnlyList<Input> Inputs { get; init; }
    public required IReadOnlyList<TimelineLine> Timeline { get; init; }
    public required int SwitchCount { get; init; }

    /// <summary>The compartments that the text calls infected; empty if it leaves that to the analysis.</summary>
    public required IReadOnlyList<Compartment> Infected { get; init; }
    public required IReadOnlyList<Compartment> Susceptible { get; init; }

    public int StateCount => Start.Count;

    /// <summary>How many of the states are people.</summary>
    public int PeopleStates => StateCount - Variables.Count;

    /// <summary>What results report by default: compartments, their groups, variables, then outputs.</summary>
    public IEnumerable<Quantity> Reported =>
        Families
            .Select(family => new Quantity(family.Name, family.Count))
            .Concat(GroupCounts)
            .Concat(Variables.Select(variable => new Quantity(variable.Name, Expr.State(variable.State))))
            .Concat(Outputs);

    /// <summary>The people at the start, but for those outside N.</summary>
    public Expr StartingPopulation =>
        Expr.Sum(Compartments.Where(compartment => compartment.InPopulation).Select(compartment => Start[compartment.FirstState]));

    /// <summary>Whether it counts shares of a population, or of several such as hosts and vectors, and not people.</summary>
    public bool IsInFractions =>
        StartingState()[..PeopleStates] is var counts && (counts.Sum() < 2 || counts.Max() <= 1) && !counts.All(Numerics.Rounding.IsWhole);

    /// <summary>Every formula that can affect the course of a run.</summary>
    public IEnumerable<Expr> Drivers =>
        Transitions
            .Select(transition => transition.Rate)
            .Concat(Variables.Select(variable => variable.Slope))
            .Concat(Conditions)
            .Concat(Timeline.OfType<Move>().SelectMany(move => move.Formulas));

    /// <summary>The conditions of the timeline's <c>when</c> lines.</summary>
    public IEnumerable<Expr> Conditions =>
        Timeline
            .Select(line => line.Timing)
            .OfType<Triggered>()
            .SelectMany(trigger => trigger.Until is null ? (Expr[])[trigger.Start] : [trigger.Start, trigger.Until]);

    /// <summary>The differential equations: each state's rate of change, with no regard for empty compartments.</summary>
    public Expr[] Slopes()
    {
        ILookup<int, Expr> terms = Transitions
            .SelectMany(transition => transition.Changes.Select(change => (change.State, Term: change.Count * transition.Flux)))
            .ToLookup(each => each.State, each => each.Term);
        return
        [
            .. Enumerable.Range(0, PeopleStates).Select(state => Expr.Sum(terms[state])),
            .. Variables.Select(variable => variable.Slope),
        ];
    }

    /// <summary>The states that some rate reads, in order. The rest are tallies, such as the dead, which may grow for ever to no effect.</summary>
    public int[] StatesThatMatter() =>
        [
            .. Graph
                .Nodes(Drivers)
                .Where(node => node.Op == Op.State)
                .Select(node => node.Index)
                .Union(Transitions.SelectMany(transition => transition.Takes).Select(term => term.State))
                .Order(),
        ];

    /// <summary>A switch at some time, if the timeline has changed nothing and only the inputs have moved.</summary>
    public double SwitchWithoutTimeline(int index, double time) =>
        index < Input.Switches * Inputs.Count && index % Input.Switches == 0 ? Inputs[index / Input.Switches].ValueAt(time) : 0;

    /// <summary>The model with each formula of its flows and variables rewritten.</summary>
    public CheckedModel WithRates(MemoizedVisitor<Expr> rewritten) =>
        this with
        {
            Flows =
            [
                .. Flows.Select(flow => flow with { Names = [.. flow.Names.Select(name => name with { Value = rewritten[name.Value] })] }),
            ],
            Transitions = [.. Transitions.Select(transition => transition with { Rate = rewritten[transition.Rate] })],
            Variables = [.. Variables.Select(variable => variable with { Slope = rewritten[variable.Slope] })],
        };

    /// <summary>The model with no timeline, and with time and the inputs standing at one moment.</summary>
    public CheckedModel FrozenAt(double time)
    {
        CheckedModel frozen = WithRates(
            Graph.Rewriter(node =>
                node.Op == Op.Time ? time
                : node.Op == Op.Switch ? SwitchWithoutTimeline(node.Index, time)
                : node
            )
        );
        return frozen with { Timeline = [], Inputs = [], Outputs = [], SwitchCount = 0 };
    }

    /// <summary>The states at the start, as numbers.</summary>
    public double[] StartingState()
    {
        MemoizedVisitor<double> value = ReferenceEvaluator.WithParameters(Values);
        return [.. Start.Select(state => value[state])];
    }

    /// <summary>An evaluator of a frozen model's formulas at a state, before anyone has moved along a flow.</summary>
    public MemoizedVisitor<double> At(double[] state) =>
        ReferenceEvaluator.At(leaf =>
            leaf.Op switch
            {
                Op.Parameter => Values[leaf.Index],
                Op.State => state[leaf.Index],
                _ => 0,
            }
        );

    /// <summary>The name of the compartment or variable that a state belongs to.</summary>
    public string NameOf(int state) => state < PeopleStates ? CompartmentOf(state).Name : Variables[state - PeopleStates].Name;

    public Compartment CompartmentOf(int state) => Compartments[CompartmentIndex(state)];

    public int CompartmentIndex(int state)
    {
        (int low, int high) = (0, Compartments.Count - 1);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = Compartments[middle].FirstState <= state ? (middle, high) : (low, middle - 1);
        }
        return low;
    }

    /// <summary>The parameter of a name. A whole table, or a part of one, stands for its first cell.</summary>
    public ParameterInfo? ParameterNamed(string name) => Named(Parameters, parameter => parameter.Cell, name);

    /// <summary>The value at the start of a parameter, a compartment or a variable, or of its first cell.</summary>
    public Expr? StartOf(string name) =>
        ParameterNamed(name)?.Value
        ?? (
            Named(Compartments, compartment => compartment.Cell, name)?.FirstState ?? Named(Variables, each => each.Cell, name)?.State
        ) switch
        {
            int state => Start[state],
            _ => null,
        };

    private static T? Named<T>(IEnumerable<T> items, Func<T, Stratum> cellOf, string name)
        where T : class
    {
        string[] parts = name.Split('[', 2),
            labels = parts.Length > 1 ? parts[1][..^1].Split(',') : [];
        T[] family = [.. items.Where(item => cellOf(item).Family == parts[0])];
        bool Picks(Stratum cell, int axis, string label) =>
            label == cell.Axes[axis].Name || label == cell.Axes[axis].Labels[cell.Positions[axis]];
        bool InPart(Stratum cell) =>
            labels.Length == cell.Axes.Length
                ? labels.Index().All(label => Picks(cell, label.Index, label.Item))
                : labels.All(label => Enumerable.Range(0, cell.Axes.Length).Any(axis => Picks(cell, axis, label)));
        return Array.Find(family, item => cellOf(item).Name == name) ?? Array.Find(family, item => InPart(cellOf(item)));
    }
}
