using System.Globalization;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Cli.Text;

/// <summary>Numbers and dates for people, the same in every locale. JSON and tables carry every digit.</summary>
internal static class Readable
{
    /// <summary>Four significant digits, or all of those before the point. Nothing but zero reads as 0.</summary>
    public static string Number(double value)
    {
        if (!double.IsFinite(value))
            return double.IsNaN(value) ? "undefined"
                : value > 0 ? "infinite"
                : "-infinite";
        double size = Math.Abs(value);
        string format =
            size is >= 1e15 or (> 0 and < 1e-3) ? "0.0#e0"
            : size >= 999.95 || double.IsInteger(value) ? "N0"
            : "F" + (char)('3' - Math.Floor(Math.Log10(size * 1.00005)));
        string text = (value + 0.0).ToString(format, CultureInfo.InvariantCulture);

        // Trailing zeros stay only where they show that the number was rounded.
        return format[0] == 'F' && double.Parse(text, CultureInfo.InvariantCulture) == value ? text.TrimEnd('0') : text;
    }

    /// <summary>The same with all four digits however small it is, so that the ends of a narrow interval differ.</summary>
    public static string Estimate(double value) =>
        Math.Abs(value) is > 0 and < 1e-3 ? value.ToString("0.000e0", CultureInfo.InvariantCulture) : Number(value);

    /// <summary>Six significant digits, enough to check against a textbook.</summary>
    public static string Precise(double value)
    {
        double size = Math.Abs(value);
        if (!double.IsFinite(value) || size is 0 or (>= 99_999.95 and < 1e15))
            return Number(value);
        if (size is >= 1e15 or < 1e-4)
            return value.ToString("0.0####e0", CultureInfo.InvariantCulture);
        string text = value.ToString("N" + (char)('5' - Math.Floor(Math.Log10(size * 1.0000005))), CultureInfo.InvariantCulture);
        return Math.Abs(double.Parse(text, CultureInfo.InvariantCulture) - value) <= 1e-12 * size ? text.TrimEnd('0').TrimEnd('.') : text;
    }

    public static string PrecisePercent(double share) => Precise(100 * share) + (double.IsFinite(share) ? "%" : "");

    public static string Percent(double share) => double.IsFinite(share) ? Number(Rounding.Tidy(100 * share)) + "%" : Number(share);

    /// <summary>The date of a time, or nothing if the model has no start.</summary>
    public static string Date(Clock clock, double time) => clock.DateOf(time)?.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture) ?? "";
}
