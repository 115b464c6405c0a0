using System.CommandLine;
using Kermack.Cli.Output;

namespace Kermack.Cli.Frame;

/// <summary><c>--json</c>, <c>--out</c> and <c>--plot</c>.</summary>
/// <param name="command">The command that takes them.</param>
/// <param name="table">What its table holds, for help.</param>
/// <param name="figure">What its figure shows.</param>
/// <param name="offersLog">Whether the command also takes <c>--log</c>.</param>
internal sealed class OutputOptions(Subcommand command, string table, string figure, bool offersLog = false)
{
    private readonly Option<bool> json = command.JsonFlag();

    public Option<string> Out { get; } =
        command.Value("--out", "FILE", $"Write {table}, as .csv or .parquet. - is CSV on standard output.");

    public Option<string> Plot { get; } = command.Value("--plot", "FILE", $"Draw {figure}, as .png or .svg.");

    private Option<bool>? Log { get; } = offersLog ? command.Flag("--log", "Give the figure a logarithmic vertical axis.") : null;

    /// <summary>Reserves the files. The model must have been read, so that none replaces it.</summary>
    public OutputWriter Open(Invocation call, int writingThreads = 1)
    {
        bool printsTable = call[Out] == "-";
        if (printsTable && call.Has(json))
            throw Usage.Error("--json and --out - both ask for standard output.", "Give --out a file, or leave out --json.");

        // A follower writes nothing, but must know in what form the leader wants its rows.
        bool follows = call.Team is { Follows: true };
        TableWriter? table = call[Out] is { } tablePath ? call.Files.Table(follows ? "-" : tablePath, call.Terminal.Out) : null;
        table?.Threads = writingThreads;
        FigureFile? file = call[Plot] is { } figurePath && !follows ? call.Files.Figure(figurePath) : null;
        var writer = new OutputWriter(
            call.Terminal,
            printsTable ? StandardOutputKind.Table
                : call.Has(json) ? StandardOutputKind.Json
                : StandardOutputKind.Report,
            table,
            file
        )
        {
            WritesCsv = printsTable || call[Out]?.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) == true,
            Log = Log is not null && call.Has(Log) ? Log : null,
        };
        if (writer.Log is { } log && !call.Has(Plot))
            writer.Warn([Usage.Ignored(log, "It is for the figure that --plot draws.")]);
        return writer;
    }
}
