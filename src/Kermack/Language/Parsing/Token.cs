using Kermack.Diagnostics;

namespace Kermack.Language;

internal enum TokenKind
{
    Name,
    Number,
    Date,
    Quoted,
    Symbol,

    /// <summary>Something that the lexer has already reported.</summary>
    Bad,
    EndOfLine,
}

/// <summary>A word of the text, in its plain spelling. A date's value is its day number.</summary>
internal sealed record Token(TokenKind Kind, string Text, SourceSpan Place, double Value = 0)
{
    public bool Is(string text) => Kind is TokenKind.Name or TokenKind.Symbol && Text == text;

    public string Described => Kind == TokenKind.EndOfLine ? "the end of the line" : $"'{Place.Text}'";
}
