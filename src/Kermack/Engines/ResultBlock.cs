using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kermack.Engines;

/// <summary>The results of consecutive runs, stored cell by cell so that one cell's runs lie together.</summary>
internal sealed unsafe class ResultBlock
{
    private readonly double[] values;

    public ResultBlock(int cells, int capacity)
    {
        // Room for a whole last vector, and an odd number of cache lines so that cells do not evict each other.
        Stride = capacity == 1 ? 1 : (capacity + 15) / 16 * 16 + 8;
        values = GC.AllocateUninitializedArray<double>(checked(cells * Stride + 8), pinned: true);
        Cells = (double*)(((nuint)Unsafe.AsPointer(ref values[0]) + 63) & ~(nuint)63);
    }

    public long FirstRun { get; set; }
    public int Count { get; set; }
    /// <summary>Gives its runs their parameters, in place of the job.</summary>
    public ParameterSource? Vary { get; init; }

    /// <summary>The paused runs that it carries on, in place of starting new ones.</summary>
    public Particles? Cloud { get; init; }

    public int Stride { get; }
    public double* Cells { get; }

    /// <summary>One cell's value in each run.</summary>
    public ReadOnlySpan<double> this[int cell] => MemoryMarshal.CreateReadOnlySpan(ref Cells[cell * Stride], Count);

    /// <summary>A copy of some consecutive cells of one run.</summary>
    public double[] OfRun(int run, int firstCell, int count)
    {
        double[] copy = new double[count];
        for (int i = 0; i < count; i++)
            copy[i] = Cells[(firstCell + i) * Stride + run];
        return copy;
    }
}
