using System.Security.Cryptography;
using System.Text;

namespace Kermack.Sharing;

/// <summary>
/// One process's part in a job whose work is shared among ranks, or saved as it goes, or both. Every rank runs the same code and
/// so meets the same stages. The leader waits for no follower to reach one, so it may also have stages of its own.
/// </summary>
internal abstract class ProcessGroup
{
    /// <summary>A wait looks at its cancellation token this often.</summary>
    public const int GlanceMilliseconds = 50;

    private readonly Dictionary<string, int> met = [];

    /// <summary>Whether this is the rank that takes the pieces, and so has the results.</summary>
    public bool Leads => this is Leader;

    /// <summary>Does this rank's share of a stage, and gives its conclusion.</summary>
    public byte[] Run(Stage stage, int threads, IProgress<double>? progress, CancellationToken cancellation)
    {
        int turn = met[stage.Name] = met.GetValueOrDefault(stage.Name) + 1;
        ulong key = BitConverter.ToUInt64(SHA256.HashData(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{turn} {stage.Name}"))));
        return Run(key, stage, (int)Math.Min(threads, stage.Pieces), progress, cancellation);
    }

    /// <summary>Does a stage of small pieces, and gives them all to every rank.</summary>
    public byte[][] Gather(
        string name,
        int pieces,
        Func<int, byte[]> compute,
        int threads,
        CancellationToken cancellation,
        bool isNewer = false
    )
    {
        var all = new Packer();
        var stage = new Stage(name, pieces, _ => piece => compute((int)piece), (_, bytes) => all.Values<byte>(bytes))
        {
            Conclusion = all.Finish,
            IsNewer = isNewer,
        };
        var from = new Unpacker(Run(stage, threads, null, cancellation));
        return [.. Enumerable.Range(0, pieces).Select(_ => from.Values<byte>())];
    }

    /// <summary>Gives every rank something that only the leader knows.</summary>
    public byte[] Announce(string name, Func<byte[]> news, CancellationToken cancellation) =>
        Run(new Stage(name, 0, _ => _ => [], (_, _) => { }) { Conclusion = news }, 0, null, cancellation);

    /// <summary>Marks the end of the shared work. A follower waits here until the job is over, and then throws as if cancelled.</summary>
    public abstract void Dismiss(CancellationToken cancellation);

    /// <summary>Takes a message, on the post's thread.</summary>
    public abstract void Receive(int from, byte[] message);

    /// <summary>Ends whatever is waiting or under way, from any thread.</summary>
    public abstract void Stop(Exception reason);

    protected abstract byte[] Run(ulong key, Stage stage, int threads, IProgress<double>? progress, CancellationToken cancellation);

    /// <summary>Nothing waits for these threads, so that a failure is reported without waiting for a long piece.</summary>
    public static void Start(int threads, Action work)
    {
        for (int i = 0; i < threads; i++)
            new Thread(() => work()) { IsBackground = true }.Start();
    }
}
