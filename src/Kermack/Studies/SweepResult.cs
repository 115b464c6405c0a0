using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Studies;

namespace Kermack;

/// <summary>Measures over a grid of parameter values. Immutable.</summary>
public sealed class SweepResult : StudyResult
{
    private const long MostPoints = 50_000_000;

    private SweepResult(Experiment experiment, string[] names, double[][] axes, string[] measures, double[] points, Estimate[] estimates)
        : base(experiment)
    {
        (Parameters, Measures, Axes, Estimates) = (names, measures, axes, estimates);
        Table = new Table(
            points.Length / names.Length,
            [
                .. names.Select((name, i) => TableColumn.Number(name, point => points[point * names.Length + i])),
                .. measures.Select((measure, m) => TableColumn.Number(measure, point => estimates[point * measures.Length + m].Value)),
            ]
        );
    }

    /// <summary>The names of what was varied.</summary>
    public IReadOnlyList<string> Parameters { get; }

    /// <summary>The measures, as written.</summary>
    public IReadOnlyList<string> Measures { get; }

    /// <summary>A column for each parameter and each measure, and a row for each point. The last parameter changes fastest. An undefined measure is NaN.</summary>
    public Table Table { get; }

    /// <summary>Each parameter's values.</summary>
    internal double[][] Axes { get; }

    /// <summary>For each row, each measure with its standard error.</summary>
    internal Estimate[] Estimates { get; }

    internal static SweepResult Of(
        Model model,
        Experiment experiment,
        Variation[] variations,
        string[] measures,
        IProgress<double>? progress
    )
    {
        if (variations.Aggregate(1.0, (product, each) => product * each.Count) is var size and > MostPoints)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"The grid has {Wording.Number(size)} points, and the limit is {MostPoints}.",
                "Take fewer steps, or use 'sensitivity' for many parameters."
            );
        string[] names = [.. variations.Select(variation => variation.Name)];
        if (names.Concat(measures).GroupBy(name => name).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"The table would have two columns called '{twice.Key}'.",
                "Give each parameter and each measure once."
            );

        double[][] axes = [.. variations.Select((variation, i) => variation.Values(model, experiment.IsWhole(i)))];
        int count = axes.Aggregate(1, (product, axis) => product * axis.Length);
        double[] points = new double[count * axes.Length];
        for (int i = axes.Length - 1, repeats = 1; i >= 0; repeats *= axes[i--].Length)
            for (int point = 0; point < count; point++)
                points[point * axes.Length + i] = axes[i][point / repeats % axes[i].Length];
        Estimate[] estimates = experiment.Evaluate(points, progress);

        for (int m = 0; m < measures.Length; m++)
        {
            int undefined = 0;
            for (int cell = m; cell < estimates.Length; cell += measures.Length)
                undefined += double.IsFinite(estimates[cell].Value) ? 0 : 1;
            if (undefined > 0)
                experiment.Warnings.Add(
                    new(
                        ErrorCode.UndefinedValue,
                        null,
                        $"'{measures[m]}' is undefined or infinite at {undefined} of {count} points.",
                        experiment.MissingReason ?? "Look for a division by zero in the measure."
                    )
                );
        }
        return new SweepResult(experiment, names, axes, measures, points, estimates);
    }
}
