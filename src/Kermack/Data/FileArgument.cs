using System.Text.RegularExpressions;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>An option's value that names a file, and may go on to say how to read it: "links.csv people 2,3 decimal comma".</summary>
internal sealed partial class FileArgument
{
    private readonly Dictionary<string, string> own = [];

    /// <param name="text">The value.</param>
    /// <param name="flag">The option, for messages.</param>
    /// <param name="ownWords">The words that this kind of file takes, besides those that any table does.</param>
    public FileArgument(string text, string flag, params string[] ownWords)
    {
        Path = PathIn(text);
        Options = new TableOptions { Within = (flag, Path) };
        string[] words = [.. ownWords, "sheet", "decimal", "encoding"],
            parts = [.. Part().Matches(text[Path.Length..]).Select(part => part.Value.Replace("\"", "").Trim('\''))];
        for (int i = 0; i < parts.Length; i += 2)
        {
            if (!words.Contains(parts[i]) || i + 1 == parts.Length)
            {
                throw new InputException(
                    ErrorCode.BadOption,
                    null,
                    $"{flag} is '{text}', where '{parts[i]}' {(words.Contains(parts[i]) ? "has no value" : "is not an option")}.",
                    $"The file's name may be followed by {Wording.List(words)}, each with a value. Put a value with spaces in quotes."
                );
            }
            if (ownWords.Contains(parts[i]))
                own[parts[i]] = parts[i + 1];
            else
                Options = Options.With(parts[i], parts[i + 1], null);
        }
    }

    public string Path { get; }

    public TableOptions Options { get; }

    public string? this[string word] => own.GetValueOrDefault(word);

    /// <summary>The file's name. It may have spaces of its own, so it is the longest start of the text that is a file.</summary>
    public static string PathIn(string text)
    {
        for (int end = text.Length; end > 0; end = text.LastIndexOf(' ', end - 1))
            if (File.Exists(text[..end]))
                return text[..end];
        return text;
    }

    [GeneratedRegex("""'[^']*'|("[^"]*"|\S)+""")]
    private static partial Regex Part();
}
