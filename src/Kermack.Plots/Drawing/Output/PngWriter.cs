using SkiaSharp;

namespace Kermack.Plots.Drawing.Output;

internal static class PngWriter
{
    public static void Write(Sheet sheet, Stream stream)
    {
        using var bitmap = new SKBitmap(sheet.Size.Width * Sheet.PixelsPerUnit, sheet.Size.Height * Sheet.PixelsPerUnit, isOpaque: true);
        using var canvas = new SKCanvas(bitmap);
        canvas.Scale(Sheet.PixelsPerUnit);
        sheet.Paint(canvas, sheet.Texts);

        // Trying every filter on every row is slow, and gains little on flat colour.
        using SKPixmap pixels = bitmap.PeekPixels();
        using SKData png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, zLibLevel: 5))!;
        png.SaveTo(stream);
    }
}
