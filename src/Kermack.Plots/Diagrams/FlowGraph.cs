namespace Kermack.Plots.Diagrams;

internal enum NodeKind
{
    Compartment,
    Infected,
    Variable,

    /// <summary>The dot where the parts of a flow with several sources or targets meet.</summary>
    Junction,
}

/// <summary>A box of a flow diagram, with any small print under its name.</summary>
internal sealed record FlowNode(NodeKind Kind, string Name = "", string Detail = "")
{
    public bool HasGroups { get; init; }

    public bool IsOutsidePopulation { get; init; }
}

internal enum ArrowKind
{
    Flow,

    /// <summary>A move that the timeline makes.</summary>
    Move,

    /// <summary>One node produces or changes another, and loses nobody by it.</summary>
    Influence,
}

/// <summary>An arrow between nodes, given by number. An end that is null lies outside the model.</summary>
internal sealed record FlowArrow(int? From, int? To, ArrowKind Kind, string Name = "", string Rate = "")
{
    /// <summary>Whether it joins two different nodes, and so is neither a birth, a death nor a loop.</summary>
    public bool IsEdge => From is not null && To is not null && From != To;
}

/// <summary>What a flow diagram shows, with no positions yet.</summary>
internal sealed record FlowGraph(IReadOnlyList<FlowNode> Nodes, IReadOnlyList<FlowArrow> Arrows);
