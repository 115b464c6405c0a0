using System.Globalization;
using System.Xml.Linq;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>What a file says about its model beside the mathematics.</summary>
internal sealed class SbmlMetadata(SbmlModel model)
{
    private readonly Document document = model.Document;
    private readonly XElement? own = Own(model.Element);

    public string? Title => (model.Element.Attribute("name") ?? model.Element.Attribute("id"))?.Value;

    public string Notes =>
        string.Join(' ', model.Element.Elements(document.Core + "notes").DescendantNodes().OfType<XText>().Select(text => text.Value));

    /// <summary>The addresses of the papers that describe it.</summary>
    public IEnumerable<string> Citations => Resources("isDescribedBy");

    /// <summary>Its addresses in collections of models.</summary>
    public IEnumerable<string> Identities => Resources("is", "http://biomodels.net/model-qualifiers/");

    /// <summary>Whether Kermack wrote the file, which then states the role of each compartment.</summary>
    public bool StatesRoles => own is not null;

    public double? Until => own is null ? null : document.Number(own, "until");

    public DateOnly? Start =>
        own?.Attribute("start") is not { } start ? null
        : DateOnly.TryParseExact(start.Value, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly date) ? date
        : throw document.Invalid(start, $"'{Document.Quote(start.Value)}' is not a date such as 2020-03-09.", ErrorCode.BadDate);

    public bool HasRole(SbmlSymbol species, string role) => Own(species.Element) is { } roles && document.Flag(roles, role) == true;

    /// <summary>The unit of time, or null with a warning if the model language has none like it.</summary>
    public TimeUnit? Unit()
    {
        string? id = document.IsLevel3 ? model.Element.Attribute("timeUnits")?.Value.Trim() : "time";
        XElement? definition = document
            .List(model.Element, "listOfUnitDefinitions")
            .FirstOrDefault(each => each.Attribute("id")?.Value == id);
        double? seconds = id == "second" ? 1 : null;
        if (
            document.List(definition, "listOfUnits").ToArray() is [var unit]
            && unit.Attribute("kind")?.Value == "second"
            && document.Number(unit, "exponent") is null or 1
        )
            seconds = (document.Number(unit, "multiplier") ?? 1) * Math.Pow(10, document.Number(unit, "scale") ?? 0);

        // Years of 365 days and months of 30 are common. The unit only labels results, so no number changes.
        if (TimeUnit.All.FirstOrDefault(each => seconds / Vocabulary.SecondsPerDay / each.Days is > 0.98 and < 1.02) is { } known)
            return known;
        document.Warn(
            definition ?? model.Element,
            (seconds is null ? "The file states no unit of time." : $"The file's unit of time is {Wording.Number(seconds.Value)} s.")
                + " Times and rates keep their numbers, but reports will call the unit a day.",
            "If the unit is hours, weeks, months or years, add a line such as: time in years"
        );
        return null;
    }

    private static XElement? Own(XElement element) =>
        element.Elements(element.Name.Namespace + "annotation").Elements(Vocabulary.Own + "kermack").FirstOrDefault();

    private IEnumerable<string> Resources(string relation, string? space = null) =>
        model
            .Element.Elements(document.Core + "annotation")
            .Elements()
            .Where(element => element.Name.LocalName == "RDF")
            .Descendants()
            .Where(element => element.Name.LocalName == relation && (space is null || element.Name.NamespaceName == space))
            .Elements()
            .Elements()
            .Attributes()
            .Where(attribute => attribute.Name.LocalName == "resource")
            .Select(attribute => attribute.Value)
            .Distinct();
}
