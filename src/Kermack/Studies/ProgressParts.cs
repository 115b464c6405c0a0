namespace Kermack.Studies;

/// <summary>Lets one part of a study report its own progress from 0 to 1.</summary>
internal static class ProgressParts
{
    public static IProgress<double>? Part(this IProgress<double>? whole, double from, double to) =>
        whole is null ? null : new Scaled(whole, from, to);

    private sealed class Scaled(IProgress<double> whole, double from, double to) : IProgress<double>
    {
        public void Report(double value) => whole.Report(from + value * (to - from));
    }
}
