using System.Runtime.CompilerServices;
using Kermack.Numerics;

namespace Kermack.Engines.Ode;

/// <summary>
/// Some of the integrated values of a frame, seen as packs. With many runs, a pack is one value of each.
/// With one run of a large model, it is several neighbouring values.
/// </summary>
/// <param name="frame">The frame, moved on to the strip's first value.</param>
/// <param name="slotBytes">The size of one slot of the frame.</param>
/// <param name="count">How many packs it has.</param>
/// <param name="span">The length of the step.</param>
internal readonly unsafe struct StateSlice<V>(void* frame, nint slotBytes, nint count, V* span)
    where V : unmanaged, ILanes<V>
{
    // Fewer values would not repay compiling the wide code.
    private const int FewestWidened = 1000;

    public nint Count => count;
    public V Span => *span;

    /// <summary>Its part of the array that starts at a slot.</summary>
    public V* this[nint slot] => (V*)((byte*)frame + slot * slotBytes);

    /// <summary>How many of the values of such a frame to take in wide packs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Widened(OdePlan plan) =>
        typeof(V) == typeof(OneLane) && plan.Count >= FewestWidened ? plan.Count / Lanes256.Count * Lanes256.Count : 0;

    /// <summary>The values that are not widened.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static StateSlice<V> Rest(OdePlan plan, V* f) => new(f + Widened(plan), sizeof(V), plan.Count - Widened(plan), f + plan.Span);

    /// <summary>The values that are, given room for the step's length.</summary>
    public static StateSlice<Lanes256> Wide(OdePlan plan, V* f, Lanes256* span)
    {
        *span = Lanes256.Of(*(double*)(f + plan.Span));
        return new(f, sizeof(double), Widened(plan) / Lanes256.Count, span);
    }
}
