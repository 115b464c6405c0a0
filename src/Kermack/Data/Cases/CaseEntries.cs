using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Where a series is written: a column with a cell for every entry, and the entries that are the series's own.</summary>
internal sealed record SeriesCells(SeriesRequest Request, DataColumn Cells, int[] Entries);

/// <summary>
/// A table of cases as a list of entries, each with a time. An entry is a row that --where kept or, in a table with a
/// column for each date, one such row's cell for a date.
/// </summary>
internal sealed class CaseEntries
{
    private readonly DataTable table;
    private readonly int[] rows;
    private readonly int perRow = 1;

    public CaseEntries(DataTable table, IReadOnlyList<SeriesRequest> series, DataOptions options, bool prefersDates, bool takesOnlyColumn)
    {
        this.table = table;
        rows = RowFilter.Where(table, options.Where);
        var finder = new SeriesFinder(table, rows, series, options.Columns);
        int[] dated = options.Time is null ? table.DatedColumns() : [];
        IsWide =
            dated.Length > 1
            && (
                2 * dated.Length > table.Columns.Count
                || !table.Columns.Any(column => column.Kind == CellKind.Date || TimeColumn.IsTimeName(column.Name))
            );
        if (IsWide)
        {
            (Times, perRow) = (table.Names(dated), dated.Length);
            table.Notes.Add("a column for each date");
            var blocks = series.Select(finder.NameOf).Distinct().ToDictionary(title => title, title => table.Block(title, rows, dated));
            Series =
            [
                .. series.Select(request => new SeriesCells(
                    request,
                    blocks[finder.NameOf(request)],
                    [.. finder.RowsOfWide(request).SelectMany(row => Enumerable.Range(row * perRow, perRow))]
                )),
            ];
            return;
        }

        DataColumn?[] found = [.. series.Select(finder.FindColumn)];
        Times = TimeColumn.Find(table, found[0], prefersDates);
        if (takesOnlyColumn && options.Columns.Count == 0)
            found[0] ??= finder.OnlyNumbers(Times);
        int[]?[] named = new int[]?[series.Count];
        if (!takesOnlyColumn && Array.TrueForAll(found, column => column is null) && finder.OnlyNumbers(Times) is { } values)
        {
            // A long table has one column of values, and each row says which series it is of.
            named = [.. series.Select(finder.RowsNamed)];
            if (!named.Contains(null))
            {
                Array.Fill(found, values);
                table.Notes.Add($"values from the column '{values.Name}', in the rows that name each series");
            }
        }
        var kept = found.OfType<DataColumn>().Distinct().ToDictionary(column => column, column => column.Only(rows));
        Series =
        [
            .. series.Select(
                (request, i) => new SeriesCells(request, kept[Checked(found[i], request)], named[i] ?? finder.RowsOf(request))
            ),
        ];
        table.Notes.Add($"times from the column '{Times.Name}'");

        DataColumn Checked(DataColumn? column, SeriesRequest request) =>
            column is null ? throw finder.NoColumn(request, Times, takesOnlyColumn)
            : column != Times && !finder.HoldsLabels(column) ? column
            : throw new InputException(
                ErrorCode.UnknownColumn,
                table.HeaderPlace,
                $"The column '{column.Name}' cannot hold both the {(column == Times ? "times" : "labels")} and the values of "
                    + $"'{request.Name}'.",
                "Name the columns with --time and --column."
            );
    }

    public bool IsWide { get; }

    /// <summary>
    /// The whole column of times, since any of its rows may settle the order of day and month. Or the dates across the top.
    /// </summary>
    public DataColumn Times { get; }

    public SeriesCells[] Series { get; }

    public int Count => rows.Length * perRow;

    /// <summary>The cell of <see cref="Times"/> that is an entry's.</summary>
    public int TimeOf(int entry) => IsWide ? entry % perRow : rows[entry];

    public int LineOf(int entry) => table.Columns[0].Line(RowOf(entry));

    /// <summary>The error for two entries of a series at one time. It offers a column that tells them apart.</summary>
    public InputException Repeated(SeriesCells series, int earlier, int later, string when)
    {
        (int first, int second) = (RowOf(earlier), RowOf(later));
        int matches = series.Entries.Length / perRow;
        DataColumn? telling = table
            .Columns.Where(column => column != Times && column.IsNamed && column.Kind is CellKind.Text or CellKind.Missing)
            .Where(column => column.Text(first) != column.Text(second))
            .MinBy(column => column[first].IsEmpty);
        string choice = telling is null
            ? "Keep one of them, or choose with --where COLUMN=VALUE"
            : $"Choose with --where \"{telling.Name}={telling.Text(first)}\" or the like";
        return new InputException(
            ErrorCode.BadSeries,
            IsWide ? table.Columns[0].PlaceOf(second) : Times.PlaceOf(second),
            !IsWide ? $"{series.Request.Title} already has a row for {when}, on line {LineOf(earlier)}."
                : first == second ? $"Two columns are headed {when}."
                : $"{matches} rows could be the series, the first two on lines {LineOf(earlier)} and {LineOf(later)}.",
            $"{choice}. To add them up, give --repeated sum."
        );
    }

    /// <summary>Refuses to add a row of totals to its own parts, and warns where only the numbers suggest one.</summary>
    public void RefuseSumsOfTotals(SeriesCells series, double[] numbers, int[] momentOfEntry)
    {
        int[] own = series.Entries.Length == Count ? rows : [.. series.Entries.Where(entry => entry % perRow == 0).Select(RowOf)];
        foreach (DataColumn column in table.Columns.Where(column => column != Times && column.Kind == CellKind.Text))
        {
            (List<string> texts, int[] ofRow) = column.Distinct(own);
            if (texts.Count > 1 && texts.FindIndex(CellText.MeansEveryone) is >= 0 and int total && !texts.All(CellText.MeansEveryone))
            {
                throw new InputException(
                    ErrorCode.BadSeries,
                    column.PlaceOf(own[Array.IndexOf(ofRow, total)]),
                    $"The row '{texts[total]}' is probably the sum of the others, so adding them all up would count each case twice.",
                    $"Read it alone, with --where \"{column.Name}={texts[total]}\"."
                );
            }
            double[] sums = new double[texts.Count];
            for (int i = 0; i < series.Entries.Length; i++)
                sums[ofRow[i / perRow]] += double.MaxNumber(0, numbers[series.Entries[i]]);
            int largest = Array.IndexOf(sums, sums.Max());
            bool isTotal =
                sums[largest] > 20
                && SumRow.Among(sums, 0.25) is not null
                && (
                    SumRow.Among(sums, SumRow.Roughly) is not null
                    || SumRow.SuggestsEveryone(texts[largest])
                    || TracksTheRest(i => ofRow[i / perRow] == largest)
                );
            if (isTotal)
                table.Notes.Caution(
                    $"'{texts[largest]}' added to the other rows, though it {(SumRow.Among(sums, 0) is null ? "is close to" : "equals")} "
                        + $"their sum (to read it alone, give --where \"{column.Name}={texts[largest]}\")"
                );
            else if (Subtotals.In(sums, [.. texts], searches: 1) is [_, ..] subtotals)
                table.Notes.Caution(
                    $"{Wording.List(subtotals.Select(each => $"'{texts[each.Row]}'"))} added to the other rows, "
                        + "though some of those add up to the same (choose rows with --where, or remove the subtotals)"
                );
        }

        // A total that includes cases of unknown place is seldom below the sum of its parts, and is often equal or very near to it.
        bool TracksTheRest(Func<int, bool> isCandidate)
        {
            Dictionary<int, (double Own, double Others)> byMoment = [];
            foreach ((int i, int entry) in series.Entries.Index())
            {
                (double own, double others) = byMoment.GetValueOrDefault(momentOfEntry[entry]);
                double value = double.MaxNumber(0, numbers[entry]);
                byMoment[momentOfEntry[entry]] = isCandidate(i) ? (own + value, others) : (own, others + value);
            }
            double[] ratios = [.. byMoment.Values.Where(each => each.Own > 0).Select(each => each.Others / each.Own)];
            return ratios.Count(ratio => ratio <= 1 + SumRow.Roughly) >= 0.9 * ratios.Length
                && ratios.Count(ratio => Math.Abs(ratio - 1) <= 0.05) >= 0.25 * ratios.Length;
        }
    }

    private int RowOf(int entry) => rows[entry / perRow];
}
