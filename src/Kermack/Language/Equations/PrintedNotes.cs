namespace Kermack.Language;

/// <summary>Reads back the headings and sentences that <c>check --equations</c> prints among its formulas.</summary>
internal static class PrintedNotes
{
    /// <summary>The statements that a note stands for, or null if the line is no note.</summary>
    public static List<Statement>? Parse(List<Token> line)
    {
        Token first = line[0];
        int end = EquationParser.EndOfTarget(line, 0);
        Token Word(string text, TokenKind kind = TokenKind.Name) => new(kind, text, first.Place);
        bool Says(string words) => line.Skip(end).Select(token => token.Text).Take(words.Split(' ').Length).SequenceEqual(words.Split(' '));
        static Statement Read(List<Token> tokens) => new StatementParser(new Cursor(tokens)).Statement(inScenario: false);

        if (
            string.Join(' ', line.Take(5).Select(token => token.Text)).TrimEnd(' ', ':')
            is "where"
                or "starting from"
                or "with the timeline"
        )
            return [new HeadingStatement(first.Place)];
        if (IsSumOfStages(first.Is("let") ? line[1..] : line))
            return [];
        if (first.Is("t") && Says("is in"))
            return line is [_, _, _, var unit, { Text: "since" }, .. var date]
                ? [Read([Word("time"), Word("in"), unit, line[^1]]), Read([Word("start"), .. date])]
                : [Read([Word("time"), .. line[2..]])];
        if (Says("is one of"))
        {
            Token Separated(Token token, int at) => token.Is("or") && at > 0 ? token with { Kind = TokenKind.Symbol, Text = "," } : token;
            return [Read([Word("group"), first, Word("=", TokenKind.Symbol), .. line[(end + 3)..].Select(Separated)])];
        }
        if (!Says("is read from"))
            return null;
        List<Token> source = [.. line[..end], .. line[(end + 2)..].Where(token => !token.Is(","))];
        return source switch
        {
            [.. var series, { Text: "in" }, { Text: "steps" }, _] => [Read([Word("input"), .. series, line[^1]])],
            [.. var series, { Text: "joined" }, { Text: "by" }, { Text: "straight" }, { Text: "lines" }, _] =>
            [
                Read([Word("input"), .. series, Word("linear"), line[^1]]),
            ],
            _ => EquationParser.Parse([.. line[..end], .. line[(end + 2)..]], hasEquations: true, inScenario: false),
        };
    }

    /// <summary>A value without the remarks that follow it, and whether one of them calls it a variable.</summary>
    public static (List<Token> Value, bool IsVariable) WithoutRemarks(List<Token> tokens)
    {
        List<Token> kept = [.. tokens.Where((token, at) => !(token.Is(",") && tokens[at + 1].Is("balanced")))];
        return kept switch
        {
            [.. var value, { Text: "," }, { Text: "all" }, { Text: "in" }, { Text: "stage" }, { Text: "1" }, var end] => (
                [.. value, end],
                false
            ),
            [.. var value, { Text: "," }, { Text: "a" }, { Text: "variable" }, var end] => ([.. value, end], true),
            _ => (kept, false),
        };
    }

    // I = I[1] + I[2] + I[3], or with "..." for the middle, says only what the name means anyway.
    private static bool IsSumOfStages(List<Token> line)
    {
        if (line is not [{ Kind: TokenKind.Name, Text: var name }, { Text: "=" }, .. var sum, _] || sum.Count == 0 || sum[0].Text != name)
            return false;
        string[] terms = string.Concat(sum.Select(token => token.Text)).Split('+');
        return terms is [var first, "..", var last]
            ? first == $"{name}[1]" && last.StartsWith(name + "[", StringComparison.Ordinal)
            : terms.Length > 1 && terms.Index().All(term => term.Item == FormattableString.Invariant($"{name}[{term.Index + 1}]"));
    }
}
