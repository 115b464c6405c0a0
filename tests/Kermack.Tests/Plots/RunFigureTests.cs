using System.Xml.Linq;
using Kermack.Plots.Drawing;
using Kermack.Plots.Runs;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Plots;

public sealed class RunFigureTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("town-flu", "People", "I (people)", "Time (days)", "Peak of 204.4 on day 32.33")]
    [InlineData("seir", "Infected (people)", "E peaks at 70,514 on day 175.2")]
    [InlineData("lockdown", "Peak of 20,494 on 22 Mar 2020", "R0 *= remaining", "Nov")]
    [InlineData(
        "stay-home --scenario stay_home --fractions",
        "Scenario stay_home",
        "Share of the population",
        "Peak of 12.41% on day 84.96"
    )]
    [InlineData("vaccination --new-cases --every 7", "New cases per 7 days", "leave out the last interval")]
    [InlineData("town-flu --columns \"I/N, new(infection)\"", "I/N", "new(infection) (people)")]
    [InlineData(
        "town-flu --engine exact --runs 20 --seed 12345 --json",
        "with seed 12345",
        "95% of runs",
        "50%",
        "Median",
        "Runs",
        "Equations"
    )]
    [InlineData("lockdown --engine binomial --runs 8 --until 60", "R0 *= remaining (in the equations)")]
    [InlineData("vaccination --engine binomial --runs 8 --until 60 --new-cases", "New cases per day")]
    public void The_figure_names_what_it_shows(string options, params string[] phrases)
    {
        Tool.Done($"run {options} --plot", folder.PathOf("figure.svg"));
        string words = string.Join(' ', XElement.Load(folder.PathOf("figure.svg")).Named("text").Select(text => text.Value));
        Assert.All(phrases, phrase => Assert.Contains(phrase, words));
    }

    [Fact]
    public void New_cases_are_the_fall_in_the_susceptible_over_each_whole_interval()
    {
        RunResult result = Model
            .Example("town-flu")
            .Run(
                new RunOptions
                {
                    Every = 7,
                    Fractions = true,
                    KeepsCourse = true,
                }
            );
        Figure figure = new RunFigure(result, new CoursesToDraw(result.Course, null), new NewCases(result.Course, 3, null)).Build(null, "");
        IReadOnlyList<double> susceptible = result.Table.Numbers("S");
        Bars bars = figure.Panels[^1].Marks.OfType<Bars>().Single();
        Assert.Equal(Enumerable.Range(0, 29).Select(week => 7.0 * week), bars.Edges);
        Assert.All(bars.Heights, (height, week) => Assert.Equal(susceptible[week] - susceptible[week + 1], height, 1e-9));
    }

    [Fact]
    public void An_ensembles_bands_are_the_summarys_quantiles()
    {
        RunResult result = Model
            .Example("town-flu")
            .Run(
                new RunOptions
                {
                    Engine = Engine.Exact,
                    Runs = 50,
                    Seed = 1,
                    Columns = "I",
                }
            );
        Band[] bands = [.. Assert.Single(Draw(result).Panels).Marks.OfType<Band>()];
        Assert.Equal(
            [result.Table.Numbers("q025"), result.Table.Numbers("q975"), result.Table.Numbers("q25"), result.Table.Numbers("q75")],
            [bands[0].Low, bands[0].High, bands[1].Low, bands[1].High]
        );
    }

    [Fact]
    public void Changes_are_periods_and_moves_are_rules()
    {
        Model model = Model.Parse(
            "until 30\nparam k = 0.1\ncompartment A = 9\nflow f: A -> none at k\nfrom 2 to 5: k *= 2\non 7: move 1 from A to none\nfrom 20: k = 0\n"
        );
        Assert.Equal<Mark>(
            [new Period(2, 5, "k *= 2"), new VerticalRule(7, "move 1 from A to none"), new Period(20, double.PositiveInfinity, "k = 0")],
            Draw(model.Run(new RunOptions { KeepsCourse = true })).Panels[0].Marks.Where(mark => mark is Period or VerticalRule)
        );
    }

    private static Figure Draw(RunResult result) => new RunFigure(result, new CoursesToDraw(result.Course, null), null).Build(null, "");
}
