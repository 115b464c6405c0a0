using System.Collections.Concurrent;
using Kermack.Diagnostics;

namespace Kermack.Cli.Output;

/// <summary>The files that one command writes. Disposing, from any thread, removes those that are unfinished.</summary>
internal sealed class ReservedFiles : IDisposable
{
    private readonly ConcurrentQueue<IDisposable> open = new();
    private readonly List<string> targets = [];

    /// <summary>The files that the command reads, which it must not replace.</summary>
    public List<string> Inputs { get; } = [];

    public TableWriter Table(string target, TextWriter stdout) => Hold(target, TableWriter.Open(target, stdout, Inputs));

    public FigureFile Figure(string target) => Hold(target, new FigureFile(target, Inputs));

    public OutputFile Other(string target) => Hold(target, OutputFile.Reserve(target, Inputs));

    public void Dispose()
    {
        while (open.TryDequeue(out IDisposable? file))
            file.Dispose();
    }

    private T Hold<T>(string target, T file)
        where T : IDisposable
    {
        open.Enqueue(file);
        if (targets.Find(earlier => RealPath.AreSame(RealPath.Of(earlier), RealPath.Of(target))) is { } other)
            throw new InputException(
                ErrorCode.CannotWrite,
                new SourceSpan(target),
                $"This is the same file as '{other}', which this command also writes.",
                "Give each output a file of its own."
            );
        targets.Add(target);
        return file;
    }
}
