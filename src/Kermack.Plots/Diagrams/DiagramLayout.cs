using Kermack.Plots.Drawing.Output;
using SkiaSharp;

namespace Kermack.Plots.Diagrams;

/// <summary>Sizes the rows and columns of a <see cref="DiagramGrid"/> for their text, and routes and draws the arrows.</summary>
internal sealed class DiagramLayout
{
    private const float RowGap = 16,
        LabelGap = 4,
        StraightGap = 14,
        ElbowRadius = 16;

    // A PNG of this many square units takes about 300 MB to draw.
    private const float LargestArea = 8e6f;

    private readonly Sheet sheet;
    private readonly DiagramGrid grid;
    private readonly NodeShape[] shapes;
    private readonly Route[] routes;
    private readonly float[] widths,
        lefts,
        middles;

    public DiagramLayout(Sheet sheet, FlowGraph graph)
    {
        (this.sheet, grid) = (sheet, new DiagramGrid(graph));
        ILookup<int?, FlowArrow> stubs = graph.Arrows.Where(arrow => !arrow.IsEdge).ToLookup(arrow => arrow.From ?? arrow.To);
        shapes = [.. graph.Nodes.Select((node, i) => new NodeShape(sheet, node, stubs[i], grid.ColumnOf(i) == 0))];
        routes = [.. grid.Tracks.Select(RouteOf)];
        ChooseElbows();
        (widths, lefts, middles) = (new float[grid.Columns], new float[grid.Columns], new float[grid.Rows]);
        Size = new SKSize(MeasureColumns(), MeasureRows());
        if (Size.Width * Size.Height > LargestArea)
            throw FlowFigure.TooLarge(FormattableString.Invariant($"{Size.Width:N0} by {Size.Height:N0} pixels"));
    }

    public SKSize Size { get; }

    private IEnumerable<End> Ends => routes.SelectMany(route => (End[])[route.Left, route.Right]);

    /// <summary>Draws it, once, with its top left corner at a point.</summary>
    public void Draw(float left, float top)
    {
        for (int column = 0; column < lefts.Length; column++)
            lefts[column] += left;
        for (int row = 0; row < middles.Length; row++)
            middles[row] += top;
        foreach ((int node, NodeShape shape) in shapes.Index())
            shape.Centre = new SKPoint(CentreOf(grid.ColumnOf(node)), middles[grid.RowOf(node)]);
        Layer layer = sheet.AddLayer(SKRect.Inflate(SKRect.Create(left, top, Size.Width, Size.Height), 10, 10));
        foreach (NodeShape shape in shapes)
        {
            shape.DrawBox(layer);
            shape.DrawStubs(layer, lefts[0]);
        }
        foreach ((Track track, End first, End last, int column, TextBlock name, TextBlock rate) in routes)
        {
            SKPoint[] path = [.. PathOf(first), .. PathOf(last).Reverse()];
            bool joins = shapes[track.Arrow.To!.Value].IsJunction;
            ArrowPainter.Draw(layer, track.FlowsBack ? [.. path.Reverse()] : path, track.Arrow.Kind, hasHead: !joins);

            // Heads would crowd a junction, so the way that such an edge runs is shown along it.
            if (joins)
                ArrowPainter.DrawHead(layer, new(CentreOf(column), middles[track.Row]), new(track.FlowsBack ? -1 : 1, 0));
            name.Write(CentreOf(column), middles[track.Row] - LabelGap - name.Height);
            rate.Write(CentreOf(column), middles[track.Row] + LabelGap);
        }
    }

    private float CentreOf(int column) => lefts[column] + widths[column] / 2;

    private Route RouteOf(Track track) =>
        new(
            track,
            new End(track.Left, track.Row, Direction: 1),
            new End(track.Right, track.Row, Direction: -1),
            (grid.ColumnOf(track.Left) + grid.ColumnOf(track.Right) - 2) / 4 * 2 + 1,
            new TextBlock(sheet, (track.Arrow.Name, ArrowPainter.NameStyle)),
            new TextBlock(sheet, (track.Arrow.Rate, ArrowPainter.RateStyle))
        );

    private int RiseOf(End end) => end.Row - grid.RowOf(end.Node);

    // An edge to another row leaves by the top or the bottom of its box if the way is clear, and else by the side.
    private void ChooseElbows()
    {
        Dictionary<(int Row, int Column), int> users = [];
        foreach (End end in Ends.Where(end => RiseOf(end) != 0).OrderBy(end => Math.Abs(RiseOf(end))))
        {
            (int rise, int column) = (RiseOf(end), grid.ColumnOf(end.Node));
            (int Row, int Column)[] cells = [.. Enumerable.Range(0, Math.Abs(rise)).Select(i => (end.Row - i * Math.Sign(rise), column))];
            end.IsElbow =
                shapes[end.Node].IsClear(top: rise < 0)
                && cells.All(cell => grid.IsFree(cell.Row, cell.Column) && users.GetValueOrDefault(cell, end.Node) == end.Node);
            foreach ((int, int) cell in end.IsElbow ? cells : [])
                users[cell] = end.Node;
        }
    }

    private float MeasureColumns()
    {
        foreach ((int node, NodeShape shape) in shapes.Index())
            widths[grid.ColumnOf(node)] = Math.Max(widths[grid.ColumnOf(node)], shape.Width);
        foreach (Route route in routes)
            widths[route.LabelColumn] = Math.Max(widths[route.LabelColumn], Math.Max(16, Math.Max(route.Name.Width, route.Rate.Width)));
        float x = shapes.Max(shape => shape.Before);
        for (int column = 0; column < widths.Length; column++)
        {
            // The gap after a column holds the bends of the edges that change their row there.
            int steepest = Ends.Where(end => !end.IsElbow && grid.ColumnOf(end.Node) + Math.Min(end.Direction, 0) == column)
                .Select(end => Math.Abs(RiseOf(end)))
                .DefaultIfEmpty()
                .Max();
            lefts[column] = x;
            x += widths[column] + (steepest == 0 ? StraightGap : 40 + 14 * Math.Min(steepest, 6));
        }
        return lefts[^1] + widths[^1] + LabelGap;
    }

    private float MeasureRows()
    {
        float y = 0;
        for (int row = 0; row < middles.Length; row++)
        {
            (float Above, float Below)[] extents =
            [
                .. shapes.Where((_, node) => grid.RowOf(node) == row).Select(shape => (shape.Above, shape.Below)),
                .. routes
                    .Where(route => route.Track.Row == row)
                    .Select(route => (route.Name.Height + LabelGap, route.Rate.Height + LabelGap)),
            ];
            middles[row] = y + Math.Max(10, extents.Max(each => each.Above));
            y = middles[row] + Math.Max(10, extents.Max(each => each.Below)) + RowGap;
        }
        return y - RowGap;
    }

    /// <summary>From the node's box to where the track's own columns begin.</summary>
    private IEnumerable<SKPoint> PathOf(End end)
    {
        (NodeShape shape, int column, int rise, int direction) = (shapes[end.Node], grid.ColumnOf(end.Node), RiseOf(end), end.Direction);
        float EdgeOf(int of, int side) => side > 0 ? lefts[of] + widths[of] : lefts[of];
        var track = new SKPoint(EdgeOf(column + direction, -direction), middles[end.Row]);

        // Ends that share a side of a box are spread along it, in the order that keeps them from crossing.
        End[] sharing =
        [
            .. Ends.Where(other => other.Node == end.Node && other.IsElbow == end.IsElbow && Math.Sign(RiseOf(other)) == Math.Sign(rise))
                .Where(other => other.IsElbow || other.Direction == direction)
                .OrderBy(other => other.IsElbow ? other.Direction : 0)
                .ThenBy(other => Math.Abs(RiseOf(other)) * (other.IsElbow ? -other.Direction : 1)),
        ];
        float place = (Array.IndexOf(sharing, end) + 1f) / (sharing.Length + 1);
        if (end.IsElbow)
        {
            SKPoint corner = new(shape.Box.Left + place * shape.Size.Width, track.Y),
                before = corner - new SKPoint(0, Math.Sign(rise) * ElbowRadius),
                after = corner + new SKPoint(direction * ElbowRadius, 0);
            var start = new SKPoint(corner.X, rise < 0 ? shape.Box.Top : shape.Box.Bottom);
            return [start, .. ArrowPainter.Curve(before, corner, corner, after), track];
        }
        float offset = Math.Sign(rise) * (0.1f + 0.4f * place) * shape.Size.Height;
        SKPoint port = shape.Centre + new SKPoint(direction * shape.Size.Width / 2, offset);
        if (rise == 0)
            return [port, track];
        var bend = new SKPoint(EdgeOf(column, direction) + direction * 8, port.Y);
        float half = (bend.X + track.X) / 2;
        return [port, .. ArrowPainter.Curve(bend, new(half, bend.Y), new(half, track.Y), track)];
    }

    /// <summary>Where a track meets a node. The direction is 1 if the track lies to the node's right, and else -1.</summary>
    private sealed record End(int Node, int Row, int Direction)
    {
        public bool IsElbow { get; set; }
    }

    private sealed record Route(Track Track, End Left, End Right, int LabelColumn, TextBlock Name, TextBlock Rate);
}
