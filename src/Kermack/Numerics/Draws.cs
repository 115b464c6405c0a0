using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>Draws from a single stream, for the rare moments that one run handles alone.</summary>
internal static class Draws
{
    public const int MostOnStack = 1024;

    public static double Exponential(ref Streams<OneLane> random) => -LaneMath<OneLane>.LogOfPositive(random.Uniform()).Value;

    /// <summary>By Marsaglia's polar method.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Normal(ref Streams<OneLane> random)
    {
        while (true)
        {
            (double x, double y) = (2 * random.Uniform().Value - 1, 2 * random.Uniform().Value - 1);
            if (x * x + y * y is var square and > 0 and < 1)
                return x * Math.Sqrt(-2 * LaneMath<OneLane>.LogOfPositive(new(square)).Value / square);
        }
    }

    public static double[] Normals(ref Streams<OneLane> random, int count)
    {
        double[] normals = new double[count];
        foreach (ref double normal in normals.AsSpan())
            normal = Normal(ref random);
        return normals;
    }

    /// <summary>With a rate of 1, by the method of Marsaglia and Tsang (2000).</summary>
    public static double Gamma(ref Streams<OneLane> random, double shape)
    {
        if (shape < 1)
            return Gamma(ref random, shape + 1) * Math.Exp(-Exponential(ref random) / shape);
        for (double d = shape - 1.0 / 3; ;)
        {
            double x = Normal(ref random),
                root = x / Math.Sqrt(9 * d),
                rise = root * (3 + root * (3 + root));
            if (root > -1 && -Exponential(ref random) < x * x / 2 + d * (3 * LaneMath<OneLane>.Log1P(new(root)).Value - rise))
                return d * (1 + rise);
        }
    }

    /// <summary>A seed for further streams.</summary>
    public static ulong Seed(ref Streams<OneLane> random) => BitConverter.DoubleToUInt64Bits(random.Uniform().Value);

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
