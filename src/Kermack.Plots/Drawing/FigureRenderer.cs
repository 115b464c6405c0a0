using Kermack.Plots.Drawing.Layout;
using Kermack.Plots.Drawing.Output;

namespace Kermack.Plots.Drawing;

/// <summary>Draws figures. The same figure gives the same bytes, in any locale and on any thread.</summary>
internal static class FigureRenderer
{
    /// <summary>Writes the figure and leaves the stream open.</summary>
    public static void Write(Figure figure, Stream stream, FigureFormat format)
    {
        if (figure.Diagram is null)
            ArgumentOutOfRangeException.ThrowIfZero(figure.Panels.Count);
        ArgumentOutOfRangeException.ThrowIfLessThan(figure.Columns, 1);
        using var sheet = new Sheet();
        FigureLayout.Draw(figure, sheet);
        if (format == FigureFormat.Svg)
            SvgWriter.Write(sheet, figure.Title, stream);
        else
            PngWriter.Write(sheet, stream);
    }
}
