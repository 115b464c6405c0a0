using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Kermack.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Networks;

/// <summary>
/// Random numbers for one long scalar loop: Steele, Lea and Flood's SplitMix64. Each is a function of a counter alone, so a
/// caller can also see what a counter of its own will give later, and fetch the memory that it will need.
/// </summary>
internal sealed class SplitMix64
{
    public const ulong Step = 0x9E3779B97F4A7C15;

    // Logarithms are taken a batch at a time, in vectors, which give the same bits at any width.
    private readonly double[] waits = new double[32];
    private ulong counter;
    private int waitsLeft;

    /// <summary>Starts afresh from a stream, which moves on.</summary>
    public void Seed(ref Streams<OneLane> stream) =>
        (counter, waitsLeft) = ((ulong)(stream.Uniform().Value * (1L << 32)) << 32 | (ulong)(stream.Uniform().Value * (1L << 32)), 0);

    /// <summary>For building a network. No run has this stream.</summary>
    public static SplitMix64 Of(ulong seed)
    {
        var stream = Streams<OneLane>.ForRun(seed, -1);
        var dice = new SplitMix64();
        dice.Seed(ref stream);
        return dice;
    }

    /// <summary>The bits that a counter gives. It then moves on by <see cref="Step"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ulong At(ulong counter)
    {
        counter = (counter ^ (counter >> 30)) * 0xBF58476D1CE4E5B9;
        counter = (counter ^ (counter >> 27)) * 0x94D049BB133111EB;
        return counter ^ (counter >> 31);
    }

    /// <summary>Some bits as a number strictly between 0 and 1.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Unit(ulong bits) => (long)(bits >> 11 | 1) * (1.0 / (1L << 53));

    [MethodImpl(AggressiveInlining)]
    public ulong Bits() => At(counter += Step);

    [MethodImpl(AggressiveInlining)]
    public double Uniform() => Unit(Bits());

    /// <summary>A whole number from 0 up to, not including, a count.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Below(int count) => (int)Math.BigMul(Bits(), (ulong)count, out _);

    /// <summary>A waiting time at a rate of 1.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Exponential()
    {
        if (waitsLeft == 0)
        {
            if (Vector256.IsHardwareAccelerated)
                Refill<Lanes256>();
            else
                Refill<OneLane>();
        }
        return waits[--waitsLeft];
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void Refill<V>()
        where V : unmanaged, ILanes<V>
    {
        foreach (ref double wait in waits.AsSpan())
            wait = Uniform();
        foreach (ref V batch in MemoryMarshal.Cast<double, V>(waits.AsSpan()))
            batch = -LaneMath<V>.LogOfPositive(batch);
        waitsLeft = waits.Length;
    }
}
