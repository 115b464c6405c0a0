namespace Kermack.Plots.Drawing;

/// <summary>One pair of axes. Later marks lie over earlier ones.</summary>
internal sealed record Panel(params IReadOnlyList<Mark> Marks)
{
    public string? Title { get; init; }

    public Axis X { get; init; } = new();

    public Axis Y { get; init; } = new();

    /// <summary>As a multiple of the usual height.</summary>
    public double Height { get; init; } = 1;

    /// <summary>Keeps its axes when <see cref="LogAxes"/> changes those of the figure's other panels.</summary>
    public bool KeepsScale { get; init; }

    /// <summary>Leaves out the axes and the grid, for a drawing whose coordinates mean nothing.</summary>
    public bool IsBare { get; init; }
}
