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
        (DataColumn written, int[] cells, int[] firstEntries, OfEntry) = FindSpellings(entries);
        double[] times = AreDates ? ReadDates(table, Pick(written.Dates(), cells)) : Pick(TimeColumn.ReadNumbers(written), cells);
        int[] order = [.. Enumerable.Range(0, times.Length)];
        if (FirstFall(times) is { } fall)
        {
            if (!AreDates && times[0] > 1 && times[fall - 1] is 52 or 53 && times[fall] == 1 && DateReader.NamesWeeks(entries.Times.Name))
                throw NewYear(written.PlaceOf(cells[fall]));
            Array.Sort(times, order);
        }

        int[] ofSpelling = new int[times.Length];
        List<double> distinct = new(times.Length);
        List<int> firstEntry = new(times.Length);
        for (int i = 0; i < times.Length; i++)
        {
            // Missing times sort first, and so get -1.
            if (!double.IsNaN(times[i]) && (i == 0 || times[i] != times[i - 1]))
            {
                distinct.Add(times[i]);
                firstEntry.Add(firstEntries[order[i]]);
            }
            else if (firstEntry.Count > 0)
                firstEntry[^1] = Math.Min(firstEntry[^1], firstEntries[order[i]]);
            ofSpelling[order[i]] = distinct.Count - 1;
        }
        foreach (ref int moment in OfEntry.AsSpan())
            moment = ofSpelling[moment];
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
        else if (AreDates && DateReader.NamesWeeks(entries.Times.Name) && CellText.Words(entries.Times.Name).Any(MeansStart))
            table.Notes.Caution($"each row taken to end at its date, though '{entries.Times.Name}' suggests that it ends 6 days later");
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

    // A long table repeats a few dates a million times, so each spelling is read once. Given are a column of all the file's
    // spellings, the cells of it that entries use, the first entry to use each of those, and which of them each entry uses.
    private static (DataColumn Written, int[] Cells, int[] FirstEntries, int[] OfEntry) FindSpellings(CaseEntries entries)
    {
        const int MostRemembered = 20_000;
        (int[] firsts, int[] ofRow) = entries.Times.FindRepeats([.. Enumerable.Range(0, entries.Times.Count)], MostRemembered);
        List<int> cells = new(firsts.Length),
            firstEntries = new(firsts.Length);
        int[] used = new int[firsts.Length],
            ofEntry = new int[entries.Count];
        for (int entry = 0; entry < ofEntry.Length; entry++)
        {
            int cell = ofRow[entries.TimeOf(entry)];
            if (used[cell] == 0)
            {
                cells.Add(cell);
                firstEntries.Add(entry);
                used[cell] = cells.Count;
            }
            ofEntry[entry] = used[cell] - 1;
        }
        return (entries.Times.Only(firsts), [.. cells], [.. firstEntries], ofEntry);
    }

    private static bool MeansStart(string word) => word is "start" or "starting" or "begin" or "beginning" or "commencing" or "of";

    private static T[] Pick<T>(T[] all, int[] positions)
    {
        var picked = new T[positions.Length];
        for (int i = 0; i < picked.Length; i++)
            picked[i] = all[positions[i]];
        return picked;
    }

    private static InputException NewYear(Place place) =>
        new(
            ErrorCode.AmbiguousData,
            place,
            "The weeks start again at 1 here, so putting them in order would put the new year before the old.",
            "Write each with its year, like 2021-W01, or number them on from 53."
        );

    private static int? FirstFall(double[] times)
    {
        for (int i = 1; i < times.Length; i++)
            if (!(times[i] >= times[i - 1]))
                return i;
        return null;
    }

    private static double[] ReadDates(DataTable table, DateTimeOffset?[] dates)
    {
        bool timed = Array.Exists(dates, date => date?.TimeOfDay > TimeSpan.Zero);

        // A second bulletin on the odd day is a repeated date, and does not make the series hourly.
        (int gaps, int close) = timed ? TimeColumn.CountCloseTimes(dates) : default;
        bool daily = 3 * close <= gaps;
        if (daily && timed)
            table.Notes.Add("times of day ignored");

        // One clock for all rows, or a change to summer time would lose an hour.
        TimeSpan offset = daily ? default : dates.Min()!.Value.Offset;
        double[] times = new double[dates.Length];
        for (int i = 0; i < times.Length; i++)
            times[i] = dates[i] is { } moment ? Seconds(daily ? moment.Date : moment.UtcDateTime + offset) : double.NaN;
        return times;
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
