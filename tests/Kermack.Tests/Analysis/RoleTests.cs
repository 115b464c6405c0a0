namespace Kermack.Tests.Analysis;

/// <summary>Models whose R0 depends on where it is taken, and on which part each compartment plays. The values are by hand.</summary>
public class RoleTests
{
    private const string Deaths = "flow dS: S -> none at mu; flow dI: I -> none at mu; flow dR: R -> none at mu;",
        Recruited =
            "param Lam = 10; param mu = 0.01; param beta = 0.0005; param gamma = 0.1; compartment S = 100; compartment I = 2; compartment R = 0;"
            + "flow inf: S -> I at beta * I; flow rec: I -> R at gamma;"
            + Deaths,
        Births = Recruited + "flow birth: none -> S total Lam;",
        Closed = "compartment S = 998; compartment I = 2; compartment R = 0; flow rec: I -> R at 0.1;",
        Prey =
            "compartment S = 60; compartment I = 1; compartment P = 20; flow birth: none -> S total S; flow crowd: S -> none at (S + I) / 100;"
            + "flow inf: S -> I at 0.02 * I; flow dI: I -> none at 0.2; flow dP: P -> none at 0.3;",
        Pairs =
            "param tau = 0.3; param g = 0.5; param n = 5; param I0 = 10; let k = (n - 1) / n; compartment S = 10000 - I0; compartment I = I0;"
            + "compartment R = 0; variable SS = n * S^2 / 10000 changing at -2 * tau * k * SS * SI / S;"
            + "variable SI = n * S * I / 10000 changing at tau * k * (SS * SI - SI * SI) / S - tau * SI - g * SI;"
            + "flow inf: S -> I total tau * SI; flow rec: I -> R at g;";

    private static Theory Of(string text) => Sim.Parse(text).Analyse();

    [Fact]
    public void Every_figure_is_taken_at_the_disease_free_equilibrium()
    {
        Model model = Sim.Parse(Births);
        Theory theory = model.Analyse();
        const double R0 = 0.5 / 0.11;
        Near.Relative(R0, theory.R0.Value, 1e-13);
        Assert.Equal("Lam * beta / (mu * (gamma + mu))", theory.R0Formula);
        Assert.Equal([1000, 0, 0], theory.DiseaseFree.Values);
        Near.Relative(0.39, theory.GrowthRate.Value, 1e-13);
        Near.Relative(1 - 1 / R0, theory.HerdImmunity.Value, 1e-13);
        Near.Relative(1 - 1 / (R0 * R0), theory.OutbreakProbability.Value, 1e-10);
        Near.Relative(0.00011, model.Solve(Variation.Between("beta", 0, 0.001), "r0 = 1").Value);
    }

    [Fact]
    public void The_game_has_no_outbreak_to_prevent_where_R0_is_below_one() =>
        Assert.Equal(0, Sim.Parse(Births).With("Lam", 1).With("S", 5000).Game(0.1).HerdCoverage);

    [Theory]
    [InlineData(Births + "flow jab: S -> R total 4", 50 / 11.0, 30 / 11.0)]
    [InlineData(Births + "flow jab: S -> R total 40", 50 / 11.0, 0)]
    [InlineData(Births + "flow jab: S -> R total 4 * S / (S + R)", 50 / 11.0, 50 / 15.4)]
    [InlineData(Closed + "compartment V = 0; flow inf: S -> I at 0.3 * I / N; flow jab: S -> V total 2 * S / (S + R)", 3, 0)]
    [InlineData(Closed + "compartment V = 0; flow inf: S -> I at 0.3 * I / N; flow jab: S -> V total 5; flow fade: V -> S at 0.01", 3, 1.5)]
    [InlineData(
        Recruited + "compartment V = 0; flow a: none -> S total 4; flow b: none -> V total 6; flow dV: V -> none at mu",
        50 / 11.0,
        20 / 11.0
    )]
    [InlineData(
        "group dose = none0, one; param s[dose] = 1, 0.2; compartment S[dose] = 100, 0; compartment I[dose] = 1, 0; flow b: none -> S[none0] total 10;"
            + "flow d: S -> none at 0.01; flow jab: S[none0] -> S[one] at 0.01; flow inf[dose]: S -> I at s[dose] * 0.001 * I; flow r: I -> none at 0.25",
        4,
        2.4
    )]
    public void R0_has_nobody_immunised_and_R_under_control_has_the_vaccine(string text, double r0, double control)
    {
        Theory theory = Of(text);
        Near.Relative(r0, theory.R0.Value, 1e-11);
        Near.Absolute(control, theory.RControl ?? throw new InvalidOperationException(theory.Reasons["r_control"]), 1e-9);
    }

    [Theory]
    // Two susceptible classes, from the start and by birth.
    [InlineData(
        "compartment A = 200; compartment B = 800; compartment I = 1; flow a: A -> I at 0.4 * I / N; flow b: B -> I at 0.1 * I / N; flow c: I -> none at 0.1",
        1.6
    )]
    // Predators, and predators that are absent.
    [InlineData(
        Prey + "flow eatS: S -> none at 0.02 * P; flow eatI: I -> none at 0.02 * P; flow bP: none -> P total 0.005 * (S + I) * P",
        2
    )]
    // The dead are counted in a compartment, and the inactive retire.
    [InlineData(
        "param mu = 0.01; compartment S = 5; compartment I = 1; compartment D = 0; flow b: none -> S total 10; flow f: S -> I at 0.001 * I;"
            + "flow dS: S -> D at mu; flow dI: I -> D at 0.25",
        4
    )]
    [InlineData(
        "param out = 0.01; compartment S = 5; compartment I = 1; compartment A = 0; flow b: none -> S total 10; flow f: S -> I at 0.001 * I;"
            + "flow a: S -> A at out; flow c: I -> A at out; flow cure: I -> S at 0.24; flow d: A -> none at 0.05",
        4
    )]
    // Everyone is born with antibodies, and a tenth die before they lose them.
    [InlineData(
        Recruited + "compartment M = 0; flow b: none -> M total Lam; flow loss: M -> S at 0.09; flow dM: M -> none at mu",
        45 / 11.0
    )]
    // Children grow into adults who are at less risk, which is no vaccine.
    [InlineData(
        "compartment C = 5; compartment A = 5; compartment I = 1; flow b: none -> C total 10; flow grow: C -> A at 0.1; flow d: A -> none at 0.01;"
            + "flow f: C -> I at 0.004 * I; flow g: A -> I at 0.0001 * I; flow r: I -> none at 0.25",
        2
    )]
    // Two risk groups of an SIS model, with the susceptible implied. The matrix is 2, 0.02; 0.08, 0.8.
    [InlineData(
        "compartment H = 1e-5; compartment L = 1e-3; flow a: none -> H total (10 * H + 0.1 * L) * (0.2 - H);"
            + "flow b: none -> L total (0.1 * H + L) * (0.8 - L); flow c: H -> none at 1; flow d: L -> none at 1",
        2.001331855134916
    )]
    [InlineData(
        "param n = 0.2; dH/dt = (10 * H + 0.1 * L) * (n - H) - H; dL/dt = (0.1 * H + L) * (1 - n - L) - L; H(0) = 1e-5; L(0) = 1e-3",
        2.001331855134916
    )]
    // Another species dilutes the contacts.
    [InlineData(Closed + "compartment X = 1; flow bX: none -> X total 300; flow dX: X -> none at 0.1; flow inf: S -> I at 0.8 * I / N", 2)]
    // Only the susceptible travel, and the two places have their own epidemics.
    [InlineData(
        "compartment A = 500; compartment B = 500; compartment X = 0; compartment Y = 0; flow a: A -> X at 0.001 * X; flow b: B -> Y at 0.002 * Y;"
            + "flow c: X -> A at 0.1; flow d: Y -> B at 0.1; flow go: A -> B at 0.1; flow back: B -> A at 0.3",
        7.5
    )]
    // Infection as a loss and a gain that were never joined.
    [InlineData(Closed + "flow lose: S -> none at 0.0004 * I; flow gain: none -> I total 0.0003 * S * I", 0.0003 * 998 / 0.1)]
    // Imports, and contacts that hasten recovery.
    [InlineData(Closed + "flow inf: S -> I at 0.3 * I / N + 1e-4; flow wane: R -> S at 0.01", 3)]
    [InlineData(Closed + "flow inf: S -> I at 0.3 * I / N; flow help: I -> R at 0.5 * R / N", 3)]
    [InlineData(Closed + "flow inf: S -> I at 0.3 * I / N; flow help: I -> S at 0.2 * S / N", 1)]
    // The chance of escaping, as chain binomials write it.
    [InlineData(Closed + "param p = 0.0002; flow inf: S -> I at 1 - (1 - p)^I", 2.0002000266706674)]
    [InlineData(Closed + "param p = 0.2; flow inf: S -> I at -log(1 - p) * I / N", 2.2314355131420975)]
    [InlineData(Closed + "flow inf: S -> I at 2 * log(1 + 0.15 * I / N)", 3)]
    // Vectors as variables, with the susceptible ones named or implied.
    [InlineData(Closed + "variable z = 0 changing at 0.3 * I / N * (1 - z) - 0.1 * z; flow bite: S -> I at 0.3 * z", 3)]
    [InlineData(
        Closed
            + "variable u = 0.2 changing at 0.1 - 0.3 * u * I / N - 0.1 * u; variable z = 0 changing at 0.3 * u * I / N - 0.1 * z; flow bite: S -> I at 0.3 * z",
        3
    )]
    [InlineData(Pairs, 1.5)]
    [InlineData(Pairs + "infected I; susceptible S", 1.5)]
    public void R0_follows_from_the_parts_that_the_compartments_play(string text, double r0)
    {
        Theory theory = Of(text);
        Near.Relative(r0, theory.R0 ?? throw new InvalidOperationException(theory.Reasons["r0"]), 1e-10);
    }

    [Theory]
    [InlineData("flow b: none -> S[u] total 0.3; flow jab: none -> S[v] total 0.7; flow fade: S[v] -> S[u] at 0.002")]
    [InlineData("flow b: none -> S[u] total 1; flow jab: S[u] -> S[v] at 0.01")]
    public void A_vaccinated_group_is_empty_in_the_disease_free_state(string flows)
    {
        Theory theory = Of(
            "group g = u, v; param s[g] = 1, 0.3; compartment S[g] = 499, 80; compartment I[g] = 1, 0; flow d: S -> none at 0.001;"
                + $"flow inf[g]: S -> I at 0.0006 * s[g] * I; flow r: I -> none at 0.2; {flows}"
        );
        Near.Relative(3, theory.R0.Value, 1e-11);
        Assert.DoesNotContain(theory.Notes, note => note.Contains("would not settle"));
    }

    [Fact]
    public void Vaccination_is_not_guessed_where_infection_is_a_loss_and_a_gain_apart()
    {
        Theory theory = Of(
            "compartment S = 9; compartment V = 0; compartment I = 1; flow b: none -> S total 1; flow jab: S -> V at 0.01; flow d: V -> none at 0.01;"
                + "flow lose: S -> none at 0.01 + 0.02 * I; flow gain: none -> I total 0.01 * S * I; flow r: I -> none at 0.2"
        );
        Assert.Contains("whether 'jab' immunises", theory.Reasons["r0"]);
        Near.Relative(2.5, theory.RControl.Value, 1e-11);
    }

    // The infection just fails to grow when 0.5 s + 0.02 = 0.11, for a susceptible share s.
    [Fact]
    public void Immunity_does_not_prevent_infected_births() =>
        Near.Relative(
            0.82,
            Of("compartment S = 0.99; compartment I = 0.01; flow f: S -> I total 0.5 * S * I + 0.02 * I; flow r: I -> none at 0.11").HerdImmunity.Value,
            1e-10
        );

    [Fact]
    public void A_parasite_is_the_infection_and_its_host_is_not()
    {
        Theory theory = Of(
            "compartment H = 100; compartment P = 200; flow bH: none -> H total 3 * H; flow dH: H -> none total H + 0.5 * P;"
                + "flow est: none -> P total 6 * P * H / (10 + H); flow dP: P -> none at 1.6 + 0.75 * P / H"
        );
        Assert.Equal(["P"], theory.Infected);
        Near.Relative(6 / 1.1 / 1.6, theory.R0.Value);
    }

    [Theory]
    [InlineData(Closed + "compartment E = 0; flow inf: S -> E at 0.05 * I / N; flow onset: E -> I at 1; infected I", "'infected I, E'")]
    [InlineData(Prey + "flow eat: S -> P at 0.005 * P; flow waste: S -> none at 0.015 * P", "'infected I'")]
    [InlineData(
        "compartment S = 60; compartment I = 1; compartment P = 20; flow b: none -> S total S * (1 - S / 500); flow inf: S -> I at 0.001 * I;"
            + "flow dI: I -> none at 0.2; flow eat: S -> none at P / (50 + S); flow bP: none -> P total S * P / (50 + S); flow dP: P -> none at 0.5",
        "cycle"
    )]
    public void Where_the_roles_or_the_threshold_are_in_doubt_there_is_no_number(string text, string words)
    {
        Theory theory = Of(text);
        Assert.Equal((null, null, null), (theory.R0, theory.GrowthRate, theory.HerdImmunity));
        Assert.Contains(words, theory.Reasons["r0"]);
    }

    [Theory, InlineData(10, 1, 989), InlineData(999, 1, 0), InlineData(0, 1000, 0)]
    public void Every_equilibrium_is_found_from_any_start(double s, double i, double v)
    {
        Theory theory = Of(
            $"compartment S = {s}; compartment I = {i}; compartment V = {v}; flow a: S -> I at 0.5 * I / N; flow b: V -> I at 0.075 * I / N;"
                + "flow c: I -> S at 0.1; flow d: S -> V at 0.05; flow e: V -> S at 0.001"
        );
        Assert.Equal(
            [(0, true), (34.77, false), (651.9, true)],
            theory.Equilibria.Select(each => (Math.Round(each.State["I"], 2), each.IsStable.Value)).Order()
        );
        Assert.Contains(theory.Notes, note => note.Contains("backward bifurcation"));
    }

    [Fact]
    public void A_closed_population_keeps_its_size_where_its_vectors_are_extinct() =>
        Assert.All(
            Of(
                "compartment S = 999; compartment I = 1; compartment R = 0; compartment M = 2000; compartment Z = 0; flow a: S -> I at 3e-4 * Z;"
                    + "flow b: I -> R at 0.1; flow c: none -> M total 0.5 * (M + Z); flow d: M -> Z at 3e-4 * I; flow e: M -> none at 1e-4 * (M + Z);"
                    + "flow f: Z -> none at 1e-4 * (M + Z) + 0.1"
            ).Equilibria,
            each => Near.Relative(1000, each.State["S"] + each.State["I"] + each.State["R"])
        );

    [Fact]
    public void The_chance_of_an_outbreak_needs_people_to_infect()
    {
        Model town = Model.Example("town-flu");
        Assert.Equal(0, town.With("S", 0).With("I", 1).Analyse().OutbreakProbability);
        Assert.Null(town.With("S", 2).With("I", 1).Analyse().OutbreakProbability);
        Assert.Contains(
            "fractions",
            Of(
                "compartment h = 0.999; compartment x = 0.001; compartment v = 1; compartment z = 0; flow a: h -> x at 0.3 * z;"
                    + "flow b: x -> h at 0.05; flow c: v -> z at 0.15 * x; flow d: z -> v at 0.1"
            ).Reasons["outbreak_probability"]
        );
    }

    [Fact]
    public void An_infection_that_is_still_there_is_not_said_to_die_out() =>
        Assert.Contains(
            "persists",
            Of(Closed + "flow inf: S -> I at 0.5 * I / N; flow birth: none -> S total 0.02 * N").Reasons["endemic"]
        );

    [Theory, InlineData("analyse"), InlineData("game --vaccine-cost 0.1")]
    public void A_negative_rate_is_an_error(string command) =>
        Assert.Contains("error K701", Cli.Tool.Run($"{command} town-flu --set R0=-1").Error);

    [Theory]
    [InlineData("param b = 1 / 7; param a = 2.3 * b; flow f: S -> I at a * I / N; flow g: I -> none at b", "a / b")]
    [InlineData("param R0 = 2; param g = 0.1; param b = R0 * g; flow f: S -> I at b * I / N; flow h: I -> none at g", "R0")]
    [InlineData("param b = 0.5; param k = 0.3; flow f: S -> I at b * I; flow g: I -> none at k", "b / k")]
    [InlineData(
        "param b = 1; param g = 0.1; param q = 0.3; param mu = 0.01; compartment R = 0; flow f: S -> I at b * I / N;"
            + "flow a: I -> R at g * (1 - q); flow d: I -> none at mu; flow z: I -> none at g * q",
        "b / (g + mu)"
    )]
    public void A_formula_is_simplified_and_in_the_parameters(string flows, string formula) =>
        Assert.Equal(formula, Of($"compartment S = 1; compartment I = 1.27e-6; {flows}").R0Formula);

    [Theory]
    [InlineData("1 + 0.3 * cos(2 * pi * t / 365)", 365, 1)]
    [InlineData("2 * sin(pi * t / 1 year)^2", 365.25, 1)]
    [InlineData("if(t - 7 * floor(t / 7) < 5, 1.2, 0.5)", 7, 1)]
    [InlineData("if(t - 365 * floor(t / 365) < 3.65, 100, 0)", 365, 1)]
    [InlineData("1 + 0.3 * cos(2 * pi * t / 10) + 0.2 * sin(2 * pi * t / 15)", 30, 1)]
    public void With_one_infected_state_the_periodic_R0_is_that_of_the_mean_rate(string season, double period, double mean)
    {
        Theory theory = Of(Closed + $"flow inf: S -> I at 0.09 * ({season}) * I / N");
        Near.Relative(period, theory.Period.Value, 1e-12);
        Near.Relative(0.9 * mean, theory.R0.Value, 1e-8);
        Near.Relative(-0.01, theory.GrowthRate.Value, 1e-7);
        Assert.Equal((true, null), (Assert.Single(theory.Equilibria).IsStable, theory.Endemic));
    }

    [Theory, InlineData("exp(-t / 50)"), InlineData("1 + 0.1 * sin(t) + 0.1 * sin(pi * t)"), InlineData("if(t < 30, 1, 0.1)")]
    public void Other_rates_that_vary_give_no_verdict_on_the_long_run(string change)
    {
        Theory theory = Of(Closed + $"flow inf: S -> I at 0.3 * ({change}) * I / N");
        Near.Relative(3, theory.R0.Value);
        Assert.Equal((null, null, null, null, null), (theory.Period, theory.FinalSize, theory.Endemic, theory.Equilibria, theory.RControl));
        Assert.Contains(theory.Notes, note => note.Contains("only for that moment"));
    }

    [Fact]
    public void Susceptibles_that_are_only_implied_are_counted_as_explicit_ones_are()
    {
        Theory theory = Of(
            "param N = 1000; compartment I = 100; compartment R = 500; flow f: none -> I total 0.3 * (N - I - R) * I / N; flow r: I -> R at 0.1"
        );
        Near.Relative(3, theory.R0.Value);
        Near.Relative(1.2, theory.RStart.Value);
        Near.Relative(1.5, theory.RControl.Value);
    }

    [Theory]
    [InlineData(
        "compartment x = 0.01; compartment y = 0; flow a: none -> x total 0.4 * y * (1 - x); flow b: none -> y total 0.1 * x * (1 - y)"
    )]
    [InlineData(
        "compartment h = 0.99; compartment x = 0.01; compartment v = 1; compartment y = 0; flow a: h -> x at 0.4 * y; flow b: v -> y at 0.1 * x"
    )]
    public void Herd_immunity_is_not_guessed_where_either_side_could_be_a_vector(string text)
    {
        Theory theory = Of($"{text}; flow c: x -> none at 0.1; flow d: y -> none at 0.1");
        Near.Relative(2, theory.R0.Value);
        Assert.Matches("75%.*50%", theory.Reasons["herd_immunity"]);
    }

    [Fact]
    public void An_edge_based_model_has_no_state_without_infection_and_so_no_R0() =>
        Assert.Null(
            Of(
                "compartment th = 1; compartment R = 0; flow a: none -> th total 0.2 + 0.1 * exp(5 * (th - 1)); flow b: th -> none at 0.3"
            ).R0
        );

    [Theory]
    [InlineData("S", 999, "Lam * beta / (mu * (gamma + mu))")]
    [InlineData("S", 5, "Lam * beta / (mu * (gamma + mu))")]
    public void The_formula_does_not_depend_on_the_start(string name, double count, string formula) =>
        Assert.Equal(formula, Sim.Parse(Births).With(name, count).With("I", 1).Analyse().R0Formula);

    [Fact]
    public void The_working_shows_each_step()
    {
        string text = Cli.Tool.Done("analyse seir --working").Words,
            latex = Cli.Tool.Done("analyse seir --latex").Out;
        Assert.Contains("are E, I. New infections arise by 'infection'.", text);
        Assert.Matches(@"F = E I E 0 R0 / illness I 0 0 .* R0 = R0 = ", text);
        Assert.Equal(latex.Count(c => c == '{'), latex.Count(c => c == '}'));
        Assert.Contains(@"\mathbf{V} &= \left(", latex);
        Assert.Contains("up to 12", Cli.Tool.Run("analyse stages --set m=20 --working").Error);
    }

    [Fact]
    public void The_endemic_level_is_a_measure()
    {
        Table table = Model.Example("sis").Sweep([Variation.Among("beta", [0.05, 0.2, 0.4])], ["endemic", "endemic(S / N)"]).Table;
        Assert.All(table.Numbers("endemic").Zip([0.0, 500, 750]), each => Near.Absolute(each.Second, each.First, 1e-8));
        Assert.All(table.Numbers("endemic(S / N)").Zip([1, 0.5, 0.25]), each => Near.Absolute(each.Second, each.First, 1e-11));
    }

    [Fact]
    public void The_time_to_extinction_is_a_measure()
    {
        // One case of a birth and death process with the rates b and 1 lasts -log(1 - b) / b on average.
        Model model = Sim.Parse("until 500; param b = 0.5; compartment I = 1; flow f: I -> 2 I at b; flow r: I -> none at 1");
        var options = new RunOptions
        {
            Engine = Engine.Exact,
            Runs = 200_000,
            Seed = 1927,
        };
        double Mean(RunOptions how) =>
            model.Sweep([Variation.Among("b", [0.5])], ["extinction_time"], how).Table.Numbers("extinction_time")[0];
        Near.Relative(2 * Math.Log(2), Mean(options), 0.008);
        Assert.True(double.IsNaN(Mean(options with { Until = 2 })));
        Assert.Contains("never quite reaches zero", Assert.Throws<InputException>(() => Mean(new())).Message);
    }
}
