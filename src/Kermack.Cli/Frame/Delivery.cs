using Kermack.Cli.Output;
using Kermack.Cli.Text;
using Kermack.Plots.Drawing;

namespace Kermack.Cli.Frame;

/// <summary>What goes to standard output.</summary>
internal enum Printed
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
internal sealed class Delivery(Terminal terminal, Printed printed, TableWriter? table, FigureFile? figure)
{
    private readonly TableSink sink = new(table, outlivesReader: figure is not null);
    private readonly List<Diagnostic> warnings = [];

    public Printed Printed => printed;

    public bool WritesCsv { get; init; }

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
        if (notice is not null && printed == Printed.Table)
            terminal.Tell(notice);
        try
        {
            // Rows on the screen show progress by themselves, and a bar would garble them.
            return (printed == Printed.Table && terminal.OutIsScreen ? terminal with { ErrorIsScreen = false } : terminal).Watch(work);
        }
        catch (ComputationException) when (notice is not null && printed != Printed.Table)
        {
            terminal.Tell(notice);
            throw;
        }
    }

    /// <summary>Makes every form before any file appears, so that a failure leaves none.</summary>
    public int Finish(IAnswer answer, Action? commitOthers = null)
    {
        figure?.Draw(answer.Figure());
        string? text = printed switch
        {
            Printed.Report => answer.Report(),
            Printed.Json => WithWarnings(answer.Json()),
            _ => null,
        };
        if (table is not null && answer.Table is { } rows)
            sink.Append(rows);
        terminal.Cancellation.ThrowIfCancellationRequested();
        sink.Commit();
        figure?.Commit();
        commitOthers?.Invoke();
        if (text is not null)
            terminal.Print(text);
        return ExitStatus.Done;
    }

    private string WithWarnings(Json json)
    {
        json["warnings"] = warnings;
        return json.ToString();
    }
}
