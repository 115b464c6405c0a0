namespace Kermack.Sharing;

/// <summary>Carries messages between rank 0 and the other ranks. Those from one rank arrive in order.</summary>
internal interface ITransport
{
    /// <summary>Returns at once. The bytes must not change afterwards.</summary>
    void Send(int to, byte[] message);
}

/// <summary>The first byte of a message.</summary>
internal enum MessageKind : byte
{
    // From a follower.
    Hello,
    Join,
    Piece,
    PieceFailed,
    Failed,

    // From the leader.
    Welcome,
    Compute,
    Concluded,
}

/// <summary>What a rank says of itself before the work.</summary>
/// <param name="Job">What it was asked to do.</param>
/// <param name="Seat">Equal for ranks that share the same cores.</param>
/// <param name="Cores">How many cores that is.</param>
/// <param name="Threads">The threads that it was told to use, if it was.</param>
internal sealed record RankInfo(Fingerprint Job, string Seat, int Cores, int? Threads)
{
    public static RankInfo Read(Unpacker from) =>
        new(Fingerprint.Read(from), from.Text(), (int)from.Whole(), from.Whole() is var threads and > 0 ? (int)threads : null);

    public Packer Write(Packer into) => Job.Write(into).Text(Seat).Whole(Cores).Whole(Threads ?? 0);
}
