using System.Runtime.CompilerServices;
using Kermack.Engines;
using Kermack.Sharing;

namespace Kermack.Ensembles;

// The same summary from pieces. Rounding depends on the order in which blocks are merged, so each block's sums travel apart.
// Counts and extremes do not, and travel once for a piece.
internal sealed partial class Summariser
{
    /// <summary>About how many numbers a piece has for each run.</summary>
    public long ValuesPerRun => kept is null ? cells / 64 : cells;

    /// <summary>Whether all that has been taken fits in room that does not grow with the runs.</summary>
    public bool HasSubtotal => kept is null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TakeBlock(RunRange range, Unpacker from)
    {
        for (int cell = 0; cell < cells; cell++)
        {
            if (kept is not null)
                from.Numbers(kept.AsSpan((int)(cell * runs + range.First), range.Count));
            else
                moments[cell] = moments[cell]
                    .With(new(range.Count, from.Value<double>(), from.Value<double>(), double.MaxValue, double.MinValue));
        }
    }

    public void TakeEnd(Unpacker from)
    {
        for (int cell = 0; kept is null && cell < cells; cell++)
        {
            Moments sums = moments[cell];
            moments[cell] = sums with
            {
                Least = Math.Min(sums.Least, from.Value<double>()),
                Greatest = Math.Max(sums.Greatest, from.Value<double>()),
            };
            histograms[0][cell].Take(from);
        }
    }

    public void PackSubtotal(Packer into)
    {
        for (int cell = 0; cell < cells; cell++)
            histograms[0][cell].Pack(into.Value(moments[cell]));
    }

    public void TakeSubtotal(Unpacker from)
    {
        for (int cell = 0; cell < cells; cell++)
        {
            moments[cell] = from.Value<Moments>();
            histograms[0][cell].Take(from);
        }
    }

    /// <summary>Reduces one thread's pieces, one after another.</summary>
    internal sealed class Part(Summariser whole)
    {
        private readonly Histogram[] counts = [.. Enumerable.Range(0, whole.HasSubtotal ? whole.cells : 0).Select(_ => new Histogram())];
        private readonly (double Least, double Greatest)[] extremes = new (double, double)[whole.cells];
        private bool hasBegun;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void PackBlock(ResultBlock block, Packer into)
        {
            for (int cell = 0; cell < whole.cells; cell++)
            {
                ReadOnlySpan<double> values = block[whole.first + cell];
                if (whole.kept is not null)
                {
                    into.Numbers(values);
                    continue;
                }
                var part = Moments.Of(values);
                into.Value(part.Sum).Value(part.Squares);
                (double least, double greatest) = hasBegun ? extremes[cell] : (part.Least, part.Greatest);
                extremes[cell] = (Math.Min(least, part.Least), Math.Max(greatest, part.Greatest));
                if (double.IsFinite(part.Sum))
                    counts[cell].Add(values, part);
            }
            hasBegun = true;
        }

        public void PackEnd(Packer into)
        {
            for (int cell = 0; cell < counts.Length; cell++)
            {
                counts[cell].Pack(into.Value(extremes[cell].Least).Value(extremes[cell].Greatest));
                counts[cell].Clear();
            }
            hasBegun = false;
        }
    }
}
