using Kermack.Models;

namespace Kermack.Kernels;

/// <summary>
/// Says where in the machine code each instruction and store of a listing goes. The JIT spills vectors to an unaligned stack, which is
/// slow, so a result goes to its slot as early as it may and is read back from there when it has not been used for a while.
/// </summary>
internal sealed class Placement
{
    private const int LargestRepeated = 3,
        LargestTree = 12,
        LongestHeld = 12;

    private readonly bool[] isDeferred;
    private readonly (int Slot, int After)?[] homes;

    public Placement(BasicBlock listing, bool defers)
    {
        Instruction[] all = listing.Instructions;
        int[] uses = new int[all.Length],
            sizes = new int[all.Length],
            lastAt = [.. Enumerable.Range(0, all.Length)];
        foreach (Instruction each in all)
            foreach (int operand in Operands(each))
                if (operand < 0)
                    uses[-1 - operand]++;
        foreach ((_, int operand) in listing.Stores)
            uses[-1 - operand] = -1;

        isDeferred = new bool[all.Length];
        for (int i = 0; i < all.Length; i++)
        {
            int size = 1;
            foreach (int operand in Operands(all[i]))
                size += operand < 0 ? sizes[-1 - operand] : 0;
            isDeferred[i] =
                defers
                && uses[i] >= 0
                && (
                    all[i].IsCondition
                        ? size <= (uses[i] == 1 ? LargestTree : LargestRepeated)
                        : all[i].Op is >= Op.BitAnd and <= Op.BitXor && uses[i] == 1
                );
            sizes[i] = isDeferred[i] ? size : 0;
        }

        // A slot may be written once nothing will read what it held.
        var lastRead = new Dictionary<int, int>();
        for (int i = all.Length - 1; i >= 0; i--)
            foreach (int operand in Operands(all[i]))
                if (operand >= 0)
                    lastRead[operand] = Math.Max(lastRead.GetValueOrDefault(operand), lastAt[i]);
                else if (isDeferred[-1 - operand])
                    lastAt[-1 - operand] = Math.Max(lastAt[-1 - operand], lastAt[i]);

        homes = new (int, int)?[all.Length];
        Stores = new List<(int, int)>?[all.Length];
        foreach ((int slot, int operand) in listing.Stores)
        {
            int after = Math.Max(-1 - operand, lastRead.GetValueOrDefault(slot));
            (Stores[after] ??= []).Add((slot, operand));
            if (homes[-1 - operand] is not { } home || after < home.After)
                homes[-1 - operand] = (slot, after);
        }
    }

    /// <summary>The stores that follow each instruction.</summary>
    public List<(int Slot, int Operand)>?[] Stores { get; }

    /// <summary>
    /// Whether an instruction is computed at each place that uses it. Only then does the JIT keep a condition in a mask register,
    /// or merge bitwise operations.
    /// </summary>
    public bool IsDeferred(int instruction) => isDeferred[instruction];

    /// <summary>The slot from which a later instruction should read a result, or null to keep it in a register.</summary>
    public int? SlotOf(int result, int reader) =>
        homes[result] is { } home && reader > home.After && reader > result + LongestHeld ? home.Slot : null;

    private static ReadOnlySpan<int> Operands(Instruction x) => new[] { x.A, x.B, x.C }.AsSpan(0, x.Arity);
}
