using Kermack.Explorer.Editing;
using Kermack.Explorer.Fitting;
using Kermack.Networks;

namespace Kermack.Explorer;

/// <summary>All that the server holds: the opened file, and the last few texts and data files. Threads may share it.</summary>
internal sealed class Workspace(Opening opening, IToolServices tool) : IDisposable
{
    // A text that is dropped takes its machine code with it, so editing does not grow the memory.
    private readonly RecentlyUsedCache<(string Text, string? Example), Draft> drafts = new(4);
    private readonly RecentlyUsedCache<(string Path, long Seed, DateTime Written), NetworkSource> networks = new(1);

    public ConcurrencyLimiter Checkers { get; } = new();

    public ConcurrencyLimiter Analysts { get; } = new();

    public Opening Opening => opening;

    public IToolServices Tool => tool;

    public OpenedFile? File { get; } = opening.File is null ? null : new OpenedFile(opening.File, tool);

    public UploadStore Data { get; } = new(opening.DataFile, opening.DataOptions);

    public Draft DraftOf(PageRequest question, CancellationToken cancellation) =>
        drafts.Get(
            (question.Text, question.Example),
            draft => draft.IsCurrent,
            () => Checkers.Pass(() => new Draft(question.Text, NameOf(question), FolderOf(question)), cancellation)
        );

    /// <summary>The opened file, unless the question is about an example.</summary>
    public OpenedFile? FileOf(PageRequest question) => question.Example is null ? File : null;

    /// <summary>A generator or an edge list, which a slider need not build again.</summary>
    public NetworkSource NetworkOf(PageRequest question, string network, long seed)
    {
        bool generated = NetworkSource.IsGenerator(network);
        string path = generated ? network : FolderOf(question).Locate(network);
        return networks.Get(
            (path, seed, generated ? default : System.IO.File.GetLastWriteTimeUtc(path)),
            _ => true,
            () => new NetworkSource(path, (ulong)seed)
        );
    }

    public void Dispose()
    {
        Data.Dispose();
        Checkers.Dispose();
        Analysts.Dispose();
    }

    private string NameOf(PageRequest question) =>
        FileOf(question) is { } file ? Path.GetFileNameWithoutExtension(file.Path)
        : Model.Examples.Contains(question.Example) ? question.Example!
        : "model";

    private ModelFolder FolderOf(PageRequest question) => new(FileOf(question) is { } file ? Path.GetDirectoryName(file.Path) : null, tool);
}
