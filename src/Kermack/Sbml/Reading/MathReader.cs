using System.Xml.Linq;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Turns MathML into formulas, with each call of a function definition written out.</summary>
/// <param name="document">The file.</param>
/// <param name="functions">Its function definitions, by id.</param>
/// <param name="rateOf">Gives the rate of change of a formula.</param>
internal sealed class MathReader(Document document, IReadOnlyDictionary<string, XElement> functions, Func<Expr, XElement, Expr> rateOf)
{
    private const int MostTermsOfCalls = 1_000_000,
        DeepestCalls = 100;

    // The value that Level 3 fixes.
    private const double Avogadro = 6.02214179e23;

    private static readonly XNamespace MathMl = Vocabulary.MathMl;

    private readonly List<string> calls = [];
    private int termsOfCalls;

    /// <summary>The formula in an element's math, or null if it has none. The scope gives the meaning of an id, or null.</summary>
    public Expr? Read(XElement? owner, Func<string, Expr?> scope) =>
        owner?.Element(MathMl + "math") is { HasElements: true } math ? Term(Only(math), scope) : null;

    private XElement Only(XElement parent) =>
        parent.Elements().Take(2).ToArray() is [var only]
            ? only
            : throw document.Invalid(parent, $"A <{parent.Name.LocalName}> must hold one formula.");

    private Expr Term(XElement element, Func<string, Expr?> scope)
    {
        if (calls.Count > 0 && ++termsOfCalls > MostTermsOfCalls)
            throw TooLarge(element, $"more than {Wording.Number(MostTermsOfCalls)} terms");
        string name = element.Name.LocalName;
        if (element.Name.Namespace != MathMl)
            throw document.Invalid(element, $"<{Document.Quote(name)}> is not MathML.");
        return name switch
        {
            "cn" => Number(element),
            "ci" => scope(element.Value.Trim())
                ?? throw document.Invalid(element, $"'{Document.Quote(element.Value.Trim())}' is not defined here.", ErrorCode.UnknownName),
            "csymbol" => SymbolOf(element) switch
            {
                "time" => Expr.Time,
                "avogadro" => Avogadro,
                var other => throw UnknownSymbol(element, other),
            },
            "true" => 1,
            "false" => 0,
            "pi" => Math.PI,
            "exponentiale" => Math.E,
            "infinity" => double.PositiveInfinity,
            "notanumber" => double.NaN,
            "semantics" when element.HasElements => DeepRecursion.Call(() => Term(element.Elements().First(), scope)),
            "piecewise" => DeepRecursion.Call(() => Piecewise(element, scope)),
            "apply" when element.HasElements => DeepRecursion.Call(() => Apply(element, scope)),
            _ => throw document.Invalid(element, $"This <{Document.Quote(name)}> is not a formula that SBML allows."),
        };
    }

    private double Number(XElement element)
    {
        if (element.Attribute("base")?.Value.Trim() is not (null or "10"))
            throw document.Unsupported(element, "a number in a base other than 10", "Write it in decimal.");
        XElement[] separators = [.. element.Elements()];
        static string Joined(IEnumerable<XNode> nodes) => string.Concat(nodes.OfType<XText>().Select(text => text.Value)).Trim();
        return (element.Attribute("type")?.Value.Trim(), separators) switch
        {
            (null or "real" or "integer" or "double" or "e-notation", []) => document.Parse(element, element.Value),
            ("e-notation", [{ Name.LocalName: "sep" } sep]) => Scientific(
                element,
                Joined(sep.NodesBeforeSelf()),
                Joined(sep.NodesAfterSelf())
            ),
            ("rational", [{ Name.LocalName: "sep" } sep]) => document.Parse(element, Joined(sep.NodesBeforeSelf()))
                / document.Parse(element, Joined(sep.NodesAfterSelf())),
            _ => throw document.Invalid(element, "This number does not have the form that its type calls for.", ErrorCode.BadNumber),
        };
    }

    // Read as one number where it can be, since a product would be rounded twice.
    private double Scientific(XElement element, string mantissa, string exponent) =>
        mantissa.Contains('e', StringComparison.OrdinalIgnoreCase)
            ? document.Parse(element, mantissa) * document.Parse(element, $"1e{exponent}")
            : document.Parse(element, $"{mantissa}e{exponent}");

    private Expr Piecewise(XElement element, Func<string, Expr?> scope)
    {
        Expr rest = double.NaN;
        XElement[] pieces = [.. element.Elements()];
        if (pieces is [.., { Name.LocalName: "otherwise" } otherwise])
            (rest, pieces) = (Term(Only(otherwise), scope), pieces[..^1]);
        foreach (XElement piece in Enumerable.Reverse(pieces))
        {
            if (piece.Name.LocalName != "piece" || piece.Elements().ToArray() is not [var value, var condition])
                throw document.Invalid(piece, "A <piecewise> holds pieces, each of a value and a condition, and then one <otherwise>.");
            rest = Expr.If(Term(condition, scope), Term(value, scope), rest);
        }
        return rest;
    }

    private Expr Apply(XElement element, Func<string, Expr?> scope)
    {
        XElement[] parts = [.. element.Elements()];
        string name = parts[0].Name.LocalName;
        if (name == "csymbol" && SymbolOf(parts[0]) is not "rateOf" and var symbol)
            throw UnknownSymbol(parts[0], symbol);
        XElement? qualifier = Array.Find(parts, part => (name, part.Name.LocalName) is ("root", "degree") or ("log", "logbase"));
        Expr[] arguments = [.. parts.Skip(1).Where(part => part != qualifier).Select(part => Term(part, scope))];
        if (name == "ci")
            return Call(parts[0], arguments);
        if (name == "csymbol" && arguments is [var changing])
            return rateOf(changing, element);
        if (name is "root" or "log")
            arguments =
            [
                .. arguments,
                qualifier is not null ? Term(Only(qualifier), scope)
                : name == "root" ? 2
                : 10,
            ];
        if (MathFunctions.Apply(name, arguments) is { } result)
            return result;
        throw MathFunctions.NeedsNumber(name) && arguments.Length == 1
            ? document.Unsupported(element, $"the function '{name}' of anything but a number", "Model text has no such function.")
            : document.Invalid(element, $"SBML has no function '{Document.Quote(name)}' with these arguments.", ErrorCode.BadCall);
    }

    private Expr Call(XElement call, Expr[] arguments)
    {
        string id = call.Value.Trim();
        if (!functions.TryGetValue(id, out XElement? definition))
            throw document.Invalid(call, $"There is no function definition '{Document.Quote(id)}'.", ErrorCode.UnknownName);

        // Before SBML had these, programs wrote a stand-in and gave its meaning in an annotation.
        foreach (XElement meaning in definition.Elements(document.Core + "annotation").Elements())
        {
            if (meaning.Name.NamespaceName == "http://sbml.org/annotations/distribution")
                throw document.Unsupported(call, $"the random draw '{id}'", "Replace it with a parameter.");
            if (meaning.Attribute("definition")?.Value == "http://en.wikipedia.org/wiki/Derivative" && arguments is [var changing])
                return rateOf(changing, call);
        }

        XElement[] parts = [.. definition.Element(MathMl + "math")?.Descendants(MathMl + "lambda").FirstOrDefault()?.Elements() ?? []];
        if (parts.Length == 0 || parts[..^1].Any(part => part.Name.LocalName != "bvar"))
            throw document.Invalid(definition, $"The function '{id}' has no <lambda> of arguments and a formula.");
        if (parts.Length - 1 != arguments.Length)
            throw document.Invalid(
                call,
                $"The function '{id}' takes {parts.Length - 1} arguments, not {arguments.Length}.",
                ErrorCode.BadCall
            );
        if (calls.Contains(id))
            throw document.Invalid(call, $"The function '{id}' calls itself.", ErrorCode.Cycle);
        if (calls.Count == DeepestCalls)
            throw TooLarge(call, $"calls more than {DeepestCalls} deep");
        var bound = new Dictionary<string, Expr>();
        foreach ((XElement variable, Expr argument) in parts.Zip(arguments))
            if (!bound.TryAdd(variable.Value.Trim(), argument))
                throw document.Invalid(variable, $"The function '{id}' has two arguments of one name.", ErrorCode.DuplicateDefinition);
        calls.Add(id);
        Expr body = Term(parts[^1], bound.GetValueOrDefault);
        calls.RemoveAt(calls.Count - 1);
        return body;
    }

    private string SymbolOf(XElement element) =>
        document.Text(element, "definitionURL").Trim().Replace(Vocabulary.Symbols, "", StringComparison.Ordinal);

    private InputException UnknownSymbol(XElement element, string symbol) =>
        symbol == "delay"
            ? document.Unsupported(element, "the function 'delay'", "A compartment in stages gives a delay with a spread.")
            : document.Unsupported(element, $"the symbol '{Document.Quote(symbol)}' here", "Only the core of SBML is translated.");

    private InputException TooLarge(XElement element, string what) =>
        new(
            ErrorCode.TooLarge,
            document.PlaceOf(element),
            $"Written out, the function definitions come to {what}.",
            "Give the parts that repeat assignment rules of their own."
        );
}
