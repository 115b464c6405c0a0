using Kermack.Plots.Drawing.Output;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Layout;

/// <summary>Puts notes inside a panel where they cover the least, by keeping a coarse map of what is drawn.</summary>
internal sealed class NotePlacer(Sheet sheet, SKRect area)
{
    private const float Cell = 3,
        Height = 14,
        Near = 6,
        CostOfCoveringText = 20;
    private static readonly TextStyle Style = TextStyle.Note with { Halo = true };

    private readonly float[,] costs = new float[(int)(area.Width / Cell) + 1, (int)(area.Height / Cell) + 1];

    public void Avoid(IReadOnlyList<SKPoint> path, float cost)
    {
        for (int i = 0; i < path.Count; i++)
        {
            SKPoint from = path[Math.Max(0, i - 1)],
                to = path[i];
            int steps = 1 + (int)Math.Min(1000, SKPoint.Distance(from, to) / Cell);
            for (int step = 1; step <= steps; step++)
            {
                float x = float.Lerp(from.X, to.X, (float)step / steps),
                    y = float.Lerp(from.Y, to.Y, (float)step / steps);
                if (!area.Contains(x, y))
                    continue;
                ref float cell = ref costs[Column(x), Row(y)];
                cell = Math.Max(cell, cost);
            }
        }
    }

    /// <summary>Writes near a point, with a leader when the nearest free place is further off.</summary>
    public void WriteBeside(SKPoint point, string text, Layer layer)
    {
        text = sheet.Type.Shorten(text, Style, area.Width - 2 * Near);
        float width = sheet.Type.Width(text, Style);
        SKRect box = Write(
            text,
            place => CostOfLeader(point, place),
            from distance in (float[])[Near, 18, 32, 48]
            from side in ((int X, int Y)[])[(0, -1), (1, -1), (-1, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (0, 1)]
            let left = point.X - width / 2 + side.X * (width / 2 + distance + (side.Y == 0 ? 3 : 0))
            let top = point.Y - Height / 2 + side.Y * (Height / 2 + distance)
            select SKRect.Create(side.X == 0 ? Math.Max(area.Left + 3, Math.Min(left, area.Right - width)) : left, top, width, Height)
        );

        SKPoint nearest = Nearest(point, box);
        if (SKPoint.Distance(point, nearest) > 2 * Near)
            layer.Stroke([point, nearest], FigureStyle.Grey, 0.8f);
    }

    /// <summary>Writes just above or below a level, as far right as is free.</summary>
    public void WriteAlong(float y, string text)
    {
        text = sheet.Type.Shorten(text, Style, area.Width - 2 * Near);
        float width = sheet.Type.Width(text, Style);
        Write(
            text,
            _ => 0,
            from share in (float[])[1, 0, 0.75f, 0.5f, 0.25f]
            from top in (float[])[y - Height - 3.5f, y + 3.5f]
            select SKRect.Create(area.Left + Near + share * (area.Width - width - 2 * Near), top, width, Height)
        );
    }

    private static SKPoint Nearest(SKPoint point, SKRect box) =>
        new(Math.Clamp(point.X, box.Left - 2, box.Right + 2), Math.Clamp(point.Y, box.Top, box.Bottom));

    // A leader may cross lines, but not another note.
    private float CostOfLeader(SKPoint point, SKRect box)
    {
        SKPoint end = Nearest(point, box);
        return Cells(new SKRect(point.X, point.Y, end.X, end.Y).Standardized)
            .Any(cell => costs[cell.Column, cell.Row] >= CostOfCoveringText)
            ? 60
            : 0;
    }

    // Places come in order of preference, and a later one must be clearly better to win.
    private SKRect Write(string text, Func<SKRect, float> extraCost, IEnumerable<SKRect> places)
    {
        SKRect best = places.Index().MinBy(place => Cost(place.Item) + extraCost(place.Item) + 0.2f * place.Index).Item;
        sheet.Write(text, best.Left, best.MidY, Style);
        foreach (var (column, row) in Cells(best))
            costs[column, row] = CostOfCoveringText;
        return best;
    }

    private float Cost(SKRect box) =>
        (SKRect.Inflate(area, 1, 5).Contains(box) ? 0 : 1e5f)
        + (box.Bottom > area.Bottom ? CostOfCoveringText : 0)
        + Cells(box).Sum(cell => costs[cell.Column, cell.Row]);

    private IEnumerable<(int Column, int Row)> Cells(SKRect box) =>
        from column in Enumerable.Range(Column(box.Left), Column(box.Right) - Column(box.Left) + 1)
        from row in Enumerable.Range(Row(box.Top), Row(box.Bottom) - Row(box.Top) + 1)
        select (column, row);

    private int Column(float x) => Math.Clamp((int)((x - area.Left) / Cell), 0, costs.GetLength(0) - 1);

    private int Row(float y) => Math.Clamp((int)((y - area.Top) / Cell), 0, costs.GetLength(1) - 1);
}
