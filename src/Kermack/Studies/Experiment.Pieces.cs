using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Sharing;

namespace Kermack.Studies;

// An experiment whose work is shared or saved.
internal sealed partial class Experiment
{
    private const int MostTheoryInPiece = 256;

    /// <summary>Whether the next points depend on the estimates, so that every rank needs them.</summary>
    public bool IsSearch { get; set; }

    private Estimate[] Conclude(ProcessGroup processes, Estimate[] estimates)
    {
        if (!IsSearch)
        {
            processes.Dismiss(cancellation);
            return estimates;
        }
        return new Unpacker(
            processes.Announce("estimates", () => new Packer().Values<Estimate>(estimates).Finish(), cancellation)
        ).Values<Estimate>();
    }

    // A piece holds the estimates of whole points, or the terms of some runs where one point would be too much for it.
    private void Share(
        Plan plan,
        Workers workers,
        PointBatch batch,
        MeasureTerms terms,
        Action<double[], int> add,
        Action<Estimate[]> finish
    )
    {
        int runs = Runs ?? 1,
            width = batch.Measures.Terms.Count;
        void PackEstimates(IEnumerable<ResultBlock> blocks, Packer into)
        {
            var tally = new RunningMoments(batch.Measures, HasChance);
            var found = new List<Estimate>();
            var point = new Estimate[written.Length];
            foreach (ResultBlock block in blocks)
            {
                double[] values = terms.Of(block.FirstRun, block.Count, runs, block);
                for (int run = 0; run < block.Count; run++)
                {
                    tally.Add(values.AsSpan(run * width, width));
                    if (tally.Count < runs)
                        continue;
                    tally.Finish(point);
                    found.AddRange(point);
                }
            }
            into.Values<Estimate>([.. found]);
        }
        void PackTerms(IEnumerable<ResultBlock> blocks, Packer into)
        {
            foreach (ResultBlock block in blocks)
                into.Numbers(terms.Of(block.FirstRun, block.Count, runs, block));
        }
        void TakeTerms(IEnumerable<RunRange> blocks, Unpacker from)
        {
            foreach (RunRange range in blocks)
                add(from.Numbers(range.Count * width), range.Count);
        }
        Reduction reduction =
            runs <= SharedScheduler.PieceSize(plan.Job, 0)
                ? new("points", () => PackEstimates, (_, from) => finish(from.Values<Estimate>()))
                {
                    Multiple = runs,
                    ValuesPerRun = 2 * written.Length / runs,
                }
                : new("terms", () => PackTerms, TakeTerms) { ValuesPerRun = width };
        SharedScheduler.Run(plan, workers, reduction);
    }

    // Followers need the figures only as terms of the runs that come next.
    private void ShareTheory(
        ProcessGroup processes,
        double[] figures,
        string?[] reasons,
        Action<int> compute,
        int threads,
        IProgress<double>? progress
    )
    {
        int points = reasons.Length,
            keys = figures.Length / points,
            size = Math.Clamp(points / MostTheoryInPiece, 1, MostTheoryInPiece);
        (int First, int Count) Points(long piece) => ((int)piece * size, Math.Min(size, points - (int)piece * size));
        Span<double> Figures(long piece) => figures.AsSpan(Points(piece).First * keys, Points(piece).Count * keys);
        byte[] Pack(long piece, Action check)
        {
            (int first, int count) = Points(piece);
            for (int point = first; point < first + count; point++)
            {
                check();
                compute(point);
            }
            return new Packer()
                .Numbers(Figures(piece))
                .Text(Array.Find(reasons[first..(first + count)], reason => reason is not null) ?? "")
                .Finish();
        }
        void Take(long piece, byte[] bytes)
        {
            var from = new Unpacker(bytes);
            from.Numbers(Figures(piece));
            MissingReason ??= from.Text() is { Length: > 0 } reason ? reason : null;
        }
        var stage = new Stage("theory", (points + size - 1) / size, check => piece => Pack(piece, check), Take)
        {
            Conclusion = Simulates ? () => new Packer().Numbers(figures).Finish() : null,
        };
        byte[] all = processes.Run(stage, threads, progress, cancellation);
        if (Simulates)
            new Unpacker(all).Numbers(figures);
    }
}
