using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Reads a column's dates under one order of day, month and year, which the column as a whole must settle.</summary>
internal static class DateReader
{
    public static DateTimeOffset?[] Read(DataColumn column, TableOptions options, ReadingNotes notes)
    {
        var dates = new DateTimeOffset?[column.Count];
        List<(int Row, WrittenDate Date)> open = [],
            weeks = [];
        bool weekdays = false,
            shortYears = false,
            namesWeeks = NamesWeeks(column.Name);
        for (int row = 0; row < dates.Length; row++)
        {
            if (CellText.IsMissing(column[row]))
                continue;
            if (!TryParse(column[row], namesWeeks, out WrittenDate date))
                throw NotADate(column, row, "is not a date");
            if (date.IsWholeWeek)
                weeks.Add((row, date));
            else if (date.IsSettled)
                dates[row] = date.In(DateOrder.YearFirst) ?? throw NotADate(column, row, "is not in the calendar");
            else
                open.Add((row, date));
            weekdays |= date is { IsWeek: true, IsWholeWeek: false };
            shortYears |= date.HasShortYear;
        }

        if (open.Count > 0)
        {
            DateOrder order = options.DateOrder ?? FindOrder(column, open, options, notes);
            foreach ((int row, WrittenDate date) in open)
                dates[row] = date.In(order) ?? throw NotADate(column, row, $"is not in the calendar when read {Describe(order)}");
            notes.Add($"dates {Describe(order)}");
        }
        if (weeks.Count > 0)
            PlaceWeeks(column, weeks, dates);
        if (weekdays)
            notes.Add("ISO weeks, which start on Monday");
        if (shortYears)
            notes.Add("two-digit years as 1969 to 2068");
        return dates;
    }

    /// <summary>Whether a column's name speaks of weeks, as "year_week" and "epiweek" do.</summary>
    public static bool NamesWeeks(string name) =>
        CellText
            .Words(name)
            .Any(word =>
                word is "wk" or "epiwk" or "kw" or "weeks" or "weekly" or "semaine" or "settimana" or "semana"
                || word.EndsWith("week", StringComparison.Ordinal)
                || word.EndsWith("woche", StringComparison.Ordinal)
            );

    /// <summary>Whether a column's name speaks of months, as "year_month" does.</summary>
    public static bool NamesMonths(string name) =>
        CellText
            .Words(name)
            .Any(word =>
                word is "months" or "mois" or "mes" or "mês" or "mese" or "maand" or "yyyymm"
                || word.EndsWith("month", StringComparison.Ordinal)
                || word.EndsWith("monat", StringComparison.Ordinal)
            );

    public static bool TryParse(ReadOnlySpan<char> cell, bool namesWeeks, out WrittenDate date) =>
        (namesWeeks && WrittenDate.TryParseWeek(cell, out date)) || WrittenDate.TryParse(cell, out date);

    private static void PlaceWeeks(DataColumn column, List<(int Row, WrittenDate Date)> weeks, DateTimeOffset?[] dates)
    {
        DataTable table = column.Table;
        bool couldBeMonths = weeks.TrueForAll(week => WrittenDate.TryParse(column[week.Row], out WrittenDate other) && other.IsMonth);
        if (couldBeMonths && table.Options.Weeks is null)
            table.Notes.Caution(
                $"{CellText.Quote(column[weeks[0].Row])} taken as a week and not a month, since it is under '{column.Name}'"
            );

        WeekNumbering numbering = CalendarWeeks.Choose(column, weeks);
        table.Weeks = numbering;
        foreach ((int row, WrittenDate week) in weeks)
            dates[row] =
                week.Numbered(numbering)?.In(DateOrder.YearFirst) ?? throw CalendarWeeks.NoSuchWeek(column, row, week.Week.Year, numbering);
    }

    private static DateOrder FindOrder(DataColumn column, List<(int Row, WrittenDate Date)> dates, TableOptions options, ReadingNotes notes)
    {
        int notDayFirst = FirstImpossible(DateOrder.DayFirst),
            notMonthFirst = FirstImpossible(DateOrder.MonthFirst);
        bool mayBeYearFirst = FirstImpossible(DateOrder.YearFirst) < 0;
        if (notDayFirst >= 0 && notMonthFirst >= 0)
        {
            if (mayBeYearFirst)
                return DateOrder.YearFirst;
            int impossible = dates.FindIndex(entry => (entry.Date.In(DateOrder.DayFirst) ?? entry.Date.In(DateOrder.MonthFirst)) is null);
            if (impossible >= 0)
                throw NotADate(column, dates[impossible].Row, "is not in the calendar");
            (int dayRow, int monthRow) = (dates[notMonthFirst].Row, dates[notDayFirst].Row);
            throw new InputException(
                ErrorCode.AmbiguousData,
                column.PlaceOf(Math.Max(dayRow, monthRow)),
                $"{column.Cite(dayRow)} has the day first, but {column.Cite(monthRow)} has the month first.",
                "Write every date as year-month-day, like 2020-04-03."
            );
        }

        DateOrder order = notDayFirst < 0 ? DateOrder.DayFirst : DateOrder.MonthFirst;
        // 20/03/01 and 20/03/02 are more likely neighbours in 2020 than the same day of 2001 and 2002.
        if (mayBeYearFirst && Range(DateOrder.YearFirst) < Range(order))
            RequireAgreement(DateOrder.YearFirst);
        if (notDayFirst >= 0 || notMonthFirst >= 0)
            return order;

        if (dates.TrueForAll(entry => column[entry.Row].Count('.') >= 2))
            notes.Caution("dates with dots taken as day.month.year");
        else
            RequireAgreement(DateOrder.MonthFirst);
        return order;

        int FirstImpossible(DateOrder candidate) => dates.FindIndex(entry => entry.Date.In(candidate) is null);

        TimeSpan? Range(DateOrder candidate) => dates.Max(entry => entry.Date.In(candidate)) - dates.Min(entry => entry.Date.In(candidate));

        void RequireAgreement(DateOrder rival)
        {
            int index = dates.FindIndex(entry => entry.Date.In(order) != entry.Date.In(rival));
            if (index < 0)
                return;
            (int row, WrittenDate date) = dates[index];
            throw new InputException(
                ErrorCode.AmbiguousData,
                column.PlaceOf(row),
                $"{CellText.Quote(column[row])} could be {Spell(date, order, "d MMMM yyyy")} or {Spell(date, rival, "d MMMM yyyy")}, and no other date settles it.",
                $"Give the order with {options.Phrase("dates", "dmy", "mdy", "ymd")}. Or write"
                    + $" the dates as year-month-day: {Spell(date, order, "yyyy-MM-dd")} or {Spell(date, rival, "yyyy-MM-dd")}."
            );
        }
    }

    private static string Spell(WrittenDate date, DateOrder order, string format) =>
        date.In(order)!.Value.ToString(format, CultureInfo.InvariantCulture);

    private static string Describe(DateOrder order) =>
        order switch
        {
            DateOrder.DayFirst => "day first",
            DateOrder.MonthFirst => "month first",
            _ => "year first",
        };

    private static InputException NotADate(DataColumn column, int row, string fault) =>
        new(
            ErrorCode.BadCell,
            column.PlaceOf(row),
            $"{CellText.Quote(column[row])} in the column '{column.Name}' {fault}.",
            "Write it as year-month-day, like 2020-04-03. If the line is a note, start it with #."
        );
}
