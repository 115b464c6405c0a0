using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Reads the labels of a group from a column of a file.</summary>
internal static class LabelList
{
    private const string Headings =
        " label labels name names id code group groups category class age ages place places region regions city cities town country "
        + "county district state province area location patch zone sex ";

    public static Group Read(TableSource source, string groupName, ReadingNotes notes, List<Diagnostic> warnings)
    {
        TableOptions options = source.Options ?? new();
        CellGrid grid = DataTable.ReadGrid(source.Path, options, notes, SpacesSeparate);
        (List<int> filled, List<int> comments) = TableLayout.FilledRows(grid);
        TableRows layout = FindRows(grid, filled, source.Column, groupName, notes);
        CommentLines.Note(grid, notes, comments, layout);
        var table = new DataTable(grid, layout, options, notes);
        if (table.RowCount == 0)
        {
            throw new InputException(
                ErrorCode.BadTable,
                table.HeaderPlace,
                $"This file has a header, but no labels for the group '{groupName}'.",
                "Write one label on each line below it."
            );
        }

        DataColumn column = source.Column is null ? FirstColumn(table, groupName) : table.Column(source.Column);
        if (source.Column is null && table.Find(groupName) is { } named && named != column)
            notes.Caution($"labels from the first column, '{column.Name}', and not from '{named.Name}'");
        string[] labels = [.. Enumerable.Range(0, column.Count).Select(row => LabelMatcher.Unguard(column.Text(row)))];
        if (SpoiltLabel.FindAmong(labels) is var (position, meant))
            throw SpoiltLabel.Refuse(labels[position], meant, column.PlaceOf(position));

        Dictionary<int, string> totals = options.Totals is null
            ? SumRow.Find(column, labels)
            : options.Totals.Select(total => RowOf(total, column, labels)).Distinct().ToDictionary(row => row, _ => "a total");
        Dictionary<string, int> rows = [];
        List<string> kept = [];
        foreach ((int row, string label) in labels.Index())
        {
            if (label.Length == 0)
                throw new InputException(
                    ErrorCode.BadCell,
                    column.PlaceOf(row),
                    "This row has no label.",
                    "Fill it in, or remove the row."
                );
            if (totals.TryGetValue(row, out string? reason))
                notes.Add(
                    $"{column.Cite(row)} left out, as {reason} (to keep it, say so with {options.Phrase("total", "none")})",
                    isCaution: options.Totals is null
                );
            else if (rows.TryAdd(label, row))
                kept.Add(label);
            else
            {
                throw new InputException(
                    ErrorCode.BadTable,
                    column.PlaceOf(row),
                    $"The label {CellText.Quote(label)} of the group '{groupName}' is already on line {column.Line(rows[label])}.",
                    "Take the labels from a file, or a column, that lists each of them once."
                );
            }
        }
        if (kept.Count == 0)
            throw new InputException(
                ErrorCode.BadTable,
                column.PlaceOf(0),
                "This file holds only totals.",
                "Write one label on each line."
            );
        table.ReportCautions(warnings, $"A first line that calls the column '{groupName}', and # before any notes, leave no doubt.");
        return new Group(groupName, kept) { Totals = [.. totals.Keys.Order().Select(row => labels[row])] };
    }

    private static int RowOf(string total, DataColumn column, string[] labels) =>
        Array.FindIndex(labels, label => LabelMatcher.Key(label) == LabelMatcher.Key(total)) is >= 0 and int row
            ? row
            : throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(column.Table.Path),
                $"There is no row '{total}' to leave out as the total.",
                Wording.Suggest(total, labels, $"The labels are {Wording.List(labels)}.")
            );

    // "New York" and "Region 1" are labels, and "child 300" is a label with a value.
    private static bool SpacesSeparate(CellGrid grid)
    {
        List<int> rows = TableLayout.FilledRows(grid).Rows;
        List<int> body = rows.Count > 1 ? rows[1..] : rows;
        int width = grid.Width(body[^1]);
        if (body.TrueForAll(row => grid.At(row, 0).IsQuoted))
            return true;
        return body.TrueForAll(row =>
                grid.Width(row) == width && CellText.KindOf(grid[row, width - 1]) is CellKind.Number or CellKind.Missing
            )
            && body.DistinctBy(row => grid.Text(row, 0)).Count() == body.Count
            && !body.Exists(row => grid[row, 1] is "to" or "-" or "–");
    }

    private static DataColumn FirstColumn(DataTable table, string groupName)
    {
        if (HoldsAmounts(table.Columns[0]) && table.Find(groupName) is { Kind: CellKind.Text } named)
        {
            table.Notes.Caution($"labels from '{named.Name}', since the first column holds amounts");
            return named;
        }

        // R and pandas number the rows in a first column with no name.
        if (
            table.Columns is not [{ IsNamed: false } first, { IsNamed: true, Kind: CellKind.Text } second, ..]
            || !WideTable.Counts(first.Texts())
        )
            return table.Columns[0];
        table.Notes.Caution($"labels from '{second.Name}', since the first column numbers the rows");
        return second;
    }

    // Numbers that serve as labels are headed so, or are in order, or are codes of one length.
    private static bool HoldsAmounts(DataColumn column)
    {
        if (column.Kind != CellKind.Number || CellText.Words(column.Name).Any(word => IsHeadingWord(word, "") || word is "no" or "fips"))
            return false;
        string[] cells = column.Texts();
        return cells.DistinctBy(cell => cell.Length).Count() > 1 && !cells.SequenceEqual(cells.OrderBy(cell => cell.Length));
    }

    private static TableRows FindRows(CellGrid grid, List<int> rows, string? column, string groupName, ReadingNotes notes)
    {
        int usual = rows.TakeLast(200).CountBy(grid.Filled).MaxBy(tally => (tally.Value, tally.Key)).Key,
            start = 0,
            end = rows.Count;
        while (start + 1 < end && (IsNote(start) || (usual > 1 && grid.Filled(rows[start]) == 1 && !IsHeading(Lead(start)))))
            start++;
        while (end > start + 1 && (IsNote(end - 1) || (usual > 1 && grid.Filled(rows[end - 1]) == 1 && IsApart(end - 1))))
            end--;

        // In a single column, only the group's own name shows where a title ends.
        bool IsGroupName(int row) => CellText.Key(grid.Text(row, 0)) == CellText.Key(groupName);
        if (usual == 1 && rows.FindIndex(start, Math.Min(5, end - start - 1), IsGroupName) is >= 0 and int named)
            start = named;

        // A title may hold commas, so a header is also looked for just above the first numbers.
        int numbers = rows.FindIndex(start, end - start, HasNumber);
        if (numbers > start + 1 && grid.Filled(rows[start]) < usual && grid.Filled(rows[numbers - 1]) >= usual)
            start = numbers - 1;
        if (usual > 1 && start + 2 < end && !HasNumber(rows[start + 1]) && numbers == start + 2)
        {
            // Of two rows above the numbers, one gives units or groups the columns.
            if (TableLayout.IsUnits(grid, rows[start + 1]))
            {
                notes.Add($"line {grid.Line(rows[start + 1])} left out as units");
                rows.RemoveAt(start + 1);
                end--;
            }
            else if (IsHeading(Lead(start + 1)))
                start++;
        }
        TableLayout.NoteLeftOut(grid, notes, rows[..start], "above");
        TableLayout.NoteLeftOut(grid, notes, rows[end..], "below");

        int top = rows[start];
        List<int> rest = rows[(start + 1)..end];
        bool lacksCorner =
            rest.Count > 0
            && rest.TrueForAll(row => grid.Width(row) == grid.Width(top) + 1)
            && (grid.Separator != ',' || grid.Width(top) == rest.Count);
        if (!lacksCorner && column is null && !IsHeader())
            return new TableRows(null, rows[start..end]);
        notes.Add($"header on line {grid.Line(top)}");
        return new TableRows(top, rest, lacksCorner);

        string Lead(int index) => grid.Text(rows[index], grid.FirstFilled(rows[index]));

        bool HasNumber(int row) => Enumerable.Range(0, grid.Width(row)).Any(cell => CellText.IsNumber(grid[row, cell]));

        bool IsNote(int index) => CellText.IsCaption(Lead(index)) && !CellText.IsCaption(Lead(rows.Count / 2));

        bool IsApart(int index) => grid.Line(rows[index]) > grid.Line(rows[index - 1]) + 1 || Lead(index).Count(' ') >= 3;

        // "Age group" heads a column, but "Region 1" above "Region 2" does not.
        bool IsHeading(string cell) =>
            CellText.Key(cell) == CellText.Key(groupName)
            || (!cell.Any(char.IsDigit) && CellText.Words(cell) is [_, ..] words && words.All(word => IsHeadingWord(word, groupName)));

        bool IsHeader()
        {
            string lead = Lead(start);
            if (IsHeading(lead) || (rest.Count > 0 && grid.FirstFilled(top) > grid.FirstFilled(rest[0])))
                return true;
            bool namesNumbers = Enumerable
                .Range(grid.FirstFilled(top) + 1, grid.Width(top))
                .Any(cell =>
                    CellText.KindOf(grid[top, cell]) is CellKind.Text or CellKind.Date
                    && rest.Exists(row => CellText.IsNumber(grid[row, cell]))
                );
            if (namesNumbers)
                return true;
            if (char.IsDigit(lead[0]))
                return false;

            bool header =
                (usual > 1 && !HasNumber(top))
                || (rest.Count > 1 && rest.TrueForAll(row => CellText.IsNumber(grid[row, grid.FirstFilled(row)])));
            notes.Caution($"{CellText.Quote(lead)} on line {grid.Line(top)} taken as {(header ? "a header" : "a label, not a header")}");
            return header;
        }
    }

    private static bool IsHeadingWord(string word, string groupName) =>
        Headings.Contains($" {word} ", StringComparison.Ordinal) || CellText.Words(groupName).Any(own => word == own || word == own + "s");
}
