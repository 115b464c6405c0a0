using Kermack.Models;

namespace Kermack.Language.Printing;

/// <summary>Writes a checked formula in the model language.</summary>
internal static class ExprPrinter
{
    /// <summary>The text, or null if it would be too long: shared parts are written out each time, which can double it at every level.</summary>
    /// <param name="formula">What to write.</param>
    /// <param name="nameOf">Names every leaf but numbers and time. It may name any other node too, such as the sum that is N, and otherwise gives null.</param>
    /// <param name="longest">The most characters that are of use.</param>
    public static string? Plain(Expr formula, Func<Expr, string?> nameOf, int longest = 10_000)
    {
        string? Name(Expr node) => node.Op == Op.Constant ? null : nameOf(node);
        var walk = new MemoizedVisitor<Printed?>(
            (node, done) =>
            {
                Printed?[] arguments = Name(node) is null
                    ? [.. new[] { node.A, node.B, node.C }.OfType<Expr>().Select(argument => done[argument])]
                    : [];
                if (arguments.Contains(null))
                    return null;
                Printed printed = Name(node) is { } name ? new Printed(name) : Print(node, [.. arguments.OfType<Printed>()]);
                return printed.Text.Length <= longest ? printed : null;
            },
            node => Name(node) is not null
        );
        return walk[formula]?.Text;
    }

    private static Printed Print(Expr node, Printed[] arguments)
    {
        Notation plain = Notation.Plain;
        return node.Op switch
        {
            Op.Constant => plain.Number(node.Value),
            Op.Time => new Printed("t"),
            _ when node.IsLeaf => throw new ArgumentException($"The leaf {node.Op} {node.Index} has no name.", nameof(node)),
            Op.Hold => arguments[0],
            Op.NonNegative => plain.Call("max", plain.Number(0), arguments[0]),
            Op.Negate => plain.Prefix("-", arguments[0]),
            Op.Not => plain.Prefix("not", arguments[0]),
            _ when Infix(node.Op) is { } op => plain.Chain(arguments[0], (op, arguments[1])),
            _ => plain.Call(node.Op.ToString().ToLowerInvariant(), arguments),
        };
    }

    private static string? Infix(Op op) =>
        op switch
        {
            Op.Add => "+",
            Op.Subtract => "-",
            Op.Multiply => "*",
            Op.Divide => "/",
            Op.Power => "^",
            Op.Less => "<",
            Op.LessOrEqual => "<=",
            Op.Equal => "==",
            Op.And => "and",
            Op.Or => "or",
            _ => null,
        };
}
