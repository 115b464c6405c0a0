namespace Kermack.Plots.Drawing;

/// <summary>Keeps lines that run along one another from being drawn twice.</summary>
internal static class LineOverlap
{
    /// <summary>A line with a gap wherever its height is within a tolerance of one of some others.</summary>
    public static Line Without(Line line, Line[] others, double tolerance)
    {
        bool[] isCovered = [.. line.X.Zip(line.Y, (x, y) => others.Any(other => PassesThrough(other, x, y, tolerance)))];

        // A covered point stays if it is the end of a stretch that shows.
        bool IsHidden(int at) => isCovered[at] && isCovered[Math.Max(at - 1, 0)] && isCovered[Math.Min(at + 1, isCovered.Length - 1)];
        return new Line(line.X, [.. line.Y.Select((y, at) => IsHidden(at) ? double.NaN : y)])
        {
            Label = line.Label,
            Ink = line.Ink,
            Weight = line.Weight,
        };
    }

    private static bool PassesThrough(Line line, double x, double y, double tolerance)
    {
        for (int at = 1; at < line.X.Count; at++)
        {
            double share = (x - line.X[at - 1]) / (line.X[at] - line.X[at - 1]);
            if (share is >= 0 and <= 1 && Math.Abs(double.Lerp(line.Y[at - 1], line.Y[at], share) - y) <= tolerance)
                return true;
        }
        return false;
    }
}
