using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Explorer.Editing;

/// <summary>A model's sliders: one for each parameter, and one for each starting count that is a plain number.</summary>
internal sealed class SliderPanel
{
    private readonly OrderedDictionary<string, Slider> knobs = [];
    private readonly Declarations declarations;

    public SliderPanel(Model model)
    {
        (Model, declarations) = (model, model.Bind((checker, _) => checker.Declarations));
        CheckedModel checkedModel = model.Checked;
        MemoizedVisitor<double> value = ReferenceEvaluator.WithParameters(checkedModel.Values);
        bool countsPeople = !checkedModel.IsInFractions;
        static HashSet<int> Leaves(IEnumerable<Expr> nodes) => [.. nodes.Where(node => node.Op == Op.Parameter).Select(node => node.Index)];
        HashSet<int> behindCounts = Leaves(Graph.Nodes(checkedModel.Start.Take(checkedModel.PeopleStates))),
            counts = Leaves(checkedModel.Start.Take(checkedModel.PeopleStates));
        foreach (ParameterInfo parameter in checkedModel.Parameters)
        {
            Definition definition = declarations.Find(parameter.Cell.Family)!;
            var unit = SliderUnit.Of(declarations.Tables.AsWritten(definition, parameter.Cell).Formula, parameter.TimePower, declarations);
            double Shown(Expr formula) => Rounding.Tidy(value[formula] / unit.Scale);
            (double Low, double High)? range = parameter is { Low: { } low, High: { } high } ? (Shown(low), Shown(high)) : null;
            double now = Shown(parameter.Value);
            int leaf = parameter.Value.Op == Op.Parameter ? parameter.Value.Index : -1;

            // A 0 or a 1 that a starting count is made from may well be a share.
            bool isPeople = countsPeople && (counts.Contains(leaf) || (behindCounts.Contains(leaf) && (range?.High ?? now) >= 2)),
                isWhole = double.IsInteger(now) && unit == SliderUnit.None && (isPeople || checkedModel.Structural.Contains(leaf));
            knobs[parameter.Name] = new Slider(
                parameter.Cell,
                definition,
                unit,
                now,
                range,
                isWhole,
                !parameter.Value.IsLeaf || IsAlias(definition)
            );
        }
        foreach (Compartment compartment in checkedModel.Compartments)
        {
            Definition definition = declarations.Find(compartment.Cell.Family)!;
            double count = value[checkedModel.Start[compartment.FirstState]];
            if (declarations.Tables.Of(definition, compartment.Cell).Formula is NumberSyntax)
                knobs[compartment.Name] = new Slider(
                    compartment.Cell,
                    definition,
                    SliderUnit.None,
                    count,
                    null,
                    countsPeople,
                    Follows: false
                );
        }
    }

    /// <summary>The model with no slider moved.</summary>
    public Model Model { get; }

    /// <summary>Every name that the model defines.</summary>
    public string[] Names => [.. declarations.Names];

    public IEnumerable<Slider> Knobs => knobs.Values;

    /// <summary>The sliders that a model's settings have moved from where they stand in the same model with none.</summary>
    public static Dictionary<string, double> MovedIn(Model varied, Model plain)
    {
        var panel = new SliderPanel(plain);
        HashSet<string> set = [.. varied.Variant.Settings.Select(setting => setting.Target.Name)];
        if (set.FirstOrDefault(name => !panel.Knobs.Any(knob => knob.Cell.Family == name)) is { } derived)
            throw new InputException(
                ErrorCode.UnknownSetting,
                new SourceSpan("--set"),
                $"The start of '{derived}' has no slider, since it is not a compartment's plain number.",
                "Set the parameters that it is made from, or change it in the page's editor."
            );
        return panel
            .PositionsIn(varied)
            .Where(each =>
                set.Contains(each.Knob.Cell.Family) && (each.Value != each.Knob.Value || each.Knob is { Follows: true, Cell.Axes: [] })
            )
            .ToDictionary(each => each.Knob.Name, each => each.Value);
    }

    public Slider Find(string name) =>
        knobs.GetValueOrDefault(name)
        ?? throw new InputException(
            ErrorCode.UnknownSetting,
            null,
            $"The page has no slider called '{name}'.",
            Wording.Suggest(name, knobs.Keys, "Change it in the model's text.")
        );

    /// <summary>Where each slider stands in a model that was made from this one by settings.</summary>
    public IEnumerable<(Slider Knob, double Value)> PositionsIn(Model varied)
    {
        CheckedModel model = varied.Checked;
        MemoizedVisitor<double> value = ReferenceEvaluator.WithParameters(model.Values);
        return model
            .Parameters.Select(parameter => (parameter.Name, parameter.Value))
            .Concat(model.Compartments.Select(compartment => (compartment.Name, Value: model.Start[compartment.FirstState])))
            .Where(each => knobs.ContainsKey(each.Name))
            .Select(each => (knobs[each.Name], knobs[each.Name].Shown(value[each.Value])));
    }

    // In 'param a = b', a is the very leaf of b.
    private bool IsAlias(Definition definition) =>
        declarations.ValueOf(definition) is NameSyntax name && declarations.Find(name.Name) is not null;
}
