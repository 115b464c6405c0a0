namespace Kermack.Tests;

/// <summary>Assertions on numbers that are computed or sampled.</summary>
internal static class Near
{
    public static void Relative(double expected, double actual, double tolerance = 1e-7) =>
        Assert.True(
            Math.Abs(actual - expected) <= tolerance * Math.Abs(expected),
            $"Expected {expected:R} to within {tolerance:g2} of itself, but got {actual:R}."
        );

    public static void Absolute(double expected, double actual, double tolerance) =>
        Assert.True(Math.Abs(actual - expected) <= tolerance, $"Expected {expected:R} ± {tolerance:g3}, but got {actual:R}.");

    /// <summary>Within four standard errors, which must themselves be too few to hide a bias of 1%.</summary>
    public static void Sampled(double expected, double mean, double sd, int runs)
    {
        double allowed = 4 * sd / Math.Sqrt(runs);
        Assert.True(allowed < 0.007 * Math.Abs(expected), $"{runs} runs cannot show a bias of 1%: the margin is {allowed / expected:p2}.");
        Absolute(expected, mean, allowed);
    }

    public static void Final(double expected, RunResult result, string name) =>
        Sampled(expected, result.Final[name], result.Sd.Final[name], result.Runs);

    public static void Cumulative(double expected, RunResult result, string flow) =>
        Sampled(expected, result.Cumulative[flow], result.Sd.Cumulative[flow], result.Runs);
}
