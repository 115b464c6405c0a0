using Kermack.Language;
using Kermack.Language.Printing;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Explorer.Editing;

/// <summary>The unit that a slider shows, which is the one that its value was written in.</summary>
/// <param name="Label">As the page shows it.</param>
/// <param name="Suffix">What follows the number in the model language.</param>
/// <param name="Scale">One of it, in the model's own terms.</param>
internal sealed record SliderUnit(string? Label, string Suffix, double Scale)
{
    public static readonly SliderUnit None = new(null, "", 1);

    public static SliderUnit Of(Syntax? written, double? timePower, Declarations declarations)
    {
        if (written is NumberSyntax { IsPercentage: true })
            return new SliderUnit("%", "%", 0.01);
        if (timePower is not (1 or -1))
            return None;
        TimeUnit? Named(Syntax part) =>
            part is UnitSyntax amount ? amount.Unit
            : part is NameSyntax name && declarations.Find(name.Name) is null ? TimeUnit.Named(name.Name)
            : null;
        TimeUnit unit = written?.Parts().Select(Named).OfType<TimeUnit>().FirstOrDefault() ?? declarations.Clock.Unit;
        double length = declarations.Clock.Length(unit);
        string divisor = declarations.Find(unit.Singular) is null ? unit.Singular : $"(1 {unit.Singular})";
        return timePower == 1 ? new(unit.Plural, $" {unit.Plural}", length) : new($"per {unit.Singular}", $" / {divisor}", 1 / length);
    }
}

/// <summary>A parameter or a starting count that the page can set.</summary>
/// <param name="Cell">Its name and groups.</param>
/// <param name="Definition">The line that defines it.</param>
/// <param name="Unit">What its numbers are in.</param>
/// <param name="Value">Its value with no slider moved, in that unit.</param>
/// <param name="Range">The range that the model gives it, in that unit.</param>
/// <param name="IsWhole">Whether only whole numbers make sense.</param>
/// <param name="Follows">Whether other parameters define it, so that it moves with them.</param>
internal sealed record Slider(
    Stratum Cell,
    Definition Definition,
    SliderUnit Unit,
    double Value,
    (double Low, double High)? Range,
    bool IsWhole,
    bool Follows
)
{
    public string Name => Cell.Name;

    public bool IsStartingCount => Definition is CompartmentStatement;

    /// <summary>Its name as the model language writes it, with quotes around a label that is not a name.</summary>
    public string Target =>
        Cell.Axes.Length == 0
            ? Name
            : $"{Cell.Family}[{string.Join(',', Cell.Axes.Select((group, axis) => Quoted(group.Labels[Cell.Positions[axis]])))}]";

    /// <summary>A value with its unit, in the model language.</summary>
    public string Spell(double value) => Notation.Plain.Number(value).Text + Unit.Suffix;

    /// <summary>A value in the model's own terms, as this slider shows it.</summary>
    public double Shown(double value) => Rounding.Tidy(value / Unit.Scale);

    private static string Quoted(string label) => label.All(char.IsAsciiLetter) || label.All(char.IsAsciiDigit) ? label : $"\"{label}\"";
}
