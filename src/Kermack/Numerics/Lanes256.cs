using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>Four runs at once.</summary>
internal readonly struct Lanes256 : ILanes<Lanes256>
{
    private readonly Vector256<double> lanes;

    [MethodImpl(AggressiveInlining)] private Lanes256(Vector256<double> lanes) => this.lanes = lanes;

    public static int Count => 4;

    [MethodImpl(AggressiveInlining)] public static Lanes256 Of(double value) => new(Vector256.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lanes256 OfBits(ulong bits) => new(Vector256.Create(bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.lanes + b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.lanes - b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.lanes * b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.lanes / b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator -(Lanes256 a) => new(-a.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator <(Lanes256 a, Lanes256 b) => new(Vector256.LessThan(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator >(Lanes256 a, Lanes256 b) => new(Vector256.GreaterThan(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator <=(Lanes256 a, Lanes256 b) => new(Vector256.LessThanOrEqual(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator >=(Lanes256 a, Lanes256 b) => new(Vector256.GreaterThanOrEqual(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Equal(Lanes256 a, Lanes256 b) => new(Vector256.Equals(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.lanes & b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator |(Lanes256 a, Lanes256 b) => new(a.lanes | b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator ^(Lanes256 a, Lanes256 b) => new(a.lanes ^ b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator ~(Lanes256 a) => new(~a.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator <<(Lanes256 a, int bits) => new((a.lanes.AsUInt64() << bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator >>>(Lanes256 a, int bits) => new((a.lanes.AsUInt64() >>> bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes256 AddBits(Lanes256 a, Lanes256 b) => new((a.lanes.AsUInt64() + b.lanes.AsUInt64()).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes256 Fma(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.FusedMultiplyAdd(a.lanes, b.lanes, c.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Abs(Lanes256 a) => new(Vector256.Abs(a.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Floor(Lanes256 a) => new(Vector256.Floor(a.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.Min(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.Max(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Select(Lanes256 mask, Lanes256 whenSet, Lanes256 otherwise) => new(Vector256.ConditionalSelect(mask.lanes, whenSet.lanes, otherwise.lanes));
    [MethodImpl(AggressiveInlining)] public static uint Set(Lanes256 mask) => (uint)mask.lanes.ExtractMostSignificantBits();
}
