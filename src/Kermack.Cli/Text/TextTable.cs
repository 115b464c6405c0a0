using System.Text;

namespace Kermack.Cli.Text;

/// <summary>Cells in aligned columns. A row may stop short, and a column that is empty throughout takes no room.</summary>
/// <param name="textColumns">How many columns, from the left, hold text. The others hold numbers, and align to the right.</param>
internal sealed class TextTable(int textColumns = 1)
{
    private const string Gap = "   ";

    private readonly List<string[]> rows = [];

    public void Add(params IEnumerable<string> cells) => rows.Add([.. cells.Select(Prose.Printable)]);

    public override string ToString()
    {
        int[] widths = new int[rows.Count == 0 ? 0 : rows.Max(row => row.Length)];
        foreach (string[] row in rows)
            for (int i = 0; i < row.Length; i++)
                widths[i] = Math.Max(widths[i], Prose.Width(row[i]));
        return string.Join('\n', rows.Select(row => Line(row, widths)));
    }

    private string Line(string[] row, int[] widths)
    {
        var line = new StringBuilder();
        for (int i = 0; i < row.Length; i++)
        {
            if (widths[i] == 0)
                continue;
            string padding = new(' ', widths[i] - Prose.Width(row[i]));
            line.Append(i < textColumns ? row[i] + padding : padding + row[i]).Append(Gap);
        }
        return line.ToString().TrimEnd();
    }
}
