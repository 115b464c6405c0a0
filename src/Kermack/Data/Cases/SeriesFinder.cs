using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Finds the column and the rows of each series. A group's label is either in a column of labels or in a column's name.</summary>
internal sealed class SeriesFinder
{
    private readonly DataTable table;
    private readonly int[] rows,
        everyRow;
    private readonly string[] names;
    private readonly IReadOnlyDictionary<string, string> chosen;
    private readonly bool oneIsGrouped;
    private readonly Dictionary<Group, DataColumn> labelColumns = [];
    private readonly Dictionary<Group, (int[] OfRow, List<int>[] RowsOf)> labels = [];
    private readonly ILookup<string, DataColumn> byKey;

    /// <summary>Rows are given as positions among the <paramref name="rows"/>.</summary>
    public SeriesFinder(DataTable table, int[] rows, IReadOnlyList<SeriesRequest> series, IReadOnlyDictionary<string, string> chosen)
    {
        (this.table, this.rows, this.chosen) = (table, rows, chosen);
        everyRow = [.. Enumerable.Range(0, rows.Length)];
        names = [.. series.Select(request => request.Name).Distinct()];
        oneIsGrouped = series.Where(request => request.Cell.Count > 0).DistinctBy(request => request.Name).Count() == 1;
        byKey = table.Columns.ToLookup(column => Key(column.Name));
        foreach ((string name, string column) in chosen)
        {
            if (name.Length == 0 ? names.Length == 1 : names.Contains(name) || series.Any(request => Key(request.Title) == Key(name)))
                continue;
            throw new InputException(
                ErrorCode.BadOption,
                null,
                name.Length == 0
                    ? $"--column {column} does not say which of {Wording.List(names)} it is for."
                    : $"--column names '{name}', but what is observed is {Wording.List(names)}.",
                $"Write --column {Wording.Closest(name, names) ?? names[0]}={column}, or the like."
            );
        }
        foreach (Group group in series.SelectMany(request => request.Cell).Select(cell => cell.Group).Distinct())
            if (FindLabels(group) is { } column)
                (labelColumns[group], labels[group]) = (column, ReadLabels(group, column));
    }

    /// <summary>What the series is called in the file.</summary>
    public string NameOf(SeriesRequest request) => chosen.GetValueOrDefault(request.Name) ?? chosen.GetValueOrDefault("") ?? request.Name;

    public bool HoldsLabels(DataColumn column) => labelColumns.ContainsValue(column);

    public DataColumn? FindColumn(SeriesRequest request)
    {
        if (request.Cell.Count > 0 && chosen.FirstOrDefault(each => Key(each.Key) == Key(request.Title)).Value is { } own)
            return table.Column(own);
        string name = NameOf(request);
        (Group Group, int Label)[] rest = [.. request.Cell.Where(cell => !labels.ContainsKey(cell.Group))];
        if (rest.Length == 0)
            return table.Find(name);
        foreach (string spelling in Spellings(name, rest))
        {
            if (byKey[Key(spelling)].ToArray() is [_, ..] found)
                return found.Length == 1 ? found[0] : table.Find(spelling);
        }
        return null;
    }

    public DataColumn? OnlyNumbers(DataColumn times) => Candidates(times) is [DataColumn only] ? only : null;

    public int[] RowsOf(SeriesRequest request)
    {
        int[] own = everyRow;
        foreach ((Group group, int label) in request.Cell.Where(cell => labels.ContainsKey(cell.Group)))
        {
            (int[] ofRow, List<int>[] rowsOf) = labels[group];
            own = own == everyRow ? [.. rowsOf[label]] : Array.FindAll(own, row => ofRow[row] == label);
        }
        return own.Length > 0
            ? own
            : throw new InputException(
                ErrorCode.BadSeries,
                new SourceSpan(table.Path),
                $"There is no row for {request.Title}.",
                "Add its rows. If it was never observed, one row with a blank value says so."
            );
    }

    /// <summary>In a table with a column for each date, a series's name can only be in a cell of its rows.</summary>
    public int[] RowsOfWide(SeriesRequest request)
    {
        if (request.Cell.FirstOrDefault(cell => !labels.ContainsKey(cell.Group)).Group is { } group)
        {
            throw new InputException(
                ErrorCode.UnknownColumn,
                table.HeaderPlace,
                $"This table has a column for each date, but none for the labels of the group '{group.Name}'.",
                $"Add a column called '{group.Name}'."
            );
        }
        if (RowsNamed(request) is { } named)
            return named;
        string name = NameOf(request);
        if (names.Length > 1)
        {
            throw new InputException(
                ErrorCode.UnknownColumn,
                table.HeaderPlace,
                $"This table has a column for each date, and no row is called '{name}'.",
                $"Say what a cell of its row holds, with --column {request.Name}=TEXT."
            );
        }
        if (chosen.Count > 0)
            table.Notes.Caution($"no row or column is called '{name}', so that name chose nothing");
        return RowsOf(request);
    }

    /// <summary>The rows that have a series's name in a cell, or null if none has.</summary>
    public int[]? RowsNamed(SeriesRequest request)
    {
        if (!request.Cell.All(cell => labels.ContainsKey(cell.Group)))
            return null;
        int[] own = RowsOf(request);
        foreach (DataColumn column in table.Columns.Where(column => column.Kind == CellKind.Text && !HoldsLabels(column)))
            if (RowFilter.Matching(column, Array.ConvertAll(own, row => rows[row]), NameOf(request)) is [_, ..] named)
                return Array.ConvertAll(named, i => own[i]);
        return null;
    }

    public InputException NoColumn(SeriesRequest request, DataColumn times, bool anyNameDoes)
    {
        string name = NameOf(request);
        string[] candidates = [.. Candidates(times).Select(column => column.Name)];
        string example = Wording.Closest(name, candidates) ?? candidates.FirstOrDefault("COLUMN");
        if (example.Contains(' '))
            example = $"\"{example}\"";
        if (request.Cell.FirstOrDefault(cell => !labels.ContainsKey(cell.Group)) is ({ } group, int label))
        {
            foreach (DataColumn column in table.Columns)
                if (new LabelMatcher(group).FindSpoilt(column.Name) == label)
                    return SpoiltLabel.Refuse(column.Name, group.Labels[label], table.HeaderPlace);
            return new InputException(
                ErrorCode.UnknownColumn,
                table.HeaderPlace,
                $"There is no column for {request.Title}. The columns are {table.ColumnList}.",
                $"Give each label a column such as '{name}_{group.Labels[label]}', or give the table a column '{group.Name}' of labels. "
                    + $"--column \"{request.Title}=COLUMN\" chooses any other."
            );
        }
        return new InputException(
            ErrorCode.UnknownColumn,
            table.HeaderPlace,
            (anyNameDoes && chosen.Count == 0 ? "It is not clear which column holds the cases." : $"There is no column '{name}'.")
                + $" The columns are {table.ColumnList}.",
            $"Say which to read, as in --column {(anyNameDoes ? "" : request.Name + "=")}{example}."
        );
    }

    private static string Key(string name) => LabelMatcher.Key(name.Replace('_', ' '));

    private DataColumn[] Candidates(DataColumn times) =>
        [
            .. table.Columns.Where(column =>
                !times.Includes(column)
                && (column.IsNamed || !table.HasHeader)
                && !TimeColumn.IsTimeName(column.Name)
                && !HoldsLabels(column)
                && column.HasNumber
            ),
        ];

    private IEnumerable<string> Spellings(string name, (Group Group, int Label)[] cell)
    {
        string[] own = [.. cell.Select(each => each.Group.Labels[each.Label])];
        yield return $"{name}[{string.Join(',', own)}]";
        yield return $"{name}({string.Join(',', own)})";
        string[] joints = ["_", ".", "-", ":", "/"];
        foreach (string joint in joints)
        {
            yield return string.Join(joint, [name, .. own]);
            yield return string.Join(joint, [.. own, name]);
        }
        yield return string.Join('_', [name, .. own.Select(label => label.Replace('-', '_'))]);

        // A bare label cannot say which of two observations it is for.
        if (!oneIsGrouped)
            yield break;
        foreach (string joint in joints.Append(","))
            yield return string.Join(joint, own);
        yield return string.Join('_', cell.Select((each, i) => $"{each.Group.Name}_{own[i]}"));
    }

    // By the group's name, or else the one column of words that holds its labels.
    private DataColumn? FindLabels(Group group)
    {
        if (table.Find(group.Name) is { } named)
            return named;
        var matcher = new LabelMatcher(group);
        DataColumn[] holding =
        [
            .. table.Columns.Where(column =>
                !HoldsLabels(column)
                && (column.Kind == CellKind.Text || CellText.Words(column.Name).Contains(CellText.Key(group.Name)))
                && column.Distinct(rows).Texts is var texts
                && 2 * texts.Count(text => matcher.Find(text) is not null) > Math.Max(texts.Count, group.Count)
            ),
        ];
        return holding is [DataColumn only] ? only : null;
    }

    private (int[] OfRow, List<int>[] RowsOf) ReadLabels(Group group, DataColumn column)
    {
        var matcher = new LabelMatcher(group);
        (List<string> texts, int[] ofRow) = column.Distinct(rows);
        int[] meant =
        [
            .. texts.Select(
                (text, i) => matcher.IsTotal(text) ? -1 : matcher.Require(text, () => column.PlaceOf(rows[Array.IndexOf(ofRow, i)]))
            ),
        ];
        table.Notes.Add($"labels of '{group.Name}' from the column '{column.Name}'");
        if (Array.IndexOf(meant, -1) is >= 0 and int total)
            table.Notes.Caution($"the rows for '{texts[total]}' are in no group");

        List<int>[] rowsOf = [.. group.Labels.Select(_ => new List<int>())];
        for (int row = 0; row < ofRow.Length; row++)
        {
            ofRow[row] = meant[ofRow[row]];
            if (ofRow[row] >= 0)
                rowsOf[ofRow[row]].Add(row);
        }
        return (ofRow, rowsOf);
    }
}
