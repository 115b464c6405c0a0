using System.Globalization;
using System.Text;
using ExcelDataReader;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Reads one sheet of an Excel workbook.</summary>
internal static class Workbook
{
    /// <summary>Whether the bytes start as .xlsx or .xls files do, whatever the file is called.</summary>
    public static bool Recognises(ReadOnlySpan<byte> bytes) => bytes is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static CellGrid Read(string path, ArraySegment<byte> bytes, string? sheet, ReadingNotes notes)
    {
        // ExcelDataReader asks the process for Windows-1252 by number, so nothing narrower than registering will do.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
            return ReadChosenSheet(path, reader, sheet, notes);
        }
        catch (Exception failure) when (failure is not (KermackException or OutOfMemoryException))
        {
            // A damaged workbook surfaces as almost any exception, from the zip, XML or binary layers.
            throw new InputException(
                ErrorCode.CannotRead,
                new Place(path),
                $"This file cannot be read as an Excel workbook: {failure.Message}",
                "Save it again as .xlsx or CSV, with no password. If it is a zip archive, unpack it."
            );
        }
    }

    private static CellGrid ReadChosenSheet(string path, IExcelDataReader reader, string? wanted, ReadingNotes notes)
    {
        List<(string Name, bool Visible)> sheets = [];
        do sheets.Add((reader.Name, reader.VisibleState is null or "visible"));
        while (reader.NextResult());
        int chosen = wanted is null ? -1 : FindSheet(path, [.. sheets.Select(sheet => sheet.Name)], wanted);

        reader.Reset();
        List<(string Name, CellGrid Grid)> filled = [];
        for (int i = 0; i < sheets.Count; i++, reader.NextResult())
        {
            if (wanted is null ? !sheets[i].Visible : i != chosen)
                continue;
            if (ReadSheet(path, reader) is { RowCount: > 0 } grid)
                filled.Add((sheets[i].Name, grid));
        }
        if (filled.Count == 0)
        {
            throw new InputException(
                ErrorCode.BadTable,
                new Place(path),
                wanted is null ? "This workbook is empty." : $"The sheet '{wanted}' is empty.",
                "Check that it is the right file and sheet."
            );
        }

        // A cover sheet of notes often comes first.
        (string name, CellGrid first) = filled.FirstOrDefault(sheet => HasRowsOfNumbers(sheet.Grid), filled[0]);
        notes.Add($"sheet '{name}'");
        if (filled.Count > 1)
            notes.Caution($"not read: {Wording.List(filled.Where(sheet => sheet.Name != name).Select(sheet => $"sheet '{sheet.Name}'"))}");
        return first;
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
            new Place(path),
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

    private static CellGrid ReadSheet(string path, IExcelDataReader reader)
    {
        var text = new StringBuilder();
        List<(int Line, Cell[] Cells)> rows = [];
        for (int line = 1; reader.Read(); line++)
        {
            int start = text.Length;
            var cells = new Cell[reader.FieldCount];
            for (int column = 0; column < cells.Length; column++)
            {
                object? value = reader.GetValue(column);
                string written = Spell(value);
                cells[column] = new Cell(text.Length, written.Length, isTyped: value is double or int);
                text.Append(written);
            }
            if (text.Length > start)
                rows.Add((line, cells));
        }

        var grid = new CellGrid(path, text.ToString(), separator: null) { IsSheet = true };
        foreach ((int line, Cell[] cells) in rows)
        {
            foreach (Cell cell in cells)
                grid.Add(cell);
            grid.EndRow(line);
        }
        return grid;
    }

    // A cell that holds an error, such as #DIV/0!, arrives as null and so counts as missing.
    private static string Spell(object? value) =>
        value is DateTime date
            ? date.ToString(date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture)
            : Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "";
}
