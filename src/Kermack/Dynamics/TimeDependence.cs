using Kermack.Models;

namespace Kermack.Dynamics;

/// <summary>How a model's rates depend on the time.</summary>
internal static class TimeDependence
{
    /// <summary>Whether a rate reads the time or an input. A seasonal term whose amplitude is zero does not count.</summary>
    /// <param name="model">The model, whose timeline is left out.</param>
    /// <param name="varied">A parameter leaf that may take any value.</param>
    public static bool RatesVary(CheckedModel model, int? varied = null)
    {
        CheckedModel folded = model.WithRates(
            Graph.Rewriter(node =>
                node.Op == Op.Parameter && node.Index != varied ? model.Values[node.Index]
                : node.Op == Op.Switch && node.Index >= Input.Switches * model.Inputs.Count ? Expr.Zero
                : node
            )
        );
        return (folded with { Timeline = [] }).Drivers.Any(rate => rate.DependsOn(Depends.Time | Depends.Switches));
    }

    /// <summary>Whether the rates and the repeated lines of the timeline are the same a period later, from some time on.</summary>
    public static bool Repeats(CheckedModel model, double period, double from)
    {
        MemoizedVisitor<double> constants = ReferenceEvaluator.WithParameters(model.Values);
        foreach (AtTimes times in model.Timeline.Select(line => line.Timing).OfType<AtTimes>())
            if (
                times is { Period: { } gap, To: null }
                && period / constants[gap] is var count
                && Math.Abs(count - Math.Round(count)) > 1e-9
            )
                return false;

        // A change by the timeline stands behind a switch, so the rates are compared with the switches off and on.
        Expr[] rates = [.. model.Drivers.Where(rate => rate.DependsOn(Depends.Time))];
        MemoizedVisitor<double> At(double time, int switches) =>
            ReferenceEvaluator.At(leaf =>
                leaf.Op switch
                {
                    Op.Time => time,
                    Op.Parameter => model.Values[leaf.Index],
                    Op.Switch => leaf.Index < Input.Switches * model.Inputs.Count
                        ? model.SwitchWithoutTimeline(leaf.Index, time)
                        : switches,
                    _ => 1 + leaf.Index,
                }
            );
        for (int trial = 1; trial <= 60 && rates.Length > 0; trial++)
        {
            double time = from + period * (trial * 0.6180339887 % 1);
            MemoizedVisitor<double> now = At(time, trial % 2),
                later = At(time + period * (1 + trial / 2 * 2), trial % 2);
            if (Array.Exists(rates, rate => Math.Abs(now[rate] - later[rate]) > 1e-6 * (Math.Abs(now[rate]) + Math.Abs(later[rate]))))
                return false;
        }
        return true;
    }
}
