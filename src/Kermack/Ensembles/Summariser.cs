using Kermack.Diagnostics;
using Kermack.Engines;

namespace Kermack.Ensembles;

/// <summary>
/// Summarises a range of a job's cells as its blocks arrive. Up to 10,000 runs it keeps the values, and quantiles are exact.
/// Beyond that it keeps histograms, in memory that does not grow with the runs.
/// </summary>
internal sealed partial class Summariser
{
    public const int MostExactRuns = 10_000;
    private const long MostKeptValues = 500_000_000;

    // Threads have histograms of their own while those are few, since shared counters bounce between cores.
    private const int MostHistograms = 16_384;
    private static readonly double[] Levels = [0.025, 0.25, 0.5, 0.75, 0.975];

    private readonly int first,
        cells;
    private readonly long runs;
    private readonly double[]? kept;
    private readonly Moments[] moments;
    private readonly Histogram[][] histograms = [];

    public Summariser(int first, int cells, long runs, int threads)
    {
        (this.first, this.cells, this.runs, moments) = (first, cells, runs, new Moments[cells]);
        if (cells * Math.Min(runs, runs > MostExactRuns ? 1000 : MostExactRuns) > MostKeptValues)
        {
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"A summary of {Wording.Number(cells)} numbers from each of {Wording.Number(runs)} runs would need over 4 GB of memory.",
                "Ask for fewer rows with --every, or fewer columns with --columns."
            );
        }
        if (runs <= MostExactRuns)
            kept = GC.AllocateUninitializedArray<double>((int)(cells * runs));
        else
            histograms =
            [
                .. Enumerable
                    .Range(0, Math.Clamp(MostHistograms / Math.Max(1, cells), 1, threads))
                    .Select(_ => moments.Select(_ => new Histogram()).ToArray()),
            ];
    }

    /// <summary>A <see cref="BlockReader"/>.</summary>
    public Action? Read(ResultBlock block, int worker)
    {
        if (kept is not null)
        {
            for (int cell = 0; cell < cells; cell++)
                block[first + cell].CopyTo(kept.AsSpan((int)(cell * runs + block.FirstRun)));
            return null;
        }
        var part = new Moments[cells];
        Histogram[] own = histograms[worker % histograms.Length];
        for (int cell = 0; cell < cells; cell++)
        {
            ReadOnlySpan<double> values = block[first + cell];
            part[cell] = Moments.Of(values);
            if (!double.IsFinite(part[cell].Sum))
                continue;
            lock (own[cell])
                own[cell].Add(values, part[cell]);
        }
        return () =>
        {
            for (int cell = 0; cell < cells; cell++)
                moments[cell] = moments[cell].With(part[cell]);
        };
    }

    /// <summary>Quantiles interpolate between neighbouring ranks, as R and NumPy do by default.</summary>
    public Spread[] Finish(int threads)
    {
        var spreads = new Spread[cells];
        long[] ranks =
        [
            .. Levels.SelectMany(level => new[] { (long)Math.Floor(level * (runs - 1)), (long)Math.Ceiling(level * (runs - 1)) }).Order(),
        ];
        threads = cells * runs < 1_000_000 ? 1 : threads;
        Workers.Together(threads, worker =>
        {
            double[] scratch = new double[kept is null ? 0 : runs],
                found = new double[ranks.Length];
            for (int cell = worker; cell < cells; cell += threads)
                spreads[cell] = Summarise(cell, ranks, found, scratch);
        });
        return spreads;
    }

    private Spread Summarise(int cell, long[] ranks, double[] found, double[] scratch)
    {
        ReadOnlySpan<double> values = kept is null ? [] : kept.AsSpan((int)(cell * runs), (int)runs);
        Moments all = kept is null ? moments[cell] : Moments.Of(values);
        if (!double.IsFinite(all.Sum))
            return Spread.Undefined;
        if (kept is not null)
        {
            OrderStatistics.At(values, all, ranks, found, scratch);
        }
        else
        {
            foreach (Histogram[] other in histograms.AsSpan(1))
                histograms[0][cell].Add(other[cell]);
            histograms[0][cell].At(ranks, found);
        }
        double Quantile(double level)
        {
            double rank = level * (runs - 1),
                low = found[Array.IndexOf(ranks, (long)Math.Floor(rank))],
                high = found[Array.IndexOf(ranks, (long)Math.Ceiling(rank))];
            return Math.Clamp(low + Math.Round(rank - Math.Floor(rank), 6) * (high - low), all.Least, all.Greatest);
        }
        return new Spread(
            all.Mean,
            all.Sd,
            Quantile(Levels[0]),
            Quantile(Levels[1]),
            Quantile(Levels[2]),
            Quantile(Levels[3]),
            Quantile(Levels[4])
        );
    }
}
