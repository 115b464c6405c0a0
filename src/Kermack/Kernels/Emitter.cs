using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics.X86;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Kernels;

/// <summary>Machine code that runs a listing on the frame at an address.</summary>
internal delegate void Compiled(nint frame);

/// <summary>
/// Compiles a listing to IL for one width. It calls the runtime's vector intrinsics directly, which leaves the JIT
/// little to inline, and keeps conditions as masks until a number is needed.
/// </summary>
internal sealed class Emitter
{
    private readonly BasicBlock listing;
    private readonly ILGenerator il;
    private readonly Type number,
        lanes;
    private readonly Intrinsics intrinsics;
    private readonly int bytes,
        halves;
    private readonly LocalBuilder[,] results;
    private readonly Placement placement;
    private int half,
        position;

    private Emitter(BasicBlock listing, ILGenerator il, Type lanes, int count)
    {
        // Each instruction is emitted for both of a pack's vectors in turn.
        (this.listing, this.il, bytes) = (listing, il, count * sizeof(double));
        (halves, this.lanes) = (Math.Min(2, count), lanes);
        intrinsics = new Intrinsics(count);
        number = intrinsics.Number;
        results = new LocalBuilder[halves, listing.Instructions.Length];
        placement = new Placement(listing, defers: intrinsics.AreVectors);
    }

    public static Compiled Compile<V>(BasicBlock listing)
        where V : unmanaged, ILanes<V>
    {
        // A delegate that is closed over a first argument is the quicker kind to call.
        var method = new DynamicMethod("Routine", null, [typeof(object), typeof(nint)], typeof(Emitter).Module, skipVisibility: true)
        {
            InitLocals = false,
        };
        new Emitter(listing, method.GetILGenerator(), typeof(V), V.Count).Emit();
        return method.CreateDelegate<Compiled>(listing);
    }

    private void Result(int index)
    {
        if (!placement.IsDeferred(index))
            il.Emit(OpCodes.Ldloc, results[half, index]);
        else if (listing.Instructions[index].IsCondition)
            Condition(listing.Instructions[index]);
        else
            Arithmetic(listing.Instructions[index]);
    }

    private void Emit()
    {
        for (position = 0; position < listing.Instructions.Length; position++)
        {
            if (listing.Instructions[position].Op != Op.Constant && !placement.IsDeferred(position))
                Compute(listing.Instructions[position]);
            foreach ((int slot, int operand) in placement.Stores[position] ?? [])
                for (half = 0; half < halves; half++)
                {
                    Address(slot);
                    Number(operand);
                    il.Emit(OpCodes.Stobj, number);
                }
        }
        il.Emit(OpCodes.Ret);
    }

    private void Compute(Instruction x)
    {
        bool isCall = x.Op == Op.Round || (x.Op is >= Op.Hold and <= Op.If && Operation.Of(x.Op).IsTranscendental);
        LocalBuilder? pack = isCall ? CallLaneMath(x) : null;
        for (half = 0; half < halves; half++)
        {
            if (pack is not null)
                Half(pack, OpCodes.Ldobj, null);
            else if (x.IsCondition)
                Condition(x);
            else
                Arithmetic(x);
            il.Emit(
                OpCodes.Stloc,
                results[half, position] = il.DeclareLocal(x.IsCondition && !intrinsics.AreVectors ? typeof(int) : number)
            );
        }
    }

    private void Condition(Instruction x)
    {
        Action<int> load = x.Op is Op.Not or Op.And or Op.Or ? Mask : Number;
        load(x.A);
        if (x.Op != Op.Not)
            load(x.B);
        switch (x.Op)
        {
            case Op.Less:
                Operate("LessThan", OpCodes.Clt);
                break;
            case Op.Equal:
                Operate("Equals", OpCodes.Ceq);
                break;
            case Op.And:
                Operate("BitwiseAnd", OpCodes.And);
                break;
            case Op.Or:
                Operate("BitwiseOr", OpCodes.Or);
                break;
            case Op.Not:
                Invert();
                break;
            default:
                Operate("LessThanOrEqual", OpCodes.Cgt_Un);
                if (!intrinsics.AreVectors)
                    Invert();
                break;
        }
    }

    private void Arithmetic(Instruction x)
    {
        if (x.Op == Op.If)
        {
            Mask(x.A);
            Choose(() => Number(x.B), () => Number(x.C));
            return;
        }
        if (x.Op >= Op.AddBits)
        {
            Integers(x);
            return;
        }
        if (x.Op == Op.NonNegative && intrinsics.AreVectors && Sse2.IsSupported)
        {
            // On x86 this gives its second argument unless the first is larger, so NaN and -0 pass through.
            Constant(0);
            Number(x.A);
            Call("MaxNative", 2);
            return;
        }
        Number(x.A);
        if (x.Arity > 1)
            Number(x.B);
        if (x.Arity > 2)
            Number(x.C);
        switch (x.Op)
        {
            case Op.Hold:
                break;
            case Op.NonNegative:
                Constant(0);
                Operate("LessThan", OpCodes.Clt);
                Choose(() => Constant(0), () => Number(x.A));
                break;
            case Op.Negate:
                Operate("Negate", OpCodes.Neg, arity: 1);
                break;
            case Op.Add:
                Operate("Add", OpCodes.Add);
                break;
            case Op.Subtract:
                Operate("Subtract", OpCodes.Sub);
                break;
            case Op.Multiply:
                Operate("Multiply", OpCodes.Mul);
                break;
            case Op.Divide:
                Operate("Divide", OpCodes.Div);
                break;
            default:
                Call(
                    x.Op switch
                    {
                        Op.Fma => "FusedMultiplyAdd",
                        Op.BitAnd => "BitwiseAnd",
                        Op.BitOr => "BitwiseOr",
                        Op.BitXor => "Xor",
                        _ => x.Op.ToString(),
                    },
                    x.Arity
                );
                break;
        }
    }

    private void Integers(Instruction x)
    {
        MethodInfo asIntegers = intrinsics.Generic("AsUInt64", 1, typeof(double));
        Number(x.A);
        il.Emit(OpCodes.Call, asIntegers);
        if (x.Op == Op.AddBits)
        {
            Number(x.B);
            il.Emit(OpCodes.Call, asIntegers);
            il.Emit(OpCodes.Call, intrinsics.Generic("Add", 2, typeof(ulong)));
        }
        else
        {
            il.Emit(OpCodes.Ldc_I4, (int)listing.Instructions[-1 - x.B].Value);
            il.Emit(OpCodes.Call, asIntegers.ReturnType.GetMethod(x.Op == Op.ShiftLeft ? "op_LeftShift" : "op_UnsignedRightShift")!);
        }
        il.Emit(OpCodes.Call, intrinsics.Generic("AsDouble", 1, typeof(ulong)));
    }

    private void Address(int slot)
    {
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldc_I4, slot * bytes + half * bytes / halves);
        il.Emit(OpCodes.Add);
    }

    private void Constant(double value)
    {
        il.Emit(OpCodes.Ldc_R8, value);
        if (intrinsics.AreVectors)
            il.Emit(OpCodes.Call, intrinsics.Broadcast);
    }

    private void Number(int operand)
    {
        if (operand >= 0)
        {
            Address(operand);
            il.Emit(OpCodes.Ldobj, number);
        }
        else if (listing.Instructions[-1 - operand] is { Op: Op.Constant } constant)
        {
            Constant(constant.Value);
        }
        else if (placement.SlotOf(-1 - operand, position) is { } slot)
        {
            Number(slot);
        }
        else
        {
            Result(-1 - operand);
            if (listing.Instructions[-1 - operand].IsCondition)
                Choose(() => Constant(1), () => Constant(0));
        }
    }

    private void Mask(int operand)
    {
        if (operand < 0 && listing.Instructions[-1 - operand].IsCondition)
        {
            Result(-1 - operand);
            return;
        }
        Number(operand);
        Constant(0);
        Operate("Equals", OpCodes.Ceq);
        Invert();
    }

    private void Invert()
    {
        if (!intrinsics.AreVectors)
            il.Emit(OpCodes.Ldc_I4_0);
        Operate("OnesComplement", OpCodes.Ceq, arity: 1);
    }

    // Consumes the mask on the stack.
    private void Choose(Action whenSet, Action otherwise)
    {
        if (intrinsics.AreVectors)
        {
            whenSet();
            otherwise();
            Call("ConditionalSelect", 3);
            return;
        }
        Label clear = il.DefineLabel(),
            done = il.DefineLabel();
        il.Emit(OpCodes.Brfalse, clear);
        whenSet();
        il.Emit(OpCodes.Br, done);
        il.MarkLabel(clear);
        otherwise();
        il.MarkLabel(done);
    }

    private void Operate(string forVectors, OpCode forScalars, int arity = 2)
    {
        if (!intrinsics.AreVectors)
            il.Emit(forScalars);
        else
            Call(forVectors, arity);
    }

    private void Call(string name, int arity) => il.Emit(OpCodes.Call, intrinsics.Function(name, arity));

    // These functions take whole packs, which are put together and taken apart through memory.
    private LocalBuilder CallLaneMath(Instruction x)
    {
        LocalBuilder[] arguments = [.. Enumerable.Range(0, x.Arity).Select(_ => il.DeclareLocal(lanes))];
        for (half = 0; half < halves; half++)
            for (int i = 0; i < x.Arity; i++)
                Half(arguments[i], OpCodes.Stobj, i == 0 ? x.A : x.B);
        foreach (LocalBuilder argument in arguments)
            il.Emit(OpCodes.Ldloc, argument);
        il.Emit(
            OpCodes.Call,
            typeof(LaneMath<>).MakeGenericType(lanes).GetMethod(x.Op.ToString(), BindingFlags.Public | BindingFlags.Static)!
        );
        LocalBuilder result = il.DeclareLocal(lanes);
        il.Emit(OpCodes.Stloc, result);
        return result;
    }

    private void Half(LocalBuilder pack, OpCode access, int? stored)
    {
        il.Emit(OpCodes.Ldloca, pack);
        il.Emit(OpCodes.Ldc_I4, half * bytes / halves);
        il.Emit(OpCodes.Add);
        if (stored is { } operand)
            Number(operand);
        il.Emit(access, number);
    }
}
