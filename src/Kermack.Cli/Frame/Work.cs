namespace Kermack.Cli.Frame;

/// <summary>Does long work under a progress bar, until it is done or interrupted.</summary>
internal static class Work
{
    public static T Watch<T>(this Terminal terminal, Func<IProgress<double>?, CancellationToken, T> work)
    {
        using ProgressBar? progress = ProgressBar.On(terminal);
        return work(progress, terminal.Cancellation);
    }

    public static RunResult Simulate(this Terminal terminal, Model model, RunOptions options) =>
        terminal.Watch((progress, cancellation) => model.Run(Trimmed(options), progress, cancellation));

    /// <summary>With nowhere to send a table, asks for the cheapest one and drops it.</summary>
    public static RunOptions Trimmed(RunOptions options) =>
        options switch
        {
            { TableSink: not null } => options,
            { Engine: not Engine.Master } => options with { Keep = Keep.Outcomes, TableSink = Runs.Runner.Nowhere },
            { KeepsCourse: false, Every: null or > 0 } => options with { Keep = Keep.Summary, Every = double.MaxValue },
            _ => options with { Keep = Keep.Summary },
        };
}
