namespace Kermack.Plots.Drawing.Output;

/// <summary>A halo is a white edge that keeps text legible over marks.</summary>
internal sealed record TextStyle(float Size, uint Rgb, bool Bold = false, bool Halo = false)
{
    public static readonly TextStyle Title = new(17, 0x111111, Bold: true);
    public static readonly TextStyle Subtitle = new(13, 0x555555);
    public static readonly TextStyle PanelTitle = new(14, 0x111111, Bold: true);
    public static readonly TextStyle AxisLabel = new(14, 0x222222);
    public static readonly TextStyle Body = new(13, 0x333333);
    public static readonly TextStyle Note = new(12, 0x333333);
    public static readonly TextStyle Caption = new(11.5f, 0x555555);

    public float LineHeight => MathF.Round(Size * 1.35f);

    /// <summary>From the middle of a capital down to the baseline.</summary>
    public float Drop => Size * 0.357f;
}

internal enum Anchor
{
    Start,
    Middle,
    End,
}

internal sealed record PlacedText(string Text, float X, float Y, TextStyle Style, Anchor Anchor, bool Upwards);
