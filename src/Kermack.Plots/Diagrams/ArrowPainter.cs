using Kermack.Plots.Drawing;
using Kermack.Plots.Drawing.Output;
using SkiaSharp;

namespace Kermack.Plots.Diagrams;

/// <summary>The strokes and the lettering of a diagram's arrows.</summary>
internal static class ArrowPainter
{
    public static readonly TextStyle NameStyle = new(12, 0x666666),
        RateStyle = new(14, 0x111111);
    public static readonly FigureStyle Ink = new(0x333333);

    private const float HeadLength = 10;

    /// <summary>Points along a cubic Bézier curve.</summary>
    public static SKPoint[] Curve(SKPoint from, SKPoint leaving, SKPoint arriving, SKPoint to)
    {
        const int Segments = 20;
        SKPoint At(float t)
        {
            float s = 1 - t;
            float Mix(float a, float b, float c, float d) => s * s * s * a + 3 * s * s * t * b + 3 * s * t * t * c + t * t * t * d;
            return new SKPoint(Mix(from.X, leaving.X, arriving.X, to.X), Mix(from.Y, leaving.Y, arriving.Y, to.Y));
        }
        return [.. Enumerable.Range(0, Segments + 1).Select(i => At((float)i / Segments))];
    }

    public static void Draw(Layer layer, IReadOnlyList<SKPoint> path, ArrowKind kind, bool hasHead)
    {
        FigureStyle ink = Ink with { Dash = kind == ArrowKind.Flow ? Dash.Solid : kind == ArrowKind.Move ? Dash.Dashed : Dash.Dotted };
        if (!hasHead)
        {
            layer.Stroke(path, ink, 1.6f);
            return;
        }

        // The line stops inside the head, so that the tip stays sharp.
        SKPoint tip = path[^1];
        SKPoint[] shaft = [.. path.Reverse().SkipWhile(point => SKPoint.Distance(point, tip) < HeadLength).Reverse()];
        SKPoint along = SKPoint.Normalize(tip - shaft[^1]);
        layer.Stroke([.. shaft, tip - new SKPoint(0.8f * HeadLength * along.X, 0.8f * HeadLength * along.Y)], ink, 1.6f);
        DrawHead(layer, tip, along);
    }

    public static void DrawHead(Layer layer, SKPoint tip, SKPoint along)
    {
        SKPoint Corner(float aside) => new(tip.X - HeadLength * along.X - aside * along.Y, tip.Y - HeadLength * along.Y + aside * along.X);
        layer.Fill([tip, Corner(4.2f), Corner(-4.2f)], Ink);
    }
}
