using ScottPlot;
using ScottPlot.Rendering.RenderActions;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Output;

/// <summary>
/// Shapes clipped to an area of the sheet, drawn by a frameless plot whose coordinates are the sheet's.
/// ScottPlot's own labels are not used, as they take one font from a registry that the whole process shares.
/// </summary>
internal sealed class Layer : IDisposable
{
    private readonly Plot plot = new();
    private readonly SKRectI area;

    public Layer(SKRect area)
    {
        this.area = SKRectI.Round(area);
        plot.Layout.Frameless();
        plot.Axes.SetLimits(this.area.Left, this.area.Right, -this.area.Bottom, -this.area.Top);
    }

    public void Stroke(IEnumerable<SKPoint> path, FigureStyle ink, float width, double opacity = 1)
    {
        IEnumerable<SKPoint> points = ink.Dash switch
        {
            Dash.Dashed => Dashes(path, [6, 3.5f]),
            Dash.Dotted => Dashes(path, [2, 2.5f]),
            Dash.DashDot => Dashes(path, [8, 2.5f, 2, 2.5f]),
            _ => path,
        };
        var line = plot.Add.ScatterLine(points.Select(At).ToArray(), Colour(ink, opacity));
        line.LineWidth = width;
        line.LineStyle.StrokeJoin = SKStrokeJoin.Round;
        line.LineStyle.StrokeCap = SKStrokeCap.Butt;
    }

    public void Stroke(float x1, float y1, float x2, float y2, FigureStyle ink, float width) =>
        Stroke([new(x1, y1), new(x2, y2)], ink, width);

    public void Fill(IEnumerable<SKPoint> outline, FigureStyle ink, double opacity = 1)
    {
        var polygon = plot.Add.Polygon(outline.Select(At).ToArray());
        polygon.FillColor = Colour(ink, opacity);
        polygon.LineWidth = 0;
    }

    public void Fill(SKRect box, FigureStyle ink, double opacity = 1) =>
        Fill([new(box.Left, box.Top), new(box.Right, box.Top), new(box.Right, box.Bottom), new(box.Left, box.Bottom)], ink, opacity);

    public void Dots(IEnumerable<SKPoint> centres, FigureStyle ink, float diameter, double opacity = 1) =>
        plot.Add.Markers(centres.Select(At).ToArray(), MarkerShape.FilledCircle, diameter, Colour(ink, opacity));

    public void Paint(SKCanvas canvas)
    {
        int saved = canvas.Save();
        canvas.Translate(area.Left, area.Top);

        // Plot.Render goes over a new plot twice, which would deepen every translucent fill.
        using var pack = new RenderPack(plot, new PixelRect(0, area.Width, area.Height, 0), canvas);
        foreach (
            IRenderAction action in (IRenderAction[])[new ReplaceNullAxesWithDefaults(), new CalculateLayout(), new RenderPlottables()]
        )
            action.Render(pack);
        canvas.RestoreToCount(saved);
    }

    public void Dispose() => plot.Dispose();

    // Skia's SVG writer complains on standard error of its own dashes, so the path is cut here, with NaN for each gap.
    private static IEnumerable<SKPoint> Dashes(IEnumerable<SKPoint> path, float[] pattern)
    {
        int piece = 0;
        float left = pattern[0];
        SKPoint? previous = null;
        foreach (SKPoint to in path)
        {
            SKPoint from = previous ?? to;
            float length = SKPoint.Distance(from, to),
                done = 0;
            while (length - done > left)
            {
                done += left;
                yield return new SKPoint(float.Lerp(from.X, to.X, done / length), float.Lerp(from.Y, to.Y, done / length));
                if (piece % 2 == 0)
                    yield return new SKPoint(float.NaN, float.NaN);
                left = pattern[++piece % pattern.Length];
            }
            left -= length - done;
            if (piece % 2 == 0)
                yield return to;
            previous = to;
        }
    }

    private static Coordinates At(SKPoint point) => new(point.X, -point.Y);

    private static Color Colour(FigureStyle ink, double opacity) =>
        new((byte)(ink.Rgb >> 16), (byte)(ink.Rgb >> 8), (byte)ink.Rgb, (byte)Math.Round(255 * Math.Clamp(opacity, 0, 1)));
}
