using System.Globalization;

namespace Kermack.Plots.Drawing;

/// <summary>Numbers as a figure's notes give them: four digits, or all of those before the point.</summary>
internal static class Label
{
    public static string Number(double value) =>
        value.ToString(Math.Abs(value) is >= 999.95 and < 1e15 ? "N0" : "g4", CultureInfo.InvariantCulture);

    public static string Percent(double share) => Number(100 * share) + "%";
}
