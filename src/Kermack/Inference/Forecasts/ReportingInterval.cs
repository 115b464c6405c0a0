using Kermack.Data;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>How some data were being reported when they ended: by calendar months, or at the usual one of their last few intervals.</summary>
internal sealed class ReportingInterval
{
    private const int Recent = 5;

    // A weekly report that is a day or two late is still weekly.
    private const double Slip = 0.3;

    private readonly Clock clock;
    private readonly Spacing? months;

    public ReportingInterval(CaseData data, Clock clock)
    {
        this.clock = clock;
        double[] lengths = [.. data.Times.Zip(data.IntervalStarts, (end, start) => end - start).TakeLast(Recent).Order()];
        Length = lengths[(lengths.Length - 1) / 2] is > 0 and var usual ? usual : 1;
        IsRegular = 2 * lengths.Count(Matches) > lengths.Length;

        // A first row's interval may have been made up from the second's, so it speaks only if the row is alone.
        DateTime?[] dates =
        [
            .. (data.Times.Length == 1 ? [data.IntervalStarts[0], data.Times[0]] : data.Times).TakeLast(Recent).Select(clock.DateOf),
        ];
        if (dates.All(date => date?.Year is > 1000 and < 8000))
            months = Spacing.Of([.. dates.Select(date => DistinctTimes.Seconds(date!.Value))], areDates: true) is { Months: > 0 } found
                ? found
                : null;
    }

    /// <summary>The length of an interval, in the model's unit.</summary>
    public double Length { get; }

    public bool IsRegular { get; }

    public bool Matches(double length) => Math.Abs(length / Length - 1) < Slip;

    /// <summary>The time so many intervals later, or earlier.</summary>
    public double From(double time, int steps) =>
        months is not null && clock.DateOf(time) is { Year: > 1000 } date && date.Year + steps * (months.Months / 12.0) is > 1 and < 9990
            ? clock.TimeOf(DateOnly.FromDateTime(DistinctTimes.DateOf(months.From(DistinctTimes.Seconds(date), steps))))
            : Rounding.Tidy(time + steps * Length);
}
