using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Reads expressions. From loosest to tightest: or, and, not, comparisons, sums, products, signs, powers, units.</summary>
internal sealed class ExpressionParser(Cursor cursor)
{
    public const int DeepestNesting = 200;

    /// <summary>The function that <c>S(0)</c> is read as a call of. No text can spell its name.</summary>
    public const string AtStart = "(0)";

    private static readonly string[] Or = ["or"],
        And = ["and"],
        Comparisons = ["<", "<=", ">", ">=", "==", "=", "!="],
        Sums = ["+", "-"],
        Products = ["*", "/", "per"];
    private int depth;
    private bool isValue;

    /// <summary>Reads expressions that stand alone, separated by commas, such as an option's value.</summary>
    public static List<Syntax> ParseList(string text, string origin)
    {
        var cursor = Cursor.Over(text, origin);
        var list = new List<Syntax>();
        do
        {
            SourceSpan first = cursor.Current.Place;
            list.Add(new ExpressionParser(cursor).Expression() with { Place = first.Through(cursor.Previous.Place) });
        } while (cursor.Accept(","));
        cursor.ExpectEnd();
        return list;
    }

    public static Syntax Parse(string text, string origin) =>
        ParseList(text, origin) switch
        {
            [Syntax only] => only,
            var several => throw new InputException(
                ErrorCode.Syntax,
                several[1].Place,
                "Expected one value, but found a comma.",
                Hints.Commas
            ),
        };

    public Syntax Expression() => Chain(Or, () => Chain(And, Negation));

    /// <summary>What follows an '='. A second one would compare, so that a = b = 0 quietly made a 0 or 1.</summary>
    public Syntax Value()
    {
        isValue = true;
        return Expression();
    }

    private Syntax Negation() =>
        cursor.Current.Is("not") ? Prefix(Negation) : Chain(Comparisons, () => Chain(Sums, () => Chain(Products, Signed)));

    private Syntax Signed() => cursor.Current.Is("-") || cursor.Current.Is("+") ? Prefix(Signed) : Power();

    private Syntax Prefix(Func<Syntax> operand)
    {
        Token sign = cursor.Take();
        Syntax value = Nested(operand);
        return sign.Is("+") ? value : new PrefixSyntax(sign.Text, value, Since(sign));
    }

    private Syntax Chain(string[] operators, Func<Syntax> operand)
    {
        Token start = cursor.Current;
        Syntax first = operand();
        List<ChainOperand>? rest = null;
        while (Array.Exists(operators, cursor.Current.Is))
        {
            if (isValue && depth == 0 && cursor.Current.Is("="))
                throw new InputException(
                    ErrorCode.Syntax,
                    cursor.Current.Place,
                    "This line has a second '='.",
                    "Give each name a line of its own. To compare two values, write '=='."
                );
            (rest ??= []).Add(
                new ChainOperand(
                    cursor.Take().Text switch
                    {
                        "per" => "/",
                        "=" => "==",
                        var text => text,
                    },
                    operand()
                )
            );
        }
        return rest is null ? first : new ChainSyntax(first, rest, Since(start));
    }

    private Syntax Power()
    {
        Token start = cursor.Current;
        Syntax value = Primary();
        if (cursor.Current.Kind == TokenKind.Name && TimeUnit.Named(cursor.Current.Text) is { } unit)
            value = new UnitSyntax(value, unit, start.Place.Through(cursor.Take().Place));
        return cursor.Accept("^") ? new ChainSyntax(value, [new ChainOperand("^", Nested(Signed))], Since(start)) : value;
    }

    private Syntax Primary()
    {
        Token token = cursor.Current;
        if (token.Kind == TokenKind.Quoted)
            return new LabelSyntax(cursor.Take().Text, token.Place);
        if (token.Kind == TokenKind.Name && cursor.Following.Is("["))
            return Timed(Name("a name"));
        if (token.Kind == TokenKind.Name && !Binder.IsFunction(token.Text) && OpensTime(1))
            return Timed(cursor.Name("a name"));
        if (token.Kind is not (TokenKind.Number or TokenKind.Date or TokenKind.Name) && !token.Is("("))
            throw cursor.Expected("a number, a name or '('");
        cursor.Take();
        if (token.Kind == TokenKind.Date)
            return new DateSyntax(DateOnly.FromDayNumber((int)token.Value), token.Place);
        if (token.Kind == TokenKind.Number)
            return cursor.Accept("%")
                ? new NumberSyntax(Numerics.Rounding.Tidy(token.Value / 100), Since(token), IsPercentage: true)
                : new NumberSyntax(token.Value, token.Place);
        if (token.Kind == TokenKind.Name)
            return cursor.Current.Is("(") ? Call(new NameSyntax(token.Text, token.Place)) : new NameSyntax(token.Text, token.Place);
        Syntax inner = Nested(Expression);
        cursor.Expect(")");
        return inner;
    }

    private bool OpensTime(int ahead) =>
        cursor.Ahead(ahead).Is("(")
        && cursor.Ahead(ahead + 1) is { Kind: TokenKind.Name, Text: "t" } or { Kind: TokenKind.Number, Value: 0 }
        && cursor.Ahead(ahead + 2).Is(")");

    // S(t) is S itself, and S(0) is its starting value.
    private Syntax Timed(NameSyntax name)
    {
        if (!OpensTime(0))
            return name;
        cursor.Take();
        bool isNow = cursor.Take().Is("t");
        SourceSpan whole = name.Place.Through(cursor.Take().Place);
        return isNow ? name with { Place = whole } : new CallSyntax(new NameSyntax(AtStart, whole), [name], whole);
    }

    /// <summary>A name, with the groups that it picks in square brackets. A stage may follow in brackets of its own.</summary>
    public NameSyntax Name(string what)
    {
        NameSyntax name = cursor.Name(what);
        if (!cursor.Current.Is("["))
            return name;
        var subscripts = new List<Syntax>();
        while (cursor.Accept("["))
        {
            do subscripts.Add(Index(guarded: false) ?? Subscript());
            while (cursor.Accept(","));
            cursor.Expect("]");
        }
        return name with { Subscripts = subscripts, Place = name.Place.Through(cursor.Previous.Place) };
    }

    // A label such as 75+ is no formula. One such as 0-4 is, and the checker looks at its text first.
    private Syntax Subscript()
    {
        int outer = depth;
        Syntax? formula = cursor.Attempt(() => Nested(Expression) is var read && cursor.Current.Text is "," or "]" ? read : null);
        depth = outer;
        return formula ?? new GroupParser(cursor).Label(mayHaveSpaces: true);
    }

    private IndexSyntax? Index(bool guarded)
    {
        if (cursor.Current.Kind != TokenKind.Name || !cursor.Following.Is("in"))
            return null;
        Token name = cursor.Take();
        cursor.Take();
        var index = new IndexSyntax(name.Text, cursor.Name("a group"), Since(name));
        return guarded && cursor.Accept("if") ? index with { Condition = Nested(Expression) } : index;
    }

    public CallSyntax Call(NameSyntax function)
    {
        cursor.Expect("(");
        var arguments = new List<Syntax>();
        if (!cursor.Current.Is(")"))
        {
            do arguments.Add(function.Name == "sum" && Index(guarded: true) is { } index ? index : Nested(Expression));
            while (cursor.Accept(","));
        }
        cursor.Expect(")");
        if (function.Name is "min" or "max" && arguments.Count > 2)
            RefuseSplitNumbers(arguments);
        return new CallSyntax(function, arguments, function.Place.Through(cursor.Previous.Place));
    }

    // These take any number of arguments, so min(I, 1,500) would quietly be 1.
    private static void RefuseSplitNumbers(List<Syntax> arguments)
    {
        foreach ((Syntax before, Syntax after) in arguments.Zip(arguments.Skip(1)))
        {
            bool touch = before.Place.Line == after.Place.Line && before.Place.Column + before.Place.Length + 1 == after.Place.Column;
            if (
                touch
                && before.Parts().Last() is NumberSyntax
                && after.Place.Text is [>= '0' and <= '9', ..]
                && !arguments.TrueForAll(argument => argument is NumberSyntax)
            )
                throw new InputException(
                    ErrorCode.BadNumber,
                    before.Place.Through(after.Place),
                    "This could be one number with a comma in it, or two arguments.",
                    $"{Hints.Commas} Between arguments, put a space after the comma."
                );
        }
    }

    private Syntax Nested(Func<Syntax> parse)
    {
        if (++depth > DeepestNesting)
            throw new InputException(
                ErrorCode.NestedTooDeeply,
                cursor.Previous.Place,
                $"This expression is nested too deeply: more than {DeepestNesting} levels.",
                "Give its inner parts names with 'let'."
            );
        Syntax inner = DeepRecursion.Call(parse);
        depth--;
        return inner;
    }

    private SourceSpan Since(Token start) => start.Place.Through(cursor.Previous.Place);
}
