using Kermack.Diagnostics;
using Kermack.Probability;

namespace Kermack.Models;

/// <summary>Something with a name and a formula: a result, or a name that an error message can give the value of.</summary>
internal sealed record Quantity(string Name, Expr Value);

/// <summary>A parameter. Its value at the start is a leaf of its own unless other parameters define it.</summary>
internal sealed record ParameterInfo(Stratum Cell, Expr Value, Expr? Low, Expr? High, Prior? Prior, double? TimePower, SourceSpan Place)
{
    public string Name => Cell.Name;

    /// <summary>The unit that its value is written in, if that is not the model's. A bare number for it could then be in either.</summary>
    public TimeUnit? ForeignUnit { get; init; }
}

/// <summary>A prior distribution, as written.</summary>
/// <param name="Family">The distribution, which is an <see cref="IPriorFamily"/>.</param>
/// <param name="Arguments">Its arguments.</param>
/// <param name="IsBare">Whether one of those that are in the parameter's unit, or in its inverse, is a bare number.</param>
internal sealed record Prior(DistributionFamily Family, IReadOnlyList<Expr> Arguments, bool IsBare);

/// <summary>People of one group. Its stages are consecutive states, and they all start in the first.</summary>
internal sealed class Compartment(Stratum cell, int firstState, int stages, bool inPopulation, SourceSpan place)
{
    public Stratum Cell => cell;

    public string Name => cell.Name;

    public int FirstState => firstState;

    public int Stages => stages;

    public bool InPopulation => inPopulation;

    public SourceSpan Place => place;

    public Expr Count { get; } = Expr.Sum(Enumerable.Range(firstState, stages).Select(Expr.State));

    /// <summary>One of its people as a whole side of a flow, and of a transition. A large model's many flows share these.</summary>
    public StoichiometricTerm[] Alone => field ??= [new(this, 1)];
    public Term[] OneInFirstStage => field ??= [new(firstState, 1)];

    public IEnumerable<int> States => Enumerable.Range(FirstState, Stages);
}

/// <summary>A compartment as the text declares it: all of its groups, in order, and their sum.</summary>
internal sealed record StratifiedCompartment(Stratum Whole, IReadOnlyList<Compartment> Members, Expr Count)
{
    public string Name => Whole.Family;
}

/// <summary>How many have moved along some groups of a flow, as results report it.</summary>
/// <param name="Cell">The flow and its groups.</param>
/// <param name="Counters">The flows whose counts add up to it.</param>
internal sealed record FlowCount(Stratum Cell, int[] Counters)
{
    public string Name => Cell.Name;

    public Expr Cumulative => Sum(Op.Cumulative);

    public Expr SinceLastRow => Cumulative - Sum(Op.CumulativeAtLastRow);

    private Expr Sum(Op kind) => Expr.Sum(Counters.Select(flow => Expr.Leaf(kind, flow)));
}

/// <summary>A continuous quantity that is not people.</summary>
internal sealed record Variable(Stratum Cell, int State, Expr Slope, SourceSpan Place)
{
    public string Name => Cell.Name;
}

internal enum FlowKind
{
    At,
    After,
    Total,
}

/// <summary>So many people of a compartment, on one side of a flow.</summary>
internal readonly record struct StoichiometricTerm(Compartment Compartment, int Count);

/// <summary>
/// A flow as written, for one combination of its groups. The amount is a rate per person, a mean stay or a total rate, by its kind.
/// What it names is kept so that an error can give the values.
/// </summary>
internal sealed record Flow(
    Stratum Cell,
    IReadOnlyList<StoichiometricTerm> Sources,
    IReadOnlyList<StoichiometricTerm> Targets,
    FlowKind Kind,
    Expr Amount,
    Expr Share,
    IReadOnlyList<Quantity> Names,
    SourceSpan Place
)
{
    public string Name => Cell.Name;

    /// <summary>The flow whose count it adds to. That is itself, but for a flow between very many pairs of groups, which has one count.</summary>
    public int Counter { get; init; }

    /// <summary>The other group of its source's own compartment that it leads to, as travel does, so that people keep their stage.</summary>
    public Compartment? Destination
    {
        get
        {
            if (Kind != FlowKind.After && Sources is [{ Count: 1, Compartment.Cell: { Axes.Length: > 0, Family: var own } }])
                for (int i = 0; i < Targets.Count; i++)
                    if (Targets[i].Compartment.Cell.Family == own)
                        return Targets[i].Compartment;
            return null;
        }
    }
}
