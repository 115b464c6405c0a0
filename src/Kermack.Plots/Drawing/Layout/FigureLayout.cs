using Kermack.Plots.Diagrams;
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
        int columns = Math.Max(1, Math.Min(figure.Columns, figure.Panels.Count - figure.Wide));
        DiagramLayout? diagram = figure.Diagram is null ? null : new DiagramLayout(sheet, figure.Diagram);
        int width =
            diagram is not null ? (int)Math.Max(420, diagram.Size.Width + 3 * Margin)
            : columns == 1 ? 620
            : figure.Wide > 0 ? 860
            : 140 + 340 * columns;
        float inner = width - 2 * Margin;
        float usualHeight =
            columns > 1 ? 200
            : figure.Panels.Count > 1 ? 190
            : 300;
        float top = Paragraph(figure.Title, TextStyle.Title, Margin - 4, 3);
        top = Paragraph(figure.Subtitle, TextStyle.Subtitle, top, 4);
        top += top > Margin ? 10 : 4;
        if (diagram is not null)
        {
            diagram.Draw((width - diagram.Size.Width) / 2, top);
            top += diagram.Size.Height + 2 * RowGap;
        }
        Grid([.. figure.Panels.Take(figure.Wide)], 1);
        Grid([.. figure.Panels.Skip(figure.Wide)], columns);

        top = Paragraph(figure.Caption, TextStyle.Caption, top - 6, 12);
        sheet.Size = new SKSizeI(width, (int)MathF.Ceiling(top + (figure.Caption is null ? 2 : 10)));

        void Grid(Panel[] drawn, int across)
        {
            PanelLayout[] panels =
            [
                .. drawn.Select(
                    (panel, i) =>
                    {
                        bool hasOneBelow = i + across < drawn.Length;
                        Scale x = PanelScales.X(figure.ShareX ? [.. drawn.Where((_, j) => j % across == i % across)] : [panel]);
                        return new PanelLayout(sheet, panel, x, usualHeight, labelsX: !(figure.ShareX && hasOneBelow));
                    }
                ),
            ];
            float cell = (inner - ColumnGap * (across - 1)) / across;
            for (int i = 0; i < panels.Length; i++)
            {
                PanelLayout[] column = [.. panels.Where((_, j) => j % across == i % across)];
                float left = Margin + i % across * (cell + ColumnGap);
                panels[i].Place(left, left + cell, column);
                if (figure.ShareX && i >= across)
                    panels[i].Lanes.OmitIfSameAs(panels[i - across].Lanes);
            }

            bool oneLegend = panels.Length > 1 && panels.All(panel => panel.Legend.IsSameAs(panels[0].Legend));
            if (oneLegend)
                top = panels[0].Legend.Draw(panels[0].Left, width - Margin, top);
            foreach (PanelLayout[] row in panels.Chunk(across))
            {
                float areaTop = top + row.Max(panel => panel.HeaderHeight(withLegend: !oneLegend));
                top = row.Select(panel => panel.Draw(top, areaTop, withLegend: !oneLegend)).Max() + RowGap;
            }
        }

        float Paragraph(string? text, TextStyle style, float from, int mostLines) =>
            sheet.WriteLines(sheet.Type.Wrap(text, style, inner, mostLines), Margin, from, style);
    }
}
