using Kermack.Plots.Drawing.Output;
using Kermack.Plots.Drawing.Scales;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Layout;

/// <summary>Draws the marks that lie inside a panel's area.</summary>
internal sealed class MarkPainter(Sheet sheet, DataArea frame, Panel panel)
{
    public const float DotSize = 6;
    public const double BandOpacity = 0.22;

    // The area is widened by half a line, so that one that runs along an axis keeps its thickness.
    private readonly Layer layer = sheet.AddLayer(SKRect.Inflate(frame.Area, 1, 1));
    private readonly Layer dots = sheet.AddLayer(SKRect.Inflate(frame.Area, DotSize, DotSize));
    private readonly NotePlacer notes = new(sheet, frame.Area);

    public static float Thickness(Line line) => 2 * (float)line.Weight;

    public void Draw()
    {
        foreach (Mark mark in panel.Marks)
        {
            switch (mark)
            {
                case Line line:
                    Draw(line);
                    break;
                case Band band:
                    Draw(band);
                    break;
                case Points points:
                    Draw(points);
                    break;
                case Bars bars:
                    Draw(bars);
                    break;
                case VerticalRule rule when frame.XScale.CanShow(rule.X):
                    DrawRule(new(frame.X(rule.X), frame.Area.Top), new(frame.X(rule.X), frame.Area.Bottom));
                    break;
                case HorizontalRule rule when frame.YScale.CanShow(rule.Y):
                    DrawRule(new(frame.Area.Left, frame.Y(rule.Y)), new(frame.Area.Right, frame.Y(rule.Y)));
                    break;
            }
        }
        DrawCategoryBars();
        DrawNotes();
    }

    // The indices of each unbroken run of values.
    private static IEnumerable<int[]> Runs(int count, Func<int, bool> present)
    {
        for (int start = 0, end; start < count; start = end + 1)
        {
            for (end = start; end < count && present(end);)
                end++;
            if (end > start)
                yield return [.. Enumerable.Range(start, end - start)];
        }
    }

    // Points too close to tell apart would only swell an SVG.
    private static List<SKPoint> Thin(IEnumerable<SKPoint> path)
    {
        List<SKPoint> kept = [];
        foreach (SKPoint point in path)
        {
            if (kept.Count == 0 || SKPoint.Distance(kept[^1], point) > 0.2f)
                kept.Add(point);
        }
        return kept;
    }

    private void Draw(Line line)
    {
        foreach (int[] run in Runs(line.X.Count, i => frame.CanShow(line.X[i], line.Y[i])))
        {
            List<SKPoint> path = Thin(
                run.SelectMany(i =>
                    line.Stepwise && i + 1 < line.X.Count && frame.XScale.CanShow(line.X[i + 1])
                        ? (SKPoint[])[frame.At(line.X[i], line.Y[i]), frame.At(line.X[i + 1], line.Y[i])]
                        : [frame.At(line.X[i], line.Y[i])]
                )
            );
            if (path.Count > 1)
                layer.Stroke(path, line.Ink, Thickness(line), line.Opacity);
            else
                layer.Dots(path, line.Ink, 1.5f * Thickness(line), line.Opacity);
            notes.Avoid(path, (float)(line.Opacity * line.Weight));
            if (line.Arrows > 0)
                DrawArrows(path, line);
        }
    }

    private void DrawArrows(List<SKPoint> path, Line line)
    {
        const float Size = 6,
            LeastGap = 50;
        float length = path.Zip(path.Skip(1), SKPoint.Distance).Sum(),
            gap = Math.Max(LeastGap, length / line.Arrows),
            next = Math.Max(Size, Math.Min(gap, length) / 2),
            travelled = 0;
        foreach ((SKPoint from, SKPoint to) in path.Zip(path.Skip(1)))
        {
            float step = SKPoint.Distance(from, to);
            SKPoint along = SKPoint.Normalize(to - from);
            SKPoint At(float ahead, float aside) =>
                new(from.X + ahead * along.X - aside * along.Y, from.Y + ahead * along.Y + aside * along.X);
            for (; next <= travelled + step; next += gap)
            {
                float centre = next - travelled;
                dots.Fill(
                    [At(centre + Size, 0), At(centre - Size, 0.75f * Size), At(centre - Size / 2, 0), At(centre - Size, -0.75f * Size)],
                    line.Ink,
                    line.Opacity
                );
            }
            travelled += step;
        }
    }

    private void Draw(Band band)
    {
        foreach (
            int[] run in Runs(band.X.Count, i =>
                frame.XScale.CanShow(band.X[i]) && double.IsFinite(band.Low[i]) && double.IsFinite(band.High[i])
            )
        )
        {
            List<SKPoint> outline = Thin(
                run.Select(i => frame.At(band.X[i], band.High[i])).Concat(run.Reverse().Select(i => frame.At(band.X[i], band.Low[i])))
            );
            if (outline.Count > 2)
                layer.Fill(outline, band.Ink, BandOpacity * band.Opacity);
        }
    }

    private void Draw(Points points)
    {
        SKPoint[] centres =
        [
            .. points
                .X.Zip(points.Y, (x, y) => frame.CanShow(x, y) ? frame.At(x, y) : (SKPoint?)null)
                .OfType<SKPoint>()
                .Where(frame.Contains),
        ];
        dots.Dots(centres, points.Ink, (float?)points.Size ?? (centres.Length > 100 ? DotSize / 2 : DotSize), points.Opacity);
        foreach (SKPoint centre in centres)
            notes.Avoid([centre], 3);
    }

    private void Draw(Bars bars)
    {
        float floor = Math.Min(frame.Y(0), frame.Area.Bottom);
        foreach (
            int[] run in Runs(bars.Heights.Count, i => frame.CanShow(bars.Edges[i + 1], bars.Heights[i]) && double.IsFinite(bars.Edges[i]))
        )
        {
            // One outline for all leaves no seams between bars too thin to have gaps.
            List<SKPoint> outline = [];
            foreach (int i in run)
            {
                float left = frame.X(bars.Edges[i]),
                    right = frame.X(bars.Edges[i + 1]),
                    top = frame.Y(bars.Heights[i]);
                float inset = right - left >= 5 ? 0.5f : 0;
                outline.AddRange([new(left + inset, floor), new(left + inset, top), new(right - inset, top), new(right - inset, floor)]);
            }
            layer.Fill(outline, bars.Ink, bars.Opacity);
            notes.Avoid(outline, 1);
        }
    }

    private void DrawCategoryBars()
    {
        List<string> categories = PanelScales.Categories(panel);
        CategoryBars[] all = [.. panel.Marks.OfType<CategoryBars>()];
        float zero = Math.Max(frame.X(0), frame.Area.Left);
        foreach (var (order, bars) in all.Index())
        {
            float thickness = 0.68f * frame.Area.Height / categories.Count / all.Length;
            foreach (var (i, category) in bars.Categories.Index())
            {
                float y = frame.Y(-categories.IndexOf(category)) + (order - (all.Length - 1) / 2f) * thickness;
                if (frame.XScale.CanShow(bars.Values[i]))
                    layer.Fill(
                        new SKRect(zero, y - thickness / 2 + 0.5f, frame.X(bars.Values[i]), y + thickness / 2 - 0.5f),
                        bars.Ink,
                        bars.Opacity
                    );
                if (i >= bars.Intervals.Count || double.IsNaN(bars.Intervals[i].Low) || double.IsNaN(bars.Intervals[i].High))
                    continue;
                float low = frame.X(bars.Intervals[i].Low),
                    high = frame.X(bars.Intervals[i].High);
                layer.Stroke(low, y, high, y, FigureStyle.Black, 1.2f);
                foreach (float end in (float[])[low, high])
                    layer.Stroke(end, y - 3, end, y + 3, FigureStyle.Black, 1.2f);
            }
        }
    }

    private void DrawRule(SKPoint from, SKPoint to)
    {
        layer.Stroke([from, to], new FigureStyle(0x333333, Dash.Dashed), 1);
        notes.Avoid([from, to], 0.5f);
    }

    private void DrawNotes()
    {
        Callout[] callouts =
        [
            .. panel
                .Marks.OfType<Callout>()
                .Where(callout => frame.CanShow(callout.X, callout.Y) && frame.Contains(frame.At(callout.X, callout.Y))),
        ];
        foreach (Callout callout in callouts)
            notes.Avoid([frame.At(callout.X, callout.Y)], 10);
        foreach (Callout callout in callouts)
        {
            SKPoint point = frame.At(callout.X, callout.Y);
            void Draw(FigureStyle ink, float size)
            {
                float reach = 0.75f * size;
                SKPoint[] corners = [new(reach, 0), new(0, reach), new(-reach, 0), new(0, -reach)];
                if (callout.IsDiamond)
                    dots.Fill([.. corners.Select(corner => point + corner)], ink);
                else
                    dots.Dots([point], ink, size);
            }
            Draw(new FigureStyle(0xFFFFFF), DotSize + 3.5f);
            Draw(callout.Ink, DotSize + 1);
            notes.WriteBeside(point, callout.Text, layer);
        }
        foreach (HorizontalRule rule in panel.Marks.OfType<HorizontalRule>())
        {
            if (rule.Label is not null && frame.Contains(new(frame.Area.MidX, frame.Y(rule.Y))))
                notes.WriteAlong(frame.Y(rule.Y), rule.Label);
        }
    }
}
