using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>Weights with their partial sums, to change one or to pick one in logarithmic time. Sums are recomputed, so no error builds up.</summary>
internal sealed class SumTree(int count)
{
    private readonly int leaves = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(2, count));
    private readonly double[] sums = new double[2 * System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(2, count))];

    public double Total => sums[1];

    public double this[int index]
    {
        get => sums[leaves + index];
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            int node = leaves + index;
            for (sums[node] = value; node > 1; node >>= 1)
                sums[node >> 1] = value += sums[node ^ 1];
        }
    }

    public void Fill(Func<int, double> weight)
    {
        for (int i = 0; i < count; i++)
            sums[leaves + i] = weight(i);
        for (int node = leaves - 1; node > 0; node--)
            sums[node] = sums[2 * node] + sums[2 * node + 1];
    }

    /// <summary>The index at a point along the total. Rounding never leads to one with no weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(double point)
    {
        int node = 1;
        while (node < leaves)
        {
            node *= 2;
            if (point >= sums[node] && sums[node + 1] > 0)
                point -= sums[node++];
        }
        return node - leaves;
    }
}
