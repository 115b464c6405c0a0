using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>Where outbreaks that die out early end, and those that take off begin.</summary>
internal static class MinorOutbreak
{
    /// <summary>A tenth of the hosts, or a fifth of the size of the outbreak by the equations if that is less. Never below the first cases.</summary>
    /// <remarks>Where the infection cannot grow at the start there are not two kinds of outbreak, and this is null.</remarks>
    public static int? Threshold(Analyst analyst, double? sizeByEquations = null)
    {
        if (analyst.Numbers["r_start"] is { Reason: null, Value: <= 1 })
            return null;
        MemoizedVisitor<double> value = ReferenceEvaluator.WithParameters(analyst.Model.Values);
        double hosts =
            analyst.Populations.All.Count == 0
                ? double.PositiveInfinity
                : analyst.Populations.Hosts.Sum(population => value[population.Size(analyst.Model)]);
        double size = sizeByEquations ?? (analyst.Numbers["final_size"] is { Reason: null } share ? share.Value * hosts : hosts);
        return (int)Math.Max(FirstCases(analyst), Math.Min(Math.Min(hosts / 10, size / 5) * (1 + 1e-12), int.MaxValue));
    }

    /// <summary>The hosts who are cases at the start.</summary>
    public static double FirstCases(Analyst analyst) =>
        analyst.Start.Where((_, state) => analyst.Infection.IsCase(state) && analyst.Populations.IsHost(state)).Sum();
}
