using System.Globalization;
using System.Xml.Linq;
using Kermack.Plots.Drawing;
using Kermack.Plots.Drawing.Output;

namespace Kermack.Tests.Plots;

public class FigureRendererTests
{
    private static readonly Line Rising = new([0, 10], [1, 2]);

    public static TheoryData<string> GalleryNames => [.. Gallery.Figures.Keys];

    [Theory, MemberData(nameof(GalleryNames))]
    public async Task A_figure_gives_the_same_bytes_on_any_thread_and_in_any_locale(string name)
    {
        foreach (FigureFormat format in Enum.GetValues<FigureFormat>())
        {
            byte[][] copies = await Task.WhenAll(
                new[] { "en-US", "sv-SE", "ar-SA" }.Select(locale =>
                    Task.Run(() =>
                    {
                        CultureInfo.CurrentCulture = new CultureInfo(locale);
                        return Rendered.Bytes(Gallery.Figures[name], format);
                    })
                )
            );
            Assert.All(copies, copy => Assert.Equal(copies[0], copy));
        }
    }

    [Theory, MemberData(nameof(GalleryNames))]
    public void An_svg_needs_no_font_and_no_other_file(string name)
    {
        XElement svg = Rendered.Svg(Gallery.Figures[name]);
        string[] clips = [.. svg.Named("clipPath").Select(clip => $"url(#{clip.Attribute("id").Value})")];
        Assert.All(svg.Descendants().Attributes("clip-path"), use => Assert.Contains(use.Value, clips));
        Assert.All(svg.Descendants().Attributes().Where(a => a.Name.LocalName == "href"), link => Assert.Matches("^(#|data:)", link.Value));
        Assert.All(svg.Named("text").Where(text => !text.Value.Contains('流')), text =>
            Assert.Equal("0", (string)text.Attribute("fill-opacity"))
        );
        Assert.All(svg.Descendants().Attributes("d"), path => Assert.DoesNotMatch("(?i)nan|inf", path.Value));
    }

    [Theory]
    [InlineData("B", "G")]
    [InlineData("β", "γ")]
    [InlineData("Ж", "Д")]
    [InlineData("→", "₀")]
    public void Letters_appear_as_their_own_shapes(string one, string other)
    {
        var first = Rendered.Pixels(new Figure(new Panel()) { Title = one }, TextStyle.Title.Rgb);
        var second = Rendered.Pixels(new Figure(new Panel()) { Title = other }, TextStyle.Title.Rgb);
        Assert.InRange(first.Count, 20, 2000);
        Assert.NotEqual(first, second);
    }

    [Fact]
    public void Markup_and_control_characters_stay_text()
    {
        const string Markup = "</text><b a=\"1\">&amp; ]]>";
        XElement svg = Rendered.Svg(new Figure(new Panel(Rising with { Label = "a\0b\ud800" })) { Title = Markup });
        Assert.Empty(svg.Named("b"));
        Assert.Contains(svg.Named("text"), text => text.Value == Markup);
        Assert.Contains(svg.Named("text"), text => text.Value == "a b\ufffd");
    }

    [Fact]
    public void Letters_that_no_font_has_are_left_to_the_viewer()
    {
        const string Unassigned = "\U000E0FFF\u0378";
        XElement text = Rendered.Svg(new Figure(new Panel()) { Title = Unassigned }).Named("text").Single(text => text.Value == Unassigned);
        Assert.Null(text.Attribute("fill-opacity"));
    }

    [Fact]
    public void A_missing_value_breaks_a_line()
    {
        var figure = new Figure(new Panel(new Line([0, 1, 2, 3, 4], [1, 1, double.NaN, 1, 1])));
        int[] columns = [.. Rendered.Pixels(figure, FigureStyle.Blue.Rgb).Select(pixel => pixel.X).Distinct()];
        Assert.Equal(0.5, columns.Length / (double)(columns.Max() - columns.Min()), 0.01);
    }

    [Fact]
    public void A_dashed_line_has_gaps()
    {
        var figure = new Figure(new Panel(new Line([0, 1], [1, 1]) { Ink = FigureStyle.Blue.Dashed }));
        int[] columns = [.. Rendered.Pixels(figure, FigureStyle.Blue.Rgb).Select(pixel => pixel.X).Distinct()];
        Assert.InRange(columns.Length / (double)(columns.Max() - columns.Min()), 0.5, 0.7);
    }

    [Fact]
    public void A_fill_has_the_opacity_asked_for()
    {
        var figure = new Figure(new Panel(new Bars([0, 1], [1]) { Ink = FigureStyle.Black, Opacity = 0.2 }));
        Assert.True(Rendered.Pixels(figure, 0xCCCCCC).Count > 500_000);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-7)]
    [InlineData(1e-200)]
    [InlineData(1e300)]
    public void A_constant_of_any_size_is_drawn(double value) =>
        Assert.True(Rendered.Pixels(new Figure(new Panel(new Line([0, 1], [value, value]))), FigureStyle.Blue.Rgb).Count > 4000);

    [Fact]
    public void Stacked_panels_line_up_and_share_their_range()
    {
        var figure = new Figure(new Panel(new Line([0, 10], [1, 1])), new Panel(new Line([0, 5], [1e9, 1e9]) { Ink = FigureStyle.Green }))
        {
            ShareX = true,
        };
        int[] upper = [.. Rendered.Pixels(figure, FigureStyle.Blue.Rgb).Select(pixel => pixel.X)];
        int[] lower = [.. Rendered.Pixels(figure, FigureStyle.Green.Rgb).Select(pixel => pixel.X)];
        Assert.Equal(upper.Min(), lower.Min());
        Assert.Equal((upper.Min() + upper.Max()) / 2.0, lower.Max(), 2.0);
    }

    [Fact]
    public void A_long_legend_wraps_above_the_data()
    {
        Mark[] named = [.. Enumerable.Range(0, 30).Select(i => new Line([], []) { Label = $"Series {i}" })];
        var figure = new Figure(new Panel([new Bars([0, 1], [1]) { Ink = FigureStyle.Green }, .. named]) { Y = new() { Max = 1 } });
        Assert.True(
            Rendered.Pixels(figure, FigureStyle.Blue.Rgb).Max(pixel => pixel.Y)
                < Rendered.Pixels(figure, FigureStyle.Green.Rgb).Min(pixel => pixel.Y)
        );
        Assert.Contains("and 2 more", Rendered.Texts(figure));
    }

    [Fact]
    public void A_period_is_named_once_however_often_it_returns()
    {
        var panel = new Panel(Rising, new Period(1, 2, "winter"), new Period(5, 6, "winter"), new Period(20, 30, "too late"));
        string[] texts = Rendered.Texts(new Figure(panel, panel) { ShareX = true });
        Assert.Single(texts, "winter");
        Assert.DoesNotContain("too late", texts);
    }

    [Fact]
    public void Overlapping_periods_are_named_on_different_lines()
    {
        XElement svg = Rendered.Svg(new Figure(new Panel(Rising, new Period(1, 5, "a"), new Period(1, 6, "b"))));
        Assert.Equal(
            2,
            svg.Named("text").Where(text => text.Value is "a" or "b").Select(text => text.Attribute("transform").Value).Distinct().Count()
        );
    }

    [Fact]
    public void The_first_row_of_a_heat_map_is_at_its_first_y()
    {
        const uint Lowest = 0x440154,
            Missing = 0xF4F4F4;
        var figure = new Figure(new Panel(new HeatMap([1, 2], [1, 2], [0, double.NaN, 1, 1])));
        var low = Rendered.Pixels(figure, Lowest);
        var missing = Rendered.Pixels(figure, Missing);
        Assert.InRange(low.Count, 200_000, 400_000);
        Assert.True(low.Average(pixel => pixel.Y) > 600);
        Assert.Equal(low.Average(pixel => pixel.Y), missing.Average(pixel => pixel.Y), 10.0);
        Assert.True(low.Average(pixel => pixel.X) < missing.Average(pixel => pixel.X));
    }

    [Fact]
    public void Series_of_unequal_length_are_refused() => Assert.Throws<ArgumentException>(() => new Line([1, 2], [1]));

    [Fact]
    public void Series_differ_in_pattern_once_the_colours_run_out() => Assert.Distinct(Enumerable.Range(0, 28).Select(FigureStyle.Series));
}
