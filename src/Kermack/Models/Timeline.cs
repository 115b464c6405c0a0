using Kermack.Diagnostics;

namespace Kermack.Models;

/// <summary>When a line of the timeline applies.</summary>
internal abstract record Timing;

/// <summary>From one time up to another, or for good.</summary>
internal sealed record During(Expr From, Expr? To) : Timing;

/// <summary>At one time, or repeatedly up to, not including, another.</summary>
internal sealed record AtTimes(Expr First, Expr? Period, Expr? To) : Timing;

/// <summary>As soon as a condition holds.</summary>
internal sealed record Triggered(Expr Start, Expr? Until) : Timing;

/// <summary>A line of the timeline. The label is its action as written, for figures.</summary>
internal abstract record TimelineLine(Timing Timing, string Label, SourceSpan Place);

/// <summary>
/// A change to a parameter. Formulas already contain it, behind a switch: a multiplier has a switch of its own that
/// is 1 while it holds, and the replacements of one cell share a switch that holds the winner's line number plus 1.
/// </summary>
internal sealed record Change(Timing Timing, int[] Switches, bool Multiplies, string Label, SourceSpan Place)
    : TimelineLine(Timing, Label, Place);

/// <summary>Where the people of one group go in a move. A null compartment is the outside world.</summary>
internal readonly record struct Route(Compartment? Source, Compartment? Target)
{
    /// <summary>The state in which someone from a state of the source arrives. Between groups of one compartment, people keep their stage.</summary>
    public int Arrival(int from) =>
        Target!.FirstState
        + (Source is { Cell.Axes.Length: > 0 } && Source.Cell.Family == Target.Cell.Family ? from - Source.FirstState : 0);
}

/// <summary>A new value for one group of a compartment, whose first state is given, or for a variable if the compartment is null.</summary>
internal sealed record Assignment(int State, Compartment? Compartment, Expr Value);

/// <summary>People who move at once. A share moves along each route, and a number is drawn evenly from all of their sources.</summary>
internal sealed record Move(Timing Timing, Expr Amount, bool IsShare, Route[] Routes, string Label, SourceSpan Place)
    : TimelineLine(Timing, Label, Place)
{
    /// <summary>What a <c>set</c> line has in place of routes. Every value is read before any is assigned.</summary>
    public IReadOnlyList<Assignment> Assignments { get; init; } = [];

    /// <summary>
    /// Whether it is a further group of the same <c>set</c> line as the one before it. The groups that act at one moment all read
    /// their values and conditions before any of them is set.
    /// </summary>
    public bool ContinuesSet { get; init; }

    public IEnumerable<Expr> Formulas => Assignments.Select(assignment => assignment.Value).Prepend(Amount);
}
