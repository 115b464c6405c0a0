using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>The grammar of the lines that only a model written as equations has.</summary>
internal static class EquationParser
{
    private const string Example = "dS/dt = -beta * S * I / N";

    /// <summary>Whether a line starts as <c>dS/dt</c>, <c>d(S)/dt</c>, <c>d/dt S</c> or <c>S'</c> does.</summary>
    public static bool IsEquation(List<Token> line) => Head(line) is not null;

    /// <summary>The state that a line with a mistake in it was to be the equation of, if it looks like one.</summary>
    public static Token? StateMeant(List<Token> line) =>
        line is [{ Text: ['d', _, ..] } top, { Text: "/" }, ..]
            ? top with
            {
                Text = top.Text[1..],
            }
            : Head(line[0].Is("flow") ? line[1..] : line)?[0];

    /// <summary>What a line says, or null if it is for the ordinary grammar.</summary>
    public static List<Statement>? Parse(List<Token> line, bool hasEquations, bool inScenario)
    {
        if (Head(line) is { } head)
            return inScenario ? throw InScenario(head[0]) : [Equation(head, line)];
        bool isVariable = line[0].Is("variable") && line[1].Kind == TokenKind.Name && !line.Exists(token => token.Is("changing"));
        List<Token> rest = isVariable ? line[1..] : line;
        int end = EndOfTarget(rest, 0);
        bool isStart = rest[end..] is [{ Text: "(" }, { Kind: TokenKind.Number }, { Text: ")" }, { Text: "=" }, ..];
        if (isStart && rest[end + 1].Value != 0)
            throw new InputException(
                ErrorCode.BadEquation,
                rest[end + 1].Place,
                "A starting value is given at t = 0.",
                $"Write {rest[0].Text}(0) = ..., or for a later time: on {rest[end + 1].Text}: set {rest[0].Text} to ..."
            );
        if (inScenario)
            return isStart && !isVariable ? [Setting.Parse(new Cursor([.. rest[..end], .. rest[(end + 3)..]]))] : null;
        if (end == 0 || (!hasEquations && (isVariable || end == 1)))
            return null;
        if (isStart || isVariable)
            return [Start(rest[..end], rest[(isStart ? end + 3 : end)..], isVariable)];
        return (hasEquations ? PrintedNotes.Parse(line) : null) ?? Bare(rest[..end], WithoutTime(rest[end..]));
    }

    private static List<Statement>? Bare(List<Token> target, List<Token> rest)
    {
        if (
            !(rest[0].Is("=") || (rest[0].Is("from") && rest[1].Kind == TokenKind.Quoted)) || target[0].Text is "start" or "until" or "time"
        )
            return null;
        (rest, bool isVariable) = PrintedNotes.WithoutRemarks(rest);
        return isVariable || rest.Exists(token => token.Is("outside"))
            ? [Start(target, rest, isVariable)]
            : [new BareDefinition(Target(target), (ParamStatement)ReadAs("param", target, rest))];
    }

    private static StartingValueStatement Start(List<Token> target, List<Token> rest, bool isVariable) =>
        new(Target(target), (CompartmentStatement)ReadAs("compartment", target, rest), isVariable);

    // The subscripts may be labels, which a definition cannot have, so one stand-in index tells the parser to expect a table.
    private static Statement ReadAs(string keyword, List<Token> target, List<Token> rest)
    {
        Token name = target[0];
        Token[] index = target.Count > 1 ? [target[1], name, target[^1]] : [];
        return new StatementParser(new Cursor([name with { Text = keyword }, name, .. index, .. rest])).Statement(inScenario: false);
    }

    private static NameSyntax Target(List<Token> tokens)
    {
        var cursor = new Cursor([.. tokens, tokens[^1] with { Kind = TokenKind.EndOfLine }]) { Example = "S[a in age]" };
        NameSyntax target = new ExpressionParser(cursor).Name("a name");
        cursor.ExpectEnd();
        return target;
    }

    private static EquationStatement Equation(List<Token> head, List<Token> line)
    {
        int end = EndOfTarget(head, 0);
        List<Token> rest = head[end..];
        if (rest[0].Is("'"))
            throw new InputException(
                ErrorCode.BadEquation,
                line[0].Place.Through(rest[0].Place),
                "An equation gives a first derivative, and this is a second.",
                $"Name the first derivative, and write two equations: {head[0].Text}' = v and v' = ..."
            );
        var cursor = new Cursor(rest) { Example = Example };
        cursor.Expect("=");
        var equation = new EquationStatement(Target(head[..end]), new ExpressionParser(cursor).Value());
        if (cursor.Current.Is(",") && cursor.Following.Is("for"))
            cursor.Take();
        while (cursor.Accept("for"))
        {
            do equation = WithIndex(equation, cursor);
            while (cursor.Accept(",") && !cursor.Current.Is("for"));
        }
        cursor.ExpectEnd();
        return equation;
    }

    private static EquationStatement WithIndex(EquationStatement equation, Cursor cursor)
    {
        cursor.Example = "dS[a]/dt = -force[a] * S[a], for a in age";
        NameSyntax index = cursor.Name("an index");
        if (!cursor.Accept("="))
        {
            cursor.Expect("in");
            return equation with { Indices = [.. equation.Indices, new IndexSyntax(index.Name, cursor.Name("a group"), index.Place)] };
        }
        int Stage() =>
            cursor.Current is { Kind: TokenKind.Number, Value: >= 1 and <= StartScope.MostStages } && double.IsInteger(cursor.Current.Value)
                ? (int)cursor.Take().Value
                : throw cursor.Expected($"a stage from 1 to {StartScope.MostStages}");
        int first = Stage();
        cursor.Expect("..");
        return equation with { Stages = (index.Name, first, Stage()) };
    }

    // The line with the marks of the derivative taken out, so that it starts with the state. Null if it has none.
    private static List<Token>? Head(List<Token> line)
    {
        int end = EndOfTarget(line, 0);
        if (end == 0)
            return null;
        if (line[end].Is("'"))
            return [.. line[..end], .. WithoutTime(line[(end + 1)..])];
        if (line[0].Text is not ['d', ..])
            return null;
        if (line[0].Text.Length > 1)
        {
            SourceSpan place = line[0].Place with { Column = line[0].Place.Column + 1, Length = line[0].Place.Length - 1 };
            return WithoutTime(line[end..]) is [{ Text: "/" }, { Text: "dt" }, .. var rest]
                ? [new Token(TokenKind.Name, line[0].Text[1..], place), .. line[1..end], .. rest]
                : null;
        }
        bool leads = line is [_, { Text: "/" }, { Text: "dt" }, ..];
        int open = leads ? 3 : 1,
            first = line[open].Is("(") ? open + 1 : open,
            last = EndOfTarget(line, first);
        List<Token> after = WithoutTime(line[last..]);
        if (last == first || (first > open && !after[0].Is(")")))
            return null;
        after = after[(first - open)..];
        return leads ? [.. line[first..last], .. after]
            : after is [{ Text: "/" }, { Text: "dt" }, .. var tail] ? [.. line[first..last], .. tail]
            : null;
    }

    private static List<Token> WithoutTime(List<Token> tokens) =>
        tokens is [{ Text: "(" }, { Text: "t" }, { Text: ")" }, .. var rest] ? rest : tokens;

    /// <summary>Where a name and its square brackets end. That is where it would start, if there is no name there.</summary>
    public static int EndOfTarget(List<Token> line, int start)
    {
        if (line[start].Kind != TokenKind.Name)
            return start;
        int at = start + 1;
        for (int depth = 0; at < line.Count - 1 && (depth > 0 || line[at].Is("[")); at++)
            depth += (line[at].Is("[") ? 1 : 0) - (line[at].Is("]") ? 1 : 0);
        return at;
    }

    private static InputException InScenario(Token state) =>
        new(
            ErrorCode.BadEquation,
            state.Place,
            "Every scenario shares the model's equations.",
            "Give the term a parameter that is 0 outside this scenario, or add it here as a flow."
        );
}
