using System.Text;
using Kermack.Cli.Frame;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

/// <summary><c>-</c> in place of a file to read.</summary>
public sealed class StandardInputTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("run - --out -", "")]
    [InlineData("check - --equations", "")]
    [InlineData("sweep - --vary R0=1,2 --measure peak(I) --out -", "")]
    [InlineData("rt - --column cases --si-mean 3 --si-sd 1 --out -", "onsets.csv")]
    [InlineData("rt - --si-mean 3 --si-sd 1 --out -", "cases.xlsx")]
    [InlineData("import - --out -", "sir.xml")]
    public void A_piped_file_gives_what_the_file_gives(string line, string file)
    {
        byte[] bytes = file == ""
            ? Encoding.UTF8.GetBytes(Model.Example("town-flu").Text)
            : File.ReadAllBytes(Checkout.PathOf($"tests/Kermack.Tests/Cli/HelpFiles/{file}"));
        string named = line.Replace($"{line.Split(' ')[0]} - ", $"{line.Split(' ')[0]} \"{folder.Write(bytes, StandardInput.Name)}\" ");
        Tool piped = Piping(bytes, line);
        Assert.Equal((0, Tool.Done(named).Out), (piped.Status, piped.Out));
    }

    [Fact]
    public void Data_and_a_saved_fit_can_be_piped_and_a_checkpoint_knows_the_data_by_its_contents()
    {
        string data = Tool.Done("examples boarding-school.csv").Out,
            line = $"fit boarding-school - --estimate beta,gamma --json --checkpoint \"{folder.PathOf("saved")}\"";
        Tool fit = Piping(data, $"{line} --save \"{folder.PathOf("fit.json")}\"");
        Assert.Equal("standard input", fit.At("data").GetString());
        Assert.Equal(Tool.Done("fit boarding-school --estimate beta,gamma --json").Number("loglik"), fit.Number("loglik"));
        Assert.Equal(fit.Out, Piping(data, line).Out);
        Assert.Contains("the file of data", Piping(data + "\n", line).Error);
        Assert.Equal(
            Tool.Done("forecast --until 20 --runs 20 --out -", folder.PathOf("fit.json")).Out,
            Piping(File.ReadAllText(folder.PathOf("fit.json")), "forecast - --until 20 --runs 20 --out -").Out
        );
    }

    [Theory]
    [InlineData("fit - - --estimate R0", "x", "error K601: MODEL and DATA are each given as -")]
    [InlineData("forecast - --score=-", "x", "error K601: FIT.json and --score are each given as -")]
    [InlineData("run - --mpi", "x", "error K601: MODEL cannot come from standard input with --mpi")]
    [InlineData("run -", "", "standard input: error K501: It is empty.")]
    [InlineData("run -", "until 1\ncompartment S = x", "standard input:2:17: error K201")]
    public void Mistakes_name_standard_input(string line, string text, string error)
    {
        Tool tool = Piping(text, line);
        Assert.Equal(2, tool.Status);
        Assert.StartsWith(error, tool.Error);
    }

    private static Tool Piping(string text, string line) => Piping(Encoding.UTF8.GetBytes(text), line);

    private static Tool Piping(byte[] bytes, string line)
    {
        using var input = new StandardInput(() => new MemoryStream(bytes));
        return Tool.Run(terminal => terminal with { Input = input }, line);
    }
}
