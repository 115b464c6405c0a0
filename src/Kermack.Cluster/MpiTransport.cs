using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Runtime.InteropServices;
using Kermack.Diagnostics;
using Kermack.Sharing;

namespace Kermack.Cluster;

/// <summary>
/// The post between ranks, on a thread of its own that makes every call to MPI. The libraries' own waits spin, so it polls and sleeps.
/// Rank 0 and each other rank send one another a pulse, since not every launcher ends a job when one of its ranks is gone.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "It lasts as long as the process, as MPI does.")]
internal sealed partial class MpiTransport : ITransport
{
    public const string TimeoutVariable = "KERMACK_MPI_TIMEOUT";
    private const int PulsesInTimeout = 10,
        TimeoutsToStart = 5;

    private readonly MpiLibrary mpi;
    private readonly Transfers transfers;
    private readonly TimeSpan timeout;
    private readonly Thread thread;
    private readonly object bell = new();
    private readonly ConcurrentQueue<(int To, byte[] Message)> outbox = new();
    private readonly TaskCompletionSource<(int Rank, int Ranks)> started = new();
    private readonly TaskCompletionSource served = new();
    private readonly TaskCompletionSource<int> closing = new();

    // For each rank that has not said goodbye, how many pulses have gone out since it was heard. Pulses are counted, and not
    // seconds, so that a job that is suspended as a whole can go on.
    private readonly Dictionary<int, int> silences = [];
    private readonly CancellationTokenSource ended = new();
    private int lastPulses;
    private bool hasSaidGoodbye;
    private volatile bool isLeaving;

    private MpiTransport(MpiLibrary mpi, TimeSpan timeout)
    {
        (this.mpi, this.timeout, transfers) = (mpi, timeout, new Transfers(mpi));
        (thread = new Thread(Serve) { IsBackground = true, Name = "MPI" }).Start();
    }

    public int Rank => started.Task.Result.Rank;

    public int Ranks => started.Task.Result.Ranks;

    /// <summary>This rank's part in the job. It is set before the post is handed to anyone.</summary>
    public ProcessGroup Processes { get; private set; } = null!;

    /// <summary>Cancelled once the job is over, for better or worse.</summary>
    public CancellationToken Ended => ended.Token;

    /// <summary>Why the ranks lost touch, if they did.</summary>
    public KermackException? Breakdown { get; private set; }

    /// <summary>Joins the ranks that a launcher started. Null without one, once it is known that there is a library.</summary>
    public static MpiTransport? Open(Launcher? launcher, Func<string, string?> variable)
    {
        TimeSpan timeout = TimeoutOf(variable(TimeoutVariable));
        var mpi = MpiLibrary.Load(launcher, variable(MpiLibrary.Variable) is { Length: > 0 } named ? named : null);
        if (launcher is null)
            return null;
        var post = new MpiTransport(mpi, timeout);
        if (Task.WaitAny([post.started.Task], TimeoutsToStart * timeout + TimeSpan.FromMinutes(1)) < 0)
            throw new ComputationException(
                ErrorCode.CannotRead,
                null,
                "Some of the ranks never joined the job.",
                $"Check that every node has Kermack and the MPI library. {TimeoutVariable} allows more time."
            );
        (int rank, int ranks) = post.started.Task.GetAwaiter().GetResult();
        if (rank == launcher.Rank && ranks == (launcher.Ranks ?? ranks) && ranks >= (launcher.RanksOnNode ?? 1))
            return post;
        post.Close(0);
        throw new InputException(
            ErrorCode.BadOption,
            null,
            $"{launcher.Name} started {(launcher.Ranks is { } count ? Wording.Number(count) : "several")} processes, but {mpi.Family.Name} "
                + $"('{mpi.File}') sees {Wording.Number(ranks)}, so each would do the whole job.",
            $"Use srun --mpi=pmix for Open MPI and srun --mpi=pmi2 for MPICH, or the library's own mpirun. "
                + $"{MpiLibrary.Variable} chooses the library."
        );
    }

    public void Send(int to, byte[] message)
    {
        outbox.Enqueue((to, message));
        Ring();
    }

    /// <summary>
    /// Rank 0 ends the job, and any other waits for it to. After a breakdown, <paramref name="explain"/> is called and then every
    /// rank is ended with the status.
    /// </summary>
    public void Close(int status, Action<KermackException>? explain = null)
    {
        isLeaving = true;
        Ring();
        served.Task.Wait();
        if (Breakdown is { } breakdown)
            explain?.Invoke(breakdown);
        closing.TrySetResult(status);

        // The last call to the library waits for the other ranks, and one might die just now.
        thread.Join(timeout);
    }

    private static TimeSpan TimeoutOf(string? text) =>
        string.IsNullOrEmpty(text) ? TimeSpan.FromSeconds(30)
        : double.TryParse(text, CultureInfo.InvariantCulture, out double seconds) && seconds is >= 1 and <= 86_400
            ? TimeSpan.FromSeconds(seconds)
        : throw new InputException(ErrorCode.BadOption, null, $"{TimeoutVariable} is '{text}'.", "It must be from 1 to 86400 seconds.");

    [LibraryImport("libc", EntryPoint = "usleep")]
    private static partial int Nap(int microseconds);

    private void Ring()
    {
        lock (bell)
            Monitor.Pulse(bell);
    }

    private void Serve()
    {
        try
        {
            (int rank, int ranks) = mpi.Start();
            Processes = rank == 0 ? new Leader(this, ranks) : new Follower(this);
            foreach (int other in rank == 0 ? Enumerable.Range(1, ranks - 1) : [0])
                silences[other] = 0;
            started.SetResult((rank, ranks));
        }
        catch (Exception failure)
        {
            started.SetException(failure);
            return;
        }
        try
        {
            Carry();
        }
        catch (Exception failure)
        {
            Breakdown =
                failure as KermackException
                ?? new ComputationException(ErrorCode.CannotRead, null, $"A message between ranks was lost: {failure.Message}", "");
            Processes.Stop(Breakdown);
        }
        served.SetResult();
        ended.Cancel();
        if (Breakdown is null)
            mpi.Finish();
        else
            mpi.Abort(Math.Max(1, closing.Task.Result));
    }

    private void Carry()
    {
        var sincePulse = Stopwatch.StartNew();
        for (int idle = 0; !hasSaidGoodbye || silences.Count > 0 || transfers.AreUnderway; idle++)
        {
            while (outbox.TryDequeue(out (int To, byte[] Message) mail))
            {
                if (!hasSaidGoodbye)
                    transfers.Send(mail.To, Tag.Mail, mail.Message);
                idle = 0;
            }
            if (!hasSaidGoodbye && (Rank == 0 ? isLeaving : silences.Count == 0))
                SayGoodbye();
            if (sincePulse.Elapsed > timeout / PulsesInTimeout)
            {
                Pulse();
                sincePulse.Restart();
            }
            if (transfers.Advance(Deliver))
                idle = 0;
            else
                Rest(idle);
        }
    }

    // A large message moves in many steps, and one message is often soon followed by another. Otherwise a look now and then will do.
    private void Rest(int idle)
    {
        if (idle < (transfers.AreUnderway ? 200 : 4))
        {
            _ = Nap(100);
            return;
        }
        lock (bell)
            if (outbox.IsEmpty)
                Monitor.Wait(bell, transfers.AreUnderway || idle < 24 ? 1 : 4);
    }

    private void SayGoodbye()
    {
        hasSaidGoodbye = true;
        foreach (int rank in Rank == 0 ? Enumerable.Range(1, Ranks - 1) : [0])
            transfers.Send(rank, Tag.Goodbye, []);
    }

    private void Pulse()
    {
        // If rank 0 is gone, rank 1 alone says so, and ends the others before they do.
        int most = Rank <= 1 ? PulsesInTimeout : 2 * PulsesInTimeout;
        if (silences.Count == 0 && hasSaidGoodbye && ++lastPulses > most)
            throw Silent(0);
        foreach (int rank in silences.Keys)
        {
            if (++CollectionsMarshal.GetValueRefOrNullRef(silences, rank) > most)
                throw Silent(rank);
            if (!hasSaidGoodbye)
                transfers.Send(rank, Tag.Pulse, []);
        }
    }

    private ComputationException Silent(int rank) =>
        new(
            ErrorCode.CannotRead,
            null,
            $"Rank {Wording.Number(rank)} has not answered for {Wording.Number(timeout.TotalSeconds)} seconds, so it or its node has died.",
            $"With --checkpoint, the same command carries on from here. {TimeoutVariable} allows more seconds."
        );

    private void Deliver(int from, Tag tag, byte[] message)
    {
        silences[from] = 0;
        if (tag == Tag.Mail)
            Processes.Receive(from, message);
        if (tag != Tag.Goodbye)
            return;
        silences.Remove(from);
        Processes.Stop(new OperationCanceledException());
    }
}
