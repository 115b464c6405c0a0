using System.Globalization;

namespace Kermack.Plots.Drawing.Scales;

internal static class NumberTicks
{
    private const int Most = 12;

    /// <summary>Sets of round values, from the finest to the coarsest.</summary>
    public static IEnumerable<Tick[]> Choices(Scale scale) =>
        scale.Axis.Log && scale.Max / scale.Min >= 10 ? Logarithmic(scale) : Even(scale);

    private static IEnumerable<Tick[]> Even(Scale scale)
    {
        double range = scale.Max - scale.Min;
        int finest = (int)Math.Floor(Math.Log10(range / Most));
        if (scale.Axis.WholeNumbers && range >= 1)
            finest = Math.Max(finest, 0);
        for (int power = finest; power <= finest + 2; power++)
        {
            foreach (int multiple in (int[])[1, 2, 5])
            {
                double step = multiple * Math.Pow(10, power);
                long first = (long)Math.Ceiling(scale.Min / step - 1e-9),
                    last = (long)Math.Floor(scale.Max / step + 1e-9);
                if (last - first >= Most)
                    continue;
                int shown = power + (scale.Axis.Percent ? 2 : 0);
                bool plain = IsPlain(Math.Max(Math.Abs(scale.Min), Math.Abs(scale.Max)), scale.Axis);
                yield return
                [
                    .. Enumerable
                        .Range(0, (int)(last - first + 1))
                        .Select(i => new Tick((first + i) * step, Label((first + i) * multiple, shown, plain, scale.Axis))),
                ];
            }
        }
    }

    private static IEnumerable<Tick[]> Logarithmic(Scale scale)
    {
        int low = (int)Math.Floor(Math.Log10(scale.Min)),
            high = (int)Math.Ceiling(Math.Log10(scale.Max));
        bool plain = IsPlain(scale.Min * 10, scale.Axis) && IsPlain(scale.Max, scale.Axis);
        if (high - low <= 4)
            yield return Decades(1, [1, 2, 5]);
        if (high - low <= 3)
            yield return Decades(1, [1, 3]);
        foreach (int stride in (int[])[1, 2, 3, 5, 10, 20, 50, 100, 200])
            yield return Decades(stride, [1]);

        Tick[] Decades(int stride, int[] multiples) =>
            [
                .. from power in Enumerable.Range(low, high - low + 1)
                where power % stride == 0
                from multiple in multiples
                let value = multiple * Math.Pow(10, power)
                where scale.Fraction(value) is > -1e-9 and < 1 + 1e-9
                select new Tick(value, Label(multiple, power + (scale.Axis.Percent ? 2 : 0), plain, scale.Axis)),
            ];
    }

    private static bool IsPlain(double size, Axis axis) => size * (axis.Percent ? 100 : 1) is >= 1e-3 and < 1e10;

    // The value is digits × 10^power. Keeping the two apart keeps binary rounding out of the label.
    private static string Label(long digits, int power, bool plain, Axis axis)
    {
        string size =
            digits == 0 ? "0"
            : plain ? (Math.Abs(digits) * Math.Pow(10, power)).ToString($"N{Math.Max(0, -power)}", CultureInfo.InvariantCulture)
            : Scientific(Math.Abs(digits).ToString(CultureInfo.InvariantCulture), power, axis.Log);
        return (digits < 0 ? "−" : "") + size + (axis.Percent ? "%" : "");
    }

    private static string Scientific(string digits, int power, bool barePowers)
    {
        string mantissa = $"{digits[0]}.{digits[1..]}".TrimEnd('0').TrimEnd('.');
        string exponent = string.Concat(
            (power + digits.Length - 1)
                .ToString(CultureInfo.InvariantCulture)
                .Select(digit => digit == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit - '0'])
        );
        return barePowers && mantissa == "1" ? $"10{exponent}" : $"{mantissa}×10{exponent}";
    }
}
