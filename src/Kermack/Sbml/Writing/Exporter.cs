using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Writes a model as SBML Level 3 Version 2: a species for each state, and a reaction for each transition.</summary>
internal sealed partial class Exporter
{
    private static readonly XNamespace Core = "http://www.sbml.org/sbml/level3/version2/core";

    private readonly Model source;
    private readonly CheckedModel model;
    private readonly ExportLayout layout;
    private readonly MathWriter math;

    public Exporter(Model source)
    {
        (this.source, model) = (source, source.Checked);
        layout = new ExportLayout(model);
        math = new MathWriter(layout.IdOf);
    }

    public Translation Translate()
    {
        var file = new XElement(Core + "sbml", Attributes(("level", 3), ("version", 2)), Body());
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        var settings = new XmlWriterSettings
        {
            Indent = true,
            NewLineChars = "\n",
            OmitXmlDeclaration = true,
        };
        using (var writer = XmlWriter.Create(text, settings))
            file.Save(writer);
        return new Translation($"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{text}\n", [.. Omissions()]);
    }

    private IEnumerable<Diagnostic> Omissions()
    {
        static Diagnostic Note(SourceSpan? place, string message, string suggestion) =>
            new(ErrorCode.IgnoredOption, place, message, suggestion);
        if (model.Parameters.FirstOrDefault(parameter => parameter.Prior is not null) is { } uncertain)
            yield return Note(uncertain.Place, "SBML has no place for priors, so they are left out.", "Runs do not use them.");
        if (model.Observations is [var observation, ..])
            yield return Note(observation.Place, "SBML has no place for observations, so they are left out.", "Runs do not use them.");
    }

    private XElement Body()
    {
        string title = source.Scenario == Language.ModelText.Baseline ? source.Name : $"{source.Name}, {source.Scenario}";
        return new XElement(
            Core + "model",
            Attributes(
                ("id", layout.NewId(source.Name)),
                ("name", Label(title)),
                ("substanceUnits", "item"),
                ("timeUnits", model.Clock.Unit.Singular),
                ("extentUnits", "item")
            ),
            Annotation(
                ("until", model.Until is { } until ? MathWriter.Attribute(layout.AtStart[until]) : null),
                ("start", model.Clock.Start?.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture))
            ),
            List("listOfUnitDefinitions", TimeUnit()),
            List(
                "listOfCompartments",
                Element("compartment", ("id", layout.Container), ("size", 1), ("units", "dimensionless"), ("constant", true))
            ),
            List("listOfSpecies", layout.Items.Where(item => item.IsSpecies).Select(Species)),
            List("listOfParameters", layout.Items.Where(item => !item.IsSpecies).Select(Parameter)),
            List("listOfInitialAssignments", Formulas("initialAssignment", "symbol", item => item.Start)),
            List(
                "listOfRules",
                Formulas("assignmentRule", "variable", item => item.Rule).Concat(Formulas("rateRule", "variable", item => item.Slope))
            ),
            List("listOfReactions", layout.Reactions.Select(Reaction)),
            List("listOfEvents", layout.Events.Select(Event))
        );
    }

    private XElement TimeUnit()
    {
        double seconds = Math.Round(model.Clock.Unit.Days * Vocabulary.SecondsPerDay);
        return new XElement(
            Core + "unitDefinition",
            Attributes(("id", model.Clock.Unit.Singular)),
            List("listOfUnits", Element("unit", ("kind", "second"), ("exponent", 1), ("scale", 0), ("multiplier", seconds)))
        );
    }

    private XElement Species(ExportItem item)
    {
        XElement species = Element(
            "species",
            ("id", item.Id),
            ("name", NameOf(item)),
            ("compartment", layout.Container),
            ("initialAmount", MathWriter.Attribute(item.Value!.Value)),
            ("hasOnlySubstanceUnits", true),
            ("boundaryCondition", false),
            ("constant", false)
        );
        bool IsAmong(IReadOnlyList<Compartment> compartments) => compartments.Any(each => each.FirstState == item.Compartment?.FirstState);
        (string Name, bool Holds)[] roles =
        [
            ("outside", item.Compartment?.InPopulation != true),
            ("infected", IsAmong(model.Infected)),
            ("susceptible", IsAmong(model.Susceptible)),
        ];
        if (roles.Any(role => role.Holds))
            species.Add(Annotation([.. roles.Where(role => role.Holds).Select(role => (role.Name, (object?)true))]));
        return species;
    }

    private static XElement Parameter(ExportItem item) =>
        Element(
            "parameter",
            ("id", item.Id),
            ("name", NameOf(item)),
            ("value", item.Value is { } value ? MathWriter.Attribute(value) : null),
            ("constant", item.IsConstant)
        );

    private IEnumerable<XElement> Formulas(string kind, string attribute, Func<ExportItem, Expr?> formulaOf) =>
        from item in layout.Items
        let formula = formulaOf(item)
        where formula is not null
        select new XElement(
            Core + kind,
            Attributes((attribute, item.Id)),
            !formula.IsLeaf && layout.IdOf(formula) == item.Id ? math.Define(formula) : math.Write(formula)
        );

    private XElement Reaction(ExportedReaction reaction)
    {
        IEnumerable<XElement> Side(IEnumerable<(string Id, int Count)> side) =>
            side.Select(each => Element("speciesReference", ("species", each.Id), ("stoichiometry", each.Count), ("constant", true)));
        XElement law = math.Write(reaction.Law);
        IEnumerable<string> modifiers = law.Descendants(Vocabulary.MathMl + "ci")
            .Select(name => name.Value)
            .Where(layout.IsSpecies)
            .Except(reaction.Reactants.Concat(reaction.Products).Select(each => each.Id));
        return new XElement(
            Core + "reaction",
            Attributes(("id", reaction.Id), ("name", reaction.Name == reaction.Id ? null : Label(reaction.Name)), ("reversible", false)),
            List("listOfReactants", Side(reaction.Reactants)),
            List("listOfProducts", Side(reaction.Products)),
            List("listOfModifiers", modifiers.Select(id => Element("modifierSpeciesReference", ("species", id)))),
            new XElement(Core + "kineticLaw", law)
        );
    }

    // Each line of the timeline sees what those before it did, and acts only if its condition still holds.
    private XElement Event(ExportedEvent each, int index) =>
        new(
            Core + "event",
            Attributes(
                ("id", each.Id),
                ("name", each.Line is { } line ? Label(model.Timeline[line].Label) : null),
                ("useValuesFromTriggerTime", false)
            ),
            new XElement(Core + "trigger", Attributes(("initialValue", false), ("persistent", false)), math.WriteCondition(each.Trigger)),
            layout.OrderMatters ? new XElement(Core + "priority", math.Write(layout.Events.Count - index)) : null,
            List(
                "listOfEventAssignments",
                each.Assignments.Select(assignment => new XElement(
                    Core + "eventAssignment",
                    Attributes(("variable", layout.IdOf(assignment.Target))),
                    math.Write(assignment.Value)
                ))
            )
        );

    private static string? NameOf(ExportItem item) => item.Name == item.Id ? null : Label(item.Name);

    private static string Label(string text) => NotXml().Replace(Comments.Clean(text, 1000), "?");

    private static XElement Annotation(params (string Name, object? Value)[] facts) =>
        new(Core + "annotation", new XElement(Vocabulary.Own + "kermack", Attributes(facts)));

    private static XElement Element(string name, params (string Name, object? Value)[] attributes) =>
        new(Core + name, Attributes(attributes));

    private static XElement? List(string name, params IEnumerable<XElement> members) =>
        new XElement(Core + name, members) is { HasElements: true } list ? list : null;

    private static IEnumerable<XAttribute> Attributes(params (string Name, object? Value)[] attributes) =>
        attributes.Where(each => each.Value is not null).Select(each => new XAttribute(each.Name, each.Value!));

    [GeneratedRegex(@"[\uFFFE\uFFFF]")]
    private static partial Regex NotXml();
}
