using Kermack.Numerics;

namespace Kermack.Networks;

/// <summary>Percolation done on the network itself, with no theory.</summary>
internal static class Components
{
    /// <summary>
    /// The share of people in the largest connected part when each of some rising shares of the links is kept, at random.
    /// </summary>
    public static double[] Largest(ContactGraph graph, IReadOnlyList<double> kept, SplitMix64 random)
    {
        (int A, int B)[] links = [.. graph.Edges().Select(edge => (edge.A, edge.B))];

        // Each person's parent, or minus the size of the part that they head.
        int[] parents = new int[graph.People];
        Array.Fill(parents, -1);
        int Head(int person)
        {
            while (parents[person] >= 0)
                person = parents[person];
            return person;
        }
        double[] shares = new double[kept.Count];
        for (int point = 0, added = 0, largest = 1; point < shares.Length; point++)
        {
            for (; added < Rounding.Nearest(kept[point] * links.Length); added++)
            {
                int drawn = added + random.Below(links.Length - added);
                (int a, int b) = (Head(links[drawn].A), Head(links[drawn].B));
                links[drawn] = links[added];
                if (a == b)
                    continue;
                (a, b) = parents[a] < parents[b] ? (a, b) : (b, a);
                largest = Math.Max(largest, -(parents[a] += parents[b]));
                parents[b] = a;
            }
            shares[point] = (double)largest / graph.People;
        }
        return shares;
    }
}
