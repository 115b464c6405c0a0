using System.Text.RegularExpressions;
using Kermack.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

/// <summary>Keeps the README and the command reference true.</summary>
public class ManualTests
{
    private static string[] Pages =>
        [.. Directory.GetFiles(Checkout.PathOf("docs"), "*.md").Select(path => $"docs/{Path.GetFileName(path)}").Order()];

    public static TheoryData<string> PagesWithOutput =>
        ["README.md", .. Pages.Where(page => Checkout.Read(page).Contains("```console\n$ kermack "))];

    [Theory, MemberData(nameof(PagesWithOutput))]
    public void Shown_output_is_what_the_tool_prints(string page)
    {
        MatchCollection sessions = Regex.Matches(Checkout.Read(page), @"```console\n\$ kermack (.*)\n([^`]*)```");
        Assert.NotEmpty(sessions);
        using var folder = new HelpFolder();
        foreach (Match session in sessions)
        {
            Tool tool = folder.Run(session.Groups[1].Value);
            Assert.Equal(session.Groups[2].Value, tool.Error + tool.Out);
        }
    }

    [Fact]
    public void The_readmes_model_is_the_one_that_it_runs()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write(Regex.Match(Checkout.Read("README.md"), "```epi\n([^`]*)```").Groups[1].Value, "town-flu.epi");
        Assert.Equal(Tool.Done("run town-flu").Out, Tool.Done("run", path).Out);
    }

    [Fact]
    public void The_reference_has_every_command_and_option()
    {
        string page = string.Concat(Pages.Select(Checkout.Read));
        Assert.All(App.Commands, command => Assert.Contains($"\n## {command.Name}\n", page));
        Assert.All(App.Commands.SelectMany(command => command.Options), option => Assert.Contains($"`{option.Name}", page));
    }
}
