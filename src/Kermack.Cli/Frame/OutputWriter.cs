using System.CommandLine;
using Kermack.Cli.Output;
using Kermack.Cli.Text;
using Kermack.Plots.Drawing;

namespace Kermack.Cli.Frame;

/// <summary>What goes to standard output.</summary>
internal enum StandardOutputKind
{
    Report,
    Json,
    Table,
}

/// <summary>A command's result, in each form that it can take. Only the forms that were asked for are made.</summary>
internal interface IAnswer
{
    /// <summary>Null if its rows were delivered as they came.</summary>
    Table? Table { get; }

    string Report();

    Json Json();

    Figure Figure();
}

/// <summary>Takes one command's warnings and results to where they were asked for.</summary>
internal sealed class OutputWriter(Terminal terminal, StandardOutputKind printed, TableWriter? table, FigureFile? figure)
{
    private readonly TableSink sink = new(table, hasOtherOutputs: figure is not null || printed != StandardOutputKind.Table, terminal.Tell);
    private readonly List<Diagnostic> warnings = [];
    private readonly List<(Action Write, Action Commit)> files = [];
    private readonly List<Exception> failures = [];

    public StandardOutputKind Printed => printed;

    public bool WritesCsv { get; init; }

    /// <summary>The option that asks for logarithmic axes, if it was given.</summary>
    public Option? Log { get; init; }

    /// <summary>Takes the table in pieces, or is null if none is wanted.</summary>
    public Action<Table>? Rows => table is null ? null : sink.Append;

    /// <summary>Takes rows that are already spelled, or is null if the table cannot be written so.</summary>
    public Action<Table, string>? SpelledRows =>
        WritesCsv && table is CsvTableWriter csv
            ? (columns, rows) =>
            {
                csv.Spelled = rows;
                sink.Append(columns);
            }
    : null;

    /// <summary>Shows each warning once, and keeps it for the JSON.</summary>
    public void Warn(IEnumerable<Diagnostic> more)
    {
        foreach (Diagnostic warning in more.Where(each => !warnings.Exists(known => known.ToString() == each.ToString())))
        {
            warnings.Add(warning);
            terminal.Warn([warning]);
        }
    }

    /// <summary>Does the work. The seed goes to standard error when no report or JSON will carry it.</summary>
    public T Compute<T>(long? seed, Func<IProgress<double>?, CancellationToken, T> work)
    {
        string? notice = seed is null ? null : FormattableString.Invariant($"The seed is {seed}.");
        if (notice is not null && printed == StandardOutputKind.Table)
            terminal.Tell(notice);
        try
        {
            // Rows on the screen show progress by themselves, and a bar would garble them.
            return (printed == StandardOutputKind.Table && terminal.OutIsScreen ? terminal with { ErrorIsScreen = false } : terminal).Watch(
                work
            );
        }
        catch (ComputationException) when (notice is not null && printed != StandardOutputKind.Table)
        {
            terminal.Tell(notice);
            throw;
        }
    }

    /// <summary>Adds a further file for <see cref="Finish"/> to write and then put in place.</summary>
    public void AddFile(Action write, Action commit) => files.Add((write, commit));

    /// <summary>Has the command fail with this error, once its results have been delivered.</summary>
    public void FailAfterwards(KermackException failure) => failures.Add(failure);

    /// <summary>
    /// Delivers every output that can be, and then reports those that failed. All are written before any file appears,
    /// so that an interruption leaves none.
    /// </summary>
    /// <param name="answer">The results.</param>
    /// <param name="otherFigure">What to draw in place of the answer's own figure.</param>
    public int Finish(IAnswer answer, Func<Figure>? otherFigure = null)
    {
        if (sink.Failure is { } lost)
            failures.Add(lost);
        if (sink.Writer is { } writer)
            AddFile(() => AppendRows(answer, writer), writer.Commit);
        if (figure is not null)
            AddFile(() => figure.Draw(Scaled((otherFigure ?? answer.Figure)())), figure.Commit);
        List<(Action Write, Action Commit)> written = files.FindAll(file => Attempt(file.Write));
        string? text = null;
        var json = new Json();
        if (printed == StandardOutputKind.Report)
            Attempt(() => text = answer.Report());
        if (printed == StandardOutputKind.Json)
            Attempt(() => json = answer.Json());
        terminal.Cancellation.ThrowIfCancellationRequested();
        written.ForEach(file => Attempt(file.Commit));
        if (printed == StandardOutputKind.Json)
            text = (failures.Count == 0 ? json : json.Then(Failure.Json(failures))).Then(new Json { ["warnings"] = warnings }).ToString();
        if (text is not null)
            Attempt(() =>
            {
                terminal.Print(text);
                terminal.Out.Flush();
            });
        if (failures.Count == 0)
            return ExitStatus.Done;
        terminal.Tell(string.Join("\n\n", failures.Select(Failure.Describe).Distinct()));
        return failures.Max(ExitStatus.Of);
    }

    private static void AppendRows(IAnswer answer, TableWriter writer)
    {
        if (answer.Table is { } rows)
            writer.Append(rows);
    }

    private Figure Scaled(Figure plain)
    {
        if (Log is null)
            return plain;
        if (LogAxes.Apply(plain) is { } logarithmic)
            return logarithmic;
        Warn([Usage.Ignored(Log, "This figure has no vertical axis with values above zero.")]);
        return plain;
    }

    private bool Attempt(Action output)
    {
        try
        {
            output();
            return true;
        }
        catch (ClosedPipeException)
        {
            // The reader has all that it wants, as with `| head`.
            return false;
        }
        catch (Exception failure) when (!terminal.Cancellation.IsCancellationRequested)
        {
            failures.Add(failure);
            return false;
        }
    }
}
