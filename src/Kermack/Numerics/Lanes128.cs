using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>Four runs at once, in two 128-bit vectors.</summary>
internal readonly struct Lanes128 : ILanes<Lanes128>
{
    private readonly Vector128<double> low,
        high;

    [MethodImpl(AggressiveInlining)]
    private Lanes128(Vector128<double> low, Vector128<double> high) => (this.low, this.high) = (low, high);

    public static int Count => 4;

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Of(double value) => new(Vector128.Create(value), Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 OfBits(ulong bits) => new(Vector128.Create(bits).AsDouble(), Vector128.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.low + b.low, a.high + b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.low - b.low, a.high - b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.low * b.low, a.high * b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.low / b.low, a.high / b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a) => new(-a.low, -a.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator <(Lanes128 a, Lanes128 b) => new(Vector128.LessThan(a.low, b.low), Vector128.LessThan(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator >(Lanes128 a, Lanes128 b) =>
        new(Vector128.GreaterThan(a.low, b.low), Vector128.GreaterThan(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator <=(Lanes128 a, Lanes128 b) =>
        new(Vector128.LessThanOrEqual(a.low, b.low), Vector128.LessThanOrEqual(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator >=(Lanes128 a, Lanes128 b) =>
        new(Vector128.GreaterThanOrEqual(a.low, b.low), Vector128.GreaterThanOrEqual(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Equal(Lanes128 a, Lanes128 b) => new(Vector128.Equals(a.low, b.low), Vector128.Equals(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.low & b.low, a.high & b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator |(Lanes128 a, Lanes128 b) => new(a.low | b.low, a.high | b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator ^(Lanes128 a, Lanes128 b) => new(a.low ^ b.low, a.high ^ b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator ~(Lanes128 a) => new(~a.low, ~a.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator <<(Lanes128 a, int bits) =>
        new((a.low.AsUInt64() << bits).AsDouble(), (a.high.AsUInt64() << bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator >>>(Lanes128 a, int bits) =>
        new((a.low.AsUInt64() >>> bits).AsDouble(), (a.high.AsUInt64() >>> bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 AddBits(Lanes128 a, Lanes128 b) =>
        new((a.low.AsUInt64() + b.low.AsUInt64()).AsDouble(), (a.high.AsUInt64() + b.high.AsUInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Fma(Lanes128 a, Lanes128 b, Lanes128 c) =>
        new(Vector128.FusedMultiplyAdd(a.low, b.low, c.low), Vector128.FusedMultiplyAdd(a.high, b.high, c.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.low), Vector128.Sqrt(a.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Abs(Lanes128 a) => new(Vector128.Abs(a.low), Vector128.Abs(a.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Floor(Lanes128 a) => new(Vector128.Floor(a.low), Vector128.Floor(a.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.Min(a.low, b.low), Vector128.Min(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.Max(a.low, b.low), Vector128.Max(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Lesser(Lanes128 a, Lanes128 b) => new(Vector128.MinNative(a.low, b.low), Vector128.MinNative(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Greater(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a.low, b.low), Vector128.MaxNative(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Select(Lanes128 mask, Lanes128 whenSet, Lanes128 otherwise) =>
        new(
            Vector128.ConditionalSelect(mask.low, whenSet.low, otherwise.low),
            Vector128.ConditionalSelect(mask.high, whenSet.high, otherwise.high)
        );

    [MethodImpl(AggressiveInlining)]
    public static uint Set(Lanes128 mask) => (uint)(mask.low.ExtractMostSignificantBits() | mask.high.ExtractMostSignificantBits() << 2);
}
