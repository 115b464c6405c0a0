using System.Numerics;

namespace Kermack.Engines;

/// <summary>When each line of the timeline next acts by the clock. A tree of minima finds the next one due in logarithmic time.</summary>
internal sealed class DueTimes
{
    private readonly int leaves;
    private readonly double[] earliest;

    public DueTimes(int lines)
    {
        leaves = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(1, lines));
        earliest = new double[2 * leaves];
        earliest.AsSpan().Fill(double.PositiveInfinity);
    }

    public double Earliest => earliest[1];

    public double this[int line]
    {
        get => earliest[leaves + line];
        set
        {
            for (int node = leaves + line; node > 0 && earliest[node] != value; node >>= 1)
            {
                earliest[node] = value;
                value = Math.Min(value, earliest[node ^ 1]);
            }
        }
    }

    /// <summary>The first line, from a given one on, that is due by some time. If there is none, it is past the last line.</summary>
    public int FirstDue(int from, double time)
    {
        if (from >= leaves || Earliest > time)
            return leaves;
        int node = leaves + from;
        while (earliest[node] > time)
        {
            // Climb while the node is a right child, and then step to the subtree on its right.
            node >>= BitOperations.TrailingZeroCount(~node);
            if (node++ == 0)
                return leaves;
        }
        while (node < leaves)
            node = earliest[2 * node] <= time ? 2 * node : 2 * node + 1;
        return node - leaves;
    }
}
