using Kermack.Plots.Drawing.Output;
using Kermack.Plots.Drawing.Scales;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Layout;

/// <summary>Stacks titles, rows of panels and the caption. The width is set, and the height is what they need.</summary>
internal static class FigureLayout
{
    private const float Margin = 14,
        ColumnGap = 16,
        RowGap = 14;

    public static void Draw(Figure figure, Sheet sheet)
    {
        int columns = Math.Min(figure.Columns, figure.Panels.Count);
        int width = columns == 1 ? 620 : 140 + 340 * columns;
        float inner = width - 2 * Margin;
        float usualHeight =
            columns > 1 ? 200
            : figure.Panels.Count > 1 ? 190
            : 300;
        PanelLayout[] panels =
        [
            .. figure.Panels.Select(
                (panel, i) =>
                {
                    bool hasOneBelow = i + columns < figure.Panels.Count;
                    Scale x = PanelScales.X(figure.ShareX ? [.. figure.Panels.Where((_, j) => j % columns == i % columns)] : [panel]);
                    return new PanelLayout(sheet, panel, x, usualHeight, labelsX: !(figure.ShareX && hasOneBelow));
                }
            ),
        ];

        float top = Paragraph(figure.Title, TextStyle.Title, Margin - 4, 3);
        top = Paragraph(figure.Subtitle, TextStyle.Subtitle, top, 4);
        top += top > Margin ? 10 : 4;

        float cell = (inner - ColumnGap * (columns - 1)) / columns;
        for (int i = 0; i < panels.Length; i++)
        {
            PanelLayout[] column = [.. panels.Where((_, j) => j % columns == i % columns)];
            float left = Margin + i % columns * (cell + ColumnGap);
            panels[i].Place(left, left + cell, column);
            if (figure.ShareX && i >= columns)
                panels[i].Lanes.OmitIfSameAs(panels[i - columns].Lanes);
        }

        bool oneLegend = panels.Length > 1 && panels.All(panel => panel.Legend.IsSameAs(panels[0].Legend));
        if (oneLegend)
            top = panels[0].Legend.Draw(panels[0].Left, width - Margin, top);
        foreach (PanelLayout[] row in panels.Chunk(columns))
        {
            float areaTop = top + row.Max(panel => panel.HeaderHeight(withLegend: !oneLegend));
            top = row.Select(panel => panel.Draw(top, areaTop, withLegend: !oneLegend)).Max() + RowGap;
        }

        top = Paragraph(figure.Caption, TextStyle.Caption, top - 6, 12);
        sheet.Size = new SKSizeI(width, (int)MathF.Ceiling(top + (figure.Caption is null ? 2 : 10)));

        float Paragraph(string? text, TextStyle style, float from, int mostLines) =>
            sheet.WriteLines(sheet.Type.Wrap(text, style, inner, mostLines), Margin, from, style);
    }
}
