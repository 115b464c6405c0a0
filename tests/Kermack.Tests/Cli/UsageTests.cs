using System.Text.RegularExpressions;
using Kermack.Cli;
using Kermack.Cli.Frame;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

public class UsageTests
{
    [Theory]
    [InlineData("", "Usage: kermack COMMAND")]
    [InlineData("rnu town-flu", "Did you mean 'run'?")]
    [InlineData("town-flu", "Did you mean 'kermack run town-flu'?")]
    [InlineData("run", "needs its MODEL")]
    [InlineData("run town-flue", "Did you mean 'town-flu'?")]
    [InlineData("run town-flu.epi", "Did you mean 'town-flu'?")]
    [InlineData("run --engin exact town-flu", "Did you mean '--engine'?")]
    [InlineData("run town-flu -json", "Did you mean '--json'?")]
    [InlineData("run town-flu --engine exatc", "Did you mean 'exact'?")]
    [InlineData("run town-flu --out - --keep path", "Did you mean 'paths'?")]
    [InlineData("run town-flu --set r0=3", "Did you mean 'R0'?")]
    [InlineData("run town-flu R0=3", "Did you mean '--set R0=3'?")]
    [InlineData("run stay-home --scenario stay-home", "Did you mean 'stay_home'?")]
    [InlineData("run town-flu --until", "--until needs a value")]
    [InlineData("run town-flu --until --json", "--until needs a value")]
    [InlineData("run town-flu --until 3 --until 4", "more than once")]
    [InlineData("run town-flu --until -5", "more than zero")]
    [InlineData("run town-flu --json=false", "takes no value")]
    [InlineData("run town-flu --runs 2.5", "whole number")]
    [InlineData("run town-flu --runs 1e10", "whole number")]
    [InlineData("run town-flu --seed 9223372036854775808", "whole number")]
    [InlineData("run town-flu --seed 2^53+1", "plain digits")]
    [InlineData("run town-flu --json --out -", "both ask for standard output")]
    [InlineData("run town-flu --plot flu.pdf", ".png or .svg")]
    [InlineData("run fractions --engine exact", "in fractions")]
    [InlineData("run town-flu --engine master --keep paths --out -", "--keep summary")]
    [InlineData("analyse town-flu --plot sizes.png", "Add --exact-final-size")]
    [InlineData("compare town-flu --engine ode,exatc", "Did you mean 'exact'?")]
    [InlineData("compare town-flu --engine ode,", "empty name")]
    [InlineData("compare stay-home --scenario baseline,stay-home", "Did you mean 'stay_home'?")]
    [InlineData("sweep town-flu --vary R0", "needs --measure")]
    [InlineData("sweep town-flu --measure r0 --vary r0=1..2", "Did you mean 'R0'?")]
    [InlineData("sweep town-flu --measure r0 --vary people", "has no range")]
    [InlineData("sweep town-flu --measure r0 --vary people=1,000", "Write 10000")]
    [InlineData("sweep town-flu --measure r0 --vary R0=1..4:0.5", "not the step")]
    [InlineData("sweep town-flu --measure r0 --vary R0=1..4:1", "at least 2")]
    [InlineData("sweep town-flu --measure r0 --vary R0=1:4", "R0=1..4:31")]
    [InlineData("sweep town-flu --measure r0 --vary \"illness=1..3 weeks\"", "Give every value its unit")]
    [InlineData("sweep town-flu --measure r0 --vary illness=1/day,2/day", "must be a length of time")]
    [InlineData("sweep town-flu --measure r0 --vary R0,illness,I=1..3 --plot grid.png", "one parameter or two")]
    [InlineData("solve town-flu --for R0,illness --target r0=2", "takes one parameter")]
    [InlineData("solve town-flu --for R0=1,2 --target r0=2", "needs a range")]
    [InlineData("sensitivity town-flu --vary R0 --measure r0 --method sobel", "Did you mean 'sobol'?")]
    [InlineData("game town-flu", "needs --vaccine-cost")]
    [InlineData("examples sier", "Did you mean 'seir'?")]
    [InlineData("explain K000", "no error code")]
    public void A_mistake_exits_with_2_and_says_what_to_do(string line, string advice)
    {
        Tool tool = Tool.Run(line);
        Assert.Equal(2, tool.Status);
        if (line.Split(' ').Contains("--json"))
            Assert.False(tool.At("ok").GetBoolean());
        else
            Assert.Empty(tool.Out);
        Assert.Contains(advice, tool.Error);
    }

    [Fact]
    public void A_misspelt_file_is_matched_to_its_neighbour()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("", "measles.epi");
        Assert.Contains($"Did you mean '{path}'?", Tool.Run("run", folder.PathOf("mealses.epi")).Error);
    }

    [Fact]
    public void Every_command_has_help_whose_examples_work()
    {
        using var folder = new HelpFolder();
        foreach (Subcommand command in App.Commands)
        {
            string help = Tool.Done($"{command.Name} --help").Out;
            Assert.Contains(command.Name, Tool.Done("--help").Out);
            Assert.All(command.Options, option => Assert.Contains(option.Name, help));
            Assert.NotEmpty(command.Examples);
            foreach (string example in command.Examples)
            {
                Assert.Contains(example, help);

                // This one serves until it is interrupted, so its own tests run its examples.
                if (command.Name == "explore")
                    continue;
                Tool tool = folder.Run(Regex.Replace(example["kermack ".Length..], @" > \S+$", ""));
                Assert.True(tool.Status == 0, $"{example}\n{tool.Error}");
            }
        }
    }

    [Theory]
    [InlineData("--keep paths")]
    [InlineData("--new-cases")]
    [InlineData("--phase S,I")]
    [InlineData("--fractions")]
    [InlineData("--columns I")]
    [InlineData("--dt 1")]
    public void An_option_that_does_nothing_is_a_warning(string option)
    {
        Tool tool = Tool.Done($"run town-flu --json {option}");
        Assert.Contains(option.Split(' ')[0], tool.Error);
        Assert.Equal("K909", Assert.Single(tool.Json.GetProperty("warnings").EnumerateArray()).GetProperty("code").GetString());
    }

    [Fact]
    public void The_widest_vectors_give_the_same_runs_as_one_lane()
    {
        static string With(string bits) =>
            Tool.Run(terminal => terminal with { Variable = _ => bits }, "run town-flu --engine exact --runs 40 --seed 1 --json").Out;
        Assert.Contains("\"peak\"", With("512"));
        Assert.Equal(With("64"), With("512"));
    }

    [Fact]
    public void A_vector_width_that_does_not_exist_is_refused()
    {
        Tool tool = Tool.Run(terminal => terminal with { Variable = _ => "100" }, "run town-flu");
        Assert.Equal(2, tool.Status);
        Assert.Contains("KERMACK_VECTOR_BITS cannot be '100'", tool.Error);
    }
}
