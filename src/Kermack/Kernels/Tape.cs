using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Kernels;

/// <summary>Reads the operands of a batch in turn.</summary>
internal unsafe interface IOperands<V>
{
    /// <summary>The next word of the code.</summary>
    int* At { get; }

    V Next();
}

/// <summary>
/// Runs a listing as loops over tables of operands, with nothing to compile. Like operations that do not depend on
/// each other share one loop, so a model with a thousand stages or groups is a few long loops and not a huge method.
/// Results go below the frame, at the negative operands.
/// </summary>
internal sealed unsafe class Tape
{
    // Fewer words would not repay compiling the loops for packs.
    private const int FewestPacked = 10_000;

    private readonly int[] code;
    private readonly int results;
    private readonly Stretch[] stores;
    private int[]? packed;

    /// <param name="listing">The listing.</param>
    /// <param name="isLarge">Whether it never becomes machine code, so that its sums may differ from that in the last bit.</param>
    public Tape(BasicBlock listing, bool isLarge = false)
    {
        var batches = new Batches(listing, isLarge);
        var stretches = new List<Stretch>();
        foreach ((int slot, int listed) in listing.Stores)
        {
            int operand = batches.Placed(listed);
            if (stretches is [.., var last] && slot == last.Slot + last.Length && operand == last.Operand + last.Length)
                stretches[^1] = last with { Length = last.Length + 1 };
            else
                stretches.Add(new Stretch(slot, operand, 1));
        }
        (code, results, stores) = (batches.Code(), batches.Results, [.. stretches]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<V>(V* f)
        where V : unmanaged, ILanes<V>
    {
        bool packs = typeof(V) == typeof(OneLane) && code.Length >= FewestPacked;
        int[] words = packs ? packed ??= Packs.Of(code) : code;
        V* result = f - results;
        fixed (int* start = words)
        {
            for (int* x = start; x < start + words.Length;)
            {
                var batch = LoopBatch.Read(new ReadOnlySpan<int>(x, LoopBatch.Words));
                int wide = packs ? Packs.RowsOf(batch) : 0;
                x += LoopBatch.Words;
                if (wide > 0)
                    x = Compute(batch, new Packs(x, (double*)f), (Lanes256*)result, (Lanes256*)(result + wide));
                x = Compute(batch, new Slots<V>(x, f), result + wide, result += batch.Rows);
            }
        }
        foreach ((int slot, int operand, int length) in stores)
        {
            if (length == 1)
                f[slot] = f[operand];
            else
                NativeMemory.Copy(f + operand, f + slot, (nuint)length * (nuint)sizeof(V));
        }
    }

    public static V Function<V>(Op op, V a, V b)
        where V : unmanaged, ILanes<V> =>
        op switch
        {
            Op.Exp => LaneMath<V>.Exp(a),
            Op.Log => LaneMath<V>.Log(a),
            Op.Sin => LaneMath<V>.Sin(a),
            Op.Cos => LaneMath<V>.Cos(a),
            Op.Tan => LaneMath<V>.Tan(a),
            Op.Round => LaneMath<V>.Round(a),
            Op.Power => LaneMath<V>.Power(a, b),
            _ => throw new UnreachableException(),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int* Compute<V, T>(in LoopBatch batch, T x, V* r, V* end)
        where V : unmanaged, ILanes<V>
        where T : struct, IOperands<V> =>
        batch.Op switch
        {
            LoopBatch.Sum => AddUp(batch.Pairs, batch.Width - 2 * batch.Pairs, x, r, end),
            Op.Exp or Op.Log or Op.Sin or Op.Cos or Op.Tan or Op.Round or Op.Power => Call(batch.Op, batch.Width, x, r, end),
            _ => Loop(batch.Op, batch.Width, x, r, end),
        };

    // Apart from the other operations, since a call in their loop would keep its values out of registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int* Call<V, T>(Op op, int width, T x, V* r, V* end)
        where V : unmanaged, ILanes<V>
        where T : struct, IOperands<V>
    {
        for (; r < end; r++)
            *r = Function(op, x.Next(), width > 1 ? x.Next() : default);
        return x.At;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int* AddUp<V, T>(int pairs, int plain, T operands, V* r, V* end)
        where V : unmanaged, ILanes<V>
        where T : struct, IOperands<V>
    {
        T x = operands;
        for (; r < end; r++)
        {
            V sum = V.Of(0);
            for (int i = 0; i < pairs; i++)
                sum = V.Fma(x.Next(), x.Next(), sum);
            for (int i = 0; i < plain; i++)
                sum += x.Next();
            *r = sum;
        }
        return x.At;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int* Loop<V, T>(Op op, int width, T operands, V* r, V* end)
        where V : unmanaged, ILanes<V>
        where T : struct, IOperands<V>
    {
        T x = operands;
        V zero = V.Of(0),
            one = V.Of(1);
        if (op == Op.Constant)
        {
            int* bits = x.At;
            for (; r < end; bits += 2)
                *r++ = V.OfBits(((ulong)bits[0] << 32) | (uint)bits[1]);
            return bits;
        }
        for (; r < end; r++)
        {
            V a = x.Next(),
                b = width > 1 ? x.Next() : zero;
            *r = op switch
            {
                Op.Hold => a,
                Op.NonNegative => a & ~(a < zero),
                Op.Negate => -a,
                Op.Abs => V.Abs(a),
                Op.Sqrt => V.Sqrt(a),
                Op.Floor => V.Floor(a),
                Op.Add => a + b,
                Op.Subtract => a - b,
                Op.Multiply => a * b,
                Op.Divide => a / b,
                Op.Min => V.Min(a, b),
                Op.Max => V.Max(a, b),
                Op.Less => (a < b) & one,
                Op.LessOrEqual => (a <= b) & one,
                Op.Equal => V.Equal(a, b) & one,
                Op.Not => V.Equal(a, zero) & one,
                Op.And => ~(V.Equal(a, zero) | V.Equal(b, zero)) & one,
                Op.Or => ~(V.Equal(a, zero) & V.Equal(b, zero)) & one,
                Op.If => V.Select(V.Equal(a, zero), x.Next(), b),
                _ => throw new UnreachableException(),
            };
        }
        return x.At;
    }

    /// <summary>Stores of consecutive results to consecutive slots.</summary>
    private readonly record struct Stretch(int Slot, int Operand, int Length);

    private struct Slots<V>(int* words, V* frame) : IOperands<V>
        where V : unmanaged
    {
        public int* At { get; private set; } = words;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public V Next() => frame[*At++];
    }
}
