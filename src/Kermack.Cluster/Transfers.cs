using System.Runtime.InteropServices;

namespace Kermack.Cluster;

/// <summary>What a message is for. Only mail has any bytes.</summary>
internal enum Tag
{
    Mail,
    Pulse,
    Goodbye,
}

/// <summary>The messages that are on their way in or out. MPI moves them only while it is being called.</summary>
internal sealed class Transfers(MpiLibrary mpi)
{
    // Lets the pulse be kept, however fast messages come.
    private const int MostAtOnce = 256;

    private readonly List<Transfer> outgoing = [],
        incoming = [];
    private readonly HashSet<int> heldUp = [];

    public bool AreUnderway => outgoing.Count + incoming.Count > 0;

    public void Send(int to, Tag tag, byte[] bytes) => outgoing.Add(Begin(sends: true, to, tag, bytes));

    /// <summary>Moves everything along, and delivers what has arrived, in each sender's order. True if anything happened.</summary>
    public bool Advance(Action<int, Tag, byte[]> deliver)
    {
        // A probe that finds nothing may be the call that brings a message in.
        int begun = 0;
        for (; begun < MostAtOnce && (mpi.Probe() ?? mpi.Probe()) is var (from, tag, length); begun++)
            incoming.Add(Begin(sends: false, from, (Tag)tag, GC.AllocateUninitializedArray<byte>(length)));
        if (!AreUnderway)
            return false;
        heldUp.Clear();
        int ended = incoming.RemoveAll(transfer =>
        {
            if (heldUp.Contains(transfer.Rank) || !Ends(transfer))
            {
                heldUp.Add(transfer.Rank);
                return false;
            }
            deliver(transfer.Rank, transfer.Tag, transfer.Bytes);
            return true;
        });
        return begun + ended + outgoing.RemoveAll(Ends) > 0;
    }

    private Transfer Begin(bool sends, int rank, Tag tag, byte[] bytes)
    {
        var pin = GCHandle.Alloc(bytes, GCHandleType.Pinned);
        return new Transfer(rank, tag, bytes, pin, mpi.Begin(sends, pin.AddrOfPinnedObject(), bytes.Length, rank, (int)tag));
    }

    private bool Ends(Transfer transfer)
    {
        if (!mpi.IsDone(transfer.Request))
            return false;
        transfer.Pin.Free();
        return true;
    }

    private sealed record Transfer(int Rank, Tag Tag, byte[] Bytes, GCHandle Pin, nint Request);
}
