using System.Globalization;
using Kermack.Data;
using Kermack.Ensembles;

namespace Kermack.Cli.Output;

/// <summary>CSV, in a file or on standard output.</summary>
internal sealed class CsvTableWriter : TableWriter
{
    private const int SliceRows = 1 << 14,
        MostThreads = 16;

    private readonly TextWriter writer;

    public CsvTableWriter(TextWriter stdout)
        : base(null) => writer = stdout;

    public CsvTableWriter(OutputFile file)
        : base(file) => writer = new StreamWriter(file.Stream, bufferSize: 1 << 16);

    /// <summary>Rows that other ranks or a checkpoint have already spelled, to write before those of the next table.</summary>
    public string? Spelled { get; set; }

    protected override void Begin(Table table) => Report(() => CsvWriter.WriteHeader(table, writer));

    protected override void WriteRows(Table table) =>
        Report(() =>
        {
            writer.Write(Spelled);
            Spelled = null;
            if (Threads > 1 && table.RowCount > 2 * SliceRows && table.Sources.All(column => column is TableColumn.NumberColumn))
                WriteInSlices(table);
            else
                table.WriteCsvRows(writer);
        });

    protected override void Finish() => Report(writer.Flush);

    // Spelling a sweep's numbers on one thread takes a fifth as long as computing them.
    private void WriteInSlices(Table table)
    {
        StringWriter[] spelled =
        [
            .. Enumerable.Range(0, Math.Min(Threads, MostThreads)).Select(_ => new StringWriter(CultureInfo.InvariantCulture)),
        ];
        for (int done = 0; done < table.RowCount; done += spelled.Length * SliceRows)
        {
            Workers.Together(spelled.Length, worker =>
            {
                int first = done + worker * SliceRows;
                TableColumn[] slice =
                [
                    .. table
                        .Sources.Cast<TableColumn.NumberColumn>()
                        .Select(column => TableColumn.Number(column.Name, row => column[first + row])),
                ];
                spelled[worker].GetStringBuilder().Clear();
                new Table(Math.Clamp(table.RowCount - first, 0, SliceRows), slice).WriteCsvRows(spelled[worker]);
            });
            foreach (StringWriter rows in spelled)
                writer.Write(rows.GetStringBuilder());
        }
    }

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
