using Kermack.Plots.Drawing.Scales;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Layout;

/// <summary>A panel's data area on the sheet, and where values fall in it.</summary>
internal sealed record DataArea(SKRect Area, Scale XScale, Scale YScale)
{
    public float X(double value) => Area.Left + Near(XScale.Fraction(value)) * Area.Width;

    public float Y(double value) => Area.Bottom - Near(YScale.Fraction(value)) * Area.Height;

    public SKPoint At(double x, double y) => new(X(x), Y(y));

    public bool CanShow(double x, double y) => XScale.CanShow(x) && YScale.CanShow(y);

    public bool Contains(SKPoint point) => SKRect.Inflate(Area, 0.5f, 0.5f).Contains(point);

    // Far beyond the area, single precision would spoil the part that shows.
    private static float Near(double fraction) => (float)Math.Clamp(fraction, -100, 100);
}
