namespace Kermack.Numerics;

/// <summary>Quasi-random points: Halton's sequence with its digits permuted at random (Owen, 2017), so that each point is uniform.</summary>
internal static class Halton
{
    /// <summary>For each dimension, the points' coordinates between 0 and 1.</summary>
    public static double[][] Scrambled(int dimensions, int count, ref Streams<OneLane> random)
    {
        double[][] columns = new double[dimensions][];
        for (int dimension = 0, prime = 2; dimension < dimensions; dimension++, prime = NextPrime(prime))
        {
            double[] column = columns[dimension] = new double[count];
            double size = 1;
            for (long place = 1; place < count; place *= prime)
            {
                int[] digits = Shuffled(prime, ref random);
                size /= prime;
                for (int i = 0; i < count; i++)
                    column[i] += size * digits[i / place % prime];
            }
            for (int i = 0; i < count; i++)
                column[i] += size * random.Uniform().Value;
        }
        return columns;
    }

    /// <summary>The numbers below a count, in a random order.</summary>
    public static int[] Shuffled(int count, ref Streams<OneLane> random)
    {
        int[] order = new int[count];
        for (int i = 0; i < count; i++)
        {
            int place = Math.Min(i, (int)(random.Uniform().Value * (i + 1)));
            order[i] = order[place];
            order[place] = i;
        }
        return order;
    }

    private static int NextPrime(int after) =>
        Enumerable.Range(after + 1, after).First(n => Enumerable.Range(2, n - 2).All(divisor => n % divisor != 0));
}
