namespace Kermack.Numerics;

/// <summary>
/// A pack of doubles, one for each run in flight. Every operation gives the same bits at every width.
/// A pack is two vectors, because a step is a long chain of dependent operations and two chains keep the core busy.
/// Comparisons give masks, whose lanes have all bits set or none.
/// </summary>
internal interface ILanes<V>
    where V : unmanaged, ILanes<V>
{
    static abstract int Count { get; }

    static abstract V Of(double value);
    static abstract V OfBits(ulong bits);

    static abstract V operator +(V a, V b);

    static abstract V operator -(V a, V b);

    static abstract V operator *(V a, V b);

    static abstract V operator /(V a, V b);

    static abstract V operator -(V a);

    static abstract V operator <(V a, V b);

    static abstract V operator >(V a, V b);

    static abstract V operator <=(V a, V b);

    static abstract V operator >=(V a, V b);

    static abstract V Equal(V a, V b);

    static abstract V operator &(V a, V b);

    static abstract V operator |(V a, V b);

    static abstract V operator ^(V a, V b);

    static abstract V operator ~(V a);

    static abstract V operator <<(V a, int bits);

    static abstract V operator >>>(V a, int bits);

    /// <summary>Adds the lanes as 64-bit integers.</summary>
    static abstract V AddBits(V a, V b);

    /// <summary>a * b + c, rounded once.</summary>
    static abstract V Fma(V a, V b, V c);

    static abstract V Sqrt(V a);
    static abstract V Abs(V a);
    static abstract V Floor(V a);

    /// <summary>The smaller of each pair, or NaN if either is.</summary>
    static abstract V Min(V a, V b);

    /// <summary>The larger of each pair, or NaN if either is.</summary>
    static abstract V Max(V a, V b);

    /// <summary>The smaller of two numbers that are never NaN, which spares the test for it.</summary>
    static abstract V Lesser(V a, V b);

    /// <summary>The larger of two numbers that are never NaN.</summary>
    static abstract V Greater(V a, V b);

    static abstract V Select(V mask, V whenSet, V otherwise);

    /// <summary>A bit for each lane of a mask that is set, or of a number that has a minus sign.</summary>
    static abstract uint Set(V mask);
}
