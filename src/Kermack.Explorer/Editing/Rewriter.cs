using System.Text;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Language.Printing;

namespace Kermack.Explorer.Editing;

/// <summary>
/// Writes the sliders' values into the model's text, and changes nothing else. A value with no place of its own there, such as
/// one cell of a table from a file, goes into a scenario: the one in force, or else a new one.
/// </summary>
internal sealed class Rewriter
{
    private readonly Model model;
    private readonly Declarations declarations;
    private readonly string text;
    private readonly List<int> lineStarts = [0];
    private readonly List<(int At, int Length, string Text)> edits = [];

    private Rewriter(Model model)
    {
        (this.model, text) = (model, model.Text.Replace("\r\n", "\n", StringComparison.Ordinal));
        declarations = model.Bind((checker, _) => checker.Declarations);
        lineStarts.AddRange(
            text.Index().Where(each => each.Item is '\n' or '\r' or '\v' or '\u0085' or '\u2028' or '\u2029').Select(each => each.Index + 1)
        );
    }

    /// <summary>The new text, and the scenario under which it is the model on screen.</summary>
    public static (string Text, string Scenario) Of(ResolvedRequest scene) => new Rewriter(scene.Panel.Model).Apply(scene.Moved);

    // A place ends with its line, so a formula that runs on has brackets left open there.
    private static bool IsWhollyAtItsPlace(Syntax value) =>
        value is not (FileSyntax or TableSyntax)
        && value.Place.Text is var written
        && value.Parts().All(part => part.Place.Line == value.Place.Line)
        && !written.Contains('#', StringComparison.Ordinal)
        && written.Count('(') == written.Count(')');

    private (string Text, string Scenario) Apply(IEnumerable<(Slider Knob, double Value)> moved)
    {
        List<string> homeless = [];
        foreach ((Slider knob, double value) in moved)
        {
            if (HomeOf(knob) is { } old && IsWhollyAtItsPlace(old))
                edits.Add((Offset(old.Place), old.Place.Length, knob.Spell(value)));
            else
                homeless.Add($"  {knob.Target} = {knob.Spell(value)}\n");
        }
        string scenario = homeless.Count == 0 ? model.Scenario : AddToScenario(string.Concat(homeless));
        var result = new StringBuilder(text);
        foreach ((int at, int length, string replacement) in edits.OrderByDescending(edit => edit.At))
            result.Remove(at, length).Insert(at, replacement);
        return (result.ToString(), scenario);
    }

    /// <summary>The formula that gives this value and no other.</summary>
    private Syntax? HomeOf(Slider knob)
    {
        CellFormula inForce = declarations.Tables.Of(knob.Definition, knob.Cell);
        if (knob.Cell.Axes.Length == 0)
            return inForce.Formula;
        if (inForce.IsSet)
            return declarations
                .SettingsOf(knob.Cell.Family)
                .Any(setting =>
                    setting.Name == knob.Name ? ReferenceEquals(setting.Value, inForce.Formula) : IsEntry(setting.Value, inForce.Formula)
                )
                ? inForce.Formula
                : null;

        // Balancing would change the value, and its mirror image too.
        bool isBalanced = knob.Definition is ParamStatement { BalancedBy: not null } && !Balancing.IsOwnMirror(knob.Cell);
        return !isBalanced && IsEntry(Declarations.WrittenValue(knob.Definition), inForce.Formula) ? inForce.Formula : null;
    }

    private static bool IsEntry(Syntax value, Syntax? formula) =>
        value is TableSyntax table && table.Rows.Any(row => row.Any(entry => ReferenceEquals(entry, formula)));

    private string AddToScenario(string lines)
    {
        if (model.Variant.Scenario is { } scenario)
        {
            // The last setting of a cell wins, so these go just before the closing brace.
            for (int line = scenario.Place.Line; ; line++)
            {
                string written = text[lineStarts[line - 1]..(line < lineStarts.Count ? lineStarts[line] - 1 : text.Length)];
                if (new Lexer("", line, written, new DiagnosticBag()).Tokens().Find(token => token.Is("}")) is not { Place: var brace })
                    continue;
                bool standsAlone = written.AsSpan(0, brace.Column - 1).IsWhiteSpace();
                edits.Add(standsAlone ? (lineStarts[line - 1], 0, lines) : (Offset(brace), 0, "\n" + lines));
                return scenario.Name;
            }
        }
        string name = FlowView.Fresh("as_set", [.. model.Scenarios]);
        edits.Add(
            (
                text.Length,
                0,
                $"{(text.EndsWith('\n') ? "" : "\n")}\n# Set in the explorer. Use: --scenario {name}\nscenario {name} {{\n{lines}}}\n"
            )
        );
        return name;
    }

    private int Offset(SourceSpan place) => lineStarts[place.Line - 1] + place.Column - 1;
}
