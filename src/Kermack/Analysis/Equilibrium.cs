using System.Numerics;

namespace Kermack;

/// <summary>A state at which a model's equations stand still. Immutable.</summary>
public sealed class Equilibrium
{
    internal Equilibrium(IReadOnlyDictionary<string, double> state, bool? isStable, IReadOnlyList<Complex>? eigenvalues) =>
        (State, IsStable, Eigenvalues) = (state, isStable, eigenvalues);

    /// <summary>Each compartment and variable. A tally that goes on growing, such as the dead, is NaN.</summary>
    public IReadOnlyDictionary<string, double> State { get; }

    /// <summary>Whether small disturbances die away. Null if they neither grow nor shrink, or if that is unknown.</summary>
    public bool? IsStable { get; }

    /// <summary>
    /// The eigenvalues of the Jacobian, largest real part first, without the zeros that conserved totals add. With periodic rates there
    /// is one, the dominant Floquet exponent. Null if the model is too large, or its rates have no derivative there.
    /// </summary>
    public IReadOnlyList<Complex>? Eigenvalues { get; }

    internal bool HasInfection { get; init; }

    /// <summary>False if it stands for a whole line or plane of equilibria.</summary>
    internal bool IsIsolated { get; init; }
}
