using System.Globalization;
using Kermack.Plots.Drawing.Output;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Layout;

/// <summary>
/// Shades a panel's periods, and names them and its vertical rules in lanes above it.
/// Names that would collide take different lanes, so that overlapping periods can be told apart.
/// </summary>
internal sealed class PeriodLabels(Sheet sheet, Panel panel)
{
    private const int MostPeriods = 10;
    private const float LaneHeight = 22,
        BarHeight = 3.5f,
        Clearance = 8;

    private readonly List<Entry> entries = [];
    private bool named = true;

    public float Height => named && entries.Count > 0 ? (entries.Max(entry => entry.Lane) + 1) * LaneHeight + 2 : 0;

    private IEnumerable<Mark> Marks => panel.Marks.Where(mark => mark is Period or VerticalRule);

    /// <summary>Leaves the naming to the panel above, when that has the same things to name.</summary>
    public void OmitIfSameAs(PeriodLabels above) => named = !Marks.SequenceEqual(above.Marks);

    public void Arrange(DataArea frame)
    {
        SKRect area = frame.Area;
        IGrouping<string, Period>[] groups =
        [
            .. panel
                .Marks.OfType<Period>()
                .Where(period => period.To >= period.From && frame.X(period.To) > area.Left && frame.X(period.From) < area.Right)
                .GroupBy(period => period.Label),
        ];
        int apart = groups.Length > MostPeriods ? MostPeriods - 1 : groups.Length;
        foreach (var group in groups[..apart])
            Add(group.Key, Merge(group, frame), isRule: false, area);
        if (apart < groups.Length)
        {
            string label = string.Create(CultureInfo.InvariantCulture, $"{groups.Length - apart:N0} others");
            Add(label, Merge(groups[apart..].SelectMany(group => group), frame), isRule: false, area);
        }

        foreach (
            var group in panel.Marks.OfType<VerticalRule>().Where(rule => !string.IsNullOrEmpty(rule.Label)).GroupBy(rule => rule.Label!)
        )
        {
            List<(float, float)> places =
            [
                .. group.Select(rule => frame.X(rule.X)).Where(x => x >= area.Left && x <= area.Right).Order().Select(x => (x, x)),
            ];
            if (places.Count > 0)
                Add(group.Key, places, isRule: true, area);
        }
    }

    public void Draw(Layer layer, DataArea frame)
    {
        SKRect area = frame.Area;

        // However many periods overlap, the shade stays pale enough to read lines through.
        double shade = Math.Min(0.1, 0.3 / entries.Count(entry => !entry.IsRule));
        foreach (Entry entry in entries)
        {
            float bottom = area.Top - 2 - entry.Lane * LaneHeight;
            foreach (var (from, to) in entry.Stretches)
            {
                if (!entry.IsRule)
                    layer.Fill(new SKRect(from, area.Top, to, area.Bottom), FigureStyle.Grey, shade);
                if (!named)
                    continue;
                if (entry.IsRule)
                    layer.Fill([new(from - 3.5f, bottom - 4), new(from + 3.5f, bottom - 4), new(from, bottom + 1)], FigureStyle.Grey);
                else
                    layer.Fill(new SKRect(from, bottom - BarHeight, to, bottom), FigureStyle.Grey, 0.85);
            }
            if (named)
                sheet.Write(entry.Label, entry.LabelLeft, bottom - BarHeight - 8.5f, TextStyle.Note);
        }
    }

    private static List<(float From, float To)> Merge(IEnumerable<Period> periods, DataArea frame)
    {
        const float Thinnest = 1;
        List<(float From, float To)> merged = [];
        foreach (Period period in periods.OrderBy(period => period.From))
        {
            float from = Math.Max(frame.X(period.From), frame.Area.Left);
            float to = Math.Clamp(frame.X(period.To), from + Thinnest, frame.Area.Right + Thinnest);
            if (merged is [.., var last] && from <= last.To)
                merged[^1] = (last.From, Math.Max(last.To, to));
            else
                merged.Add((from, to));
        }
        return merged;
    }

    private void Add(string label, List<(float From, float To)> stretches, bool isRule, SKRect area)
    {
        label = sheet.Type.Shorten(label, TextStyle.Note, area.Width);
        float width = sheet.Type.Width(label, TextStyle.Note);
        float left = Math.Max(area.Left, Math.Min(stretches[0].From - (isRule ? width / 2 : 0), area.Right - width));
        float from = Math.Min(left, stretches[0].From),
            to = Math.Max(left + width, stretches[^1].To) + Clearance;
        int lane = 0;
        while (entries.Any(other => other.Lane == lane && other.From < to && from < other.To))
            lane++;
        entries.Add(new Entry(label, left, stretches, isRule, lane, from, to));
    }

    private sealed record Entry(
        string Label,
        float LabelLeft,
        List<(float From, float To)> Stretches,
        bool IsRule,
        int Lane,
        float From,
        float To
    );
}
