using Kermack.Tests.Data;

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
    public void The_first_program_runs_analyses_and_fits()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("day,in_bed\n1,3\n2,8\n3,26\n4,76\n5,225\n6,298\n7,258\n8,233\n9,189\n10,128", "school.csv"),
            saved = folder.PathOf("fit.json");

        Model school = Model.Parse("""
            until 14 days
            param beta = 2 in 0 .. 10
            param gamma = 0.4 in 0 .. 5
            compartment S = 762
            compartment I = 1
            compartment R = 0
            flow infection: S -> I at beta * I / N
            flow recovery:  I -> R at gamma
            observe in_bed ~ poisson(I)
            """);
        double guessedPeak = school.Run().Peak["I"];
        double? guessedR0 = school.Analyse().R0;
        Fit fit = school.Fit(path, new FitOptions { Estimate = ["beta", "gamma"] });
        ParameterEstimate beta = fit.Estimates["beta"];

        double best = fit.Model.LogLikelihood(path).Value;
        fit.Save(saved);
        Forecast forecast = Fit.Load(saved).Forecast(new ForecastOptions { Until = 14 });
        Table quantiles = forecast.Hub();

        Near.Relative(763 * (1 - (1 + Math.Log(5 * 762.0 / 763)) / 5), guessedPeak);
        Near.Relative(5, guessedR0.Value);
        Assert.True(fit.Converged && beta.Lower < beta.Value && beta.Value < beta.Upper);
        Near.Absolute(fit.LogLikelihood, best, 1e-4);
        Assert.True(best > school.LogLikelihood(path).Value);
        Assert.Equal(4 * 23, quantiles.RowCount);
    }

    [Fact]
    public void The_code_for_groups_networks_and_SBML_runs()
    {
        using var folder = new ScratchFolder();
        string xml = folder.PathOf("flu.xml");

        Model ages = Model.Example("ages").With("contacts[child,child]", 4);
        double illChildren = ages.Run().Peak["I[child]"];
        double caughtIt = ages.Analyse().FinalSizeByGroup!["child"];

        Model linked = Model.Example("network");
        RunResult onLinks = linked.Run(new RunOptions { Engine = Engine.Network, Network = "random:6", Runs = 100, Seed = 1 });
        Percolation links = linked.Percolate("random:6");

        File.WriteAllText(xml, SbmlFile.Export(Model.Example("town-flu")).Text);
        Model imported = Model.Parse(SbmlFile.Import(xml).Text);

        Assert.InRange(illChildren, 10, caughtIt * 200_000);
        Near.Relative(1.0 / 3, links.Transmissibility.Value, 1e-6);
        Near.Relative(links.FinalSize.Value * 2000, onLinks.Median.Final["R"], 0.02);
        Near.Relative(Model.Example("town-flu").Run().Peak["I"], imported.Run().Peak["I"], 1e-6);
    }

    [Fact]
    public void And_is_the_code_above()
    {
        string here = Checkout.Read("tests/Kermack.Tests/LibraryManualTests.cs"), manual = Checkout.Read("docs/library.md");
        string[] lines = [.. Language.Markdown.Blocks(manual, "csharp").SelectMany(block => block.Split('\n', StringSplitOptions.RemoveEmptyEntries))];
        Assert.NotEmpty(lines);
        Assert.All(lines, line => Assert.Contains(line.Trim(), here));
    }
}
