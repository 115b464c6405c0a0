using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>The different times in a table of cases, in order. Dates are held as seconds, which a double keeps exactly.</summary>
internal sealed class Moments
{
    public const double Day = 86_400;

    public Moments(DataTable table, CaseEntries entries)
    {
        AreDates = entries.IsWide || TimeColumn.IsDated(entries.Times);
        double[] times = AreDates ? ReadDates(table, entries) : Spread(TimeColumn.ReadNumbers(entries.Times), entries);
        int[] order = [.. Enumerable.Range(0, times.Length)];
        if (!IsAscending(times))
            Array.Sort(times, order);

        OfEntry = new int[times.Length];
        List<double> distinct = new(times.Length);
        List<int> firstEntry = new(times.Length);
        for (int i = 0; i < times.Length; i++)
        {
            // Missing times sort first, and so get -1.
            if (!double.IsNaN(times[i]) && (i == 0 || times[i] != times[i - 1]))
            {
                distinct.Add(times[i]);
                firstEntry.Add(order[i]);
            }
            else if (firstEntry.Count > 0)
                firstEntry[^1] = Math.Min(firstEntry[^1], order[i]);
            OfEntry[order[i]] = distinct.Count - 1;
        }
        if (distinct.Count == 0)
            throw new InputException(
                ErrorCode.BadSeries,
                table.HeaderPlace,
                $"The column '{entries.Times.Name}' has no times.",
                "Name the right one with --time."
            );
        (Ends, FirstEntry) = ([.. distinct], [.. firstEntry]);
        if (AreDates && FindLastDays(entries) is { } lastDays)
        {
            bool weeks = lastDays[0] - Ends[0] < 7 * Day;
            (Ends, Named) = (lastDays, weeks ? new Spacing(7 * Day) : Spacing.Monthly(1, atEnds: true));
            table.Notes.Add($"each {(weeks ? "week" : "month")} placed on its last day");
        }
    }

    public bool AreDates { get; }

    /// <summary>A week or a month, if each time names one.</summary>
    public Spacing? Named { get; }

    /// <summary>Where the reporting intervals end, so a week or a month is its last day.</summary>
    public double[] Ends { get; }

    /// <summary>The moment of each entry, or -1 if it has none.</summary>
    public int[] OfEntry { get; }

    public int[] FirstEntry { get; }

    public static double Seconds(DateTime moment) => moment.Ticks / TimeSpan.TicksPerSecond;

    public static DateTime DateOf(double seconds) => new((long)seconds * TimeSpan.TicksPerSecond);

    public string Spell(int moment) => SpellTime(Ends[moment]);

    public string SpellTime(double time) =>
        AreDates
            ? DateOf(time).ToString(time % Day == 0 ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture)
            : Wording.Number(time);

    private static T[] Spread<T>(T[] times, CaseEntries entries)
    {
        if (times.Length == entries.Count)
            return times;
        var spread = new T[entries.Count];
        for (int entry = 0; entry < spread.Length; entry++)
            spread[entry] = times[entries.TimeOf(entry)];
        return spread;
    }

    private static bool IsAscending(double[] times)
    {
        for (int i = 1; i < times.Length; i++)
            if (!(times[i] >= times[i - 1]))
                return false;
        return true;
    }

    private static double[] ReadDates(DataTable table, CaseEntries entries)
    {
        DateTimeOffset?[] dates = Spread(entries.Times.Dates(), entries);
        bool timed = Array.Exists(dates, date => date?.TimeOfDay > TimeSpan.Zero);

        // A second bulletin on the odd day is a repeated date, and does not make the series hourly.
        (int gaps, int close) = timed ? TimeColumn.CountCloseTimes(dates) : default;
        bool daily = 3 * close <= gaps;
        if (daily && timed)
            table.Notes.Add("times of day ignored");

        // One clock for all rows, or a change to summer time would lose an hour.
        TimeSpan offset = daily ? default : dates.Min()!.Value.Offset;
        return Array.ConvertAll(dates, date =>
            date is { } moment ? Seconds(daily ? moment.Date : moment.UtcDateTime + offset) : double.NaN
        );
    }

    // The count for a named week has all come in by its Sunday, as a day's has by its date.
    private double[]? FindLastDays(CaseEntries entries)
    {
        bool namesWeeks = DateReader.NamesWeeks(entries.Times.Name);
        double[] ends = new double[Ends.Length];
        for (int moment = 0; moment < ends.Length; moment++)
        {
            DateReader.TryParse(entries.Times[entries.TimeOf(FirstEntry[moment])], namesWeeks, out WrittenDate date);
            if (date.DaysToEnd == 0)
                return null;
            ends[moment] = Ends[moment] + date.DaysToEnd * Day;
        }
        return ends;
    }
}
