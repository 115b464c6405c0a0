using Kermack.Plots.Drawing.Output;

namespace Kermack.Plots.Diagrams;

/// <summary>A few centred lines of text, already wrapped and measured.</summary>
internal sealed class TextBlock
{
    private const float WidestLine = 200;
    private const int MostLines = 6;

    private readonly Sheet sheet;
    private readonly (string Text, TextStyle Style)[] lines;

    public TextBlock(Sheet sheet, params IEnumerable<(string Text, TextStyle Style)> parts)
    {
        this.sheet = sheet;
        lines =
        [
            .. parts.SelectMany(part =>
                sheet.Type.Wrap(part.Text, part.Style, WidestLine, MostLines).Select(line => (line, part.Style))
            ),
        ];
        Width = lines.Select(line => sheet.Type.Width(line.Text, line.Style)).DefaultIfEmpty().Max();
        Height = lines.Sum(line => line.Style.LineHeight);
    }

    public float Width { get; }

    public float Height { get; }

    public void Write(float centre, float top)
    {
        foreach ((string text, TextStyle style) in lines)
            top = sheet.WriteLines([text], centre, top, style, Anchor.Middle);
    }
}
