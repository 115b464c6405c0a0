using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kermack.Engines.Exact;

/// <summary>
/// A sum tree over propensities that have <see cref="SharedFactors"/>. Each node keeps a sum of coefficients for each factor,
/// so a factor changes at no cost to the tree. Its inputs are numbered as the terms and then the factors.
/// </summary>
internal sealed class FactoredWeights
{
    private readonly int leaves,
        width;
    private readonly int[] places;
    private readonly double[] sums,
        factors;
    private readonly bool[] isUnusable;
    private int unusable;

    public FactoredWeights(SharedFactors shared, int transitions)
    {
        (leaves, width) = ((int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(2, transitions)), shared.Factors.Length);
        places = [.. shared.Terms.Select(term => term.Factor * 2 * leaves + leaves + term.Transition)];
        (sums, factors, isUnusable) = (new double[width * 2 * leaves], new double[width], new bool[places.Length + width]);
    }

    /// <summary>The sum of the propensities. It is NaN while a coefficient or a factor is negative or not finite.</summary>
    public double Total => unusable == 0 ? Weight(1) : double.NaN;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int input, double value)
    {
        value = Usable(input, value);
        if (input >= places.Length)
        {
            factors[input - places.Length] = value;
            return;
        }
        int node = places[input] & (2 * leaves - 1),
            tree = places[input] - node;
        for (sums[tree + node] = value; node > 1; node >>= 1)
            sums[tree + (node >> 1)] = value += sums[tree + (node ^ 1)];
    }

    public void Fill(Func<int, double> input)
    {
        for (int term = 0; term < places.Length; term++)
            sums[places[term]] = Usable(term, input(term));
        for (int factor = 0, tree = 0; factor < width; factor++, tree += 2 * leaves)
        {
            Set(places.Length + factor, input(places.Length + factor));
            for (int node = leaves - 1; node > 0; node--)
                sums[tree + node] = sums[tree + 2 * node] + sums[tree + 2 * node + 1];
        }
    }

    /// <summary>The transition at a point along the total. Rounding never leads to one with no weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Find(double point)
    {
        int node = 1;
        while (node < leaves)
        {
            node *= 2;
            if (Weight(node) is var left && point >= left && Weight(node + 1) > 0)
                (point, node) = (point - left, node + 1);
        }
        return node - leaves;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Weight(int node)
    {
        double weight = 0;
        for (int factor = 0; factor < width; factor++)
            weight += factors[factor] * sums[factor * 2 * leaves + node];
        return weight;
    }

    // A value that cannot be used is counted, and kept out of the sums.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Usable(int input, double value)
    {
        bool isBad = value is not (>= 0 and < double.PositiveInfinity);
        if (isBad != isUnusable[input])
            (isUnusable[input], unusable) = (isBad, unusable + (isBad ? 1 : -1));
        return isBad ? 0 : value;
    }
}
