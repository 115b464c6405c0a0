using System.Runtime.CompilerServices;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>
/// The rows of a grid that name the columns and hold the data. R leaves the corner above the row names out of the header.
/// </summary>
internal sealed record TableRows(int? Header, List<int> Body, bool LacksCorner = false);

/// <summary>A table from a CSV, TSV or Excel file, as people save them. Not safe to share between threads.</summary>
internal sealed class DataTable
{
    private readonly CellGrid grid;
    private readonly int? header;
    private readonly int headerShift;
    private readonly List<int> body,
        gridColumns;
    private (bool Point, bool Comma)? marksInUse;

    public DataTable(CellGrid grid, TableRows rows, TableOptions options, ReadingNotes notes)
    {
        (this.grid, Options, Notes) = (grid, options, notes);
        (header, body, headerShift) = (rows.Header, rows.Body, rows.LacksCorner ? 1 : 0);
        gridColumns = FindColumns();
        Columns = [.. gridColumns.Select(MakeColumn)];
    }

    public string Path => grid.Path;

    public IReadOnlyList<DataColumn> Columns { get; }

    public int RowCount => body.Count;

    public bool HasHeader => header is not null;

    /// <summary>One line on how the file was read. It grows as columns are read, so ask last.</summary>
    public string Description => $"{RowCount} {(RowCount == 1 ? "row" : "rows")}; {Notes}";

    public TableOptions Options { get; }

    public ReadingNotes Notes { get; }

    /// <summary>How the table's weeks were found to be numbered, once a column of them has been read.</summary>
    public WeekNumbering? Weeks { get; set; }

    public bool IsSheet => grid.IsSheet;

    public char? Separator => grid.Separator;

    public (bool Point, bool Comma) MarksInUse => marksInUse ??= NumberReader.FindMarksInUse(this);

    /// <summary>The names of the columns, for a message.</summary>
    public string ColumnList => Wording.List(Columns.Select(column => CellText.Quote(column.Name)));

    public static DataTable Read(string path, TableOptions? options = null, ReadingNotes? notes = null)
    {
        options ??= new TableOptions();
        notes ??= new ReadingNotes();
        CellGrid grid = ReadGrid(path, options, notes);
        var layout = new TableLayout(grid, notes);
        return new DataTable(grid, new TableRows(layout.Header, layout.Body), options, notes);
    }

    /// <summary>The file's cells, for a caller that knows better where the table is. It may also overrule a split at spaces.</summary>
    public static CellGrid ReadGrid(string path, TableOptions options, ReadingNotes notes, Func<CellGrid, bool>? spacesSeparate = null)
    {
        ArraySegment<byte> bytes = TextFile.ReadBytes(path);
        if (Workbook.Recognises(bytes))
            return Workbook.Read(path, bytes, options, notes);
        if (options.Sheet is not null)
            throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(path),
                $"This is a text file, so it has no sheet '{options.Sheet}'.",
                "Leave the sheet out."
            );

        string text = TextFile.Decode(bytes, path, out string encoding, options.Encoding);
        if (text.AsSpan().TrimStart() is ['<', '!' or '?' or 'h' or 'H', ..] or ['{', '"' or '\n', ..] or ['[', '{' or '\n', ..])
        {
            throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(path),
                "This file holds a web page, XML or JSON, not a table.",
                "Save the data as CSV or .xlsx. If you downloaded it, use the link to the raw file."
            );
        }
        CellGrid grid = DelimitedText.Read(path, text);
        if (grid.Separator == ' ' && spacesSeparate?.Invoke(grid) == false)
            grid = DelimitedText.ReadLines(path, text);
        notes.Add($"{encoding}, {DelimitedText.Describe(grid.Separator)}");
        return grid;
    }

    /// <summary>The column of this name, or null. Letter case, spaces and underscores count only where they tell columns apart.</summary>
    public DataColumn? Find(string name)
    {
        string key = CellText.Key(name);
        DataColumn[] found = [.. Columns.Where(column => column.Name == name)];
        if (found.Length == 0)
            found = [.. Columns.Where(column => CellText.Key(column.Name) == key)];
        if (found.Length == 0 && name.StartsWith("column ", StringComparison.Ordinal))
            found = [.. Columns.Where((_, position) => name == $"column {position + 1}")];
        if (found.Length < 2)
            return found.FirstOrDefault();
        throw new InputException(
            ErrorCode.AmbiguousData,
            HeaderPlace,
            $"{found.Length} columns are called '{name}'.",
            $"Choose one by its position, as the column \"column {Columns.Index().First(each => each.Item == found[^1]).Index + 1}\", "
                + "or give each a name of its own."
        );
    }

    /// <summary>As <see cref="Find"/>, but an unknown name is an error that lists the columns.</summary>
    public DataColumn Column(string name) =>
        Find(name)
        ?? throw new InputException(
            ErrorCode.UnknownColumn,
            HeaderPlace,
            $"There is no column '{name}'. The columns are {ColumnList}.",
            Wording.Suggest(
                name,
                Columns.Select(column => column.Name),
                HasHeader ? "Choose one of those." : "Add a first line that names the columns."
            )
        );

    /// <summary>The error for a model's file in which no column has the wanted name, and not just one has numbers.</summary>
    public InputException NoOnlyColumn(string name, DataColumn[] numeric, string besides, SourceSpan place)
    {
        string[] names = [.. numeric.Select(column => column.Name)];
        return new InputException(
            ErrorCode.UnknownColumn,
            place,
            $"No column is called '{name}', and {(names.Length == 0 ? "none holds" : "several hold")} numbers besides {besides}. "
                + $"The columns are {ColumnList}.",
            names.Length == 0
                ? "Add a column of values."
                : $"Say which to read, by adding: column \"{Wording.Closest(name, names) ?? names[0]}\""
        );
    }

    /// <summary>The positions of the columns of a wide table, which are headed by dates.</summary>
    public int[] DatedColumns() =>
        [.. Enumerable.Range(0, Columns.Count).Where(i => Columns[i].IsNamed && IsDate(Columns[i].Name))];

    private static bool IsDate(string name) =>
        CellText.KindOf(name) == CellKind.Date || (char.IsLetter(name[0]) && DateWords.MonthAndNumber(name) is not null);

    /// <summary>The names of some columns, as a column of their own.</summary>
    public DataColumn Names(int[] positions) =>
        new(this, grid, "header", positions.Length, i => (header!.Value, gridColumns[positions[i]] - headerShift));

    /// <summary>The cells where some rows and columns cross, row after row, as one column.</summary>
    public DataColumn Block(string name, int[] rows, int[] positions) =>
        new(this, grid, name, rows.Length * positions.Length, i =>
            (body[rows[i / positions.Length]], gridColumns[positions[i % positions.Length]])
        );

    public SourceSpan HeaderPlace => new(Path, header is { } row ? grid.Line(row) : 0);

    /// <summary>Where a column's name is written.</summary>
    public SourceSpan PlaceOfName(int position) =>
        header is { } row ? grid.PlaceOf(row, Math.Max(0, gridColumns[position] - headerShift)) : HeaderPlace;

    /// <summary>Adds warning K907 if a choice was made that the user should check.</summary>
    public void ReportCautions(ICollection<Diagnostic> warnings, string advice)
    {
        if (Notes.HasCautions)
            warnings.Add(
                new Diagnostic(
                    ErrorCode.HowFileWasRead,
                    new SourceSpan(Path),
                    $"Read as: {Description}.",
                    $"Check that this is what you meant. {advice}"
                )
            );
    }

    private DataColumn MakeColumn(int gridColumn, int position)
    {
        string name =
            header is { } row && gridColumn >= headerShift
                ? string.Join(' ', grid.Text(row, gridColumn - headerShift).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
                : "";
        if (gridColumn == 0 && name.Length > 1 && CellText.IsComment(name))
            name = name.TrimStart('#', '/', ' ');
        return new DataColumn(
            this,
            grid,
            name.Length > 0 ? name : $"column {position + 1}",
            body.Count,
            [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        (int i) => (body[i], gridColumn)
        )
        {
            IsNamed = name.Length > 0,
        };
    }

    // The columns that have a name or any content. A row of the wrong length may have its cells under the wrong names.
    private List<int> FindColumns()
    {
        int width = header is { } top ? grid.Width(top) + headerShift : body.CountBy(grid.Width).MaxBy(tally => tally.Value).Key;
        bool[] used =
        [
            .. Enumerable
                .Range(0, width)
                .Select(column => header is { } row && column >= headerShift && !grid[row, column - headerShift].IsEmpty),
        ];
        int named = header is null ? width : Array.LastIndexOf(used, true) + 1;
        int? firstShort = null;
        foreach (int row in body)
        {
            for (int column = 0; column < grid.Width(row); column++)
            {
                if ((column < named && used[column]) || grid[row, column].IsEmpty)
                    continue;
                if (column >= width || (column >= named && !grid.IsSheet && CellText.KindOf(grid[row, column]) == CellKind.Number))
                    throw TooManyCells(row, column, named);
                used[column] = true;
            }
            if (grid.Width(row) < named)
                firstShort ??= row;
        }

        if (firstShort is { } shortRow)
        {
            if (grid.Separator == ' ')
            {
                throw new InputException(
                    ErrorCode.BadTable,
                    grid.PlaceOf(shortRow, 0),
                    $"This line has fewer cells than the table's {named} columns, and spaces cannot show which is missing.",
                    "Write NA for a missing value, or separate the cells with commas."
                );
            }
            Notes.Caution($"short rows taken to lack their last cells (first on line {grid.Line(shortRow)})");
        }
        return [.. Enumerable.Range(0, width).Where(column => used[column])];
    }

    private InputException TooManyCells(int row, int column, int expected) =>
        new(
            ErrorCode.BadTable,
            grid.PlaceOf(row, column),
            $"{CellText.Quote(grid[row, column])} is cell {column + 1} of its line, "
                + $"but the table has {expected} {(expected == 1 ? "column" : "columns")}.",
            grid.Separator == ','
                ? "If a comma belongs inside a cell, put the cell in quotes or write the number like 1234.5. "
                    + "Otherwise name every column in the header."
                : "Name every column in the header, and put quotes around a cell that contains the separator."
        );
}
