namespace Kermack.Plots.Drawing;

internal enum Dash
{
    Solid,
    Dashed,
    Dotted,
    DashDot,
}

/// <summary>A colour, as 0xRRGGBB, and the pattern of lines drawn in it. The named hues are Okabe and Ito's.</summary>
internal readonly record struct FigureStyle(uint Rgb, Dash Dash = Dash.Solid)
{
    public static readonly FigureStyle Blue = new(0x0072B2);
    public static readonly FigureStyle Vermilion = new(0xD55E00);
    public static readonly FigureStyle Green = new(0x009E73);
    public static readonly FigureStyle Orange = new(0xE69F00);
    public static readonly FigureStyle Purple = new(0xCC79A7);
    public static readonly FigureStyle Sky = new(0x56B4E9);
    public static readonly FigureStyle Black = new(0x000000);
    public static readonly FigureStyle Grey = new(0x666666);

    // The palette's yellow is left out: a thin line of it vanishes on white.
    private static readonly FigureStyle[] Palette = [Blue, Vermilion, Green, Orange, Purple, Sky, Black];

    public FigureStyle Dashed => this with { Dash = Dash.Dashed };

    /// <summary>The ink of a series, counted from 0. When the colours run out they return with another pattern.</summary>
    public static FigureStyle Series(int index) =>
        Palette[index % Palette.Length] with
        {
            Dash = (Dash)(index / Palette.Length % Enum.GetValues<Dash>().Length),
        };
}
