using System.Xml.Linq;
using Kermack.Plots.Drawing;
using SkiaSharp;

namespace Kermack.Tests.Plots;

/// <summary>Draws a figure and reads it back.</summary>
internal static class Rendered
{
    public static byte[] Bytes(Figure figure, FigureFormat format)
    {
        using var stream = new MemoryStream();
        FigureRenderer.Write(figure, stream, format);
        return stream.ToArray();
    }

    public static XElement Svg(Figure figure) => XElement.Load(new MemoryStream(Bytes(figure, FigureFormat.Svg)));

    public static string[] Texts(Figure figure) => [.. Svg(figure).Named("text").Select(text => text.Value)];

    public static IEnumerable<XElement> Named(this XElement root, string name) => root.Descendants(root.Name.Namespace + name);

    /// <summary>The pixels of the PNG that have exactly this colour.</summary>
    public static List<(int X, int Y)> Pixels(Figure figure, uint rgb)
    {
        using var bitmap = SKBitmap.Decode(Bytes(figure, FigureFormat.Png));
        int width = bitmap.Width;
        return
        [
            .. bitmap
                .Pixels.Index()
                .Where(pixel => ((uint)pixel.Item & 0xFFFFFF) == rgb)
                .Select(pixel => (pixel.Index % width, pixel.Index / width)),
        ];
    }
}
