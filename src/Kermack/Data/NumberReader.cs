using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Reads a column's numbers under one decimal mark, which the column, or else the rest of the table, must settle.</summary>
internal static class NumberReader
{
    public static double[] Read(DataColumn column, DataTable table, bool areWhole)
    {
        DecimalMark mark = table.Options.DecimalMark ?? FindMark(column, table, areWhole);
        double[] numbers = new double[column.Count];
        for (int row = 0; row < numbers.Length; row++)
        {
            ReadOnlySpan<char> cell = column[row];
            if (CellText.IsMissing(cell))
                numbers[row] = double.NaN;
            else if (!NumberText.TryParse(cell, column.IsTyped(row) ? DecimalMark.Point : mark, out numbers[row]))
                throw NotANumber(column, row, mark);
            else if (table.IsSheet && column.IsMerged(row))
                CheckMerged(column, row, areWhole);
        }
        if (mark == DecimalMark.Comma)
            table.Notes.Add("decimal commas");
        if (NamesMultiples(column.Name))
            table.Notes.Caution($"the numbers under '{column.Name}' taken as they stand, and not multiplied");
        return numbers;
    }

    // "Population (thousands)" or "people, '000s", but not "cases per million".
    private static bool NamesMultiples(string name) =>
        CellText.Words(name) is var words
        && !words.Contains("per")
        && (
            words.Any(word => word is "thousand" or "thousands" or "million" or "millions" or "tausend" or "milliers")
            || name.TrimEnd(')', ']') is [.., '\'' or '’' or '(' or '[', '0', '0', '0'] or [.., '0', '0', '0', 's']
            || CellText.Key(name).TrimEnd(')', ']') is [.., 'x' or '×', '1', '0', '0', '0']
        );

    // A number that spans several rows may be the value of each, or their sum. For a count it cannot be guessed.
    private static void CheckMerged(DataColumn column, int row, bool areWhole)
    {
        if (areWhole)
            throw new InputException(
                ErrorCode.BadCell,
                column.PlaceOf(row),
                $"The count {CellText.Quote(column[row])} is in a cell that is merged over several rows.",
                "Unmerge it. If it is their total, keep it in the last of those rows, and give --absent batched."
            );
        column.Caution($"a merged number under '{column.Name}' taken as the value of each of its rows");
    }

    private static DecimalMark FindMark(DataColumn column, DataTable table, bool areWhole)
    {
        string SayWhich() => $"say which with {table.Options.Phrase("decimal", "point", "comma")}";
        Evidence own = Gather(column);
        if (own is { PointRow: { } pointRow, CommaRow: { } commaRow })
        {
            throw new InputException(
                ErrorCode.AmbiguousData,
                column.PlaceOf(Math.Max(pointRow, commaRow)),
                $"The column '{column.Name}' mixes two ways of writing numbers: {column.Cite(pointRow)} and {column.Cite(commaRow)}.",
                "Write every number with a decimal point and no thousands marks, like 1234.5."
            );
        }
        if (own.CommaRow is not null)
            return DecimalMark.Comma;
        if (own.PointRow is not null || own.OpenRow is not { } row)
            return DecimalMark.Point;

        // Those who write 1.234 for a thousand and more keep the comma for decimals, and do not separate cells with it.
        if (table.Separator is ',' or ' ' && !own.HasOpenComma)
        {
            // Still, 870 beside 1.300 is how a count looks when they do.
            if (Enumerable.Range(0, column.Count).Any(other => column[other] is [_, _, >= '0' and <= '9']))
                table.Notes.Caution($"the point in {column.Cite(row)} taken as a decimal point ({SayWhich()})");
            return DecimalMark.Point;
        }

        (bool point, bool comma) = table.MarksInUse;
        if (point != comma)
            return point ? DecimalMark.Point : DecimalMark.Comma;

        // Nobody counts 1.336 people.
        if (
            areWhole
            && column.Texts().FirstOrDefault(text => text is [.., '.' or ',', _, _, _] && !text.EndsWith("000", StringComparison.Ordinal))
                is { } count
        )
        {
            table.Notes.Add($"the mark in {CellText.Quote(count)} taken as one of thousands");
            return count[^4] == ',' ? DecimalMark.Point : DecimalMark.Comma;
        }

        // Spreadsheets that write decimal commas separate cells with semicolons, so between commas "120,450" is nearly always whole.
        if (table.Separator == ',' && !point)
        {
            table.Notes.Caution($"the comma in {column.Cite(row)} taken as one of thousands ({SayWhich()})");
            return DecimalMark.Point;
        }

        string written = column.Text(row),
            whole = written.Replace(",", "").Replace(".", ""),
            fraction = written.Replace(',', '.');
        throw new InputException(
            ErrorCode.AmbiguousData,
            column.PlaceOf(row),
            $"'{written}' in the column '{column.Name}' could be {whole} or {fraction}, and no other number settles it.",
            $"Give the decimal mark with {table.Options.Phrase("decimal", "point", "comma")}. "
                + $"With a decimal point it is {(written.Contains(',') ? whole : fraction)}."
        );
    }

    /// <summary>Which decimal marks the numeric columns of a table show for certain.</summary>
    public static (bool Point, bool Comma) FindMarksInUse(DataTable table)
    {
        Evidence[] all = [.. table.Columns.Where(column => column.Kind == CellKind.Number).Select(Gather)];
        return (all.Any(evidence => evidence.PointRow is not null), all.Any(evidence => evidence.CommaRow is not null));
    }

    private static Evidence Gather(DataColumn column)
    {
        Evidence found = default;
        for (int row = 0; row < column.Count; row++)
        {
            ReadOnlySpan<char> cell = column[row];
            if (!cell.ContainsAny('.', ',') || column.IsTyped(row))
                continue;

            // Once a mark is known, a cell with only one of that mark can tell us no more.
            char? known =
                found.PointRow is not null ? '.'
                : found.CommaRow is not null ? ','
                : null;
            if (known is { } mark && cell.IndexOfAny('.', ',') is int at && cell[at] == mark && !cell[(at + 1)..].ContainsAny('.', ','))
                continue;
            found = (NumberText.TryParse(cell, DecimalMark.Point, out _), NumberText.TryParse(cell, DecimalMark.Comma, out _)) switch
            {
                (true, false) => found with { PointRow = found.PointRow ?? row },
                (false, true) => found with { CommaRow = found.CommaRow ?? row },
                (true, true) => found with { OpenRow = found.OpenRow ?? row, HasOpenComma = found.HasOpenComma || cell.Contains(',') },
                _ => found,
            };
        }
        return found;
    }

    private static InputException NotANumber(DataColumn column, int row, DecimalMark mark) =>
        new(
            ErrorCode.BadCell,
            column.PlaceOf(row),
            $"{CellText.Quote(column[row])} in the column '{column.Name}' is not a number"
                + CellText.KindOf(column[row]) switch
                {
                    CellKind.Number => mark == DecimalMark.Point ? " with a decimal point." : " with a decimal comma.",
                    CellKind.Date => ", but a date.",
                    _ => ".",
                },
            "Write a plain number, or leave the cell blank if it is not known. If the line is a note, start it with #."
        );

    /// <summary>The first rows that need a decimal point, that need a decimal comma, and that mean different things under each.</summary>
    private readonly record struct Evidence(int? PointRow, int? CommaRow, int? OpenRow, bool HasOpenComma);
}
