using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Kermack.Numerics;

namespace Kermack.Kernels;

/// <summary>
/// Formulas that read and write a frame, at any width and from any thread. It starts as a tape and becomes machine
/// code once it is hot, so that a short run never waits for the compiler. Both give the same bits.
/// </summary>
internal sealed unsafe class Routine(BasicBlock listing)
{
    // Past this the JIT stops optimising, and the tape's loops are the better shape.
    private const int LargestCompiled = 1500;

    // About as long as the first compilation takes.
    private const int InstructionsBeforeCompiling = 1_000_000;

    private Compiled? one,
        four,
        eight,
        sixteen;
    private Tape? tape;
    private long interpreted;

    /// <summary>How many slots it needs below the frame.</summary>
    public int Scratch => listing.Instructions.Length;

    public bool IsEmpty => listing.Stores.Length == 0;

    /// <summary>Whether so many instructions become machine code, for so many lanes.</summary>
    public static bool Compiles(int instructions, int lanes) =>
        instructions * Math.Min(2, lanes) <= LargestCompiled && RuntimeFeature.IsDynamicCodeCompiled;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run<V>(V* frame)
        where V : unmanaged, ILanes<V>
    {
        if (typeof(V) == typeof(TracedValue))
        {
            Tracer.Include(listing, (TracedValue*)frame);
            return;
        }
        Compiled? compiled = Code<V>();
        if (compiled is not null)
            compiled((nint)frame);
        else
            RunCold(frame);
    }

    public void Run(double* frame) => Run((OneLane*)frame);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Compiled? Code<V>()
        where V : unmanaged, ILanes<V> =>
        ref V.Count == 16 ? ref sixteen : ref V.Count == 8 ? ref eight : ref V.Count == 4 ? ref four : ref one;

    // Threads may race here. At worst they build the same thing twice.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RunCold<V>(V* frame)
        where V : unmanaged, ILanes<V>
    {
        if (Compiles(Scratch, V.Count) && (V.Count > 1 || (interpreted += Scratch + 20) > InstructionsBeforeCompiling))
            (Code<V>() = Emitter.Compile<V>(listing))((nint)frame);
        else
            (tape ??= new Tape(listing, isLarge: Scratch > LargestCompiled)).Run(frame);
    }
}

/// <summary>The routines of one model text. Parameters are data, so the model with other values finds its code here.</summary>
internal sealed class RoutineCache
{
    private const int Most = 512;
    private readonly ConcurrentDictionary<BasicBlock, Routine> routines = new();

    public Routine For(BasicBlock listing)
    {
        if (routines.Count > Most)
            routines.Clear();
        return routines.GetOrAdd(listing, key => new Routine(key));
    }
}
