namespace Kermack.Cli.Frame;

/// <summary>What a command has of the outside world. Results go to <paramref name="Out"/>, and all else to <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error)
{
    // Copies made by 'with' share this.
    private readonly History history = new();

    public StandardInput Input { get; init; } = new(() => Stream.Null);

    /// <summary>Every warning that has been shown.</summary>
    public IReadOnlyList<Diagnostic> Warnings => history.Warnings;

    /// <summary>Whether <see cref="Print"/> has been called.</summary>
    public bool HasPrinted => history.HasPrinted;

    public bool OutIsScreen { get; init; }

    public bool ErrorIsScreen { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>This process's part in an MPI job, if a launcher started one.</summary>
    public Sharing.ProcessGroup? Processes { get; init; }

    public Func<string, string?> Variable { get; init; } = Environment.GetEnvironmentVariable;

    /// <summary>Writes a result, ending it with one line feed.</summary>
    public void Print(string text)
    {
        history.HasPrinted = true;
        Out.Write(Input.Renamed(text).TrimEnd('\n') + "\n");
    }

    /// <summary>Writes a message for the person, ending it with one line feed.</summary>
    public void Tell(string text) => Show(text.TrimEnd('\n') + "\n");

    public void Warn(IEnumerable<Diagnostic> warnings)
    {
        foreach (Diagnostic warning in warnings)
        {
            history.Warnings.Add(warning);
            Show($"{warning}\n\n");
        }
    }

    /// <summary>Writes to standard error exactly as given.</summary>
    public void Show(string text)
    {
        try
        {
            Error.Write(Input.Renamed(text));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // There is nowhere left to report this, and the results may still be wanted.
        }
    }

    private sealed class History
    {
        public List<Diagnostic> Warnings { get; } = [];

        public bool HasPrinted { get; set; }
    }
}
