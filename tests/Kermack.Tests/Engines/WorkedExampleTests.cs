namespace Kermack.Tests.Engines;

/// <summary>The values were computed independently, with SciPy's DOP853 at rtol 1e-12 or by exact recursion.</summary>
public class WorkedExampleTests
{
    [Theory]
    [InlineData("town-flu", "baseline", 204.389298, 32.33488, 863.025974)]
    [InlineData("new-york-flu", "baseline", 497_891.06, 74.39854, 4_604_228.28)]
    [InlineData("stay-home", "baseline", 20_840.092, 99.36577, 86_821.541)]
    [InlineData("stay-home", "stay_home", 12_408.044, 84.96345, 62_845.247)]
    [InlineData("vaccination", "baseline", 164_083.25, 124.7557, 94_717.23)]
    public void By_the_equations(string example, string scenario, double peak, double day, double recovered)
    {
        RunResult result = Model.Example(example).WithScenario(scenario).Run();
        Near.Relative(peak, result.Peak["I"], 5e-8);
        Near.Relative(day, result.PeakTime["I"], 2e-7);
        Near.Relative(recovered, result.Final["R"], 1e-7);
    }

    [Fact]
    public void The_other_compartments_and_a_row_on_the_way()
    {
        Near.Relative(136.973987, Model.Example("town-flu").Run().Final["S"]);
        Near.Relative(204.278558, Model.Example("town-flu").Run().Table.Numbers("I")[32]);
        Table city = Model.Example("stay-home").Run().Table;
        foreach ((string name, double value) in new[] { ("S", 41_923.516), ("I", 20_829.772), ("R", 37_256.712) })
            Near.Relative(value, city.Numbers(name)[100]);
        RunResult vaccinated = Model.Example("vaccination").Run();
        foreach ((string name, double value) in new[] { ("S", 236_898.96), ("I", 5_342.330), ("V", 654_276.81) })
            Near.Relative(value, vaccinated.Final[name]);
        Near.Relative(
            15_000,
            Model.Example("stay-home").WithScenario("stay_home").With("contacts_at_home", 37.91352).Run().Peak["I"],
            2e-7
        );
    }

    [Theory]
    [InlineData("town-flu", 1.0 / 24, 204.740835, 32.41667, "S", 136.606008)]
    [InlineData("new-york-flu", 1, 521_113.532, 80, "R", 4_688_848.156)]
    public void By_Euler(string example, double dt, double peak, double day, string name, double final)
    {
        RunResult result = Sim.Run(Model.Example(example), Engine.Euler, dt);
        Near.Relative(peak, result.Peak["I"], 3e-9);
        Near.Relative(day, result.PeakTime["I"], 2e-7);
        Near.Relative(final, result.Final[name], 4e-9);
    }

    [Theory]
    [InlineData(1, 204.3893, 32.3349)]
    [InlineData(2, 267.9305, 26.8838)]
    [InlineData(4, 318.7758, 24.3362)]
    [InlineData(16, 374.1354, 22.5936)]
    [InlineData(64, 391.8374, 22.1955)]
    [InlineData(256, 396.6027, 22.1002)]
    public void Stages_bring_an_earlier_higher_peak_and_the_same_final_size(int stages, double peak, double day)
    {
        RunResult result = Model.Example("stages").With("m", stages).Run();
        Near.Absolute(peak, result.Peak["I"], 6e-5);
        Near.Absolute(day, result.PeakTime["I"], 6e-5);
        Near.Absolute(863.026, result.Final["R"], 1e-4);
    }

    [Fact]
    public void A_thousand_stages_come_close_to_an_illness_of_fixed_length()
    {
        RunResult result = Model.Example("stages").With("m", 1000).Run(new RunOptions { Until = 30 });
        Near.Relative(398.2302, result.Peak["I"], 0.002);
        Near.Relative(22.0687, result.PeakTime["I"], 0.002);
    }

    [Theory]
    [InlineData("si", 0)]
    [InlineData("sis", 0.1)]
    public void The_logistic_closed_forms_hold_in_every_row(string example, double gamma)
    {
        const double Beta = 0.3,
            X0 = 0.001;
        Table table = Model.Example(example).Run().Table;
        foreach ((double t, double infected) in table.Numbers("time").Zip(table.Numbers("I")))
        {
            double g = Beta - gamma,
                growth = Math.Exp(g * t);
            Near.Relative(1000 * g * X0 * growth / (g + Beta * X0 * (growth - 1)), infected, 1e-6);
        }
    }

    [Fact]
    public void A_model_in_fractions_is_as_accurate_as_one_in_people()
    {
        RunResult result = Model.Example("fractions").With("i", 10 / 7_900_010.0).Run();
        Near.Relative(497_891.06 / 7_900_010, result.Peak["i"], 5e-8);
        Near.Relative(74.39854, result.PeakTime["i"], 2e-7);
    }

    [Fact]
    public void The_exact_engine_has_the_exact_means_and_the_chance_of_dying_out()
    {
        const int Runs = 200_000;
        RunResult early = Model
            .Example("town-flu")
            .Run(
                new RunOptions
                {
                    Engine = Engine.Exact,
                    Runs = Runs,
                    Seed = 1,
                    Until = 32,
                    Keep = Keep.Outcomes,
                }
            );
        Near.Final(160.249908, early, "I");
        Near.Relative(67.138622, early.Sd.Final["I"], 0.007);

        RunResult whole = Model
            .Example("town-flu")
            .Run(
                new RunOptions
                {
                    Engine = Engine.Exact,
                    Runs = Runs,
                    Seed = 2,
                    Until = 1000,
                    Keep = Keep.Outcomes,
                }
            );
        Near.Final(789.850195, whole, "R");
        IReadOnlyList<double> sizes = whole.Table.Numbers("final(R)");
        Near.Absolute(0.08368437, sizes.Count(size => size <= 100) / (double)Runs, 4 * Math.Sqrt(0.0837 * 0.9163 / Runs));
        Near.Absolute(861.493183, sizes.Where(size => size > 100).Average(), 0.25);
    }

    [Fact]
    public void Every_example_runs_without_a_warning_and_with_finite_results()
    {
        foreach (Model model in Model.Examples.Select(Model.Example))
        {
            RunResult result = model.Run();
            Assert.Empty(model.Warnings.Concat(result.Warnings));
            Assert.All(result.Final.Values, value => Assert.True(double.IsFinite(value) && value >= 0));
        }
    }
}
