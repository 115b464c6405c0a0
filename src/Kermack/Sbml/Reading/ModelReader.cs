using System.Xml.Linq;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Reads the mathematics of an SBML file, and restates it in amounts.</summary>
internal sealed class ModelReader
{
    private readonly Document document;
    private readonly XElement root;
    private readonly SbmlModel model;
    private readonly MathReader math;
    private readonly RatesOfChange rates;
    private readonly Dictionary<string, SbmlSymbol> symbols = [];

    // The ids that a rule, an initial assignment or an event gives a value to.
    private readonly HashSet<string> assigned;

    private ModelReader(Document document)
    {
        this.document = document;
        Schema.Check(document);
        root = document.Root.Element(document.Core + "model") ?? throw document.Invalid(document.Root, "This file has no <model>.");
        model = new SbmlModel(document, root);
        rates = new RatesOfChange(model);
        var functions = new Dictionary<string, XElement>();
        foreach (XElement function in List("listOfFunctionDefinitions"))
            if (!functions.TryAdd(document.Id(function), function))
                throw Repeated(function, document.Id(function));
        math = new MathReader(document, functions, rates.Of);
        assigned =
        [
            .. List("listOfRules")
                .Concat(List("listOfInitialAssignments"))
                .Concat(List("listOfEvents").SelectMany(each => document.List(each, "listOfEventAssignments")))
                .Select(each => (each.Attribute("variable") ?? each.Attribute("symbol"))?.Value.Trim() ?? ""),
        ];
    }

    public static SbmlModel Read(Document document)
    {
        var reader = new ModelReader(document);
        reader.Declare();
        reader.ReadInitialAssignments();
        reader.ReadRules();
        reader.ReadReactions();
        reader.ReadEvents();
        reader.rates.Resolve();
        foreach (XElement constraint in reader.List("listOfConstraints"))
            document.Warn(constraint, "The model's constraints are left out, so a run does not check them.", "Look at what they require.");
        return reader.model;
    }

    private IEnumerable<XElement> List(string list) => document.List(root, list);

    private IEnumerable<XElement> References(XElement reaction) =>
        document.List(reaction, "listOfReactants").Concat(document.List(reaction, "listOfProducts"));

    private void Declare()
    {
        // Nearly every epidemic model has one container of size 1, which would only clutter each formula.
        foreach (SbmlSymbol size in List("listOfCompartments").Select(element => Declare(element, SymbolKind.Size, "size")))
            if (size.Start == Expr.One && !assigned.Contains(size.Id))
                size.Rule = Expr.One;
        foreach (XElement parameter in List("listOfParameters"))
            Declare(parameter, SymbolKind.Parameter, "value");
        foreach (XElement element in List("listOfSpecies"))
        {
            SbmlSymbol species = Declare(element, SymbolKind.Species, "initialAmount"),
                container = Find(element, "compartment", SymbolKind.Size);
            if (!document.Flag(element, "hasOnlySubstanceUnits", inLevel2: false) && !IsPoint(container))
                species.Scale = Meaning(container);
            if (document.Number(element, "initialConcentration") is { } concentration)
                species.Start = species.Start is null
                    ? concentration * Meaning(container)
                    : throw document.Invalid(element, $"The species '{species.Id}' has both an initial amount and a concentration.");
            species.Reacts = !document.Flag(element, "boundaryCondition", inLevel2: false) && document.Flag(element, "constant") != true;
        }
        foreach (XElement reaction in List("listOfReactions"))
        {
            Declare(reaction, SymbolKind.Reaction, null);
            foreach (XElement reference in References(reaction).Where(reference => reference.Attribute("id") is not null))
                Declare(reference, SymbolKind.Stoichiometry, "stoichiometry");
        }
    }

    private SbmlSymbol Declare(XElement element, SymbolKind kind, string? value)
    {
        SbmlSymbol symbol = model.Add(document.Id(element), kind, element);
        symbol.Remark = element.Attribute("name")?.Value;
        if (value is not null && document.Number(element, value) is { } number)
            symbol.Start = number;
        return symbols.TryAdd(symbol.Id, symbol) ? symbol : throw Repeated(element, symbol.Id);
    }

    private bool IsPoint(SbmlSymbol container) => document.Number(container.Element, "spatialDimensions") == 0 && container.Start is null;

    private static Expr Meaning(SbmlSymbol symbol) =>
        symbol.Kind == SymbolKind.Size && symbol.Rule == Expr.One ? Expr.One : symbol.Leaf / symbol.Scale;

    private Expr? Global(string id) => symbols.TryGetValue(id, out SbmlSymbol? symbol) ? Meaning(symbol) : null;

    private SbmlSymbol Find(XElement element, string attribute, SymbolKind? kind = null)
    {
        string id = document.Id(element, attribute);
        if (!symbols.TryGetValue(id, out SbmlSymbol? symbol))
            throw document.Invalid(element, $"'{Document.Quote(id)}' is not defined.", ErrorCode.UnknownName);
        return (kind is null ? symbol.Kind != SymbolKind.Reaction : symbol.Kind == kind)
            ? symbol
            : throw document.Invalid(element, $"This '{attribute}' cannot be {symbol.Described}.", ErrorCode.WrongKindOfName);
    }

    private void ReadInitialAssignments()
    {
        var seen = new HashSet<SbmlSymbol>();
        foreach (XElement assignment in List("listOfInitialAssignments"))
        {
            SbmlSymbol symbol = Find(assignment, "symbol");
            if (math.Read(assignment, Global) is { } value)
                symbol.Start = seen.Add(symbol) ? value * symbol.Scale : throw SetTwice(assignment, symbol);
        }
    }

    private void ReadRules()
    {
        foreach (XElement rule in List("listOfRules"))
        {
            if (rule.Name.LocalName == "algebraicRule")
                throw document.Unsupported(rule, "an algebraic rule", "Solve it for its unknown, and write that as an assignment rule.");
            SbmlSymbol symbol = Find(rule, "variable");
            if (math.Read(rule, Global) is not { } value)
                continue;
            if ((symbol.Rule ?? symbol.Slope) is not null)
                throw SetTwice(rule, symbol);
            if (rule.Name.LocalName == "assignmentRule")
                symbol.Rule = value * symbol.Scale;
            else if (symbol.Scale.Op == Op.State && assigned.Contains(model[symbol.Scale].Id))
                symbol.Slope = value * symbol.Scale + symbol.Leaf / symbol.Scale * rates.Of(symbol.Scale, rule);
            else
                symbol.Slope = value * symbol.Scale;
            symbol.Reacts = false;
        }
    }

    private void ReadReactions()
    {
        foreach (XElement element in List("listOfReactions"))
        {
            SbmlSymbol rate = symbols[document.Id(element)];
            if (document.Flag(element, "fast") == true)
                throw document.Unsupported(element, $"the fast reaction '{rate.Id}'", "Give it a high rate, and set 'fast' to false.");
            rate.Rule = Law(element, rate.Id);
            var changes = new OrderedDictionary<SbmlSymbol, Expr>();
            foreach (XElement reference in References(element))
            {
                SbmlSymbol species = Find(reference, "species", SymbolKind.Species);
                Expr count = Stoichiometry(reference);
                if (document.Flag(species.Element, "boundaryCondition") == true)
                    continue;
                if (!species.Reacts)
                    throw document.Invalid(
                        reference,
                        $"'{species.Id}' is constant or has a rule, so it can be in a reaction only as a boundary condition."
                    );
                Expr before = changes.GetValueOrDefault(species, Expr.Zero);
                changes[species] = reference.Parent!.Name.LocalName == "listOfProducts" ? before + count : before - count;
            }
            var reaction = new Reaction(
                rate,
                document.Flag(element, "reversible") ?? true,
                [
                    .. changes
                        .Where(change => !change.Value.Is(0))
                        .Select(change => (change.Key, change.Value * ConversionFactor(change.Key))),
                ]
            );
            model.Reactions.Add(reaction);
            foreach ((SbmlSymbol species, Expr count) in reaction.Changes)
            {
                Expr slope = species.Slope ?? Expr.Zero;
                species.Slope = count.Op == Op.Negate || count.Value < 0 ? slope - -count * rate.Leaf : slope + count * rate.Leaf;
            }
        }
    }

    private Expr Law(XElement reaction, string id)
    {
        XElement? law = reaction.Element(document.Core + "kineticLaw");
        var locals = new Dictionary<string, Expr>();
        foreach (XElement element in document.List(law, "listOfLocalParameters").Concat(document.List(law, "listOfParameters")))
        {
            SbmlSymbol local = model.Add(document.Id(element), SymbolKind.LocalParameter, element);
            local.Remark = $"of {id}";
            if (document.Number(element, "value") is { } value)
                local.Start = value;
            if (!locals.TryAdd(local.Id, local.Leaf))
                throw Repeated(element, local.Id);
        }
        return math.Read(law, name => locals.GetValueOrDefault(name) ?? Global(name))
            ?? throw document.Unsupported(reaction, $"the reaction '{id}', which has no kinetic law", "Give it a formula for its rate.");
    }

    private Expr Stoichiometry(XElement reference)
    {
        SbmlSymbol? symbol = reference.Attribute("id") is null ? null : symbols[document.Id(reference)];
        if (symbol is not null && assigned.Contains(symbol.Id))
            return symbol.Leaf;
        Expr count = math.Read(reference.Element(document.Core + "stoichiometryMath"), Global)
            ?? document.Number(reference, "stoichiometry")
            ?? document.Assumed(reference, "stoichiometry", 1, "1");
        symbol?.Rule = count;
        return count;
    }

    private Expr ConversionFactor(SbmlSymbol species) =>
        new[] { species.Element, root }.FirstOrDefault(element => element.Attribute("conversionFactor") is not null) is { } owner
            ? Find(owner, "conversionFactor", SymbolKind.Parameter).Leaf
            : Expr.One;

    private void ReadEvents()
    {
        foreach ((int index, XElement element) in List("listOfEvents").Index())
        {
            string id = element.Attribute("id") is null ? FormattableString.Invariant($"event_{index + 1}") : document.Id(element);
            XElement? trigger = element.Element(document.Core + "trigger"),
                delay = element.Element(document.Core + "delay");
            if (math.Read(delay, Global)?.Is(0) == false)
                throw document.Unsupported(
                    delay!,
                    $"the delay of the event '{id}'",
                    "If it is triggered by time, add the delay to that time."
                );
            var assignments = new List<EventAssignment>();
            var targets = new HashSet<SbmlSymbol>();
            foreach (XElement assignment in document.List(element, "listOfEventAssignments"))
            {
                SbmlSymbol target = Find(assignment, "variable");
                if (math.Read(assignment, Global) is { } value)
                    assignments.Add(target.Rule is null && targets.Add(target) ? new(target, value) : throw SetTwice(assignment, target));
            }
            if (math.Read(trigger, Global) is not { } condition || assignments.Count == 0)
                continue;
            assignments.ForEach(assignment => assignment.Target.IsSetByEvents = true);
            model.Events.Add(
                new SbmlEvent(id, element, MathFunctions.Truth(condition), assignments)
                {
                    WasTrue = document.Flag(trigger!, "initialValue", inLevel2: true),
                    IsPersistent = document.Flag(trigger!, "persistent", inLevel2: true),
                    UsesEarlyValues = document.Flag(element, "useValuesFromTriggerTime", inLevel2: true),
                    Priority = math.Read(element.Element(document.Core + "priority"), Global),
                }
            );
        }
    }

    private InputException Repeated(XElement element, string id) =>
        document.Invalid(element, $"The id '{Document.Quote(id)}' is used twice.", ErrorCode.DuplicateDefinition);

    private InputException SetTwice(XElement element, SbmlSymbol symbol) =>
        document.Invalid(element, $"Something else already sets {symbol.Described}.", ErrorCode.DuplicateDefinition);
}
