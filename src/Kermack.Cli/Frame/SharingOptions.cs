using System.CommandLine;
using System.Reflection;
using Kermack.Cluster;
using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Sharing;

namespace Kermack.Cli.Frame;

/// <summary><c>--mpi</c> and <c>--checkpoint</c>.</summary>
internal sealed class SharingOptions(Subcommand command)
{
    // These say how the work is done, or where and in what form its results go. Any other option is part of the job.
    private static readonly string[] Incidental =
    [
        Ranks.Flag,
        "--checkpoint",
        "--threads",
        "--json",
        "--out",
        "--plot",
        "--save",
        "--new-cases",
        "--phase",
        "--snapshots",
        "--by",
        "--log",
        "--overlay",
        "--series",
        "--strict",
    ];

    private readonly Option<bool> mpi = command.Flag(Ranks.Flag, "Share the work among the processes that mpirun or srun started.");
    private readonly Option<string> checkpoint = command.Value(
        "--checkpoint",
        "DIR",
        "Save finished work in this folder as it goes. The same command again carries on from there."
    );

    /// <summary>Opens the checkpoint and meets the other ranks. Every input must be known by now, and no output yet opened.</summary>
    public SharedWork Join(Invocation call, Model model, RunOptions options)
    {
        if (!call.Has(mpi))
            WarnOfCopies(call.Terminal);
        return call.Team = call.Has(mpi) || call.Has(checkpoint) ? Assemble(call, model, options) : new SharedWork(null);
    }

    private static void WarnOfCopies(Terminal terminal)
    {
        // A launcher that does not say how many it started leaves the second process to notice.
        if (Launcher.Find(terminal.Variable) is ({ Rank: 0, Ranks: > 1 } or { Rank: 1, Ranks: null }) and var launcher)
            terminal.Warn([
                new(
                    ErrorCode.IgnoredOption,
                    null,
                    $"{launcher.Name} started {(launcher.Ranks is { } count ? Wording.Number(count) : "several")} processes without --mpi, "
                        + "so each does the whole job.",
                    "Add --mpi to share one job among them. If each has a job and files of its own, all is well."
                ),
            ]);
    }

    // Ranks that are bound to the same cores of one node divide them.
    private static string Seat()
    {
        const string Status = "/proc/self/status";
        string? cores = File.Exists(Status)
            ? File.ReadLines(Status).FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
            : null;
        return $"{Environment.MachineName} {cores}";
    }

    private static FingerprintField Contents(string name, string path)
    {
        if (ExampleData.Find(path) is { } builtIn)
            return FingerprintField.OfFile(name, new MemoryStream(builtIn));
        try
        {
            var file = new FileInfo(path);
            if (
                (file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true)) is FileInfo { Exists: true, Length: > 0 }
            )
            {
                using FileStream contents = File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
                return FingerprintField.OfFile(name, contents);
            }
            if (file.Exists)
                throw new InputException(
                    ErrorCode.CannotRead,
                    new SourceSpan(path),
                    "This is empty or a pipe, and --mpi and --checkpoint must read it more than once.",
                    "Save it as a file first."
                );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // Its reader will say what is wrong with it.
        }
        return FingerprintField.OfText(name, "");
    }

    private SharedWork Assemble(Invocation call, Model model, RunOptions options)
    {
        CancellationToken cancellation = call.Terminal.Cancellation;

        // Ranks must be of one build. A checkpoint outlives the build that saved it.
        Fingerprint job = Job(call, model);
        string build = typeof(Model).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
        var self = new RankInfo(job.With(new("the version of Kermack", build)), Seat(), Environment.ProcessorCount, options.Threads);
        ProcessGroup processes = call.Terminal.Processes ?? new Leader();
        if (processes is Follower follower)
        {
            (long agreed, int share) = follower.Enlist(self, cancellation);
            return new SharedWork(processes) { Seed = agreed, Threads = share };
        }
        var leader = (Leader)processes;
        long seed = options.Seed ?? Random.Shared.Next();
        if (call[checkpoint] is { } folder)
            seed = (leader.Checkpoint = new Checkpoint(folder, job, seed, cancellation) { Tell = call.Terminal.Tell }).Seed;
        try
        {
            return new SharedWork(processes) { Seed = seed, Threads = leader.Assemble(self, seed, cancellation) };
        }
        catch
        {
            leader.Checkpoint?.Dispose();
            throw;
        }
    }

    private Fingerprint Job(Invocation call, Model model)
    {
        var tables = new Packer();
        foreach (FileContent content in model.Source.Files.Contents.Values)
            tables.Text(string.Join('\n', content.Labels)).Values<double>(content.Keys).Values<double>(content.Values);
        string? network = command
            .Options.OfType<Option<string>>()
            .Where(option => option.Name == "--network")
            .Select(option => call[option])
            .First();
        return new Fingerprint([
            new("the command", command.Name),
            FingerprintField.OfText("the model's text", model.Text),
            FingerprintField.OfFile("a file that the model reads", new MemoryStream(tables.Finish())),
            .. call
                .Files.Inputs.Except([model.Source.File, .. model.Source.InputFiles])
                .Select(path => Contents(path == network ? "the network's file" : "the file of data", path)),
            .. command
                .Options.Where(option => call.Has(option) && !Incidental.Contains(option.Name))
                .Select(option => new FingerprintField(option.Name, string.Join(' ', call.Typed(option)))),
        ]);
    }
}

/// <summary>How one command's work is shared and saved, if it is. Disposing lets go of the checkpoint.</summary>
internal sealed class SharedWork(ProcessGroup? processes) : IDisposable
{
    public ProcessGroup? Processes => processes;

    /// <summary>Whether this is a rank that neither prints nor writes.</summary>
    public bool Follows => processes is Follower;

    /// <summary>The seed that all the ranks and the checkpoint have, or null if there are none.</summary>
    public long? Seed { get; init; }

    public int? Threads { get; init; }

    public RunOptions Apply(RunOptions options) =>
        processes is null ? options : options with { Processes = processes, Threads = Threads, Seed = options.Seed is null ? null : Seed };

    public void Dispose() => (processes as Leader)?.Checkpoint?.Dispose();
}
