using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Changes the times of a table of cases to suit what its absent rows mean.</summary>
internal static class Gaps
{
    public static void Apply(DataTable table, CaseEntries entries, DistinctTimes moments, DataOptions options)
    {
        if (options.AbsentRule == AbsentRows.Batched)
            RemoveBlankRows(table.Notes, entries, moments, options.Cumulative);
        else if (options.AbsentRule == AbsentRows.Zero && moments.Ends.Length > 1)
            moments.FillGaps(StepOf(table, moments, entries.Times.Name), new SourceSpan(table.Path));
    }

    // A row of blanks between two reports is as good as absent. "NA" says that a count is unknown, but the next running total includes it.
    private static void RemoveBlankRows(ReadingNotes notes, CaseEntries entries, DistinctTimes moments, bool areTotals)
    {
        bool[] blank = new bool[moments.Ends.Length];
        Array.Fill(blank, true);
        foreach (SeriesCells series in entries.Series)
            foreach (int entry in series.Entries)
                if (moments.OfEntry[entry] is >= 0 and int moment && blank[moment])
                    blank[moment] = areTotals ? CellText.IsMissing(series.Cells[entry]) : series.Cells[entry].IsEmpty;
        if (Array.IndexOf(blank, false) is not (>= 0 and int first))
            return;
        blank.AsSpan(0, first).Clear();
        blank.AsSpan(Array.LastIndexOf(blank, false)).Clear();
        if (Array.IndexOf(blank, true) is not (>= 0 and int earliest))
            return;
        notes.Add($"{blank.Count(each => each)} with no value taken as absent (first at {moments.Spell(earliest)})");
        moments.Remove(blank);
    }

    // A file that lists only the days with cases need not look evenly spaced, so its step is the longest that fits every gap.
    private static Spacing StepOf(DataTable table, DistinctTimes moments, string heading)
    {
        double[] ends = moments.Ends;
        if (moments.Named is { } named)
            return named;
        if ((Spacing.Of(ends, moments.AreDates) ?? Spacing.Dividing(ends, moments.AreDates)) is { } longest)
            return AllowForChance(table.Notes, moments, longest, DateReader.NamesWeeks(heading));
        throw new InputException(
            ErrorCode.BadSeries,
            new SourceSpan(table.Path),
            "These times are unevenly spaced, so --absent zero cannot tell which rows are absent.",
            "Add the rows with their zeros, or leave the option out."
        );
    }

    // A few days with cases may all be an even number of days apart by chance. The step is then the plain day, week or month.
    private static Spacing AllowForChance(ReadingNotes notes, DistinctTimes moments, Spacing longest, bool namesWeeks)
    {
        double day = moments.AreDates ? DistinctTimes.Day : 1;
        if (longest.Months == 0 && (longest.Step % day != 0 || longest.Step == day))
            return longest;
        bool isWeekly = longest.Months == 0 && longest.Step % (7 * day) == 0;
        Spacing plain = longest.Months > 0 ? Spacing.Monthly(1, longest.AtMonthEnds) : new Spacing(isWeekly ? 7 * day : day);
        int gaps = moments.Ends.Length - 1;
        if (plain == longest)
        {
            if (isWeekly && gaps < 3 && !namesWeeks)
                notes.Caution("the rows taken as weekly, though they are too few to be sure (if they are daily, add one day's row with 0)");
            return longest;
        }
        if (Math.Pow(plain.Step / longest.Step, gaps) < 1e-3)
            return longest;
        bool isComplete = gaps >= 3 && longest.StepsIn(moments.Ends[^1] - moments.Ends[0]) == gaps;
        (Spacing chosen, Spacing other) = isComplete ? (longest, plain) : (plain, longest);
        notes.Caution(
            $"a row taken to be due {chosen.Describe(moments.AreDates)}, though one {other.Describe(moments.AreDates)} would also fit "
                + "(for that, write the rows of zeros in the file, and leave out --absent zero)"
        );
        return chosen;
    }
}
