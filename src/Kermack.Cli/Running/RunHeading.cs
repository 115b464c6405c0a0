using Kermack.Cli.Text;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Cli.Running;

/// <summary>Says what ran, fully enough to run it again. Reports and figures share these words.</summary>
internal static class RunHeading
{
    /// <summary>The scenario and the settings, or null for the model as written.</summary>
    public static string? Variation(Model model)
    {
        string settings = string.Join(", ", model.Variant.Settings.Select(setting => setting.Place.LineText!.Trim()));
        return model.Scenario == ModelText.Baseline
            ? settings.Length == 0 ? null : $"With {settings}"
            : $"Scenario {model.Scenario}{(settings.Length == 0 ? "" : $", with {settings}")}";
    }

    public static string Span(RunResult result)
    {
        Clock clock = result.Setup.Job.Model.Clock;
        return Duration(clock, result.Until) + (clock.Start is null ? "" : $", from {Readable.Date(clock, 0)} to {Readable.Date(clock, result.Until)}");
    }

    public static string Method(RunResult result)
    {
        string engine = $"the {result.Engine.Name} engine", steps = result.Dt is { } dt ? $", in steps of {Duration(result.Setup.Job.Model.Clock, dt)}" : "";
        if (result.Seed is { } seed)
            return FormattableString.Invariant($"{(result.Runs == 1 ? "One run" : $"{Readable.Number(result.Runs)} runs")} of {engine}{steps}, with seed {seed}.");
        return $"Equations solved by {engine}{steps}{(result.TurnedStiff ? ", which turned to its stiff method" : "")}.";
    }

    private static string Duration(Clock clock, double time) => $"{Wording.Number(time)} {(time == 1 ? clock.Unit.Singular : clock.Unit.Plural)}";
}
