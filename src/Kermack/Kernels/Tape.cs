using System.Runtime.CompilerServices;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Kernels;

/// <summary>
/// Runs a listing as loops over tables of operands, with nothing to compile. Like operations that do not depend on
/// each other share one loop, so a model with a thousand stages or groups is a few long loops and not a huge method.
/// Results go below the frame, at the negative operands.
/// </summary>
internal sealed unsafe class Tape
{
    // Marks a loop of sums, in place of an operation.
    private const int Sums = 255;

    // For each loop its operation and length, and then three operands for each instruction.
    // A sum has its numbers of products and of plain terms, and then their operands.
    private readonly int[] code;
    private readonly (int Slot, int Operand)[] stores;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Tape(Listing listing, bool fuses = false)
    {
        Instruction[] instructions = listing.Instructions;
        var fusion = new Fusion(listing, fuses);
        int[] depth = new int[instructions.Length];
        var order = new List<long>();
        int DepthOf(int operand) => operand < 0 ? depth[-1 - operand] : 0;
        for (int i = 0; i < instructions.Length; i++)
        {
            Instruction each = instructions[i];
            depth[i] = each.Op == Op.Constant ? 0 : Math.Max(DepthOf(each.A), Math.Max(DepthOf(each.B), DepthOf(each.C)));
            if (fusion.IsAbsorbed[i])
                continue;
            depth[i]++;
            order.Add(((long)depth[i] << 40) | ((fusion.IsSum(each) ? Sums : (long)each.Op) << 32) | (uint)i);
        }
        order.Sort();

        // Results are renumbered in running order, so that each loop writes memory in sequence.
        int[] place = new int[instructions.Length];
        for (int i = 0; i < order.Count; i++)
            place[(int)order[i]] = -1 - i;
        int Placed(int operand) => operand < 0 ? place[-1 - operand] : operand;

        List<int> words = new(3 * instructions.Length + 16),
            pairs = [],
            plain = [];
        for (int i = 0, header = 0; i < order.Count; i++)
        {
            Instruction each = instructions[(int)order[i]];
            if (i == 0 || order[i] >> 32 != order[i - 1] >> 32)
            {
                header = words.Count;
                words.AddRange((byte)(order[i] >> 32), 0);
            }
            words[header + 1]++;
            if (each.Op == Op.Constant)
            {
                words.AddRange(each.B, each.A, 0);
            }
            else if (words[header] == Sums)
            {
                fusion.Terms(each, pairs, plain);
                words.AddRange(pairs.Count / 2, plain.Count);
                foreach (int operand in pairs)
                    words.Add(Placed(operand));
                foreach (int operand in plain)
                    words.Add(Placed(operand));
            }
            else
            {
                words.AddRange(Placed(each.A), Placed(each.B), Placed(each.C));
            }
        }
        code = [.. words];
        stores = [.. listing.Stores];
        foreach (ref (int Slot, int Operand) store in stores.AsSpan())
            store.Operand = Placed(store.Operand);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<V>(V* f)
        where V : unmanaged, ILanes<V>
    {
        V* result = f - 1;
        fixed (int* start = code)
        {
            for (int* x = start; x < start + code.Length;)
            {
                (int op, int count) = (x[0], x[1]);
                if (op == Sums)
                    x = AddUp(x + 2, count, f, result);
                else
                    Loop((Op)op, x + 2, x += 2 + 3 * count, f, result);
                result -= count;
            }
        }
        foreach ((int slot, int operand) in stores)
            f[slot] = f[operand];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int* AddUp<V>(int* x, int count, V* f, V* r)
        where V : unmanaged, ILanes<V>
    {
        for (; count > 0; count--)
        {
            int* pairsEnd = x + 2 + 2 * x[0],
                end = pairsEnd + x[1];
            V sum = V.Of(0);
            for (x += 2; x < pairsEnd; x += 2)
                sum = V.Fma(f[x[0]], f[x[1]], sum);
            for (; x < end; x++)
                sum += f[*x];
            *r-- = sum;
        }
        return x;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Loop<V>(Op op, int* x, int* end, V* f, V* r)
        where V : unmanaged, ILanes<V>
    {
        V zero = V.Of(0),
            one = V.Of(1);
        switch (op)
        {
            case Op.Constant:
                for (; x < end; x += 3)
                    *r-- = V.OfBits((uint)x[0] | ((ulong)x[1] << 32));
                break;
            case Op.Hold:
                for (; x < end; x += 3)
                    *r-- = f[x[0]];
                break;
            case Op.NonNegative:
                for (; x < end; x += 3)
                    *r-- = f[x[0]] & ~(f[x[0]] < zero);
                break;
            case Op.Negate:
                for (; x < end; x += 3)
                    *r-- = -f[x[0]];
                break;
            case Op.Abs:
                for (; x < end; x += 3)
                    *r-- = V.Abs(f[x[0]]);
                break;
            case Op.Sqrt:
                for (; x < end; x += 3)
                    *r-- = V.Sqrt(f[x[0]]);
                break;
            case Op.Floor:
                for (; x < end; x += 3)
                    *r-- = V.Floor(f[x[0]]);
                break;
            case Op.Add:
                for (; x < end; x += 3)
                    *r-- = f[x[0]] + f[x[1]];
                break;
            case Op.Subtract:
                for (; x < end; x += 3)
                    *r-- = f[x[0]] - f[x[1]];
                break;
            case Op.Multiply:
                for (; x < end; x += 3)
                    *r-- = f[x[0]] * f[x[1]];
                break;
            case Op.Divide:
                for (; x < end; x += 3)
                    *r-- = f[x[0]] / f[x[1]];
                break;
            case Op.Min:
                for (; x < end; x += 3)
                    *r-- = V.Min(f[x[0]], f[x[1]]);
                break;
            case Op.Max:
                for (; x < end; x += 3)
                    *r-- = V.Max(f[x[0]], f[x[1]]);
                break;
            case Op.Less:
                for (; x < end; x += 3)
                    *r-- = (f[x[0]] < f[x[1]]) & one;
                break;
            case Op.LessOrEqual:
                for (; x < end; x += 3)
                    *r-- = (f[x[0]] <= f[x[1]]) & one;
                break;
            case Op.Equal:
                for (; x < end; x += 3)
                    *r-- = V.Equal(f[x[0]], f[x[1]]) & one;
                break;
            case Op.Not:
                for (; x < end; x += 3)
                    *r-- = V.Equal(f[x[0]], zero) & one;
                break;
            case Op.And:
                for (; x < end; x += 3)
                    *r-- = ~(V.Equal(f[x[0]], zero) | V.Equal(f[x[1]], zero)) & one;
                break;
            case Op.Or:
                for (; x < end; x += 3)
                    *r-- = ~(V.Equal(f[x[0]], zero) & V.Equal(f[x[1]], zero)) & one;
                break;
            case Op.If:
                for (; x < end; x += 3)
                    *r-- = V.Select(V.Equal(f[x[0]], zero), f[x[2]], f[x[1]]);
                break;
            default:
                for (; x < end; x += 3)
                    *r-- = Function(op, f[x[0]], f[x[1]]);
                break;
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
            _ => LaneMath<V>.Power(a, b),
        };
}
