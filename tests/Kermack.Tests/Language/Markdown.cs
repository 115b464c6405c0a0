namespace Kermack.Tests.Language;

internal static class Markdown
{
    /// <summary>The contents of the fenced blocks in one language.</summary>
    public static IEnumerable<string> Blocks(string page, string language) =>
        page.Split("```")
            .Where((block, index) => index % 2 == 1 && block.StartsWith(language + "\n", StringComparison.Ordinal))
            .Select(block => block[(language.Length + 1)..]);
}
