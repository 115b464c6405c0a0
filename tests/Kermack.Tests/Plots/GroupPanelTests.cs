using System.Text.RegularExpressions;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Plots;

public sealed class GroupPanelTests : IDisposable
{
    private const string Crossed = """
        until 5
        group age = young, old
        group place = rome, oslo, lima
        compartment S[age, place] = 100
        compartment I[age, place] = 1
        flow infection: S -> I at 0.5 * I / N
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("", "rome oslo lima")]
    [InlineData("--by age", "young old")]
    [InlineData("--by place,age", "young,rome young,oslo young,lima old,rome old,oslo old,lima")]
    public void Any_of_the_crossed_groups_can_have_the_panels(string option, string titles)
    {
        Tool.Done($"run {option}", folder.Write(Crossed, "m.epi"), "--plot", folder.PathOf("f.svg"));
        Assert.Equal(titles.Split(' '), Texts("(?:(?:young|old|rome|oslo|lima),?)+"));
    }

    [Fact]
    public void A_fit_and_its_forecast_can_draw_series_beyond_the_first_sixteen()
    {
        string model = folder.Write(
                """
                until 4
                group age = young, old
                group place = 1 .. 10
                param level = 5 in 1 .. 20
                compartment I[age, place] = level
                observe seen[a in age, p in place] ~ poisson(I[a, p])
                """,
                "m.epi"
            ),
            rows = string.Concat(
                from day in Enumerable.Range(1, 2)
                from age in (string[])["young", "old"]
                from place in Enumerable.Range(1, 10)
                select $"{day},{age},{place},{3 + place % 4}\n"
            );
        string[] figure = ["--runs", "20", "--plot", folder.PathOf("f.svg")];
        string data = folder.Write($"day,age,place,seen\n{rows}");
        Tool.Done("fit --estimate level --series 10", [model, data, "--save", folder.PathOf("fit.json"), .. figure]);
        Assert.Equal(["seen[young,10]", "seen[old,10]"], Texts(@"seen\[.*\]"));
        Tool.Done("forecast --series seen[old,9]", [folder.PathOf("fit.json"), .. figure]);
        Assert.Equal(["seen[old,9]"], Texts(@"seen\[.*\]"));
        Assert.Contains("no observation has", Tool.Run("forecast --series 11", [folder.PathOf("fit.json"), .. figure]).Error);
    }

    [Fact]
    public void An_unknown_group_is_refused()
    {
        Tool tool = Tool.Run("run --by palce", folder.Write(Crossed, "m.epi"), "--plot", folder.PathOf("f.svg"));
        Assert.Equal(2, tool.Status);
        Assert.Contains("Did you mean 'place'?", tool.Error);
    }

    private IEnumerable<string> Texts(string pattern) =>
        Regex.Matches(File.ReadAllText(folder.PathOf("f.svg")), $">({pattern})<").Select(match => match.Groups[1].Value);
}
