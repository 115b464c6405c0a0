using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Kernels;

/// <summary>
/// A lane type that computes nothing and writes each operation into a <see cref="Tracer"/>.
/// A constant belongs to no recording until it meets a value that does.
/// </summary>
/// <param name="Owner">A handle to the recording, or 0 for a constant.</param>
/// <param name="Operand">Where the value is in the listing.</param>
/// <param name="Value">The constant.</param>
/// <param name="IsMask">Whether it is the result of comparisons.</param>
internal readonly record struct TracedValue(nint Owner, int Operand, double Value = 0, bool IsMask = false) : ILanes<TracedValue>
{
    public static int Count => 1;

    public static TracedValue Of(double value) => new(0, 0, value);

    public static TracedValue OfBits(ulong bits) => Of(BitConverter.UInt64BitsToDouble(bits));

    public static TracedValue operator +(TracedValue a, TracedValue b) => Number(Op.Add, a, b);

    public static TracedValue operator -(TracedValue a, TracedValue b) => Number(Op.Subtract, a, b);

    public static TracedValue operator *(TracedValue a, TracedValue b) => Number(Op.Multiply, a, b);

    public static TracedValue operator /(TracedValue a, TracedValue b) => Number(Op.Divide, a, b);

    public static TracedValue operator -(TracedValue a) => Number(Op.Negate, a);

    public static TracedValue operator <(TracedValue a, TracedValue b) => Number(Op.Less, a, b) with { IsMask = true };

    public static TracedValue operator >(TracedValue a, TracedValue b) => b < a;

    public static TracedValue operator <=(TracedValue a, TracedValue b) => Number(Op.LessOrEqual, a, b) with { IsMask = true };

    public static TracedValue operator >=(TracedValue a, TracedValue b) => b <= a;

    public static TracedValue Equal(TracedValue a, TracedValue b) => Number(Op.Equal, a, b) with { IsMask = true };

    public static TracedValue operator &(TracedValue a, TracedValue b) =>
        a.IsMask == b.IsMask ? (a.IsMask ? Logic(Op.And, a, b) : Number(Op.BitAnd, a, b))
        : a.IsMask ? Select(a, b, Of(0))
        : Select(b, a, Of(0));

    public static TracedValue operator |(TracedValue a, TracedValue b) => a.IsMask ? Logic(Op.Or, a, b) : Number(Op.BitOr, a, b);

    public static TracedValue operator ^(TracedValue a, TracedValue b) => Number(Op.BitXor, a, b);

    public static TracedValue operator ~(TracedValue a) => Logic(Op.Not, a);

    public static TracedValue operator <<(TracedValue a, int bits) => Number(Op.ShiftLeft, a, Of(bits));

    public static TracedValue operator >>>(TracedValue a, int bits) => Number(Op.ShiftRight, a, Of(bits));

    public static TracedValue AddBits(TracedValue a, TracedValue b) => Number(Op.AddBits, a, b);

    public static TracedValue Fma(TracedValue a, TracedValue b, TracedValue c) => Number(Op.Fma, a, b, c);

    public static TracedValue Sqrt(TracedValue a) => Number(Op.Sqrt, a);

    public static TracedValue Abs(TracedValue a) => Number(Op.Abs, a);

    public static TracedValue Floor(TracedValue a) => Number(Op.Floor, a);

    public static TracedValue Min(TracedValue a, TracedValue b) => Number(Op.Min, a, b);

    public static TracedValue Max(TracedValue a, TracedValue b) => Number(Op.Max, a, b);

    public static TracedValue Lesser(TracedValue a, TracedValue b) => Number(Op.MinNative, a, b);

    public static TracedValue Greater(TracedValue a, TracedValue b) => Number(Op.MaxNative, a, b);

    public static TracedValue Select(TracedValue mask, TracedValue whenSet, TracedValue otherwise) =>
        mask.IsMask && !whenSet.IsMask && !otherwise.IsMask ? Tracer.Add(Op.If, mask, whenSet, otherwise) : throw Mixed();

    public static uint Set(TracedValue mask) => throw new InvalidOperationException("Code that branches on its lanes cannot be recorded.");

    private static TracedValue Number(Op op, params ReadOnlySpan<TracedValue> arguments) => Checked(op, ofMasks: false, arguments);

    private static TracedValue Logic(Op op, params ReadOnlySpan<TracedValue> arguments) => Checked(op, ofMasks: true, arguments);

    private static TracedValue Checked(Op op, bool ofMasks, ReadOnlySpan<TracedValue> arguments)
    {
        foreach (TracedValue argument in arguments)
            if (argument.IsMask != ofMasks)
                throw Mixed();
        return Tracer.Add(op, arguments) with { IsMask = ofMasks };
    }

    private static InvalidOperationException Mixed() => new("A listing keeps truth as 0 and 1, so a mask's bits cannot be recorded.");
}
