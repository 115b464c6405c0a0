using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>
/// Weeks and months that are written as a single date. Case data are placed at the end of their period and an input at its start,
/// so a file that gives the other end must be moved. All times here are in ascending order, and dates are in seconds.
/// </summary>
internal static class DatedPeriods
{
    private const double Day = DistinctTimes.Day,
        Week = 7 * Day;

    /// <summary>Moves each time from the start of its period to the end, and gives the spacing of those ends.</summary>
    public static (double[] Ends, Spacing Spacing) ToEnds(DataColumn column, double[] starts, bool areDates)
    {
        Spacing length = LengthOf(column, starts, areDates);
        column.Table.Notes.Add("each row moved from the start of its period to the end");
        return (
            Array.ConvertAll(starts, start => Move(start, 1, length, areDates)),
            length with
            {
                AtMonthEnds = length.Months > 0 && AreFirsts(starts),
            }
        );
    }

    /// <summary>Moves each time from the end of its period to the start.</summary>
    public static double[] ToStarts(DataColumn column, double[] ends, bool areDates)
    {
        Spacing length = LengthOf(column, ends, areDates);
        column.Table.Notes.Add("each row moved from the end of its period to the start");
        return Array.ConvertAll(ends, end => Move(end, -1, length, areDates));
    }

    /// <summary>Warns if the dates of case data look like the starts of their periods.</summary>
    /// <param name="column">The column of dates.</param>
    /// <param name="dates">Its different dates.</param>
    /// <param name="countsEvents">Whether a row counts what happened over a period, and is not a level or a total at one moment.</param>
    public static void WarnOfStarts(DataColumn column, double[] dates, bool countsEvents)
    {
        string heading = column.Name;
        if (SaysEnd(heading))
            return;
        bool areMondays = Array.TrueForAll(dates, date => DistinctTimes.DateOf(date).DayOfWeek == DayOfWeek.Monday);
        string? evidence =
            SaysStart(heading) && SpanDays(heading, dates) ? $"'{heading}' suggests that its period begins then"
            : AreFirsts(dates) && (DateReader.NamesMonths(heading) || (countsEvents && dates.Length > 1))
                ? "the first of a month usually stands for the month that begins then"
            : areMondays && DateReader.NamesWeeks(heading) ? "a Monday usually stands for the week that begins then"
            : null;
        if (evidence is not null)
            column.Caution($"each row taken to end at its date, though {evidence} ({Advice(column, "start", "end")})");
    }

    /// <summary>Warns if the dates of an input look like the ends of their periods.</summary>
    public static void WarnOfEnds(DataColumn column, double[] dates)
    {
        string heading = column.Name;
        if (SaysStart(heading))
            return;
        string? evidence =
            SaysEnd(heading) && SpanDays(heading, dates) ? $"'{heading}' suggests that its period ends then"
            : dates.Length > 2 && AreFirsts(Array.ConvertAll(dates, date => date + Day))
                ? "the last day of a month usually stands for the month that ends then"
            : null;
        if (evidence is not null)
            column.Caution($"each value taken to apply from its date, though {evidence} ({Advice(column, "end", "start")})");
    }

    private static string Advice(DataColumn column, string likely, string assumed) =>
        $"say which with {column.Table.Options.Phrase("dated", likely, assumed)}";

    // A date names a whole day, so the week that starts on the 1st ends on the 7th. A number or a time of day names a moment.
    private static double Move(double time, int direction, Spacing length, bool areDates) =>
        !areDates
            ? Numerics.Rounding.Tidy(length.From(time, direction))
            : length.From(time, direction) - (length.Step >= Day && time % Day == 0 ? direction * Day : 0);

    private static Spacing LengthOf(DataColumn column, double[] times, bool areDates)
    {
        Spacing? even = Spacing.Of(times, areDates);
        if (even is not null)
            return even;

        // With many rows absent, or only one row, the dates may still show that they are months or weeks.
        if (areDates && (times.Length > 1 || DateReader.NamesMonths(column.Name)))
        {
            bool atEnds = AreFirsts(Array.ConvertAll(times, time => time + Day));
            if (atEnds || AreFirsts(times))
                return Spacing.Monthly(1, atEnds);
        }
        if (areDates && (times.Length > 1 || DateReader.NamesWeeks(column.Name)) && times.All(time => (time - times[0]) % Week == 0))
            return new Spacing(Week);
        throw new InputException(
            ErrorCode.BadSeries,
            column.Table.HeaderPlace,
            $"The times under '{column.Name}' are not evenly spaced, so it is not known how long each row's period is.",
            "Give each row the date of the other end of its period, "
                + $"and leave out {(column.Table.Options.AreFlags ? "--dated" : "'dated'")}."
        );
    }

    private static bool AreFirsts(double[] dates) =>
        Array.TrueForAll(dates, date => date % Day == 0 && DistinctTimes.DateOf(date).Day == 1);

    // A single day starts and ends on one date, so daily rows leave nothing to settle.
    private static bool SpanDays(string heading, double[] dates) =>
        dates.Length == 1
            ? DateReader.NamesWeeks(heading) || DateReader.NamesMonths(heading)
            : dates.Zip(dates.Skip(1)).All(pair => pair.Second - pair.First > Day);

    private static bool SaysStart(string heading) =>
        CellText.Words(heading) is var words
        && (
            words is ["w", "c" or "b" or "s", ..] or [.., "w", "c" or "b"] or ["week" or "wk" or "month", "of", ..] or ["semaine", "du"]
            || words.Any(word =>
                word is "wc" or "wb" or "from" or "first" or "von" or "ab" or "vanaf" or "desde" or "dal" or "beg" or "comm"
                || Contains(word, "start", "begin", "commenc", "anfang", "début", "debut", "inicio", "início", "inizio")
            )
        );

    private static bool SaysEnd(string heading) =>
        CellText.Words(heading) is var words
        && (
            words is ["w", "e", ..] or [.., "w", "e"]
            || words.Any(word =>
                word
                    is "we"
                        or "end"
                        or "ends"
                        or "ended"
                        or "ending"
                        or "to"
                        or "until"
                        or "through"
                        or "ende"
                        or "bis"
                        or "fin"
                        or "fine"
                        or "fim"
                        or "hasta"
                        or "einde"
                || Contains(word, "weekend", "monthend", "periodend", "enddat", "wochenende", "monatsende")
            )
        );

    private static bool Contains(string word, params string[] stems) => stems.Any(stem => word.Contains(stem, StringComparison.Ordinal));
}
