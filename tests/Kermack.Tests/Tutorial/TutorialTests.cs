using System.Globalization;
using System.Text.RegularExpressions;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;
using Kermack.Tests.Language;

namespace Kermack.Tests.Tutorial;

/// <summary>Keeps the tutorial true. A <c>console</c> block is a command with its output, and an <c>sh</c> block one that draws a figure.</summary>
public class TutorialTests
{
    private static readonly string Folder = Checkout.PathOf("docs/tutorial");

    public static TheoryData<string> Chapters => [.. Files("*.md")];

    [Theory]
    [MemberData(nameof(Chapters))]
    public void Shown_output_is_what_the_tool_prints(string chapter)
    {
        string[] sessions = [.. Markdown.Blocks(Read(chapter), "console")];
        Assert.NotEmpty(sessions);
        using var scratch = new ScratchFolder();
        Assert.All(sessions, session =>
        {
            string[] lines = session.TrimEnd('\n').Split('\n');
            Assert.StartsWith("$ kermack ", lines[0]);
            Assert.Contains(lines[1..], line => line != "...");

            Tool tool = Tool.Run(Arguments(lines[0][2..], scratch));
            string printed = (tool.Error + tool.Out).Replace(scratch.Root + Path.DirectorySeparatorChar, "");
            string pattern = string.Concat(lines[1..].Select(line => line == "..." ? @"(?:.*\n)+" : Regex.Escape(Rounded(line)) + @"\n"));
            Assert.True(Regex.IsMatch(Rounded(printed), $@"\A{pattern}\z"), $"{lines[0]}\nnow prints\n{printed}");
            Assert.Equal(session.Contains(": error K", StringComparison.Ordinal), tool.Status != 0);
        });
    }

    [Fact]
    public void Each_image_is_drawn_by_the_command_above_it()
    {
        string text = AllChapters();
        MatchCollection figures = Regex.Matches(
            text,
            @"```sh\n(?<command>.* --plot (?<image>\S+).*)\n```\n\n!\[.+\]\((?<link>(?:\S+/)?\k<image>)\)"
        );
        Assert.All(Files("*.png"), image => Assert.Contains(figures, figure => figure.Groups["link"].Value == image));
        Assert.Equal(figures.Count, Regex.Count(text, @"!\["));
        Assert.Equal(figures.Count, Markdown.Blocks(text, "sh").Count());

        using var scratch = new ScratchFolder();
        foreach (Match writer in Regex.Matches(text, @"\$ (kermack .* --(?:save|out) \w.*)"))
            Tool.Done(Arguments(writer.Groups[1].Value, scratch));
        Assert.All(figures, figure =>
        {
            string image = figure.Groups["image"].Value;
            Tool.Done(Arguments(figure.Groups["command"].Value, scratch));

            // Pixels vary with the platform's text rendering. The header holds the format, the width and the height.
            Assert.Equal(
                File.ReadAllBytes(Path.Join(Folder, figure.Groups["link"].Value))[..24],
                File.ReadAllBytes(scratch.PathOf(image))[..24]
            );
        });
    }

    [Fact]
    public void The_shown_models_are_the_files_that_run() =>
        Assert.Equal(
            Files("*.epi").Select(Read).Order(StringComparer.Ordinal),
            Markdown.Blocks(AllChapters(), "epi").Order(StringComparer.Ordinal)
        );

    [Fact]
    public void The_contents_list_every_chapter_and_every_link_leads_somewhere()
    {
        string[] contents = Links("../tutorial.md");
        Assert.All(Files("*.md"), chapter => Assert.Contains($"tutorial/{chapter}", contents));
        Assert.All(contents.Select(link => $"../{link}").Concat(Files("*.md").SelectMany(Links)), link =>
            Assert.True(Path.Exists(Path.Join(Folder, link)), link)
        );
    }

    // The reader works in the tutorial's folder, but tests share one working directory. What the commands write goes to scratch.
    private static string Arguments(string command, ScratchFolder scratch) =>
        Regex.Replace(command["kermack ".Length..], @"\S+\.(epi|csv|json|png)\b", file =>
            $"\"{Path.Join(file.Groups[1].Value == "epi" ? Folder : scratch.Root, file.Value)}\""
        );

    // The last digits of a number printed in full may differ between processors.
    private static string Rounded(string text) =>
        Regex.Replace(text, @"\d+\.\d{10,}", number =>
            double.Parse(number.Value, CultureInfo.InvariantCulture).ToString("G9", CultureInfo.InvariantCulture)
        );

    private static string[] Links(string page) => [.. Regex.Matches(Read(page), @"\]\(([^)]+)\)").Select(link => link.Groups[1].Value)];

    private static string AllChapters() => string.Concat(Files("*.md").Select(Read));

    private static string[] Files(string pattern) =>
        [.. Directory.GetFiles(Folder, pattern).Select(Path.GetFileName).Order(StringComparer.Ordinal)];

    private static string Read(string name) => File.ReadAllText(Path.Join(Folder, name));
}
