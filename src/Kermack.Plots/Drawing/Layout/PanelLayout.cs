using Kermack.Plots.Drawing.Output;
using Kermack.Plots.Drawing.Scales;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Layout;

/// <summary>One panel with its axes and headings. It states its margins, is placed in line with others, then drawn.</summary>
internal sealed class PanelLayout
{
    private const float TickLength = 4,
        TickGap = 8,
        WidestCategory = 150;
    private static readonly FigureStyle AxisInk = new(0x444444),
        GridInk = new(0xE7E7E7);

    private readonly Sheet sheet;
    private readonly Panel panel;
    private readonly Scale x,
        y;
    private readonly bool labelsX,
        hasCategories;
    private readonly float height;
    private readonly Tick[] yTicks;
    private readonly List<string> yLabel;
    private readonly HeatMapLayout? heatMap;
    private Tick[] xTicks = [];
    private float yLabelLeft,
        right;

    public PanelLayout(Sheet sheet, Panel panel, Scale x, float usualHeight, bool labelsX)
    {
        (this.sheet, this.panel, this.x, this.labelsX) = (sheet, panel, x, labelsX);
        y = PanelScales.Y(panel);
        List<string> categories = PanelScales.Categories(panel);
        hasCategories = categories.Count > 0;
        float natural = hasCategories ? categories.Count * (14 + 12 * panel.Marks.OfType<CategoryBars>().Count()) : usualHeight;
        height = MathF.Round(Math.Max(40, natural * (float)panel.Height));
        yTicks =
            panel.IsBare ? []
            : hasCategories ? [.. categories.Select((name, i) => new Tick(-i, sheet.Type.Shorten(name, TextStyle.Body, WidestCategory)))]
            : Ticks.Choose(y, height, _ => 30);
        yLabel = sheet.Type.Wrap(panel.Y.Label, TextStyle.AxisLabel, height + 10, 3);
        heatMap = panel.Marks.OfType<HeatMap>().SingleOrDefault() is { } map ? new HeatMapLayout(sheet, map, height) : null;
        Legend = new Legend(sheet, panel);
        Lanes = new PeriodLabels(sheet, panel);
    }

    public Legend Legend { get; }

    public PeriodLabels Lanes { get; }

    public float Left { get; private set; }

    private float LeftMargin => yLabel.Count * TextStyle.AxisLabel.LineHeight + (yLabel.Count > 0 ? 6 : 0) + TickGap + WidestYTick;

    // Half of the last x label can reach past the area, and a little of that may use the gap after the cell.
    private float RightMargin =>
        Math.Max(heatMap?.RightMargin ?? 8, Ticks.Choose(x, 300, Room).Select(Width).DefaultIfEmpty().Max() / 2 - 6);

    private float WidestYTick => yTicks.Select(Width).DefaultIfEmpty().Max();

    private List<string> Title => sheet.Type.Wrap(panel.Title, TextStyle.PanelTitle, right - Left, 2);

    /// <summary>Takes the widest margins of the panels in its column, so that their areas line up.</summary>
    public void Place(float cellLeft, float cellRight, IReadOnlyList<PanelLayout> column)
    {
        Left = MathF.Round(cellLeft + column.Max(other => other.LeftMargin));
        right = MathF.Round(Math.Max(Left + 60, cellRight - column.Max(other => other.RightMargin)));
        yLabelLeft = Left - column.Max(other => other.yLabel.Count > 0 ? other.LeftMargin : 0);
        xTicks = panel.IsBare ? [] : Ticks.Choose(x, right - Left, Room);
        Lanes.Arrange(new DataArea(new SKRect(Left, 0, right, height), x, y));
    }

    public float HeaderHeight(bool withLegend) =>
        Title.Count * TextStyle.PanelTitle.LineHeight
        + (Title.Count > 0 ? 4 : 0)
        + (withLegend ? Legend.Height(right - Left) : 0)
        + Lanes.Height;

    /// <summary>Returns where the panel ends.</summary>
    public float Draw(float top, float areaTop, bool withLegend)
    {
        top = sheet.WriteLines(Title, Left, top, TextStyle.PanelTitle) + (Title.Count > 0 ? 4 : 0);
        if (withLegend)
            Legend.Draw(Left, right, top);

        var frame = new DataArea(SKRect.Create(Left, MathF.Round(areaTop), right - Left, height), x, y);
        Layer under = sheet.AddLayer(new SKRect(Left - 10, frame.Area.Top - Lanes.Height - 10, right + 10, frame.Area.Bottom + 10));
        if (heatMap is null)
            DrawGrid(under, frame);
        else
            heatMap.Draw(frame);
        Lanes.Draw(under, frame);
        if (!panel.IsBare)
            DrawAxisLines(under, frame);
        new MarkPainter(sheet, frame, panel).Draw();
        LabelY(frame);
        return labelsX ? LabelX(frame) : frame.Area.Bottom + TickLength;
    }

    private float Width(Tick tick) =>
        Math.Max(sheet.Type.Width(tick.Label, TextStyle.Body), sheet.Type.Width(tick.Context, TextStyle.Note));

    private float Room(Tick tick) => Math.Max(48, Width(tick) + 18);

    private void DrawGrid(Layer layer, DataArea frame)
    {
        SKRect area = frame.Area;
        if (hasCategories)
        {
            foreach (Tick tick in xTicks)
                layer.Stroke(frame.X(tick.Value), area.Top, frame.X(tick.Value), area.Bottom, GridInk, 0.8f);
        }
        else
        {
            foreach (Tick tick in yTicks)
                layer.Stroke(area.Left, frame.Y(tick.Value), area.Right, frame.Y(tick.Value), GridInk, 0.8f);
        }
    }

    private void DrawAxisLines(Layer layer, DataArea frame)
    {
        SKRect area = frame.Area;
        layer.Stroke(area.Left, area.Bottom, area.Right, area.Bottom, AxisInk, 1);
        foreach (Tick tick in xTicks)
            layer.Stroke(frame.X(tick.Value), area.Bottom, frame.X(tick.Value), area.Bottom + TickLength, AxisInk, 1);
        if (hasCategories)
        {
            float zero = Math.Clamp(frame.X(0), area.Left, area.Right);
            layer.Stroke(zero, area.Top, zero, area.Bottom, AxisInk, 1);
            return;
        }
        layer.Stroke(area.Left, area.Top, area.Left, area.Bottom, AxisInk, 1);
        foreach (Tick tick in yTicks)
            layer.Stroke(area.Left - TickLength, frame.Y(tick.Value), area.Left, frame.Y(tick.Value), AxisInk, 1);
    }

    private void LabelY(DataArea frame)
    {
        foreach (Tick tick in yTicks)
            sheet.Write(tick.Label, Left - TickGap, frame.Y(tick.Value), TextStyle.Body, Anchor.End);
        for (int i = 0; i < yLabel.Count; i++)
            sheet.Write(
                yLabel[i],
                yLabelLeft + (i + 0.4f) * TextStyle.AxisLabel.LineHeight,
                frame.Area.MidY,
                TextStyle.AxisLabel,
                Anchor.Middle,
                upwards: true
            );
    }

    private float LabelX(DataArea frame)
    {
        float top = frame.Area.Bottom + TickLength + 1,
            bottom = top;
        foreach (Tick tick in xTicks)
        {
            float end = sheet.WriteLines([tick.Label], frame.X(tick.Value), top, TextStyle.Body, Anchor.Middle);
            if (tick.Context.Length > 0)
                end = sheet.WriteLines([tick.Context], frame.X(tick.Value), end - 2, TextStyle.Note, Anchor.Middle);
            bottom = Math.Max(bottom, end);
        }
        List<string> label = sheet.Type.Wrap(x.Axis.Label, TextStyle.AxisLabel, frame.Area.Width, 2);
        return sheet.WriteLines(label, frame.Area.MidX, bottom + 2, TextStyle.AxisLabel, Anchor.Middle);
    }
}
