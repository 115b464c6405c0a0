using Kermack.Cli.Output;
using Kermack.Data;

namespace Kermack.Cli.Frame;

/// <summary>
/// CSV whose rows may come already spelled, from other ranks or a checkpoint. Both of its streams report their own failures.
/// </summary>
internal sealed class SpelledCsvWriter(OutputFile? file, TextWriter writer) : TableWriter(file)
{
    /// <summary>Rows to write before those of the next table.</summary>
    public string? Spelled { get; set; }

    public static bool Suits(string target) =>
        target == "-" || Path.GetExtension(target).Equals(".csv", StringComparison.OrdinalIgnoreCase);

    public static SpelledCsvWriter In(OutputFile file) => new(file, new StreamWriter(file.Stream, bufferSize: 1 << 16));

    protected override void Begin(Table table) => CsvWriter.WriteHeader(table, writer);

    protected override void WriteRows(Table table)
    {
        writer.Write(Spelled);
        Spelled = null;
        table.WriteCsvRows(writer);
    }

    protected override void Finish() => writer.Flush();
}
