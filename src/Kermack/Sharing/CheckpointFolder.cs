using Kermack.Diagnostics;
using Microsoft.Win32.SafeHandles;

namespace Kermack.Sharing;

/// <summary>The three files that a checkpoint may have in its folder, and the lock on them. It touches no others.</summary>
internal sealed class CheckpointFolder : IDisposable
{
    private const string Stem = "kermack.checkpoint";

    // What flock answers on Linux and on macOS, and a sharing violation on Windows.
    private static readonly int[] Locked = [11, 35, unchecked((int)0x80070020)];

    // The ranks of a job that was killed a moment ago may not yet be gone.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly SafeFileHandle claim;

    public CheckpointFolder(string path, CancellationToken cancellation)
    {
        Place = new SourceSpan(path);
        if (File.Exists(path))
            throw new InputException(
                ErrorCode.CannotWrite,
                Place,
                "This is a file, and a checkpoint needs a folder.",
                "Name a folder, old or new."
            );
        for (long started = TimeProvider.System.GetTimestamp(); ; Thread.Sleep(ProcessGroup.GlanceMilliseconds))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                Records = Path.Join(Directory.CreateDirectory(path).FullName, Stem);
                claim = File.OpenHandle(Records + ".lock", FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
                return;
            }
            catch (IOException failure) when (Locked.Contains(failure.HResult))
            {
                if (TimeProvider.System.GetElapsedTime(started) > Patience)
                    throw new InputException(
                        ErrorCode.CannotWrite,
                        Place,
                        "Another job is using this checkpoint.",
                        "Wait for it to end, or give this one a folder of its own. Ranks share one folder only with --mpi."
                    );
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw Unusable(failure);
            }
        }
    }

    public SourceSpan Place { get; }

    public string Records { get; }

    /// <summary>Where the records are written anew before they replace the old ones.</summary>
    public string Draft => Records + ".new";

    public static bool IsFileFault(Exception failure) => failure is IOException or UnauthorizedAccessException;

    public InputException Unusable(Exception failure) =>
        new(
            ErrorCode.CannotWrite,
            Place,
            $"A checkpoint cannot be kept here: {Reason(failure)}.",
            "Choose a folder that you can write in."
        );

    public ComputationException WriteFailed(Exception failure) =>
        new(
            ErrorCode.CannotWrite,
            Place,
            $"Saving the checkpoint failed: {Reason(failure)}.",
            "Make room on the disk, and the same command carries on from what was saved."
        );

    public void Dispose() => claim.Dispose();

    private static string Reason(Exception failure) =>
        failure is UnauthorizedAccessException ? "Permission denied" : failure.Message.Split(" : '")[0].TrimEnd('.');
}
