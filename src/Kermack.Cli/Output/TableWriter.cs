using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Kermack.Diagnostics;

namespace Kermack.Cli.Output;

/// <summary>Writes the table of <c>--out</c>, in as many pieces as it comes. Without <see cref="Commit"/>, no file appears.</summary>
internal abstract class TableWriter(OutputFile? file) : IDisposable
{
    private Table? first;

    /// <summary>How many threads may share the work on one large table.</summary>
    public int Threads { get; set; } = 1;

    public static TableWriter Open(string target, TextWriter stdout, IEnumerable<string> inputPaths)
    {
        if (target == "-")
            return new CsvTableWriter(stdout);
        return Path.GetExtension(target).ToLowerInvariant() switch
        {
            ".csv" => new CsvTableWriter(OutputFile.Reserve(target, inputPaths)),
            ".parquet" => OpenParquet(OutputFile.Reserve(target, inputPaths)),
            _ => throw new InputException(
                ErrorCode.BadOption,
                new SourceSpan("--out"),
                $"The name '{target}' does not end in .csv or .parquet.",
                "End it in one of those, or give - for CSV on standard output."
            ),
        };
    }

    /// <summary>Adds the rows of a table. Every table must have the columns of the first.</summary>
    public void Append(Table table)
    {
        if (first is null)
            Begin(first = table);
        else if (!table.HasColumnsOf(first))
            throw new ArgumentException("The table's columns differ from those already written.", nameof(table));
        WriteRows(table);
    }

    public void Commit()
    {
        if (first is null)
            throw new InvalidOperationException("Append a table, even one with no rows, so that the columns are known.");
        Finish();
        file?.Commit();
    }

    public void Dispose() => file?.Dispose();

    protected abstract void Begin(Table table);

    protected abstract void WriteRows(Table table);

    protected abstract void Finish();

    // Compiling a method loads the assemblies of the types that it names, so Open must not name this one.
    [MethodImpl(MethodImplOptions.NoInlining)]
    [SuppressMessage("Performance", "CA1859", Justification = "The return type would load Parquet.")]
    private static TableWriter OpenParquet(OutputFile file) => new ParquetTableWriter(file);
}
