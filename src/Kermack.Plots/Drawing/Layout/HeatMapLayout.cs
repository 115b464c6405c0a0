using Kermack.Plots.Drawing.Output;
using Kermack.Plots.Drawing.Scales;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Layout;

/// <summary>
/// A heat map and its colour bar. Both are pictures at the sheet's full resolution, so that cells may be
/// uneven or countless, and no SVG viewer blurs them or shows seams.
/// </summary>
internal sealed class HeatMapLayout
{
    private const float BarGap = 14,
        BarWidth = 14,
        TickGap = 7;

    private readonly Sheet sheet;
    private readonly HeatMap map;
    private readonly Scale scale;
    private readonly Tick[] ticks;
    private readonly List<string> label;
    private readonly SKColor[] colours;

    public HeatMapLayout(Sheet sheet, HeatMap map, float height)
    {
        (this.sheet, this.map) = (sheet, map);
        scale = Scale.Fit(map.ColourBar, map.Values, withZero: false, spare: 0);
        ticks = Ticks.Choose(scale, height, _ => 30);
        label = sheet.Type.Wrap(map.ColourBar.Label, TextStyle.AxisLabel, height + 10, 2);
        var viridis = new ScottPlot.Colormaps.Viridis();
        colours = [.. Enumerable.Range(0, 256).Select(i => viridis.GetColor(i / 255.0).ToSKColor())];
    }

    public float RightMargin => LabelOffset + label.Count * TextStyle.AxisLabel.LineHeight;

    private float LabelOffset =>
        BarGap + BarWidth + TickGap + ticks.Select(tick => sheet.Type.Width(tick.Label, TextStyle.Body)).DefaultIfEmpty().Max() + 6;

    public void Draw(DataArea frame)
    {
        SKRect area = frame.Area;
        SKSizeI pixels = Pixels(area);
        int[] columns = CellOfEachPixel(PanelScales.CellEdges(map.X, frame.XScale.Axis).Select(x => frame.X(x) - area.Left), pixels.Width);
        int[] rows = CellOfEachPixel(PanelScales.CellEdges(map.Y, frame.YScale.Axis).Select(y => frame.Y(y) - area.Top), pixels.Height);
        SKColor?[] cells = [.. map.Values.Select(value => scale.CanShow(value) ? Colour(scale.Fraction(value)) : (SKColor?)null)];
        sheet.AddPicture(area, pixels, (x, y) =>
            columns[x] < 0 || rows[y] < 0 ? SKColors.White : cells[rows[y] * map.X.Count + columns[x]] ?? Hatch(x, y)
        );
        DrawColourBar(area);
    }

    private static SKSizeI Pixels(SKRect area) => new((int)area.Width * Sheet.PixelsPerUnit, (int)area.Height * Sheet.PixelsPerUnit);

    private static SKColor Hatch(int x, int y) =>
        (x + y) % (7 * Sheet.PixelsPerUnit) < Sheet.PixelsPerUnit ? new SKColor(0xFFBBBBBB) : new SKColor(0xFFF4F4F4);

    // A pixel that no cell covers gets −1.
    private static int[] CellOfEachPixel(IEnumerable<float> edges, int count)
    {
        int[] starts = [.. edges.Select(edge => (int)Math.Clamp(MathF.Round(edge * Sheet.PixelsPerUnit), 0, count))];
        int[] cells = [.. Enumerable.Repeat(-1, count)];
        for (int i = 0; i + 1 < starts.Length; i++)
            Array.Fill(cells, i, Math.Min(starts[i], starts[i + 1]), Math.Abs(starts[i + 1] - starts[i]));
        return cells;
    }

    private SKColor Colour(double fraction) => colours[(int)Math.Round(Math.Clamp(fraction, 0, 1) * (colours.Length - 1))];

    private void DrawColourBar(SKRect area)
    {
        var bar = SKRect.Create(area.Right + BarGap, area.Top, BarWidth, area.Height);
        SKSizeI pixels = Pixels(bar);
        sheet.AddPicture(bar, pixels, (_, y) => Colour(1 - (y + 0.5) / pixels.Height));
        Layer layer = sheet.AddLayer(SKRect.Inflate(bar, 6, 6));
        foreach (Tick tick in ticks)
        {
            float y = bar.Bottom - (float)scale.Fraction(tick.Value) * bar.Height;
            layer.Stroke(bar.Right, y, bar.Right + 4, y, FigureStyle.Grey, 1);
            sheet.Write(tick.Label, bar.Right + TickGap, y, TextStyle.Body);
        }
        for (int i = 0; i < label.Count; i++)
            sheet.Write(
                label[i],
                area.Right + LabelOffset + (i + 0.5f) * TextStyle.AxisLabel.LineHeight,
                bar.MidY,
                TextStyle.AxisLabel,
                Anchor.Middle,
                upwards: true
            );
    }
}
