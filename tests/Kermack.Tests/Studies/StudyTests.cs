namespace Kermack.Tests.Studies;

public class StudyTests
{
    private static readonly Model Ishigami = Sim.Parse(
        "param a = 0 in -pi .. pi; param b = 0 in -pi .. pi; param c = 0 in -pi .. pi; compartment A = 1 + 0 * (a + b + c)"
    );

    private static Model Town => Model.Example("town-flu");
    private static Model City => Model.Example("stay-home").WithScenario("stay_home");

    [Fact]
    public void A_sweep_gives_what_each_point_gives_alone()
    {
        Table table = Model
            .Example("stages")
            .Sweep(
                [Variation.Among("m", 1, 4), Variation.Between("R0", 2, 3, 3), Variation.Among("I", 3, 30)],
                ["peak(I), peak_time(I)", "final(R) / 1000 - final_size", "r0"]
            )
            .Table;
        Assert.Equal(["m", "R0", "I", "peak(I)", "peak_time(I)", "final(R) / 1000 - final_size", "r0"], table.Columns);
        for (int row = 0; row < 12; row++)
        {
            Model alone = table
                .Columns.Take(3)
                .Aggregate(Model.Example("stages"), (model, name) => model.With(name, table.Numbers(name)[row]));
            Near.Relative(alone.Run().Peak["I"], table.Numbers("peak(I)")[row]);
            Near.Relative(alone.Run().PeakTime["I"], table.Numbers("peak_time(I)")[row]);
            Near.Absolute(alone.Run().Final["R"] / 1000 - alone.Analyse().FinalSize.Value, table.Numbers(table.Columns[5])[row], 1e-8);
            Near.Relative(table.Numbers("R0")[row], table.Numbers("r0")[row], 1e-12);
        }
    }

    [Fact]
    public void The_baselines_sweep_has_its_mean() =>
        Near.Absolute(
            813_619.98,
            Town.With("people", 1e6)
                .With("first_cases", 10)
                .Sweep([Variation.Between("R0", 1.2, 4, 10_000)], ["final(R)"])
                .Table.Numbers("final(R)")
                .Average(),
            0.02
        );

    [Fact]
    public void Varying_a_name_moves_what_is_defined_from_it_and_not_what_defines_it()
    {
        Table table = Sim.Parse("until a; param a = 2; param b = a; param c = 3 * b; compartment A = c; flow tick: none -> A total 1")
            .Sweep([Variation.Among("b", 5)], ["a, c, final(A)"])
            .Table;
        Assert.Equal((2, 15), (table.Numbers("a")[0], table.Numbers("c")[0]));
        Near.Relative(17, table.Numbers("final(A)")[0], 1e-14);
        Near.Relative(
            9,
            Sim.Parse("until a; param a = 2; compartment A = 0; flow tick: none -> A total 1")
                .Sweep([Variation.Among("a", 1, 9)], ["final(A)"])
                .Table.Numbers("final(A)")[1],
            1e-14
        );
    }

    [Fact]
    public void With_chance_a_measure_is_a_mean_and_the_threads_change_nothing()
    {
        Table Sweep(int threads) =>
            Town.Sweep(
                [Variation.Among("R0", 1.5, 2.3)],
                ["final(R), chance(final(R) <= 100), final(R) / chance(final(R) > 100)"],
                new RunOptions
                {
                    Engine = Engine.Exact,
                    Runs = 3000,
                    Seed = 4,
                    Threads = threads,
                }
            ).Table;
        Table table = Sweep(1);
        IReadOnlyList<double> sizes = Town.Run(
                new RunOptions
                {
                    Engine = Engine.Exact,
                    Runs = 3000,
                    Seed = 4,
                    Keep = Keep.Outcomes,
                }
            )
            .Table.Numbers("final(R)");
        double small = sizes.Count(size => size <= 100) / 3000.0;
        Assert.Equal(
            [2.3, sizes.Average(), small, sizes.Average() / (1 - small)],
            table.Columns.Select(name => table.Numbers(name)[1]),
            (a, b) => Math.Abs(a - b) < 1e-9
        );
        Assert.Equal(Sim.Csv(table), Sim.Csv(Sweep(3)));
    }

    [Fact]
    public void A_failure_names_its_point_and_a_missing_figure_its_reason()
    {
        Assert.Contains(
            "With R0 = -1:",
            Assert.Throws<ComputationException>(() => Town.Sweep([Variation.Among("R0", 2, 3, -1, 4)], ["peak(I)"])).Message
        );
        SweepResult result = Town.Sweep([Variation.Among("R0", 0.5, 2)], ["doubling_time"]);
        Assert.True(double.IsNaN(result.Table.Numbers("doubling_time")[0]));
        Assert.Contains("does not grow", Assert.Single(result.Warnings).Suggestion);
    }

    [Theory]
    [InlineData("r0", "peak(I)", "Did you mean 'R0'?")]
    [InlineData("R0", "I", "Write peak(I) or final(I).")]
    [InlineData("R0", "finalsize", "Did you mean 'final_size'?")]
    [InlineData("R0", "peek(I)", "Did you mean 'peak'?")]
    [InlineData("R0", "chance(peak(I) > 5)", "Add --engine exact, or --engine binomial.")]
    public void A_mistake_in_a_study_gets_its_fix(string name, string measure, string suggestion) =>
        Assert.Equal(
            suggestion,
            Assert.Throws<InputException>(() => Town.Sweep([Variation.Of(name)], [measure])).Diagnostics[0].Suggestion
        );

    [Fact]
    public void Solving_gives_the_textbook_answers()
    {
        Solution mildest = Assert.Single(City.Solve(Variation.Of("contacts_at_home"), "peak(I) <= 15000").Solutions);
        Near.Absolute(37.91352, mildest.Value, 1e-5);
        Assert.False(mildest.MetAbove);
        Near.Absolute(1.52715122, Town.With("first_cases", 1e-9).Solve(Variation.Of("R0"), "final_size = 0.6").Value, 1e-8);
        Near.Relative(1.7, Town.Solve(Variation.Of("R0"), "growth_rate = 0.1").Value, 1e-9);
        Near.Relative(1, Model.Example("new-york-flu").Solve(Variation.Of("beta"), "r0 = 3").Value, 1e-9);
        double latest = City.Solve(Variation.Of("order_day"), "peak(I) <= 15000").Value;
        Near.Relative(15_000, City.With("order_day", latest).Run().Peak["I"]);
    }

    [Theory]
    [InlineData("a^2 = 1", -1, 1)]
    [InlineData("(a - 0.3)^2 <= 1e-6", 0.299, 0.301)]
    [InlineData("abs(a) = pi", -Math.PI, Math.PI)]
    public void Several_solutions_are_all_found_and_said(string target, double first, double second)
    {
        SolveResult result = Ishigami.Solve(Variation.Of("a"), target);
        Assert.Equal([first, second], result.Solutions.Select(solution => solution.Value), (x, y) => Math.Abs(x - y) < 1e-9);
        Assert.Equal("K913", Assert.Single(result.Warnings).Code);
    }

    [Theory]
    [InlineData("a = 5", "No 'a'")]
    [InlineData("a <= 5", "Every 'a'")]
    [InlineData("floor(a) = 0.5", "jumps past")]
    [InlineData("1 / (a - 0.1) = 0", "jumps past")]
    public void So_is_having_none(string target, string words) =>
        Assert.Contains(words, Assert.Throws<ComputationException>(() => Ishigami.Solve(Variation.Of("a"), target)).Message);

    [Fact]
    public void A_number_of_stages_is_solved_in_whole_numbers() =>
        Assert.Equal(4, Model.Example("stages").Solve(Variation.Between("m", 1, 40), "peak(I) >= 318").Value);

    [Fact]
    public void With_chance_the_interval_covers_the_truth_about_as_often_as_it_says()
    {
        // One of ten stays with chance exp(-k), so the mean is 5 at k = log 2.
        Model model = Sim.Parse("until 1; param k = 1 in 0 .. 3; compartment A = 10; flow go: A -> none at k");
        Solution[] solutions =
        [
            .. Enumerable
                .Range(0, 100)
                .Select(seed =>
                    Assert.Single(
                        model
                            .Solve(
                                Variation.Of("k"),
                                "final(A) = 5",
                                new RunOptions
                                {
                                    Engine = Engine.Exact,
                                    Runs = 200,
                                    Seed = seed,
                                }
                            )
                            .Solutions
                    )
                ),
        ];
        Assert.InRange(solutions.Count(solution => solution.Lower < Math.Log(2) && Math.Log(2) < solution.Upper), 88, 99);
        Near.Absolute(2 * 1.96 * Math.Sqrt(2.5 / 200) / 5, solutions.Average(solution => solution.Upper - solution.Lower).Value, 0.005);
    }

    [Fact]
    public void Sobol_indices_are_Ishigamis()
    {
        double[] first = [0.31390519, 0.44241114, 0],
            total = [0.55758886, 0.44241114, 0.24368366];
        int covered = 0;
        for (int seed = 0; seed < 20; seed++)
        {
            SensitivityResult result = Ishigami.Sensitivity(
                [Variation.Of("a"), Variation.Of("b"), Variation.Of("c")],
                "sin(a) + 7 * sin(b)^2 + 0.1 * c^4 * sin(a)",
                options: new RunOptions { Seed = seed }
            );
            foreach (
                (double truth, Interval found) in first
                    .Concat(total)
                    .Zip(result.Indices.Select(index => index.First).Concat(result.Indices.Select(index => index.Total)))
            )
            {
                Near.Absolute(truth, found.Value, 0.02);
                covered += found.Lower <= truth && truth <= found.Upper ? 1 : 0;
            }
        }
        Assert.InRange(covered, 106, 119);
    }

    [Fact]
    public void Partial_rank_correlations_have_the_right_signs_and_see_through_a_stronger_parameter()
    {
        IReadOnlyList<SensitivityIndex> indices = Ishigami
            .Sensitivity(
                [Variation.Of("a"), Variation.Of("b"), Variation.Of("c")],
                "exp(10 * a - b)",
                SensitivityMethod.Prcc,
                options: new RunOptions { Seed = 1 }
            )
            .Indices;
        Assert.InRange(indices[0].Prcc.Value, 0.999, 1);
        Assert.InRange(indices[1].Prcc.Value, -1, -0.95);
        Assert.True(indices[2].Prcc.Lower < 0 && indices[2].Prcc.Upper > 0 && indices[2].Prcc.Upper < 0.1);
        Assert.Null(indices[0].First);
    }

    [Fact]
    public void The_length_of_an_illness_does_not_matter_to_the_peak_at_a_fixed_R0()
    {
        IReadOnlyList<SensitivityIndex> indices = Town.Sensitivity(
            [Variation.Between("R0", 2, 4), Variation.Between("illness", 2, 9)],
            "peak(I)",
            samples: 1024,
            options: new RunOptions { Seed = 1 }
        ).Indices;
        Near.Absolute(1, indices[0].First.Value, 0.03);
        Near.Absolute(0, indices[1].Total.Value, 1e-12);
    }

    [Fact]
    public void Scenarios_are_compared_by_the_cases_averted()
    {
        Comparison comparison = Model.Example("stay-home").Compare();
        Assert.Equal(["baseline", "stay_home"], comparison.Alternatives.Select(each => each.Name));
        Near.Relative(12_408.044, comparison.Alternatives[1].Peak.Value);
        Near.Relative(
            comparison.Alternatives[1].Result.Final["S"] - comparison.Alternatives[0].Result.Final["S"],
            comparison.Alternatives[1].Averted.Value
        );
        Assert.Equal("I", Model.Example("seir").Compare().Compartment);
    }

    [Fact]
    public void Paired_seeds_narrow_the_interval_of_a_difference()
    {
        Model model = Model.Parse(Town.Text + "scenario late {\nfrom 40: R0 *= 0.5\n}");
        Alternative late = model.Compare(engines: [new RunOptions { Engine = Engine.Exact, Seed = 3 }]).Alternatives[1];
        Assert.True(late.Averted.Lower > 0 && late.Averted.Upper - late.Averted.Lower < (late.Total.Upper - late.Total.Lower) / 2);
    }

    [Fact]
    public void Engines_are_compared_with_the_early_deaths_set_apart()
    {
        Comparison comparison = Town.Compare(
            engines:
            [
                new RunOptions(),
                new RunOptions
                {
                    Engine = Engine.Exact,
                    Runs = 40_000,
                    Seed = 3,
                },
            ]
        );
        Alternative exact = comparison.Alternatives[1];
        Assert.Equal(("exact", 100), (exact.Name, comparison.MinorThreshold));
        Assert.InRange(0.08368437, exact.DiedEarly.Lower, exact.DiedEarly.Upper);
        Assert.InRange(861.493183, exact.SizeIfMajor.Lower, exact.SizeIfMajor.Upper);
        Near.Relative(
            exact.Result.Course.Over(1)[32].Mean,
            exact.DiedEarly.Value * exact.MinorPath[32] + (1 - exact.DiedEarly.Value) * exact.MajorPath[32],
            1e-12
        );
    }
}
