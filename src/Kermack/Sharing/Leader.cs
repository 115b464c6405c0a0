using Kermack.Diagnostics;

namespace Kermack.Sharing;

/// <summary>Rank 0, or a process on its own. It hands out the pieces, computes some, and takes and saves them all.</summary>
internal sealed class Leader(ITransport? post = null, int ranks = 1) : ProcessGroup
{
    private readonly object gate = new();
    private readonly RankInfo?[] members = new RankInfo?[ranks];

    // Followers that have reached a stage before this rank, and conclusions that some have still to come for.
    private readonly Dictionary<ulong, List<int>> early = [];
    private readonly Dictionary<ulong, (byte[] Message, int Awaited)> concluded = [];
    private int[] threadsOf = [1];
    private StageScheduler? round;
    private Exception? fault;

    public Checkpoint? Checkpoint { get; set; }

    /// <summary>Waits for every rank, checks that all have the same job, and tells them the seed. Gives this rank's threads.</summary>
    public int Assemble(RankInfo self, long seed, CancellationToken cancellation)
    {
        lock (gate)
        {
            for (members[0] = self; members.Contains(null); Monitor.Wait(gate, GlanceMilliseconds))
                Check(cancellation);
            foreach ((int rank, RankInfo? member) in members.Index())
                if (self.Job.Difference(member!.Job) is { } difference)
                    throw new InputException(
                        ErrorCode.BadOption,
                        null,
                        $"Rank {Wording.Number(rank)} has another job than rank 0: {difference}.",
                        "Start every rank with the same command, in a folder that all the nodes share."
                    );
            Dictionary<string, int> sharers = members.CountBy(member => member!.Seat).ToDictionary();
            threadsOf = [.. members.Select(member => member!.Threads ?? Math.Max(1, member.Cores / sharers[member.Seat]))];
            for (int rank = 1; rank < members.Length; rank++)
                post!.Send(rank, new Packer().Value(MessageKind.Welcome).Value(seed).Whole(threadsOf[rank]).Finish());
            return threadsOf[0];
        }
    }

    public override void Dismiss(CancellationToken cancellation) { }

    public override void Receive(int from, byte[] message)
    {
        var note = new Unpacker(message);
        lock (gate)
        {
            switch (note.Value<MessageKind>())
            {
                case MessageKind.Hello:
                    members[from] = RankInfo.Read(note);
                    break;
                case MessageKind.Join:
                    Join(from, note.Value<ulong>());
                    break;
                case MessageKind.Piece:
                    round?.Return(from, note.Whole(), note.Values<byte>());
                    break;
                case MessageKind.PieceFailed:
                    round?.Return(from, note.Whole(), null);
                    break;
                case MessageKind.Failed:
                    fault ??= FailureOf(from, note.Value<bool>(), note.Text());
                    break;
            }
            Monitor.PulseAll(gate);
        }
    }

    public override void Stop(Exception reason)
    {
        lock (gate)
            fault ??= reason;
    }

    protected override byte[] Run(ulong key, Stage stage, int threads, IProgress<double>? progress, CancellationToken cancellation)
    {
        var current = new StageScheduler(key, stage, Checkpoint, gate, threadsOf, post, () => Check(cancellation));
        lock (gate)
        {
            round = current;
            if (early.Remove(key, out List<int>? waiting))
                waiting.ForEach(current.Join);
        }
        current.Run(threads, progress);
        byte[] conclusion = stage.Conclusion?.Invoke() ?? [];
        lock (gate)
        {
            round = null;
            if (members.Length > 1)
                concluded[key] = (new Packer().Value(MessageKind.Concluded).Values<byte>(conclusion).Finish(), members.Length - 1);
            foreach (int rank in current.Joined)
                Join(rank, key);
        }
        return conclusion;
    }

    private static KermackException FailureOf(int rank, bool isBadInput, string message)
    {
        var problem = new Diagnostic(
            ErrorCode.CannotRead,
            null,
            $"Rank {Wording.Number(rank)} failed: {message}",
            "Every rank needs the same files, and memory for the job. With --checkpoint, the same command carries on from here."
        );
        return isBadInput ? new InputException([problem]) : new ComputationException(problem);
    }

    private void Check(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (fault is not null)
            throw fault;
    }

    private void Join(int rank, ulong key)
    {
        if (round?.Key == key)
        {
            round.Join(rank);
        }
        else if (concluded.Remove(key, out (byte[] Message, int Awaited) end))
        {
            post!.Send(rank, end.Message);
            if (end.Awaited > 1)
                concluded[key] = (end.Message, end.Awaited - 1);
        }
        else if (!early.TryAdd(key, [rank]))
        {
            early[key].Add(rank);
        }
    }
}
