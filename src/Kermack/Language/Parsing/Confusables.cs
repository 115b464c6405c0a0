using System.Text;

namespace Kermack.Language;

/// <summary>The plain twins of characters that come from documents, equation editors and other keyboards.</summary>
internal static class Confusables
{
    /// <summary>One character for one, so that columns stay as they are.</summary>
    public static char Character(char c) =>
        c switch
        {
            '−' or '–' or '—' or '‐' or '‑' or '‒' => '-',
            '×' or '·' or '⋅' or '∗' or '∙' or '•' => '*',
            '÷' or '∕' or '⁄' => '/',
            '“' or '”' or '„' or '‘' or '’' or '\'' or '«' or '»' => '"',
            '∼' => '~',
            >= '\uFF01' and <= '\uFF5E' => (char)(c - '\uFF01' + '!'),
            '\u200B' or '\u2060' or '\uFEFF' or '\u200E' or '\u200F' or '\u001A' => ' ',
            _ => char.IsWhiteSpace(c) ? ' ' : c,
        };

    /// <summary>The symbol of two characters that this one stands for, if any.</summary>
    public static string? Symbol(char c) =>
        c switch
        {
            '→' or '⟶' or '➔' or '➝' or '➞' or '⇒' => "->",
            '≤' or '⩽' or '≦' => "<=",
            '≥' or '⩾' or '≧' => ">=",
            '≠' => "!=",
            '…' => "..",
            _ => null,
        };

    /// <summary>The one spelling of a name: keyboards give the micro sign for mu, and equation editors have italic letters of their own.</summary>
    public static string Name(string name)
    {
        if (Ascii.IsValid(name))
            return name;
        var plain = new StringBuilder();
        foreach (Rune rune in name.EnumerateRunes())
        {
            (string bare, string accented) = Accents(rune.Value);
            if (plain.Length > 0 && bare.IndexOf(plain[^1]) is >= 0 and int letter)
            {
                plain[^1] = accented[letter];
                continue;
            }
            plain.Append(
                new Rune(
                    rune.Value switch
                    {
                        0xB5 => 'μ',
                        0x210E => 'h',
                        >= 0x1D434 and <= 0x1D44D => rune.Value - 0x1D434 + 'A',
                        >= 0x1D44E and <= 0x1D467 => rune.Value - 0x1D44E + 'a',
                        >= 0x1D6E2 and <= 0x1D6FA and not 0x1D6F3 => rune.Value - 0x1D6E2 + 'Α',
                        >= 0x1D6FC and <= 0x1D714 => rune.Value - 0x1D6FC + 'α',
                        _ => rune.Value,
                    }
                ).ToString()
            );
        }
        return plain.ToString();
    }

    // Some systems store an accent apart from its letter. The framework joins them only with ICU, which the tool does without.
    private static (string Bare, string Accented) Accents(int mark) =>
        mark switch
        {
            '\u0300' => ("AEIOUaeiou", "ÀÈÌÒÙàèìòù"),
            '\u0301' => ("AEIOUYaeiouyCcLlNnRrSsZzαεηιουω", "ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹźάέήίόύώ"),
            '\u0302' => ("AEIOUaeiouCcGgHhJjSsWwYy", "ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷ"),
            '\u0303' => ("ANOanoIiUu", "ÃÑÕãñõĨĩŨũ"),
            '\u0304' => ("AaEeIiOoUu", "ĀāĒēĪīŌōŪū"),
            '\u0306' => ("AaEeGgIiOoUuиИ", "ĂăĔĕĞğĬĭŎŏŬŭйЙ"),
            '\u0307' => ("CcEeGgIZz", "ĊċĖėĠġİŻż"),
            '\u0308' => ("AEIOUaeiouyYеЕіІ", "ÄËÏÖÜäëïöüÿŸёЁїЇ"),
            '\u030A' => ("AaUu", "ÅåŮů"),
            '\u030B' => ("OoUu", "ŐőŰű"),
            '\u030C' => ("CcDdEeLlNnRrSsTtZz", "ČčĎďĚěĽľŇňŘřŠšŤťŽž"),
            '\u0326' => ("SsTt", "ȘșȚț"),
            '\u0327' => ("CcGgKkLlNnRrSsTt", "ÇçĢģĶķĻļŅņŖŗŞşŢţ"),
            '\u0328' => ("AaEeIiUu", "ĄąĘęĮįŲų"),
            _ => ("", ""),
        };
}
