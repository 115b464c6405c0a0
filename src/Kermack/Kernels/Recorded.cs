using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Kernels;

/// <summary>
/// A lane type that computes nothing and writes each operation into a <see cref="Recording"/>.
/// A constant belongs to no recording until it meets a value that does.
/// </summary>
/// <param name="Owner">A handle to the recording, or 0 for a constant.</param>
/// <param name="Operand">Where the value is in the listing.</param>
/// <param name="Value">The constant.</param>
/// <param name="IsMask">Whether it is the result of comparisons.</param>
internal readonly record struct Recorded(nint Owner, int Operand, double Value = 0, bool IsMask = false) : ILanes<Recorded>
{
    public static int Count => 1;

    public static Recorded Of(double value) => new(0, 0, value);

    public static Recorded OfBits(ulong bits) => Of(BitConverter.UInt64BitsToDouble(bits));

    public static Recorded operator +(Recorded a, Recorded b) => Number(Op.Add, a, b);

    public static Recorded operator -(Recorded a, Recorded b) => Number(Op.Subtract, a, b);

    public static Recorded operator *(Recorded a, Recorded b) => Number(Op.Multiply, a, b);

    public static Recorded operator /(Recorded a, Recorded b) => Number(Op.Divide, a, b);

    public static Recorded operator -(Recorded a) => Number(Op.Negate, a);

    public static Recorded operator <(Recorded a, Recorded b) => Number(Op.Less, a, b) with { IsMask = true };

    public static Recorded operator >(Recorded a, Recorded b) => b < a;

    public static Recorded operator <=(Recorded a, Recorded b) => Number(Op.LessOrEqual, a, b) with { IsMask = true };

    public static Recorded operator >=(Recorded a, Recorded b) => b <= a;

    public static Recorded Equal(Recorded a, Recorded b) => Number(Op.Equal, a, b) with { IsMask = true };

    public static Recorded operator &(Recorded a, Recorded b) =>
        a.IsMask == b.IsMask ? (a.IsMask ? Logic(Op.And, a, b) : Number(Op.BitAnd, a, b))
        : a.IsMask ? Select(a, b, Of(0))
        : Select(b, a, Of(0));

    public static Recorded operator |(Recorded a, Recorded b) => a.IsMask ? Logic(Op.Or, a, b) : Number(Op.BitOr, a, b);

    public static Recorded operator ^(Recorded a, Recorded b) => Number(Op.BitXor, a, b);

    public static Recorded operator ~(Recorded a) => Logic(Op.Not, a);

    public static Recorded operator <<(Recorded a, int bits) => Number(Op.ShiftLeft, a, Of(bits));

    public static Recorded operator >>>(Recorded a, int bits) => Number(Op.ShiftRight, a, Of(bits));

    public static Recorded AddBits(Recorded a, Recorded b) => Number(Op.AddBits, a, b);

    public static Recorded Fma(Recorded a, Recorded b, Recorded c) => Number(Op.Fma, a, b, c);

    public static Recorded Sqrt(Recorded a) => Number(Op.Sqrt, a);

    public static Recorded Abs(Recorded a) => Number(Op.Abs, a);

    public static Recorded Floor(Recorded a) => Number(Op.Floor, a);

    public static Recorded Min(Recorded a, Recorded b) => Number(Op.Min, a, b);

    public static Recorded Max(Recorded a, Recorded b) => Number(Op.Max, a, b);

    public static Recorded Lesser(Recorded a, Recorded b) => Number(Op.MinNative, a, b);

    public static Recorded Greater(Recorded a, Recorded b) => Number(Op.MaxNative, a, b);

    public static Recorded Select(Recorded mask, Recorded whenSet, Recorded otherwise) =>
        mask.IsMask && !whenSet.IsMask && !otherwise.IsMask ? Recording.Add(Op.If, mask, whenSet, otherwise) : throw Mixed();

    public static uint Set(Recorded mask) => throw new InvalidOperationException("Code that branches on its lanes cannot be recorded.");

    private static Recorded Number(Op op, params ReadOnlySpan<Recorded> arguments) => Checked(op, ofMasks: false, arguments);

    private static Recorded Logic(Op op, params ReadOnlySpan<Recorded> arguments) => Checked(op, ofMasks: true, arguments);

    private static Recorded Checked(Op op, bool ofMasks, ReadOnlySpan<Recorded> arguments)
    {
        foreach (Recorded argument in arguments)
            if (argument.IsMask != ofMasks)
                throw Mixed();
        return Recording.Add(op, arguments) with { IsMask = ofMasks };
    }

    private static InvalidOperationException Mixed() => new("A listing keeps truth as 0 and 1, so a mask's bits cannot be recorded.");
}
