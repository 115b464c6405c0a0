using Kermack.Data;
using Kermack.Inference;
using Kermack.Tests.Data;
using Kermack.Tests.Groups;

namespace Kermack.Tests.Inference;

/// <summary>Short ways to fit in a test. A bar stands for a new line.</summary>
internal static class Fitting
{
    public const string School = "example:boarding-school";

    public static RunOptions Seeded => new() { Seed = 1927, Threads = 1 };

    public static T With<T>(string csv, Func<string, T> use)
    {
        using var folder = new ScratchFolder();
        return use(folder.Write(csv.Replace("|", "\n")));
    }

    public static double Loglik(string model, string csv, RunOptions run = null) =>
        With(csv, path => Grouped.Parse(model).LogLikelihood(path, new FitOptions { Run = run ?? new() }).Value);

    public static Fit Fit(string model, string csv, string estimate, FitMethod? method = null, RunOptions run = null) =>
        With(csv, path => Grouped
                .Parse(model)
                .Fit(
                    path,
                    new FitOptions
                    {
                        Estimate = [estimate],
                        Method = method,
                        Run = run ?? Seeded,
                    }
                ));

    public static FittingProblem ProblemOf(Model model, string path, string estimate, RunOptions run = null) =>
        new(
            model,
            ObservedData.Read(model, path, new(), []),
            source => EstimatedParameter.Of(source, [estimate], usesPriors: false),
            run ?? Seeded,
            default
        );

    /// <summary>Data at days 1, 2, ... as a model's one observation could give them.</summary>
    public static CaseData Simulate(Model model, int days, int seed, Engine engine = Engine.Ode, double? dt = null)
    {
        double[] times = [.. Enumerable.Range(1, days).Select(day => (double)day)];
        var blank = new CaseData(times, [.. times.Select(time => time - 1)], [new double[days]], new int[days], "simulated", "");
        var problem = new FittingProblem(
            model,
            blank,
            source => (source, []),
            new()
            {
                Seed = seed,
                Engine = engine,
                Dt = dt,
                Threads = 1,
            },
            default
        );
        Prediction one = new PosteriorPredictive(
            problem,
            [
                [],
            ],
            times,
            blank.IntervalStarts,
            runs: 1
        ).FromStart(null);
        return blank with
        {
            Values =
            [
                [.. times.Select((_, row) => one.SpreadOf(row, 0).Mean)],
            ],
        };
    }

    public static void Matches(ParameterEstimate estimate, double value, double lower, double upper, double tolerance)
    {
        Near.Absolute(value, estimate.Value, tolerance);
        Near.Absolute(lower, estimate.Lower, 2 * tolerance);
        Near.Absolute(upper, estimate.Upper, 2 * tolerance);
    }
}
