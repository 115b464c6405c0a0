namespace Kermack.Dynamics.Portraits;

/// <summary>What the equations say about a phase plane, beyond any one run.</summary>
/// <param name="Window">The part of the plane that it covers.</param>
internal sealed record PhasePortrait(Window Window)
{
    /// <summary>The isolated equilibria in the window.</summary>
    public List<(double X, double Y, bool? IsStable)> Equilibria { get; init; } = [];

    /// <summary>Paths from other starting points.</summary>
    public List<List<(double X, double Y)>> Orbits { get; init; } = [];

    /// <summary>For each axis, the curves on which it stands still. Empty if the plane does not determine that.</summary>
    public List<List<(double X, double Y)>>[] Nullclines { get; init; } = [];

    /// <summary>The two rates of change on a grid.</summary>
    public List<(double X, double Y, double Dx, double Dy)> Directions { get; init; } = [];

    /// <summary>Sentences on what is left out, and why.</summary>
    public List<string> Notes { get; init; } = [];
}
