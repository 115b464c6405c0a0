using System.Runtime.ExceptionServices;

namespace Kermack.Sharing;

/// <summary>One stage on the leader: who has which piece, and which are ready to be taken.</summary>
/// <param name="key">The stage's key.</param>
/// <param name="stage">The stage.</param>
/// <param name="checkpoint">Where pieces are saved, if anywhere.</param>
/// <param name="gate">The leader's lock, which it holds when it calls anything but <see cref="Run"/>.</param>
/// <param name="threadsOf">The threads of each rank.</param>
/// <param name="post">Reaches the other ranks, if there are any.</param>
/// <param name="check">Throws if the job is over.</param>
internal sealed class StageScheduler(
    ulong key,
    Stage stage,
    Checkpoint? checkpoint,
    object gate,
    int[] threadsOf,
    ITransport? post,
    Action check
)
{
    // No more is handed out while this much waits for an earlier piece, or for the disk.
    private const long MostWaitingBytes = 256 << 20;

    private readonly (long Summed, HashSet<long> Pieces) saved = checkpoint?.Holdings(key, stage.IsNewer) ?? (0, []);
    private readonly Dictionary<long, byte[]> ready = [];
    private readonly List<(long Piece, byte[] Bytes)> unsaved = [];
    private readonly int[] held = new int[threadsOf.Length];
    private readonly long allThreads = threadsOf.Sum(threads => (long)threads);
    private readonly Queue<int> hungry = [];

    // A piece that failed elsewhere is computed again here, which gives its error just as one process would.
    private readonly SortedSet<long> doubtful = [];
    private long next,
        waitingBytes,
        failedPiece = long.MaxValue;
    private ExceptionDispatchInfo? failure;
    private volatile bool isOver;

    public ulong Key => key;

    public List<int> Joined { get; } = [];

    public void Join(int rank)
    {
        Joined.Add(rank);
        hungry.Enqueue(rank);
        HandOut();
    }

    /// <summary>Takes a piece back from a follower, with no bytes if it failed.</summary>
    public void Return(int rank, long piece, byte[]? bytes)
    {
        if (bytes is null)
            doubtful.Add(piece);
        else
            Add(piece, bytes);
        held[rank]--;
        hungry.Enqueue(rank);
        HandOut();
    }

    /// <summary>Computes on so many new threads, and saves and takes the pieces on this one.</summary>
    public void Run(int threads, IProgress<double>? progress)
    {
        try
        {
            ProcessGroup.Start(threads, Compute);
            if (saved.Summed > 0)
                stage.Subtotal!.Take(new Unpacker(checkpoint!.ReadSum(key, saved.Summed)));
            for (long piece = saved.Summed; piece < stage.Pieces; piece++)
            {
                stage.Take(piece, Await(piece));
                if (stage.Subtotal is { } subtotal)
                    checkpoint?.Shorten(key, piece + 1, subtotal.Pack, isLast: piece + 1 == stage.Pieces);
                progress?.Report((piece + 1.0) / stage.Pieces);
            }
        }
        finally
        {
            lock (gate)
            {
                isOver = true;
                Monitor.PulseAll(gate);
            }
        }
    }

    private byte[] Await(long piece)
    {
        while (true)
        {
            (long Piece, byte[] Bytes)[] arrived;
            byte[]? wanted;
            lock (gate)
            {
                for (check(); unsaved.Count == 0 && !ready.ContainsKey(piece) && !saved.Pieces.Contains(piece); check())
                {
                    // Earlier pieces go on after a failure, so that the one reported is the first whatever the ranks.
                    if (failedPiece == piece)
                        failure!.Throw();
                    Monitor.Wait(gate, ProcessGroup.GlanceMilliseconds);
                }
                arrived = [.. unsaved];
                unsaved.Clear();
                if (ready.Remove(piece, out wanted))
                {
                    waitingBytes -= wanted.Length;
                    HandOut();
                    Monitor.PulseAll(gate);
                }
            }
            foreach ((long number, byte[] bytes) in arrived)
                checkpoint!.Save(key, number, bytes, mayWait: stage.Subtotal is not null);
            if (wanted is not null || saved.Pieces.Contains(piece))
                return wanted ?? checkpoint!.Read(key, piece);
        }
    }

    private void Compute()
    {
        Func<long, byte[]>? compute = null;
        while (Claim() is { } piece)
        {
            try
            {
                compute ??= stage.Maker(() =>
                {
                    if (isOver)
                        throw new OperationCanceledException();
                });
                byte[] bytes = compute(piece);
                lock (gate)
                    Add(piece, bytes);
            }
            catch (Exception exception)
            {
                compute = null;
                lock (gate)
                {
                    if (piece < failedPiece)
                        (failedPiece, failure) = (piece, ExceptionDispatchInfo.Capture(exception));
                    Monitor.PulseAll(gate);
                }
            }
        }
    }

    private long? Claim()
    {
        lock (gate)
        {
            for (; !isOver; Monitor.Wait(gate))
            {
                if (doubtful.Count > 0 && doubtful.Min is var first && first < failedPiece && doubtful.Remove(first))
                    return first;
                if (HasNext())
                    return next++;
            }
            return null;
        }
    }

    private bool HasNext()
    {
        next = Math.Max(next, saved.Summed);
        while (saved.Pieces.Contains(next))
            next++;
        return next < stage.Pieces && !isOver && failure is null && doubtful.Count == 0 && waitingBytes < MostWaitingBytes;
    }

    private void Add(long piece, byte[] bytes)
    {
        (ready[piece], waitingBytes) = (bytes, waitingBytes + bytes.Length);
        if (checkpoint is not null)
            unsaved.Add((piece, bytes));
        Monitor.PulseAll(gate);
    }

    // A thread has a piece in reserve, so that it never waits for the post, except near the end, when another might be idle.
    private void HandOut()
    {
        while (hungry.Count > 0 && HasNext())
        {
            int rank = hungry.Dequeue();
            if (held[rank] >= (stage.Pieces - next > 2 * allThreads ? 2 : 1) * threadsOf[rank])
                continue;
            held[rank]++;
            post!.Send(rank, new Packer().Value(MessageKind.Compute).Whole(next++).Finish());
            hungry.Enqueue(rank);
        }
    }
}
