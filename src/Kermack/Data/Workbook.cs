using System.Globalization;
using System.Text;
using ExcelDataReader;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Reads one sheet of an Excel workbook.</summary>
internal static class Workbook
{
    private static readonly string[] FrontMatter =
    [
        "cover", "sheet", "page", "title", "table", "of", "contents", "content", "index", "notes", "note", "about",
        "readme", "read", "me", "metadata", "information", "info", "introduction", "definitions", "inhalt",
    ];

    /// <summary>Whether the bytes start as .xlsx or .xls files do, whatever the file is called.</summary>
    public static bool Recognises(ReadOnlySpan<byte> bytes) => bytes is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static CellGrid Read(string path, ArraySegment<byte> bytes, TableOptions options, ReadingNotes notes)
    {
        // ExcelDataReader asks the process for Windows-1252 by number, so nothing narrower than registering will do.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
            return ReadChosenSheet(path, reader, options, notes);
        }
        catch (Exception failure) when (failure is not (KermackException or OutOfMemoryException))
        {
            // A damaged workbook surfaces as almost any exception, from the zip, XML or binary layers.
            throw new InputException(
                ErrorCode.CannotRead,
                new SourceSpan(path),
                $"This file cannot be read as an Excel workbook: {failure.Message}",
                "Save it again as .xlsx or CSV, with no password. If it is a zip archive, unpack it."
            );
        }
    }

    private static CellGrid ReadChosenSheet(string path, IExcelDataReader reader, TableOptions options, ReadingNotes notes)
    {
        string? wanted = options.Sheet;
        List<(string Name, bool Visible)> sheets = [];
        do sheets.Add((reader.Name, reader.VisibleState is null or "visible"));
        while (reader.NextResult());
        int chosen = wanted is null ? -1 : FindSheet(path, [.. sheets.Select(sheet => sheet.Name)], wanted);

        reader.Reset();
        List<(string Name, CellGrid Grid, int? FirstMerged)> filled = [];
        for (int i = 0; i < sheets.Count; i++, reader.NextResult())
        {
            if (wanted is null ? !sheets[i].Visible : i != chosen)
                continue;
            if (ReadSheet(path, reader) is ({ RowCount: > 0 } grid, var merged))
                filled.Add((sheets[i].Name, grid, merged));
        }
        if (filled.Count == 0)
        {
            throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(path),
                wanted is null ? "This workbook is empty." : $"The sheet '{wanted}' is empty.",
                "Check that it is the right file and sheet."
            );
        }

        // A cover sheet and a list of contents often come first.
        var numeric = filled.FindAll(sheet => HasRowsOfNumbers(sheet.Grid));
        (string name, CellGrid first, int? firstMerged) = numeric
            .Where(sheet => !IsFrontMatter(sheet.Name, sheet.Grid))
            .Concat(numeric)
            .FirstOrDefault(filled[0]);
        notes.Add($"sheet '{name}'");
        if (filled.Count > 1)
        {
            string[] others = [.. filled.Where(sheet => sheet.Name != name).Select(sheet => $"'{sheet.Name}'")];
            notes.Caution($"not read: {Wording.List(others.Select(other => $"sheet {other}"))}");
            notes.SheetChoice =
                $"The sheet '{name}' was read, and not {Wording.List(others, "or")}; "
                    + $"choose another with {options.Phrase("sheet", "NAME")}.";
        }
        if (firstMerged is { } line)
            notes.Add($"cells that are merged down repeated on each of their rows (first on line {line})");
        return first;
    }

    private static bool IsFrontMatter(string name, CellGrid grid)
    {
        if (CellText.Words(name) is [_, ..] words && words.All(FrontMatter.Contains) && words is not ["sheet" or "table" or "page"])
            return true;

        // A list of contents has a heading such as "Table" beside one such as "Title".
        return Enumerable
            .Range(0, Math.Min(grid.RowCount, 10))
            .Select(row => Enumerable.Range(0, grid.Width(row)).Select(column => CellText.Words(grid.Text(row, column)).FirstOrDefault()))
            .Any(cells =>
                cells.Any(word => word is "table" or "sheet" or "worksheet" or "tab")
                && cells.Any(word => word is "title" or "description" or "contents")
            );
    }

    private static int FindSheet(string path, string[] names, string wanted)
    {
        int index = Array.FindIndex(names, name => name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));
        if (index >= 0)
            return index;
        if (int.TryParse(wanted, CultureInfo.InvariantCulture, out int position) && position >= 1 && position <= names.Length)
            return position - 1;
        throw new InputException(
            ErrorCode.BadTable,
            new SourceSpan(path),
            $"There is no sheet '{wanted}'. The workbook has {Wording.List(names)}.",
            Wording.Suggest(wanted, names, "Choose one of those.")
        );
    }

    private static bool HasRowsOfNumbers(CellGrid grid) =>
        Enumerable
            .Range(0, grid.RowCount)
            .Where(row => Enumerable.Range(0, grid.Width(row)).Any(column => CellText.KindOf(grid[row, column]) == CellKind.Number))
            .Skip(1)
            .Any();

    private static (CellGrid Grid, int? FirstMerged) ReadSheet(string path, IExcelDataReader reader)
    {
        var text = new StringBuilder();
        List<(int Line, GridCell[] Cells)> rows = [];
        for (int line = 1; reader.Read(); line++)
        {
            int start = text.Length;
            var cells = new GridCell[reader.FieldCount];
            for (int column = 0; column < cells.Length; column++)
            {
                object? value = reader.GetValue(column);
                string written = Spell(value);
                cells[column] = new GridCell(text.Length, written.Length, isTyped: value is double or int);
                text.Append(written);
            }
            if (text.Length > start)
                rows.Add((line, cells));
        }

        int? firstMerged = FillMergedCells(rows, reader.MergeCells ?? []);
        var grid = new CellGrid(path, text.ToString(), separator: null) { IsSheet = true };
        foreach ((int line, GridCell[] cells) in rows)
        {
            foreach (GridCell cell in cells)
                grid.Add(cell);
            grid.EndRow(line);
        }
        return (grid, firstMerged);
    }

    // A merged cell keeps its value in its first row alone. Returns the first line that was filled in.
    private static int? FillMergedCells(List<(int Line, GridCell[] Cells)> rows, CellRange[] ranges)
    {
        int[] lines = [.. rows.Select(row => row.Line)];
        int? first = null;
        foreach (CellRange range in ranges)
        {
            int top = Array.BinarySearch(lines, range.FromRow + 1);
            if (top < 0 || range.FromColumn < 0 || range.FromColumn >= rows[top].Cells.Length)
                continue;
            for (int row = top + 1; row < rows.Count && lines[row] <= range.ToRow + 1; row++)
            {
                rows[row].Cells[range.FromColumn] = rows[top].Cells[range.FromColumn];
                first = Math.Min(first ?? int.MaxValue, lines[row]);
            }
        }
        return first;
    }

    // A cell that holds an error, such as #DIV/0!, arrives as null and so counts as missing.
    private static string Spell(object? value) =>
        value is DateTime date
            ? date.ToString(date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture)
            : Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "";
}
