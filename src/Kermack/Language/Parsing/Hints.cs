using Kermack.Models;

namespace Kermack.Language;

/// <summary>What people mean by the things that they bring from mathematics and from other languages. Null is no idea.</summary>
internal static class Hints
{
    public const string Derivatives = "A derivative stands alone on the left of its equation, as in: dS/dt = -beta * S * I / N";
    public const string Commas = "Numbers take no commas: write 7_900_000 or 2.5.";
    private const string Remainder = "For the remainder of a division, write: a - b * floor(a / b)";

    private static readonly string[] GreekNames =
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho - sigma tau upsilon phi chi psi omega".Split(
            ' '
        );

    /// <summary>For a line whose first word is no keyword.</summary>
    public static string? ForLine(Token first, Token second, Token third) =>
        first.Text switch
        {
            _ when second.Is("<") && third.Is("-") => $"Write: param {first.Text} = ...",
            _ when second.Is("->") || second.Is(":") => "Start with 'flow' and a name, as in: flow recovery: I -> R after 7 days",
            ['d', ..] when second.Is("/") => "An equation gives the change with time, which is called t, as in: dS/dt = -beta * S * I / N",
            _ when second.Is("(") && third is { Kind: TokenKind.Number, Value: 0 } => $"Write: compartment {first.Text} = ...",
            "parameter" or "const" or "constant" => "Did you mean 'param'?",
            "at" or "after" when second.Kind is TokenKind.Number or TokenKind.Date => "A change starts with 'from', and a move with 'on'.",
            "run" or "simulate" or "end" or "stop" or "duration" => "A run ends with 'until', as in: until 200 days",
            "plot" or "print" or "show" => "Results come from a command, as in: kermack run MODEL --plot figure.png",
            "if" or "while" => "Write 'when', as in: when I > 2000 until I < 500: beta *= 0.3",
            _ when first.Kind == TokenKind.Symbol =>
                "A statement runs on to the next line only while a bracket is open. A comment starts with '#'.",
            _ => null,
        };

    /// <summary>For a token where one of some words, or something else, was expected.</summary>
    public static string? ForToken(Token previous, Token found, Token next, string[] expected) =>
        found.Text switch
        {
            "," when previous.Kind == TokenKind.Number && next.Kind == TokenKind.Number => Commas,
            "," or ";" when next.Kind == TokenKind.Name && !expected.Contains(")") => "Give each statement a line of its own.",
            ";" => "Remove it: a line needs nothing at its end.",
            "**" => "Write a power with '^'.",
            "&&" or "||" => "Write 'and' or 'or'.",
            "/" when previous.Is("/") => "A comment starts with '#'.",
            "{" when !expected.Contains("{") => "Formulas take round brackets only. Write a subscript as in R_0.",
            ")" when expected.Length == 0 || expected[0] != ")" => previous.Kind == TokenKind.Symbol && !previous.Is(")")
                ? null
                : "No bracket is open here.",
            "%" => next.Kind == TokenKind.EndOfLine ? "'%' goes straight after a number. Otherwise divide by 100." : Remainder,
            "until" when expected.Contains(":") => "A 'from' line ends with 'to', as in: from 30 to 90: beta *= 0.4",
            "->" when expected.Contains("after") => "A flow has one arrow. Write a flow for each.",
            "-" or "=" or ">" or "<" when expected.Contains("->") => "The arrow is written '->'.",
            "-" when previous.Kind == TokenKind.Name && next.Kind == TokenKind.Name =>
                $"A name has no hyphens: write {previous.Text}_{next.Text}.",
            "to" when expected.Contains("->") => "The arrow is written '->'.",
            "to" or "," when expected.Contains("..") => "A range is written with two dots, as in: in 0.5 .. 6",
            ":" when expected.Contains("=") => "A name gets its value with '='.",
            "[" when previous.Kind == TokenKind.Symbol && previous.Text is not (")" or "]") =>
                "Formulas take round brackets. Square ones pick a group, as in S[child].",
            "x" when previous.Kind == TokenKind.Number => "For a product, write '*'. A power of ten is written as in 3e-4.",
            "a" or "each" or "every" when TimeUnit.Named(next.Text) is { } unit => $"Write: per {unit.Singular}",
            "people" or "persons" or "individuals" or "cases" when previous.Kind == TokenKind.Number && next.Kind == TokenKind.EndOfLine =>
                "A count needs no unit, so leave the word out. For a product, write '*'.",
            _ when previous.Kind == TokenKind.Number && UnitMeant(found.Text) is { } unit =>
                $"Write the unit in full, as '{unit}'. For a product, write '*'.",
            _ when expected.Contains("total") =>
                "Write 'at' before a rate for each person, 'after' before a mean stay, or 'total' before people per unit of time.",
            ".." when expected.Contains("stages") => "Only a parameter has a range. Define one, and start the compartment from it.",
            _ when found.Kind == TokenKind.Number && previous.Kind == TokenKind.Number =>
                "Numbers take no spaces: write 7_900_000. For a product, write '*'.",
            _ when found.Kind == TokenKind.Number && TimeUnit.Named(previous.Text) is { } unit =>
                $"The unit follows the number: {found.Text} {unit.Plural}",
            _ when found.Kind == TokenKind.EndOfLine && previous.Text is "+" or "-" or "*" or "/" =>
                "To go on in the next line, put the whole formula in brackets.",
            _ => null,
        };

    public static string? ForFunction(string name) =>
        name switch
        {
            "ln" => "Write 'log', which is the natural logarithm.",
            "log10" or "log2" => $"Write: log(x) / log({name[3..]})",
            "next" or "previous" => $"'{name}' takes an index, as in: flow ageing[a in age]: S[a] -> S[next(a)] at 1 / 20 years",
            "pow" => "Write a power with '^'.",
            "mod" => Remainder,
            "ifelse" => "Did you mean 'if'?",
            "ceiling" => "Did you mean 'ceil'?",
            _ => null,
        };

    /// <summary>For a name that is not among the known ones.</summary>
    public static string? ForName(string name, string[] known)
    {
        if (name == "e")
            return "For a power of e, write exp(x). Otherwise define it, as in: param e = ...";
        if (name == "dt" || (name is ['d', _, ..] && char.IsUpper(name[1]) && known.Contains(name[1..]) && !known.Contains("d")))
            return Derivatives + ". On the right, write out its terms.";
        if (name is "second" or "seconds")
            return "The shortest unit is the minute, so write: 1 minute / 60";
        if (name.Length > 1 && UnitMeant(name) is { } unit)
            return $"If this is a unit, write '{unit}'. Otherwise define it, as in: param {name} = ...";
        if (name == "time")
            return "The time is called 't'.";
        if (name == "rest")
            return "'rest' stands alone after 'share'. Otherwise define it, as in: param rest = ...";
        if (Array.Find(known, other => SpeltOut(other).Equals(SpeltOut(name), StringComparison.OrdinalIgnoreCase)) is { } twin)
            return $"Did you mean '{twin}'?";
        return name.Length <= 24 && Factors(name, known, 4) is { } factors ? $"If this is a product, write: {factors}" : null;
    }

    /// <summary>For a parameter whose formula reads something that changes. Most often its starting value was meant.</summary>
    public static string ForVaryingParameter(string parameter, IEnumerable<string> counts) =>
        counts.Distinct().Select(count => count + "(0)").ToArray() is { Length: > 0 } starts
            ? $"For the value at the start, write {Diagnostics.Wording.List(starts)}. "
                + $"Only if '{parameter}' should change as the run goes, which is another model, write: let {parameter} = ..."
            : $"For a value that varies, write: let {parameter} = ...";

    private static string? UnitMeant(string word) =>
        word switch
        {
            "h" or "hr" or "hrs" => "hours",
            "d" => "days",
            "wk" or "wks" => "weeks",
            "mo" or "mth" or "mths" => "months",
            "y" or "yr" or "yrs" or "annum" => "years",
            "min" or "mins" => "minutes",
            _ => null,
        };

    private static string SpeltOut(string name) =>
        string.Concat(
            name.Select(c =>
                c switch
                {
                    >= 'α' and <= 'ω' => GreekNames[c - 'α'],
                    >= '₀' and <= '₉' => $"{(char)(c - '₀' + '0')}",
                    '_' => "",
                    _ => $"{c}",
                }
            )
        );

    private static string? Factors(string text, string[] known, int most) =>
        known.Contains(text) ? text
        : most == 1 ? null
        : known
            .Where(name => text.StartsWith(name, StringComparison.Ordinal))
            .Select(name => Factors(text[name.Length..], known, most - 1) is { } others ? $"{name} * {others}" : null)
            .FirstOrDefault(product => product is not null);
}
