using System.Numerics;
using Kermack.Models;

namespace Kermack.Dynamics;

/// <summary>Finds all the equilibria of a model, stable or not, at which no compartment is negative.</summary>
internal static class EquilibriumSearch
{
    private const int Starts = 40;
    private const long MostWorkForEigenvalues = 1_500_000_000;

    /// <param name="frozen">A model whose rates do not depend on time.</param>
    /// <param name="start">A state that fixes the conserved totals and the scale.</param>
    /// <param name="hints">Further guesses. One that lies on a continuum of equilibria is returned as its representative.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static EquilibriumSet Find(CheckedModel frozen, double[] start, IEnumerable<double[]> hints, CancellationToken cancellation)
    {
        var field = new VectorField(frozen, start, new WorkBudget(cancellation));
        if (field.ReadsFlowCounts)
            return new([], "Equilibria were not sought, because a rate reads a cumulative count, which the compartments do not determine.");
        var space = new StateSpace(field);
        var faces = new InvariantFaces(space);
        var search = new RootSearch(space, faces, parameter: 0);
        foreach (double[] hint in hints)
            search.TryHint(hint);
        search.SearchFaces(Starts);

        var spectra = new Dictionary<double[], Spectrum>();
        long limit = field.Budget.Spent + MostWorkForEigenvalues;
        Spectrum SpectrumOf(Root root) =>
            spectra.GetValueOrDefault(root.Point)
            ?? (spectra[root.Point] = field.Budget.Spent < limit ? Spectrum.At(space, root.Point) : new([], false));
        List<Root> roots = search.Distinct();
        if (!search.WasCutShort && IndicesDisagree(roots, SpectrumOf))
        {
            search.SearchFaces(4 * Starts);
            roots = search.Distinct();
        }

        string? doubt =
            search.WasCutShort || !faces.IsComplete
                ? $"With {space.States.Length} states the model has too many possibilities to try them all, so it may have "
                    + "other equilibria."
            : field.Jumps ? "A rate jumps at a threshold, so the model may also come to rest on the threshold itself."
            : IndicesDisagree(roots, SpectrumOf)
                ? "The equilibria found do not account for every path, so either something grows without end or an equilibrium was missed."
            : null;
        return new(
            [
                .. roots
                    .Select(root => Describe(space, root, SpectrumOf(root)))
                    .Where(steady => !Array.TrueForAll(steady.State, double.IsNaN))
                    .OrderBy(steady => space.States.Count(state => steady.State[state] != 0))
                    .ThenBy(steady => steady.State, Comparer<double[]>.Create(ByValues)),
            ],
            doubt
        );
    }

    // Larger values first, where differences in rounding do not count.
    private static int ByValues(double[] a, double[] b) =>
        a.Zip(b, (x, y) => ((float)y).CompareTo((float)x)).FirstOrDefault(order => order != 0);

    // Hofbauer's index theorem: if paths stay bounded, the indices of the equilibria that nothing can invade add up to 1.
    // It says nothing when an equilibrium is degenerate.
    private static bool IndicesDisagree(List<Root> roots, Func<Root, Spectrum> spectrumOf)
    {
        int sum = 0;
        foreach (Root root in roots)
        {
            Spectrum spectrum = spectrumOf(root);
            if (
                !root.IsIsolated
                || root.IsDouble
                || !spectrum.IsComplete
                || spectrum.Modes.Any(mode => mode.Value.Magnitude <= mode.Uncertainty)
            )
                return false;
            if (!spectrum.Modes.Any(mode => mode.IsInvasion && mode.Grows))
                sum += spectrum.Modes.Count(mode => mode.Value.Real > 0) % 2 == 0 ? 1 : -1;
        }
        return sum != 1;
    }

    private static SteadyState Describe(StateSpace space, Root root, Spectrum spectrum)
    {
        // Here one eigenvalue is known to be zero, though rounding may have moved it further than usual.
        if ((!root.IsIsolated || root.IsDouble) && spectrum.IsComplete && spectrum.Modes.MinBy(mode => mode.Value.Magnitude) is { } zero)
            spectrum = spectrum with
            {
                Modes = [.. spectrum.Modes.Select(mode => ReferenceEquals(mode, zero) ? mode with { Value = 0 } : mode)],
            };
        Complex[] eigenvalues = [.. spectrum.Modes.Select(mode => mode.Grows || mode.Decays ? mode.Value : new(0, mode.Value.Imaginary))];
        return new SteadyState(
            space.Reported(root.Point) ?? root.Point[..^1],
            spectrum.IsComplete ? eigenvalues : null,
            spectrum.IsStable ?? (spectrum.IsComplete ? null : StabilityWithoutEigenvalues.At(space, root.Point)),
            root.IsIsolated
        );
    }
}
