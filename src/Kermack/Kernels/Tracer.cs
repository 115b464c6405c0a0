using System.Runtime.InteropServices;
using Kermack.Models;

namespace Kermack.Kernels;

/// <summary>Lane code that reads and writes a frame, and never branches on what it finds there.</summary>
internal unsafe delegate void StraightCode(TracedValue* frame);

/// <summary>
/// Turns an engine's step into one listing, with the model's routines inside it, by running it once on lanes that only take notes.
/// Values then stay in registers from the engine to the model and back. The operations are the same ones, and so are the bits.
/// </summary>
internal sealed unsafe class Tracer
{
    private readonly List<Instruction> instructions = [];
    private readonly Dictionary<Instruction, int> numbered = [];

    public static BasicBlock Of(int slots, StraightCode code)
    {
        var recording = new Tracer();
        using var handle = new GCHandle<Tracer>(recording);
        nint owner = GCHandle<Tracer>.ToIntPtr(handle);
        var frame = new TracedValue[slots];
        for (int slot = 0; slot < slots; slot++)
            frame[slot] = new TracedValue(owner, slot);
        fixed (TracedValue* f = frame)
            code(f);

        var stores = new List<(int, int)>();
        for (int slot = 0; slot < slots; slot++)
        {
            if (frame[slot].IsMask)
                throw new InvalidOperationException("A mask cannot be stored.");
            int operand = recording.OperandOf(frame[slot]);
            if (operand != slot)
                stores.Add((slot, operand < 0 ? operand : recording.Emit(new(Op.Hold, operand, 0, 0))));
        }
        return new BasicBlock([.. recording.instructions], [.. stores]);
    }

    /// <summary>Notes an operation, of whose arguments one at least is no constant.</summary>
    public static TracedValue Add(Op op, params ReadOnlySpan<TracedValue> arguments)
    {
        nint owner = 0;
        foreach (TracedValue argument in arguments)
            owner |= argument.Owner;
        Tracer recording = GCHandle<Tracer>.FromIntPtr(owner).Target;
        Span<int> operands = [0, 0, 0];
        for (int i = 0; i < arguments.Length; i++)
            operands[i] = recording.OperandOf(arguments[i]);
        return new TracedValue(owner, recording.Emit(new(op, operands[0], operands[1], operands[2])));
    }

    /// <summary>Notes all that a routine does to the frame.</summary>
    public static void Include(BasicBlock listing, TracedValue* frame)
    {
        nint owner = frame[FrameLayout.Time].Owner;
        Tracer recording = GCHandle<Tracer>.FromIntPtr(owner).Target;
        int[] results = new int[listing.Instructions.Length];
        int Operand(int own) => own < 0 ? results[-1 - own] : recording.OperandOf(frame[own]);
        for (int i = 0; i < results.Length; i++)
        {
            Instruction x = listing.Instructions[i];
            results[i] = recording.Emit(
                x.Arity == 0 ? x : new(x.Op, Operand(x.A), x.Arity > 1 ? Operand(x.B) : 0, x.Arity > 2 ? Operand(x.C) : 0)
            );
        }
        foreach ((int slot, int operand) in listing.Stores)
            frame[slot] = new TracedValue(owner, results[-1 - operand]);
    }

    private int OperandOf(TracedValue value) => value.Owner == 0 ? Emit(Instruction.Constant(value.Value)) : value.Operand;

    private int Emit(Instruction instruction)
    {
        if (numbered.TryAdd(instruction, -1 - instructions.Count))
            instructions.Add(instruction);
        return numbered[instruction];
    }
}
