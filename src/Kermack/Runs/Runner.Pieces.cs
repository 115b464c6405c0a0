using System.Globalization;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Sharing;

namespace Kermack.Runs;

/// <summary>
/// A study that reads a run's blocks too. What it packs of a block, on any thread or rank, it takes in order of the runs.
/// </summary>
internal interface IRunObserver
{
    /// <summary>Comes first, with the job that lays out the blocks.</summary>
    void Begin(Job job);

    void Pack(ResultBlock block, Packer into);

    /// <summary>Packs all that it has taken, as if that were one block.</summary>
    void PackSubtotal(Packer into);

    void Take(Unpacker from);
}

// What a run keeps when its work is shared or saved. Rows are spelled where they are computed, which takes far longer than writing them.
internal sealed partial class Runner
{
    // Larger blocks travel as numbers, which take a fraction of the room.
    private const int MostSpelledValues = 1 << 22;

    private bool KeepsRows => setup.Keep != Keep.Summary && setup.Options.TableSink != Nowhere;

    private bool SpellsRows => KeepsRows && setup.Options is { TableSink: not null, CsvSink: not null };

    /// <summary>Does a follower's share of a run, which has no result there.</summary>
    public static void Assist(RunSetup setup, IRunObserver? onlooker = null)
    {
        if (setup.Job.Engine == Engine.Master)
            return;
        var runner = new Runner(setup, onlooker);
        runner.Share(Plan.For(runner.job));
    }

    private void Share(Plan plan)
    {
        string name =
            $"{setup.Model.Scenario} {(KeepsRows ? setup.Keep : null)} {SpellsRows} {firstSummarised == 0} {onlooker is null} "
            + string.Join(',', job.Columns.Select(column => column.Name));
        SharedScheduler.Run(
            plan,
            setup.Workers,
            new Reduction(name, PiecePacker, Take)
            {
                ValuesPerRun = (summariser?.ValuesPerRun ?? 0) + (KeepsRows ? KeptCells.Count : 0) + (onlooker is null ? 0 : 3),
                Subtotal = summariser is { HasSubtotal: true } && !KeepsRows ? new Subtotal(PackSubtotal, TakeSubtotal) : null,
            }
        );
    }

    private bool Spells(int runs) => SpellsRows && (long)runs * KeptCells.Count <= MostSpelledValues;

    private Action<IEnumerable<ResultBlock>, Packer> PiecePacker()
    {
        Summariser.Part? part = summariser is null ? null : new Summariser.Part(summariser);
        var text = new StringWriter(CultureInfo.InvariantCulture);
        return (blocks, into) =>
        {
            foreach (ResultBlock block in blocks)
            {
                for (int run = 0; run < block.Count && block.FirstRun + run < samples.Length; run++)
                    into.Numbers(block.OfRun(run, 0, job.Cells));
                part?.PackBlock(block, into);
                onlooker?.Pack(block, into);
                if (Spells(block.Count))
                {
                    text.GetStringBuilder().Clear();
                    tables.Of(KeptOf(block), block.FirstRun).WriteCsvRows(text);
                    into.Text(text.ToString());
                }
                else if (KeepsRows)
                {
                    Array.ForEach(KeptOf(block), run => into.Numbers(run));
                }
            }
            part?.PackEnd(into);
        };
    }

    private void Take(IEnumerable<RunRange> blocks, Unpacker from)
    {
        foreach (RunRange range in blocks)
        {
            for (long run = range.First; run < Math.Min(range.First + range.Count, samples.Length); run++)
                samples[run] = from.Numbers(job.Cells);
            summariser?.TakeBlock(range, from);
            onlooker?.Take(from);
            if (Spells(range.Count))
                setup.Options.CsvSink!(noRows ??= tables.Of([], 0), from.Text());
            else if (KeepsRows)
                Deliver([.. Enumerable.Range(0, range.Count).Select(_ => from.Numbers(KeptCells.Count))], range.First);
        }
        summariser?.TakeEnd(from);
    }

    private void PackSubtotal(Packer into)
    {
        // A first piece may hold only some of the samples.
        double[][] taken = [.. samples.TakeWhile(sample => sample is not null)];
        into.Whole(taken.Length);
        Array.ForEach(taken, sample => into.Numbers(sample));
        summariser!.PackSubtotal(into);
        onlooker?.PackSubtotal(into);
    }

    private void TakeSubtotal(Unpacker from)
    {
        for (long run = 0, count = from.Whole(); run < count; run++)
            samples[run] = from.Numbers(job.Cells);
        summariser!.TakeSubtotal(from);
        onlooker?.Take(from);
    }
}
