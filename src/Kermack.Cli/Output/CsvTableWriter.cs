using Kermack.Data;

namespace Kermack.Cli.Output;

/// <summary>CSV, in a file or on standard output.</summary>
internal sealed class CsvTableWriter : TableWriter
{
    private readonly TextWriter writer;

    public CsvTableWriter(TextWriter stdout) : base(null) => writer = stdout;

    public CsvTableWriter(OutputFile file) : base(file) => writer = new StreamWriter(file.Stream, bufferSize: 1 << 16);

    protected override void Begin(Table table) => Report(() => CsvWriter.WriteHeader(table, writer));

    protected override void WriteRows(Table table) => Report(() => table.WriteCsvRows(writer));

    protected override void Finish() => Report(writer.Flush);

    // A file's stream reports its own failures, so these are from standard output.
    private static void Report(Action write)
    {
        try
        {
            write();
        }
        catch (IOException failure)
        {
            throw OutputFile.WriteFailed("standard output", failure);
        }
    }
}
