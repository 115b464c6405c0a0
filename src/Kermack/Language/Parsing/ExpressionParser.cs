using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Reads expressions. From loosest to tightest: or, and, not, comparisons, sums, products, signs, powers, units.</summary>
internal sealed class ExpressionParser(Cursor cursor)
{
    public const int DeepestNesting = 200;

    private static readonly string[] Or = ["or"], And = ["and"], Comparisons = ["<", "<=", ">", ">=", "==", "=", "!="], Sums = ["+", "-"], Products = ["*", "/", "per"];
    private int depth;

    /// <summary>Reads expressions that stand alone, separated by commas, such as an option's value.</summary>
    public static List<Syntax> ParseList(string text, string origin)
    {
        var cursor = Cursor.Over(text, origin);
        var list = new List<Syntax>();
        do
        {
            Place first = cursor.Current.Place;
            list.Add(new ExpressionParser(cursor).Expression() with { Place = first.Through(cursor.Previous.Place) });
        }
        while (cursor.Accept(","));
        cursor.ExpectEnd();
        return list;
    }

    public static Syntax Parse(string text, string origin) => ParseList(text, origin) switch
    {
        [Syntax only] => only,
        var several => throw new InputException(ErrorCode.Syntax, several[1].Place, "Expected one value, but found a comma.", "Numbers take no commas: write 7_900_000 or 2.5."),
    };

    public Syntax Expression() => Chain(Or, () => Chain(And, Negation));

    private Syntax Negation() => cursor.Current.Is("not") ? Prefix(Negation) : Chain(Comparisons, () => Chain(Sums, () => Chain(Products, Signed)));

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
        List<Link>? rest = null;
        while (Array.Exists(operators, cursor.Current.Is))
            (rest ??= []).Add(new Link(cursor.Take().Text switch { "per" => "/", "=" => "==", var text => text }, operand()));
        return rest is null ? first : new ChainSyntax(first, rest, Since(start));
    }

    private Syntax Power()
    {
        Token start = cursor.Current;
        Syntax value = Primary();
        if (cursor.Current.Kind == TokenKind.Name && TimeUnit.Named(cursor.Current.Text) is { } unit)
            value = new UnitSyntax(value, unit, start.Place.Through(cursor.Take().Place));
        return cursor.Accept("^") ? new ChainSyntax(value, [new Link("^", Nested(Signed))], Since(start)) : value;
    }

    private Syntax Primary()
    {
        Token token = cursor.Current;
        if (token.Kind is not (TokenKind.Number or TokenKind.Date or TokenKind.Name) && !token.Is("(")) throw cursor.Expected("a number, a name or '('");
        cursor.Take();
        if (token.Kind == TokenKind.Date) return new DateSyntax(DateOnly.FromDayNumber((int)token.Value), token.Place);
        if (token.Kind == TokenKind.Number)
            return cursor.Accept("%") ? new NumberSyntax(token.Value / 100, Since(token), IsPercentage: true) : new NumberSyntax(token.Value, token.Place);
        if (token.Kind == TokenKind.Name) return cursor.Current.Is("(") ? Call(new NameSyntax(token.Text, token.Place)) : new NameSyntax(token.Text, token.Place);
        Syntax inner = Nested(Expression);
        cursor.Expect(")");
        return inner;
    }

    public CallSyntax Call(NameSyntax function)
    {
        cursor.Expect("(");
        var arguments = new List<Syntax>();
        if (!cursor.Current.Is(")"))
        {
            do arguments.Add(Nested(Expression));
            while (cursor.Accept(","));
        }
        cursor.Expect(")");
        return new CallSyntax(function, arguments, function.Place.Through(cursor.Previous.Place));
    }

    private Syntax Nested(Func<Syntax> parse)
    {
        if (++depth > DeepestNesting)
            throw new InputException(ErrorCode.NestedTooDeeply, cursor.Previous.Place, $"This expression is nested too deeply: more than {DeepestNesting} levels.", "Give its inner parts names with 'let'.");
        Syntax inner = DeepRecursion.Call(parse);
        depth--;
        return inner;
    }

    private Place Since(Token start) => start.Place.Through(cursor.Previous.Place);
}
