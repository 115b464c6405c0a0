using System.Globalization;
using System.Text;
using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Turns one line into tokens. Characters pasted from a document read as their plain twins.</summary>
internal sealed class Lexer(string file, int number, string line, DiagnosticBag problems)
{
    private static readonly string[] Symbols =
    [
        "->",
        "...",
        "..",
        "<=",
        ">=",
        "==",
        "!=",
        "*=",
        "/=",
        "+=",
        "-=",
        "**",
        "&&",
        "||",
        "+",
        "-",
        "*",
        "/",
        "^",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "<",
        ">",
        "=",
        ",",
        ":",
        ";",
        "~",
        "%",
    ];

    private readonly string plain = string.Concat(line.Select(Confusables.Character));
    private int at;

    public List<Token> Tokens()
    {
        var tokens = new List<Token>();
        int end = 0;
        while (at < plain.Length && plain[at] != '#')
        {
            if (plain[at] == ' ')
            {
                at++;
                continue;
            }
            tokens.Add(Prime(tokens) ?? Next());
            end = at;
        }
        tokens.Add(new Token(TokenKind.EndOfLine, "", new SourceSpan(file, number, end + 1, 1, line)));
        return tokens;
    }

    public static bool StartsName(Rune rune) => Rune.IsLetter(rune) || rune.Value == '_';

    // An apostrophe marks a derivative only straight after the name that starts a statement. Anywhere else it opens a quotation.
    private Token? Prime(List<Token> before)
    {
        bool isMark = line[at] is '\'' or '’' or '‘' or '′' or '´' or '`' or '″' or '＇';
        if (!isMark || before[(before.FindLastIndex(token => token.Is("{")) + 1)..] is not [{ Kind: TokenKind.Name } first, .. var others])
            return null;
        if (others is [.., { Text: not ("]" or "'") }])
            return null;
        string rest = plain[(at + 1)..].TrimStart(' ', '"', '′');
        if (!(rest.StartsWith('=') || rest.StartsWith("(t)", StringComparison.Ordinal)) || StatementParser.Keywords.Contains(first.Text))
            return null;
        if (line[at] == '″')
            before.Add(new Token(TokenKind.Symbol, "'", From(at)));
        return new Token(TokenKind.Symbol, "'", From(at++));
    }

    private Token Next()
    {
        int start = at;
        if (char.IsAsciiDigit(plain[at]) || (plain[at] == '.' && DigitAt(at + 1)))
            return Date() ?? Number();
        if (plain[at] == '"')
            return Quoted();
        Rune.DecodeFromUtf16(plain.AsSpan(at), out Rune rune, out int width);
        if (StartsName(rune))
            return Name();
        foreach (string symbol in Symbols)
        {
            if (string.CompareOrdinal(plain, at, symbol, 0, symbol.Length) != 0)
                continue;
            at += symbol.Length;
            return new Token(TokenKind.Symbol, symbol == "..." ? ".." : symbol, From(start));
        }
        at += width;
        if (Confusables.Symbol(plain[start]) is { } twin)
            return new Token(TokenKind.Symbol, twin, From(start));
        return Bad(
            ErrorCode.UnexpectedCharacter,
            start,
            $"The character '{rune}' (U+{rune.Value:X4}) has no meaning here.",
            plain[start] switch
            {
                '&' => "Write 'and'.",
                '|' => "Write 'or'.",
                '!' => "Write 'not', or '!=' for 'differs from'.",
                '′' => Hints.Derivatives,
                '∂' => "Write a derivative with a plain d, as in dS/dt.",
                '\\' => "Write the formula as plain text, as in: dS/dt = -beta * S * I / N",
                '²' or '³' => "Write a power with '^', as in I^2.",
                _ => "Remove it, or start a comment with '#'.",
            }
        );
    }

    private Token Name()
    {
        int start = at;
        while (at < plain.Length)
        {
            Rune.DecodeFromUtf16(plain.AsSpan(at), out Rune rune, out int width);
            bool continues =
                StartsName(rune)
                || Rune.IsDigit(rune)
                || rune.Value is (>= '₀' and <= '₉') or 0x200C or 0x200D
                || Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;
            if (!continues)
                break;
            at += width;
        }
        return new Token(TokenKind.Name, Confusables.Name(plain[start..at]), From(start));
    }

    private Token Quoted()
    {
        // An apostrophe may sit inside double quotes, so only a quote of the opening kind closes the text.
        static bool IsSingle(char c) => c is '\'' or '‘' or '’';
        int start = at++;
        while (at < plain.Length && !(plain[at] == '"' && IsSingle(line[at]) == IsSingle(line[start])))
            at++;
        if (at < plain.Length)
            return new Token(TokenKind.Quoted, line[(start + 1)..at++], From(start));
        return Bad(
            ErrorCode.UnexpectedCharacter,
            start,
            "This quote is never closed.",
            IsSingle(line[start]) ? Hints.Derivatives : "Close it on the same line."
        );
    }

    private Token? Date()
    {
        int start = at,
            first = DigitsFrom(start);
        if (first >= plain.Length || plain[first] is not ('-' or '/' or '.'))
            return null;
        int second = DigitsFrom(first + 1);
        if (second == first + 1 || second - first > 3 || second >= plain.Length || plain[second] != plain[first])
            return null;
        int third = DigitsFrom(second + 1);
        if (third == second + 1 || first == start || first - start > 4 || third - second > 5)
            return null;
        int Part(int from, int to) => int.Parse(plain.AsSpan(from, to - from), CultureInfo.InvariantCulture);
        int a = Part(start, first),
            month = Part(first + 1, second),
            c = Part(second + 1, third);
        if (plain[first] == '-' && first - start == 4 && third - second <= 3)
        {
            at = third;
            return a >= 1 && month is >= 1 and <= 12 && c >= 1 && c <= DateTime.DaysInMonth(a, month)
                ? new Token(TokenKind.Date, plain[start..at], From(start), new DateOnly(a, month, c).DayNumber)
                : Bad(
                    ErrorCode.BadDate,
                    start,
                    $"There is no date {plain[start..at]}.",
                    "Write the year, the month and the day, as in 2020-03-09."
                );
        }

        // Left alone, 09/03/2020 would be a division and quietly mean a moment after the start. Nobody pads a divisor with a zero.
        bool Padded(int from, int to) => plain[from] == '0' && to - from > 1;
        bool hasYear = month <= 31 && Math.Min(a, c) <= 31 && Math.Max(a, c) is >= 1900 and <= 2100;
        if (!hasYear && (plain[first] == '.' || !(Padded(start, first) || Padded(first + 1, second) || Padded(second + 1, third))))
            return null;
        at = third;
        return Bad(
            ErrorCode.BadDate,
            start,
            $"'{plain[start..at]}' looks like a date in another form.",
            "Write it as 2020-03-09. For arithmetic, put spaces between the numbers."
        );
    }

    private Token Number()
    {
        int start = at;
        void SkipDigits()
        {
            while (DigitAt(at) || (at < plain.Length && plain[at] == '_' && DigitAt(at + 1)))
                at++;
        }
        bool PointAt(int index) => index < plain.Length && plain[index] == '.' && (index + 1 == plain.Length || plain[index + 1] != '.');
        SkipDigits();
        if (PointAt(at))
        {
            at++;
            SkipDigits();
        }
        if (at + 1 < plain.Length && plain[at] is 'e' or 'E' && (DigitAt(at + 1) || (plain[at + 1] is '+' or '-' && DigitAt(at + 2))))
            at = DigitsFrom(at + 2);
        if (PointAt(at))
        {
            while (DigitAt(at) || PointAt(at))
                at++;
            return Bad(
                ErrorCode.BadNumber,
                start,
                $"'{plain[start..at]}' is not a number.",
                "Use one decimal point, and '_' between thousands, as in 7_900_000."
            );
        }
        double value = double.Parse(
            plain[start..at].Replace("_", "", StringComparison.Ordinal),
            NumberStyles.Float,
            CultureInfo.InvariantCulture
        );
        if (value == 0 && plain[start..at].TakeWhile(c => c is not ('e' or 'E')).Any(c => c is >= '1' and <= '9'))
            return Bad(ErrorCode.BadNumber, start, "This number is too small to tell from zero.", "Numbers go down to about 1e-308.");
        return double.IsFinite(value)
            ? new Token(TokenKind.Number, plain[start..at], From(start), value)
            : Bad(ErrorCode.BadNumber, start, "This number is too large to compute with.", "Numbers go up to about 1e308.");
    }

    private bool DigitAt(int index) => index < plain.Length && char.IsAsciiDigit(plain[index]);

    private int DigitsFrom(int index)
    {
        while (DigitAt(index))
            index++;
        return index;
    }

    private SourceSpan From(int start) => new(file, number, start + 1, at - start, line);

    private Token Bad(ErrorCode code, int start, string message, string suggestion)
    {
        problems.Add(code, From(start), message, suggestion);
        return new Token(TokenKind.Bad, "", From(start));
    }
}
