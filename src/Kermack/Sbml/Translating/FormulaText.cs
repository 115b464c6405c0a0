using System.Globalization;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Writes formulas as model text that reads back to the same numbers. <see cref="SharedSubexpressions"/> has bounded their depth.</summary>
/// <param name="nameOf">The name of a leaf or of a named part, and null for any other node.</param>
/// <param name="isConstant">Whether a formula stays the same throughout a run.</param>
internal sealed class FormulaText(Func<Expr, string?> nameOf, Func<Expr, bool> isConstant)
{
    private enum Binding
    {
        Or,
        And,
        Not,
        Comparison,
        Sum,
        Product,
        Sign,
        Power,
        Atom,
    }

    /// <summary>The shortest text that gives a finite number back.</summary>
    public static string Number(double value)
    {
        string text = (value + 0.0).ToString(Math.Abs(value) < 1e15 && value % 1 == 0 ? "0" : "R", CultureInfo.InvariantCulture);
        return text.Split('E') is [var mantissa, var exponent]
            ? FormattableString.Invariant($"{mantissa}e{int.Parse(exponent, CultureInfo.InvariantCulture)}")
            : text;
    }

    public string Write(Expr formula) => Within(formula, Binding.Or);

    /// <summary>The formula of a named part.</summary>
    public string Define(Expr part) => Spelt(part).Text;

    private string Within(Expr node, Binding needed)
    {
        (string text, Binding binding) = nameOf(node) is { } name ? (name, Binding.Atom) : Spelt(node);
        return binding >= needed ? text : $"({text})";
    }

    private (string Text, Binding Binding) Spelt(Expr node) =>
        node.Op switch
        {
            Op.Constant when double.IsNaN(node.Value) => ("0 / 0", Binding.Product),
            Op.Constant when double.IsInfinity(node.Value) => (node.Value > 0 ? "1 / 0" : "-1 / 0", Binding.Product),
            Op.Constant => (Number(node.Value), node.Value < 0 ? Binding.Sign : Binding.Atom),
            Op.Negate when node.A is { Op: Op.Floor, A.Op: Op.Negate } => Call("ceil", node.A.A.A!),
            Op.Negate => ($"-{Within(node.A!, Binding.Power)}", Binding.Sign),
            Op.Add => Infix(node, "+", Binding.Sum, Binding.Sum),
            Op.Subtract => Infix(node, "-", Binding.Sum, Binding.Product),
            Op.Multiply => Infix(node, "*", Binding.Product, node.B!.Op == Op.Multiply ? Binding.Product : Binding.Sign),
            Op.Divide => Infix(node, "/", Binding.Product, Binding.Sign),
            Op.Power => ($"{Within(node.A!, Binding.Atom)}^{Within(node.B!, Binding.Atom)}", Binding.Power),
            Op.Less => Comparison(node, "<", ">"),
            Op.LessOrEqual => Comparison(node, "<=", ">="),
            Op.Equal => Comparison(node, "==", "=="),
            Op.Not when node.A!.Op == Op.Equal => Comparison(node.A, "!=", "!="),
            Op.Not => ($"not {Within(node.A!, Binding.Atom)}", Binding.Not),
            Op.And => Infix(node, "and", Binding.And, Binding.And),
            Op.Or => Infix(node, "or", Binding.Or, Binding.Or),
            _ => Call(Operation.Of(node.Op).Name, SharedSubexpressions.Arguments(node)),
        };

    private (string, Binding) Call(string function, params IEnumerable<Expr> arguments) =>
        ($"{function}({string.Join(", ", arguments.Select(Write))})", Binding.Atom);

    private (string, Binding) Infix(Expr node, string symbol, Binding binding, Binding right) =>
        ($"{Within(node.A!, binding)} {symbol} {Within(node.B!, right)}", binding);

    // Formulas keep only "less", but people put what varies first.
    private (string, Binding) Comparison(Expr node, string symbol, string reversed)
    {
        (string a, string b) = (Within(node.A!, Binding.Sum), Within(node.B!, Binding.Sum));
        return (
            node.A!.Op == Op.Constant || node.B!.Op == Op.Time || (isConstant(node.A) && !isConstant(node.B))
                ? $"{b} {reversed} {a}"
                : $"{a} {symbol} {b}",
            Binding.Comparison
        );
    }
}
