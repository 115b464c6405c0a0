namespace Kermack.Sharing;

/// <summary>
/// Makes the function with which one thread computes pieces. Long work should call <paramref name="check"/> now and then,
/// which throws once the piece is no longer wanted.
/// </summary>
internal delegate Func<long, byte[]> PieceMaker(Action check);

/// <summary>
/// Work in numbered pieces. Any thread of any rank may compute a piece, or a checkpoint may hold it, so its bytes must
/// follow from the job alone.
/// </summary>
/// <param name="Name">Tells it from the other stages that the same command could have. Stages of one name count in their order.</param>
/// <param name="Pieces">How many there are.</param>
/// <param name="Maker">Computes them.</param>
/// <param name="Take">Receives each in order, on the leading rank.</param>
internal sealed record Stage(string Name, long Pieces, PieceMaker Maker, Action<long, byte[]> Take)
{
    /// <summary>What every rank must know to go on, asked of the leader after the last piece.</summary>
    public Func<byte[]>? Conclusion { get; init; }

    /// <summary>Whether an earlier release did the same job without it, so that its absence says nothing about a checkpoint.</summary>
    public bool IsNewer { get; init; }

    /// <summary>Lets a checkpoint keep the sum of the pieces so far in their place.</summary>
    public Subtotal? Subtotal { get; init; }
}

/// <summary>Packs all that has been taken so far, and takes that back in where nothing has been taken yet.</summary>
internal sealed record Subtotal(Action<Packer> Pack, Action<Unpacker> Take);
