using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>One run at a time, for single paths and for machines with no vectors.</summary>
internal readonly struct OneLane(double value) : ILanes<OneLane>
{
    private readonly double value = value;

    public double Value => value;
    private ulong Bits => BitConverter.DoubleToUInt64Bits(value);

    [MethodImpl(AggressiveInlining)]
    private static OneLane Mask(bool set) => OfBits(set ? ulong.MaxValue : 0);

    public static int Count => 1;

    [MethodImpl(AggressiveInlining)]
    public static OneLane Of(double value) => new(value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane OfBits(ulong bits) => new(BitConverter.UInt64BitsToDouble(bits));

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator +(OneLane a, OneLane b) => new(a.value + b.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator -(OneLane a, OneLane b) => new(a.value - b.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator *(OneLane a, OneLane b) => new(a.value * b.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator /(OneLane a, OneLane b) => new(a.value / b.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator -(OneLane a) => new(-a.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator <(OneLane a, OneLane b) => Mask(a.value < b.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator >(OneLane a, OneLane b) => Mask(a.value > b.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator <=(OneLane a, OneLane b) => Mask(a.value <= b.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator >=(OneLane a, OneLane b) => Mask(a.value >= b.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane Equal(OneLane a, OneLane b) => Mask(a.value == b.value);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator &(OneLane a, OneLane b) => OfBits(a.Bits & b.Bits);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator |(OneLane a, OneLane b) => OfBits(a.Bits | b.Bits);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator ^(OneLane a, OneLane b) => OfBits(a.Bits ^ b.Bits);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator ~(OneLane a) => OfBits(~a.Bits);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator <<(OneLane a, int bits) => OfBits(a.Bits << bits);

    [MethodImpl(AggressiveInlining)]
    public static OneLane operator >>>(OneLane a, int bits) => OfBits(a.Bits >>> bits);

    [MethodImpl(AggressiveInlining)]
    public static OneLane AddBits(OneLane a, OneLane b) => OfBits(a.Bits + b.Bits);

    [MethodImpl(AggressiveInlining)]
    public static OneLane Fma(OneLane a, OneLane b, OneLane c) => new(Math.FusedMultiplyAdd(a.value, b.value, c.value));

    [MethodImpl(AggressiveInlining)]
    public static OneLane Sqrt(OneLane a) => new(Math.Sqrt(a.value));

    [MethodImpl(AggressiveInlining)]
    public static OneLane Abs(OneLane a) => new(Math.Abs(a.value));

    [MethodImpl(AggressiveInlining)]
    public static OneLane Floor(OneLane a) => new(Math.Floor(a.value));

    [MethodImpl(AggressiveInlining)]
    public static OneLane Min(OneLane a, OneLane b) => new(Math.Min(a.value, b.value));

    [MethodImpl(AggressiveInlining)]
    public static OneLane Max(OneLane a, OneLane b) => new(Math.Max(a.value, b.value));

    [MethodImpl(AggressiveInlining)]
    public static OneLane Lesser(OneLane a, OneLane b) => a.value < b.value ? a : b;

    [MethodImpl(AggressiveInlining)]
    public static OneLane Greater(OneLane a, OneLane b) => a.value > b.value ? a : b;

    [MethodImpl(AggressiveInlining)]
    public static OneLane Select(OneLane mask, OneLane whenSet, OneLane otherwise) => mask.Bits != 0 ? whenSet : otherwise;

    [MethodImpl(AggressiveInlining)]
    public static uint Set(OneLane mask) => (uint)(mask.Bits >> 63);
}
