namespace Kermack.Language.Printing;

/// <summary>Sets a model's names as a mathematician would, but never so that two of them look alike.</summary>
internal sealed class LatexNames(IEnumerable<string> names)
{
    private const string GreekLetters = "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩϵϑϕϱ";
    private const string GreekTwins = "ΑΒΕΖΗΙΚΜΝΟΡΤΧο",
        LatinTwins = "ABEZHIKMNOPTXo";

    private static readonly string[] GreekCommands = (
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau upsilon varphi chi psi omega "
        + "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega epsilon vartheta phi varrho"
    ).Split(' ');

    private readonly ILookup<string, string> bySymbol = names.Distinct().ToLookup(Symbolic);

    public string Of(string name) => bySymbol[Symbolic(name)].Any(other => other != name) ? Literal(name) : Symbolic(name);

    public static string? GreekLetter(char c) =>
        GreekLetters.IndexOf(c) is >= 0 and int at ? $@"{{\{GreekCommands[at]}}}"
        : GreekTwins.IndexOf(c) is >= 0 and int twin ? $@"\mathrm{{{LatinTwins[twin]}}}"
        : null;

    // One letter, spelt out or not, takes its digits or what follows its underscore as a subscript.
    private static string Symbolic(string name)
    {
        int end = name.TakeWhile(char.IsLetter).Count();
        string stem = name[..end],
            tail = name[end..];
        bool spelt = GreekCommands.Contains(stem);
        if (!spelt && stem.Length != 1)
            return Literal(name);
        string letter = spelt ? $@"{{\{stem}}}" : Literal(stem);
        if (tail is ['_', _, ..])
            tail = tail[1..];
        tail = string.Concat(tail.Select(c => IsSubscript(c) ? (char)(c - '₀' + '0') : c));
        return tail.Length == 0 ? letter
            : tail.All(char.IsAsciiDigit) ? $"{letter}_{{{tail}}}"
            : name[end] == '_' ? $"{letter}_{{{(GreekCommands.Contains(tail) ? $@"\{tail}" : Literal(tail))}}}"
            : Literal(name);
    }

    private static string Literal(string name)
    {
        if (name is [var only] && (char.IsAsciiLetter(only) ? name : GreekLetter(only)) is { } letter)
            return letter;
        if (name.All(char.IsAsciiLetterOrDigit))
            return $@"\mathit{{{name}}}";
        return $@"\textit{{{string.Concat(name.Select(c => c == '_' ? @"\_" : IsSubscript(c) ? $"$_{(char)(c - '₀' + '0')}$" : GreekLetter(c) is { } greek ? $"${greek}$" : c.ToString()))}}}";
    }

    private static bool IsSubscript(char c) => c is >= '₀' and <= '₉';
}
