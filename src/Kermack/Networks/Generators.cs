using System.Runtime.CompilerServices;
using Kermack.Numerics;

namespace Kermack.Networks;

/// <summary>Networks made at random. The mean degree must be below the number of people.</summary>
internal static class Generators
{
    /// <summary>Erdős and Rényi's graph: people × degree / 2 pairs, with every such set of pairs equally likely.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ContactGraph Random(int people, double degree, SplitMix64 random)
    {
        // Each pair is taken by itself with a chance that gives a few too many, skipping from one to the next. The surplus is dropped.
        int wanted = (int)Math.Max(1, Rounding.Nearest(people * degree / 2)),
            margin = (int)(4 * Math.Sqrt(wanted)) + 4,
            count;
        double chance = Math.Min(1, (wanted + margin) / (people * (people - 1.0) / 2)),
            meanSkip = chance == 1 ? 0 : -1 / MathNet.Numerics.SpecialFunctions.Log1p(-chance);
        int[] ends = GC.AllocateUninitializedArray<int>(2 * (wanted + 3 * margin));
        do
        {
            count = 0;
            long low = -1;
            for (int high = 1; 2 * count < ends.Length; count++)
            {
                low += 1 + double.ConvertToIntegerNative<long>(meanSkip * random.Exponential());
                while (low >= high && high < people)
                    low -= high++;
                if (high == people)
                    break;
                (ends[2 * count], ends[2 * count + 1]) = (high, (int)low);
            }
        } while (count < wanted || 2 * count == ends.Length);
        while (count > wanted)
        {
            int dropped = random.Below(count--);
            (ends[2 * dropped], ends[2 * dropped + 1]) = (ends[2 * count], ends[2 * count + 1]);
        }
        return ContactGraph.Of(people, ends.AsSpan(0, 2 * count));
    }

    /// <summary>Watts and Strogatz's graph: a ring of nearest neighbours, in which each link may move its far end to a stranger.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ContactGraph SmallWorld(int people, int degree, double rewiring, SplitMix64 random)
    {
        int half = degree / 2;
        int[] ends = new int[people * degree],
            degrees = new int[people];
        Array.Fill(degrees, degree);
        for (int pair = 0; pair < people * half; pair++)
            (ends[2 * pair], ends[2 * pair + 1]) = (pair / half, (pair / half + pair % half + 1) % people);

        // A person's own stretch also holds the person, so this rules out a link to oneself too.
        bool Reaches(int from, int to) => ends.AsSpan(from * degree, degree).Contains(to);
        for (int pair = 0; pair < people * half; pair++)
        {
            int near = pair / half,
                far;
            if (random.Uniform() >= rewiring || degrees[near] == people - 1)
                continue;
            do far = random.Below(people);
            while (Reaches(near, far) || Reaches(far, near));
            degrees[ends[2 * pair + 1]]--;
            degrees[ends[2 * pair + 1] = far]++;
        }
        return ContactGraph.Of(people, ends);
    }

    /// <summary>Barabási and Albert's graph: each newcomer joins degree / 2 others, chosen in proportion to the links they have.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ContactGraph ScaleFree(int people, double degree, SplitMix64 random)
    {
        // The founders all know each other, which is the mean degree asked for, so it holds at every size.
        int founders = (int)Math.Ceiling(degree) + 1,
            count = 0;
        int[] ends = new int[2 * (int)Math.Max(Rounding.Nearest(people * degree / 2), founders * (founders - 1.0) / 2)],
            lastChosenBy = new int[people];
        for (int a = 0; a < founders; a++)
            for (int b = 0; b < a; b++, count += 2)
                (ends[count], ends[count + 1]) = (a, b);
        for (int newcomer = founders; newcomer < people; newcomer++)
        {
            int earlier = count;
            for (double due = 2 * Rounding.Nearest((newcomer + 1) * degree / 2); count < due;)
            {
                int other = ends[random.Below(earlier)];
                if (lastChosenBy[other] == newcomer)
                    continue;
                (lastChosenBy[other], ends[count], ends[count + 1]) = (newcomer, newcomer, other);
                count += 2;
            }
        }
        return ContactGraph.Of(people, ends.AsSpan(0, count));
    }
}
