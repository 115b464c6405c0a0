using System.Diagnostics;
using System.Text;
using Kermack.Diagnostics;
using Microsoft.Win32.SafeHandles;

namespace Kermack.Sharing;

/// <summary>
/// Finished pieces on disk: a line with the format's version, a record of the job, and a record for each piece as it came.
/// The sum of a stage's first n pieces is kept as piece -n. It is for one thread.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    public const string SeedOption = "--seed";
    private const string Title = "Kermack checkpoint, format ",
        Format = "1",
        Afresh = "To start afresh, name another folder or delete kermack.checkpoint in this one.";
    private static readonly byte[] FirstLine = Encoding.ASCII.GetBytes($"{Title}{Format}\n");

    private readonly CheckpointFolder folder;
    private readonly Stopwatch sinceFlush = Stopwatch.StartNew(),
        sinceSum = new();
    private Fingerprint job;
    private Dictionary<ulong, Dictionary<long, long>> offsets = [];
    private SafeFileHandle file;
    private long end,
        shortLength;
    private bool hasBegun;

    /// <summary>Opens or starts a job's checkpoint. The seed is a fresh one, which gives way to the checkpoint's.</summary>
    public Checkpoint(string path, Fingerprint job, long seed, CancellationToken cancellation)
    {
        (folder, this.job, Seed) = (new CheckpointFolder(path, cancellation), job, seed);
        try
        {
            file = Open(folder.Records, FileMode.OpenOrCreate);
            Load(cancellation);
        }
        catch (Exception failure)
        {
            Dispose();
            if (CheckpointFolder.IsFileFault(failure))
                throw folder.Unusable(failure);
            throw;
        }
    }

    public long Seed { get; private set; }

    /// <summary>Told what became of earlier work.</summary>
    public Action<string>? Tell { get; init; }

    /// <summary>Pieces may take this many bytes before their sum replaces them.</summary>
    public long Slack { get; init; } = 16 << 20;

    /// <summary>The least time between two sums, and between two waits for the disk.</summary>
    public TimeSpan Pause { get; init; } = TimeSpan.FromSeconds(2);

    private bool IsLong => end > Slack + 3 * shortLength;

    /// <summary>How many of a stage's first pieces are kept as their sum, and which others are kept.</summary>
    public (long Summed, HashSet<long> Pieces) Holdings(ulong key, bool isNewer)
    {
        long[] kept = [.. offsets.GetValueOrDefault(key)?.Keys ?? Enumerable.Empty<long>()];
        if (isNewer && kept.Length == 0 && !hasBegun && offsets.Count > 0)
            return (0, []);
        if (!hasBegun && offsets.Count > 0)
            Tell?.Invoke(
                kept.Length > 0
                    ? $"Carrying on from the checkpoint in '{folder.Place.File}'."
                    : $"The checkpoint in '{folder.Place.File}' was saved for other kinds of output, so the work is done again."
            );
        hasBegun = true;
        return (-kept.Append(0).Min(), [.. kept.Where(piece => piece >= 0)]);
    }

    public byte[] ReadSum(ulong key, long pieces) => Read(key, -pieces);

    public byte[] Read(ulong key, long piece)
    {
        try
        {
            return Records.Read(file, offsets[key][piece], end)?.Bytes ?? throw new IOException();
        }
        catch (IOException)
        {
            throw new ComputationException(
                ErrorCode.CannotRead,
                folder.Place,
                "The checkpoint was spoilt while it was in use.",
                "Run the same command again, and what is lost is computed again."
            );
        }
    }

    /// <summary>Adds a piece. One that may wait is left for the next sum if the file is long, which spares the disk.</summary>
    public void Save(ulong key, long piece, byte[] bytes, bool mayWait)
    {
        if (mayWait && IsLong)
            return;
        Writing(() =>
        {
            if (end == 0)
                end = Begin(file);
            long start = end;
            end = Records.Write(file, start, key, piece, bytes);
            Note(offsets, key, piece, start);

            // What is written survives the process. Only a failure of the whole node needs it on the disk.
            if (sinceFlush.Elapsed < Pause)
                return;
            RandomAccess.FlushToDisk(file);
            sinceFlush.Restart();
        });
    }

    /// <summary>If the file has grown long, replaces a stage's first pieces by their sum.</summary>
    public void Shorten(ulong key, long pieces, Action<Packer> sum, bool isLast)
    {
        if (!IsLong || (sinceSum.IsRunning && sinceSum.Elapsed < Pause && !isLast))
            return;
        var packer = new Packer();
        sum(packer);
        Writing(() =>
        {
            var moved = new Dictionary<ulong, Dictionary<long, long>>();
            long at;
            try
            {
                using SafeFileHandle draft = Open(folder.Draft, FileMode.Create);
                at = Begin(draft);
                void Add(ulong stage, long piece, byte[] bytes)
                {
                    Note(moved, stage, piece, at);
                    at = Records.Write(draft, at, stage, piece, bytes);
                }
                foreach ((ulong stage, Dictionary<long, long> kept) in offsets)
                    foreach (long piece in kept.Keys.Where(piece => stage != key || piece >= pieces))
                        Add(stage, piece, Read(stage, piece));
                Add(key, -pieces, packer.Finish());
                RandomAccess.FlushToDisk(draft);
            }
            catch
            {
                File.Delete(folder.Draft);
                throw;
            }
            file.Dispose();
            File.Move(folder.Draft, folder.Records, overwrite: true);
            (file, offsets, end, shortLength) = (Open(folder.Records, FileMode.Open), moved, at, at);
        });
        sinceSum.Restart();
    }

    public void Dispose()
    {
        file?.Dispose();
        folder.Dispose();
    }

    private static SafeFileHandle Open(string path, FileMode mode) =>
        File.OpenHandle(path, mode, FileAccess.ReadWrite, FileShare.ReadWrite);

    private static void Note(Dictionary<ulong, Dictionary<long, long>> index, ulong key, long piece, long offset)
    {
        index.TryAdd(key, []);
        index[key][piece] = offset;
    }

    private void Writing(Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (CheckpointFolder.IsFileFault(failure))
        {
            throw folder.WriteFailed(failure);
        }
        catch (ArgumentOutOfRangeException)
        {
            // This is how .NET reports a limit on the size of a file.
            throw folder.WriteFailed(new IOException("File too large"));
        }
    }

    // The job is written only with its first piece, so that a command which was refused binds the folder to nothing.
    private long Begin(SafeFileHandle target)
    {
        RandomAccess.Write(target, FirstLine, 0);
        long length = Records.Write(target, FirstLine.Length, 0, 0, job.Write(new Packer().Value(Seed)).Finish());
        RandomAccess.FlushToDisk(target);
        return length;
    }

    private void Load(CancellationToken cancellation)
    {
        long length = RandomAccess.GetLength(file);
        if (length == 0)
            return;
        if (ReadJob(length) is { } head)
        {
            var from = new Unpacker(head);
            Seed = from.Value<long>();
            Fingerprint earlier = Fingerprint.Read(from);

            // Naming the seed that was drawn is the same job.
            bool namesDrawn = earlier.Find(SeedOption) is null && job.Find(SeedOption) is not null;
            if (
                job.Difference(namesDrawn ? earlier.With(new(SeedOption, FormattableString.Invariant($"{Seed}"))) : earlier) is
                { } difference
            )
                throw new InputException(
                    ErrorCode.BadOption,
                    folder.Place,
                    $"This checkpoint is of another job: {difference}.",
                    $"To carry on, repeat its command. {Afresh}"
                );
            job = earlier;
            for (end = FirstLine.Length + Records.HeadLength + head.Length; Records.Read(file, end, length) is var (key, piece, bytes);)
            {
                cancellation.ThrowIfCancellationRequested();
                Note(offsets, key, piece, end);
                end += Records.HeadLength + bytes.Length;
            }
        }
        RandomAccess.SetLength(file, end);
        File.Delete(folder.Draft);
    }

    // Null if the file ends before the record of the job does.
    private byte[]? ReadJob(long length)
    {
        byte[] start = new byte[FirstLine.Length + Records.HeadLength];
        int read = Records.Fill(file, start, 0);
        string line = Encoding.ASCII.GetString(start, 0, read).Split('\n')[0];
        InputException Refusal(string message, string fix) => new(ErrorCode.CannotRead, folder.Place, message, fix);
        if (!FirstLine.AsSpan().StartsWith(start.AsSpan(0, Math.Min(read, FirstLine.Length))))
            throw line.StartsWith(Title, StringComparison.Ordinal)
                ? Refusal(
                    $"This checkpoint has format {line[Title.Length..]}, and this version of Kermack reads format {Format}.",
                    $"To carry on, use the version that saved it. {Afresh}"
                )
                : Refusal("The file kermack.checkpoint here is not a checkpoint.", "Name another folder, or move that file away.");
        if (Records.Read(file, FirstLine.Length, length) is { } record)
            return record.Bytes;
        return read < start.Length || BitConverter.ToUInt32(start, FirstLine.Length + sizeof(uint)) > length - start.Length
            ? null
            : throw Refusal("The start of this checkpoint is spoilt, so its job is unknown.", Afresh);
    }
}
