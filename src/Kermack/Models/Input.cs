using Kermack.Diagnostics;

namespace Kermack.Models;

/// <summary>
/// A time series. Before its first knot it has the first value, and after its last the last.
/// It sets three switches: the value at the latest knot, that knot's time, and the slope from there.
/// </summary>
internal sealed record Input(string Name, double[] Times, double[] Values, bool Linear, int FirstSwitch, SourceSpan Place)
{
    public const int Switches = 3;

    public Expr Formula => Linear ? Switch(0) + Switch(2) * (Expr.Time - Switch(1)) : Switch(0);

    /// <summary>The switches' values once so many knots have passed.</summary>
    public (double Value, double Since, double Slope) After(int knots)
    {
        int last = Math.Max(0, knots - 1);
        return (
            Values[last],
            Times[last],
            Linear && knots > 0 && knots < Times.Length ? (Values[knots] - Values[last]) / (Times[knots] - Times[last]) : 0
        );
    }

    public double ValueAt(double time)
    {
        (double value, double since, double slope) = After(Times.Count(knot => knot <= time));
        return value + slope * (time - since);
    }

    private Expr Switch(int offset) => Expr.Leaf(Op.Switch, FirstSwitch + offset);
}
