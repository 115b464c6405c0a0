using Kermack.Ensembles;
using Kermack.Models;
using Kermack.Runs;

namespace Kermack.Inference;

/// <summary>The distribution of each variable at each of some times, from simulated values. The observed series come first.</summary>
internal sealed class Prediction
{
    /// <summary>The quantiles that forecast hubs ask for.</summary>
    public static readonly double[] Levels = [0.01, 0.025, .. Enumerable.Range(1, 19).Select(i => i / 20.0), 0.975, 0.99];

    private readonly Clock clock;
    private readonly (Moments Moments, double[] Quantiles)[] cells;

    /// <param name="clock">The model's.</param>
    /// <param name="times">The rows.</param>
    /// <param name="variables">The names.</param>
    /// <param name="values">The simulated values, by row and then by variable. They are put in order.</param>
    public Prediction(Clock clock, double[] times, IReadOnlyList<string> variables, double[][] values)
    {
        (this.clock, Times, Variables) = (clock, times, variables);
        cells = [.. values.Select(each => (Moments.Of(each), QuantilesOf(each)))];
    }

    public double[] Times { get; }

    public IReadOnlyList<string> Variables { get; }

    /// <summary>All are NaN if any value is.</summary>
    public static double[] QuantilesOf(double[] values)
    {
        Array.Sort(values);
        return Array.ConvertAll(Levels, level => double.IsNaN(values[0]) ? double.NaN : Ensembles.Quantiles.At(values, level));
    }

    public static double At(double[] quantiles, double level) => quantiles[Array.IndexOf(Levels, level)];

    public double[] Quantiles(int row, int variable) => cells[row * Variables.Count + variable].Quantiles;

    public Spread SpreadOf(int row, int variable)
    {
        (Moments moments, double[] q) = cells[row * Variables.Count + variable];
        return new Spread(moments.Mean, moments.Sd, At(q, 0.025), At(q, 0.25), At(q, 0.5), At(q, 0.75), At(q, 0.975));
    }

    /// <summary>The summary table of the rows from one on.</summary>
    public Table Table(int firstRow) =>
        RunTables.Summary(
            clock,
            Times[firstRow..],
            Variables,
            cell => SpreadOf(firstRow + cell / Variables.Count, cell % Variables.Count),
            _ => 1
        );
}
