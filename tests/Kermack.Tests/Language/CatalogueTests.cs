using System.Text.RegularExpressions;
using Kermack.Diagnostics;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Language;

public class CatalogueTests
{
    public static TheoryData<string> Codes => [.. Catalogue.Entries.Select(entry => entry.Code)];

    [Fact]
    public void The_page_has_every_code_once_and_in_order() =>
        Assert.Equal(Enum.GetValues<ErrorCode>().Select(code => $"K{(int)code}"), Catalogue.Entries.Select(entry => entry.Code));

    [Theory, MemberData(nameof(Codes))]
    public void The_wrong_example_gives_its_code_alone(string code) =>
        Assert.Equal([code], Try(Examples(code)[0]).Distinct());

    [Theory, MemberData(nameof(Codes))]
    public void The_right_example_gives_no_message(string code) => Assert.Empty(Try(Examples(code)[1]));

    [Theory, InlineData("K201"), InlineData("k201"), InlineData("201"), InlineData(" K201 ")]
    public void A_code_is_found_however_it_is_written(string code) => Assert.Equal("A name is not defined", Catalogue.Find(code).Title);

    [Theory, InlineData("K2011", "Did you mean 'K201'?"), InlineData("", "K101"), InlineData("syntax", "K101")]
    public void An_unknown_code_gets_a_suggestion(string code, string suggestion) =>
        Assert.Contains(suggestion, Refusal.Of(ErrorCode.BadOption, () => Catalogue.Find(code)).Suggestion);

    [Fact]
    public void Texts_suit_a_terminal()
    {
        Assert.EndsWith("Wrong:\n\n    compartment S = 7.900.000\n\nRight:\n\n    compartment S = 7_900_000", Catalogue.Find("K102").Text);
        Assert.All(Catalogue.Entries.SelectMany(entry => entry.Text.Split('\n')), line =>
            Assert.True(line.Length <= 80 && !line.Contains('`'), line)
        );
    }

    private static string[] Examples(string code) =>
        Catalogue
            .Page()
            .Split("\n## ")
            .Single(section => section.StartsWith(code, StringComparison.Ordinal))
            .Split("\nWrong:\n")[1]
            .Split("\nRight:\n");

    // The codes that an example's commands print.
    private static string[] Try(string example)
    {
        using var folder = new HelpFolder();
        folder.Write(Markdown.Blocks(example, "epi").Single(), "model.epi");
        foreach (string data in Markdown.Blocks(example, "csv"))
            folder.Write(data, "data.csv");
        string commands = Markdown.Blocks(example, "sh").SingleOrDefault() ?? "kermack check model.epi";
        Tool[] runs = [.. commands.Trim().Split('\n').Select(command => folder.Run(command["kermack ".Length..]))];
        string[] codes = [.. runs.SelectMany(run => Regex.Matches(run.Error, @"(?<=(error|warning) )K\d+").Select(code => code.Value))];
        Assert.True(codes.Length > 0 || runs.All(run => run.Status == 0), runs[^1].Error);
        return codes;
    }
}
