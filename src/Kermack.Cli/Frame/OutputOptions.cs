using System.CommandLine;
using Kermack.Cli.Output;

namespace Kermack.Cli.Frame;

/// <summary><c>--json</c>, <c>--out</c> and <c>--plot</c>.</summary>
/// <param name="command">The command that takes them.</param>
/// <param name="table">What its table holds, for help.</param>
/// <param name="figure">What its figure shows.</param>
internal sealed class OutputOptions(Subcommand command, string table, string figure)
{
    private readonly Option<bool> json = command.JsonFlag();

    public Option<string> Out { get; } =
        command.Value("--out", "FILE", $"Write {table}, as .csv or .parquet. - is CSV on standard output.");

    public Option<string> Plot { get; } = command.Value("--plot", "FILE", $"Draw {figure}, as .png or .svg.");

    /// <summary>Reserves the files. The model must have been read, so that none replaces it.</summary>
    public Delivery Open(Invocation call, int writingThreads = 1, bool takesSpelledRows = false)
    {
        bool printsTable = call[Out] == "-";
        if (printsTable && call.Has(json))
            throw Usage.Error("--json and --out - both ask for standard output.", "Give --out a file, or leave out --json.");
        TableWriter? writer = call[Out] is { } tablePath ? Writer(call, tablePath, takesSpelledRows) : null;
        writer?.Threads = writingThreads;
        FigureFile? file = call[Plot] is { } figurePath && call.Team is not { Follows: true } ? call.Files.Figure(figurePath) : null;
        return new Delivery(
            call.Terminal,
            printsTable ? Printed.Table
                : call.Has(json) ? Printed.Json
                : Printed.Report,
            writer,
            file
        );
    }

    // A follower writes nothing, but must know in what form the leader wants its rows.
    private static TableWriter Writer(Invocation call, string target, bool takesSpelledRows)
    {
        bool follows = call.Team is { Follows: true };
        if (takesSpelledRows && SpelledCsvWriter.Suits(target))
            return follows || target == "-" ? new SpelledCsvWriter(null, call.Terminal.Out) : SpelledCsvWriter.In(call.Files.Other(target));
        return call.Files.Table(follows ? "-" : target, call.Terminal.Out);
    }
}
