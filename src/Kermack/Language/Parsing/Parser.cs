using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Splits a text into statements and reads each, going on after a mistake.</summary>
internal static class Parser
{
    public static List<Statement> Parse(string text, string file, DiagnosticBag problems)
    {
        var statements = new List<Statement>();
        ScenarioStatement? open = null;
        List<List<Token>> lines = [.. Split(text, file, problems)];
        bool hasEquations = lines.Exists(line => EquationParser.IsEquation(line[0].Is("flow") ? line[1..] : line));
        foreach (List<Token> tokens in lines)
        {
            if (tokens[0].Is("}"))
            {
                if (open is null)
                    problems.Add(
                        ErrorCode.Syntax,
                        tokens[0].Place,
                        "This '}' closes no scenario.",
                        "Remove it, or open one with: scenario NAME {"
                    );
                open = null;
                continue;
            }
            List<Statement> read = Read(tokens, open is not null, hasEquations, problems);
            if (tokens[^2].Is("{"))
            {
                if (open is not null)
                    Unclosed(open, problems);
                open = read[0] as ScenarioStatement ?? new ScenarioStatement("", [], tokens[0].Place);
                statements.Add(open);
            }
            else
            {
                (open?.Lines ?? statements).AddRange(read);
            }
        }
        if (open is not null)
            Unclosed(open, problems);
        return EquationDeclarations.Rewrite(statements, problems);
    }

    private static void Unclosed(ScenarioStatement scenario, DiagnosticBag problems) =>
        problems.Add(ErrorCode.UnclosedBracket, scenario.Place, "This scenario is never closed.", "Add a '}' after its last line.");

    private static List<Statement> Read(List<Token> tokens, bool inScenario, bool hasEquations, DiagnosticBag problems)
    {
        try
        {
            if (!tokens.Exists(token => token.Kind == TokenKind.Bad))
                return EquationParser.Parse(tokens, hasEquations, inScenario)
                    ?? [new StatementParser(new Cursor(tokens)).Statement(inScenario)];
        }
        catch (InputException mistake)
        {
            if (Slips.In(tokens) is { } slip)
                problems.Add(slip);
            else
                problems.Add(mistake);
        }
        if (EquationParser.StateMeant(tokens) is { } state)
            return [new BrokenStatement("compartment", state.Place), new BrokenDefinition(state.Text, IsFlow: false, state.Place)];
        string? keyword = StatementParser.Keywords.Contains(tokens[0].Text)
            ? tokens[0].Text
            : Wording.Closest(tokens[0].Text, StatementParser.Keywords);
        if (inScenario && tokens[1].Text is "=" or "[")
            return [new BrokenStatement(null, tokens[0].Place)];
        return
        [
            new BrokenStatement(keyword, tokens[0].Place),
            .. NamesMeant(tokens, StatementParser.Defines(keyword))
                .Select(name => new BrokenDefinition(name.Text, keyword == "flow", name.Place)),
        ];
    }

    // A list of labels or a table may break after a comma or a semicolon.
    private static bool ListGoesOn(List<Token> statement) =>
        (statement[^1].Is(",") || statement[^1].Is(";")) && statement is [{ Text: "group" }, ..] or [_, _, { Text: "[" }, ..];

    // The names that a broken line may have set out to define, as in "beta <- 1" and "compartment S, I, R".
    private static IEnumerable<Token> NamesMeant(List<Token> tokens, bool defines) =>
        tokens.Where(
            (token, at) =>
                token.Kind == TokenKind.Name
                && (
                    at == 0
                        ? !defines && tokens[1].Text is "=" or "<" or "(" or "["
                        : (defines && (at == 1 || tokens[at - 1].Is(","))) || (tokens[at + 1].Is("=") && (defines || at == 1))
                )
        );

    // Each statement's tokens, ending in an end of line. Braces end statements too, so a scenario fits on one line.
    private static IEnumerable<List<Token>> Split(string text, string file, DiagnosticBag problems)
    {
        string[] lines = text.Replace("\r\n", "\n", StringComparison.Ordinal).Split('\n', '\r', '\v', '\u0085', '\u2028', '\u2029');
        var statement = new List<Token>();
        var brackets = new Stack<Token>();
        SourceSpan? awaitsBrace = null;
        List<Token> End(SourceSpan place)
        {
            if (brackets.TryPeek(out Token? bracket))
            {
                if (!statement.Exists(token => token.Kind == TokenKind.Bad))
                    problems.Add(
                        ErrorCode.UnclosedBracket,
                        bracket.Place,
                        $"This '{bracket.Text}' is never closed.",
                        $"Add the missing '{(bracket.Is("(") ? ")" : bracket.Is("[") ? "]" : "}")}'."
                    );
                statement.Add(bracket with { Kind = TokenKind.Bad });
                brackets.Clear();
            }
            List<Token> whole = [.. statement, new Token(TokenKind.EndOfLine, "", place)];
            statement.Clear();
            return whole;
        }

        for (int number = 1; number <= lines.Length; number++)
        {
            List<Token> tokens = new Lexer(file, number, lines[number - 1], problems).Tokens();

            // An unclosed bracket need not swallow the rest of the file.
            if (statement.Count > 0 && awaitsBrace is null && new Cursor(tokens).StartsStatement(0))
                yield return End(statement[^1].Place);
            if (awaitsBrace is { } lineEnd && tokens.Count > 1)
            {
                if (!tokens[0].Is("{"))
                    yield return End(lineEnd);
                awaitsBrace = null;
            }
            foreach ((int at, Token token) in tokens.Index())
            {
                if (token.Kind == TokenKind.EndOfLine)
                {
                    if (statement is [{ Text: "scenario" }, { Kind: TokenKind.Name }])
                        awaitsBrace ??= token.Place;
                    else if (statement.Count > 0 && brackets.Count == 0 && !ListGoesOn(statement))
                        yield return End(token.Place);
                    continue;
                }

                // Braces in a formula, as in R_{0}, are one mistake and not a scenario.
                bool opens =
                    token.Is("{")
                    && (
                        statement.Count == 0
                        || tokens[at + 1].Kind == TokenKind.EndOfLine
                        || statement[0].Is("scenario")
                        || Wording.Closest(statement[0].Text, ["scenario"]) is not null
                    );
                bool closes = token.Is("}") && !(brackets.TryPeek(out Token? inner) && inner.Is("{"));
                if (closes && statement.Count > 0)
                    yield return End(token.Place);
                statement.Add(token);
                if (opens || closes)
                    yield return End(token.Place);
                else if (token.Is("(") || token.Is("[") || token.Is("{"))
                    brackets.Push(token);
                else if (token.Is(")") || token.Is("]") || token.Is("}"))
                    brackets.TryPop(out _);
            }
        }
        if (statement.Count > 0)
            yield return End(awaitsBrace ?? statement[^1].Place);
    }
}
