using Kermack.Plots.Drawing;
using Kermack.Plots.Drawing.Output;
using SkiaSharp;

namespace Kermack.Plots.Diagrams;

/// <summary>A node as it is drawn: its box, with births and loops over it and deaths under it.</summary>
internal sealed class NodeShape
{
    private const float StubLength = 34,
        StubGap = 14,
        SideArrowLength = 44,
        StackOffset = 4;
    private static readonly TextStyle NameStyle = new(22, 0x111111, Bold: true),
        DetailStyle = new(12, 0x333333);

    private readonly FlowNode node;
    private readonly TextBlock text;
    private readonly Stub[] over,
        under;
    private readonly Stub? fromLeft;

    /// <param name="sheet">Where it will be drawn.</param>
    /// <param name="node">What it shows.</param>
    /// <param name="stubs">Its arrows that lead to no other node.</param>
    /// <param name="isLeftmost">Whether it is in the first column, where its first inflow can come from the left.</param>
    public NodeShape(Sheet sheet, FlowNode node, IEnumerable<FlowArrow> stubs, bool isLeftmost)
    {
        this.node = node;
        text = new TextBlock(sheet, (node.Name, NameStyle), (node.Detail, DetailStyle));
        Size = IsJunction ? new SKSize(0, 0) : new SKSize(Math.Max(68, text.Width + 26), Math.Max(54, text.Height + 16));
        Stub[] all = [.. stubs.Select(arrow => new Stub(arrow, sheet))];
        fromLeft = isLeftmost ? Array.Find(all, stub => stub.Arrow.From is null) : null;
        under = Array.FindAll(all, stub => stub.Arrow.To is null);
        over = Array.FindAll(all, stub => stub.Arrow.To is not null && stub != fromLeft);
    }

    public SKSize Size { get; }

    public SKPoint Centre { get; set; }

    public SKRect Box => SKRect.Create(Centre.X - Size.Width / 2, Centre.Y - Size.Height / 2, Size.Width, Size.Height);

    public bool IsJunction => node.Kind == NodeKind.Junction;

    public float Width => Math.Max(Size.Width, Math.Max(WidthOf(over), WidthOf(under)));

    /// <summary>The room that it needs to the left of its column.</summary>
    public float Before => fromLeft is null ? 0 : Math.Max(SideArrowLength, Math.Max(fromLeft.Name.Width, fromLeft.Rate.Width) + 24);

    public float Above => Math.Max(Size.Height / 2 + Math.Max(HeightOf(over), 2 * StackOffset), fromLeft?.Name.Height + 4 ?? 0);

    public float Below => Math.Max(Size.Height / 2 + HeightOf(under), fromLeft?.Rate.Height + 4 ?? 0);

    /// <summary>Whether an edge can meet its top, or else its bottom.</summary>
    public bool IsClear(bool top) => !IsJunction && (top ? over : under).Length == 0;

    public void DrawBox(Layer layer)
    {
        if (IsJunction)
        {
            layer.Dots([Centre], ArrowPainter.Ink, 8);
            return;
        }
        FigureStyle ink = node.Kind switch
        {
            NodeKind.Infected => FigureStyle.Vermilion,
            NodeKind.Variable => FigureStyle.Grey,
            _ => FigureStyle.Blue,
        };

        // A compartment with groups is a stack of cards.
        for (int card = node.HasGroups ? 2 : 0; card >= 0; card--)
        {
            SKRect box = Box;
            box.Offset(card * StackOffset / 2, -card * StackOffset);
            SKPoint[] outline = Rounded(box, node.Kind == NodeKind.Variable ? 18 : 6);
            layer.Fill(outline, new FigureStyle(0xFFFFFF));
            layer.Fill(outline, ink, 0.14);
            layer.Stroke([.. outline, outline[0]], node.IsOutsidePopulation ? ink.Dashed : ink, card == 0 ? 1.8f : 1);
        }
        text.Write(Centre.X, Centre.Y - text.Height / 2);
    }

    public void DrawStubs(Layer layer, float columnLeft)
    {
        if (fromLeft is not null)
        {
            float start = columnLeft - Before;
            ArrowPainter.Draw(layer, [new(start, Centre.Y), new(Box.Left, Centre.Y)], fromLeft.Arrow.Kind, hasHead: !IsJunction);
            fromLeft.Name.Write(start + Before / 2 - 4, Centre.Y - 4 - fromLeft.Name.Height);
            fromLeft.Rate.Write(start + Before / 2 - 4, Centre.Y + 4);
        }
        Draw(layer, over, Box.Top, -1);
        Draw(layer, under, Box.Bottom, 1);
    }

    private static float WidthOf(Stub[] side) => side.Sum(stub => stub.Width + StubGap) - StubGap;

    private static float HeightOf(Stub[] side) => side.Length == 0 ? 0 : StubLength + 2 + side.Max(stub => stub.Height);

    private static SKPoint[] Rounded(SKRect box, float radius)
    {
        SKRect inner = SKRect.Inflate(box, -radius, -radius);
        SKPoint[] centres =
        [
            new(inner.Right, inner.Bottom),
            new(inner.Left, inner.Bottom),
            new(inner.Left, inner.Top),
            new(inner.Right, inner.Top),
        ];
        return
        [
            .. from corner in Enumerable.Range(0, 4)
            from step in Enumerable.Range(0, 7)
            let angle = (corner + step / 6f) * MathF.PI / 2
            select centres[corner] + new SKPoint(radius * MathF.Cos(angle), radius * MathF.Sin(angle)),
        ];
    }

    // The labels stand side by side, and the arrows fan out to them from the box's edge.
    private void Draw(Layer layer, Stub[] side, float edge, int outwards)
    {
        float left = Centre.X - WidthOf(side) / 2;
        foreach ((int i, Stub stub) in side.Index())
        {
            SKPoint near = new(Box.Left + Size.Width * (i + 0.5f) / side.Length, edge),
                far = new(left + stub.Width / 2, edge + outwards * StubLength);
            float reach = Math.Min(10, Size.Width / side.Length / 3),
                lean = Math.Clamp(far.X - near.X, -40, 40);
            SKPoint[] path =
                stub.Arrow.From is null ? [far, near]
                : stub.Arrow.To is null ? [near, far]
                : ArrowPainter.Curve(
                    new(near.X - reach, edge),
                    new(near.X + lean - 30, far.Y - 9),
                    new(near.X + lean + 30, far.Y - 9),
                    new(near.X + reach, edge)
                );
            ArrowPainter.Draw(layer, path, stub.Arrow.Kind, hasHead: !IsJunction || stub.Arrow.To is null);
            float top = outwards > 0 ? far.Y + 2 : far.Y - 2 - stub.Height;
            stub.Name.Write(far.X, top);
            stub.Rate.Write(far.X, top + stub.Name.Height);
            left += stub.Width + StubGap;
        }
    }

    private sealed class Stub(FlowArrow arrow, Sheet sheet)
    {
        public FlowArrow Arrow { get; } = arrow;

        public TextBlock Name { get; } = new(sheet, (arrow.Name, ArrowPainter.NameStyle));

        public TextBlock Rate { get; } = new(sheet, (arrow.Rate, ArrowPainter.RateStyle));

        public float Width => Math.Max(Name.Width, Rate.Width);

        public float Height => Name.Height + Rate.Height;
    }
}
