using System.Globalization;
using Kermack.Plots.Drawing.Output;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Layout;

/// <summary>The labelled series of a panel, in rows above it, where they cover nothing.</summary>
internal sealed class Legend(Sheet sheet, Panel panel)
{
    // Past this many, no ink is left that differs from the others.
    private const int Most = 28;
    private const float Swatch = 24,
        SwatchGap = 6,
        EntryGap = 16,
        RowHeight = 19,
        Below = 8;

    private readonly IGrouping<string, Series>[] entries =
    [
        .. panel.Marks.OfType<Series>().Where(series => !string.IsNullOrEmpty(series.Label)).GroupBy(series => series.Label!),
    ];

    private IEnumerable<(string, Type, FigureStyle)> Keys =>
        entries.SelectMany(entry => entry.Select(series => (entry.Key, series.GetType(), series.Ink)));

    public bool IsSameAs(Legend other) => Keys.SequenceEqual(other.Keys);

    public float Height(float width) => Arrange(width) is [.., var last] ? (last.Row + 1) * RowHeight + Below : 0;

    /// <summary>Returns where the legend ends.</summary>
    public float Draw(float left, float right, float top)
    {
        if (entries.Length == 0)
            return top;
        float bottom = top + Height(right - left);
        Layer layer = sheet.AddLayer(new SKRect(left - 2, top - 2, right, bottom));
        foreach (var (i, (label, x, row)) in Arrange(right - left).Index())
        {
            float y = top + (row + 0.5f) * RowHeight;
            if (i < Most)
                DrawSwatch(layer, entries[i], new SKRect(left + x, y - 6, left + x + Swatch, y + 6));
            sheet.Write(label, left + x + Swatch + SwatchGap, y, TextStyle.Body);
        }
        return bottom;
    }

    // One row if that fits, and otherwise columns of equal width.
    private List<(string Label, float X, int Row)> Arrange(float width)
    {
        List<string> labels =
        [
            .. entries.Take(Most).Select(entry => sheet.Type.Shorten(entry.Key, TextStyle.Body, width - Swatch - SwatchGap)),
        ];
        if (entries.Length > Most)
            labels.Add(string.Create(CultureInfo.InvariantCulture, $"and {entries.Length - Most:N0} more"));
        float[] widths = [.. labels.Select(label => Swatch + SwatchGap + sheet.Type.Width(label, TextStyle.Body) + EntryGap)];
        if (widths.Sum() <= width + EntryGap)
            return [.. labels.Select((label, i) => (label, widths.Take(i).Sum(), 0))];
        float pitch = widths.Max();
        int columns = Math.Max(1, (int)((width + EntryGap) / pitch));
        return [.. labels.Select((label, i) => (label, i % columns * pitch, i / columns))];
    }

    private void DrawSwatch(Layer layer, IEnumerable<Series> entry, SKRect box)
    {
        foreach (Series series in entry.DistinctBy(series => series.GetType()))
        {
            switch (series)
            {
                case Line line:
                    layer.Stroke([new(box.Left, box.MidY), new(box.Right, box.MidY)], line.Ink, MarkPainter.Thickness(line), line.Opacity);
                    break;
                case Points:
                    layer.Dots([new(box.MidX, box.MidY)], series.Ink, MarkPainter.DotSize, series.Opacity);
                    break;
                case Band band:
                    // A band is seen over the wider ones of its colour, so its swatch is too.
                    foreach (Band beneath in panel.Marks.OfType<Band>().Where(other => other.Ink == band.Ink && Encloses(other, band)))
                        layer.Fill(box, beneath.Ink, MarkPainter.BandOpacity * beneath.Opacity);
                    break;
                default:
                    layer.Fill(box, series.Ink, series.Opacity);
                    break;
            }
        }
    }

    private static bool Encloses(Band outer, Band inner) =>
        outer.X.SequenceEqual(inner.X)
        && !Enumerable.Range(0, inner.X.Count).Any(i => inner.Low[i] < outer.Low[i] || inner.High[i] > outer.High[i]);
}
