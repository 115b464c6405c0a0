namespace Kermack.Plots.Drawing;

internal enum FigureFormat
{
    Png,
    Svg,
}
