using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Reads a table with a column of labels for each axis, and a column of values.</summary>
internal sealed class LongTable
{
    private readonly DataTable table;
    private readonly LabelMatcher[] axes;
    private readonly string parameter;
    private readonly DataColumn? namedValues;
    private readonly string? wantedColumn;
    private readonly LabelColumnFinder finder;

    public LongTable(DataTable table, LabelMatcher[] axes, string parameter, string? column)
    {
        (this.table, this.axes, this.parameter, wantedColumn) = (table, axes, parameter, column);
        namedValues = table.Find(column ?? parameter);
        finder = new LabelColumnFinder(table, axes, namedValues);
    }

    /// <summary>The column of labels for each axis, or null unless all have one.</summary>
    private DataColumn[]? LabelColumns => finder.Columns.Contains(null) ? null : [.. finder.Columns.OfType<DataColumn>()];

    /// <summary>Whether a table of two axes, with no labels in its header, is in this form.</summary>
    public bool IsLikelierThan(WideTable wide)
    {
        if (LabelColumns is not { } columns)
            return namedValues is not null
                || (
                    table.Columns.Count(column => column.Kind == CellKind.Text) > 1
                    && table.Columns.Count(column => column.Kind == CellKind.Number) == 1
                );
        if (columns.All(column => column.Kind == CellKind.Text) || (table.HasHeader && !wide.HasNumberedColumns))
            return true;
        if (!wide.HasMatrixShape)
            return table.Columns.Count == 3;
        if (
            table.Columns.Count == 3
            && !table.HasHeader
            && Enumerable.Range(0, table.RowCount).All(row => axes[1].Find(columns[1].Text(row)) is not null)
        )
            table.Notes.Caution("taken as a matrix, though each row could be two labels and a value");
        return false;
    }

    public (long Cell, double Value)[] Read(List<Diagnostic> warnings)
    {
        DataColumn? values = wantedColumn is null ? namedValues : table.Column(wantedColumn);
        if (LabelColumns is not { } labels)
            return axes.Length == 1 ? ReadByPosition(values ?? FindOnlyNumbers([])) : throw NoLabels();
        values ??= FindOnlyNumbers(labels);
        finder.NoteDoubts();

        (long[] cells, int[] rows) = LocateRows(labels, values);
        double[] numbers = values.Numbers();
        for (int i = 0; i < cells.Length; i++)
        {
            if (i > 0 && cells[i] == cells[i - 1])
            {
                (int earlier, int later) = (Math.Min(rows[i - 1], rows[i]), Math.Max(rows[i - 1], rows[i]));
                throw new InputException(
                    ErrorCode.BadTable,
                    labels[0].PlaceOf(later),
                    $"{Name(cells[i])} is already on line {values.Line(earlier)}.",
                    "Keep one row for each. If the file has several years, settings or the like, choose one or add them up first."
                );
            }
            if (double.IsNaN(numbers[rows[i]]))
                throw NoValue(values, rows[i], Name(cells[i]));
        }
        WarnOfGaps(cells, warnings);
        return [.. cells.Select((cell, i) => (cell, Value: numbers[rows[i]])).Where(entry => entry.Value != 0)];
    }

    public static InputException NoValue(DataColumn column, int row, string cell) =>
        new(ErrorCode.BadCell, column.PlaceOf(row), $"There is no value for {cell}.", "Fill it in. If it is zero, write 0.");

    // The cell of each row that is not a total, sorted, with the row.
    private (long[] Cells, int[] Rows) LocateRows(DataColumn[] labels, DataColumn values)
    {
        var seen = axes.Distinct().ToDictionary(axis => axis, axis => new bool[axis.Count]);
        List<long> cells = new(table.RowCount);
        List<int> rows = new(table.RowCount),
            totals = [];
        int[] found = new int[axes.Length];
        for (int row = 0; row < table.RowCount; row++)
        {
            for (int axis = 0; axis < axes.Length; axis++)
                found[axis] = axes[axis].Find(labels[axis].Text(row)) ?? -1;
            if (found.Contains(-1))
            {
                if (!IsSumOfOthers(labels, values, row))
                    RequireTotal(labels, row);
                totals.Add(row);
                continue;
            }
            long cell = 0;
            for (int axis = 0; axis < axes.Length; axis++)
            {
                seen[axes[axis]][found[axis]] = true;
                cell = cell * axes[axis].Count + found[axis];
            }
            cells.Add(cell);
            rows.Add(row);
        }
        if (totals.Count > 0)
            table.Notes.Caution($"totals left out (line {Wording.List(totals.Select(row => Wording.Number(labels[0].Line(row))))})");
        foreach ((LabelMatcher axis, bool[] present) in seen)
            axis.RequireAll(present, new SourceSpan(table.Path), "row", "Add a row for each label. If its value is zero, write 0.");

        (long[] sorted, int[] order) = ([.. cells], [.. rows]);
        Array.Sort(sorted, order);
        return (sorted, order);
    }

    // With a row for every label besides, a row that equals their sum is no misspelt label.
    private bool IsSumOfOthers(DataColumn[] labels, DataColumn values, int row) =>
        axes is [var axis]
        && table.RowCount == axis.Count + 1
        && !axis.IsTotal(labels[0].Text(row))
        && SumRow.Among(values.Numbers(), SumRow.Roughly) == row;

    private void RequireTotal(DataColumn[] labels, int row)
    {
        if (axes.Where((axis, i) => axis.IsTotal(labels[i].Text(row))).Any())
            return;
        foreach ((LabelMatcher axis, DataColumn column) in axes.Zip(labels))
            axis.Require(column.Text(row), () => column.PlaceOf(row));
    }

    private (long Cell, double Value)[] ReadByPosition(DataColumn values)
    {
        Group group = axes[0].Group;
        if (values.Count != group.Count)
        {
            throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(table.Path),
                $"This file has {values.Count} values and no labels, but the group '{group.Name}' has {group.Count} labels.",
                $"Give one value for each label, best beside a column called '{group.Name}'."
            );
        }
        if (table.Columns.Count > 1)
            table.Notes.Caution($"no column holds labels of '{group.Name}', so the rows are taken in the group's order");
        double[] numbers = values.Numbers();
        if (Array.FindIndex(numbers, double.IsNaN) is >= 0 and int row)
            throw NoValue(values, row, Name(row));
        return [.. numbers.Select((value, cell) => ((long)cell, value)).Where(entry => entry.value != 0)];
    }

    private DataColumn FindOnlyNumbers(DataColumn[] labels)
    {
        DataColumn[] others = [.. table.Columns.Except(labels)];
        DataColumn[] numeric = [.. others.Where(column => column.HasNumber)];
        if (numeric.Any(column => column.IsNamed))
            numeric = [.. numeric.Where(column => column.IsNamed)];
        if ((numeric.Length > 0 ? numeric : others) is [DataColumn only])
            return only;
        throw table.NoOnlyColumn(parameter, numeric, "the labels", table.HeaderPlace);
    }

    private InputException NoLabels()
    {
        LabelMatcher axis = axes[Array.IndexOf(finder.Columns, null)];
        return new InputException(
            ErrorCode.UnknownColumn,
            table.HeaderPlace,
            $"'{parameter}' needs {axes.Length} columns of labels, "
                + $"and one for the group '{axis.Group.Name}' (such as {axis.Quote(0)}) is missing. "
                + $"The columns are {table.ColumnList}.",
            $"Give the table the columns {string.Join(',', axes.Select(each => each.Group.Name))},{parameter}."
        );
    }

    // A table that is mostly filled was probably meant to be whole. Nobody travels to where they are, so the diagonal may be absent.
    private void WarnOfGaps(long[] cells, List<Diagnostic> warnings)
    {
        double size = axes.Aggregate(1.0, (product, axis) => product * axis.Count);
        if (cells.Length == size || size > 8.0 * cells.Length)
            return;
        bool lacksDiagonal = !cells.Any(IsDiagonal);
        long[] absent =
        [
            .. Enumerable
                .Range(0, (int)size)
                .Select(cell => (long)cell)
                .Where(cell => Array.BinarySearch(cells, cell) < 0 && !(lacksDiagonal && IsDiagonal(cell))),
        ];
        if (absent.Length == 0 || absent.Length >= cells.Length)
            return;
        warnings.Add(
            new Diagnostic(
                ErrorCode.HowFileWasRead,
                new SourceSpan(table.Path),
                $"This table is nearly complete, but has no row for {Name(absent[0])}"
                    + (absent.Length == 1 ? ", which is taken as 0." : $" and {absent.Length - 1} more, which are taken as 0."),
                "Add what is missing. If it is zero, a row with 0 says so."
            )
        );
    }

    private bool IsDiagonal(long cell)
    {
        int[] labels = LabelsOf(cell);
        for (int i = 1; i < axes.Length; i++)
            if (Array.IndexOf(axes, axes[i]) is int first && first < i && labels[first] == labels[i])
                return true;
        return false;
    }

    private int[] LabelsOf(long cell)
    {
        int[] labels = new int[axes.Length];
        for (int axis = axes.Length - 1; axis >= 0; axis--)
            (cell, labels[axis]) = (cell / axes[axis].Count, (int)(cell % axes[axis].Count));
        return labels;
    }

    private string Name(long cell) =>
        $"{parameter}[{string.Join(", ", LabelsOf(cell).Select((label, axis) => axes[axis].Group.Labels[label]))}]";
}
