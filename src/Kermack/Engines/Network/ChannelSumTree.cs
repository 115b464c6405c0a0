using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kermack.Engines.Network;

/// <summary>Weights to choose among in proportion. Each sum is made afresh from its two halves, so no error builds up.</summary>
internal readonly struct ChannelSumTree
{
    private readonly double[] nodes;
    private readonly int leaves;

    public ChannelSumTree(int count)
    {
        leaves = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(1, count));
        nodes = new double[2 * leaves];
    }

    public double Total => nodes[1];

    /// <summary>The weights, to write many at once before <see cref="Resum"/>.</summary>
    public Span<double> Weights => nodes.AsSpan(leaves);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, double weight)
    {
        double[] sums = nodes;
        int node = leaves + index;
        for (sums[node] = weight; node > 1; node >>= 1)
            sums[node >> 1] = weight += sums[node ^ 1];
    }

    public void Resum()
    {
        for (int node = leaves - 1; node > 0; node--)
            nodes[node] = nodes[2 * node] + nodes[2 * node + 1];
    }

    /// <summary>The index that a uniform number picks. Rounding never leads to a weight of zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Pick(double uniform)
    {
        double[] sums = nodes;
        double rest = uniform * sums[1];
        int node = 1;
        while (node < leaves)
        {
            node *= 2;
            if (rest >= sums[node] && sums[node + 1] > 0)
                rest -= sums[node++];
        }
        return node - leaves;
    }
}
