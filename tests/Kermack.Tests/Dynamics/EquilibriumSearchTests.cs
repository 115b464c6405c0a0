using Kermack.Dynamics;
using Kermack.Models;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Kermack.Tests.Dynamics;

public class EquilibriumSearchTests
{
    private static EquilibriumSet Find(Model model, params double[][] hints)
    {
        CheckedModel frozen = model.Checked.FrozenAt(0);
        return EquilibriumSearch.Find(frozen, frozen.StartingState(), hints, TestContext.Current.CancellationToken);
    }

    private static EquilibriumSet Find(string text) => Find(Sim.Parse(text));

    private static void Same(double[] expected, double[] actual) =>
        Assert.All(expected.Index(), each => Near.Relative(each.Item, actual[each.Index], 1e-8));

    [Theory]
    [InlineData(10, 1, 989)]
    [InlineData(1000, 0, 0)]
    [InlineData(0, 1000, 0)]
    public void A_backward_bifurcation_has_both_endemic_states_from_any_start(double s, double i, double v)
    {
        EquilibriumSet found = Find(Sim.Parse(Systems.Vaccine).With("S", s).With("I", i).With("V", v));
        (double a, double b, double c) = Systems.VaccineQuadratic(0.5);
        double root = Math.Sqrt(b * b - 4 * a * c);
        Same([0, 1000 * (-b + root) / (2 * a), 1000 * (-b - root) / (2 * a)], [.. found.All.Select(each => each.State[1])]);
        Assert.Equal([true, true, false], found.All.Select(each => each.IsStable));
        Assert.Null(found.Doubt);
    }

    [Fact]
    public void Births_that_balance_deaths_conserve_a_billion_people_with_a_tiny_prevalence()
    {
        const double Mu = 4e-7;
        EquilibriumSet found = Find(
            "param mu = 4e-7; compartment S = 1e9 - 1; compartment I = 1; compartment R = 0; flow b: none -> S total mu * N;"
                + "flow i: S -> I at 2 * I / N; flow r: I -> R at 1; flow x: S -> none at mu; flow y: I -> none at mu;"
                + "flow z: R -> none at mu"
        );
        double r0 = 2 / (1 + Mu);
        Assert.Equal(2, found.All.Count);
        Same([1e9 / r0, 1e9 * Mu * (r0 - 1) / 2], found.All[1].State);
        Assert.Equal(2, found.All[1].Eigenvalues!.Length);
        Near.Relative(-Mu * r0 / 2, found.All[1].Eigenvalues![0].Real, 1e-6);
        Assert.All(found.All, each => Assert.True(each.IsIsolated));
    }

    [Fact]
    public void Random_communities_have_every_equilibrium_that_linear_algebra_gives()
    {
        var random = new Random(13);
        for (int trial = 0; trial < 25; trial++)
        {
            int n = 2 + trial % 4;
            double[] sizes = [.. Enumerable.Range(0, n).Select(_ => Math.Pow(10, 9 * random.NextDouble() - 2))];
            var effects = DenseMatrix.Create(n, n, (i, j) => (i == j ? 1 : 1.8 * random.NextDouble()) / sizes[j]);
            IEnumerable<string> species = Enumerable
                .Range(0, n)
                .Select(i =>
                    $"compartment X{i} = 5; flow b{i}: none -> X{i} total X{i}; flow d{i}: X{i} -> none at "
                    + string.Join(" + ", Enumerable.Range(0, n).Select(j => $"{effects[i, j]:r} * X{j}"))
                );
            EquilibriumSet found = Find(string.Join(';', species));
            int expected = 0;
            for (int present = 0; present < 1 << n; present++)
            {
                bool Has(int i) => (present >> i & 1) == 1;
                double[] state =
                [
                    .. DenseMatrix
                        .Create(n, n, (i, j) => Has(i) && Has(j) ? effects[i, j]
                            : i == j ? 1
                            : 0)
                        .Solve(DenseVector.Create(n, i => Has(i) ? 1 : 0)),
                ];
                if (state.Any(count => count < 0))
                    continue;
                expected++;
                Assert.Contains(found.All, each => each.State.Zip(state).All(x => Math.Abs(x.First - x.Second) <= 1e-7 * x.Second));
            }
            Assert.Equal(expected, found.All.Count);
        }
    }

    [Fact]
    public void Variables_may_be_negative()
    {
        EquilibriumSet found = Find(Systems.Lorenz);
        Same([0, Math.Sqrt(72), -Math.Sqrt(72)], [.. found.All.Select(each => each.State[1])]);
        Near.Relative((Math.Sqrt(1201) - 11) / 2, found.All[0].Eigenvalues![0].Real);
    }

    [Fact]
    public void A_continuum_is_given_once_by_its_hint()
    {
        SteadyState only = Assert.Single(Find(Model.Example("town-flu"), [300, 0, 700]).All);
        Assert.Equal([300, 0, 700], only.State);
        Assert.False(only.IsIsolated);
        Assert.Null(only.IsStable);
    }

    [Fact]
    public void Extinction_is_found_where_the_rates_are_zero_over_zero()
    {
        EquilibriumSet found = Find(Systems.Hosts);
        Assert.Equal([false, false, true], found.All.Select(each => each.IsStable));
        Same([0, 4e8, 1e9 * (0.4 - 0.2 * 13 / 18)], [.. found.All.Select(each => each.State.Sum())]);
    }

    [Fact]
    public void A_total_flow_can_hold_a_compartment_empty()
    {
        EquilibriumSet found = Find(Systems.Harvest);
        Same([0, 80, 20], [.. found.All.Select(each => each.State[0])]);
        Assert.Equal([true, true, false], found.All.Select(each => each.IsStable));
    }

    [Fact]
    public void A_double_root_is_found_once_and_is_marginal()
    {
        EquilibriumSet found = Find(Sim.Parse(Systems.Harvest).With("h", 25));
        Assert.Equal([true, null], found.All.Select(each => each.IsStable));
        Near.Relative(50, found.All[1].State[0], 1e-6);
    }

    [Fact]
    public void The_dead_keep_growing_and_have_no_value()
    {
        EquilibriumSet found = Find(
            "compartment S = 99; compartment I = 1; compartment D = 0 outside N; flow b: none -> S total 1; flow d: S -> none at 0.001;"
                + "flow i: S -> I at 0.001 * I; flow k: I -> D at 0.1"
        );
        Same([1000, 0, 0], found.All[0].State);
        Same([100, 9], found.All[1].State);
        Assert.True(double.IsNaN(found.All[1].State[2]));
    }

    [Theory]
    [InlineData("compartment X = 1; flow b: none -> X total 2 * X", "grows without end")]
    [InlineData("compartment X = 1; flow b: none -> X total 1; flow d: X -> none at if(X > 5, 1, 0.1)", "threshold")]
    [InlineData("compartment X = 1; flow b: none -> X total 1; flow d: X -> none at cumulative(b)", "cumulative")]
    public void The_search_says_when_it_cannot_be_sure(string text, string reason) => Assert.Contains(reason, Find(text).Doubt);

    [Fact]
    public void A_model_with_hundreds_of_groups_has_its_endemic_state()
    {
        EquilibriumSet found = Find(
            "group g = 1..300; compartment S[g] = 999; compartment I[g] = 1; flow i: S -> I at 0.5 * I / N; flow r: I -> S at 0.2"
        );
        Assert.Equal(2, found.All.Count);
        Assert.False(found.All[0].IsStable);
        Assert.All(found.All[1].State[..300], susceptible => Near.Relative(400, susceptible));
        Assert.NotNull(found.Doubt);
    }

    [Fact]
    public void The_tape_has_the_reference_derivatives_through_shared_sums()
    {
        CheckedModel model = Sim.Parse(
            "compartment S = 9; compartment I = 1 in 60 stages; variable W = 1 changing at sqrt(I) * cos(W) - W ^ (S / 9);"
                + "flow i: S -> I at if(W > 0, min(I / N, 2), 1) * exp(-W) + log(1 + abs(W)); flow r: I -> S after 3"
        ).Checked;
        double[] state = [.. Enumerable.Range(1, model.StateCount).Select(i => 1 + Math.Sin(i) / 2)];
        var field = new VectorField(model, state, new WorkBudget(CancellationToken.None));
        field.Evaluate(field.Start);
        field.Differentiate();
        int[] all = [.. Enumerable.Range(0, model.StateCount)];
        double[][] jacobian = field.Tape.DenseJacobian(all, all);
        Assert.True(field.Tape.IntermediateCount > 0);
        MemoizedVisitor<Dictionary<int, double>> gradients = Derivative.Gradients(model.At(state));
        foreach ((int row, Expr slope) in model.Slopes().Index())
            Assert.All(all, column => Near.Absolute(gradients[slope].GetValueOrDefault(column), jacobian[row][column], 1e-12));
    }
}
