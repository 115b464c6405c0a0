namespace Kermack.Plots.Drawing;

/// <summary>What to draw. Sizes, limits, ticks and legends are left to <see cref="FigureRenderer"/>.</summary>
internal sealed record Figure(params IReadOnlyList<Panel> Panels)
{
    public string? Title { get; init; }

    public string? Subtitle { get; init; }

    /// <summary>A flow diagram, which is drawn in place of panels.</summary>
    public Diagrams.FlowGraph? Diagram { get; init; }

    /// <summary>Small print under the panels.</summary>
    public string? Caption { get; init; }

    /// <summary>Panels fill rows of this many from the top left. One stacks them.</summary>
    public int Columns { get; init; } = 1;

    /// <summary>How many of the first panels each take a whole row, above small multiples.</summary>
    public int Wide { get; init; }

    /// <summary>Gives the panels of a column the x axis of the lowest, fitted to them all and labelled once.</summary>
    public bool ShareX { get; init; }
}
