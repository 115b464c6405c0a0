using Kermack.Cli.Networks;
using Kermack.Cli.Text;
using Kermack.Models;

namespace Kermack.Cli.Running;

/// <summary>Says what ran, fully enough to run it again. Reports and figures share these words.</summary>
internal static class RunHeading
{
    public static string Span(RunResult result)
    {
        Clock clock = result.Setup.Job.Model.Clock;
        return Heading.Duration(clock, result.Until)
            + (clock.Start is null ? "" : $", from {Readable.Date(clock, 0)} to {Readable.Date(clock, result.Until)}");
    }

    public static string Method(RunResult result, bool atSeveralSteps = false)
    {
        string engine =
            Heading.Engine(result.Engine, atSeveralSteps ? null : result.Dt, result.Setup.Job.Model.Clock)
            + (atSeveralSteps ? " at each dt" : "");
        if (result.Seed is { } seed)
            return FormattableString.Invariant(
                    $"{(result.Runs == 1 ? "One run" : $"{Readable.Number(result.Runs)} runs")} of {engine}, with seed {seed}."
                )
                + (
                    result.Setup.Job.Network is { } network
                        ? $" {NetworkText.Sentences(network, result.Setup.Network!, result.Setup.Model)}"
                        : ""
                );
        if (result.ErrorBound is { } bound)
            return $"Exact distributions by {engine}, with no sampling. {LeftOut(bound)}";
        return $"Equations solved by {engine}{(result.TurnedStiff ? ", which turned to its stiff method" : "")}.";
    }

    public static string LeftOut(double errorBound) =>
        errorBound == 0
            ? "No probability was left out."
            : $"A probability of {Readable.Number(errorBound)} was too thinly spread to follow.";
}
