using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Cli.Output;
using Kermack.Cli.Running;
using Kermack.Diagnostics;

namespace Kermack.Cli.Commands;

internal sealed class RunCommand : Subcommand
{
    private readonly ModelOptions model;
    private readonly EngineOptions engine;
    private readonly Option<string> output, keep, columns, plot;
    private readonly Option<bool> json, fractions, newCases;

    public RunCommand() : base("run", "Simulate a model, and report what happens.",
        "kermack run town-flu",
        "kermack run town-flu --set R0=3 --set illness=\"2 weeks\" --out flu.csv",
        "kermack run town-flu --engine exact --runs 500 --plot flu.png")
    {
        model = new ModelOptions(this);
        engine = new EngineOptions(this);
        json = JsonFlag();
        output = Value("--out", "FILE", "Write the full table, as .csv or .parquet. - is CSV on standard output.");
        keep = Value("--keep", "WHAT", "The table to write: paths, summary or outcomes. Default: the path of one run, the summary of many.");
        columns = Value("--columns", "LIST", "Expressions to write and draw, such as \"I, I/N\".");
        fractions = Flag("--fractions", "Divide counts by the starting population.");
        plot = Value("--plot", "FILE", "Draw a figure, as .png or .svg.");
        newCases = Flag("--new-cases", "Add a panel of new cases to the figure.");
    }

    public override int Run(Invocation call)
    {
        Terminal terminal = call.Terminal;
        bool printsTable = call[output] == "-", printsReport = !printsTable && !call.Has(json);
        if (printsTable && call.Has(json)) throw Usage.Error("--json and --out - both ask for standard output.", "Give --out a file, or leave out --json.");

        Model loaded = model.Load(call);
        RunRequest request = engine.Read(call, loaded) with
        {
            Keep = call.Choice(keep, [("paths", Keep.Paths), ("summary", Keep.Summary), ("outcomes", Keep.Outcomes)]),
            Columns = call[columns],
            Fractions = call.Has(fractions),
            KeepsCourse = printsReport || call.Has(plot),
        };
        string? cases = call.Has(newCases) && call.Has(plot) ? RunCurves.NewCasesColumn(loaded) : null;
        TableWriter? table = call[output] is { } tablePath ? call.Files.Table(tablePath, terminal.Out) : null;
        FigureFile? figure = call[plot] is { } figurePath ? call.Files.Figure(figurePath) : null;
        Diagnostic[] earlyWarnings = [.. loaded.Warnings, .. Ignored(call, request)];
        terminal.Warn(earlyWarnings);

        // Rows on the screen show progress by themselves, and a bar would garble them.
        if (printsTable && terminal.OutIsScreen) terminal = terminal with { ErrorIsScreen = false };
        var sink = new TableSink(table, outlivesReader: figure is not null);
        RunResult result = Simulate(request with { TableSink = table is null ? null : sink.Append }, terminal, announcesSeed: printsTable);
        terminal.Warn(result.Warnings);

        var curves = new RunCurves(request, result, terminal);
        if (figure is not null) curves.Draw(figure, cases);
        string? text = printsReport ? new RunReport(result).Write(curves) : call.Has(json) ? RunJson.Of(result, earlyWarnings).ToString() : null;
        terminal.Cancellation.ThrowIfCancellationRequested();
        sink.Commit();
        figure?.Commit();
        if (text is not null) terminal.Print(text);
        return ExitStatus.Done;
    }

    private static RunResult Simulate(RunRequest request, Terminal terminal, bool announcesSeed)
    {
        string? seed = request.Engine.IsStochastic ? FormattableString.Invariant($"The seed is {request.Seed}.") : null;
        if (seed is not null && announcesSeed) terminal.Tell(seed);
        try
        {
            return request.Run(terminal);
        }
        catch (ComputationException) when (seed is not null && !announcesSeed)
        {
            terminal.Tell(seed);
            throw;
        }
    }

    private IEnumerable<Diagnostic> Ignored(Invocation call, RunRequest request)
    {
        static Diagnostic Warning(Option option, string use) => new(ErrorCode.IgnoredOption, null, $"{option.Name} has no effect here.", use);
        if (call.Has(keep) && !call.Has(output)) yield return Warning(keep, "It chooses the table that --out writes.");
        if (call.Has(newCases) && !call.Has(plot)) yield return Warning(newCases, "It adds to the figure that --plot draws.");
        if (request.KeepsCourse) yield break;
        if (call.Has(columns) && (!call.Has(output) || request.Keep == Keep.Outcomes)) yield return Warning(columns, "It chooses the columns of paths, summaries and figures.");
        if (call.Has(fractions) && !call.Has(output)) yield return Warning(fractions, "It divides the counts in tables and figures. JSON always holds counts.");
    }
}
