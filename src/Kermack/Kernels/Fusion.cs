using Kermack.Models;

namespace Kermack.Kernels;

/// <summary>
/// Finds the sums in a large listing, with the products among their terms. Each then becomes one loop over its operands, as a row of
/// a sparse matrix is, and its partial results are never stored.
/// </summary>
internal sealed class Fusion
{
    private readonly Instruction[] instructions;
    private readonly Stack<int> pending = new();

    /// <param name="listing">The listing.</param>
    /// <param name="fuses">Fusing changes the last bit, so it is not for a listing that may also become machine code.</param>
    public Fusion(BasicBlock listing, bool fuses)
    {
        instructions = listing.Instructions;
        IsAbsorbed = new bool[instructions.Length];
        if (!fuses)
            return;

        // A result may be absorbed if its one use is in a sum.
        int[] uses = new int[instructions.Length];
        foreach (Instruction each in instructions)
            foreach (int operand in ((ReadOnlySpan<int>)[each.A, each.B, each.C])[..each.Arity])
                if (operand < 0)
                    uses[-1 - operand] += each.Op == Op.Add ? 1 : 2;
        foreach ((_, int operand) in listing.Stores)
            uses[-1 - operand] += 2;
        for (int i = 0; i < instructions.Length; i++)
            IsAbsorbed[i] = uses[i] == 1 && instructions[i].Op is Op.Add or Op.Multiply;
    }

    /// <summary>Whether each instruction is part of a later sum.</summary>
    public bool[] IsAbsorbed { get; }

    public bool IsSum(in Instruction each) => each.Op == Op.Add && (Absorbs(each.A) || Absorbs(each.B));

    /// <summary>Lists a sum's terms: the pairs of operands to multiply, and the plain ones.</summary>
    public void Terms(in Instruction sum, List<int> pairs, List<int> plain)
    {
        pairs.Clear();
        plain.Clear();
        pending.Push(sum.B);
        pending.Push(sum.A);
        while (pending.TryPop(out int operand))
        {
            if (!Absorbs(operand))
            {
                plain.Add(operand);
                continue;
            }
            Instruction part = instructions[-1 - operand];
            if (part.Op == Op.Multiply)
            {
                pairs.Add(part.A);
                pairs.Add(part.B);
                continue;
            }
            pending.Push(part.B);
            pending.Push(part.A);
        }
    }

    private bool Absorbs(int operand) => operand < 0 && IsAbsorbed[-1 - operand];
}
