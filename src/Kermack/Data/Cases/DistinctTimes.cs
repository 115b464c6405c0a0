using System.Globalization;
using Kermack.Diagnostics;
using Kermack.Numerics;

namespace Kermack.Data;

/// <summary>The different times in a table of cases, in order. Dates are held as seconds, which a double keeps exactly.</summary>
internal sealed class DistinctTimes
{
    public const double Day = 86_400;

    private const int MostFilled = 2_000_000;

    public DistinctTimes(DataTable table, CaseEntries entries, TimeAxis? axis, bool areRunningTotals)
    {
        (DataColumn written, int[] cells, int[] firstEntries, OfEntry) = FindSpellings(entries);
        (double[] times, AreDates, NamedPeriod period) = TimeReader.Read(written, cells, axis, mayRepeat: true);
        int[] order = [.. Enumerable.Range(0, times.Length)];
        if (!IsAscending(times))
            Array.Sort(times, order);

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
        if (OfEntry.AsSpan().Count(-1) is > 0 and int timeless && !entries.IsWide)
            table.Notes.Add($"{timeless} with no time left out (first on line {entries.LineOf(Array.IndexOf(OfEntry, -1))})");
        if (period != NamedPeriod.None)
        {
            // The count for a named week has all come in by its last day, as a day's has by its date.
            Named = period == NamedPeriod.Week ? new Spacing(7 * Day) : Spacing.Monthly(period == NamedPeriod.Month ? 1 : 12, atEnds: true);
            Ends = Array.ConvertAll(Ends, start => Named.From(start - Day, 1));
            table.Notes.Add($"each {period.ToString().ToLowerInvariant()} placed on its last day");
        }
        else if (table.Options.Dated == PeriodDate.Start)
            (Ends, Named) = DatedPeriods.ToEnds(written, Ends, AreDates);
        else if (table.Options.Dated is null && AreDates)
            DatedPeriods.WarnOfStarts(written, Ends, !areRunningTotals && entries.Series.Any(series => series.Request.IsIncidence));
    }

    public bool AreDates { get; }

    /// <summary>A week, a month or a year, if each time names one or marks its start.</summary>
    public Spacing? Named { get; }

    /// <summary>Where the reporting intervals end, so a week or a month is its last day.</summary>
    public double[] Ends { get; private set; }

    /// <summary>The moment of each entry, or -1 if it has none.</summary>
    public int[] OfEntry { get; }

    public int[] FirstEntry { get; private set; }

    /// <summary>Whether a moment has no row, and was put in by <see cref="FillGaps"/>.</summary>
    public bool IsFilledIn(int moment) => moment + 1 < Ends.Length && FirstEntry[moment] == FirstEntry[moment + 1];

    /// <summary>Takes out the moments that are marked, as if the file had no rows for them.</summary>
    public void Remove(bool[] marked)
    {
        int[] kept = [.. Enumerable.Range(0, Ends.Length).Where(moment => !marked[moment])],
            renumbered = new int[Ends.Length];
        Array.Fill(renumbered, -1);
        foreach ((int position, int moment) in kept.Index())
            renumbered[moment] = position;
        Replace(TimeReader.Pick(Ends, kept), TimeReader.Pick(FirstEntry, kept), renumbered);
    }

    /// <summary>Puts in a moment for each step that has no row. It borrows the next row's line.</summary>
    public void FillGaps(Spacing spacing, SourceSpan place)
    {
        if (spacing.StepsIn(Ends[^1] - Ends[0]) > MostFilled)
        {
            throw new InputException(
                ErrorCode.TooLarge,
                place,
                $"From {Spell(0)} to {Spell(Ends.Length - 1)}, over {MostFilled} absent rows would be filled with zeros.",
                "Look for a mistyped time, or leave out --absent zero."
            );
        }
        List<double> ends = [];
        List<int> firstEntry = [];
        int[] renumbered = new int[Ends.Length];
        for (int moment = 0; moment < Ends.Length; moment++)
        {
            int steps = moment == 0 ? 1 : (int)spacing.StepsIn(Ends[moment] - Ends[moment - 1]);
            for (int step = 1; step < steps; step++)
                ends.Add(AreDates ? spacing.From(Ends[moment - 1], step) : Rounding.Tidy(spacing.From(Ends[moment - 1], step)));
            renumbered[moment] = ends.Count;
            ends.Add(Ends[moment]);
            firstEntry.AddRange(Enumerable.Repeat(FirstEntry[moment], ends.Count - firstEntry.Count));
        }
        Replace([.. ends], [.. firstEntry], renumbered);
    }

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

    private static bool IsAscending(double[] times)
    {
        for (int i = 1; i < times.Length; i++)
            if (!(times[i] >= times[i - 1]))
                return false;
        return true;
    }

    private void Replace(double[] ends, int[] firstEntry, int[] renumbered)
    {
        (Ends, FirstEntry) = (ends, firstEntry);
        foreach (ref int moment in OfEntry.AsSpan())
            moment = moment < 0 ? -1 : renumbered[moment];
    }
}
