using System.Runtime.CompilerServices;

namespace Kermack.Kernels;

/// <summary>The memory of a kernel's slots for so many lanes, aligned for vectors. The address is good while this object lives.</summary>
internal sealed unsafe class Frame
{
    private const int Alignment = 128;
    private readonly double[] memory;

    public Frame(FrameLayout layout, int lanes)
    {
        // The padding at both ends also keeps two threads' frames off each other's cache lines.
        memory = GC.AllocateArray<double>(checked((layout.Scratch + layout.Size) * lanes + 3 * Alignment / sizeof(double)), pinned: true);
        nuint start = (nuint)Unsafe.AsPointer(ref memory[layout.Scratch * lanes]);
        Slots = (double*)((start + 2 * Alignment - 1) & ~(nuint)(Alignment - 1));
    }

    public double* Slots { get; }
}
