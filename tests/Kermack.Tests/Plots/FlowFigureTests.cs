using Kermack.Plots.Diagrams;
using Kermack.Plots.Drawing;
using Kermack.Plots.Drawing.Layout;
using Kermack.Plots.Drawing.Output;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;
using SkiaSharp;

namespace Kermack.Tests.Plots;

public sealed class FlowFigureTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("flow f: A -> B at beta * B", "A>B Flow f β · B")]
    [InlineData("flow f: none -> A total 2", ">A Flow f total 2")]
    [InlineData("flow f: A -> none after 3 days", "A> Flow f after 3 days")]
    [InlineData("flow f: A + B -> 2 B total A * B", "A>B Flow f\nA + B → 2 B total A · B")]
    [InlineData("flow f: A -> A + B at 1", "A>B Influence f\nA → A + B 1")]
    [InlineData("flow f: A -> B + C at 1", "A>• Flow f\nA → B + C 1|•>B Flow|•>C Flow")]
    [InlineData("let shed = 2 * B\nvariable W = 0 changing at shed - W", "B>W Influence")]
    [InlineData("flow f: A -> B at C", "A>B Flow f C|C>B Influence")]
    [InlineData("flow f: A -> B at 1 / C", "A>B Flow f 1 / C")]
    [InlineData("let bites = C\nflow f: A -> none at bites", "A> Flow f bites|C>A Influence")]
    [InlineData("on 5: move 1 from A to C", "A>C Move on 5 move 1")]
    public void Each_line_of_a_model_becomes_its_arrows(string line, string expected)
    {
        FlowGraph graph = FlowFigure.Of(Model.Parse($"param beta = 1\n{Compartments("A", "B", "C")}{line}")).Diagram;
        string End(int? node) => node is null ? "" : graph.Nodes[node.Value] is { Kind: not NodeKind.Junction } box ? box.Name : "•";
        Assert.Equal(
            expected.Split('|'),
            graph.Arrows.Select(arrow => $"{End(arrow.From)}>{End(arrow.To)} {arrow.Kind} {arrow.Name} {arrow.Rate}".TrimEnd())
        );
    }

    [Fact]
    public void The_main_course_is_one_row_and_waning_runs_back_over_it()
    {
        var grid = new DiagramGrid(FlowFigure.Of(Model.Example("sirs")).Diagram);
        Assert.Equal([(1, 0), (1, 2), (1, 4)], Enumerable.Range(0, 3).Select(node => (grid.RowOf(node), grid.ColumnOf(node))));
        Assert.Equal([(false, 1), (false, 1), (true, 0)], grid.Tracks.Select(track => (track.FlowsBack, track.Row)));
    }

    [Fact]
    public void No_label_overlaps_another_or_leaves_the_page()
    {
        var random = new Random(1);
        foreach (Model model in Model.Examples.Select(Model.Example).Concat(Enumerable.Range(0, 12).Select(_ => Tangle(random))))
        {
            Figure figure = FlowFigure.Of(model);
            using var sheet = new Sheet();
            FigureLayout.Draw(figure, sheet);
            SKRect[] boxes = [.. sheet.Texts.Select(text => BoxOf(sheet, text))];
            Assert.All(model.Flows.Concat(model.Compartments), name => Assert.Contains(sheet.Texts, text => text.Text == name));
            Assert.All(boxes, box => Assert.True(SKRect.Create(sheet.Size).Contains(box), model.Text));
            Assert.All(boxes, box => Assert.True(boxes.Count(box.IntersectsWith) == 1, model.Text));
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("--diagram")]
    [InlineData("--json")]
    public void Check_draws_it_and_prints_what_it_would_have(string option)
    {
        Assert.Equal(Tool.Done($"check cities {option}").Out, Tool.Done($"check cities {option} --plot", folder.PathOf("f.svg")).Out);
        Assert.Contains(">S[p] → S[q]<", File.ReadAllText(folder.PathOf("f.svg")));
    }

    [Fact]
    public void A_diagram_that_is_too_large_is_refused_by_name()
    {
        string model = folder.Write(Compartments([.. Enumerable.Range(0, 101).Select(i => $"X{i}")]), "m.epi");
        Tool tool = Tool.Run("check --json", model, "--plot", folder.PathOf("f.png"));
        Assert.Equal((2, false, "K606"), (tool.Status, tool.At("ok").GetBoolean(), tool.At("errors")[0].GetProperty("code").GetString()));
        Assert.Equal(["m.epi"], folder.Names);
    }

    private static string Compartments(params string[] names) => string.Concat(names.Select(name => $"compartment {name} = 9\n"));

    // Random flows make back flows, parallel flows, births, deaths and junctions.
    private static Model Tangle(Random random)
    {
        string[] names = [.. Enumerable.Range(0, random.Next(3, 9)).Select(i => $"X{i}")];
        string Flow(int number)
        {
            random.Shuffle(names);
            return random.Next(8) switch
            {
                0 => $"flow f{number}: none -> {names[0]} total 1\n",
                1 => $"flow f{number}: {names[0]} -> none at 1\n",
                2 => $"flow f{number}: {names[0]} -> {names[1]} + {names[2]} at 1\n",
                _ => $"flow f{number}: {names[0]} -> {names[1]} at {string.Join(" + ", Enumerable.Repeat("0.25", random.Next(1, 9)))}\n",
            };
        }
        return Model.Parse(Compartments(names) + string.Concat(Enumerable.Range(0, 2 * names.Length).Select(Flow)));
    }

    private static SKRect BoxOf(Sheet sheet, PlacedText text)
    {
        float width = sheet.Type.Width(text.Text, text.Style);
        return SKRect.Create(text.X - (text.Anchor == Anchor.Middle ? width / 2 : 0), text.Y - text.Style.Size / 2, width, text.Style.Size);
    }
}
