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
        MatchCollection found = Regex.Matches(File.ReadAllText(folder.PathOf("f.svg")), ">((?:(?:young|old|rome|oslo|lima),?)+)<");
        Assert.Equal(titles.Split(' '), found.Select(match => match.Groups[1].Value));
    }

    [Fact]
    public void An_unknown_group_is_refused()
    {
        Tool tool = Tool.Run("run --by palce", folder.Write(Crossed, "m.epi"), "--plot", folder.PathOf("f.svg"));
        Assert.Equal(2, tool.Status);
        Assert.Contains("Did you mean 'place'?", tool.Error);
    }
}
