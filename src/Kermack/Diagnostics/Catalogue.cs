using System.Text;

namespace Kermack.Diagnostics;

/// <summary>What one code means. The text, which follows the title, is ready for a terminal and has no final line break.</summary>
internal sealed record CatalogueEntry(string Code, string Title, string Text);

/// <summary>The explanations of the error codes, read from the same page that the manual shows.</summary>
internal static class Catalogue
{
    private const int Width = 80;

    public static IReadOnlyList<CatalogueEntry> Entries { get; } = [.. Page().Split("\n## ").Skip(1).Select(Entry)];

    /// <summary>The entry for a code written as K201, k201 or 201.</summary>
    public static CatalogueEntry Find(string code)
    {
        string wanted = code.Trim().ToUpperInvariant();
        if (!wanted.StartsWith('K'))
            wanted = "K" + wanted;
        string[] codes = [.. Entries.Select(entry => entry.Code)];
        return Entries.FirstOrDefault(entry => entry.Code == wanted)
            ?? throw new InputException(
                ErrorCode.BadOption,
                null,
                $"There is no error code '{code}'.",
                Wording.Suggest(wanted, codes, $"Every error and warning shows its code, from {codes[0]} to {codes[^1]}.")
            );
    }

    /// <summary>The page, in Markdown.</summary>
    public static string Page()
    {
        using var reader = new StreamReader(typeof(Catalogue).Assembly.GetManifestResourceStream("errors.md")!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    private static CatalogueEntry Entry(string section)
    {
        string[] parts = section.Split('\n', 2),
            heading = parts[0].Split(": ", 2);

        // Fences come in pairs, so every second piece is an example, whose first line names its language.
        IEnumerable<string> blocks = parts[1]
            .Split("```")
            .SelectMany(
                (piece, index) =>
                    index % 2 == 1
                        ? [string.Join('\n', piece.TrimEnd().Split('\n').Skip(1).Select(line => $"    {line}".TrimEnd()))]
                        : piece.Split("\n\n", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Select(Wrapped)
            );
        return new CatalogueEntry(heading[0], heading[1], string.Join("\n\n", blocks));
    }

    private static string Wrapped(string paragraph)
    {
        var text = new StringBuilder();
        int lineStart = 0;
        foreach (string word in paragraph.Replace('`', '\'').Split(' ', '\n'))
        {
            if (text.Length - lineStart + word.Length >= Width)
                lineStart = text.Append('\n').Length;
            else if (text.Length > 0)
                text.Append(' ');
            text.Append(word);
        }
        return text.ToString();
    }
}
