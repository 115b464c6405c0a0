using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Splits a text into statements and reads each, going on after a mistake.</summary>
internal static class Parser
{
    public static List<Statement> Parse(string text, string file, Problems problems)
    {
        var statements = new List<Statement>();
        ScenarioStatement? open = null;
        foreach (List<Token> tokens in Split(text, file, problems))
        {
            if (tokens[0].Is("}"))
            {
                if (open is null) problems.Add(ErrorCode.Syntax, tokens[0].Place, "This '}' closes no scenario.", "Remove it, or open one with: scenario NAME {");
                open = null;
                continue;
            }
            Statement? statement = Read(tokens, open is not null, problems);
            if (tokens[^2].Is("{"))
            {
                if (open is not null) Unclosed(open, problems);
                open = statement as ScenarioStatement ?? new ScenarioStatement("", [], tokens[0].Place);
                statements.Add(open);
            }
            else if (statement is not null)
            {
                (open?.Lines ?? statements).Add(statement);
            }
        }
        if (open is not null) Unclosed(open, problems);
        return statements;
    }

    private static void Unclosed(ScenarioStatement scenario, Problems problems) =>
        problems.Add(ErrorCode.UnclosedBracket, scenario.Place, $"The scenario '{scenario.Name}' is never closed.", "Add a '}' after its last line.");

    private static Statement? Read(List<Token> tokens, bool inScenario, Problems problems)
    {
        try
        {
            if (!tokens.Exists(token => token.Kind == TokenKind.Bad)) return new StatementParser(new Cursor(tokens)).Statement(inScenario);
        }
        catch (InputException mistake)
        {
            problems.Add(mistake);
        }
        string? keyword = StatementParser.Keywords.Contains(tokens[0].Text) ? tokens[0].Text : Wording.Closest(tokens[0].Text, StatementParser.Keywords);
        Token? name = tokens[1].Is("=") ? (inScenario ? null : tokens[0]) : StatementParser.Defines(keyword) || tokens.Count > 3 && tokens[2].Is("=") ? tokens[1] : null;
        return name?.Kind == TokenKind.Name ? new BrokenDefinition(name.Text, keyword == "flow", name.Place) : null;
    }

    // Each statement's tokens, ending in an end of line. Braces end statements too, so a scenario fits on one line.
    private static IEnumerable<List<Token>> Split(string text, string file, Problems problems)
    {
        string[] lines = text.Replace("\r\n", "\n", StringComparison.Ordinal).Split('\n', '\r');
        var statement = new List<Token>();
        var brackets = new Stack<Token>();
        List<Token> End(Place place)
        {
            if (brackets.TryPeek(out Token? bracket))
            {
                if (!statement.Exists(token => token.Kind == TokenKind.Bad))
                    problems.Add(ErrorCode.UnclosedBracket, bracket.Place, $"This '{bracket.Text}' is never closed.", $"Add the missing '{(bracket.Is("(") ? ")" : "]")}'.");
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
            if (brackets.Count > 0 && PlainlyStartsStatement(tokens)) yield return End(statement[^1].Place);
            foreach (Token token in tokens)
            {
                if (statement.Count > 0 && (token.Is("}") || (token.Kind == TokenKind.EndOfLine && brackets.Count == 0))) yield return End(token.Place);
                if (token.Kind == TokenKind.EndOfLine) continue;
                statement.Add(token);
                if (token.Is("(") || token.Is("[")) brackets.Push(token);
                else if (token.Is(")") || token.Is("]")) brackets.TryPop(out _);
                else if (token.Is("{") || token.Is("}")) yield return End(token.Place);
            }
        }
        if (statement.Count > 0) yield return End(statement[^1].Place);
    }

    // Two values side by side cannot continue a formula, so an unclosed bracket need not swallow the rest of the file.
    private static bool PlainlyStartsStatement(List<Token> line) =>
        line[0].Kind == TokenKind.Name && StatementParser.Keywords.Contains(line[0].Text)
        && line[1].Kind is TokenKind.Name or TokenKind.Number or TokenKind.Date && line[1].Text is not ("and" or "or" or "per") && Models.TimeUnit.Named(line[1].Text) is null;
}
