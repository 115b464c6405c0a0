namespace Kermack.Dynamics.Bifurcations;

internal enum BifurcationKind
{
    Transcritical,
    Fold,
    Hopf,
    Pitchfork,
}

/// <summary>A value of the parameter at which equilibria meet or change their stability.</summary>
/// <param name="Kind">What happens.</param>
/// <param name="Point">The equilibrium, with the parameter as its last coordinate.</param>
internal sealed record Bifurcation(BifurcationKind Kind, double[] Point)
{
    public double Value => Point[^1];

    /// <summary>At a Hopf point, the period of the cycles that are born there.</summary>
    public double? Period { get; init; }

    /// <summary>At a transcritical point on the boundary, the empty states that begin or cease to grow.</summary>
    public int[] Invaders { get; init; } = [];

    /// <summary>Whether they grow above this value, and not below it.</summary>
    public bool InvadesAbove { get; init; }

    /// <summary>
    /// Whether the branch on which they are present lies on the side where they cannot invade. Null if that has no meaning.
    /// </summary>
    public bool? IsBackward { get; set; }
}

/// <summary>One computed equilibrium of a branch.</summary>
/// <param name="Point">Its states, and then the parameter.</param>
/// <param name="IsStable">Null if it is marginal or unknown.</param>
/// <param name="Bifurcation">What happens there, if anything.</param>
internal sealed record BranchPoint(double[] Point, bool? IsStable, Bifurcation? Bifurcation = null)
{
    public double Value => Point[^1];
}

/// <summary>A curve of equilibria.</summary>
/// <param name="Face">The states that are occupied on it.</param>
/// <param name="Points">In order along the curve.</param>
/// <param name="IsUnbounded">Whether it runs off to infinity.</param>
internal sealed record Branch(int[] Face, List<BranchPoint> Points, bool IsUnbounded)
{
    /// <summary>The branch cut at each fold and each change of stability. Neighbouring pieces share a point.</summary>
    public List<(bool? IsStable, List<BranchPoint> Points)> Pieces()
    {
        List<(bool? IsStable, List<BranchPoint> Points)> pieces = [];
        for (int i = 1; i < Points.Count; i++)
        {
            (BranchPoint from, BranchPoint to) = (Points[i - 1], Points[i]);
            bool? isStable = to.IsStable ?? from.IsStable;

            // The last steps to the end of a branch can be marginal, though they cover no distance worth telling of.
            bool goesOn =
                pieces.Count > 0
                && from.Bifurcation?.Kind is not (BifurcationKind.Fold or BifurcationKind.Pitchfork)
                && (
                    isStable == pieces[^1].IsStable
                    || ((isStable is null || pieces[^1].IsStable is null) && IsBrief(i, pieces[^1].Points, isStable))
                );
            if (goesOn)
                pieces[^1] = (pieces[^1].IsStable ?? isStable, pieces[^1].Points);
            else
                pieces.Add((isStable, [from]));
            pieces[^1].Points.Add(to);
        }
        return pieces;
    }

    private bool IsBrief(int index, List<BranchPoint> soFar, bool? isStable)
    {
        double span = Points.Max(point => point.Value) - Points.Min(point => point.Value);
        return Math.Abs(isStable is null ? Points[^1].Value - Points[index - 1].Value : soFar[^1].Value - soFar[0].Value) < 1e-6 * span;
    }
}

/// <summary>The equilibria of a model over a range of one parameter.</summary>
/// <param name="Branches">The curves, with states as they are reported.</param>
/// <param name="Points">The bifurcations, by rising value.</param>
/// <param name="Warnings">Why it may be incomplete.</param>
internal sealed record BifurcationDiagram(List<Branch> Branches, List<Bifurcation> Points, List<Diagnostic> Warnings);
