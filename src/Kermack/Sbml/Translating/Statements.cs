using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Gives each symbol its name and its statement, and sorts the statements into paragraphs.</summary>
internal sealed class Statements
{
    // The tables of results have columns with these names already.
    private static readonly string[] Columns = ["time", "date", "run"];

    private readonly SbmlModel model;
    private readonly Values values;
    private readonly SbmlMetadata description;
    private readonly FlowPlan flows;
    private readonly EventPlan events;
    private readonly HashSet<SbmlSymbol> used;
    private readonly List<SbmlSymbol> symbols;

    public Statements(SbmlModel model, Values values, SbmlMetadata description, bool asVariables)
    {
        (this.model, this.values, this.description) = (model, values, description);
        flows = new FlowPlan(model, values, asVariables, wasFlows: description.StatesRoles);
        events = new EventPlan(model, values);
        StartingValues.Freeze(
            model,
            values,
            model.Symbols.Where(symbol => symbol is { Rule: null, Start: not null } && !HasCourse(symbol))
        );

        // Rates, and the container that exporting adds, have a line only where something reads them.
        bool Stands(SbmlSymbol symbol) =>
            symbol.Definition is not null
            && (symbol.Rule is null || symbol.Kind is not (SymbolKind.Reaction or SymbolKind.Helper))
            && !(symbol.Kind == SymbolKind.Size && description.StatesRoles && values.IsConstant(symbol.Leaf));
        used = model.Read(
            model
                .Symbols.Where(Stands)
                .SelectMany(symbol => (Expr?[])[symbol.Definition, flows.IsCompartment(symbol) ? null : symbol.Slope])
                .Concat(flows.Flows.Select(flow => flow.Rate))
                .Concat(events.Lines.SelectMany(line => line.Formulas))
        );
        symbols = [.. model.Symbols.Where(symbol => Stands(symbol) || used.Contains(symbol))];
        GiveNames();
    }

    public NameSet Names { get; } = new("t", "none", "and", "or", "not");

    public List<List<ModelLine>> Paragraphs()
    {
        SbmlSymbol[] compartments = [.. symbols.Where(flows.IsCompartment)];
        HashSet<SbmlSymbol> outside = description.StatesRoles
            ? [.. compartments.Where(each => description.HasRole(each, "outside"))]
            : flows.Tallies();
        List<ModelLine> variables = [.. symbols.Where(symbol => HasCourse(symbol) && !flows.IsCompartment(symbol)).Select(Variable)];
        if (compartments.Length + variables.Count == 0)
            variables.Add(new($"variable {Names.Take("elapsed")} = 0 changing at 1", "a model needs a compartment or a variable"));
        IEnumerable<ModelLine> Role(string role) =>
            compartments.Where(each => description.HasRole(each, role)).Select(each => (FormattableString)$"{each}").ToArray()
                is [_, ..] members
                ? [new($"{role} {ModelLine.Join(", ", members)}")]
                : [];
        return
        [
            [.. symbols.Where(IsParameter).Select(symbol => new ModelLine($"param {symbol} = {FiniteStart(symbol)}", RemarkOn(symbol)))],
            [
                .. compartments.Select(each => Compartment(each, outside.Contains(each))),
                .. variables,
                .. Role("infected"),
                .. Role("susceptible"),
            ],
            [.. symbols.Where(symbol => !HasCourse(symbol) && !IsParameter(symbol)).Select(Let)],
            Flows(),
            events.Lines,
        ];
    }

    private bool HasCourse(SbmlSymbol symbol) =>
        symbol.Reacts || symbol.Slope is not null || (symbol.IsSetByEvents && !events.Changed.Contains(symbol));

    // A parameter must be finite, and a let need not be.
    private bool IsParameter(SbmlSymbol symbol) =>
        symbol.Rule is null && !HasCourse(symbol) && (symbol.IsSetByEvents || double.IsFinite(values.AtStart(symbol.Leaf)));

    private bool IsOutput(SbmlSymbol symbol) =>
        symbol.Rule is not null
        && (
            symbol.Kind == SymbolKind.Species
            || (symbol.Kind == SymbolKind.Parameter && (values.DependsOnState(symbol.Rule) || !used.Contains(symbol)))
        );

    private void GiveNames()
    {
        HashSet<string> sharedByLocals =
        [
            .. symbols
                .Where(each => each.Kind == SymbolKind.LocalParameter)
                .CountBy(each => each.Id)
                .Where(id => id.Value > 1)
                .Select(id => id.Key),
        ];
        bool KeepsId(SbmlSymbol symbol) =>
            !(Columns.Contains(symbol.Id) && (HasCourse(symbol) || IsOutput(symbol)))
            && !(symbol.Kind == SymbolKind.LocalParameter && sharedByLocals.Contains(symbol.Id))
            && Names.TryTake(symbol.Id);
        SbmlSymbol[] clashing =
        [
            .. symbols
                .OrderBy(symbol => (symbol.Kind == SymbolKind.Helper, symbol.Kind == SymbolKind.LocalParameter))
                .Where(each => !KeepsId(each)),
        ];
        foreach (SbmlSymbol symbol in clashing)
        {
            string? reaction = symbol.Kind == SymbolKind.LocalParameter ? model.Document.Id(symbol.Element.Parent!.Parent!.Parent!) : null;
            symbol.Name = Names.Take($"{symbol.Id}_{reaction}");
        }
    }

    private static string? RemarkOn(SbmlSymbol symbol) => symbol.Remark == symbol.Name ? null : symbol.Remark;

    private Expr FiniteStart(SbmlSymbol symbol) =>
        double.IsFinite(values.AtStart(symbol.Leaf))
            ? symbol.Start!
            : throw model.Document.Unsupported(
                symbol.Element,
                $"{symbol.Described}, whose starting value is {Wording.Number(values.AtStart(symbol.Leaf))}",
                "Give it a finite one."
            );

    private ModelLine Compartment(SbmlSymbol symbol, bool isOutside) =>
        new($"compartment {symbol} = {FiniteStart(symbol)}{(isOutside ? " outside N" : "")}", RemarkOn(symbol));

    private ModelLine Variable(SbmlSymbol symbol) =>
        new($"variable {symbol} = {FiniteStart(symbol)} changing at {symbol.Slope ?? Expr.Zero}", RemarkOn(symbol));

    private ModelLine Let(SbmlSymbol symbol) => new($"{(IsOutput(symbol) ? "output" : "let")} {symbol} = {symbol.Definition}", RemarkOn(symbol));

    private List<ModelLine> Flows()
    {
        var names = new NameSet(
            symbols
                .Where(symbol => symbol.Name.StartsWith(ColumnBinder.NewPrefix, StringComparison.Ordinal))
                .Select(symbol => symbol.Name[ColumnBinder.NewPrefix.Length..])
                .Concat(["none", "and", "or", "not"])
        );
        HashSet<SbmlSymbol> keepers =
        [
            .. flows.Flows.Where(flow => !flow.IsBack).Select(flow => flow.Reaction.Rate).Where(rate => names.TryTake(rate.Id)),
        ];
        static string Side(List<(SbmlSymbol Species, int Count)> side) =>
            side.Count == 0
                ? "none"
                : string.Join(
                    " + ",
                    side.Select(each => each.Count == 1 ? each.Species.Name : $"{FormulaText.Number(each.Count)} {each.Species.Name}")
                );
        ModelLine Flow(PlannedFlow flow)
        {
            SbmlSymbol rate = flow.Reaction.Rate;
            string name =
                flow.IsBack ? names.Take($"{rate.Id}_back")
                : keepers.Contains(rate) ? rate.Id
                : names.Take(rate.Id);
            return new(
                $"flow {name}: {Side(flow.Sources)} -> {Side(flow.Targets)} {(flow.PerPerson ? "at" : "total")} {flow.Rate}",
                flow.IsBack ? null : RemarkOn(rate)
            );
        }
        return [.. flows.Flows.Select(Flow)];
    }
}
