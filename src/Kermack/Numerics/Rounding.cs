namespace Kermack.Numerics;

/// <summary>Rounding as people expect it.</summary>
internal static class Rounding
{
    /// <summary>Halves go away from zero, as taught in school.</summary>
    public static double Nearest(double x) => Math.Round(x, MidpointRounding.AwayFromZero);

    /// <summary>Whether a number is whole but for rounding.</summary>
    public static bool IsWhole(double x) => Math.Abs(x - Nearest(x)) <= 1e-13 * Math.Max(1, Math.Abs(x));

    /// <summary>The short decimal that x misses only by rounding, so that 3 * 0.1 is 0.3; otherwise x.</summary>
    public static double Tidy(double x)
    {
        double decimals = Math.Round(x * 1e9) / 1e9;
        return Math.Abs(decimals - x) <= 1e-15 * Math.Abs(x) ? decimals : x;
    }

    /// <summary>How far apart two times near this one may be and still count as the same moment.</summary>
    public static double Slack(double time) => 1e-13 * Math.Abs(time) + 1e-300;
}
