namespace Kermack.Models;

/// <summary>A unit of time.</summary>
internal sealed record TimeUnit(string Singular, double Days)
{
    public static readonly TimeUnit Day = new("day", 1);
    public static readonly IReadOnlyList<TimeUnit> All =
    [
        new("hour", 1.0 / 24),
        Day,
        new("week", 7),
        new("month", 365.25 / 12),
        new("year", 365.25),
    ];

    /// <summary>The units that a value may be written in, which are more than those that a model can keep its time in.</summary>
    public static readonly IReadOnlyList<TimeUnit> OfValues =
    [
        .. All,
        new("minute", 1.0 / (24 * 60)),
        new("fortnight", 14),
        new("decade", 3652.5),
        new("century", 36_525),
    ];

    public string Plural => Singular == "century" ? "centuries" : Singular + "s";

    public static TimeUnit? Named(string word) => OfValues.FirstOrDefault(unit => word == unit.Singular || word == unit.Plural);
}

/// <summary>A model's unit of time, and the date at t = 0 if it has one.</summary>
internal sealed record Clock(TimeUnit Unit, DateOnly? Start)
{
    /// <summary>The length of one of the given units, in the model's.</summary>
    public double Length(TimeUnit unit) => Numerics.Rounding.Tidy(unit.Days / Unit.Days);

    public double TimeOf(DateOnly date) => Numerics.Rounding.Tidy((date.DayNumber - Start!.Value.DayNumber) / Unit.Days);

    /// <summary>The moment of a time, to the second, or null if there is no start or no such date.</summary>
    public DateTime? DateOf(double time)
    {
        if (Start is not { } start)
            return null;
        double seconds = start.DayNumber * 86400.0 + Math.Round(time * Unit.Days * 86400);
        return seconds >= 0 && seconds < (DateOnly.MaxValue.DayNumber + 1) * 86400.0
            ? new DateTime((long)seconds * TimeSpan.TicksPerSecond)
            : null;
    }

    /// <summary>"day 32.5", with the date if there is one.</summary>
    public string Describe(double time) =>
        $"{Unit.Singular} {Diagnostics.Wording.Number(time)}"
        + (DateOf(time) is { } date ? $" ({date.ToString("yyyy-MM-dd", System.Globalization.CultureInfo.InvariantCulture)})" : "");
}
