using Kermack.Cli.Networks;
using Kermack.Cli.Text;

namespace Kermack.Cli.Running;

/// <summary>A run's result as <c>--json</c> gives it. The keys are a contract with scripts.</summary>
internal static class RunJson
{
    public static Json Of(RunResult result) =>
        Heading
            .Json(result.Setup.Model)
            .Then(
                new Json
                {
                    ["engine"] = result.Engine.Name,
                    ["until"] = result.Until,
                    ["dt"] = result.Dt,
                    ["runs"] = result.Engine.IsStochastic ? result.Runs : null,
                    ["seed"] = result.Seed,
                    ["network"] = result.Setup.Job.Network is { } network ? NetworkText.Json(network, result.Setup.Network!) : null,
                    ["error_bound"] = result.ErrorBound,
                    ["peak"] = result.Peak,
                    ["peak_time"] = result.PeakTime,
                    ["final"] = result.Final,
                    ["cumulative"] = result.Cumulative,
                    ["sd"] = Of(result.Sd),
                    ["q025"] = Of(result.Q025),
                    ["median"] = Of(result.Median),
                    ["q975"] = Of(result.Q975),
                    ["warnings"] = result.Warnings,
                }
            );

    private static Json? Of(Outcomes? outcomes) =>
        outcomes is null
            ? null
            : new Json
            {
                ["peak"] = outcomes.Peak,
                ["peak_time"] = outcomes.PeakTime,
                ["final"] = outcomes.Final,
                ["cumulative"] = outcomes.Cumulative,
            };
}
