using System.Numerics;

namespace Kermack.Dynamics;

/// <summary>An equilibrium of a frozen model.</summary>
/// <param name="State">Each state's value. It is NaN for a tally that no rate reads and that keeps growing, such as the dead.</param>
/// <param name="Eigenvalues">
/// Those of the Jacobian, largest real part first, without the tallies and the zeros that conservation laws add. Null if the model is
/// too large, or if the rates have no derivative there, as at 0/0.
/// </param>
/// <param name="IsStable">Whether small disturbances die away. Null if that is marginal or unknown.</param>
/// <param name="IsIsolated">False if it stands for a whole continuum of equilibria.</param>
internal sealed record SteadyState(double[] State, Complex[]? Eigenvalues, bool? IsStable, bool IsIsolated);

/// <summary>The equilibria that a search found.</summary>
/// <param name="All">Those with the fewest occupied states come first, and ties go by the states' values.</param>
/// <param name="Doubt">A sentence that says why there may be others, or null.</param>
internal sealed record EquilibriumSet(IReadOnlyList<SteadyState> All, string? Doubt);
