using SkiaSharp;

namespace Kermack.Plots.Drawing.Output;

/// <summary>
/// Everything placed so far, kept until the size is known. Units are CSS pixels from the top left.
/// Pictures lie under shapes, and text over both.
/// </summary>
internal sealed class Sheet : IDisposable
{
    public const int PixelsPerUnit = 3;

    private readonly List<(SKImage Image, SKRect Area)> pictures = [];
    private readonly List<Layer> layers = [];
    private readonly List<PlacedText> texts = [];

    public Typesetter Type { get; } = new();

    public SKSizeI Size { get; set; }

    public IReadOnlyList<PlacedText> Texts => texts;

    /// <summary>A new top layer, which shows only what falls in the area.</summary>
    public Layer AddLayer(SKRect area)
    {
        layers.Add(new Layer(area));
        return layers[^1];
    }

    /// <summary>Fills an area pixel by pixel, given the colour of each column and row.</summary>
    public void AddPicture(SKRect area, SKSizeI pixels, Func<int, int, SKColor> colourAt)
    {
        var colours = new SKColor[pixels.Width * pixels.Height];
        for (int i = 0; i < colours.Length; i++)
            colours[i] = colourAt(i % pixels.Width, i / pixels.Width);
        using var bitmap = new SKBitmap(pixels.Width, pixels.Height, isOpaque: true) { Pixels = colours };
        pictures.Add((SKImage.FromBitmap(bitmap), area));
    }

    /// <summary>Writes one line of text, whose capitals are centred on <paramref name="y"/>.</summary>
    public void Write(string text, float x, float y, TextStyle style, Anchor anchor = Anchor.Start, bool upwards = false)
    {
        if (!string.IsNullOrWhiteSpace(text))
            texts.Add(new PlacedText(Typesetter.Printable(text), x, y, style, anchor, upwards));
    }

    /// <summary>Writes wrapped lines downwards, and returns where they end.</summary>
    public float WriteLines(IEnumerable<string> lines, float x, float top, TextStyle style, Anchor anchor = Anchor.Start)
    {
        foreach (string line in lines)
        {
            Write(line, x, top + style.LineHeight / 2, style, anchor);
            top += style.LineHeight;
        }
        return top;
    }

    /// <summary>Paints the shapes, and the outlines of the chosen texts.</summary>
    public void Paint(SKCanvas canvas, IEnumerable<PlacedText> outlined)
    {
        using var paint = new SKPaint
        {
            Color = SKColors.White,
            IsAntialias = true,
            StrokeWidth = 3,
            StrokeJoin = SKStrokeJoin.Round,
        };
        canvas.DrawRect(0, 0, Size.Width, Size.Height, paint);
        foreach (var (image, area) in pictures)
            canvas.DrawImage(image, area);
        foreach (Layer layer in layers)
            layer.Paint(canvas);
        foreach (PlacedText text in outlined)
        {
            using SKPath outline = Type.Outline(text);
            if (text.Style.Halo)
            {
                (paint.Color, paint.IsStroke) = (SKColors.White.WithAlpha(220), true);
                canvas.DrawPath(outline, paint);
            }
            (paint.Color, paint.IsStroke) = (new SKColor(text.Style.Rgb).WithAlpha(255), false);
            canvas.DrawPath(outline, paint);
        }
    }

    public void Dispose()
    {
        foreach (var (image, _) in pictures)
            image.Dispose();
        foreach (Layer layer in layers)
            layer.Dispose();
        Type.Dispose();
    }
}
