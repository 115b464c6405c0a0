using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>Sixteen runs at once. A step is a long chain of dependent operations, and two interleaved chains keep the core busy.</summary>
internal readonly struct Lanes1024 : ILanes<Lanes1024>
{
    private readonly Vector512<double> low, high;

    [MethodImpl(AggressiveInlining)] private Lanes1024(Vector512<double> low, Vector512<double> high) => (this.low, this.high) = (low, high);

    public static int Count => 16;

    [MethodImpl(AggressiveInlining)] public static Lanes1024 Of(double value) => new(Vector512.Create(value), Vector512.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 OfBits(ulong bits) => new(Vector512.Create(bits).AsDouble(), Vector512.Create(bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator +(Lanes1024 a, Lanes1024 b) => new(a.low + b.low, a.high + b.high);
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator -(Lanes1024 a, Lanes1024 b) => new(a.low - b.low, a.high - b.high);
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator *(Lanes1024 a, Lanes1024 b) => new(a.low * b.low, a.high * b.high);
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator /(Lanes1024 a, Lanes1024 b) => new(a.low / b.low, a.high / b.high);
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator -(Lanes1024 a) => new(-a.low, -a.high);
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator <(Lanes1024 a, Lanes1024 b) => new(Vector512.LessThan(a.low, b.low), Vector512.LessThan(a.high, b.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator >(Lanes1024 a, Lanes1024 b) => new(Vector512.GreaterThan(a.low, b.low), Vector512.GreaterThan(a.high, b.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator <=(Lanes1024 a, Lanes1024 b) => new(Vector512.LessThanOrEqual(a.low, b.low), Vector512.LessThanOrEqual(a.high, b.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator >=(Lanes1024 a, Lanes1024 b) => new(Vector512.GreaterThanOrEqual(a.low, b.low), Vector512.GreaterThanOrEqual(a.high, b.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 Equal(Lanes1024 a, Lanes1024 b) => new(Vector512.Equals(a.low, b.low), Vector512.Equals(a.high, b.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator &(Lanes1024 a, Lanes1024 b) => new(a.low & b.low, a.high & b.high);
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator |(Lanes1024 a, Lanes1024 b) => new(a.low | b.low, a.high | b.high);
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator ^(Lanes1024 a, Lanes1024 b) => new(a.low ^ b.low, a.high ^ b.high);
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator ~(Lanes1024 a) => new(~a.low, ~a.high);
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator <<(Lanes1024 a, int bits) => new((a.low.AsUInt64() << bits).AsDouble(), (a.high.AsUInt64() << bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes1024 operator >>>(Lanes1024 a, int bits) => new((a.low.AsUInt64() >>> bits).AsDouble(), (a.high.AsUInt64() >>> bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes1024 AddBits(Lanes1024 a, Lanes1024 b) => new((a.low.AsUInt64() + b.low.AsUInt64()).AsDouble(), (a.high.AsUInt64() + b.high.AsUInt64()).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes1024 Fma(Lanes1024 a, Lanes1024 b, Lanes1024 c) => new(Vector512.FusedMultiplyAdd(a.low, b.low, c.low), Vector512.FusedMultiplyAdd(a.high, b.high, c.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 Sqrt(Lanes1024 a) => new(Vector512.Sqrt(a.low), Vector512.Sqrt(a.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 Abs(Lanes1024 a) => new(Vector512.Abs(a.low), Vector512.Abs(a.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 Floor(Lanes1024 a) => new(Vector512.Floor(a.low), Vector512.Floor(a.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 Min(Lanes1024 a, Lanes1024 b) => new(Vector512.Min(a.low, b.low), Vector512.Min(a.high, b.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 Max(Lanes1024 a, Lanes1024 b) => new(Vector512.Max(a.low, b.low), Vector512.Max(a.high, b.high));
    [MethodImpl(AggressiveInlining)] public static Lanes1024 Select(Lanes1024 mask, Lanes1024 whenSet, Lanes1024 otherwise) => new(Vector512.ConditionalSelect(mask.low, whenSet.low, otherwise.low), Vector512.ConditionalSelect(mask.high, whenSet.high, otherwise.high));
    [MethodImpl(AggressiveInlining)] public static uint Set(Lanes1024 mask) => (uint)(mask.low.ExtractMostSignificantBits() | mask.high.ExtractMostSignificantBits() << 8);
}
