namespace Kermack.Tests.Analysis;

/// <summary>Structurally different models, each against formulas derived by hand.</summary>
public class HandDerivedTests
{
    private const string People = "compartment S = 9998; compartment R = 0;";

    // The root between two values of a function that changes sign once.
    private static double Root(Func<double, double> f, double low, double high)
    {
        for (int i = 0; i < 200; i++)
            (low, high) = Math.Sign(f((low + high) / 2)) == Math.Sign(f(high)) ? (low, (low + high) / 2) : ((low + high) / 2, high);
        return low;
    }

    private static double FinalSize(double r0) => Root(z => z - 1 + 0.9998 * Math.Exp(-r0 * z), 1e-4, 1);

    // The chance that one case's line dies out, from the generating function of its offspring.
    private static double Extinction(Func<double, double> offspring) => Root(q => offspring(q) - q, 0, 1 - 1e-9);

    private static Theory Check(
        string text,
        double r0,
        double growth,
        double? finalSize,
        double outbreak,
        params (string Name, double Count)[] endemic
    )
    {
        Theory theory = Sim.Parse(text).Analyse();
        Near.Relative(r0, theory.R0.Value, 1e-12);
        Near.Relative(growth, theory.GrowthRate.Value, 1e-11);
        Near.Relative(outbreak, theory.OutbreakProbability.Value, 1e-9);
        if (finalSize is { } size)
            Near.Relative(size, theory.FinalSize ?? throw new InvalidOperationException(theory.Reasons["final_size"]), 1e-9);
        else
            Assert.Null(theory.FinalSize);
        Assert.True(
            endemic.Length > 0 == theory.Endemic is not null,
            theory.Reasons.GetValueOrDefault("endemic", "It has an endemic state.")
        );
        foreach ((string name, double count) in endemic)
            Near.Relative(count, theory.Endemic[name], 1e-9);
        Assert.Equal(endemic.Length > 0 ? true : null, theory.EndemicStable);
        return theory;
    }

    [Fact]
    public void Sir()
    {
        Theory theory = Check(
            People + "param beta = 0.5; param gamma = 0.2; compartment I = 2; flow a: S -> I at beta * I / N; flow b: I -> R at gamma",
            2.5,
            0.3,
            FinalSize(2.5),
            1 - 0.16
        );
        Assert.Equal("beta / gamma", theory.R0Formula);
        Near.Relative(2.5 * 0.9998, theory.RStart.Value, 1e-12);
        Near.Relative(2.5, theory.RControl.Value, 1e-12);
        Near.Relative(5, theory.GenerationTime.Value, 1e-12);
        Near.Relative(Math.Log(2) / 0.3, theory.DoublingTime.Value, 1e-12);
        Near.Relative(0.6, theory.HerdImmunity.Value, 1e-12);
    }

    [Fact]
    public void Density_dependent_as_a_reaction() =>
        Assert.Equal(
            "10000 * beta / gamma",
            Check(
                People
                    + "param beta = 5e-5; param gamma = 0.2; compartment I = 2; flow a: S + I -> 2 I total beta * S * I; flow b: I -> R at gamma",
                2.5,
                0.3,
                FinalSize(2.5),
                1 - 0.16
            ).R0Formula
        );

    [Fact]
    public void Seir()
    {
        Theory theory = Check(
            People + "compartment E = 2; compartment I = 0; flow a: S -> E at 0.5 * I / N; flow b: E -> I after 4; flow c: I -> R at 0.2",
            2.5,
            Root(r => (r + 0.25) * (r + 0.2) - 0.125, 0, 1),
            FinalSize(2.5),
            1 - 0.16
        );
        Near.Relative(9, theory.GenerationTime.Value, 1e-12);
        Assert.Equal(["E", "I"], theory.Infected);
    }

    [Fact]
    public void Sis() =>
        Check(
            "compartment S = 9998; compartment I = 2; flow a: S -> I at 0.5 * I / N; flow b: I -> S at 0.2",
            2.5,
            0.3,
            null,
            1 - 0.16,
            ("S", 4000),
            ("I", 6000)
        );

    [Fact]
    public void Sirs() =>
        Check(
            People + "compartment I = 2; flow a: S -> I at 0.5 * I / N; flow b: I -> R at 0.2; flow c: R -> S at 0.002",
            2.5,
            0.3,
            null,
            1 - 0.16,
            ("S", 4000),
            ("I", 6000 * 0.002 / 0.202),
            ("R", 6000 * 0.2 / 0.202)
        );

    [Theory]
    [InlineData("mu * N")]
    [InlineData("mu * 10000")]
    public void Seir_with_births_and_deaths(string births)
    {
        const double Mu = 4e-5,
            R0 = 3 * 0.25 / ((0.25 + Mu) * (0.2 + Mu));
        Theory theory = Check(
            People
                + $"""
                param beta = 3; param sigma = 0.25; param gamma = 0.2; param mu = 4e-5; compartment E = 0; compartment I = 2
                flow a: S -> E at beta * I / N; flow b: E -> I at sigma; flow c: I -> R at gamma; flow birth: none -> S total {births}
                flow dS: S -> none at mu; flow dE: E -> none at mu; flow dI: I -> none at mu; flow dR: R -> none at mu
                """,
            R0,
            Root(r => (r + 0.25 + Mu) * (r + 0.2 + Mu) - 0.75, 0, 2),
            null,
            1 - 1 / (R0 * R0),
            ("S", 10_000 / R0),
            ("I", 10_000 * Mu * (R0 - 1) / 3)
        );
        Assert.Equal("beta * sigma / ((gamma + mu) * (mu + sigma))", theory.R0Formula);
    }

    [Fact]
    public void An_asymptomatic_route() =>
        Check(
            People
                + """
                compartment E = 2; compartment I = 0; compartment A = 0; flow a: S -> E at (0.8 * I + 0.3 * A) / N
                flow b: E -> I after 2 share 60%; flow c: E -> A after 2 share rest; flow d: I -> R at 0.2; flow e: A -> R at 0.1
                """,
            3.6,
            Root(r => 0.5 / (r + 0.5) * (0.48 / (r + 0.2) + 0.12 / (r + 0.1)) - 1, 0, 2),
            FinalSize(3.6),
            1 - Math.Pow(Extinction(q => 0.6 / (1 + 4 * (1 - q)) + 0.4 / (1 + 3 * (1 - q))), 2)
        );

    [Fact]
    public void Stages_with_their_own_infectivities() =>
        Check(
            People
                + "compartment I = 2 in 3 stages; flow a: S -> I at (0.1 * stage(I, 1) + 0.8 * stage(I, 2) + 0.3 * stage(I, 3)) / N; flow b: I -> R after 6",
            2.4,
            Root(r => 0.1 / (r + 0.5) + 0.4 / Math.Pow(r + 0.5, 2) + 0.075 / Math.Pow(r + 0.5, 3) - 1, 0, 2),
            FinalSize(2.4),
            1 - Math.Pow(Extinction(q => 1 / ((1 + 0.2 * (1 - q)) * (1 + 1.6 * (1 - q)) * (1 + 0.6 * (1 - q)))), 2)
        );

    [Fact]
    public void A_leaky_vaccine_given_beforehand()
    {
        double force = Root(x => x - 4 * (1 - 0.4998 * Math.Exp(-x) - 0.5 * Math.Exp(-0.3 * x)), 0.01, 5);
        Theory theory = Check(
            """
            compartment S = 4998; compartment V = 5000; compartment I = 2; compartment R = 0; susceptible S
            flow a: S -> I at 0.8 * I / N; flow leak: V -> I at 0.3 * 0.8 * I / N; flow b: I -> R at 0.2
            """,
            4,
            0.6,
            force / 4,
            1 - 1 / (2.6 * 2.6)
        );
        Near.Relative(4 * (0.4998 + 0.15), theory.RStart.Value, 1e-12);
        Assert.Equal(["S"], theory.Susceptible);
    }

    [Fact]
    public void Vaccination_at_birth()
    {
        Theory theory = Check(
            People
                + """
                compartment I = 2; flow a: S -> I at 1.005 * I / N; flow b: I -> R at 0.2; flow birth: none -> S total 6; flow jab: none -> R total 4
                flow dS: S -> none at 0.001; flow dI: I -> none at 0.001; flow dR: R -> none at 0.001
                """,
            5,
            0.804,
            null,
            1 - 0.04,
            ("S", 2000),
            ("I", 4 / 0.201)
        );
        Near.Relative(3, theory.RControl.Value, 1e-10);
    }

    [Fact]
    public void Hosts_and_vectors()
    {
        // One host infects 0.2 * 5 / 0.1 = 10 vectors, and one vector 0.09 / 0.1 = 0.9 hosts.
        double infected = 8 / (9 + 2.0);
        Theory theory = Check(
            """
            compartment S = 9998; compartment I = 2; compartment M = 50_000; compartment Z = 0; let hosts = S + I
            flow bite: S -> I at 0.09 * Z / hosts; flow cure: I -> S at 0.1; flow feed: M -> Z at 0.2 * I / hosts
            flow hatch: none -> M total 5000; flow dM: M -> none at 0.1; flow dZ: Z -> none at 0.1
            """,
            3,
            0.2,
            null,
            1 - Math.Pow(Extinction(q => 1 / (1 + 10 * (1 - 1 / (1 + 0.9 * (1 - q))))), 2),
            ("I", 10_000 * infected),
            ("Z", 50_000 * 2 * infected / (1 + 2 * infected))
        );
        Near.Relative(1 - 1 / 9.0, theory.HerdImmunity.Value, 1e-12);
    }

    [Fact]
    public void A_pathogen_in_water()
    {
        // The water is continuous, so a case ill for a time T causes a Poisson number with mean (0.2 + 0.4) T.
        Theory theory = Check(
            People
                + "compartment I = 2; variable W = 0 changing at 2 * I - 0.05 * W; flow a: S -> I at (0.2 * I + 0.01 * W) / N; flow b: I -> R at 0.2",
            3,
            Root(r => (0.2 + 0.02 / (r + 0.05)) / (r + 0.2) - 1, 0, 2),
            FinalSize(3),
            1 - 1 / 9.0
        );
        Near.Relative((1 * 5 + 2 * 25) / 3.0, theory.GenerationTime.Value, 1e-12);
    }

    [Fact]
    public void A_pathogen_in_water_counted_as_particles() =>
        Check(
            People
                + """
                compartment I = 2; compartment W = 0 outside N; flow shed: I -> I + W at 2; flow decay: W -> none at 0.05
                flow a: S -> I at 0.01 * W / N; flow b: I -> R at 0.2
                """,
            2,
            Root(r => 0.02 / (r + 0.05) / (r + 0.2) - 1, 0, 2),
            FinalSize(2),
            1 - Math.Pow(Extinction(q => 1 / (1 + 10 * (1 - 1 / (1 + 0.2 * (1 - q))))), 2)
        );

    [Fact]
    public void Two_risk_groups_that_share_a_recovered_compartment()
    {
        double Escape(double x, double contacts) => Math.Exp(-contacts * x);
        double x = Root(x => x - (4 * (2000 - 1998 * Escape(x, 4)) + 8000 * (1 - Escape(x, 1))) / 16_000, 0.01, 1),
            r0 = (16 * 2000 + 8000) / 16_000.0;
        double survival = Root(p => 0.5 * (1 - 1 / (1 + 4 * p)) + 0.5 * (1 - 1 / (1 + p)) - p, 1e-6, 1);
        Theory theory = Check(
            """
            compartment SH = 1998; compartment IH = 2; compartment SL = 8000; compartment IL = 0; compartment R = 0; let force = (4 * IH + IL) / 16_000
            flow a: SH -> IH at 4 * force; flow b: SL -> IL at force; flow c: IH -> R at 1; flow d: IL -> R at 1
            """,
            r0,
            r0 - 1,
            1 - (1998 * Escape(x, 4) + 8000 * Escape(x, 1)) / 10_000,
            1 - Math.Pow(1 / (1 + 4 * survival), 2)
        );
        Near.Relative(1 - Escape(x, 1), theory.FinalSizeByGroup["SL"], 1e-9);
        Near.Relative(1 - 1 / r0, theory.HerdImmunity.Value, 1e-12);
    }

    [Fact]
    public void Two_strains_of_which_the_fitter_stays()
    {
        Theory theory = Check(
            """
            param a = 0.4; param b = 0.6; compartment S = 9998; compartment I = 1; compartment J = 1
            flow one: S -> I at a * I / N; flow two: S -> J at b * J / N; flow c: I -> S at 0.2; flow d: J -> S at 0.2
            """,
            3,
            0.4,
            null,
            1 - 1 / 6.0,
            ("I", 0),
            ("J", 20_000 / 3.0)
        );
        Assert.Equal([KeyValuePair.Create("I", 2.0), KeyValuePair.Create("J", 3.0)], theory.R0ByStrain);
        Assert.Equal("max(5 * a, 5 * b)", theory.R0Formula);
    }

    [Fact]
    public void Relapse_and_a_tally_of_the_dead()
    {
        // A case has 1 / (1 - 0.75 * 0.5) spells of illness, each lasting 2.5.
        Theory theory = Check(
            """
            compartment S = 9998; compartment I = 2; compartment L = 0; compartment R = 0; compartment D = 0 outside N
            flow a: S -> I at 0.5 * I / 10_000; flow b: I -> L at 0.3; flow die: I -> D at 0.1; flow relapse: L -> I at 0.05; flow cure: L -> R at 0.05
            """,
            2,
            Root(r => r + 0.4 - 0.5 - 0.015 / (r + 0.1), 0, 1),
            FinalSize(2),
            1 - 0.25
        );
        Assert.Equal(["I", "L"], theory.Infected);
    }

    [Fact]
    public void Those_who_catch_it_and_never_pass_it_on_are_not_counted_as_the_carriers_kin()
    {
        Model model = Sim.Parse(
            "compartment Sb = 1000; compartment Ib = 1; compartment Sh = 9000; compartment Ih = 0; flow a: Sb -> Ib at 0.002 * Ib; "
                + "flow b: Ib -> none at 1; flow c: Sh -> Ih at 1e-6 * Ib; flow d: Ih -> none at 1"
        );
        Near.Relative(2.002, model.Analyse().R0.Value);
    }

    [Fact]
    public void A_variable_may_be_the_rate_of_contact()
    {
        Model model = Sim.Parse(
            "variable b = 0.002 changing at -b / 50; compartment S = 999; compartment I = 1; flow a: S -> I at b * I; flow r: I -> none at 1"
        );
        Near.Relative(2, model.Analyse().R0.Value);
    }
}
