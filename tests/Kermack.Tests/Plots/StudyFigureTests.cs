using System.Xml.Linq;
using Kermack.Plots.Drawing;
using Kermack.Plots.Runs;
using Kermack.Plots.Studies;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Plots;

public class StudyFigureTests
{
    private static readonly Model Flu = Model.Example("town-flu");

    [Theory]
    [InlineData("run town-flu --phase S,I/N --fractions", "S (share)", "I/N", "Start", "End, day 200")]
    [InlineData("run town-flu --phase S,I --engine exact --runs 20", "The first 5 runs", "Equations")]
    [InlineData("run town-flu --phase S,I --engine master --set people=20", "Mean", "Equations")]
    [InlineData("run town-flu --engine master --set people=20 --new-cases", "Mean", "95% of runs", "New cases per day")]
    [InlineData("analyse town-flu --exact-final-size", "mean 789.9", "with at most 100: 8.368%")]
    [InlineData("analyse town-flu --exact-final-size --set first_cases=0", "mean 0")]
    [InlineData("compare stay-home", "stay_home", "Peak of I", "Infections averted, against baseline")]
    [InlineData("compare town-flu --engine ode,exact --runs 100 --seed 1", "took off", "died out early", "with seed 1")]
    [InlineData("compare town-flu --engine ode,euler --dt 1,1/2", "euler dt=0.5", "Largest error in I")]
    [InlineData("sweep town-flu --vary illness --vary R0=2 --measure peak_time(I)", "illness (days)", "peak_time(I)", "R0 is 2.")]
    [InlineData("sweep town-flu --vary R0:4 --vary illness:3 --measure doubling_time", "Hatched cells")]
    [InlineData("solve town-flu --for R0 --target 3<=r0", "R0 = 3", "3<=r0")]
    [InlineData("sensitivity town-flu --vary R0,illness --measure peak(I) --samples 64", "Share of the variance of peak(I)", "illness")]
    [InlineData("game town-flu --set R0=4 --vaccine-cost 0.1", "Self-interest: 73.66%", "Best for everyone: 75%")]
    public void The_figure_names_what_it_shows(string line, params string[] phrases)
    {
        using var folder = new ScratchFolder();
        Tool.Done($"{line} --plot", folder.PathOf("figure.svg"));
        string words = string.Join(' ', XElement.Load(folder.PathOf("figure.svg")).Named("text").Select(text => text.Value));
        Assert.All(phrases, phrase => Assert.Contains(phrase, words));
    }

    [Fact]
    public void A_heat_map_sorts_its_axes_and_keeps_each_value_in_its_cell()
    {
        SweepResult sweep = Flu.Sweep(
            [Variation.Among("R0", 3, 1, 2), Variation.Among("people", 1000), Variation.Among("illness", 5, 4, 5)],
            ["10 * R0 + illness"]
        );
        HeatMap map = new SweepFigure(sweep, (_, _) => new Axis()).Build().Panels[0].Marks.OfType<HeatMap>().Single();
        Assert.Equal<IReadOnlyList<double>>(
            [
                [1, 2, 3],
                [4, 5],
                [14, 24, 34, 15, 25, 35],
            ],
            [map.X, map.Y, map.Values]
        );
    }

    [Fact]
    public void The_phase_plane_follows_the_curve_that_sir_conserves()
    {
        Line path = PhaseFigure
            .Of(Flu.Run(new RunOptions { Columns = "S, I", KeepsCourse = true }), null)
            .Panels[0]
            .Marks.OfType<Line>()
            .Last();
        Assert.All(path.X.Zip(path.Y), point =>
            Near.Absolute(1000 - point.First + 1000 / 2.3 * Math.Log(point.First / 997), point.Second, 1e-3)
        );
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 0)]
    public void An_arrow_is_widest_behind_its_tip(double from, double to)
    {
        List<(int X, int Y)> Drawn(int arrows) =>
            Rendered.Pixels(new Figure(new Panel(new Line([from, to], [1, 1]) { Arrows = arrows })), FigureStyle.Blue.Rgb);
        (int X, int Y)[] head = [.. Drawn(1).Except(Drawn(0))];
        Assert.Equal(Math.Sign(to - from), Math.Sign(head.Average(pixel => pixel.X) - head.MinBy(pixel => pixel.Y).X));
    }
}
