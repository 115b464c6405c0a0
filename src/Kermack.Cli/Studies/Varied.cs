using Kermack.Cli.Text;
using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Plots.Drawing;

namespace Kermack.Cli.Studies;

/// <summary>Something that a study varies, and how its values read.</summary>
/// <param name="Variation">Its values.</param>
/// <param name="Unit">Such as <c>days</c> or <c>per day</c>, if it has one.</param>
/// <param name="Calendar">The model's clock, if the values are moments and the model has a start.</param>
internal sealed record Varied(Variation Variation, string? Unit, Clock? Calendar)
{
    public string Name => Variation.Name;

    public string Label => Unit is null ? Name : $"{Name} ({Unit})";

    /// <summary>Warns of each setting that is replaced by varied values.</summary>
    public static IEnumerable<Diagnostic> Overridden(Model model, Varied[] varied) =>
        model
            .Variant.Settings.Where(setting => varied.Any(each => each.Name == setting.Name))
            .Select(setting => new Diagnostic(
                ErrorCode.IgnoredOption,
                setting.Place,
                $"'{setting.Name}' is varied, so this value is not among those tried.",
                "Leave it out of --set."
            ));

    public string? Date(double value) => Calendar is not null && Readable.Date(Calendar, value) is { Length: > 0 } date ? date : null;

    /// <summary>The number, with its date if it has one.</summary>
    public string Number(double value) => Readable.Precise(value) + (Date(value) is { } date ? $" ({date})" : "");

    public string Amount(double value) => Number(value) + Suffix;

    public string Range(double low, double high) => $"{Number(low)} to {Amount(high)}";

    /// <summary>Only an x axis can show dates.</summary>
    public Axis Axis(bool across) =>
        across && Calendar is not null ? new Axis(Name) { Start = Calendar.Start, DaysPerUnit = Calendar.Unit.Days } : new Axis(Label);

    private string Suffix => Unit is null || Calendar is not null ? "" : $" {Unit}";
}
