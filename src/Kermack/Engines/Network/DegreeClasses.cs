using System.Runtime.CompilerServices;
using Kermack.Networks;

namespace Kermack.Engines.Network;

/// <summary>
/// A network's people sorted into bands, within which their weighted degrees differ by a factor of two at most. Someone drawn evenly
/// from a band and kept with the chance strength / ceiling is drawn by strength, in constant time even beside hubs. Threads share it.
/// </summary>
internal sealed class DegreeClasses
{
    // Whoever is weaker than this many halvings of the strongest shares the last band.
    private const int Most = 40;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DegreeClasses(ContactGraph graph)
    {
        (Graph, Of) = (graph, new byte[graph.People]);
        int[] starts = graph.Starts;
        double[]? reach = Reach = (double[]?)graph.Weights?.Clone();
        double[] strengths = new double[graph.People];
        double strongest = 0;
        for (int person = 0; person < strengths.Length; person++)
        {
            double strength = reach is null ? starts[person + 1] - starts[person] : 0;
            for (int entry = starts[person]; reach is not null && entry < starts[person + 1]; entry++)
                reach[entry] = strength += reach[entry];
            strongest = Math.Max(strongest, strengths[person] = strength);
        }

        double[] ceilings = new double[Most],
            sums = new double[Most];
        for (int person = 0; person < strengths.Length; person++)
        {
            int band = Of[person] = (byte)Math.Min(Most - 1, Exponent(strongest) - Exponent(strengths[person]));
            ceilings[band] = Math.Max(ceilings[band], strengths[person]);
            sums[band] += strengths[person] + 1e-300;
        }

        // The heaviest bands come first, where a search finds them soonest.
        int[] order = [.. Enumerable.Range(0, Most).Where(band => sums[band] > 0).OrderByDescending(band => sums[band])];
        byte[] rank = [.. Enumerable.Range(0, Most).Select(band => (byte)Array.IndexOf(order, band))];
        foreach (ref byte band in Of.AsSpan())
            band = rank[band];
        Ceilings = [.. order.Select(band => ceilings[band])];
    }

    public ContactGraph Graph { get; }

    /// <summary>Each person's band.</summary>
    public byte[] Of { get; }

    /// <summary>The greatest strength in each band.</summary>
    public double[] Ceilings { get; }

    /// <summary>The running sum of the weights along each row, or null if all are 1.</summary>
    public double[]? Reach { get; }

    // Of the number just below, so that 16 shares a band with 9 and not with 17.
    private static int Exponent(double strength) => (int)((BitConverter.DoubleToInt64Bits(strength) - 1) >> 52);
}
