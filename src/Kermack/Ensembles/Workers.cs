using System.Runtime.ExceptionServices;
using System.Runtime.Intrinsics;

namespace Kermack.Ensembles;

/// <summary>How work is carried out, none of which changes its result.</summary>
internal sealed record Workers(int Threads, int VectorBits, IProgress<double>? Progress, CancellationToken Cancellation)
{
    /// <summary>Shares the work among ranks or saves it, where the work is given to it as a stage.</summary>
    public Sharing.ProcessGroup? Processes { get; init; }

    /// <summary>The widest vectors that this machine runs well; 64 means none.</summary>
    public static int WidestVectors =>
        Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : Vector128.IsHardwareAccelerated ? 128
        : 64;

    public static Workers Single => new(1, WidestVectors, null, CancellationToken.None);

    /// <summary>The narrowest vectors that hold so many runs, or else the widest allowed.</summary>
    public int BitsFor(int runs) =>
        Math.Min(VectorBits, runs == 2 ? 128 : 32 * (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)runs));

    /// <summary>Runs a function on so many threads at once, this one among them, and rethrows the first failure.</summary>
    public static void Together(int count, Action<int> work)
    {
        ExceptionDispatchInfo? failure = null;
        void Guarded(int worker)
        {
            try
            {
                work(worker);
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
            }
        }
        var others = new Thread[Math.Max(0, count - 1)];
        for (int i = 0; i < others.Length; i++)
            (others[i] = new Thread(worker => Guarded((int)worker!)) { IsBackground = true }).Start(i + 1);
        Guarded(0);
        foreach (Thread other in others)
            other.Join();
        failure?.Throw();
    }
}
