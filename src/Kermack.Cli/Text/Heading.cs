using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;
using Kermack.Plots.Drawing;

namespace Kermack.Cli.Text;

/// <summary>Says which model a result is of. Reports, JSON and figures share these words.</summary>
internal static class Heading
{
    /// <summary>The scenario and the settings, or null for the model as written.</summary>
    public static string? Variation(Model model)
    {
        string settings = string.Join(", ", model.Variant.Settings.Select(setting => setting.Place.LineText!.Trim()));
        return model.Scenario == ModelText.Baseline
            ? settings.Length == 0
                ? null
                : $"With {settings}"
            : $"Scenario {model.Scenario}{(settings.Length == 0 ? "" : $", with {settings}")}";
    }

    /// <summary>The first lines of a report.</summary>
    public static string Of(Model model, string subject, params IEnumerable<string> sentences) =>
        string.Join(
            '\n',
            sentences
                .Prepend(Variation(model) is { } variation ? variation + "." : "")
                .Prepend($"{model.Name}: {subject}")
                .Where(line => line.Length > 0)
                .Select(line => Prose.Wrap(line))
        );

    /// <summary>The first keys of a JSON object.</summary>
    public static Json Json(Model model) =>
        new()
        {
            ["model"] = model.Name,
            ["scenario"] = model.Scenario,
            ["time_unit"] = model.TimeUnit,
            ["start"] = model.Start is null ? null : Readable.Date(model.Checked.Clock, 0),
        };

    /// <summary>The figure with the model named above it, and the method before its own small print.</summary>
    public static Figure Titled(Figure figure, Model model, string method) =>
        figure with
        {
            Title = model.Name,
            Subtitle = Variation(model),
            Caption = $"{method} {figure.Caption}".Trim(),
        };

    /// <summary>"the euler engine, in steps of 0.5 days".</summary>
    public static string Engine(Engine engine, double? dt, Clock clock) =>
        $"the {engine.Name} engine{(dt is { } step ? $", in steps of {Duration(clock, step)}" : "")}";

    public static string Duration(Clock clock, double time) =>
        $"{Wording.Number(time)} {(time == 1 ? clock.Unit.Singular : clock.Unit.Plural)}";

    /// <summary>"on day", or "at week": the head of a column of times.</summary>
    public static string When(Clock clock) => $"{(clock.Unit.Days == 1 ? "on" : "at")} {clock.Unit.Singular}";
}
