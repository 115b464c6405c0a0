namespace Kermack.Tests;

public class LibraryManualTests
{
    [Fact]
    public void The_manuals_code_runs()
    {
        Model model = Model.Example("town-flu").With("R0", 3).With("illness", "2 weeks");
        RunResult result = model.Run();
        double peak = result.Peak["I"];
        IReadOnlyList<double> daily = result.Table.Numbers("new_infection");

        var options = new RunOptions { Engine = Engine.Exact, Runs = 10_000, Seed = 1 };
        RunResult runs = model.Run(options, new Progress<double>(done => { }), CancellationToken.None);
        double high = runs.Q975!.Peak["I"];
        runs.Table.WriteCsv(TextWriter.Null);

        Theory theory = model.Analyse();
        FinalSizeDistribution sizes = model.With("people", 100).ExactFinalSize();
        VaccinationGame game = model.Game(vaccineCost: 0.1);
        Comparison scenarios = Model.Example("stay-home").Compare();
        SweepResult sweep = model.Sweep([Variation.Between("R0", 1, 4, 31)], ["peak(I)", "final_size"]);
        SolveResult largest = model.Solve(Variation.Of("R0"), "peak(I) <= 100");
        SensitivityResult weights = model.Sensitivity([Variation.Of("R0"), Variation.Of("illness")], "peak_time(I)");

        Near.Relative(1000 * (1 - (1 + Math.Log(3 * 0.997)) / 3), peak);
        Near.Relative(result.Cumulative["infection"], daily.Sum());
        Assert.InRange(high, peak, 1.3 * peak);
        Assert.Equal((3, 101, 2, 31), (theory.R0, sizes.Probabilities.Count, scenarios.Alternatives.Count, sweep.Table.RowCount));
        Assert.True(game.NashCoverage < theory.HerdImmunity);
        Near.Relative(0.1, 1 - (1 + Math.Log(largest.Value * 0.997)) / largest.Value);
        Assert.All(weights.Indices, index => Assert.InRange(index.Total.Value, 0.1, 1));
    }

    [Fact]
    public void And_is_the_code_above()
    {
        string here = Checkout.Read("tests/Kermack.Tests/LibraryManualTests.cs"), manual = Checkout.Read("docs/library.md");
        string[] lines = [.. Language.Markdown.Blocks(manual, "csharp").SelectMany(block => block.Split('\n', StringSplitOptions.RemoveEmptyEntries))];
        Assert.NotEmpty(lines);
        Assert.All(lines, line => Assert.Contains(line, here));
    }
}
