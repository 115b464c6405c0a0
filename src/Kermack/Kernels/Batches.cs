using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kermack.Models;

namespace Kermack.Kernels;

/// <summary>What a loop does, and to how many rows of operands. A row of a sum has its pairs to multiply, and then its plain terms.</summary>
internal readonly record struct LoopBatch(Op Op, int Rows, int Width, int Pairs)
{
    public const int Words = 4;

    /// <summary>Stands in place of an operation.</summary>
    public const Op Sum = (Op)255;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LoopBatch Read(ReadOnlySpan<int> code) => new((Op)code[0], code[1], code[2], code[3]);

    public void Write(List<int> code) => code.AddRange((int)Op, Rows, Width, Pairs);
}

/// <summary>
/// Sorts a listing into batches of like operations that do not depend on each other. Results are renumbered in running order,
/// upwards from below the frame, so that each batch writes memory in sequence.
/// </summary>
internal sealed class Batches
{
    // A longer sum is dealt into a pack of rows, so that no term waits for the one before.
    private const int LongestPlainSum = 10 * Packs.Size;

    private readonly List<int> words;
    private readonly int[] place;
    private int next;

    /// <param name="listing">The listing.</param>
    /// <param name="isLarge">Whether to fuse sums, and to line up operands for <see cref="Packs"/>.</param>
    public Batches(BasicBlock listing, bool isLarge)
    {
        Instruction[] instructions = listing.Instructions;
        var fusion = new Fusion(listing, isLarge);
        List<long> order = InRunningOrder(instructions, fusion);

        // A long sum has fewer parts than an eighth of the instructions that it absorbed.
        Results = order.Count + (instructions.Length - order.Count) / 8;
        (words, place, next) = (new(2 * instructions.Length + 16), new int[instructions.Length], -Results);
        List<int> operands = [],
            pairs = [],
            plain = [];
        List<Row> rows = [];
        for (int i = 0; i < order.Count; i++)
        {
            Instruction each = instructions[(int)order[i]];
            var op = (Op)(byte)(order[i] >> 32);
            int start = operands.Count;
            if (op == LoopBatch.Sum)
            {
                fusion.Terms(each, pairs, plain);
                Place(CollectionsMarshal.AsSpan(pairs));
                Place(CollectionsMarshal.AsSpan(plain));
                if (pairs.Count / 2 + plain.Count > LongestPlainSum)
                    Deal(pairs, plain);
                operands.AddRange(CollectionsMarshal.AsSpan(pairs));
                operands.AddRange(CollectionsMarshal.AsSpan(plain));
            }
            else
            {
                operands.AddRange(((ReadOnlySpan<int>)[each.A, each.B, each.C])[..(op == Op.Constant ? 2 : each.Arity)]);
                if (op != Op.Constant)
                    Place(CollectionsMarshal.AsSpan(operands)[start..]);
            }
            rows.Add(new Row((int)order[i], start, operands.Count - start, op == LoopBatch.Sum ? pairs.Count / 2 : 0));
            if (i + 1 < order.Count && order[i + 1] >> 32 == order[i] >> 32)
                continue;
            if (op == LoopBatch.Sum)
                foreach (IGrouping<long, Row> alike in rows.GroupBy(row => ((long)row.Width << 32) + row.Pairs))
                    Add(op, [.. alike], operands, isLarge);
            else
                Add(op, rows, operands, isLarge && op != Op.Constant);
            rows.Clear();
            operands.Clear();
        }
    }

    /// <summary>How far below the frame the results start.</summary>
    public int Results { get; }

    /// <summary>Each <see cref="LoopBatch"/>, followed by its rows.</summary>
    public int[] Code() => [.. words];

    /// <summary>Where an operand of the listing is found.</summary>
    public int Placed(int operand) => operand < 0 ? place[-1 - operand] : operand;

    // Each entry has the depth, the operation and the instruction's number.
    private static List<long> InRunningOrder(Instruction[] instructions, Fusion fusion)
    {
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
            order.Add(((long)depth[i] << 40) | ((long)(fusion.IsSum(each) ? LoopBatch.Sum : each.Op) << 32) | (uint)i);
        }
        order.Sort();
        return order;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Place(Span<int> operands)
    {
        foreach (ref int operand in operands)
            operand = Placed(operand);
    }

    // Adds a batch of partial sums, and leaves those and the odd terms in the lists.
    private void Deal(List<int> pairs, List<int> plain)
    {
        (int products, int terms) = (pairs.Count / 2 / Packs.Size, plain.Count / Packs.Size);
        new LoopBatch(LoopBatch.Sum, Packs.Size, 2 * products + terms, products).Write(words);
        for (int row = 0; row < Packs.Size; row++)
        {
            for (int i = row; i < products * Packs.Size; i += Packs.Size)
                words.AddRange(pairs[2 * i], pairs[2 * i + 1]);
            for (int i = row; i < terms * Packs.Size; i += Packs.Size)
                words.Add(plain[i]);
        }
        pairs.RemoveRange(0, 2 * products * Packs.Size);
        plain.RemoveRange(0, terms * Packs.Size);
        for (int row = 0; row < Packs.Size; row++)
            plain.Add(next++);
    }

    private void Add(Op op, List<Row> rows, List<int> operands, bool linesUp)
    {
        Span<Row> all = CollectionsMarshal.AsSpan(rows);
        if (linesUp && all.Length >= 2 * Packs.Size)
            LineUp(all, CollectionsMarshal.AsSpan(operands));
        new LoopBatch(op, all.Length, all[0].Width, all[0].Pairs).Write(words);
        foreach (Row row in all)
        {
            place[row.Instruction] = next++;
            words.AddRange(CollectionsMarshal.AsSpan(operands).Slice(row.Start, row.Width));
        }
    }

    // Orders rows by their last operand that varies, with its repeats dealt into later rounds. The rows of a formula over groups then
    // follow the order of the states, and most of their operands are neighbours in memory or one and the same.
    private static void LineUp(Span<Row> rows, ReadOnlySpan<int> operands)
    {
        int column = rows[0].Width - 1;
        for (int most = 0, each = column; each >= Math.Max(0, rows[0].Width - 3); each--)
        {
            int changes = 0;
            for (int i = 1; i < rows.Length; i++)
                changes += operands[rows[i].Start + each] == operands[rows[i - 1].Start + each] ? 0 : 1;
            if (changes > 2 * most)
                (most, column) = (changes, each);
        }
        long[] keys = new long[rows.Length];
        for (int i = 0; i < keys.Length; i++)
            keys[i] = ((long)operands[rows[i].Start + column] << 32) + i;
        Array.Sort(keys);
        Row[] sorted = new Row[rows.Length];
        for (int i = 0, round = 0, before = 0; i < keys.Length; i++)
        {
            int operand = (int)(keys[i] >> 32);
            (sorted[i], round, before) = (rows[(int)keys[i]], i > 0 && operand == before ? round + 1 : 0, operand);
            keys[i] = ((long)round << 32) + i;
        }
        Array.Sort(keys);
        for (int i = 0; i < keys.Length; i++)
            rows[i] = sorted[(int)keys[i]];
    }

    private readonly record struct Row(int Instruction, int Start, int Width, int Pairs);
}
