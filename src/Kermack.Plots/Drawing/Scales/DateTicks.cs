using System.Globalization;

namespace Kermack.Plots.Drawing.Scales;

/// <summary>Ticks on round times, Mondays, first days of months or first days of years.</summary>
internal static class DateTicks
{
    private const int Most = 14;
    private const int MinutesPerDay = 24 * 60;

    /// <summary>Whether the axis has dates, and the calendar can name its range.</summary>
    public static bool Suit(Scale scale) =>
        scale.Axis is { Start: not null, Log: false }
        && Day(scale, scale.Min) >= 0
        && Day(scale, scale.Max) < DateOnly.MaxValue.DayNumber
        && (Day(scale, scale.Max) - Day(scale, scale.Min)) * MinutesPerDay >= 2;

    /// <summary>Sets of dates, from the finest to the coarsest.</summary>
    public static IEnumerable<Tick[]> Choices(Scale scale)
    {
        double first = Day(scale, scale.Min),
            last = Day(scale, scale.Max);
        foreach (int minutes in (int[])[1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720])
        {
            if ((last - first) * MinutesPerDay / minutes < Most)
                yield return Label(EveryMinutes(minutes), "HH:mm", "d MMM yyyy");
        }

        // The calendar's first day was a Monday, so whole weeks from it are Mondays too.
        foreach (int days in (int[])[1, 2, 7, 14])
        {
            if ((last - first) / days < Most)
                yield return Label(EveryMinutes(days * MinutesPerDay), "d MMM", "yyyy");
        }
        foreach (int months in (int[])[1, 2, 3, 6])
        {
            if ((last - first) / (30.4 * months) < Most)
                yield return Label(EveryMonths(months), "MMM", "yyyy");
        }
        foreach (int years in (int[])[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000])
        {
            if ((last - first) / (365.0 * years) < Most)
                yield return Label(EveryMonths(12 * years), "yyyy", null);
        }

        IEnumerable<DateTime> EveryMinutes(long step)
        {
            for (long n = (long)Math.Ceiling(first * MinutesPerDay / step - 1e-6); n <= last * MinutesPerDay / step + 1e-6; n++)
                yield return new DateTime(n * step * TimeSpan.TicksPerMinute);
        }

        IEnumerable<DateTime> EveryMonths(int step)
        {
            int firstYear = DateOnly.FromDayNumber((int)first).Year,
                lastYear = DateOnly.FromDayNumber((int)last).Year;
            return Enumerable
                .Range(12 * firstYear, 12 * (lastYear - firstYear + 1))
                .Where(month => month % step == 0)
                .Select(month => new DateTime(month / 12, month % 12 + 1, 1))
                .Where(date => Day(date) >= first && Day(date) <= last);
        }

        Tick[] Label(IEnumerable<DateTime> dates, string format, string? contextFormat)
        {
            List<Tick> ticks = [];
            string previous = "";
            foreach (DateTime date in dates)
            {
                string context = contextFormat is null ? "" : date.ToString(contextFormat, CultureInfo.InvariantCulture);
                double value = (Day(date) - Day(scale, 0)) / scale.Axis.DaysPerUnit;
                ticks.Add(new Tick(value, date.ToString(format, CultureInfo.InvariantCulture), context == previous ? "" : context));
                previous = context;
            }
            return [.. ticks];
        }
    }

    private static double Day(Scale scale, double value) => scale.Axis.Start!.Value.DayNumber + value * scale.Axis.DaysPerUnit;

    private static double Day(DateTime date) => (date - DateTime.MinValue).TotalDays;
}
