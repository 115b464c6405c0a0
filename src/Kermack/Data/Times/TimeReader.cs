using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>The span of the calendar that each time names, if it is longer than a day.</summary>
internal enum NamedPeriod
{
    None,
    Week,
    Month,
    Year,
}

/// <summary>Times as a file gives them: numbers, or dates as seconds. A named period is its first day, and a missing time is NaN.</summary>
internal sealed record FileTimes(double[] Values, bool AreDates, NamedPeriod Period = NamedPeriod.None);

/// <summary>Reads a column of times. A model's inputs and case data both come through here, so they cannot disagree.</summary>
internal static class TimeReader
{
    /// <summary>The times in some rows. The other rows are read too, since any of them may settle how dates are written.</summary>
    /// <param name="column">The column of times.</param>
    /// <param name="rows">The rows that are wanted.</param>
    /// <param name="axis">The model's time axis, or null if there is no model.</param>
    /// <param name="mayRepeat">Whether two rows may have one time, as case data may when they are added up.</param>
    public static FileTimes Read(DataColumn column, int[] rows, TimeAxis? axis, bool mayRepeat)
    {
        if ((ImpliedDates.WrittenOut(column) ?? (TimeColumn.IsDated(column) ? column : null)) is { } dated)
            return new FileTimes(InSeconds(Pick(dated.Dates(), rows), column.Table.Notes, mayRepeat), true, PeriodOf(dated, rows));

        double[] times = Pick(column.Numbers(), rows);
        YearlessTimes.RefuseNewYear(column, rows, times);
        (double lowest, double highest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double time in times)
            (lowest, highest) = (double.MinNumber(lowest, time), double.MaxNumber(highest, time));
        if (lowest > highest)
            return new FileTimes(times, false);
        CheckForDayNumbers(column, rows[Array.IndexOf(times, highest)], lowest, highest);
        if (axis is null)
            return new FileTimes(times, false);

        if (TimeColumn.DaysIn(column.Name) > 365 && lowest >= 1500 && highest <= 2200)
        {
            if (axis.Start?.Year > 1000)
                return CalendarYears(column, rows, times);
            column.Caution($"the years taken as times since t = 0, so the model runs for {Wording.Number(lowest)} before the first row");
        }
        CheckUnit(column, axis, highest);
        return new FileTimes(times, false);
    }

    public static T[] Pick<T>(T[] all, int[] positions)
    {
        var picked = new T[positions.Length];
        for (int i = 0; i < picked.Length; i++)
            picked[i] = all[positions[i]];
        return picked;
    }

    private static void CheckForDayNumbers(DataColumn column, int row, double lowest, double highest)
    {
        TableOptions options = column.Table.Options;
        bool isDateName = TimeColumn.IsDateName(column.Name);
        if (isDateName ? highest >= 10_000 : lowest >= 10_000 && ImpliedDates.SuggestsDates(column.Name))
        {
            throw new InputException(
                ErrorCode.AmbiguousData,
                column.PlaceOf(row),
                $"{CellText.Quote(column[row])} in the column '{column.Name}' looks like a date that a program has turned into a number.",
                highest is >= 1e5 and < 1e6
                    ? $"If it is a week, say so with {options.Phrase("weeks", "iso", "mmwr")}. "
                        + $"If it is a day, give the order of its parts with {options.Phrase("dates", "ymd", "dmy")}."
                    : $"Give the date of day 0 with {options.Phrase("origin", "1970-01-01")}. That is R's; Excel's is 1899-12-30, "
                        + "and that of SAS and Stata 1960-01-01. If these are times in the model's unit, call the column 'time'."
            );
        }
        if (lowest >= (ImpliedDates.SuggestsDates(column.Name) ? 1000 : 10_000) && highest < 1.2 * lowest)
            column.Caution(
                $"the numbers under '{column.Name}' taken as times, though they are large enough to be dates "
                    + $"(if they count days from a date, give it with {options.Phrase("origin", "DATE")})"
            );
    }

    private static void CheckUnit(DataColumn column, TimeAxis axis, double highest)
    {
        bool namesWeeks = DateReader.NamesWeeks(column.Name);
        if ((namesWeeks ? 7 : TimeColumn.DaysIn(column.Name)) is { } days && Math.Abs(days / axis.UnitDays - 1) > 0.05)
            column.Caution($"the numbers under '{column.Name}' taken as times in the model's unit, which is not what that name suggests");
        TableOptions options = column.Table.Options;
        bool speaksOfCalendar = options.Weeks is not null || CalendarWeeks.NamedBy(column.Name) is not null;
        if (namesWeeks && speaksOfCalendar && highest <= 53 && axis.Start is not null)
            column.Caution(
                $"the weeks counted from the model's start "
                    + $"(for weeks of the calendar, give their year with {options.Phrase("year", "YEAR")})"
            );
    }

    private static FileTimes CalendarYears(DataColumn column, int[] rows, double[] years)
    {
        if (Array.FindIndex(years, year => year % 1 > 0) is >= 0 and int part)
        {
            throw new InputException(
                ErrorCode.BadCell,
                column.PlaceOf(rows[part]),
                $"The column '{column.Name}' holds calendar years, but {CellText.Quote(column[rows[part]])} is not a whole year.",
                "Write each row's date, like 2020-04-03."
            );
        }
        column.Caution($"the numbers under '{column.Name}' taken as calendar years");
        double[] starts = Array.ConvertAll(years, year => double.IsNaN(year) ? year : DistinctTimes.Seconds(new DateTime((int)year, 1, 1)));
        return new FileTimes(starts, true, NamedPeriod.Year);
    }

    private static NamedPeriod PeriodOf(DataColumn column, int[] rows)
    {
        bool namesWeeks = DateReader.NamesWeeks(column.Name);
        NamedPeriod? common = null;
        foreach (int row in rows)
        {
            if (!DateReader.TryParse(column[row], namesWeeks, out WrittenDate date))
                continue;
            NamedPeriod period =
                date.IsWholeWeek ? NamedPeriod.Week
                : date.IsMonth ? NamedPeriod.Month
                : NamedPeriod.None;
            if (period == NamedPeriod.None || period != (common ??= period))
                return NamedPeriod.None;
        }
        return common ?? NamedPeriod.None;
    }

    private static double[] InSeconds(DateTimeOffset?[] dates, ReadingNotes notes, bool mayRepeat)
    {
        bool timed = Array.Exists(dates, date => date?.TimeOfDay > TimeSpan.Zero);

        // Where dates may repeat, a second bulletin on the odd day does not make the series hourly.
        (int gaps, int close) = timed ? CountCloseTimes(dates) : default;
        bool daily = mayRepeat ? 3 * close <= gaps : close == 0;
        if (daily && timed)
            notes.Add("times of day ignored");

        // One clock for all rows, or a change to summer time would lose an hour.
        TimeSpan offset = daily ? default : dates.Min()!.Value.Offset;
        double[] times = new double[dates.Length];
        for (int i = 0; i < times.Length; i++)
            times[i] = dates[i] is { } moment ? DistinctTimes.Seconds(daily ? moment.Date : moment.UtcDateTime + offset) : double.NaN;
        return times;
    }

    // Daily bulletins drift by some hours, but do not share a date or come within half a day of each other.
    private static (int Gaps, int Close) CountCloseTimes(DateTimeOffset?[] dates)
    {
        long[] ticks = new long[dates.Length];
        int count = 0,
            gaps = 0,
            close = 0;
        foreach (DateTimeOffset? date in dates)
            if (date is { } moment)
                ticks[count++] = moment.Ticks;
        Array.Sort(ticks, 0, count);
        for (int i = 1; i < count; i++)
        {
            (long before, long after) = (ticks[i - 1], ticks[i]);
            if (after == before)
                continue;
            gaps++;
            if (after - before <= TimeSpan.TicksPerDay / 2 || after / TimeSpan.TicksPerDay == before / TimeSpan.TicksPerDay)
                close++;
        }
        return (gaps, close);
    }
}
