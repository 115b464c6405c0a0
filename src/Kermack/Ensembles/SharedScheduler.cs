using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Sharing;

namespace Kermack.Ensembles;

/// <summary>Some consecutive runs.</summary>
internal readonly record struct RunRange(long First, int Count);

/// <summary>What is kept of a job's runs when they are shared or saved.</summary>
/// <param name="Name">Says what that is, since pieces of one kind cannot stand in for another.</param>
/// <param name="Packer">Makes the function with which one thread reduces the blocks of a piece.</param>
/// <param name="Take">Takes that in on the leading rank, given the runs of each block.</param>
internal sealed record Reduction(
    string Name,
    Func<Action<IEnumerable<ResultBlock>, Packer>> Packer,
    Action<IEnumerable<RunRange>, Unpacker> Take
)
{
    /// <summary>About how many numbers it keeps of each run.</summary>
    public long ValuesPerRun { get; init; }

    /// <summary>Every piece but the last has a multiple of this many runs.</summary>
    public int Multiple { get; init; } = 1;

    public Subtotal? Subtotal { get; init; }
}

/// <summary>Makes a job's runs a stage for a crew. The sizes of its blocks and pieces depend on the job alone.</summary>
internal static class SharedScheduler
{
    // A piece should take about half a second and a megabyte, unless that leaves too few to share evenly.
    private const double StepsInPiece = 1e8;
    private const int ValuesInPiece = 1 << 18,
        FewestPieces = 128,
        MostValuesInBlock = 25_000_000;

    /// <summary>About how many runs a piece would have.</summary>
    public static int PieceSize(Job job, long valuesPerRun) =>
        (int)
            Math.Max(
                1,
                Math.Min(Math.Min(StepsInPiece / Steps(job), ValuesInPiece / Math.Max(valuesPerRun, 1e-3)), job.Runs / FewestPieces)
            );

    public static void Run(Plan plan, Workers workers, Reduction reduction)
    {
        Job job = plan.Job;
        int wanted = PieceSize(job, reduction.ValuesPerRun),
            blockSize = Scheduler.BlockSize(job, wanted),
            unit = reduction.Multiple > 1 ? reduction.Multiple : blockSize;
        long size = Math.Max(1, (Math.Max(wanted, blockSize) + unit / 2L) / unit) * unit;
        if ((long)blockSize * job.Cells > MostValuesInBlock)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"Runs of {Wording.Number(job.Cells)} numbers each are too large to share or to save.",
                "Ask for fewer rows with --every, or fewer columns with --columns."
            );

        IEnumerable<RunRange> Ranges(long piece)
        {
            for (long first = piece * size, end = Math.Min(job.Runs, first + size); first < end; first += blockSize)
                yield return new RunRange(first, (int)Math.Min(blockSize, end - first));
        }
        Func<long, byte[]> Maker(Action check)
        {
            void Supervise(double done)
            {
                workers.Cancellation.ThrowIfCancellationRequested();
                check();
            }
            Simulator simulator = plan.Simulator(workers.BitsFor(blockSize), Supervise);
            (ResultBlock block, Packer packer, Action<IEnumerable<ResultBlock>, Packer> reduce) = (
                new(job.Cells, blockSize),
                new(),
                reduction.Packer()
            );
            ResultBlock Simulate(RunRange range)
            {
                Supervise(0);
                (block.FirstRun, block.Count) = range;
                simulator.Run(block);
                return block;
            }
            return piece =>
            {
                reduce(Ranges(piece).Select(Simulate), packer);
                PackFindings(plan, packer, withLog: piece == 0);
                return packer.Finish();
            };
        }
        void Take(long piece, byte[] bytes)
        {
            var from = new Unpacker(bytes);
            reduction.Take(Ranges(piece), from);
            TakeFindings(plan, from);
        }
        string name = FormattableString.Invariant(
            $"{reduction.Name} {job.Engine} {job.Runs} {job.Until} {job.Dt} {job.RowTimes.Length} {job.Cells} {size} {blockSize}"
        );
        var stage = new Stage(name, (job.Runs + size - 1) / size, Maker, Take)
        {
            Subtotal = reduction.Subtotal is { } sum
                ? new(sum.Pack + (into => PackFindings(plan, into, withLog: true)), sum.Take + (from => TakeFindings(plan, from)))
                : null,
        };
        workers.Processes!.Run(stage, workers.Threads, workers.Progress, workers.Cancellation);
    }

    // A rough cost of one run, in steps of a few nanoseconds.
    private static double Steps(Job job)
    {
        double people = job.Model.StartingState().Take(job.Model.PeopleStates).Sum(),
            flows = job.Model.Transitions.Count + 1;
        double steps = job.Engine.Implementation.CostOfRun(job, people, flows);
        return job.Cells + (steps >= 1 ? steps : 1);
    }

    // These may include what other pieces found, which changes nothing, since the findings of all the pieces are merged.
    private static void PackFindings(Plan plan, Packer into, bool withLog)
    {
        RunWarnings found = plan.Findings;
        into.Value(found.TurnedStiff).Value(found.RoundedStart).Value(found.RoundedMove ?? -1).Value(found.LargestProbability);
        if (withLog && plan.Job.Log is { } log)
            into.Values<TimelineEvent>([.. log]);
    }

    private static void TakeFindings(Plan plan, Unpacker from)
    {
        RunWarnings found = plan.Findings;
        if (from.Value<bool>())
            found.TurnedStiff = true;
        if (from.Value<bool>())
            found.RoundedStart = true;
        if (from.Value<int>() is var line and >= 0)
            found.NoteRoundedMove(line);
        found.NoteProbability(from.Value<double>());
        if (!from.HasMore)
            return;
        plan.Job.Log!.Clear();
        plan.Job.Log.AddRange(from.Values<TimelineEvent>());
    }
}
