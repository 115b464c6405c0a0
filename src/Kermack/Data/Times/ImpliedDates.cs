using System.Globalization;
using System.Text.RegularExpressions;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>
/// Dates that no single cell shows to be dates, such as Oct-23, 202310 and 45207. The heading, the rest of the column or an
/// option does, and they are then written out in full for <see cref="DateReader"/>.
/// </summary>
internal static partial class ImpliedDates
{
    // Excel's serial numbers for 1982 and 2064. The day numbers of R, SAS and Stata are still below this range.
    private const double FirstSerial = 30_000,
        LastSerial = 60_000;

    // Unix times from 1979 to 2030. Larger ones look like 2020040312, a date with its hour.
    private const double FirstUnixTime = 3e8,
        LastUnixTime = 1.9e9;

    /// <summary>Whether a column that may or may not be the time holds such dates.</summary>
    public static bool AreIn(DataColumn column) =>
        (TimeColumn.IsTimeName(column.Name) || SuggestsDates(column.Name)) && Interpret(column) is not null;

    /// <summary>The column of times with its dates written out, or null if it holds no such dates.</summary>
    public static DataColumn? WrittenOut(DataColumn column)
    {
        TableOptions options = column.Table.Options;
        if (Interpret(column) is not { } found)
        {
            if (column.Kind == CellKind.Text && DateWords.LacksYear(column.Text(0)))
                RefuseYearless(column);
            if (options.Year is not null || options.DateOrigin is not null)
                column.Caution(
                    $"the {(options.Year is null ? "origin" : "year")} that was given is not used, since '{column.Name}' needs none"
                );
            return null;
        }
        DataColumn dates = column.Respelled(
            column.Name,
            [.. column.Texts().Select(cell => CellText.IsMissing(cell) ? "" : found.Spell(cell))]
        );
        int row = Enumerable
            .Range(0, column.Count)
            .First(row => found.Example is { } cell ? column.Text(row) == cell : !dates[row].IsEmpty);
        column.Table.Notes.Add($"{found.Kind} under '{column.Name}', so {CellText.Quote(column[row])} is {dates[row]}", found.IsGuess);
        return dates;
    }

    public static string Month(int year, int month) => new DateOnly(year, month, 1).ToString("MMMM yyyy", CultureInfo.InvariantCulture);

    /// <summary>Whether a heading speaks of dates, weeks or months, other than as in "cases per week" or "total to date".</summary>
    public static bool SuggestsDates(string heading) =>
        CellText.Words(heading) is var words
        && !words.Any(word => word is "weekly" or "per" or "to" or "cases" or "deaths" or "count" or "total")
        && (TimeColumn.IsDateName(heading) || words.Any(word => word is "date" or "period") || YearlessTimes.CycleOf(heading) is 12 or 53);

    private static Interpretation? Interpret(DataColumn column)
    {
        TableOptions options = column.Table.Options;
        string? first = Enumerable.Range(0, column.Count).Select(column.Text).FirstOrDefault(cell => !CellText.IsMissing(cell));
        bool isPlain = CellText.KindOf(first) switch
        {
            CellKind.Number => Number(first!) is not >= FirstSerial && !DottedYear().IsMatch(first!)
                && options.Year is null && options.DateOrigin is null,
            CellKind.Date => first!.Length > "2020-12".Length,
            _ => first is null,
        };
        if (isPlain)
            return null;

        string[] cells = [.. column.Distinct([.. Enumerable.Range(0, column.Count)]).Texts.Where(cell => !CellText.IsMissing(cell))];
        if (options.DateOrigin is { } origin && cells.All(cell => Number(cell) + origin.DayNumber is > 4e5 and < 3e6))
            return new($"days since {origin:O}", cell => Moment(origin.ToDateTime(default).AddDays(Number(cell))), IsGuess: false);
        bool namesMonths = DateReader.NamesMonths(column.Name) && !DateReader.NamesWeeks(column.Name);
        if ((namesMonths || options.Year is null) && MonthsWithShortYears(cells, namesMonths) is { } months)
            return months;
        if (namesMonths && options.Year is null && NumberedMonths(cells, options.DateOrder) is { } numbered)
            return numbered;
        if (options.Year is { } year && YearlessTimes.Spelling(column.Name, cells, year) is { } spell)
            return new($"times that begin in {year}", spell, IsGuess: false);
        if (cells.All(cell => cell is [_, _, _, _, 'M' or 'm', _, _] && YearAndMonth(cell.Remove(4, 1)) is not null))
            return new("months", cell => YearAndMonth(cell.Remove(4, 1))!, IsGuess: false);
        if (!SuggestsDates(column.Name) && TimeColumn.IsTimeName(column.Name))
            return null;
        return Dotted(column.Name, cells) ?? YearsWithParts(column, cells, namesMonths) ?? CountedDates(column.Name, cells);
    }

    // 2023.09 or 09.2023, under a heading that says whether the 9 is a week or a month.
    private static Interpretation? Dotted(string heading, string[] cells)
    {
        if (YearlessTimes.CycleOf(heading) is not ((12 or 53) and int most) || !cells.All(DottedYear().IsMatch))
            return null;
        static int[] Written(string cell) => [.. cell.Split('.').Select(digits => int.Parse(digits, CultureInfo.InvariantCulture)).Order()];
        static bool HasOneDecimal(string cell) => cell is [_, _, _, _, '.', _];

        // A spreadsheet trims 2024.10 to 2024.1. That shows in a first week written 2024.01, or in the neighbours 2024.9 and 2024.11.
        bool isPadded = cells.Any(cell => cell is [_, _, _, _, '.', '0', _]);
        bool IsTrimmed(string cell)
        {
            int digit = Written(cell)[0];
            bool Has(int part) => cells.Contains($"{cell[..5]}{part}");
            return HasOneDecimal(cell)
                && 10 * digit <= most
                && !Has(10 * digit)
                && (isPadded || Has(10 * digit + 1) || (Has(10 * digit - 1) && !Has(digit + 1)));
        }
        int Part(string cell) => Written(cell)[0] * (IsTrimmed(cell) ? 10 : 1);
        string Spell(string cell) => most == 12 ? Month(Written(cell)[1], Part(cell)) : $"{Written(cell)[1]} week {Part(cell)}";
        if (!cells.All(cell => Part(cell) is >= 1 and var part && part <= most))
            return null;
        string kind = most == 12 ? "months" : "weeks";
        return (cells.FirstOrDefault(IsTrimmed) ?? cells.FirstOrDefault(HasOneDecimal)) is { } doubtful
            ? new(kind, Spell, IsGuess: true, Example: doubtful)
            : new(kind, Spell, IsGuess: false);
    }

    // 10/23 under "month" is October 2023. The year comes first if the option says so, or if nothing else fits.
    private static Interpretation? NumberedMonths(string[] cells, DateOrder? order)
    {
        if (!cells.All(MonthAndShortYear().IsMatch))
            return null;
        static int Part(string cell, int position) => int.Parse(cell.Split('/', '-')[position], CultureInfo.InvariantCulture);
        bool FitsMonthAt(int position) => cells.All(cell => Part(cell, position) is >= 1 and <= 12);
        int month = order == DateOrder.YearFirst || (order is null && !FitsMonthAt(0)) ? 1 : 0;
        return FitsMonthAt(month)
            ? new("months", cell => Month(FullYear(Part(cell, 1 - month)), Part(cell, month)), order is null && FitsMonthAt(1 - month))
            : null;
    }

    private static int FullYear(int twoDigits) => twoDigits + (twoDigits < 69 ? 2000 : 1900);

    // Oct-23 is a month, unless it stands beside Oct-24 as one day beside the next.
    private static Interpretation? MonthsWithShortYears(string[] cells, bool namesMonths)
    {
        (int Month, int Number)[] parts = [.. cells.Select(DateWords.MonthAndNumber).OfType<(int, int)>()];
        bool monthsChange = parts.Length > 1 && parts.Zip(parts.Skip(1)).All(pair => pair.First.Month != pair.Second.Month);
        if (parts.Length < cells.Length || !(namesMonths || (monthsChange && char.IsLetter(cells[0][0]))))
            return null;
        return new("months", Spell, IsGuess: !namesMonths);

        static string Spell(string cell) =>
            DateWords.MonthAndNumber(cell) is var (month, year) ? Month(FullYear(year), month) : cell;
    }

    // 202310 may be a month, a week, or a day with a short year.
    private static Interpretation? YearsWithParts(DataColumn column, string[] cells, bool namesMonths)
    {
        TableOptions options = column.Table.Options;
        if (DateReader.NamesWeeks(column.Name))
            return null;
        bool areCompact = cells.All(cell => cell.Length == 6 && cell.All(char.IsAsciiDigit));
        if (areCompact && !namesMonths && options.DateOrder is not null)
            return new("dates", cell => $"{cell[..2]}/{cell[2..4]}/{cell[4..]}", IsGuess: false);
        if (areCompact && cells.All(cell => YearAndMonth(cell) is not null))
            return new("months", cell => YearAndMonth(cell)!, IsGuess: !namesMonths);
        bool areWeeks =
            !namesMonths
            && (!areCompact || options.Weeks is not null)
            && cells.All(cell => WrittenDate.TryParseWeek(cell, out _))
            && cells.Any(cell => WeekIn(cell).Number > 12);
        return areWeeks ? new("weeks", cell => $"{WeekIn(cell).Year} week {WeekIn(cell).Number}", IsGuess: options.Weeks is null) : null;

        static (int Year, int Number) WeekIn(string cell) => WrittenDate.TryParseWeek(cell, out WrittenDate date) ? date.Week : default;
    }

    private static Interpretation? CountedDates(string heading, string[] cells)
    {
        double[] numbers = [.. cells.Select(Number).Order()];
        bool Within(double low, double high) => numbers[0] >= low && numbers[^1] <= high;

        // Under a heading such as "last week", counts of this size would not keep to one step.
        double[] gaps = [.. numbers.Zip(numbers.Skip(1), (before, after) => after - before)];
        bool areRegular = 2 * gaps.Count(gap => gap is 1 or 7 or 14 or (>= 28 and <= 31)) >= gaps.Length;
        if (Within(FirstSerial, LastSerial) && (areRegular || TimeColumn.IsDateName(heading)))
            return new("Excel's serial numbers", cell => Moment(DateTime.FromOADate(Number(cell))), IsGuess: true);
        double perSecond = Within(FirstUnixTime, LastUnixTime) ? 1 : 1000;
        return Within(FirstUnixTime * perSecond, LastUnixTime * perSecond) && TimeColumn.IsDateName(heading)
            ? new("Unix times in UTC", cell => Moment(DateTime.UnixEpoch.AddSeconds(Number(cell) / perSecond)), IsGuess: true)
            : null;
    }

    private static void RefuseYearless(DataColumn column)
    {
        if (column.Texts().All(cell => CellText.IsMissing(cell) || DateWords.LacksYear(cell)))
            throw new InputException(
                ErrorCode.AmbiguousData,
                column.PlaceOf(0),
                $"{CellText.Quote(column[0])} in the column '{column.Name}' has no year.",
                $"Give the year in which the rows begin with {column.Table.Options.Phrase("year", "YEAR")}, or write dates like 2020-04-03."
            );
    }

    private static string? YearAndMonth(string digits) =>
        int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
        && Math.DivRem(number, 100) is ( >= 1800 and < 2100 and var year, >= 1 and <= 12 and var month)
            ? Month(year, month)
            : null;

    // A day's number is never as short as 1,234, so a mark before three digits divides thousands.
    private static double Number(string cell) =>
        NumberText.TryParse(cell, cell is [.., '.', _, _, _] && cell.Length == 6 ? DecimalMark.Comma : DecimalMark.Point, out double value)
        || NumberText.TryParse(cell, DecimalMark.Comma, out value)
            ? value
            : double.NaN;

    // Fractions of a day are rounded in files, so half a second is added before the parts of a second are dropped.
    private static string Moment(DateTime moment) =>
        moment.AddSeconds(0.5)
            .ToString(moment.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss", CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^((19|20)[0-9]{2}\.[0-9]{1,2}|[0-9]{1,2}\.(19|20)[0-9]{2})$")]
    private static partial Regex DottedYear();

    [GeneratedRegex("^[0-9]{1,2}[/-][0-9]{2}$")]
    private static partial Regex MonthAndShortYear();

    /// <summary>What the cells are taken to be, how to write one out, whether the user should check that, and the cell to show.</summary>
    private sealed record Interpretation(string Kind, Func<string, string> Spell, bool IsGuess, string? Example = null);
}
