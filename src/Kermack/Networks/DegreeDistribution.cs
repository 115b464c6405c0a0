using Kermack.Numerics;
using MathNet.Numerics;

namespace Kermack.Networks;

/// <summary>How many contacts people have, and what follows for a large network that is otherwise joined at random.</summary>
internal sealed class DegreeDistribution
{
    private readonly (double Degree, double Share)[] shares;
    private readonly double mean;

    public DegreeDistribution(ContactGraph graph)
    {
        shares = graph.IsComplete
            ? [(graph.People - 1, 1)]
            :
            [
                .. Enumerable
                    .Range(0, graph.People)
                    .CountBy(graph.Degree)
                    .Select(each => ((double)each.Key, (double)each.Value / graph.People)),
            ];
        mean = graph.MeanDegree;
        OnwardDegree = shares.Sum(each => each.Share * each.Degree * (each.Degree - 1)) / mean;
    }

    /// <summary>How many further links someone who was reached along a link has, on average.</summary>
    public double OnwardDegree { get; }

    /// <summary>The share of people that at least one link brings infection to.</summary>
    /// <param name="passesOn">The chance that a link transmits once any other link has brought infection to its far end.</param>
    /// <param name="seeded">The chance that it transmits because its far end is a first case. At 0 this is the limit of very few.</param>
    public double Reached(double passesOn, double seeded = 0)
    {
        const double Tiny = 1e-13;
        double Excess(double chance) =>
            seeded + passesOn * shares.Sum(each => each.Share * each.Degree * AnyOf(each.Degree - 1, chance)) / mean - chance;
        double lowest = seeded > 0 ? 0 : Tiny,
            transmits = Excess(1) > -Tiny ? 1
            : Excess(lowest) <= 1e-9 * lowest ? 0
            : Roots.Bracket(Excess, lowest, 1, 1e-18).First;
        return Math.Min(1, shares.Sum(each => each.Share * AnyOf(each.Degree, transmits)));
    }

    private static double AnyOf(double tries, double chance) =>
        tries <= 0 ? 0
        : chance >= 1 ? 1
        : -SpecialFunctions.Expm1(tries * SpecialFunctions.Log1p(-chance));
}
