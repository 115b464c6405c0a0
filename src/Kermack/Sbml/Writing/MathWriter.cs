using System.Xml.Linq;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Writes formulas as MathML, with numbers and truths kept apart. <see cref="SharedSubexpressions"/> has bounded their depth.</summary>
/// <param name="idOf">The id of a leaf or of a named part, and null for any other node.</param>
internal sealed class MathWriter(Func<Expr, string?> idOf)
{
    private static readonly XNamespace MathMl = Vocabulary.MathMl;

    /// <summary>A number as an attribute gives it.</summary>
    public static string Attribute(double value) =>
        double.IsNaN(value) ? "NaN"
        : double.IsInfinity(value) ? (value > 0 ? "INF" : "-INF")
        : FormulaText.Number(value);

    public XElement Write(Expr formula) => new(MathMl + "math", Number(formula));

    public XElement WriteCondition(Expr condition) => new(MathMl + "math", Truth(condition));

    /// <summary>The formula of a named part.</summary>
    public XElement Define(Expr part) => new(MathMl + "math", Spelt(part));

    private XElement Number(Expr node) => idOf(node) is { } id ? new XElement(MathMl + "ci", id) : Spelt(node);

    private XElement Truth(Expr node) =>
        node.Op == Op.Constant ? new XElement(MathMl + (node.Is(0) ? "false" : "true"))
        : node.IsTruth && idOf(node) is null ? SpeltTruth(node)
        : Apply("neq", Number(node), Constant(0));

    private XElement Spelt(Expr node) =>
        node.Op switch
        {
            Op.Constant => Constant(node.Value),
            Op.Time => new XElement(
                MathMl + "csymbol",
                new XAttribute("encoding", "text"),
                new XAttribute("definitionURL", Vocabulary.Symbols + "time"),
                "time"
            ),
            Op.If => Piecewise(Truth(node.A!), Number(node.B!), Number(node.C!)),
            _ when node.IsTruth => Piecewise(SpeltTruth(node), Constant(1), Constant(0)),
            Op.Add or Op.Multiply => Apply(ElementOf(node), Chain(node).Select(Number)),
            Op.Hold or Op.NonNegative or Op.Round => throw new ArgumentOutOfRangeException(nameof(node), "MathML has no such operation."),
            _ => Apply(ElementOf(node), SharedSubexpressions.Arguments(node).Select(Number)),
        };

    private static string ElementOf(Expr node) => Operation.Of(node.Op).MathMlName ?? Operation.Of(node.Op).Name;

    private XElement SpeltTruth(Expr node) =>
        node.Op switch
        {
            Op.Less => Comparison(node, "lt", "gt"),
            Op.LessOrEqual => Comparison(node, "leq", "geq"),
            Op.Equal => Comparison(node, "eq", "eq"),
            _ => Apply(ElementOf(node), SharedSubexpressions.Arguments(node).Select(Truth)),
        };

    // Some simulators know a trigger on time only with time first.
    private XElement Comparison(Expr node, string name, string reversed) =>
        node.A!.Op == Op.Constant || node.B!.Op == Op.Time
            ? Apply(reversed, Number(node.B!), Number(node.A))
            : Apply(name, Number(node.A), Number(node.B));

    private IEnumerable<Expr> Chain(Expr node) =>
        node.A!.Op == node.Op && idOf(node.A) is null ? [.. Chain(node.A), node.B!] : [node.A, node.B!];

    private static XElement Constant(double value) =>
        double.IsNaN(value) ? new XElement(MathMl + "notanumber")
        : double.IsInfinity(value) ? (value > 0 ? new XElement(MathMl + "infinity") : Apply("minus", Constant(-value)))
        : FormulaText.Number(value).Split('e') is [var mantissa, var exponent]
            ? new XElement(MathMl + "cn", new XAttribute("type", "e-notation"), mantissa, new XElement(MathMl + "sep"), exponent)
        : new XElement(MathMl + "cn", FormulaText.Number(value));

    private static XElement Apply(string name, params IEnumerable<XElement> arguments) =>
        new(MathMl + "apply", new XElement(MathMl + name), arguments);

    private static XElement Piecewise(XElement condition, XElement then, XElement otherwise) =>
        new(MathMl + "piecewise", new XElement(MathMl + "piece", then, condition), new XElement(MathMl + "otherwise", otherwise));
}
