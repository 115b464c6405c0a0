namespace Kermack.Cli.Studies;

/// <summary>One measure over a sweep's points, leaving out and counting those where it is undefined or infinite.</summary>
/// <param name="Min">Its least value.</param>
/// <param name="Mean">Its mean.</param>
/// <param name="Max">Its greatest value.</param>
/// <param name="MinAt">The first point with the least, or null if it is nowhere defined.</param>
/// <param name="MaxAt">The first with the greatest.</param>
/// <param name="Undefined">How many points were left out.</param>
internal sealed record MeasureSummary(double Min, double Mean, double Max, int? MinAt, int? MaxAt, int Undefined)
{
    public static MeasureSummary Of(SweepResult sweep, int measure)
    {
        (int points, int stride, var estimates) = (sweep.Table.RowCount, sweep.Measures.Count, sweep.Estimates);
        (double min, double max, double sum, int minAt, int maxAt, int defined) = (
            double.PositiveInfinity,
            double.NegativeInfinity,
            0,
            0,
            0,
            0
        );
        for (int point = 0; point < points; point++)
        {
            double value = estimates[point * stride + measure].Value;
            if (!double.IsFinite(value))
                continue;
            if (value < min)
                (min, minAt) = (value, point);
            if (value > max)
                (max, maxAt) = (value, point);
            sum += value;
            defined++;
        }
        return defined == 0
            ? new(double.NaN, double.NaN, double.NaN, null, null, points)
            : new(min, min == max ? min : sum / defined, max, minAt, maxAt, points - defined);
    }
}
