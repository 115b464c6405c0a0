using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Numerics;

/// <summary>Two runs at once.</summary>
internal readonly struct Lanes128 : ILanes<Lanes128>
{
    private readonly Vector128<double> lanes;

    [MethodImpl(AggressiveInlining)] private Lanes128(Vector128<double> lanes) => this.lanes = lanes;

    public static int Count => 2;

    [MethodImpl(AggressiveInlining)] public static Lanes128 Of(double value) => new(Vector128.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lanes128 OfBits(ulong bits) => new(Vector128.Create(bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.lanes + b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.lanes - b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.lanes * b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.lanes / b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator -(Lanes128 a) => new(-a.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator <(Lanes128 a, Lanes128 b) => new(Vector128.LessThan(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator >(Lanes128 a, Lanes128 b) => new(Vector128.GreaterThan(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator <=(Lanes128 a, Lanes128 b) => new(Vector128.LessThanOrEqual(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator >=(Lanes128 a, Lanes128 b) => new(Vector128.GreaterThanOrEqual(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Equal(Lanes128 a, Lanes128 b) => new(Vector128.Equals(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.lanes & b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator |(Lanes128 a, Lanes128 b) => new(a.lanes | b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator ^(Lanes128 a, Lanes128 b) => new(a.lanes ^ b.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator ~(Lanes128 a) => new(~a.lanes);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator <<(Lanes128 a, int bits) => new((a.lanes.AsUInt64() << bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator >>>(Lanes128 a, int bits) => new((a.lanes.AsUInt64() >>> bits).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes128 AddBits(Lanes128 a, Lanes128 b) => new((a.lanes.AsUInt64() + b.lanes.AsUInt64()).AsDouble());
    [MethodImpl(AggressiveInlining)] public static Lanes128 Fma(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.FusedMultiplyAdd(a.lanes, b.lanes, c.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Abs(Lanes128 a) => new(Vector128.Abs(a.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Floor(Lanes128 a) => new(Vector128.Floor(a.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.Min(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.Max(a.lanes, b.lanes));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Select(Lanes128 mask, Lanes128 whenSet, Lanes128 otherwise) => new(Vector128.ConditionalSelect(mask.lanes, whenSet.lanes, otherwise.lanes));
    [MethodImpl(AggressiveInlining)] public static uint Set(Lanes128 mask) => (uint)mask.lanes.ExtractMostSignificantBits();
}
