namespace Kermack.Plots.Drawing.Scales;

/// <summary>An axis with its limits settled.</summary>
internal sealed record Scale(Axis Axis, double Min, double Max)
{
    // Differences and steps of values within these bounds neither overflow nor vanish.
    private const double Largest = 1e305,
        Smallest = 1e-300;

    /// <summary>Where a value lies, from 0 at the lower limit to 1 at the upper.</summary>
    public double Fraction(double value) =>
        Axis.Log ? (Math.Log10(Math.Max(value, 0)) - Math.Log10(Min)) / (Math.Log10(Max) - Math.Log10(Min)) : (value - Min) / (Max - Min);

    public bool CanShow(double value) => double.IsFinite(value) && (!Axis.Log || value > 0);

    /// <summary>Limits that take in the values, with a share of their range to spare on either side.</summary>
    public static Scale Fit(Axis axis, IEnumerable<double> values, bool withZero, double spare)
    {
        double low = double.PositiveInfinity,
            high = double.NegativeInfinity;
        foreach (double value in withZero ? values.Append(0) : values)
        {
            if (Flatten(axis, value) is not { } flat)
                continue;
            (low, high) = (Math.Min(low, flat), Math.Max(high, flat));
        }
        double? min = Flatten(axis, axis.Min),
            max = Flatten(axis, axis.Max);
        if (low > high)
            low = high = min ?? max ?? 0;
        (low, high) = (min ?? Math.Min(low, max ?? low), max ?? Math.Max(high, min ?? high));

        // Rounding noise on a constant must not be magnified into a signal.
        double size = Math.Max(Math.Abs(low), Math.Abs(high));
        if (high - low <= Math.Max(1e-10 * (axis.Log ? 1 : size), Smallest))
        {
            double reach = axis.Log || size <= Smallest ? 1 : size / 10;
            (low, high) = (min is not null || (!axis.Log && size <= Smallest) ? low : low - reach, low + reach);
        }
        else
        {
            double margin = spare * (high - low);
            if (min is null && (axis.Log || low != 0))
                low -= margin;
            if (max is null && (axis.Log || high != 0))
                high += margin;
        }
        return axis.Log
            ? new Scale(axis, Math.Pow(10, Math.Max(low, -307)), Math.Pow(10, Math.Min(high, 307)))
            : new Scale(axis, low, high);
    }

    private static double? Flatten(Axis axis, double? value) =>
        value is not { } number || !double.IsFinite(number) || (axis.Log && number <= 0) ? null
        : axis.Log ? Math.Log10(Math.Clamp(number, Smallest, Largest))
        : Math.Clamp(number, -Largest, Largest);
}
