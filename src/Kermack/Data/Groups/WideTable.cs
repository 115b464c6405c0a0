using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Reads a table with a column for each label: a matrix, or a single row.</summary>
internal sealed class WideTable(DataTable table, LabelMatcher[] axes, string parameter)
{
    /// <summary>Whether the table is nothing but numbers, several to a line.</summary>
    public bool IsBareRow =>
        !table.HasHeader && table.Columns.Count > 1 && axes[0].Count > 1 && table.Columns.All(column => column.Kind != CellKind.Text);

    /// <summary>Whether the header only numbers the columns, as V1, V2 or 0, 1 do.</summary>
    public bool HasNumberedColumns => Counts([.. table.Columns.Where(column => column.IsNamed).Select(column => column.Name)]);

    public bool HasMostLabelsAcross =>
        table.RowCount == 1
        || Matches(axes[0], [.. table.Columns.Select(column => column.Name)]) > Matches(axes[0], table.Columns[0].Texts());

    public bool HasMatrixShape => Fits(axes[0], axes[1]) || Fits(axes[1], axes[0]);

    /// <summary>Whether it has a matrix's shape and far more columns than a long table would.</summary>
    public bool IsLargeMatrix => HasMatrixShape && table.Columns.Count > 30;

    /// <summary>Whether names count up from 0 or 1, after any letters that a program put before them.</summary>
    public static bool Counts(string[] names)
    {
        if (
            names is not [[.. var prefix, ('0' or '1') and var first], ..]
            || prefix.ToUpperInvariant() is not ("" or "V" or "X" or "VAR" or "COLUMN")
        )
            return false;
        return names.Index().All(name => name.Item == prefix + (name.Index + first - '0').ToString(CultureInfo.InvariantCulture));
    }

    /// <summary>One axis, with its labels across the header. Of several rows, the first cell names the one to read.</summary>
    public (long Cell, double Value)[] ReadRow(string? name)
    {
        LabelMatcher axis = axes[0];
        DataColumn first = table.Columns[0];
        DataColumn? names =
            axis.Find(first.Name) is null && table.HasHeader && (!first.IsNamed || first.Kind == CellKind.Text) ? first : null;
        string[] written = names?.Texts() ?? [];
        int[] rows = [.. Enumerable.Range(0, written.Length).Where(row => CellText.Key(written[row]) == CellText.Key(name ?? parameter))];
        if (rows.Length != 1 && (table.RowCount > 1 || name is not null))
        {
            throw new InputException(
                ErrorCode.BadTable,
                table.HeaderPlace,
                $"The labels of '{axis.Group.Name}' run across this table, "
                    + $"and {(rows.Length == 0 ? "no" : "more than one")} row is called '{name ?? parameter}'.",
                $"Keep one row of values, or start the one to read with '{name ?? parameter}'."
            );
        }
        DataColumn[] columns = [.. table.Columns.Where(column => column != names)];
        int[] across = table.HasHeader ? MatchColumns(columns, axis) : InOrder(columns.Length, axis, "values");
        return Gather(
            columns,
            across,
            [(rows.FirstOrDefault(), 0)],
            (_, label) => label,
            cell => $"{parameter}[{axis.Group.Labels[(int)cell]}]"
        );
    }

    public (long Cell, double Value)[] ReadMatrix()
    {
        DataColumn? side = FindSide();
        DataColumn[] beside = [.. table.Columns.Where(column => column != side && IsAside(column, side))],
            columns = [.. table.Columns.Where(column => column != side).Except(beside)];
        if (beside.Length > 0)
            table.Notes.Caution(
                $"{Wording.List(beside.Select(column => CellText.Quote(column.Name)))} left out, as neither labels nor values"
            );
        string[]? down = side?.Texts(),
            top = table.HasHeader ? [.. columns.Select(column => column.Name)] : null;
        if (down is not null && OnlyCounts(down))
            down = null;
        if (top is not null && OnlyCounts(top))
            top = null;

        bool turned = Matches(axes[1], down) + Matches(axes[0], top) > Matches(axes[0], down) + Matches(axes[1], top);
        (LabelMatcher rowAxis, LabelMatcher columnAxis) = turned ? (axes[1], axes[0]) : (axes[0], axes[1]);
        int[]? rowLabels = down is null ? null : Match(down, rowAxis, side!.PlaceOf, "row"),
            columnLabels = top is null ? null : MatchColumns(columns, columnAxis);
        rowLabels ??= Follow(columnLabels, table.RowCount, rowAxis, "rows");
        columnLabels ??= Follow(down is null ? null : rowLabels, columns.Length, columnAxis, "columns");

        int stride = axes[1].Count;
        return Gather(
            columns,
            columnLabels,
            [.. rowLabels.Index().Where(row => row.Item >= 0)],
            (row, column) => turned ? (long)column * stride + row : (long)row * stride + column,
            cell => $"{parameter}[{axes[0].Group.Labels[(int)(cell / stride)]}, {axes[1].Group.Labels[(int)(cell % stride)]}]"
        );
    }

    private static int Matches(LabelMatcher axis, string[]? cells) =>
        cells?.Select(axis.Find).Where(label => label is not null).Distinct().Count() ?? 0;

    private static (long Cell, double Value)[] Gather(
        DataColumn[] columns,
        int[] columnLabels,
        (int Row, int Label)[] rows,
        Func<int, int, long> locate,
        Func<long, string> name
    )
    {
        double[] dense = new double[rows.Length * columnLabels.Count(label => label >= 0)];
        int filled = 0;
        foreach ((DataColumn column, int across) in columns.Zip(columnLabels).Where(column => column.Second >= 0))
        {
            double[] numbers = column.Numbers();
            foreach ((int row, int down) in rows)
            {
                if (double.IsNaN(numbers[row]))
                    throw LongTable.NoValue(column, row, name(locate(down, across)));
                dense[locate(down, across)] = numbers[row];
                filled += numbers[row] == 0 ? 0 : 1;
            }
        }
        var cells = new (long Cell, double Value)[filled];
        for (int cell = 0, next = 0; next < filled; cell++)
            if (dense[cell] != 0)
                cells[next++] = (cell, dense[cell]);
        return cells;
    }

    private bool Fits(LabelMatcher down, LabelMatcher across) =>
        table.RowCount == down.Count && table.Columns.Count - across.Count is 0 or 1;

    private bool OnlyCounts(string[] names)
    {
        if (!Counts(names) || axes.Any(axis => Matches(axis, names) > 0))
            return false;
        table.Notes.Caution($"'{names[0]}' to '{names[^1]}' taken as positions, not labels");
        return true;
    }

    // The column of labels down the side, if there is one.
    private DataColumn? FindSide()
    {
        DataColumn first = table.Columns[0];
        DataColumn[] words =
        [
            .. table
                .Columns.Take(table.HasHeader ? table.Columns.Count : 3)
                .Where(column => !IsLabel(column.Name) && column.Kind is CellKind.Text or CellKind.Date),
        ];
        if (words.Length > 0)
            return words.Reverse().MaxBy(column => axes.Max(axis => Matches(axis, column.Texts())));
        if (table.HasHeader && !first.IsNamed)
            return first;
        if (
            table.HasHeader
            && !IsLabel(first.Name)
            && !HasNumberedColumns
            && axes.Any(axis => table.Columns.Count > axis.Count || 2 * Matches(axis, first.Texts()) > table.RowCount)
        )
            return first;
        bool Spare(LabelMatcher down, LabelMatcher across) =>
            table.Columns.Count == across.Count + 1 && 2 * Matches(down, first.Texts()) > table.RowCount;
        return
            (table.Columns.Count != axes[1].Count || table.RowCount != axes[0].Count)
            && (Spare(axes[0], axes[1]) || Spare(axes[1], axes[0]))
            ? first
            : null;
    }

    // Names, notes, or the row numbers that R puts before the labels.
    private bool IsAside(DataColumn column, DataColumn? side) =>
        side is not null
        && table.HasHeader
        && !IsLabel(column.Name)
        && (!column.HasNumber || (column == table.Columns[0] && !column.IsNamed));

    private bool IsLabel(string name) => axes.Any(axis => axis.Find(name) is not null);

    private int[] MatchColumns(DataColumn[] columns, LabelMatcher axis) =>
        Match(
            [.. columns.Select(column => column.IsNamed ? column.Name : "")],
            axis,
            i => table.PlaceOfName(table.Columns.Index().First(each => each.Item == columns[i]).Index),
            "column"
        );

    // The label of each row or column, or -1 for a total.
    private int[] Match(string[] cells, LabelMatcher axis, Func<int, SourceSpan> place, string what)
    {
        int[] labels = new int[cells.Length];
        bool[] seen = new bool[axis.Count];
        foreach ((int i, string cell) in cells.Index())
        {
            labels[i] = axis.IsTotal(cell) ? -1 : axis.Require(cell, () => place(i));
            if (labels[i] < 0)
                table.Notes.Caution($"the {what} {CellText.Quote(cell)} left out");
            else if (seen[labels[i]])
            {
                throw new InputException(
                    ErrorCode.BadTable,
                    place(i),
                    $"This is the second {what} for {axis.Quote(labels[i])} of the group '{axis.Group.Name}'.",
                    $"Keep one {what} for each label."
                );
            }
            else
                seen[labels[i]] = true;
        }
        axis.RequireAll(seen, new SourceSpan(table.Path), what, $"Add a {what} for each label, with 0 where there is nothing.");
        return labels;
    }

    // The bare side of a square table runs as its labelled side does.
    private int[] Follow(int[]? other, int count, LabelMatcher axis, string what)
    {
        int[] own = InOrder(count, axis, what);
        if (other is null || axes[0] != axes[1])
            return own;
        int[] labels = [.. other.Where(label => label >= 0)];
        if (!labels.SequenceEqual(own))
            table.Notes.Caution($"the {what} have no labels, and are taken in the order of the other side, which is not the group's");
        return labels;
    }

    private int[] InOrder(int count, LabelMatcher axis, string what) =>
        count == axis.Count
            ? [.. Enumerable.Range(0, count)]
            : throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(table.Path),
                $"This table has {count} {what} without labels, but the group '{axis.Group.Name}' has {axis.Count} labels.",
                $"Give '{parameter}' a value for each label, and write the labels beside the values."
            );
}
