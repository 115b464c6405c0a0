using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Output;

/// <summary>
/// Letters are drawn as outlines, which look the same in every viewer. Transparent text lies over them,
/// to be searched, copied and read aloud; it is visible only where no font here has its letters.
/// </summary>
internal static partial class SvgWriter
{
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static void Write(Sheet sheet, string? title, Stream stream)
    {
        XElement root = Shapes(sheet);
        root.SetAttributeValue("viewBox", string.Create(CultureInfo.InvariantCulture, $"0 0 {sheet.Size.Width} {sheet.Size.Height}"));
        ShareClipPaths(root);
        foreach (XAttribute path in root.Descendants().Attributes("d"))
            path.Value = SpareDigits().Replace(path.Value, "$1");
        if (title is not null)
            root.AddFirst(new XElement(Svg + "title", Typesetter.Printable(title)));
        root.Add(
            new XElement(
                Svg + "g",
                new XAttribute("font-family", "'Open Sans', Helvetica, Arial, sans-serif"),
                sheet.Texts.Select(text => Text(text, visible: !sheet.Type.HasGlyphsFor(text.Text)))
            )
        );

        using var writer = XmlWriter.Create(
            stream,
            new XmlWriterSettings
            {
                Encoding = new UTF8Encoding(false),
                Indent = true,
                NewLineChars = "\n",
            }
        );
        root.Save(writer);
    }

    private static XElement Shapes(Sheet sheet)
    {
        using var buffer = new MemoryStream();
        using (var output = new SKManagedWStream(buffer))
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(sheet.Size), output))
            sheet.Paint(canvas, sheet.Texts.Where(text => sheet.Type.HasGlyphsFor(text.Text)));
        buffer.Position = 0;
        return XElement.Load(buffer);
    }

    // Skia repeats a clip path for every shape, and numbers them from a counter that the whole process shares.
    private static void ShareClipPaths(XElement root)
    {
        Dictionary<string, string> references = [];
        foreach (var (number, alike) in root.Descendants(Svg + "clipPath").GroupBy(clip => string.Concat(clip.Elements())).ToList().Index())
        {
            string name = string.Create(CultureInfo.InvariantCulture, $"clip{number}");
            foreach (XElement clip in alike)
                references[$"url(#{clip.Attribute("id")!.Value})"] = $"url(#{name})";
            alike.First().SetAttributeValue("id", name);
            alike.Skip(1).Remove();
        }
        foreach (XAttribute use in root.Descendants().Attributes("clip-path"))
            use.Value = references[use.Value];
    }

    private static XElement Text(PlacedText text, bool visible) =>
        new(
            Svg + "text",
            new XAttribute(
                "transform",
                string.Create(CultureInfo.InvariantCulture, $"translate({text.X:0.##} {text.Y:0.##}){(text.Upwards ? " rotate(-90)" : "")}")
            ),
            new XAttribute("y", MathF.Round(text.Style.Drop, 2)),
            new XAttribute("font-size", text.Style.Size),
            text.Style.Bold ? new XAttribute("font-weight", 600) : null,
            new XAttribute("text-anchor", text.Anchor.ToString().ToLowerInvariant()),
            visible ? new XAttribute("fill", $"#{text.Style.Rgb:X6}") : new XAttribute("fill-opacity", 0),
            text.Text
        );

    [GeneratedRegex(@"(\.\d\d)\d+")]
    private static partial Regex SpareDigits();
}
