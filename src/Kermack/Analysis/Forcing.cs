using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>How a model's rates depend on time, once its timeline is left out.</summary>
/// <param name="Model">The model with no timeline, in which time and the inputs still move.</param>
internal sealed record Forcing(CheckedModel Model)
{
    // Two periods make a common one if this many of the shorter are enough.
    private const int MostCycles = 400;

    /// <summary>Null if no rate depends on time.</summary>
    public static Forcing? Of(CheckedModel written)
    {
        CheckedModel model = written with { Timeline = [], Outputs = [] };
        if (!model.Drivers.Any(formula => formula.DependsOn(Depends.Time | Depends.Switches)))
            return null;
        int inputs = Input.Switches * model.Inputs.Count;
        model = model.WithRates(Graph.Rewriter(node => node.Op == Op.Switch && node.Index >= inputs ? 0 : node));
        return model.Drivers.Any(formula => formula.DependsOn(Depends.Time | Depends.Switches)) ? new(model) : null;
    }

    /// <summary>
    /// The period at some values of the parameters. It is 0 if the rates are constant after all, as when an amplitude is zero, and
    /// infinite if they never repeat.
    /// </summary>
    public double PeriodAt(IReadOnlyList<double> values)
    {
        MemoizedVisitor<Expr> numeric = Graph.Rewriter(node => node.Op == Op.Parameter ? values[node.Index] : node);
        Expr[] rates = [.. Model.Drivers.Select(formula => numeric[formula])];
        var shapes = new MemoizedVisitor<Shape>(ShapeOf, node => !node.DependsOn(Depends.Time | Depends.Switches));
        double period = rates.Aggregate(0.0, (common, rate) => Common(common, shapes[rate].Cycle));

        // The square of a wave, or its absolute value, repeats twice as often as the wave.
        Expr[] waves =
        [
            .. Graph
                .Nodes(rates, node => !node.DependsOn(Depends.State))
                .Where(node => node.DependsOn(Depends.State))
                .SelectMany(node => new[] { node.A, node.B, node.C })
                .Concat(rates)
                .OfType<Expr>()
                .Where(node => node.Depends == Depends.Time),
        ];
        bool RepeatsAfter(double shift) =>
            Enumerable
                .Range(1, 997)
                .All(i =>
                {
                    double time = period * (i * 0.6180339887 % 1);
                    (MemoizedVisitor<double> now, MemoizedVisitor<double> later) = (
                        ReferenceEvaluator.At(_ => time),
                        ReferenceEvaluator.At(_ => time + shift)
                    );
                    return waves.All(wave => Math.Abs(now[wave] - later[wave]) <= 1e-9 * Math.Abs(now[wave]) + 1e-300);
                });
        bool isOfWaves = !Graph
            .Nodes(rates)
            .Exists(node => node.Op is Op.Floor or Op.Round || (node.IsTruth && node.DependsOn(Depends.Time)));
        return period is > 0 and < double.PositiveInfinity && isOfWaves && RepeatsAfter(period / 2) ? period / 2 : period;
    }

    private static double Common(double a, double b)
    {
        (double longer, double shorter) = (Math.Max(a, b), Math.Min(a, b));
        if (shorter == 0)
            return longer;
        for (int count = 1; count <= 12 && count * longer <= MostCycles * shorter; count++)
            if (Math.Abs(count * longer / shorter - Math.Round(count * longer / shorter)) < 1e-9)
                return count * longer;
        return double.PositiveInfinity;
    }

    private static Shape ShapeOf(Expr node, MemoizedVisitor<Shape> of)
    {
        if (!node.DependsOn(Depends.Time | Depends.Switches))
            return default;
        if (node.IsLeaf)
            return node.Op == Op.Time ? new(1, 0) : new(0, double.PositiveInfinity);
        (Shape a, Shape b, Shape c) = (of[node.A!], node.B is null ? default : of[node.B], node.C is null ? default : of[node.C]);
        Shape Plus(double slope) =>
            new(Math.Abs(a.Slope + slope) < 1e-12 * Math.Abs(slope) ? 0 : a.Slope + slope, Common(a.Period, b.Period));
        return node.Op switch
        {
            Op.Add => Plus(b.Slope),
            Op.Subtract => Plus(-b.Slope),
            Op.Negate => a with { Slope = -a.Slope },
            Op.Multiply when node.A!.Op == Op.Constant => b with { Slope = node.A.Value * b.Slope },
            Op.Multiply when node.B!.Op == Op.Constant => a with { Slope = a.Slope * node.B.Value },
            Op.Divide when node.B!.Op == Op.Constant => a with { Slope = a.Slope / node.B.Value },
            Op.Sin or Op.Cos when a.Slope != 0 => new(0, Common(a.Period, Math.Tau / Math.Abs(a.Slope))),
            Op.Tan when a.Slope != 0 => new(0, Common(a.Period, Math.PI / Math.Abs(a.Slope))),
            Op.Floor or Op.Round when a.Slope != 0 => new(a.Slope, Common(a.Period, 1 / Math.Abs(a.Slope))),
            _ when node.IsComparison => new(0, Plus(-b.Slope).Cycle),
            _ => new(0, Common(Common(a.Cycle, b.Cycle), c.Cycle)),
        };
    }

    // A formula as a slope times t, plus something that repeats with a period. That is how t - 365 * floor(t / 365) is seen to repeat.
    private readonly record struct Shape(double Slope, double Period)
    {
        public double Cycle => Slope == 0 ? Period : double.PositiveInfinity;
    }
}
