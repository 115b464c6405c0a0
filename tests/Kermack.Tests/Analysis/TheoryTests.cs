namespace Kermack.Tests.Analysis;

public class TheoryTests
{
    private static Model Town => Model.Example("town-flu");

    [Fact]
    public void The_textbook_values()
    {
        Near.Absolute(1 - 0.0821895, Town.Analyse().OutbreakProbability.Value, 1e-7);
        Near.Absolute(0.86242328, Town.With("first_cases", 1e-9).Analyse().FinalSize.Value, 1e-8);
        Assert.Equal(0.75, Town.With("R0", 4).Analyse().HerdImmunity);
        Near.Absolute(2.333567, Model.Example("stay-home").Analyse().R0.Value, 1e-6);
        Theory vaccination = Model.Example("vaccination").Analyse();
        Assert.Equal((2.5, "R0"), (vaccination.R0, vaccination.R0Formula));
        Assert.Contains("shrinks", Model.Parse(Model.Example("sis").Text + "flow death: I -> none at 0.01").Analyse().Reasons["endemic"]);
        Near.Relative(2.5 * (0.2 + 0.8 / (1 + 0.002 * 80 * 365.25)), vaccination.RControl.Value, 1e-9);
    }

    [Fact]
    public void Every_figure_of_every_example_has_a_value_or_a_reason()
    {
        foreach (Theory theory in Model.Examples.Select(name => Model.Example(name).Analyse()))
        {
            (string Key, object Value)[] figures =
            [
                ("r0", theory.R0),
                ("r0_formula", theory.R0Formula),
                ("r_start", theory.RStart),
                ("r_control", theory.RControl),
                ("growth_rate", theory.GrowthRate),
                ("generation_time", theory.GenerationTime),
                ("final_size", theory.FinalSize),
                ("endemic", theory.Endemic),
                ("outbreak_probability", theory.OutbreakProbability),
            ];
            Assert.All(figures, figure => Assert.Equal(figure.Value is null, theory.Reasons.ContainsKey(figure.Key)));
            Assert.NotNull(theory.GrowthRate);
        }
    }

    [Fact]
    public void At_the_threshold_nothing_grows()
    {
        Theory theory = Town.With("R0", 1).Analyse();
        Assert.Equal(
            (1, 0, null, 0, 0),
            (theory.R0, theory.GrowthRate, theory.DoublingTime, theory.HerdImmunity, theory.OutbreakProbability)
        );
        Near.Relative(1 - theory.FinalSize.Value, 0.997 * Math.Exp(-theory.FinalSize.Value), 1e-11);
        Assert.Null(theory.Endemic);
        Assert.Null(Model.Example("sis").With("beta", 0.1).Analyse().Endemic);
    }

    [Theory]
    [InlineData(1.000001, 3)]
    [InlineData(1.001, 1e-6)]
    [InlineData(18, 3)]
    [InlineData(0.5, 3)]
    public void Just_above_it_far_above_it_and_below(double r0, double first)
    {
        Theory theory = Town.With("R0", r0).With("first_cases", first).Analyse();
        Near.Relative((r0 - 1) / 7, theory.GrowthRate.Value, 1e-9);
        if (first >= 1)
            Near.Relative(Math.Max(0, 1 - Math.Pow(r0, -first)), theory.OutbreakProbability.Value, 1e-8);
        else
            Assert.Contains("fractions", theory.Reasons["outbreak_probability"]);
        double size = theory.FinalSize.Value;
        Near.Absolute(1 - size, (1 - first / 1000) * Math.Exp(-r0 * size), 1e-12);
        Assert.True(size > 1 - 1 / r0);
    }

    [Fact]
    public void An_endemic_state_just_above_the_threshold() =>
        Near.Relative(1000 * (1 - 1 / 1.00001), Model.Example("sis").With("beta", 0.100001).Analyse().Endemic["I"], 1e-6);

    [Fact]
    public void With_nobody_infected_nothing_happens_but_R0_stands()
    {
        Theory theory = Town.With("first_cases", 0).Analyse();
        Assert.Equal((2.3, 0, 0), (theory.R0, theory.FinalSize, theory.OutbreakProbability));
    }

    [Fact]
    public void A_mostly_immune_population_keeps_its_R0()
    {
        Theory theory = Town.With("S", 197).With("R", 800).Analyse();
        Assert.Equal((2.3, 0), (theory.R0, theory.OutbreakProbability));
        Near.Relative(2.3 * 0.197, theory.RStart.Value, 1e-12);
        Near.Relative(2.3 * 0.2, theory.RControl.Value, 1e-12);
        Near.Relative(0.2 - theory.FinalSize.Value, 0.197 * Math.Exp(-2.3 * theory.FinalSize.Value), 1e-10);
    }

    [Fact]
    public void With_no_infection_every_figure_says_so()
    {
        Theory theory = Sim.Parse("compartment I = 10; compartment R = 0; flow recovery: I -> R at 0.1").Analyse();
        Assert.Empty(theory.Infected);
        Assert.Equal((null, null), (theory.R0, theory.FinalSize));
        Assert.All(theory.Reasons.Where(each => each.Key != "period").Select(each => each.Value), reason =>
            Assert.StartsWith("No flow is an infection", reason)
        );
    }

    [Fact]
    public void Without_recovery_R0_has_no_value_but_the_rest_do()
    {
        Theory theory = Model.Example("si").Analyse();
        Assert.Equal((null, null, 1), (theory.R0, theory.FinalSize, theory.OutbreakProbability));
        Near.Relative(0.3, theory.GrowthRate.Value, 1e-14);
        Near.Relative(1000, theory.Endemic["I"], 1e-12);
    }

    [Theory]
    [InlineData("if(I > 0, 0.5 * I / N, 0)", 2.5)]
    [InlineData("0.5 * max(0, I) / N", 2.5)]
    [InlineData("0.5 * (1 - exp(-I / N))", 2.5)]
    [InlineData("0.0005 * I / (1 + I)", 2.5)]
    [InlineData("0.5 * (I / N)^2", 0)]
    [InlineData("0.5 * I / N + 1e-5", 2.5)]
    [InlineData("0.5 * (I / N)^0.9", double.NaN)]
    public void Other_shapes_of_incidence_have_their_limit_or_none(string rate, double r0) =>
        Assert.Equal(
            r0,
            Sim.Parse($"compartment S = 990; compartment I = 10; compartment R = 0; flow a: S -> I at {rate}; flow b: I -> R at 0.2")
                .Analyse()
                .R0
                ?? double.NaN
        );

    [Fact]
    public void Time_is_frozen_and_the_timeline_is_left_out()
    {
        Model model = Sim.Parse(
            "param b = 0.5; compartment S = 990; compartment I = 10; flow a: S -> I at b * t / 10 * I / N; flow c: I -> none at 0.2; from 0: b = 9"
        );
        Assert.Equal((0, 2.5), (model.Analyse().R0, model.Analyse(at: 10).R0));
        Assert.Equal(2, model.Analyse().Notes.Count);
    }

    [Fact]
    public void People_infected_twice_count_once()
    {
        // In this SIS model the infected fall along a logistic curve, and one stays uninfected with exp(-β ∫ x dt).
        Theory theory = Sim.Parse("compartment S = 500; compartment I = 500; flow a: S -> I at 0.18 * I / N; flow b: I -> S at 0.2")
            .Analyse();
        Near.Relative(1 - 0.5 / (1 + 0.18 * 0.5 / 0.02), theory.FinalSize.Value, 1e-9);
    }

    [Fact]
    public void An_endemic_state_inside_a_cycle_is_found_and_called_unstable()
    {
        Model model = Sim.Parse(
            "until 3000; compartment S = 990; compartment I = 10; compartment R = 0 in 60 stages; flow a: S -> I at 3 * I / N; flow b: I -> R at 1; flow c: R -> S after 30"
        );
        Theory theory = model.Analyse();
        Assert.True(model.Run().Table.Numbers("I").Skip(2900).Max() > 1.5 * theory.Endemic["I"]);
        Near.Relative(2000 / 3.0 / 31, theory.Endemic["I"], 1e-9);
        Assert.False(theory.EndemicStable);
    }

    [Fact]
    public void An_infection_can_stay_below_the_threshold()
    {
        // Spread grows with the square of prevalence: 0.1 (1 + 20 x)(1 - x) = 0.2.
        Theory theory = Sim.Parse(
                "compartment S = 999; compartment I = 1; flow a: S -> I at 0.1 * I / N * (1 + 20 * I / N); flow b: I -> S at 0.2"
            )
            .Analyse();
        Assert.Equal(0.5, theory.R0);
        Near.Relative(1000 * (19 + Math.Sqrt(361 - 80)) / 40, theory.Endemic["I"], 1e-9);
    }

    [Fact]
    public void Doses_at_a_fixed_rate_empty_the_susceptibles()
    {
        Model model = Sim.Parse(
            "until 2000; compartment S = 990; compartment I = 10; compartment R = 0; flow a: S -> I at 0.5 * I / N; flow b: I -> R at 0.2; flow jab: S -> R total 20"
        );
        Theory theory = model.Analyse();
        Assert.Equal((2.5, 0, null), (theory.R0, theory.RControl, theory.Endemic));
        Near.Relative((10 + model.Run().Cumulative["a"]) / 1000, theory.FinalSize.Value);
    }

    [Fact]
    public void A_weak_but_long_carrier_state_counts_even_when_a_study_opens_it()
    {
        Model model = Sim.Parse(
            """
            param eps = 0; compartment S = 9990; compartment I = 10; compartment C = 0; compartment R = 0
            flow a: S -> I at 0.1 * (I + eps * C) / N; flow b: I -> C after 7; flow c: C -> R after 2 years
            """
        );
        Near.Relative(0.7 * 0.999, model.Analyse().RStart.Value);
        Near.Relative(1.4305, model.With("eps", 0.01).Analyse().R0.Value);
        Near.Relative(0.01, model.Solve(Variation.Between("eps", 0, 1), "r0 = 1.4305").Value);
    }

    [Fact]
    public void Those_isolated_as_they_are_infected_count_in_the_final_size()
    {
        Model model = Sim.Parse(
            """
            until 2000; compartment S = 27; compartment I = 3; compartment Q = 0; compartment R = 0
            flow a: S -> I at 0.24 * I / N; flow traced: S -> Q at 0.06 * I / N; flow b: I -> R at 0.1; flow c: Q -> R at 0.1
            """
        );
        Near.Relative(2.4, model.Analyse().R0.Value);
        Near.Relative(model.Run().Final["R"] / 30, model.Analyse().FinalSize.Value);
        Near.Relative(Sim.Run(model, Engine.Master, every: 2000).Final["R"], model.ExactFinalSize().Mean);
    }

    [Fact]
    public void Travel_does_not_make_one_population_of_two_places()
    {
        string Place(string here, string there, int people, double rate) =>
            $"""
                compartment S{here} = {people
                    - 1}; compartment I{here} = 1; compartment R{here} = 0; flow b{here}: I{here} -> R{here} at 0.1
                flow a{here}: S{here} -> I{here} at 0.2 * I{here} / (S{here} + I{here} + R{here});
                """
            + string.Concat(
                "SIR".Select(kind => FormattableString.Invariant($"flow go{kind}{here}: {kind}{here} -> {kind}{there} at {rate};"))
            );
        Theory theory = Sim.Parse(Place("1", "2", 300, 0.7) + Place("2", "1", 700, 0.3)).Analyse();
        Assert.Equal(["S1", "S2"], theory.Susceptible);
        Assert.Null(theory.FinalSizeByGroup);
        Near.Relative(2, theory.R0.Value);
        Near.Relative(0.1, theory.GrowthRate.Value);
    }

    [Fact]
    public void Cases_that_keep_arriving_leave_no_final_size()
    {
        Theory theory = Model.Parse(Town.Text + "flow arrival: none -> I total 0.1").Analyse();
        Assert.Equal((2.3, null), (theory.R0, theory.FinalSize));
        Assert.Contains("grows", theory.Reasons["endemic"]);
    }

    [Fact]
    public void Water_that_has_run_dry_is_not_a_negative_rate()
    {
        Model model = Sim.Parse(
            "until 1e5; compartment S = 990; compartment I = 10; variable W = 0 changing at I - 0.5 * W; flow a: S -> I at 0.00015 * W; flow b: I -> none at 0.1"
        );
        Near.Relative(model.Analyse().FinalSize.Value, 1 - model.Run(new RunOptions { Every = 1e5 }).Final["S"] / 1000);
        Near.Relative(1 + Math.Log(0.9) / 0.3, model.Game(0.1).NashCoverage);
    }

    [Fact]
    public void On_random_models_the_threshold_and_the_final_size_agree_with_the_equations()
    {
        var random = new Random(7);
        int above = 0;
        for (int trial = 0; trial < 40; trial++)
        {
            int groups = random.Next(1, 3),
                kinds = random.Next(1, 4);
            string Rate(double most) => FormattableString.Invariant($"{0.05 + most * random.NextDouble():F3}");
            List<string> lines = ["until 100_000; compartment R = 100"],
                cases = [.. Enumerable.Range(0, groups).SelectMany(g => Enumerable.Range(0, kinds).Select(k => $"I{g}{k}"))];
            for (int g = 0; g < groups; g++)
            {
                lines.Add(
                    $"compartment S{g} = {random.Next(500, 5000)}; flow infect{g}: S{g} -> I{g}0 at ({string.Join(" + ", cases.Select(name => $"{Rate(0.35)} * {name}"))}) / N"
                );
                for (int k = 0; k < kinds; k++)
                {
                    lines.Add(
                        $"compartment I{g}{k} = {(k == 0 ? 2 : 0)} in {random.Next(1, 4)} stages; flow on{g}{k}: I{g}{k} -> {(k + 1 < kinds ? $"I{g}{k + 1}" : "R")} after {Rate(6)}"
                    );
                    if (random.Next(2) == 0)
                        lines.Add(
                            $"flow off{g}{k}: I{g}{k} -> {new[] { "none", "R", $"I{g}0" }[random.Next(k == 0 ? 2 : 3)]} at {Rate(0.1)}"
                        );
                }
            }
            Model model = Sim.Parse(string.Join(";", lines));
            Theory theory = model.Analyse();
            Assert.Equal(theory.R0 > 1, theory.GrowthRate > 0);
            above += theory.R0 > 1 ? 1 : 0;
            RunResult run = model.Run(new RunOptions { Every = 50_000 });
            double people = model.Compartments.Sum(name => run.Table.Numbers(name)[0]);
            Near.Relative(
                (2 * groups + Enumerable.Range(0, groups).Sum(g => run.Cumulative[$"infect{g}"])) / people,
                theory.FinalSize.Value,
                1e-6
            );
        }
        Assert.InRange(above, 8, 32);
    }

    [Theory]
    [InlineData(4, 0.1, 0.73659871, 0.75)]
    [InlineData(1.2, 0.5, 0, 1 / 6.0)]
    [InlineData(0.8, 0.1, 0, 0)]
    public void Self_interest_stops_short_of_herd_immunity(double r0, double cost, double nash, double optimal)
    {
        foreach (Model model in new[] { Town, Model.Example("seir") })
        {
            VaccinationGame game = model.With("R0", r0).Game(cost);
            Near.Absolute(nash, game.NashCoverage, 1e-8);
            Near.Absolute(optimal, game.OptimalCoverage, 1e-12);
            if (nash > 0)
                Near.Relative(1 / optimal, game.PriceOfAnarchy, 1e-9);
        }
    }

    [Fact]
    public void A_vaccine_worse_than_the_disease_can_still_be_worth_it_for_everyone()
    {
        // An outbreak costs 0.58281164 a head, and preventing it a third of the vaccine's cost.
        VaccinationGame dear = Town.With("R0", 1.5).Game(1.6),
            dearer = Town.With("R0", 1.5).Game(1.9);
        Assert.Equal((0, 0, 1), (dear.NashCoverage, dearer.OptimalCoverage, dearer.PriceOfAnarchy));
        Near.Relative(0.58281164 / (1.6 / 3), dear.PriceOfAnarchy);
    }

    [Fact]
    public void The_game_needs_a_final_size() =>
        Assert.Contains("The infection stays", Assert.Throws<ComputationException>(() => Model.Example("sis").Game(0.1)).Message);
}
