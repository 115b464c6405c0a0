using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>Eight runs at once.</summary>
internal readonly struct Lanes512 : ILanes<Lanes512>
{
    private readonly Vector512<double> lanes;

    [MethodImpl(AggressiveInlining)] private Lanes512(Vector512<double> lanes) => this.lanes = lanes;

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)] public static Lanes512 Of(double value) => new(Vector512.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lanes512 OfBits(ulong bits) => new(Vector512.Create(bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.lanes + b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.lanes - b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.lanes * b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.lanes / b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator -(Lanes512 a) => new(-a.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator <(Lanes512 a, Lanes512 b) => new(Vector512.LessThan(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator >(Lanes512 a, Lanes512 b) => new(Vector512.GreaterThan(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator <=(Lanes512 a, Lanes512 b) => new(Vector512.LessThanOrEqual(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator >=(Lanes512 a, Lanes512 b) => new(Vector512.GreaterThanOrEqual(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Equal(Lanes512 a, Lanes512 b) => new(Vector512.Equals(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.lanes & b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator |(Lanes512 a, Lanes512 b) => new(a.lanes | b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator ^(Lanes512 a, Lanes512 b) => new(a.lanes ^ b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator ~(Lanes512 a) => new(~a.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator <<(Lanes512 a, int bits) => new((a.lanes.AsUInt64() << bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator >>>(Lanes512 a, int bits) => new((a.lanes.AsUInt64() >>> bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes512 AddBits(Lanes512 a, Lanes512 b) => new((a.lanes.AsUInt64() + b.lanes.AsUInt64()).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes512 Fma(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.FusedMultiplyAdd(a.lanes, b.lanes, c.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Abs(Lanes512 a) => new(Vector512.Abs(a.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Floor(Lanes512 a) => new(Vector512.Floor(a.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.Min(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.Max(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Select(Lanes512 mask, Lanes512 whenSet, Lanes512 otherwise) => new(Vector512.ConditionalSelect(mask.lanes, whenSet.lanes, otherwise.lanes));
    [MethodImpl(AggressiveInlining)] public static uint Set(Lanes512 mask) => (uint)mask.lanes.ExtractMostSignificantBits();
}
