using System.Runtime.CompilerServices;
using Kermack.Diagnostics;
using Kermack.Numerics;

namespace Kermack.Data;

/// <summary>The moments between --from and --to, each with its reporting interval, on a model's time axis.</summary>
internal sealed class ReportingPeriods
{
    private readonly DistinctTimes moments;
    private readonly TimeAxis axis;
    private readonly DataOptions options;

    public ReportingPeriods(DataTable table, DistinctTimes moments, TimeAxis axis, DataOptions options)
    {
        (this.moments, this.axis, this.options) = (moments, axis, options);
        TimeLimit? from = TimeLimit.Parse(options.From, "--from", options, table.Weeks),
            to = TimeLimit.Parse(options.To, "--to", options, table.Weeks);
        double[] ends = moments.Ends;
        if (moments.AreDates && ends[^1] > 1.9 * ends[0])
            throw new InputException(
                ErrorCode.BadSeries,
                new SourceSpan(table.Path),
                $"The dates run from {moments.Spell(0)} to {moments.Spell(ends.Length - 1)}.",
                "Look for a mistyped year."
            );
        Spacing? overall = Spacing.Of(ends, moments.AreDates) ?? moments.Named;
        double zero = axis.Start is { } start ? start.DayNumber * DistinctTimes.Day : StartOf(0, overall);
        (First, int count) = Select(table, from, to, zero);

        // A series may be daily at first and weekly later, so the rows that were chosen speak first.
        Spacing? spacing = count > 2 && count < ends.Length ? Spacing.Of(ends.AsSpan(First, count), moments.AreDates) ?? overall : overall;

        // A number given to --from is a time on the whole file's axis, which must then stay where it is.
        if (axis.Start is null && from?.IsDate != false)
            zero = StartOf(First, spacing);
        if (moments.AreDates && zero % DistinctTimes.Day == 0)
            Origin = DateOnly.FromDateTime(DistinctTimes.DateOf(zero));

        (Times, Starts, FollowsItsPredecessor) = (new double[count], new double[count], new bool[count]);
        for (int row = 0; row < count; row++)
        {
            FollowsItsPredecessor[row] = Follows(First + row, spacing);
            Times[row] = TimeOf(ends[First + row], zero);
            Starts[row] =
                row > 0 && FollowsItsPredecessor[row] ? Times[row - 1] : Rounding.Tidy(TimeOf(StartOf(First + row, spacing), zero));
        }
        if (ends.Length == 1 && spacing is null && axis.IntervalStart is not null)
            Starts[0] = axis.IntervalStart(Times[0]);
        Describe(table.Notes, spacing, zero);
    }

    /// <summary>The first moment that was chosen.</summary>
    public int First { get; }

    public double[] Times { get; }

    public double[] Starts { get; }

    /// <summary>Whether each row's interval begins at the moment before, chosen or not.</summary>
    public bool[] FollowsItsPredecessor { get; }

    public DateOnly? Origin { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double TimeOf(double moment, double zero) =>
        moments.AreDates ? Rounding.Tidy((moment - zero) / DistinctTimes.Day / axis.UnitDays) : moment;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Follows(int moment, Spacing? spacing) =>
        moment > 0
        && (options.AbsentRule == AbsentRows.Batched || spacing?.IsOneStep(moments.Ends[moment] - moments.Ends[moment - 1]) != false);

    private double StartOf(int moment, Spacing? spacing)
    {
        double[] ends = moments.Ends;
        return Follows(moment, spacing) ? ends[moment - 1]
            : spacing is not null ? spacing.From(ends[moment], -1)
            : ends.Length > 1 ? ends[0] - (ends[1] - ends[0])
            : ends[0] - (moments.AreDates ? Math.Max(1, Math.Round(axis.UnitDays)) * DistinctTimes.Day : 1);
    }

    private (int First, int Count) Select(DataTable table, TimeLimit? from, TimeLimit? to, double zero)
    {
        int all = moments.Ends.Length,
            first = 0,
            end = all;
        while (from is not null && first < all && Compare(first, from) < 0)
            first++;
        while (to is not null && end > first && Compare(end - 1, to) > 0)
            end--;
        if (first < end)
            return (first, end - first);
        throw new InputException(
            ErrorCode.BadSeries,
            new SourceSpan(table.Path),
            $"No row is left by {string.Join(' ', new[] { from, to }.OfType<TimeLimit>().Select(limit => $"{limit.Flag} {limit.Text}"))}. "
                + $"The data run from {moments.Spell(0)} to {moments.Spell(all - 1)}.",
            "Choose times between those."
        );

        // Whether a moment is before, within or after the limit.
        int Compare(int moment, TimeLimit limit)
        {
            if (limit.IsDate && !moments.AreDates && axis.Start is null)
            {
                throw new InputException(
                    ErrorCode.DateWithoutStart,
                    new SourceSpan(table.Path),
                    $"{limit.Flag} is a date, but the times in this file are numbers, and no start says which dates they are.",
                    $"Give {limit.Flag} a number."
                );
            }
            double last =
                !limit.IsDate ? TimeOf(moments.Ends[moment], zero)
                : moments.AreDates ? moments.Ends[moment]
                : zero + Math.Round(moments.Ends[moment] * axis.UnitDays * DistinctTimes.Day);
            return last < limit.First ? -1
                : last > limit.Last ? 1
                : 0;
        }
    }

    private void Describe(ReadingNotes notes, Spacing? spacing, double zero)
    {
        int last = First + Times.Length - 1;
        string span = $"{Times.Length} times from {moments.Spell(First)} to {moments.Spell(last)}";
        if (moments.Ends.Length == 1 && spacing is null && axis.IntervalStart is null)
            notes.Caution($"one time, {moments.Spell(First)}, whose interval is taken to be {Wording.Number(Times[0] - Starts[0])} long");
        else if (spacing is null && moments.Ends.Length > 1)
            notes.Add($"{span}, unevenly spaced, so each row covers the time since the one before", options.Absent != AbsentRows.Batched);
        else
            notes.Add(Times.Length == 1 ? $"one time, {moments.Spell(First)}" : $"{span}, {spacing!.Describe(moments.AreDates)}");

        if (moments.Ends.Length - Times.Length is > 0 and int outside)
            notes.Add($"{outside} {(outside == 1 ? "time" : "times")} outside --from and --to left out");
        if (spacing is not null)
            DescribeAbsentRows(notes, spacing, last);
        if (moments.AreDates && axis.Start is null)
            notes.Add($"t = 0 on {moments.SpellTime(zero)}");
    }

    private void DescribeAbsentRows(ReadingNotes notes, Spacing spacing, int last)
    {
        double absent = 0;
        int? before = null;
        for (int moment = First; moment <= last; moment++)
        {
            if (moments.IsFilledIn(moment))
                absent++;
            else if (moment > First && moments.Ends[moment] - moments.Ends[moment - 1] is var gap && !spacing.IsOneStep(gap))
                absent += spacing.StepsIn(gap) - 1;
            if (absent > 0)
                before ??= moment - 1;
        }
        if (before is null)
            return;
        string meaning = options.AbsentRule switch
        {
            AbsentRows.Zero => "taken as zero",
            AbsentRows.Batched => "taken as covered by the next row",
            _ => "taken as missing, not as zero" + (options.Absent is null ? " (--absent zero or --absent batched says otherwise)" : ""),
        };
        notes.Add(
            $"{Wording.Number(absent)} absent (first after {moments.Spell(before.Value)}) and {meaning}",
            isCaution: options.Absent is null && !options.Cumulative
        );
    }
}
