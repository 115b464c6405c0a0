using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Inference.Rt;

/// <summary>The new cases in some days, counted from 0 at the start of the series. A missing count is NaN.</summary>
internal readonly record struct CaseCount(int Start, int Days, double Cases)
{
    public int End => Start + Days;

    public bool IsMissing => double.IsNaN(Cases);
}

/// <summary>Counts of new cases in periods that follow each other without a gap. The first and the last are not missing.</summary>
/// <param name="Tallies">The periods.</param>
/// <param name="FirstDay">The number by which the user knows the first day.</param>
/// <param name="Origin">The date of the day with the number 0, if there are dates.</param>
internal sealed record Incidence(CaseCount[] Tallies, long FirstDay = 1, DateOnly? Origin = null)
{
    private const int MostDays = 2_000_000;

    public int Days => Tallies[^1].End;

    /// <summary>The most days that one count covers.</summary>
    public int LongestPeriod => Tallies.Max(tally => tally.Days);

    /// <summary>Takes the file's times as dates, or as numbers of the given unit or else of the one that their column names.</summary>
    public static Incidence Of(CountData counts, int? unitDays, List<Diagnostic> warnings)
    {
        CaseData data = counts.Data;
        int unit = counts.IsDated ? 1 : unitDays ?? FindUnit(counts, warnings);
        double[] cases = data.Values[0];
        int first = Array.FindIndex(cases, double.IsFinite),
            last = Array.FindLastIndex(cases, double.IsFinite);
        double zero = DayOf(data.IntervalStarts[first], first);
        if (DayOf(data.Times[last], last) - zero > MostDays || Math.Abs(zero) > 1e15)
        {
            throw new InputException(
                ErrorCode.TooLarge,
                new SourceSpan(data.Path, data.Lines[last]),
                $"The times under '{counts.TimeColumn}' run to more than {MostDays} days.",
                "Check the column and this line, or choose a part with --from and --to."
            );
        }

        List<CaseCount> tallies = new(cases.Length);
        for (int row = first; row <= last; row++)
        {
            int start = (int)(DayOf(data.IntervalStarts[row], row) - zero),
                days = (int)(DayOf(data.Times[row], row) - zero) - start;
            if (row > first && tallies[^1].End < start)
                tallies.AddRange(Missing(tallies[^1].End, start, days));
            tallies.Add(new CaseCount(start, days, cases[row]));
        }
        if (Array.FindIndex(cases, count => double.IsFinite(count) && !double.IsInteger(count)) is >= 0 and int fraction)
        {
            warnings.Add(
                new Diagnostic(
                    ErrorCode.HowFileWasRead,
                    new SourceSpan(data.Path, data.Lines[fraction]),
                    $"'{counts.Column}' has values that are not whole, such as {Wording.Number(cases[fraction])}. "
                        + "They are used as counts, unrounded.",
                    "If they are rates or averages, the intervals have the wrong width. Use the counts themselves."
                )
            );
        }
        return new Incidence([.. tallies], (long)zero + 1, data.Origin);

        double DayOf(double time, int row) =>
            Math.Abs(time * unit - Math.Round(time * unit)) < 1e-9
                ? Math.Round(time * unit)
                : throw new InputException(
                    ErrorCode.BadSeries,
                    new SourceSpan(data.Path, data.Lines[row]),
                    $"The times under '{counts.TimeColumn}' are not whole days, and the method counts in days.",
                    "Add the cases up by day first."
                );
    }

    /// <summary>
    /// Takes as missing the odd count that covers a long gap between reports, since it says nothing of when its cases were.
    /// If long periods are the rule, nothing changes.
    /// </summary>
    public Incidence WithoutLongGaps(double mostDays)
    {
        int gaps = Tallies.Count(tally => tally.Days > mostDays);
        if (gaps == 0 || 4 * gaps > Tallies.Length || Tallies[0].Days > mostDays)
            return this;
        int usual = Tallies.Where(tally => tally.Days <= mostDays).CountBy(tally => tally.Days).MaxBy(count => count.Value).Key;
        CaseCount[] tallies = [.. Tallies.SelectMany(tally => tally.Days > mostDays ? Missing(tally.Start, tally.End, usual) : [tally])];
        return this with { Tallies = tallies[..(Array.FindLastIndex(tallies, tally => !tally.IsMissing) + 1)] };
    }

    /// <summary>The date of a day, by the number that the user knows it by.</summary>
    public DateOnly? DateOf(long day) => Origin?.AddDays((int)day);

    /// <summary>"2020-04-03", or "day 12".</summary>
    public string Spell(long day) => DateOf(day) is { } date ? $"{date:O}" : $"day {Wording.Number(day)}";

    private static IEnumerable<CaseCount> Missing(int start, int end, int days)
    {
        for (; start < end; start += days)
            yield return new CaseCount(start, Math.Min(days, end - start), double.NaN);
    }

    private static int FindUnit(CountData counts, List<Diagnostic> warnings)
    {
        double? named = DateReader.NamesWeeks(counts.TimeColumn) ? 7 : TimeColumn.DaysIn(counts.TimeColumn);
        if (named is 1 or 7)
            return (int)named;
        var place = new SourceSpan(counts.Data.Path);
        if (named is not null || CellText.Words(counts.TimeColumn).Any(word => word is "month" or "year" or "hour"))
        {
            throw new InputException(
                ErrorCode.BadSeries,
                place,
                $"The times under '{counts.TimeColumn}' are neither days nor weeks, so the days that each count covers are not known.",
                "Give each row the date of its last day. If the numbers are days or weeks after all, say so with --time-unit."
            );
        }
        const string Advice = "Say which with --time-unit days or --time-unit weeks, or call the column 'day' or 'week'.";
        if (DateReader.NamesWeeks(counts.Column))
            throw new InputException(
                ErrorCode.AmbiguousData,
                place,
                $"The times under '{counts.TimeColumn}' could be days or, as '{counts.Column}' suggests, weeks.",
                Advice
            );
        warnings.Add(
            new Diagnostic(
                ErrorCode.HowFileWasRead,
                place,
                $"The numbers under '{counts.TimeColumn}' are taken as days, not weeks.",
                Advice
            )
        );
        return 1;
    }
}
