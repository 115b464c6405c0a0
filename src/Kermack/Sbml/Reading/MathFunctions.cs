using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>MathML's functions in terms of the model language's.</summary>
internal static class MathFunctions
{
    // The language has nothing to make these from, so they are worked out here if their argument is a number.
    private static readonly Dictionary<string, Func<double, double>> OfNumbers = new()
    {
        ["arcsin"] = Math.Asin,
        ["arccos"] = Math.Acos,
        ["arctan"] = Math.Atan,
        ["arcsec"] = x => Math.Acos(1 / x),
        ["arccsc"] = x => Math.Asin(1 / x),
        ["arccot"] = x => Math.Atan(1 / x),
        ["factorial"] = x =>
            x >= 0 && x == Math.Floor(x) ? MathNet.Numerics.SpecialFunctions.Factorial((int)Math.Min(x, 1000)) : double.NaN,
    };

    public static bool NeedsNumber(string name) => OfNumbers.ContainsKey(name);

    /// <summary>A formula as 1 or 0.</summary>
    public static Expr Truth(Expr x) => x.IsTruth ? x : !Expr.Equal(x, 0);

    /// <summary>Null if there is no such function of these arguments. A root's degree and a logarithm's base come last.</summary>
    public static Expr? Apply(string name, Expr[] arguments) =>
        (name, arguments) switch
        {
            ("plus", _) => arguments.Aggregate(Expr.Zero, (sum, x) => sum + x),
            ("times", _) => arguments.Aggregate(Expr.One, (product, x) => product * x),
            ("and", _) => arguments.Aggregate(Expr.One, (all, x) => all & Truth(x)),
            ("or", _) => arguments.Aggregate(Expr.Zero, (any, x) => any | Truth(x)),
            ("xor", [var first, .. var rest]) => rest.Aggregate(Truth(first), (odd, x) => !Expr.Equal(odd, Truth(x))),
            ("xor", []) => Expr.Zero,
            ("min", [_, ..]) => arguments.Aggregate(Expr.Min),
            ("max", [_, ..]) => arguments.Aggregate(Expr.Max),
            ("eq", [_, ..]) => Chain(arguments, Expr.Equal),
            ("lt", [_, ..]) => Chain(arguments, (a, b) => a < b),
            ("leq", [_, ..]) => Chain(arguments, (a, b) => a <= b),
            ("gt", [_, ..]) => Chain(arguments, (a, b) => a > b),
            ("geq", [_, ..]) => Chain(arguments, (a, b) => a >= b),
            (_, [var x]) => OfOne(name, x),
            (_, [var a, var b]) => OfTwo(name, a, b),
            _ => null,
        };

    private static Expr Chain(Expr[] arguments, Func<Expr, Expr, Expr> compare) => Expr.All(arguments.Zip(arguments.Skip(1), compare));

    private static Expr? OfTwo(string name, Expr a, Expr b) =>
        name switch
        {
            "minus" => a - b,
            "divide" => a / b,
            "power" => a.Is(Math.E) ? Exp(b) : Expr.Make(Op.Power, a, b),
            "root" when b.Is(2) => Sqrt(a),
            "root" when b.Op == Op.Constant && Math.Abs(b.Value % 2) == 1 => Odd(a, x => Expr.Make(Op.Power, x, 1 / b)),
            "root" => Expr.Make(Op.Power, a, 1 / b),
            "log" => a.Op == Op.Constant && b.Is(10) ? Math.Log10(a.Value) : Log(a) / Log(b),
            "quotient" => Truncated(a / b),
            "rem" => a - b * Truncated(a / b),
            "neq" => !Expr.Equal(a, b),
            "implies" => !a | Truth(b),
            _ => null,
        };

    private static Expr? OfOne(string name, Expr x) =>
        name switch
        {
            "minus" => -x,
            "not" => !x,
            "abs" => Expr.Abs(x),
            "floor" => Expr.Make(Op.Floor, x),
            "ceiling" => -Expr.Make(Op.Floor, -x),
            "exp" => Exp(x),
            "ln" => Log(x),
            "sin" => Expr.Make(Op.Sin, x),
            "cos" => Expr.Make(Op.Cos, x),
            "tan" => Expr.Make(Op.Tan, x),
            "sec" => 1 / Expr.Make(Op.Cos, x),
            "csc" => 1 / Expr.Make(Op.Sin, x),
            "cot" => 1 / Expr.Make(Op.Tan, x),
            "sinh" => (Exp(x) - Exp(-x)) / 2,
            "cosh" => (Exp(x) + Exp(-x)) / 2,
            "tanh" => Tanh(x),
            "sech" => 2 / (Exp(x) + Exp(-x)),
            "csch" => 2 / (Exp(x) - Exp(-x)),
            "coth" => 1 / Tanh(x),
            "arcsinh" => Odd(x, y => Log(y + Sqrt(y * y + 1))),
            "arccosh" => Log(x + Sqrt(x * x - 1)),
            "arctanh" => Log((1 + x) / (1 - x)) / 2,
            "arcsech" => OfOne("arccosh", 1 / x),
            "arccsch" => OfOne("arcsinh", 1 / x),
            "arccoth" => Log((x + 1) / (x - 1)) / 2,
            _ => x.Op == Op.Constant && OfNumbers.TryGetValue(name, out Func<double, double>? function) ? (Expr)function(x.Value) : null,
        };

    private static Expr Exp(Expr x) => Expr.Make(Op.Exp, x);

    private static Expr Log(Expr x) => Expr.Make(Op.Log, x);

    private static Expr Sqrt(Expr x) => Expr.Make(Op.Sqrt, x);

    // This form stays finite however large x is.
    private static Expr Tanh(Expr x) => 1 - 2 / (Exp(2 * x) + 1);

    private static Expr Truncated(Expr x) => Odd(x, y => Expr.Make(Op.Floor, y));

    private static Expr Odd(Expr x, Func<Expr, Expr> ofPositive) => Expr.If(x < 0, -ofPositive(-x), ofPositive(x));
}
