using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>A position in the tokens of one statement. A mistake is thrown, and ends that statement alone.</summary>
internal sealed class Cursor(List<Token> tokens)
{
    private int at;

    public Token Current => tokens[at];
    public Token Previous => tokens[Math.Max(0, at - 1)];
    public Token Following => Ahead(1);
    public bool AtEnd => Current.Kind == TokenKind.EndOfLine;

    /// <summary>A right line of the kind being read, for messages.</summary>
    public string Example { get; set; } = "";

    /// <summary>A cursor over text that stands alone, such as an option's value.</summary>
    public static Cursor Over(string text, string origin)
    {
        var problems = new DiagnosticBag();
        List<Token> tokens = new Lexer(origin, 0, text, problems).Tokens();
        problems.ThrowIfErrors();
        return new Cursor(tokens);
    }

    /// <summary>Whether a round bracket opens here that holds a comma or a semicolon of its own.</summary>
    public bool OpensList
    {
        get
        {
            for (int ahead = 0, depth = 0; Current.Is("(") && (ahead == 0 || depth > 0) && at + ahead < tokens.Count; ahead++)
            {
                string text = Ahead(ahead).Kind == TokenKind.Symbol ? Ahead(ahead).Text : "";
                depth += (text is "(" or "[" ? 1 : 0) - (text is ")" or "]" ? 1 : 0);
                if (depth == 1 && text is "," or ";")
                    return true;
            }
            return false;
        }
    }

    public Token Ahead(int count) => tokens[Math.Min(at + count, tokens.Count - 1)];

    /// <summary>Whether the token so far ahead plainly starts a statement: two values side by side cannot continue a formula.</summary>
    public bool StartsStatement(int ahead) =>
        Ahead(ahead).Kind == TokenKind.Name
        && StatementParser.Keywords.Contains(Ahead(ahead).Text)
        && Ahead(ahead + 1) is { Kind: TokenKind.Name or TokenKind.Number or TokenKind.Date, Text: not ("and" or "or" or "per" or "in") }
        && (Models.TimeUnit.Named(Ahead(ahead + 1).Text) is null || Ahead(ahead + 2).Is("="));

    /// <summary>What a parser reads, or else null with the position unchanged.</summary>
    public T? Attempt<T>(Func<T?> parse)
        where T : class
    {
        int start = at;
        try
        {
            if (parse() is { } parsed)
                return parsed;
        }
        catch (InputException mistake) when (mistake.Diagnostics[0].Kind == ErrorCode.Syntax) { }
        at = start;
        return null;
    }

    public Token Take() => AtEnd ? Current : tokens[at++];

    public bool Accept(string text)
    {
        if (!Current.Is(text))
            return false;
        at++;
        return true;
    }

    public void Expect(string text)
    {
        if (!Accept(text))
            throw Expected($"'{text}'", text);
    }

    public NameSyntax Name(string what) =>
        Current.Kind == TokenKind.Name ? new NameSyntax(Current.Text, Take().Place) : throw Expected(what);

    public Token Quoted(string what) => Current.Kind == TokenKind.Quoted ? Take() : throw Expected(what);

    public void ExpectEnd(params string[] otherwise)
    {
        if (!AtEnd)
            throw Expected("the end of the line", otherwise);
    }

    /// <summary>The error for the current token, given the words that could have stood there.</summary>
    public InputException Expected(string what, params string[] words) =>
        new(ErrorCode.Syntax, Current.Place, $"Expected {what}, but found {Current.Described}.", Hint(words));

    private string Hint(string[] words)
    {
        bool afterValue = at > 0 && (Previous.Kind == TokenKind.Number || Previous.Is(")"));
        if (
            Current.Kind == TokenKind.Name
            && Wording.Closest(Current.Text, words.Concat(afterValue ? Models.TimeUnit.All.Select(unit => unit.Plural) : [])) is { } word
        )
            return $"Did you mean '{word}'?";
        if (Hints.ForToken(Previous, Current, Following, words) is { } hint)
            return hint;
        string example = Example.Length > 0 ? $"For example: {Example}" : "Write a number or a formula, such as 2.5, 2 weeks or 1/24.";
        bool sideBySide =
            (afterValue || (at > 1 && Previous.Kind == TokenKind.Name && tokens[at - 2].Kind == TokenKind.Symbol))
            && (Current.Kind == TokenKind.Name || Current.Is("("));
        return sideBySide ? $"If this is a product, write '*' before {Current.Described}. {example}" : example;
    }
}
