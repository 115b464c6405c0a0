using System.Runtime.ExceptionServices;
using Kermack.Engines;

namespace Kermack.Ensembles;

/// <summary>
/// Takes in a finished block on its worker's thread, before the block is used again. What must happen in order of
/// the runs it returns as an action, and those are called one at a time.
/// </summary>
internal delegate Action? BlockReader(ResultBlock block, int worker);

/// <summary>Shares a job's runs among threads, in blocks.</summary>
internal sealed class Scheduler
{
    // A block's cells should stay in the core's own cache, and its last runs, which leave lanes idle, should be few.
    private const int LargestBlock = 128,
        MostValuesInBlock = 1 << 22;

    private readonly Plan plan;
    private readonly Workers workers;
    private readonly BlockReader read;
    private readonly int blockSize,
        threads;
    private readonly long blocks;
    private readonly double[] underway;
    private readonly Dictionary<long, Action?> waiting = [];
    private readonly object gate = new();
    private long taken,
        committed,
        runsDone,
        failedBlock = long.MaxValue;
    private double reported;
    private bool committing;
    private ExceptionDispatchInfo? failure;

    private Scheduler(Plan plan, Workers workers, BlockReader read)
    {
        (this.plan, this.workers, this.read) = (plan, workers, read);
        long runs = plan.Job.Runs;
        blockSize = BlockSize(plan.Job, (runs + 4 * workers.Threads - 1) / (4 * workers.Threads));
        blocks = (runs + blockSize - 1) / blockSize;
        threads = (int)Math.Min(workers.Threads, blocks);
        underway = new double[threads];
    }

    /// <summary>The runs in a block, given how many would make a fair share.</summary>
    public static int BlockSize(Job job, long share)
    {
        // Beyond the exact summaries, sums are grouped by block, so the size must then depend on the job alone.
        share = job.Runs > Summariser.MostExactRuns ? LargestBlock : share;
        long size = Math.Clamp(Math.Min(share + 15, MostValuesInBlock / Math.Max(1, job.Cells)) / 16 * 16, 8, LargestBlock);

        // Runs on a network are long and have no lanes to fill, so even a few are worth sharing out.
        return (int)Math.Min(job.Runs, job.Engine == Engine.Network ? Math.Min(size, share) : size);
    }

    public static void Run(Plan plan, Workers workers, BlockReader read)
    {
        var scheduler = new Scheduler(plan, workers, read);
        Workers.Together(scheduler.threads, scheduler.Work);
        scheduler.failure?.Throw();
    }

    private void Work(int worker)
    {
        long index = 0;
        try
        {
            void Supervise(double done)
            {
                workers.Cancellation.ThrowIfCancellationRequested();
                lock (gate)
                {
                    // Earlier blocks go on, so that the failure reported is the first whatever the number of threads.
                    if (failedBlock < index)
                        throw new OperationCanceledException();
                    underway[worker] = done;
                    Report();
                }
            }
            Simulator simulator = plan.Simulator(workers.BitsFor(blockSize), Supervise);
            var block = new ResultBlock(plan.Job.Cells, blockSize);
            while (Take(out index))
            {
                workers.Cancellation.ThrowIfCancellationRequested();
                (block.FirstRun, block.Count) = (index * blockSize, (int)Math.Min(blockSize, plan.Job.Runs - index * blockSize));
                simulator.Run(block);
                Commit(index, read(block, worker), worker, block.Count);
            }
            GC.KeepAlive(block);
        }
        catch (Exception exception)
        {
            lock (gate)
            {
                if (index < failedBlock)
                    (failedBlock, failure) = (index, ExceptionDispatchInfo.Capture(exception));
                Monitor.PulseAll(gate);
            }
        }
    }

    // A worker may run only a little ahead of the oldest unfinished block, which bounds what waits in memory.
    private bool Take(out long index)
    {
        lock (gate)
        {
            while (failure is null && taken < blocks && taken - committed >= 4 * threads)
                Monitor.Wait(gate);
            index = taken++;
            return failure is null && index < blocks;
        }
    }

    private void Commit(long index, Action? action, int worker, int runs)
    {
        lock (gate)
        {
            waiting[index] = action;
            (underway[worker], runsDone) = (0, runsDone + runs);
            Report();
            if (committing)
                return;
            committing = true;
        }
        while (true)
        {
            lock (gate)
            {
                if (!(committing = waiting.Remove(committed, out action)))
                    return;
                committed++;
                Monitor.PulseAll(gate);
            }
            action?.Invoke();
        }
    }

    private void Report()
    {
        if (workers.Progress is null)
            return;
        double done = (runsDone + underway.Sum()) / plan.Job.Runs;
        if (done > Math.Min(reported + 1e-4, 1.1 * reported) || (runsDone == plan.Job.Runs && reported < 1))
            workers.Progress.Report(reported = Math.Min(1, done));
    }
}
