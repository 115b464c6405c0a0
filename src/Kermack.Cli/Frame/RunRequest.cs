namespace Kermack.Cli.Frame;

/// <summary>A model and its <see cref="RunOptions"/>, in a form that a command can vary with <c>with</c>.</summary>
internal sealed record RunRequest(Model Model, Engine Engine)
{
    public double? Until { get; init; }
    public double? Every { get; init; }
    public double? Dt { get; init; }
    public double? Rtol { get; init; }
    public double? Atol { get; init; }
    public int? Runs { get; init; }
    public long? Seed { get; init; }
    public int? Threads { get; init; }
    public int? VectorBits { get; init; }
    public string? Columns { get; init; }
    public bool Fractions { get; init; }
    public Keep? Keep { get; init; }
    public bool KeepsCourse { get; init; }

    /// <summary>Takes the table. Without one, no table is computed.</summary>
    public Action<Table>? TableSink { get; init; }

    /// <summary>Runs it with a progress bar, until it is done or interrupted.</summary>
    public RunResult Run(Terminal terminal)
    {
        var options = new RunOptions
        {
            Engine = Engine,
            Until = Until,
            Every = Every,
            Dt = Dt,
            Rtol = Rtol,
            Atol = Atol,
            Runs = Runs,
            Seed = Seed,
            Threads = Threads,
            VectorBits = VectorBits,
            Columns = Columns,
            Fractions = Fractions,
            KeepsCourse = KeepsCourse,
            Keep = TableSink is null ? Kermack.Keep.Outcomes : Keep,
            TableSink = TableSink ?? (_ => { }),
        };
        using ProgressBar? progress = ProgressBar.On(terminal);
        return Model.Run(options, progress, terminal.Cancellation);
    }
}
