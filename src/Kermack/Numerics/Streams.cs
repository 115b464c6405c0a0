using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>
/// A random stream in each lane: Blackman and Vigna's xoshiro256+, whose top bits make the doubles.
/// A lane advances only for draws that it uses, so a run never depends on its neighbours.
/// </summary>
internal struct Streams<V>
    where V : unmanaged, ILanes<V>
{
    public const int Words = 4;
    private V s0,
        s1,
        s2,
        s3;

    /// <summary>The stream of one run, in every lane.</summary>
    public static Streams<V> ForRun(ulong seed, long run)
    {
        // Each run takes its own four outputs of a SplitMix64 sequence whose start is the scrambled seed.
        const ulong Golden = 0x9E3779B97F4A7C15;
        ulong counter = Scramble(seed + Golden) + 4 * (ulong)run * Golden;
        V Next() => V.OfBits(Scramble(counter += Golden));
        return new Streams<V>
        {
            s0 = Next(),
            s1 = Next(),
            s2 = Next(),
            s3 = Next(),
        };
    }

    /// <summary>Uniform numbers strictly between 0 and 1.</summary>
    [MethodImpl(AggressiveInlining)]
    public V Uniform()
    {
        V bits = V.AddBits(s0, s3),
            t2 = s2 ^ s0,
            t3 = s3 ^ s1;
        s2 = t2 ^ (s1 << 17);
        s1 ^= t2;
        s0 ^= t3;
        s3 = (t3 << 45) | (t3 >>> 19);
        return ToUnit(bits);
    }

    /// <summary>As <see cref="Uniform()"/>, but only the lanes of the mask advance.</summary>
    [MethodImpl(AggressiveInlining)]
    public V Uniform(V mask)
    {
        V bits = V.AddBits(s0, s3),
            t2 = s2 ^ s0,
            t3 = s3 ^ s1;
        s2 = V.Select(mask, t2 ^ (s1 << 17), s2);
        s1 = V.Select(mask, s1 ^ t2, s1);
        s0 = V.Select(mask, s0 ^ t3, s0);
        s3 = V.Select(mask, (t3 << 45) | (t3 >>> 19), s3);
        return ToUnit(bits);
    }

    /// <summary>Takes the lanes of a mask from a copy that has moved on.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Follow(in Streams<V> ahead, V mask) =>
        (s0, s1, s2, s3) = (
            V.Select(mask, ahead.s0, s0),
            V.Select(mask, ahead.s1, s1),
            V.Select(mask, ahead.s2, s2),
            V.Select(mask, ahead.s3, s3)
        );

    [MethodImpl(AggressiveInlining)]
    private static V ToUnit(V bits) => ((bits >>> 12) | V.Of(1)) - V.Of(1 - 1.0 / (1L << 53));

    private static ulong Scramble(ulong x)
    {
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}
