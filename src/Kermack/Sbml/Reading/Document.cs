using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using System.Xml;
using System.Xml.Linq;
using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Sbml;

/// <summary>An SBML file as XML, read within limits, and the places and values of its elements.</summary>
internal sealed partial class Document
{
    public const string Validate = "The file is not valid SBML. Correct it, or save it again from the program that made it.";

    private const int MostCharacters = 64 << 20,
        Deepest = 1000,
        LongestQuote = 60;

    private readonly string file;
    private readonly HashSet<string> warned = [];

    public Document(string text, string file)
    {
        this.file = file;
        Root = Load(text);
        Core = Root.Name.Namespace;
        if (Root.Name.LocalName != "sbml")
            throw new InputException(
                ErrorCode.CannotRead,
                PlaceOf(Root),
                $"This file is XML, but not SBML: it starts with <{Quote(Root.Name.LocalName)}>.",
                "Give the file that holds the model, which starts with <sbml>."
            );
        string level = Text(Root, "level").Trim(),
            version = Text(Root, "version").Trim();
        if ((level, version) is not (("2", "1" or "2" or "3" or "4" or "5") or ("3", "1" or "2")))
            throw Unsupported(Root, $"SBML Level {Quote(level)} Version {Quote(version)}", "Convert the file to Level 3 Version 2.");
        IsLevel3 = level == "3";
    }

    public XElement Root { get; }
    public XNamespace Core { get; }
    public bool IsLevel3 { get; }
    public List<Diagnostic> Warnings { get; } = [];

    /// <summary>A file's text. Where it is not Unicode, the code page that it declares counts.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes, string path)
    {
        Match declared = EncodingPattern().Match(Encoding.Latin1.GetString(bytes[..Math.Min(bytes.Length, 200)]));
        return
            declared.Success && !Utf8.IsValid(bytes) && CodePagesEncodingProvider.Instance.GetEncoding(declared.Groups[1].Value) is { } page
            ? page.GetString(bytes)
            : TextFile.Decode(bytes, path, out _);
    }

    /// <summary>The file's own text, cut to a length that suits a message.</summary>
    public static string Quote(string text) => text.Length <= LongestQuote ? text : text[..LongestQuote] + "...";

    public SourceSpan PlaceOf(IXmlLineInfo part) => new(file, part.LineNumber);

    public InputException Invalid(XObject part, string message, ErrorCode code = ErrorCode.Syntax) =>
        new(code, PlaceOf(part), message, Validate);

    public InputException Unsupported(XObject part, string feature, string fix) =>
        new(ErrorCode.Unsupported, PlaceOf(part), $"Kermack cannot translate {feature}.", fix);

    /// <summary>Warns once of each message, at its first place.</summary>
    public void Warn(XObject part, string message, string suggestion)
    {
        if (warned.Add(message))
            Warnings.Add(new Diagnostic(ErrorCode.HowFileWasRead, PlaceOf(part), message, suggestion));
    }

    /// <summary>The members of one of an element's lists.</summary>
    public IEnumerable<XElement> List(XElement? parent, string list) =>
        (parent?.Element(Core + list)?.Elements() ?? []).Where(item =>
            item.Name.Namespace == Core && item.Name.LocalName is not ("notes" or "annotation")
        );

    public string Text(XElement element, string attribute) =>
        element.Attribute(attribute)?.Value ?? throw Invalid(element, $"This <{element.Name.LocalName}> has no '{attribute}'.");

    /// <summary>An id, which is known to be safe as a name in model text.</summary>
    public string Id(XElement element, string attribute = "id") =>
        Text(element, attribute).Trim() is var id && IdPattern().IsMatch(id)
            ? id
            : throw Invalid(
                element,
                $"'{Quote(id)}' is not an id, which has only the letters A to Z, digits and '_', with no digit first."
            );

    public double? Number(XElement element, string attribute) =>
        element.Attribute(attribute) is { } found ? Parse(found, found.Value) : null;

    public double Parse(XObject part, string text) =>
        text.Trim().ToUpperInvariant() switch
        {
            "INF" or "+INF" => double.PositiveInfinity,
            "-INF" => double.NegativeInfinity,
            "NAN" => double.NaN,
            var digits when double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) => value,
            _ => throw Invalid(part, $"'{Quote(text.Trim())}' is not a number.", ErrorCode.BadNumber),
        };

    public bool? Flag(XElement element, string attribute) =>
        element.Attribute(attribute)?.Value.Trim() switch
        {
            null => null,
            "true" or "1" => true,
            "false" or "0" => false,
            var other => throw Invalid(element, $"'{attribute}' must be true or false, but is '{Quote(other)}'."),
        };

    /// <summary>A flag that has a default in Level 2, and that Level 3 wants written out.</summary>
    public bool Flag(XElement element, string attribute, bool inLevel2) =>
        Flag(element, attribute) ?? Assumed(element, attribute, inLevel2, inLevel2 ? "true" : "false");

    public T Assumed<T>(XElement element, string attribute, T inLevel2, string written)
    {
        if (IsLevel3)
            Warn(
                element,
                $"A <{element.Name.LocalName}> with no '{attribute}' is read as if that were {written}, as in Level 2.",
                "Level 3 has no defaults, so write the value out."
            );
        return inLevel2;
    }

    private XElement Load(string text)
    {
        if (text.Length > MostCharacters)
            throw new InputException(
                ErrorCode.TooLarge,
                new SourceSpan(file),
                $"This file is over {MostCharacters >> 20} MB.",
                "Import a smaller one."
            );
        string xml = text.TrimStart();
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Prohibit,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreProcessingInstructions = true,
            LineNumberOffset = text.AsSpan(0, text.Length - xml.Length).Count('\n'),
        };
        if (!xml.StartsWith('<'))
            throw new InputException(
                ErrorCode.CannotRead,
                new SourceSpan(file),
                xml.Length == 0 ? "This file is empty." : "This file is not XML, so it is not SBML.",
                "Give an SBML file, whose name usually ends in .xml or .sbml. Model text needs no importing."
            );
        try
        {
            // Building a very deep tree takes quadratic time, so the depth is measured first.
            using (var scout = XmlReader.Create(new StringReader(xml), settings))
                while (scout.Read())
                    if (scout.Depth > Deepest)
                        throw new InputException(
                            ErrorCode.NestedTooDeeply,
                            PlaceOf((IXmlLineInfo)scout),
                            $"The XML is nested more than {Deepest} deep.",
                            "Give the inner parts of the formula assignment rules of their own."
                        );
            using var reader = XmlReader.Create(new StringReader(xml), settings);
            return XDocument.Load(reader, LoadOptions.SetLineInfo).Root!;
        }
        catch (XmlException failure)
        {
            int doctype = text.IndexOf("<!DOCTYPE", StringComparison.OrdinalIgnoreCase);
            throw doctype >= 0
                ? new InputException(
                    ErrorCode.Unsupported,
                    new SourceSpan(file, text.AsSpan(0, doctype).Count('\n') + 1),
                    "This file has a DOCTYPE. Kermack reads no DTDs or entities, and SBML has none.",
                    "If this is a web page, download the model itself. Otherwise remove the DOCTYPE."
                )
                : new InputException(
                    ErrorCode.Syntax,
                    new SourceSpan(file, failure.LineNumber, failure.LinePosition),
                    $"The XML is broken: {failure.Message[..Math.Min(failure.Message.Length, 300)]}",
                    "Correct it, or fetch the file again if it was cut short."
                );
        }
    }

    [GeneratedRegex("""\A<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")]
    private static partial Regex EncodingPattern();

    [GeneratedRegex(@"\A[A-Za-z_][A-Za-z0-9_]*\z")]
    private static partial Regex IdPattern();
}
