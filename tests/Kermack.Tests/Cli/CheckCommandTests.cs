using System.Text.Json;
using Kermack.Diagnostics;
using Kermack.Language.Printing;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

public sealed class CheckCommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void An_example_printed_into_a_file_is_sound()
    {
        Assert.Matches("town-flu +Influenza in a town", Tool.Done("examples").Out);
        Assert.StartsWith("mine has no errors.\n", Tool.Done("check", folder.Write(Tool.Done("examples seir").Out, "mine.epi")).Out);
    }

    [Fact]
    public void A_printed_form_stands_alone_on_standard_output()
    {
        Model seir = Model.Example("seir");
        Assert.Equal(Equations.Plain(seir).TrimEnd() + "\n", Tool.Done("check seir --equations").Out);
        Assert.Equal(Equations.Latex(seir).TrimEnd() + "\n", Tool.Done("check seir --latex").Out);
        Assert.Equal(FlowDiagram.Mermaid(seir), Tool.Done("check seir --diagram --json").Json.GetProperty("diagram").GetString());
    }

    [Fact]
    public void Json_lists_every_error_with_its_place()
    {
        string path = folder.Write(
            "param gamma = 0.1\ncompartment I = 10\nflow a: I -> none at gama\nflow b: I -> none at 7 days\n",
            "a \"β\".epi"
        );
        Tool tool = Tool.Run("check --json", path);
        JsonElement[] errors = [.. tool.Json.GetProperty("errors").EnumerateArray()];
        Assert.Equal((2, false, 2), (tool.Status, tool.Json.GetProperty("ok").GetBoolean(), errors.Length));
        Assert.Equal(
            ["code", "file", "line", "column", "message", "suggestion"],
            errors[0].EnumerateObject().Select(member => member.Name)
        );
        Assert.Equal(["K201", path, "3", "22"], errors[0].EnumerateObject().Take(4).Select(member => member.Value.ToString()));
        Assert.Contains("gamma", errors[0].GetProperty("suggestion").GetString());
    }

    [Fact]
    public void A_warning_does_not_fail_the_check()
    {
        Tool tool = Tool.Done("check", folder.Write("param idle = 1\ncompartment I = 10\n", "idle.epi"));
        Assert.Contains("but 1 warning.", tool.Out);
        Assert.Contains("K902", tool.Error);
    }

    [Fact]
    public void A_rate_that_starts_negative_fails_the_check_even_in_a_scenario()
    {
        Tool tool = Tool.Run(
            "check",
            folder.Write(
                "param most = 20\ncompartment I = 10\nflow f: I -> none at most - I\nscenario tight {\n  most = 5\n}\n",
                "tight.epi"
            )
        );
        Assert.Equal((1, ""), (tool.Status, tool.Out));
        Assert.Contains("scenario 'tight'", tool.Error);
        Assert.Contains("K701", tool.Error);
    }

    [Fact]
    public void Explain_gives_one_code_or_lists_all()
    {
        Assert.Contains(Catalogue.Find("K201").Text, Tool.Done("explain k201").Out);
        Assert.Equal(
            Enum.GetValues<ErrorCode>().Select(code => $"K{(int)code}"),
            Tool.Done("explain").Lines.Where(line => line[0] == 'K').Select(line => line[..4])
        );
    }
}
