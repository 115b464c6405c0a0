namespace Kermack.Numerics;

/// <summary>Draws from a single stream, for the rare moments that one run handles alone.</summary>
internal static class Draws
{
    public const int MostOnStack = 1024;

    public static double Exponential(ref Streams<OneLane> random) => -LaneMath<OneLane>.LogOfPositive(random.Uniform()).Value;

    public static double Binomial(ref Streams<OneLane> random, double n, double p) =>
        Binomial<OneLane>.Draw(ref random, new(n), new(p)).Value;

    /// <summary>Picks so many people evenly from several pools, without replacement. There must be enough.</summary>
    public static void Choose(ref Streams<OneLane> random, ReadOnlySpan<double> pools, double wanted, Span<double> chosen)
    {
        // Mark everyone with the right chance. Too many marked: choose among them. Too few: keep them and choose again.
        Span<double> open = pools.Length <= MostOnStack ? stackalloc double[pools.Length] : new double[pools.Length],
            marked = pools.Length <= MostOnStack ? stackalloc double[pools.Length] : new double[pools.Length];
        pools.CopyTo(open);
        chosen.Clear();
        while (wanted > 0)
        {
            double available = 0,
                count = 0;
            foreach (double people in open)
                available += people;
            for (int i = 0; i < open.Length; i++)
                count += marked[i] = Binomial(ref random, open[i], wanted / available);
            if (count > wanted)
            {
                marked.CopyTo(open);
                continue;
            }
            for (int i = 0; i < open.Length; i++)
            {
                chosen[i] += marked[i];
                open[i] -= marked[i];
            }
            wanted -= count;
        }
    }
}
