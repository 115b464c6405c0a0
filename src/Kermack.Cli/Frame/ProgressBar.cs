namespace Kermack.Cli.Frame;

/// <summary>A line on standard error that appears once work proves long, and is wiped when it ends.</summary>
internal sealed class ProgressBar(Terminal terminal, TimeProvider clock) : IProgress<double>, IDisposable
{
    private const int Cells = 24;
    private const double SecondsBeforeShowing = 1,
        SecondsBetweenUpdates = 0.1;

    private readonly long started = clock.GetTimestamp();
    private readonly Lock gate = new();
    private double nextUpdate = SecondsBeforeShowing;
    private int widest;

    /// <summary>Null unless a person is watching.</summary>
    public static ProgressBar? On(Terminal terminal) => terminal.ErrorIsScreen ? new ProgressBar(terminal, TimeProvider.System) : null;

    public void Report(double value)
    {
        lock (gate)
        {
            double seconds = clock.GetElapsedTime(started).TotalSeconds;
            if (seconds < nextUpdate || value <= 0)
                return;
            nextUpdate = seconds + SecondsBetweenUpdates;
            string bar = new string('█', (int)(value * Cells)).PadRight(Cells, '░');
            string line = FormattableString.Invariant(
                $"{bar} {Math.Floor(100 * value),3}%  about {Duration(seconds * (1 - value) / value)} left"
            );
            widest = Math.Max(widest, line.Length);
            terminal.Show("\r" + line.PadRight(widest));
        }
    }

    // Two more columns cover the ^C that a terminal echoes.
    public void Dispose()
    {
        if (widest > 0)
            terminal.Show($"\r{new string(' ', widest + 2)}\r");
    }

    private static string Duration(double seconds) =>
        FormattableString.Invariant(
            seconds < 100 ? $"{Math.Ceiling(seconds)} s"
            : seconds < 6000 ? $"{seconds / 60:0} min"
            : (FormattableString)$"{seconds / 3600:0.#} h"
        );
}
