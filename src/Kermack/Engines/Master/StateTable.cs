using System.Runtime.CompilerServices;

namespace Kermack.Engines.Master;

/// <summary>Numbers vectors of counts in the order in which they are first seen.</summary>
internal sealed class StateTable(int width)
{
    private int[] counts = new int[64 * width],
        buckets = new int[128];

    public int Count { get; private set; }

    public ReadOnlySpan<int> this[int index] => counts.AsSpan(index * width, width);

    public void Clear()
    {
        Count = 0;
        Array.Clear(buckets);
    }

    /// <summary>The number of a vector, which is <see cref="Count"/> - 1 if it is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int IndexOf(ReadOnlySpan<int> state)
    {
        ref int bucket = ref Find(state);
        if (bucket != 0)
            return bucket - 1;
        state.CopyTo(counts.AsSpan(Count * width));
        bucket = ++Count;
        if (2 * Count < buckets.Length)
            return Count - 1;

        Array.Resize(ref counts, checked(2 * counts.Length));
        buckets = new int[2 * buckets.Length];
        for (int i = 0; i < Count; i++)
            Find(this[i]) = i + 1;
        return Count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int Find(ReadOnlySpan<int> state)
    {
        ulong hash = 0;
        foreach (int count in state)
            hash = (hash + (ulong)count) * 0x9E3779B97F4A7C15;
        for (int at = (int)(hash >> 33); ; at++)
        {
            ref int bucket = ref buckets[at & (buckets.Length - 1)];
            if (bucket == 0 || this[bucket - 1].SequenceEqual(state))
                return ref bucket;
        }
    }
}
