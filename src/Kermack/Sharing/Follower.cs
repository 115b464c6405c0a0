namespace Kermack.Sharing;

/// <summary>Any rank but the first. It computes the pieces that it is handed, and learns only each stage's conclusion.</summary>
internal sealed class Follower(ITransport post) : ProcessGroup
{
    private readonly object gate = new();
    private (long Seed, int Threads)? welcome;
    private Share share = new();
    private volatile Exception? stopped;

    /// <summary>Reports to the leader, and gives the job's seed and this rank's threads.</summary>
    public (long Seed, int Threads) Enlist(RankInfo self, CancellationToken cancellation)
    {
        post.Send(0, self.Write(new Packer().Value(MessageKind.Hello)).Finish());
        WaitUntil(() => welcome is not null, cancellation);
        return welcome!.Value;
    }

    /// <summary>Tells the leader why this rank cannot go on. The leader's own error comes first, if it has one.</summary>
    public void Resign(bool isBadInput, string reason) =>
        post.Send(0, new Packer().Value(MessageKind.Failed).Value(isBadInput).Text(reason).Finish());

    public override void Dismiss(CancellationToken cancellation) => WaitUntil(() => false, cancellation);

    public override void Receive(int from, byte[] message)
    {
        var note = new Unpacker(message);
        lock (gate)
        {
            switch (note.Value<MessageKind>())
            {
                case MessageKind.Welcome:
                    welcome = (note.Value<long>(), (int)note.Whole());
                    break;
                case MessageKind.Compute:
                    share.Pieces.Enqueue(note.Whole());
                    break;
                case MessageKind.Concluded:
                    share.Conclusion = note.Values<byte>();
                    break;
            }
            Monitor.PulseAll(gate);
        }
    }

    public override void Stop(Exception reason)
    {
        lock (gate)
        {
            stopped ??= reason;
            Monitor.PulseAll(gate);
        }
    }

    protected override byte[] Run(ulong key, Stage stage, int threads, IProgress<double>? progress, CancellationToken cancellation)
    {
        var current = new Share();
        lock (gate)
            share = current;
        post.Send(0, new Packer().Value(MessageKind.Join).Value(key).Finish());
        Start(threads, () => Compute(stage, current));
        WaitUntil(() => current.Conclusion is not null, cancellation);
        return current.Conclusion!;
    }

    private void WaitUntil(Func<bool> holds, CancellationToken cancellation)
    {
        lock (gate)
        {
            for (; !holds(); Monitor.Wait(gate, GlanceMilliseconds))
            {
                cancellation.ThrowIfCancellationRequested();
                Check();
            }
        }
    }

    private void Check()
    {
        if (stopped is not null)
            throw stopped;
    }

    private void Compute(Stage stage, Share current)
    {
        Func<long, byte[]>? compute = null;
        var note = new Packer();
        while (Claim(current) is { } piece)
        {
            try
            {
                byte[] bytes = (compute ??= stage.Maker(Check))(piece);
                post.Send(0, note.Value(MessageKind.Piece).Whole(piece).Values<byte>(bytes).Finish());
            }
            catch (KermackException)
            {
                compute = null;
                post.Send(0, note.Value(MessageKind.PieceFailed).Whole(piece).Finish());
            }
            catch (Exception failure)
            {
                Stop(failure);
            }
        }
    }

    private long? Claim(Share current)
    {
        lock (gate)
        {
            for (; current.Conclusion is null && stopped is null; Monitor.Wait(gate))
                if (current.Pieces.TryDequeue(out long piece))
                    return piece;
            return null;
        }
    }

    private sealed class Share
    {
        public Queue<long> Pieces { get; } = [];
        public byte[]? Conclusion { get; set; }
    }
}
