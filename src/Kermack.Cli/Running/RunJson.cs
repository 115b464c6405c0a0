using Kermack.Cli.Text;

namespace Kermack.Cli.Running;

/// <summary>A run's result as <c>--json</c> gives it. The keys are a contract with scripts.</summary>
internal static class RunJson
{
    /// <summary>The warnings given come before the run's own.</summary>
    public static Json Of(RunResult result, IEnumerable<Diagnostic> warnings)
    {
        Model model = result.Setup.Model;
        return new Json
        {
            ["model"] = model.Name,
            ["scenario"] = model.Scenario,
            ["engine"] = result.Engine.Name,
            ["time_unit"] = model.TimeUnit,
            ["start"] = model.Start is null ? null : Readable.Date(model.Checked.Clock, 0),
            ["until"] = result.Until,
            ["dt"] = result.Dt,
            ["runs"] = result.Engine.IsStochastic ? result.Runs : null,
            ["seed"] = result.Seed,
            ["peak"] = result.Peak,
            ["peak_time"] = result.PeakTime,
            ["final"] = result.Final,
            ["cumulative"] = result.Cumulative,
            ["sd"] = Of(result.Sd),
            ["q025"] = Of(result.Q025),
            ["median"] = Of(result.Median),
            ["q975"] = Of(result.Q975),
            ["warnings"] = warnings.Concat(result.Warnings),
        };
    }

    private static Json? Of(Outcomes? outcomes) => outcomes is null ? null : new Json
    {
        ["peak"] = outcomes.Peak,
        ["peak_time"] = outcomes.PeakTime,
        ["final"] = outcomes.Final,
        ["cumulative"] = outcomes.Cumulative,
    };
}
