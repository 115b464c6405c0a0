using Kermack.Models;

namespace Kermack.Kernels;

/// <summary>
/// One operation of a routine. An operand from 0 up is a slot of the frame, and -1 - i is the result of instruction i.
/// A constant keeps its bits in the first two operands.
/// </summary>
internal readonly record struct Instruction(Op Op, int A, int B, int C)
{
    public double Value => BitConverter.Int64BitsToDouble(((long)A << 32) | (uint)B);

    public bool IsCondition => Op is >= Op.Less and <= Op.Or;

    public int Arity =>
        Op switch
        {
            Op.Constant => 0,
            < Op.Add or Op.Not => 1,
            Op.If or Op.Fma => 3,
            _ => 2,
        };

    // Instructions that are made together read neighbouring results, so this keeps their entries together in a table.
    public override int GetHashCode() => Math.Min(A, B) * 31 + Math.Max(A, B) + C * 8191 + (int)Op * 1_000_003;

    public static Instruction Constant(double value) =>
        new(Op.Constant, (int)(BitConverter.DoubleToInt64Bits(value) >> 32), (int)BitConverter.DoubleToInt64Bits(value), 0);
}

/// <summary>Straight-line code: instructions, then stores. Every slot is read before any is written.</summary>
internal sealed class BasicBlock(Instruction[] instructions, (int Slot, int Operand)[] stores) : IEquatable<BasicBlock>
{
    private const int MostSearched = 10_000;

    public Instruction[] Instructions => instructions;
    public (int Slot, int Operand)[] Stores => stores;

    /// <summary>Lists formulas, computing each distinct value once. The function gives the slot of any node that has one.</summary>
    public static BasicBlock Of(IEnumerable<(int Slot, Expr Value)> assignments, Func<Expr, bool> hasSlot, Func<Expr, int> slotOf)
    {
        var instructions = new List<Instruction>();
        var numbered = new Dictionary<Instruction, int>();
        int Emit(Instruction instruction)
        {
            // In a huge listing nearly all sums and products are new, and looking each up costs more than a repeat would.
            if (instructions.Count > MostSearched && instruction.Op is Op.Add or Op.Multiply or Op.Hold or Op.If)
            {
                instructions.Add(instruction);
                return -instructions.Count;
            }
            ref int operand = ref System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(
                numbered,
                instruction,
                out bool isKnown
            );
            if (isKnown)
                return operand;
            instructions.Add(instruction);
            return operand = -instructions.Count;
        }
        var operands = new MemoizedVisitor<int>(
            (node, of) =>
                node switch
                {
                    { Op: Op.Constant } => Emit(Instruction.Constant(node.Value)),
                    _ when hasSlot(node) => slotOf(node),
                    { Op: Op.Hold } => of[node.A!],
                    { Op: Op.Power, B: { Op: Op.Constant, Value: 2 } } => Emit(new(Op.Multiply, of[node.A!], of[node.A!], 0)),
                    _ => Emit(new(node.Op, of[node.A!], node.B is null ? 0 : of[node.B], node.C is null ? 0 : of[node.C])),
                },
            hasSlot
        );

        // A plain copy passes through a result too, or an earlier store could overwrite its source.
        (int, int)[] stores =
        [
            .. assignments.Select(each =>
                (each.Slot, operands[each.Value] is var operand and < 0 ? operand : Emit(new(Op.Hold, operands[each.Value], 0, 0)))
            ),
        ];
        return new BasicBlock([.. instructions], stores);
    }

    public bool Equals(BasicBlock? other) =>
        other is not null && instructions.AsSpan().SequenceEqual(other.Instructions) && stores.AsSpan().SequenceEqual(other.Stores);

    public override bool Equals(object? obj) => Equals(obj as BasicBlock);

    public override int GetHashCode() => HashCode.Combine(instructions.Length, stores.Length);
}
