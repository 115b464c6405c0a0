using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>Eight runs at once, in two 256-bit vectors.</summary>
internal readonly struct Lanes256 : ILanes<Lanes256>
{
    private readonly Vector256<double> low,
        high;

    [MethodImpl(AggressiveInlining)]
    public Lanes256(Vector256<double> low, Vector256<double> high) => (this.low, this.high) = (low, high);

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Of(double value) => new(Vector256.Create(value), Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 OfBits(ulong bits) => new(Vector256.Create(bits).AsDouble(), Vector256.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.low + b.low, a.high + b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.low - b.low, a.high - b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.low * b.low, a.high * b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.low / b.low, a.high / b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a) => new(-a.low, -a.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator <(Lanes256 a, Lanes256 b) => new(Vector256.LessThan(a.low, b.low), Vector256.LessThan(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator >(Lanes256 a, Lanes256 b) =>
        new(Vector256.GreaterThan(a.low, b.low), Vector256.GreaterThan(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator <=(Lanes256 a, Lanes256 b) =>
        new(Vector256.LessThanOrEqual(a.low, b.low), Vector256.LessThanOrEqual(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator >=(Lanes256 a, Lanes256 b) =>
        new(Vector256.GreaterThanOrEqual(a.low, b.low), Vector256.GreaterThanOrEqual(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Equal(Lanes256 a, Lanes256 b) => new(Vector256.Equals(a.low, b.low), Vector256.Equals(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.low & b.low, a.high & b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator |(Lanes256 a, Lanes256 b) => new(a.low | b.low, a.high | b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator ^(Lanes256 a, Lanes256 b) => new(a.low ^ b.low, a.high ^ b.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator ~(Lanes256 a) => new(~a.low, ~a.high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator <<(Lanes256 a, int bits) =>
        new((a.low.AsUInt64() << bits).AsDouble(), (a.high.AsUInt64() << bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator >>>(Lanes256 a, int bits) =>
        new((a.low.AsUInt64() >>> bits).AsDouble(), (a.high.AsUInt64() >>> bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 AddBits(Lanes256 a, Lanes256 b) =>
        new((a.low.AsUInt64() + b.low.AsUInt64()).AsDouble(), (a.high.AsUInt64() + b.high.AsUInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Fma(Lanes256 a, Lanes256 b, Lanes256 c) =>
        new(Vector256.FusedMultiplyAdd(a.low, b.low, c.low), Vector256.FusedMultiplyAdd(a.high, b.high, c.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.low), Vector256.Sqrt(a.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Abs(Lanes256 a) => new(Vector256.Abs(a.low), Vector256.Abs(a.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Floor(Lanes256 a) => new(Vector256.Floor(a.low), Vector256.Floor(a.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.Min(a.low, b.low), Vector256.Min(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.Max(a.low, b.low), Vector256.Max(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Lesser(Lanes256 a, Lanes256 b) => new(Vector256.MinNative(a.low, b.low), Vector256.MinNative(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Greater(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.low, b.low), Vector256.MaxNative(a.high, b.high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Select(Lanes256 mask, Lanes256 whenSet, Lanes256 otherwise) =>
        new(
            Vector256.ConditionalSelect(mask.low, whenSet.low, otherwise.low),
            Vector256.ConditionalSelect(mask.high, whenSet.high, otherwise.high)
        );

    [MethodImpl(AggressiveInlining)]
    public static uint Set(Lanes256 mask) => (uint)(mask.low.ExtractMostSignificantBits() | mask.high.ExtractMostSignificantBits() << 4);
}
