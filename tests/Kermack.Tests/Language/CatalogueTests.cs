using Kermack.Cli.Output;
using Kermack.Diagnostics;
using Kermack.Language;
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
        Assert.Equal([code], Try(Examples(code)[0]).Select(problem => problem.Code).Distinct());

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

    private static IReadOnlyList<Diagnostic> Try(string example)
    {
        using var folder = new ScratchFolder();
        foreach (string data in Markdown.Blocks(example, "csv"))
            folder.Write(data);
        try
        {
            Model model = Model.Load(folder.Write(Markdown.Blocks(example, "epi").Single(), "model.epi"));
            return Markdown.Blocks(example, "sh").SingleOrDefault() is { } command
                ? [.. model.Warnings, .. Run(model, command, folder)]
                : model.Warnings;
        }
        catch (KermackException refusal)
        {
            return refusal.Diagnostics;
        }
    }

    private static IReadOnlyList<Diagnostic> Run(Model model, string command, ScratchFolder folder)
    {
        if (command.Trim().Split(' ') is ["kermack", "solve", "model.epi", "--for", var name, "--target", var target])
            return model.Solve(Variation.Of(name), target).Warnings;
        if (command.Trim() == "kermack check model.epi --equations")
        {
            Assert.NotEmpty(Kermack.Language.Printing.Equations.Plain(model));
            return [];
        }
        Assert.StartsWith("kermack run model.epi", command);
        Dictionary<string, string> options = command.Trim().Split(' ').Skip(3).Chunk(2).ToDictionary(pair => pair[0], pair => pair[1]);
        string Take(string name) => options.Remove(name, out string value) ? value : null;
        double? Number(string name) => Take(name) is { } text ? model.Evaluate(text) : null;
        if (Take("--scenario") is { } scenario)
            model = model.WithScenario(scenario);
        if (Take("--set") is { } setting)
            model = model.With([Setting.Parse(setting, "--set")]);
        if (Take("--out") is { } path)
            TableWriter.Open(folder.PathOf(path), TextWriter.Null, []).Dispose();
        var run = new RunOptions
        {
            Engine = Enum.Parse<Engine>(Take("--engine") ?? "ode", ignoreCase: true),
            Until = Number("--until"),
            Every = Number("--every"),
            Dt = Number("--dt"),
            Seed = (long?)Number("--seed"),
        };
        Assert.Empty(options);
        return model.Run(run).Warnings;
    }
}
