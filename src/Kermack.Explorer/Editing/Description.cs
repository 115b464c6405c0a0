using Kermack.Explorer.Fitting;
using Kermack.Explorer.Serving;
using Kermack.Language;
using Kermack.Language.Printing;
using Kermack.Models;

namespace Kermack.Explorer.Editing;

/// <summary>What the page needs to lay itself out: all that stays the same while sliders move.</summary>
internal static class Description
{
    private const int MostCellsOfTable = 10_000;

    public static object OfOpening(Workspace workspace) =>
        new
        {
            File = workspace.File?.Path,
            workspace.Opening.Example,
            workspace.Opening.Scenario,
            workspace.Opening.Values,
            Data = workspace.Data.Given,
            Examples = Model.Examples.Select(name => new
            {
                Name = name,
                Text = Model.ExampleText(name),
                Data = UploadStore.OfExample(name),
            }),
            Engines = Enum.GetValues<Engine>()
                .Select(engine => new
                {
                    engine.Name,
                    Stochastic = engine.IsStochastic,
                    Stepwise = engine.IsStepwise,
                }),
            StatementParser.Keywords,
        };

    public static object Of(Workspace workspace, PageRequest question, CancellationToken cancellation)
    {
        Draft draft = workspace.DraftOf(question, cancellation);

        // An edit may have removed the scenario that was chosen.
        SliderPanel panel = draft.Under(draft.Model.Scenarios.Contains(question.Scenario) ? question.Scenario : null);
        (Model model, CheckedModel checkedModel) = (panel.Model, panel.Model.Checked);
        var infection = Infection.Of(checkedModel);
        string[] lines = model.Text.Split('\n');
        return new
        {
            model.Name,
            model.Scenario,
            model.Scenarios,
            Unit = checkedModel.Clock.Unit.Singular,
            UnitDays = checkedModel.Clock.Unit.Days,
            model.Start,
            Until = ResolvedRequest.EndOf(checkedModel),
            InFractions = checkedModel.IsInFractions,
            Population = ReferenceEvaluator.WithParameters(checkedModel.Values)[checkedModel.StartingPopulation],
            Compartments = Compartments(checkedModel, infection),
            Infections = infection.FlowNames,
            Groups = Groups(checkedModel),
            Sliders = panel.Knobs.GroupBy(knob => knob.Cell.Family).Select(table => Sliders([.. table], lines)),
            Diagram = Diagram(model),
            panel.Names,
            Data = question.Data is null ? null : DataReply.Of(workspace.Data, question, checkedModel),
            Warnings = Reply.Described(draft.Model.Source.AllWarnings),
        };
    }

    // The inks give the familiar blue S, vermilion I and green R, whatever other infected compartments lie between.
    private static IEnumerable<object> Compartments(CheckedModel model, Infection infection)
    {
        StratifiedCompartment[] ill = [.. infection.Families.Reverse().OrderBy(family => family.Name is not ("I" or "i"))],
            well = [.. model.Families.Where(family => !ill.Contains(family))];
        List<StratifiedCompartment> inks = [.. well.Take(1), .. ill.Take(1), .. well.Skip(1), .. ill.Skip(1)];
        return model.Families.Select(family => new
        {
            family.Name,
            Ink = inks.IndexOf(family),
            Infected = ill.Contains(family),
            Groups = family.Whole.Axes.Select(group => group.Name),
            family.Members[0].Stages,
            Outside = !family.Members[0].InPopulation,
        });
    }

    private static IEnumerable<string> Groups(CheckedModel model) =>
        model
            .Families.Where(family => family.Whole.Axes.Length > 0)
            .SelectMany(family => family.Whole.Margins().Concat(family.Members.Select(member => member.Cell)))
            .Select(cell => cell.Labels)
            .Distinct();

    private static object Sliders(Slider[] table, string[] lines)
    {
        Slider first = table[0];
        string line = lines.ElementAtOrDefault(first.Definition.Place.Line - 1) ?? "";
        int comment = line.IndexOf('#', line.LastIndexOf('"') + 1);
        return new
        {
            Name = first.Cell.Family,
            Groups = first.Cell.Axes.Select(group => group.Name),
            Starting = first.IsStartingCount,
            Note = comment < 0 ? null : line[(comment + 1)..].Trim(),
            Count = table.Length,
            Cells = table
                .Take(MostCellsOfTable)
                .Select(knob => new
                {
                    knob.Name,
                    knob.Value,
                    Unit = knob.Unit.Label,
                    knob.Range?.Low,
                    knob.Range?.High,
                    Whole = knob.IsWhole,
                }),
        };
    }

    private static List<object> Diagram(Model model)
    {
        static string Text(Syntax syntax) => Notation.Plain.Print(syntax).Text;
        static string?[] Side(IEnumerable<NameSyntax> names) =>
            [.. names.Select(name => name.Name == "none" ? null : name.Name).Distinct().DefaultIfEmpty()];
        IEnumerable<object> flows = model
                .Variant.Statements.OfType<FlowStatement>()
                .Select(flow => new
                {
                    flow.Name,
                    From = Side(flow.Sources.Select(party => party.Name)),
                    To = Side(flow.Targets.Select(party => party.Name)),
                    Rule = $"{flow.Kind.ToString().ToLowerInvariant()} {Text(flow.Amount)}{(flow.Share is null ? "" : $" share {Text(flow.Share)}")}",
                    Move = false,
                }),
            moves = model
                .Variant.Statements.OfType<MoveStatement>()
                .Select(move => new
                {
                    Name = TimelineText.Timing(move.Timing, Notation.Plain, Text),
                    From = Side([move.Source]),
                    To = Side([move.Target]),
                    Rule = move.Label,
                    Move = true,
                });
        return [.. flows, .. moves];
    }
}
