using System.Runtime.CompilerServices;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>The even spacing of some times, of which a few may be absent: a fixed step, or a number of calendar months.</summary>
internal sealed record Spacing(double Step, int Months = 0, bool AtMonthEnds = false)
{
    // Times such as 0.143, 0.286 and 0.429 are sevenths that were rounded.
    private const double Tolerance = 0.02;

    /// <summary>Null if the times are uneven, or there is only one.</summary>
    public static Spacing? Of(ReadOnlySpan<double> times, bool areDates)
    {
        if (times.Length < 2)
            return null;
        if (areDates && InMonths(times) is var (months, atEnds) && StepOf(months) is { } step)
            return Monthly((int)step, atEnds);
        if (StepOf(times, areDates ? 0 : Tolerance) is { } even)
            return new Spacing(even);
        return null;
    }

    /// <summary>The longest whole step of which every gap is a multiple, or null if the gaps are not whole.</summary>
    public static Spacing? Dividing(ReadOnlySpan<double> times, bool areDates)
    {
        var inMonths = areDates ? InMonths(times) : null;
        if (inMonths is var (months, _))
            times = months;
        long step = 0;
        for (int i = 1; i < times.Length; i++)
        {
            if (times[i] - times[i - 1] is not (< 1e15 and var gap) || !double.IsInteger(gap))
                return null;
            step = MathNet.Numerics.Euclid.GreatestCommonDivisor(step, (long)gap);
        }
        return inMonths is var (_, atEnds) ? Monthly((int)step, atEnds) : new Spacing(step);
    }

    public static Spacing Monthly(int months, bool atEnds) => new(months * 30.4375 * DistinctTimes.Day, months, atEnds);

    /// <summary>How many steps there are in a gap.</summary>
    public double StepsIn(double gap) => Math.Round(gap / Step);

    /// <summary>Whether a gap is one step, so that no row is absent from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsOneStep(double gap) => Math.Abs(gap / Step - 1) <= (Months > 0 ? 0.1 / Months : 2 * Tolerance);

    /// <summary>The time so many steps later, or earlier.</summary>
    public double From(double time, int steps)
    {
        if (Months == 0)
            return time + steps * Step;
        DateTime date = DistinctTimes.DateOf(time);
        return DistinctTimes.Seconds(AtMonthEnds ? date.AddDays(1).AddMonths(steps * Months).AddDays(-1) : date.AddMonths(steps * Months));
    }

    /// <summary>"every 7 days".</summary>
    public string Describe(bool areDates)
    {
        if (!areDates)
            return $"in steps of {Wording.Number(Step)}";
        (double count, string unit) =
            Months > 0 ? (Months, "month")
            : Step >= DistinctTimes.Day ? (Step / DistinctTimes.Day, "day")
            : Step >= 3600 ? (Step / 3600, "hour")
            : (Step / 60, "minute");
        return count == 1 ? $"every {unit}" : $"every {Wording.Number(count)} {unit}s";
    }

    // Every gap must be a multiple of the shortest, and that must be the usual one: 0, 1, 3, 7, 14 is not a daily series.
    private static double? StepOf(ReadOnlySpan<double> times, double tolerance = 0)
    {
        double shortest = double.PositiveInfinity,
            sum = 0;
        for (int i = 1; i < times.Length; i++)
            shortest = Math.Min(shortest, times[i] - times[i - 1]);
        int singles = 0;
        for (int i = 1; i < times.Length; i++)
            if (times[i] - times[i - 1] <= shortest * (1 + tolerance))
                (singles, sum) = (singles + 1, sum + (times[i] - times[i - 1]));

        double step = sum / singles;
        Dictionary<double, int> longer = [];
        for (int i = 1; i < times.Length; i++)
        {
            double steps = (times[i] - times[i - 1]) / step,
                whole = Math.Round(steps);
            if (Math.Abs(steps - whole) > tolerance)
                return null;
            if (whole > 1)
                longer[whole] = longer.GetValueOrDefault(whole) + 1;
        }
        return 2 * singles >= times.Length - 1 || (singles >= 3 && longer.Values.Max() < singles) ? step : null;
    }

    // The number of each month, if all the dates have one day of the month or all are a month's last.
    private static (double[] Months, bool AtEnds)? InMonths(ReadOnlySpan<double> times)
    {
        List<double> months = [];
        bool sameDay = true,
            atEnds = true;
        foreach (double time in times)
        {
            DateTime date = DistinctTimes.DateOf(time);
            sameDay &= date.Day == DistinctTimes.DateOf(times[0]).Day;
            atEnds &= date.AddDays(1).Day == 1;
            if (time % DistinctTimes.Day != 0 || !(sameDay || atEnds))
                return null;
            months.Add(12 * date.Year + date.Month);
        }
        return ([.. months], atEnds);
    }
}
