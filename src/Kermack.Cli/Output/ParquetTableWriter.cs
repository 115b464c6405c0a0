using System.Diagnostics;
using Kermack.Data;
using Parquet;
using Parquet.Schema;

namespace Kermack.Cli.Output;

/// <summary>Parquet. Small pieces are gathered into large row groups, which is what readers are fast at.</summary>
internal sealed class ParquetTableWriter : TableWriter
{
    private const int CellsPerGroup = 1 << 21;
    private readonly Stream stream;
    private ColumnBuffer[] buffers = [];
    private ParquetWriter? writer;
    private int rowsPerGroup,
        rowsHeld;

    public ParquetTableWriter(OutputFile file)
        : base(file) => stream = file.Stream;

    protected override void Begin(Table table)
    {
        buffers = [.. table.Sources.Select(BufferFor)];
        rowsPerGroup = Math.Max(1024, CellsPerGroup / buffers.Length);
        writer = ParquetWriter.CreateAsync(new ParquetSchema(buffers.Select(buffer => buffer.Field)), stream).GetAwaiter().GetResult();
    }

    protected override void WriteRows(Table table)
    {
        // Row by row, as CSV does, so that a column may rely on work shared along its row.
        for (int row = 0; row < table.RowCount; row++)
        {
            for (int i = 0; i < buffers.Length; i++)
                buffers[i].Add(table.Sources[i], row);
            if (++rowsHeld == rowsPerGroup)
                WriteGroup();
        }
    }

    protected override void Finish()
    {
        if (rowsHeld > 0)
            WriteGroup();
        writer!.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private void WriteGroup()
    {
        using ParquetRowGroupWriter group = writer!.CreateRowGroup();
        foreach (ColumnBuffer buffer in buffers)
            buffer.MoveTo(group);
        rowsHeld = 0;
    }

    private static ColumnBuffer BufferFor(TableColumn column) =>
        column switch
        {
            TableColumn.NumberColumn => new ColumnBuffer<TableColumn.NumberColumn, double?>(
                new DataField<double?>(column.Name),
                (numbers, row) => numbers[row] is var value && double.IsNaN(value) ? null : value + 0.0,
                (group, field, cells) => group.WriteAsync<double>(field, cells.AsMemory())
            ),
            TableColumn.WholeColumn => new ColumnBuffer<TableColumn.WholeColumn, long>(
                new DataField<long>(column.Name),
                (wholes, row) => wholes[row],
                (group, field, cells) => group.WriteAsync<long>(field, cells.AsMemory())
            ),
            TableColumn.TextColumn => new ColumnBuffer<TableColumn.TextColumn, string>(
                new DataField<string>(column.Name),
                (texts, row) => texts[row],
                (group, field, cells) => group.WriteAsync(field, cells)
            ),
            TableColumn.DateColumn { WithTime: var withTime } => new ColumnBuffer<TableColumn.DateColumn, DateTime>(
                new DateTimeDataField(
                    column.Name,
                    withTime ? DateTimeFormat.Timestamp : DateTimeFormat.Date,
                    isAdjustedToUTC: false,
                    DateTimeTimeUnit.Millis
                ),
                (dates, row) => DateTime.SpecifyKind(dates[row], DateTimeKind.Utc),
                (group, field, cells) => group.WriteAsync<DateTime>(field, cells.AsMemory())
            ),
            _ => throw new UnreachableException(),
        };

    private abstract class ColumnBuffer(DataField field)
    {
        public DataField Field { get; } = field;

        public abstract void Add(TableColumn column, int row);

        public abstract void MoveTo(ParquetRowGroupWriter group);
    }

    private sealed class ColumnBuffer<TColumn, TCell>(
        DataField field,
        Func<TColumn, int, TCell> read,
        Func<ParquetRowGroupWriter, DataField, TCell[], Task> write
    ) : ColumnBuffer(field)
        where TColumn : TableColumn
    {
        private readonly List<TCell> cells = [];

        public override void Add(TableColumn column, int row) => cells.Add(read((TColumn)column, row));

        public override void MoveTo(ParquetRowGroupWriter group)
        {
            write(group, Field, [.. cells]).GetAwaiter().GetResult();
            cells.Clear();
        }
    }
}
