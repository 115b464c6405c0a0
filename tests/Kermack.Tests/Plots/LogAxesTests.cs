using Kermack.Plots.Drawing;
using Kermack.Plots.Drawing.Scales;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Plots;

public sealed class LogAxesTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(new[] { 1, 1e3, 1e-40, 1e3, 1e-80 }, 5e-41)]
    [InlineData(new[] { 0, 1e-90, 1e3, 1e-40, 1e-80 }, 1e-6)]
    public void A_trough_stays_in_view_and_a_tail_is_cut_with_a_note(double[] values, double floor)
    {
        Figure figure = LogAxes.Apply(new Figure(new Panel(new Line([0, 1, 2, 3, 4], values))));
        Assert.Equal(1, PanelScales.Y(figure.Panels[0]).Min / floor, 1e-9);
        Assert.Contains("lie below the axis", figure.Caption);
        Assert.Equal(values[0] == 0, figure.Caption.Contains("Nothing is drawn where a value is zero"));
    }

    [Fact]
    public void An_observed_zero_keeps_a_mark_under_every_other_value()
    {
        Figure figure = LogAxes.Apply(new Figure(new Panel(new Points([0, 1, 2], [4, 0, 100]))));
        var zeros = (Points)figure.Panels[0].Marks[1];
        Assert.Equal((1.0, 2.0), (Assert.Single(zeros.X), zeros.Y[0]));
        Assert.Equal(2, PanelScales.Y(figure.Panels[0]).Min, 1e-9);
        Assert.Contains("stand for zero", figure.Caption);
    }

    [Theory]
    [InlineData("run town-flu --engine exact --runs 20", "The scale is logarithmic")]
    [InlineData("compare stay-home", "The first panel's scale is logarithmic")]
    [InlineData("sweep town-flu --vary R0=1,2 --vary I=0,3 --measure peak(I)", "Zero or less is hatched")]
    [InlineData("fit boarding-school --estimate beta,gamma --runs 50", "The first panel's scale is logarithmic")]
    public void Commands_draw_it(string line, string caption) => Assert.Contains(caption, string.Join(' ', Texts($"{line} --log")));

    [Theory]
    [InlineData("run town-flu --log")]
    [InlineData("run town-flu --columns 0-I --log --plot FIGURE")]
    public void It_warns_where_it_can_do_nothing(string line) =>
        Assert.Contains("--log has no effect", Tool.Done(line.Replace("FIGURE", $"\"{folder.PathOf("f.svg")}\"")).Error);

    [Fact]
    public void Overlaid_measures_share_one_axis_and_a_legend()
    {
        const string Sweep = "sweep town-flu --vary R0=1,2,3 --measure peak(I) --measure final(R)";
        Assert.DoesNotContain("Value", Texts(Sweep));
        Assert.Equal(["peak(I)", "final(R)", "Value"], Texts($"{Sweep} --overlay").Intersect(["Value", "peak(I)", "final(R)"]));
        Assert.Contains("make heat maps", Tool.Run($"{Sweep} --vary I=1,2 --overlay --plot", folder.PathOf("f.svg")).Error);
    }

    private string[] Texts(string line)
    {
        Tool.Done($"{line} --plot", folder.PathOf("f.svg"));
        var svg = System.Xml.Linq.XElement.Load(folder.PathOf("f.svg"));
        return [.. svg.Descendants().Where(each => each.Name.LocalName == "text").Select(each => each.Value)];
    }
}
