using System.Runtime.CompilerServices;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Turns written expressions into formulas and checks their dimensions. Subclasses say what names mean.</summary>
internal abstract partial class Binder(Declarations declarations, DiagnosticBag problems)
{
    private static readonly Dictionary<string, Op> PlainFunctions = Operation
        .All.Where(each => each.IsTranscendental && each.Op != Op.Power)
        .ToDictionary(each => each.Name, each => each.Op);
    private static readonly string[] OtherFunctions =
    [
        "sqrt",
        "abs",
        "floor",
        "ceil",
        "round",
        "min",
        "max",
        "if",
        "sum",
        "stage",
        "cumulative",
    ];

    private readonly Clock clock = declarations.Clock;

    // How many unsound parts have been met. A formula is sound if this did not rise while it was bound.
    private int doubts;

    protected static string[] Functions => [.. PlainFunctions.Keys, .. OtherFunctions];

    protected DiagnosticBag Problems => problems;
    protected Declarations Declarations => declarations;

    /// <summary>Whether a word before a bracket is a function, or is likely to be meant as one.</summary>
    public static bool IsFunction(string word) =>
        PlainFunctions.ContainsKey(word) || OtherFunctions.Contains(word) || word == "new" || Hints.ForFunction(word) is not null;

    protected abstract TypedExpression Name(NameSyntax name);

    /// <summary>A call whose argument names a part of the model, or null if the function is not of that kind.</summary>
    protected abstract TypedExpression? SpecialCall(CallSyntax call);

    public TypedExpression Bind(Syntax syntax)
    {
        int before = doubts;
        TypedExpression bound = RuntimeHelpers.TryEnsureSufficientExecutionStack() ? Shared(syntax) : Deeper(syntax);
        return bound.IsSound && doubts == before ? bound : Doubted(bound);
    }

    /// <summary>Binds an expression that must have a dimension.</summary>
    public TypedExpression Bind(Syntax syntax, Dimension needed, string what, string fix)
    {
        TypedExpression bound = Bind(syntax);
        if (bound.Dimension.Fits(needed))
            return bound;
        problems.Add(ErrorCode.WrongDimension, syntax.Place, $"{what} must be {needed}, but this is {bound.Dimension}.", fix);
        return Doubted(bound);
    }

    /// <summary>Binds an expression that may depend on parameters alone.</summary>
    public TypedExpression BindConstant(Syntax syntax, Dimension needed, string what, string fix = "Use numbers and parameters only.")
    {
        TypedExpression bound = Bind(
            syntax,
            needed,
            what,
            needed == Dimension.Time ? "Write a number, a duration such as 2 weeks, or a date." : "Check its units."
        );
        if (!bound.Varies)
            return bound;
        problems.Add(ErrorCode.NotConstant, syntax.Place, $"{what} cannot depend on time, counts, variables or inputs.", fix);
        return TypedExpression.Unknown;
    }

    /// <summary>The meaning of <c>pi</c> and of the units, for a name that the model does not define.</summary>
    protected TypedExpression? Universal(string name) =>
        name is "pi" or "π" ? new TypedExpression(Math.PI, Dimension.Any)
        : TimeUnit.Named(name) is { } unit ? new TypedExpression(clock.Length(unit), Dimension.Time)
        : null;

    protected bool Takes(CallSyntax call, int count, string example)
    {
        if (call.Arguments.Count == count)
            return true;
        problems.Add(
            ErrorCode.BadCall,
            call.Place,
            $"'{call.Function.Name}' takes {count} argument{(count == 1 ? "" : "s")}, not {call.Arguments.Count}.",
            $"For example: {example}"
        );
        return false;
    }

    private TypedExpression Deeper(Syntax syntax) => DeepRecursion.Call(() => Shared(syntax));

    private TypedExpression Fresh(Syntax syntax) =>
        syntax switch
        {
            NumberSyntax number => new TypedExpression(number.Value, Dimension.Any),
            DateSyntax date => Date(date),
            _ when Indexer.IndexIn(syntax) is { } index => IndexValue(index, syntax),
            NameSyntax name => Name(name),
            UnitSyntax unit => WithUnit(unit),
            PrefixSyntax prefix => Prefix(prefix),
            ChainSyntax chain => ComparedLabels(chain) ?? Chain(chain),
            CallSyntax call => Call(call),
            _ => Misplaced(syntax),
        };

    private TypedExpression Doubted(TypedExpression bound)
    {
        doubts++;
        return bound with { Dimension = Dimension.Any, IsSound = false };
    }

    private TypedExpression Date(DateSyntax date)
    {
        if (clock.Start is not null)
            return new TypedExpression(clock.TimeOf(date.Date), Dimension.Time);
        if (!declarations.IsBroken("start"))
            problems.Add(
                ErrorCode.DateWithoutStart,
                date.Place,
                "This is a date, but the model does not say which date t = 0 is.",
                "Add a line such as: start 2020-02-24"
            );
        return TypedExpression.Unknown;
    }

    private TypedExpression WithUnit(UnitSyntax syntax)
    {
        TypedExpression amount = Bind(
            syntax.Amount,
            Dimension.Plain,
            $"What stands before '{syntax.Unit.Plural}'",
            "It has a unit already, so remove one."
        );
        Expr length = amount.Value * syntax.Unit.Days / clock.Unit.Days;
        return new TypedExpression(
            syntax.Unit == clock.Unit ? amount.Value
                : length.Op == Op.Constant ? Numerics.Rounding.Tidy(length.Value)
                : length,
            Dimension.Time,
            amount.Varies
        );
    }

    private TypedExpression Prefix(PrefixSyntax prefix)
    {
        TypedExpression operand = Bind(prefix.Operand);
        return prefix.Operator == "-" ? operand with { Value = -operand.Value } : new TypedExpression(!operand.Value, Dimension.Any, operand.Varies);
    }

    private TypedExpression Chain(ChainSyntax chain)
    {
        TypedExpression result = Bind(chain.First),
            previous = result;
        Expr first = result.Value;
        for (int i = 0; i < chain.Rest.Count; i++)
        {
            (string op, Syntax operand) = chain.Rest[i];
            TypedExpression next = Bind(operand);
            Expr a = result.Value,
                b = next.Value;
            (Expr value, Dimension dimension) = op switch
            {
                "+" => (a + b, Alike(result, next, operand, "added to")),
                "-" => (i > 0 && IsRoundingError(a - b, first) ? Expr.Zero : a - b, Alike(result, next, operand, "taken from")),
                "*" => (a * b, result.Dimension.Times(next.Dimension)),
                "/" => (
                    Quotient(a, b),
                    IsRateLiteral(result, next, operand) ? next.Dimension.Raised(-1) : result.Dimension.Times(next.Dimension.Raised(-1))
                ),
                "^" => Power(result, next, operand),
                "and" => (a & b, Dimension.Any),
                "or" => (a | b, Dimension.Any),
                _ => ((i == 0 ? Expr.One : a) & Compare(op, previous, next, operand), Dimension.Any),
            };
            result = new TypedExpression(value, dimension, result.Varies || next.Varies);
            previous = next;
        }
        return result;
    }

    // A written 0/x keeps its division, since 0/0 must not pass for 0. An empty cell of a table is no contact at all.
    private Expr Quotient(Expr a, Expr b) => a.Is(0) && Indexer.Context.Indices is null ? Expr.If(Expr.Equal(b, 0), double.NaN, 0) : a / b;

    // 1 - 0.9 - 0.1 is nothing, though in binary it is just below zero.
    private static bool IsRoundingError(Expr remainder, Expr whole) =>
        remainder.Op == Op.Constant && whole.Op == Op.Constant && Math.Abs(remainder.Value) < 2e-16 * Math.Abs(whole.Value);

    // A bare number fits any dimension, so "2 / illness" may be a share. Yet "1 / illness" and "52 / year" can only be rates.
    private bool IsRateLiteral(TypedExpression top, TypedExpression bottom, Syntax written) =>
        top.Value.Op == Op.Constant
        && top.Dimension == Dimension.Any
        && !bottom.Varies
        && bottom.Dimension.Power is 1 or -1
        && (top.Value.Is(1) || written is UnitSyntax || (written is NameSyntax name && declarations.Find(name.Name) is null));

    private Expr Compare(string op, TypedExpression left, TypedExpression right, Syntax place)
    {
        Alike(left, right, place, "compared with");
        (Expr a, Expr b) = (left.Value, right.Value);
        return op switch
        {
            "<" => a < b,
            "<=" => a <= b,
            ">" => a > b,
            ">=" => a >= b,
            "==" => Expr.Equal(a, b),
            _ => !Expr.Equal(a, b),
        };
    }

    private (Expr, Dimension) Power(TypedExpression value, TypedExpression exponent, Syntax place)
    {
        // As in exp(-t), a bare t is in the model's unit.
        if (!exponent.Varies && !exponent.Dimension.Fits(Dimension.Plain))
            problems.Add(
                ErrorCode.WrongDimension,
                place.Place,
                $"An exponent must be a plain number, but this is {exponent.Dimension}.",
                "Divide it by a unit, as in 2^(illness / 7 days)."
            );
        return (
            Expr.Make(Op.Power, value.Value, exponent.Value),
            exponent.Value.Op == Op.Constant ? value.Dimension.Raised(exponent.Value.Value) : Dimension.Any
        );
    }

    private Dimension Alike(TypedExpression first, TypedExpression second, Syntax place, string how)
    {
        if (first.Dimension.Fits(second.Dimension))
            return first.Dimension.Join(second.Dimension);
        problems.Add(
            ErrorCode.WrongDimension,
            place.Place,
            $"This is {second.Dimension}, and cannot be {how} {first.Dimension}.",
            "Check the units. A duration d is the rate 1 / d."
        );
        return Doubted(first).Dimension;
    }

    private TypedExpression Call(CallSyntax call)
    {
        if (SpecialCall(call) is { } special)
            return special;
        string name = call.Function.Name;
        if (name == "sum")
            return Sum(call);

        // A condition on the groups picks one branch, and the other may name a group that does not exist.
        if (name == "if" && Indexer.Context.Indices is not null && call.Arguments is [var condition, var then, var otherwise])
            if (Bind(condition) is { IsSound: true, Varies: false, Value: { Op: Op.Constant, Value: var holds } })
                return Bind(holds != 0 ? then : otherwise);
        TypedExpression[] arguments = [.. call.Arguments.Select(Bind)];
        bool varies = arguments.Any(argument => argument.Varies);
        if (name == "if")
        {
            return Takes(call, 3, "if(t < 30, 2, 1)")
                ? new TypedExpression(
                    Expr.If(arguments[0].Value, arguments[1].Value, arguments[2].Value),
                    Alike(arguments[1], arguments[2], call.Arguments[2], "the alternative to"),
                    varies
                )
                : TypedExpression.Unknown;
        }
        if (name is "min" or "max")
        {
            if (arguments.Length < 2 && !Takes(call, 2, $"{name}(I, 100)"))
                return TypedExpression.Unknown;
            TypedExpression result = arguments[0];
            for (int i = 1; i < arguments.Length; i++)
                result = new TypedExpression(
                    Expr.Make(name == "min" ? Op.Min : Op.Max, result.Value, arguments[i].Value),
                    Alike(result, arguments[i], call.Arguments[i], "compared with"),
                    varies
                );
            return result;
        }
        if (!PlainFunctions.ContainsKey(name) && !OtherFunctions.Contains(name))
        {
            problems.Add(
                ErrorCode.BadCall,
                call.Function.Place,
                $"There is no function called '{name}'.",
                declarations.Find(name) is null && name != "N"
                        ? Hints.ForFunction(name) ?? Wording.Suggest(name, Functions, $"The functions are {string.Join(", ", Functions)}.")
                    : call.Arguments is [NumberSyntax]
                        ? $"Write '{name}' for its present value, or {name}(0) for its starting value. For a product, write '*'."
                    : $"If this is a product, write '{name} * (...)'."
            );
            return TypedExpression.Unknown;
        }
        return Takes(call, 1, $"{name}(x)") ? OfOne(name, arguments[0], call.Arguments[0]) : TypedExpression.Unknown;
    }

    private TypedExpression OfOne(string name, TypedExpression argument, Syntax written)
    {
        Expr x = argument.Value;
        if (PlainFunctions.TryGetValue(name, out Op op))
        {
            // A bare t is in the model's unit, so sin(t) and exp(-t) are as good as sin(1 * t).
            if (!argument.Varies && !argument.Dimension.Fits(Dimension.Plain) && op != Op.Log)
                problems.Add(
                    ErrorCode.WrongDimension,
                    written.Place,
                    $"'{name}' needs a plain number, but this is {argument.Dimension}.",
                    "Multiply or divide it so that the units cancel."
                );
            return new TypedExpression(Expr.Make(op, x), Dimension.Any, argument.Varies);
        }
        return name switch
        {
            "sqrt" => new TypedExpression(Expr.Make(Op.Sqrt, x), argument.Dimension.Raised(0.5), argument.Varies),
            "abs" => argument with { Value = Expr.Abs(x) },
            "floor" => argument with { Value = Expr.Make(Op.Floor, x) },
            "ceil" => argument with { Value = -Expr.Make(Op.Floor, -x) },
            _ => argument with { Value = Expr.Make(Op.Round, x) },
        };
    }
}
