using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Kernels;

/// <summary>
/// The operands of a batch, eight rows at a time, for one run of a large model: the lanes are neighbouring groups.
/// Eight neighbouring slots, or the same one eight times, take a single word and a single load.
/// </summary>
internal unsafe struct Packs(int* words, double* frame) : IOperands<Lanes256>
{
    public const int Size = 8;

    // The low bits of a pack's first word. The rest is its slot, and a scattered pack's slots follow it.
    private const int Neighbours = 0,
        Same = 1,
        Scattered = 2;

    public int* At { get; private set; } = words;

    /// <summary>How many of a batch's rows are in packs. The rest follow them as they were.</summary>
    public static int RowsOf(in LoopBatch batch) => batch.Op == Op.Constant ? 0 : batch.Rows / Size * Size;

    /// <summary>Rewrites the code of <see cref="Batches"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Of(ReadOnlySpan<int> code)
    {
        var packed = new List<int>(code.Length / 2);
        while (!code.IsEmpty)
        {
            var batch = LoopBatch.Read(code);
            batch.Write(packed);
            ReadOnlySpan<int> rows = code.Slice(LoopBatch.Words, batch.Rows * batch.Width);
            for (int row = 0; row < RowsOf(batch); row += Size)
                for (int column = 0; column < batch.Width; column++)
                    Pack(rows[(row * batch.Width + column)..], batch.Width, packed);
            packed.AddRange(rows[(RowsOf(batch) * batch.Width)..]);
            code = code[(LoopBatch.Words + rows.Length)..];
        }
        return [.. packed];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 Next()
    {
        int word = *At++;
        double* f = frame;
        if ((word & 3) == Neighbours)
            return Unsafe.ReadUnaligned<Lanes256>(f + (word >> 2));
        if ((word & 3) == Same)
            return Lanes256.Of(f[word >> 2]);
        int* x = At;
        At += Size;
        return new(Vector256.Create(f[x[0]], f[x[1]], f[x[2]], f[x[3]]), Vector256.Create(f[x[4]], f[x[5]], f[x[6]], f[x[7]]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Pack(ReadOnlySpan<int> column, int stride, List<int> packed)
    {
        (int first, int step) = (column[0], column[stride] - column[0]);
        bool isRegular = step is 0 or 1 && (first << 2) >> 2 == first;
        for (int row = 2; row < Size; row++)
            isRegular &= column[row * stride] == first + row * step;
        packed.Add(isRegular ? (first << 2) + (step == 0 ? Same : Neighbours) : Scattered);
        for (int row = 0; row < Size && !isRegular; row++)
            packed.Add(column[row * stride]);
    }
}
