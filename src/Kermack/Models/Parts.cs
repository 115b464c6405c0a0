using Kermack.Diagnostics;

namespace Kermack.Models;

/// <summary>Something with a name and a formula: a result, or a name that an error message can give the value of.</summary>
internal sealed record Quantity(string Name, Expr Value);

/// <summary>A parameter. Its value at the start is a leaf of its own unless other parameters define it.</summary>
internal sealed record ParameterInfo(string Name, Expr Value, Expr? Low, Expr? High, Prior? Prior, double? TimePower, Place Place);

/// <summary>A prior distribution, as written.</summary>
internal sealed record Prior(string Distribution, IReadOnlyList<Expr> Arguments);

/// <summary>People. Its stages are consecutive states, and they all start in the first.</summary>
internal sealed record Compartment(string Name, int FirstState, int Stages, bool InPopulation, Place Place)
{
    public Expr Count { get; } = Expr.Sum(Enumerable.Range(FirstState, Stages).Select(Expr.State));

    public IEnumerable<int> States => Enumerable.Range(FirstState, Stages);
}

/// <summary>A continuous quantity that is not people.</summary>
internal sealed record Variable(string Name, int State, Expr Slope, Place Place);

internal enum FlowKind
{
    At,
    After,
    Total,
}

/// <summary>So many people of a compartment, on one side of a flow.</summary>
internal sealed record Party(Compartment Compartment, int Count);

/// <summary>
/// A flow as written. The amount is a rate per person, a mean stay or a total rate, by its kind.
/// What it names is kept so that an error can give the values.
/// </summary>
internal sealed record Flow(
    string Name,
    IReadOnlyList<Party> Sources,
    IReadOnlyList<Party> Targets,
    FlowKind Kind,
    Expr Amount,
    Expr Share,
    IReadOnlyList<Quantity> Names,
    Place Place
);
