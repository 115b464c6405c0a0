using System.Runtime.CompilerServices;
using Kermack.Sharing;

namespace Kermack.Ensembles;

/// <summary>
/// Counts values rounded to eight significant bits: within 0.4%, and exact for whole numbers up to 256.
/// Counts are integers, so the order in which values and histograms are added changes nothing.
/// </summary>
internal sealed class Histogram
{
    private const int DroppedBits = 45;

    // The first count is of zeros. The rest are of magnitudes, from the first key on.
    private int[] counts = [0];
    private int firstKey;
    private Histogram? negatives;

    /// <summary>Adds finite values whose moments are known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> values, in Moments moments)
    {
        if (moments.Least == moments.Greatest && moments.Least >= 0)
        {
            Add(Key(moments.Least), values.Length);
            return;
        }
        if (moments.Least < 0)
        {
            foreach (double value in values)
                (value < 0 ? negatives ??= new Histogram() : this).Add(Key(value), 1);
            return;
        }
        Cover(Key(moments.Greatest));
        (int[] bins, int offset) = (counts, firstKey - 1);
        foreach (double value in values)
        {
            // Zeros come and go at random, so they take a mask and not a branch.
            int key = Key(value),
                bin = (key - offset) & (-key >> 31);
            if (bin <= (key - 1) >> 31)
            {
                Cover(key);
                (bins, offset) = (counts, firstKey - 1);
                bin = key - offset;
            }
            bins[bin]++;
        }
    }

    public void Add(Histogram other)
    {
        for (int bin = 0; bin < other.counts.Length; bin++)
            if (other.counts[bin] > 0)
                Add(bin == 0 ? 0 : other.firstKey + bin - 1, other.counts[bin]);
        if (other.negatives is not null)
            (negatives ??= new Histogram()).Add(other.negatives);
    }

    /// <summary>Writes each count that is not zero, and then how far its key is from the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pack(Packer into)
    {
        for (int bin = 0, last = 0; bin < counts.Length; bin++)
        {
            if (counts[bin] == 0)
                continue;
            int key = bin == 0 ? 0 : firstKey + bin - 1;
            into.Whole(counts[bin]).Whole(key - last);
            last = key;
        }
        into.Whole(0).Value(negatives is not null);
        negatives?.Pack(into);
    }

    /// <summary>Adds the counts of a packed histogram.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(Unpacker from)
    {
        for (int key = 0; from.Whole() is var count and > 0;)
            Add(key += (int)from.Whole(), (int)count);
        if (from.Value<bool>())
            (negatives ??= new Histogram()).Take(from);
    }

    public void Clear()
    {
        Array.Clear(counts);
        negatives = null;
    }

    /// <summary>The rounded values at some ranks, which count from 0 and do not fall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void At(ReadOnlySpan<long> ranks, Span<double> values)
    {
        int found = 0,
            below = negatives?.counts.Length ?? 0;
        long passed = 0;
        for (int bin = -below; bin < counts.Length && found < ranks.Length; bin++)
        {
            passed += bin < 0 ? negatives!.counts[-1 - bin] : counts[bin];
            while (found < ranks.Length && ranks[found] < passed)
                values[found++] = bin < 0 ? -negatives!.Value(-1 - bin) : Value(bin);
        }
    }

    private static int Key(double value) =>
        (int)((BitConverter.DoubleToInt64Bits(Math.Abs(value)) + (1L << (DroppedBits - 1))) >> DroppedBits);

    private double Value(int bin) => bin == 0 ? 0 : BitConverter.Int64BitsToDouble((long)(firstKey + bin - 1) << DroppedBits);

    private void Add(int key, int count)
    {
        Cover(key);
        counts[key == 0 ? 0 : key - firstKey + 1] += count;
    }

    // Grows by whole octaves.
    private void Cover(int key)
    {
        const int Octave = 1 << (52 - DroppedBits);
        int length = counts.Length - 1;
        if (key == 0 || (key >= firstKey && key < firstKey + length))
            return;
        int from = length == 0 ? key & -Octave : Math.Min(firstKey, key & -Octave),
            to = Math.Max(length == 0 ? 0 : firstKey + length, (key | (Octave - 1)) + 1);
        int[] grown = new int[1 + to - from];
        grown[0] = counts[0];
        if (length > 0)
            counts.AsSpan(1).CopyTo(grown.AsSpan(1 + firstKey - from));
        (counts, firstKey) = (grown, from);
    }
}
