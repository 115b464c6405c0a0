using Kermack.Diagnostics;
using Kermack.Probability;

namespace Kermack.Models;

/// <summary>How one series of data arises from the model. In its arguments, the last row is the start of the reporting interval.</summary>
/// <param name="Cell">The series' name and groups.</param>
/// <param name="Distribution">The distribution.</param>
/// <param name="First">Its mean, its median or its number of trials.</param>
/// <param name="Second">Its size, chance or spread; zero for the Poisson.</param>
/// <param name="Place">Where it is written.</param>
internal sealed record Observation(Stratum Cell, ObservationFamily Distribution, Expr First, Expr Second, SourceSpan Place)
{
    public string Name => Cell.Name;

    public bool IsCount => Distribution.IsCount;

    /// <summary>Whether it depends on the length of the reporting interval.</summary>
    public bool CountsMoves => Graph.Nodes(First, Second).Exists(node => node.Op == Op.CumulativeAtLastRow);
}
