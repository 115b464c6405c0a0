namespace Kermack.Cli.Text;

/// <summary>Named values in a column, each with a plain line under it.</summary>
internal sealed class ExplainedValues
{
    private const int Indent = 2;

    private readonly List<(string Name, string Value, string Meaning)> entries = [];

    public void Add(string name, string value, string meaning = "") => entries.Add((Prose.Printable(name), value, meaning));

    public override string ToString()
    {
        int column = entries.Select(entry => Prose.Width(entry.Name)).DefaultIfEmpty().Max() + 3;
        return string.Join(
            '\n',
            entries.Select(entry =>
                (entry.Name + new string(' ', column - Prose.Width(entry.Name)) + Prose.Wrap(entry.Value, column)).TrimEnd()
                + (entry.Meaning.Length == 0 ? "" : $"\n{new string(' ', Indent)}{Prose.Wrap(entry.Meaning, Indent)}")
            )
        );
    }
}
