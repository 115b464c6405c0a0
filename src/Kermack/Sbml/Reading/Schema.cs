using System.Xml.Linq;
using Kermack.Diagnostics;

namespace Kermack.Sbml;

/// <summary>What each element of SBML may hold, in any level. Passing over a misspelt part would change the model in silence.</summary>
internal static class Schema
{
    private static readonly string[] EveryElement = ["id", "name", "metaid", "sboTerm"];

    private static readonly Dictionary<string, (string Attributes, string Children)> Elements = new()
    {
        ["sbml"] = ("level version", "model"),
        ["model"] = (
            "substanceUnits timeUnits volumeUnits areaUnits lengthUnits extentUnits conversionFactor",
            "listOfFunctionDefinitions listOfUnitDefinitions listOfCompartmentTypes listOfSpeciesTypes listOfCompartments listOfSpecies "
                + "listOfParameters listOfInitialAssignments listOfRules listOfConstraints listOfReactions listOfEvents"
        ),
        ["listOfFunctionDefinitions"] = ("", "functionDefinition"),
        ["listOfUnitDefinitions"] = ("", "unitDefinition"),
        ["listOfCompartments"] = ("", "compartment"),
        ["listOfSpecies"] = ("", "species"),
        ["listOfParameters"] = ("", "parameter"),
        ["listOfLocalParameters"] = ("", "localParameter"),
        ["listOfInitialAssignments"] = ("", "initialAssignment"),
        ["listOfRules"] = ("", "assignmentRule rateRule algebraicRule"),
        ["listOfReactions"] = ("", "reaction"),
        ["listOfReactants"] = ("", "speciesReference"),
        ["listOfProducts"] = ("", "speciesReference"),
        ["listOfEvents"] = ("", "event"),
        ["listOfEventAssignments"] = ("", "eventAssignment"),
        ["functionDefinition"] = ("", "math"),
        ["compartment"] = ("compartmentType spatialDimensions size units outside constant", ""),
        ["species"] = (
            "speciesType compartment initialAmount initialConcentration substanceUnits spatialSizeUnits hasOnlySubstanceUnits "
                + "boundaryCondition charge constant conversionFactor",
            ""
        ),
        ["parameter"] = ("value units constant", ""),
        ["localParameter"] = ("value units constant", ""),
        ["initialAssignment"] = ("symbol", "math"),
        ["assignmentRule"] = ("variable", "math"),
        ["rateRule"] = ("variable", "math"),
        ["reaction"] = ("reversible fast compartment", "listOfReactants listOfProducts listOfModifiers kineticLaw"),
        ["speciesReference"] = ("species stoichiometry constant", "stoichiometryMath"),
        ["stoichiometryMath"] = ("", "math"),
        ["kineticLaw"] = ("timeUnits substanceUnits", "math listOfParameters listOfLocalParameters"),
        ["event"] = ("timeUnits useValuesFromTriggerTime", "trigger delay priority listOfEventAssignments"),
        ["trigger"] = ("initialValue persistent", "math"),
        ["delay"] = ("", "math"),
        ["priority"] = ("", "math"),
        ["eventAssignment"] = ("variable", "math"),
    };

    public static void Check(Document document) => Check(document, document.Root);

    private static void Check(Document document, XElement element)
    {
        string kind = element.Name.LocalName;
        if (!Elements.TryGetValue(kind, out (string Attributes, string Children) allowed))
            return;
        string[] attributes = [.. EveryElement, .. allowed.Attributes.Split(' ')],
            children = allowed.Children.Split(' ');
        foreach (XAttribute attribute in element.Attributes().Where(attribute => !attribute.IsNamespaceDeclaration))
        {
            if (attribute.Name.Namespace == XNamespace.None || attribute.Name.Namespace == document.Core)
                Require(document, attribute, attribute.Name.ToString(), attributes, $"A <{kind}> has no attribute");
            else if (element != document.Root)
                CheckPackage(document, attribute, attribute.Name.Namespace);
        }
        var seen = new HashSet<string>();
        foreach (XElement child in element.Elements().Where(child => child.Name.LocalName is not ("notes" or "annotation")))
        {
            string name = child.Name.LocalName;
            if (child.Name.Namespace != (name == "math" ? Vocabulary.MathMl : document.Core))
            {
                if (children.Contains(name))
                    throw document.Invalid(child, $"This <{name}> is in the wrong XML namespace.");
                CheckPackage(document, child, child.Name.Namespace);
                continue;
            }
            Require(document, child, name, children, $"A <{kind}> cannot hold");
            if (!kind.StartsWith("listOf", StringComparison.Ordinal) && !seen.Add(name))
                throw document.Invalid(child, $"This <{kind}> has a second <{name}>.");
            Check(document, child);
        }
    }

    private static void Require(Document document, XObject part, string name, string[] known, string denial)
    {
        if (!known.Contains(name))
            throw new InputException(
                ErrorCode.Syntax,
                document.PlaceOf(part),
                $"{denial} '{Document.Quote(name)}' in SBML.",
                Wording.Suggest(name, known, Document.Validate)
            );
    }

    // A package says whether it changes the mathematics. Flux balance says not, but its models have no course in time.
    private static void CheckPackage(Document document, XObject part, XNamespace space)
    {
        string? package = space.NamespaceName.Split('/') is [.., "level3", _, var name, _] ? name : null;
        if (package is "layout" or "render" or "groups")
            return;
        if (package is "fbc" || (package is not null && document.Root.Attribute(space + "required")?.Value.Trim() is not ("false" or "0")))
            throw document.Unsupported(
                part,
                $"the SBML package '{Document.Quote(package)}'",
                package == "comp" ? "Flatten the model first, as libSBML's converter does." : "Only the core of SBML is translated."
            );
        if (part is XElement element && package is null)
            throw document.Invalid(
                part,
                $"<{Document.Quote(element.Name.LocalName)}> is no part of SBML, and stands outside an annotation."
            );
    }
}
