using System.Numerics;
using Kermack.Cli.Text;
using Kermack.Models;

namespace Kermack.Cli.Analysis;

/// <summary>The list of a model's equilibria, each with its stability and its leading eigenvalues.</summary>
internal sealed class EquilibriaReport(Theory theory, TimeUnit unit)
{
    private const int MostEquilibria = 12,
        MostCounts = 12,
        MostEigenvalues = 6;

    /// <summary>The counts that are not zero, as in "S = 220, I = 70.9091".</summary>
    public static string Counts(IReadOnlyDictionary<string, double> state)
    {
        KeyValuePair<string, double>[] present = [.. state.Where(each => each.Value != 0 && !double.IsNaN(each.Value))];
        if (present.Length > MostCounts)
            present = [.. present.Where(each => !each.Key.Contains('['))];
        return present.Length == 0
            ? "every count is 0"
            : string.Join(", ", present.Take(MostCounts).Select(each => $"{each.Key} = {Readable.Precise(each.Value)}"))
                + (present.Length > MostCounts ? " and more in --json" : "");
    }

    public string Write()
    {
        if (theory.Equilibria is not { Count: > 0 } all)
            return "";
        if (theory.Period is not null)
            return Prose.Wrap($"By Floquet theory, the disease-free state of the model as it is written is {Stability(all[0])}.");
        return string.Join(
            '\n',
            [
                "Equilibria",
                .. all.Take(MostEquilibria).SelectMany(Lines),
                .. all.Count > MostEquilibria
                    ? [$"  and {Readable.Number(all.Count - MostEquilibria)} more in --json"]
                    : Array.Empty<string>(),
            ]
        );
    }

    private static string Stability(Equilibrium equilibrium) =>
        equilibrium.IsStable switch
        {
            true => "stable",
            false => "unstable",
            null => equilibrium.Eigenvalues is null ? "of unknown stability" : "neutral",
        };

    private static string Eigenvalue(Complex value) =>
        Readable.Number(value.Real) + (value.Imaginary == 0 ? "" : $" ± {Readable.Number(value.Imaginary)}i");

    private IEnumerable<string> Lines(Equilibrium equilibrium)
    {
        string kind =
            theory.Infected.Count == 0 ? "Steady"
            : equilibrium.HasInfection ? "Endemic"
            : "Disease-free";
        yield return "  " + Prose.Wrap($"{kind}, {Stability(equilibrium)}: {Counts(equilibrium.State)}", 4);
        if (!equilibrium.IsIsolated)
            yield return "    It is one of a continuum of equilibria.";
        if (equilibrium.Eigenvalues?.Where(value => value.Imaginary >= 0).ToArray() is { Length: > 0 } values)
            yield return "    "
                + Prose.Wrap(
                    $"{(values.Length > MostEigenvalues ? "Leading eigenvalues" : "Eigenvalues")}, per {unit.Singular}: {string.Join(", ", values.Take(MostEigenvalues).Select(Eigenvalue))}",
                    4
                );
    }
}
