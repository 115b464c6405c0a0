using System.Text.Json;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

/// <summary><c>run --vary</c>, against separate runs with <c>--set</c> and against closed forms.</summary>
public sealed class RunFamilyTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("stages --until 30", "m", "1,4,16", "m")]
    [InlineData("town-flu --engine euler --until 20", "illness", "2,14", "illness")]
    [InlineData("town-flu --engine exact --runs 20 --seed 1 --until 20 --keep paths", "I", "1,10", "I(0)")]
    [InlineData("town-flu --engine binomial --runs 20 --seed 1 --until 20 --keep outcomes", "R0", "1,3", "R0")]
    [InlineData("town-flu --engine bernoulli --runs 20 --seed 1 --until 5 --fractions", "people", "100,200", "people")]
    [InlineData("town-flu --engine master --set people=20 --until 10", "R0", "1,3", "R0")]
    [InlineData("network --network random:6 --runs 4 --seed 1 --until 10", "I", "1,5", "I")]
    [InlineData("ages --until 10 --columns I[child],R", "I[child]", "1,50", "I[child](0)")]
    [InlineData("stay-home --scenario stay_home --until 100 --every 10 --columns order_day,I", "order_day", "20,60", "varied(order_day)")]
    public void Each_member_is_the_run_that_set_gives(string run, string name, string values, string heading)
    {
        string[] rows = Tool.Done($"run {run} --vary {name}={values} --out -").Lines;
        JsonElement[] results = [.. Tool.Done($"run {run} --vary {name}={values} --json").At("results").EnumerateArray()];
        List<string> expected = [];
        foreach ((string value, JsonElement result) in values.Split(',').Zip(results))
        {
            string[] alone = Tool.Done($"run {run} --set {name}={value} --out -").Lines;
            Assert.Equal($"{heading},{alone[0]}", rows[0]);
            expected.AddRange(alone.Skip(1).Select(row => $"{value},{row}"));
            Assert.Equal(value, result.GetProperty("values").GetProperty(name).GetRawText());
            foreach (JsonProperty key in Tool.Done($"run {run} --set {name}={value} --json").Json.EnumerateObject())
                Assert.True(key.Name == "warnings" || JsonElement.DeepEquals(key.Value, result.GetProperty(key.Name)), key.Name);
        }
        Assert.Equal(expected, rows.Skip(1));

        // The report and the figure work for every engine too.
        Assert.Contains($"values of {name}", Tool.Done($"run {run} --vary {name}={values} --plot", folder.PathOf("f.svg")).Words);
    }

    [Fact]
    public void A_grid_of_decays_follows_the_closed_form()
    {
        string model = folder.Write("until 2\nparam k = 1 in 1 .. 3\ncompartment A = 1\nflow decay: A -> none at k", "m.epi");
        Tool tool = Tool.Done("run --vary k:3 --vary A=100,200 --json", model);
        double[] finals = [.. tool.At("results").EnumerateArray().Select(each => each.GetProperty("final").GetProperty("A").GetDouble())];
        double[] exact = [.. from k in (int[])[1, 2, 3] from start in (int[])[100, 200] select start * Math.Exp(-2 * k)];
        Assert.Equal(exact, finals, (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Theory]
    [InlineData("--new-cases", "New cases per day")]
    [InlineData("--phase S,I", "Dots mark the starts")]
    [InlineData("--phase S,I --engine exact --runs 5", "the first run at its value")]
    public void The_figure_names_each_value(string options, string words)
    {
        Tool.Done($"run town-flu --vary \"illness=3 days,1 week\" {options} --plot", folder.PathOf("f.svg"));
        string figure = File.ReadAllText(folder.PathOf("f.svg"));
        Assert.All([">illness = 3 days<", ">illness = 7 days<", words], text => Assert.Contains(text, figure));
    }

    [Fact]
    public void A_checkpoint_keeps_the_members_apart()
    {
        const string Line = "run town-flu --vary R0=1.5,3 --engine exact --runs 40 --seed 1 --keep outcomes --out -";
        string expected = Tool.Done(Line).Out;
        Assert.Equal(expected, Tool.Done($"{Line} --checkpoint", folder.Root).Out);
        Assert.Equal(expected, Tool.Done($"{Line} --checkpoint", folder.Root).Out);
    }

    [Fact]
    public void A_warning_about_some_values_names_them_once()
    {
        Tool tool = Tool.Done("run town-flu --vary I=1,1.4,2.4 --engine exact --runs 2 --json");
        JsonElement warning = Assert.Single(tool.At("warnings").EnumerateArray());
        Assert.StartsWith("With I(0) = 1.4, and likewise for 1 more: Starting counts", warning.GetProperty("message").GetString());
    }

    [Theory]
    [InlineData("run stages --vary m=2,1.5", "With m = 1.5: The number of stages")]
    [InlineData("run stages --vary n", "no parameter or compartment called 'n'")]
    [InlineData("run stages --vary m=1,2 --vary m=3", "given to --vary twice")]
    [InlineData("run stages --vary R0=1..2:1001", "the most is 1000")]
    [InlineData("run network --vary I=1,2 --snapshots 0", "--snapshots draws one run")]
    [InlineData("run ages --vary I=1,2 --by age", "--by cannot go with --vary")]
    [InlineData("run stages --set m=1,2,8", "\n  To try several values, write --vary m=1,2,8.")]
    [InlineData("run stages --set m=1..8", "write --vary m=1..8.")]
    [InlineData("run ages --set people[child]=1,2", "write --vary \"people[child]=1,2\".")]
    [InlineData("analyse stages --set m=1,2,8", "give --vary m=1,2,8 to 'kermack run'")]
    [InlineData("run stages --set S=7,900,000", "Numbers take no commas")]
    public void Mistakes_are_refused_with_advice(string line, string advice)
    {
        Tool tool = Tool.Run(line);
        Assert.Equal(2, tool.Status);
        Assert.Contains(advice, tool.Error);
    }
}
