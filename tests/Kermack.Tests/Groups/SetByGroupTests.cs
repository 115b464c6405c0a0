namespace Kermack.Tests.Groups;

public class SetByGroupTests
{
    private const string Cells = "until 3; group cell = 1 .. 3; compartment V[cell] = 1000, 200, 0;";

    public static TheoryData<string, double[]> Lines =>
        new()
        {
            {
                "param wind[p in cell, q in cell] = 0.5 * (p + q == 3);"
                    + "on 1: set V[p in cell] to V[p] * (1 - sum(q in cell, wind[p, q])) + sum(q in cell, wind[q, p] * V[q])",
                [600, 600, 0]
            },
            { "on 1: set V[p in cell] to if(p > 1, V[previous(p)], 7)", [7, 1000, 200] },
            { "on 1: set V[p in cell] to V[previous(p)]", [1000, 1000, 200] },
            { "every 1 from 1 to 3: set V[p in cell] to if(p == 3, V[1], V[next(p)])", [0, 1000, 200] },
            { "on 1: set V[p in cell] to V; on 1: set V[p in cell] to V[p] + V", [4800, 4800, 4800] },
            { "param day[cell] = 1, 1, 2; on day[p]: set V[p in cell] to V", [1200, 1200, 2400] },
            { "when t >= 1 and V[p] < V / 2: set V[p in cell] to V[p] + V / 100", [1000, 212, 12] },
            { "compartment U[cell] = 5; on 1: set V[p in cell] to if(p > 1, V[previous(p)], 7), U[p] to U[previous(p)]", [7, 1000, 200] },
        };

    [Theory, MemberData(nameof(Lines))]
    public void Every_group_reads_before_any_is_set(string lines, double[] expected)
    {
        foreach (Engine engine in new[] { Engine.Ode, Engine.Euler, Engine.Exact, Engine.Binomial, Engine.Bernoulli })
        {
            RunResult result = Sim.Run(Cells + lines, engine, dt: 0.5);
            Assert.Equal(expected, (double[])[result.Final["V[1]"], result.Final["V[2]"], result.Final["V[3]"]]);
        }
    }

    [Theory, MemberData(nameof(Lines))]
    public void So_it_does_in_an_SBML_file(string lines, double[] expected)
    {
        RunResult result = Sbml.ExportTests.Back(Sim.Parse(Cells + lines)).Run(new RunOptions { Until = 3 });
        Assert.Equal(expected, (double[])[result.Final["V_1"], result.Final["V_2"], result.Final["V_3"]]);
    }

    [Fact]
    public void A_guard_may_name_a_label()
    {
        RunResult result = Sim.Run(
            "until 2; group age = young, old; variable W[age] = 1 changing at 0;"
                + "on 1: set W[a in age] to if(a == young, 5, 2 * W[previous(a)])"
        );
        Assert.Equal((5, 2), (result.Final["W[young]"], result.Final["W[old]"]));
    }

    [Fact]
    public void A_change_with_a_time_for_each_group_may_be_guarded_too() =>
        Near.Relative(
            1000 * Math.Exp(-2),
            Sim.Run(
                Cells
                    + "param k[cell] = 0; param x[cell] = 0; flow f[p in cell]: V[p] -> none at k[p];"
                    + "from p: k[p in cell] = if(p > 1, x[previous(p)], 1)"
            ).Final["V[1]"]
        );

    [Fact]
    public void A_guard_that_cannot_be_decided_in_advance_draws_a_warning() =>
        Assert.Contains(
            Sim.Parse(Cells + "param first = 1; on 1: set V[p in cell] to if(p > first, V[previous(p)], 7)").Warnings,
            warning => warning.Code == "K914"
        );

    [Fact]
    public void Two_groups_cannot_give_one_count_different_values()
    {
        Model model = Sim.Parse(Cells + "compartment X = 0; on 1: set V[p in cell] to 0, X to X + V[p]");
        Assert.Contains("sets 'X' both to 1000 and to 200", Assert.Throws<ComputationException>(() => model.Run()).Diagnostics[0].Message);
    }
}
