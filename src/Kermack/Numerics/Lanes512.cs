using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>Sixteen runs at once, in two 512-bit vectors.</summary>
internal readonly struct Lanes512 : ILanes<Lanes512>
{
    private readonly Vector512<double> low,
        high;

    [MethodImpl(AggressiveInlining)]
    private Lanes512(Vector512<double> low, Vector512<double> high) => (this.low, this.high) = (low, high);

    public static int Count => 16;

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Of(double value) => new(Vector512.Create(value), Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 OfBits(ulong bits) => new(Vector512.Create(bits).AsDouble(), Vector512.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.low + b.low, a.high + b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.low - b.low, a.high - b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.low * b.low, a.high * b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.low / b.low, a.high / b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a) => new(-a.low, -a.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator <(Lanes512 a, Lanes512 b) => new(Vector512.LessThan(a.low, b.low), Vector512.LessThan(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator >(Lanes512 a, Lanes512 b) =>
        new(Vector512.GreaterThan(a.low, b.low), Vector512.GreaterThan(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator <=(Lanes512 a, Lanes512 b) =>
        new(Vector512.LessThanOrEqual(a.low, b.low), Vector512.LessThanOrEqual(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator >=(Lanes512 a, Lanes512 b) =>
        new(Vector512.GreaterThanOrEqual(a.low, b.low), Vector512.GreaterThanOrEqual(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Equal(Lanes512 a, Lanes512 b) => new(Vector512.Equals(a.low, b.low), Vector512.Equals(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.low & b.low, a.high & b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator |(Lanes512 a, Lanes512 b) => new(a.low | b.low, a.high | b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator ^(Lanes512 a, Lanes512 b) => new(a.low ^ b.low, a.high ^ b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator ~(Lanes512 a) => new(~a.low, ~a.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator <<(Lanes512 a, int bits) =>
        new((a.low.AsUInt64() << bits).AsDouble(), (a.high.AsUInt64() << bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator >>>(Lanes512 a, int bits) =>
        new((a.low.AsUInt64() >>> bits).AsDouble(), (a.high.AsUInt64() >>> bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 AddBits(Lanes512 a, Lanes512 b) =>
        new((a.low.AsUInt64() + b.low.AsUInt64()).AsDouble(), (a.high.AsUInt64() + b.high.AsUInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Fma(Lanes512 a, Lanes512 b, Lanes512 c) =>
        new(Vector512.FusedMultiplyAdd(a.low, b.low, c.low), Vector512.FusedMultiplyAdd(a.high, b.high, c.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.low), Vector512.Sqrt(a.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Abs(Lanes512 a) => new(Vector512.Abs(a.low), Vector512.Abs(a.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Floor(Lanes512 a) => new(Vector512.Floor(a.low), Vector512.Floor(a.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.Min(a.low, b.low), Vector512.Min(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.Max(a.low, b.low), Vector512.Max(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Lesser(Lanes512 a, Lanes512 b) => new(Vector512.MinNative(a.low, b.low), Vector512.MinNative(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Greater(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a.low, b.low), Vector512.MaxNative(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Select(Lanes512 mask, Lanes512 whenSet, Lanes512 otherwise) =>
        new(
            Vector512.ConditionalSelect(mask.low, whenSet.low, otherwise.low),
            Vector512.ConditionalSelect(mask.high, whenSet.high, otherwise.high)
        );

    [MethodImpl(AggressiveInlining)]
    public static uint Set(Lanes512 mask) => (uint)(mask.low.ExtractMostSignificantBits() | mask.high.ExtractMostSignificantBits() << 8);
}
