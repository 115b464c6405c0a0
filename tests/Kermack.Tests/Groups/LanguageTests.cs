using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Language.Printing;
using Kermack.Models;
using Kermack.Tests.Data;

namespace Kermack.Tests.Groups;

public class LanguageTests
{
    private const string Crossed = """
        group age = child, "20-39", 40+
        group place = 1 .. 2
        param w[age] = 1, 10, 100
        param m[age, place] = 1, 2; 3, 4; 5, 6
        compartment S[a in age, p in place] = w[a] * p
        compartment I[age, place] = m in 2 stages
        compartment D = 1000 outside N
        """;

    [Theory]
    [InlineData("S", 333)]
    [InlineData("S[child]", 3)]
    [InlineData("S[\"20-39\"] + S[20-39] + S[40+, 2]", 260)]
    [InlineData("S[2]", 222)]
    [InlineData("S[2, child] + S[age, 1]", 113)]
    [InlineData("N", 354)]
    [InlineData("N[child] + 1000 * N[child, 2]", 4006)]
    [InlineData("stage(I[child], 1) + stage(I, 2)", 3)]
    [InlineData("sum(w) + sum(m[age, 2])", 123)]
    [InlineData("sum(a in age, p in place, m[a, p] * p)", 33)]
    [InlineData("sum(a in age, w[next(a)] - w[a])", 99)]
    [InlineData("sum(a in age if a != child, w[a])", 110)]
    [InlineData("sum(a in age, if(a <= \"20-39\", w[a], 0))", 11)]
    [InlineData("sum(p in place, if(p < 2, m[child, p + 1], 7))", 9)]
    [InlineData("sum(a in age, sum(a in age, w[a]))", 333)]
    [InlineData("sum(w in place, w)", 3)]
    public void Subscripts_pick_and_add_up(string formula, double expected) => Assert.Equal(expected, Grouped.Value(Crossed, formula));

    [Theory]
    [InlineData("1, 2; 3, 4")]
    [InlineData("[1, 2; 3, 4]")]
    [InlineData("(1, 2;|3, 4;|)")]
    [InlineData("[[1, 2],|[3, 4]]")]
    [InlineData("1, 2;|3, 4 in 0 .. 9")]
    [InlineData("(1), 2; (1 + 2), max(4, 0)")]
    public void A_table_is_written_in_any_usual_way(string table) =>
        Assert.Equal(3, Grouped.Value($"group g = a, b|compartment I = 1|param m[g, g] = {table}", "m[b, a]"));

    [Theory]
    [InlineData("output x = w", "does not say which")]
    [InlineData("output x = m[child]", "does not say which")]
    [InlineData("output x = S[chlid]", "Did you mean 'child'?")]
    [InlineData("output x = S[a]", "introduce it")]
    [InlineData("output x = D[child]", "not divided")]
    [InlineData("output x = S[child, 1, 2]", "fewer groups")]
    [InlineData("output x[p in place] = w[p]", "runs over 'place'")]
    [InlineData("output x[p in place] = S[child, p + 1]", "is 3, which is no label")]
    [InlineData("output x[a in age] = a * 2", "no number")]
    [InlineData("output x[a in age] = a == adult", "no label")]
    [InlineData("param x[age] = 1, 2", "which is 3, but found 2")]
    [InlineData("param x[age, place] = 1, 2, 3; 4, 5, 6", "needs 3 rows of 2")]
    [InlineData("param x[a in age] = w[next(a)]", "after the last")]
    [InlineData("param x[age, place] = 1 balanced by w", "one group with itself")]
    [InlineData("flow f: none -> S total 1", "which 'age' of 'S'")]
    [InlineData("flow f[q in place]: S -> S[q] at 1", "which 'place' of 'S' people leave")]
    [InlineData("on 1: move 5 from none to I[child]", "which 'place' of 'I'")]
    [InlineData("from 1: m[child] *= 2", "leaves out a group")]
    public void A_mistake_gives_one_message(string line, string words) =>
        Assert.Contains(words, Refusal.Of(ErrorCode.BadGroups, () => Grouped.Parse($"{Crossed}|{line}")).ToString());

    [Fact]
    public void Results_name_totals_margins_and_cells()
    {
        RunResult result = Grouped
            .Parse(
                $"{Crossed}|until 1|flow out[a in age]: I[a] -> D after 2|output beds[a in age] = w[a] * I[a]|output share[a in age] = I[a] / N[a]"
            )
            .Run();
        Assert.Superset(
            new HashSet<string> { "I", "I[child]", "I[2]", "I[40+,1]", "beds", "beds[20-39]", "share[child]" },
            result.Peak.Keys.ToHashSet()
        );
        Assert.DoesNotContain("share", result.Peak.Keys);
        Near.Relative(21 * (1 - 2 / Math.E), result.Cumulative["out"]);
        Near.Relative(6 * (1 - 2 / Math.E), result.Cumulative["out[40+,2]"]);
        Near.Relative(12 * (1 - 2 / Math.E), result.Cumulative["out[2]"]);
    }

    [Theory]
    [InlineData("w", "7", 21)]
    [InlineData("w", "1, 2, 3", 6)]
    [InlineData("w[child]", "5", 115)]
    [InlineData("w[20-39]", "0", 101)]
    [InlineData("w[\"40+\"]", "0", 11)]
    public void A_table_or_a_cell_can_be_set(string name, string value, double total) =>
        Assert.Equal(total, Grouped.Parse(Crossed).With(name, value).Evaluate("sum(w)"));

    [Fact]
    public void A_label_with_a_comma_is_set_by_its_name_in_the_results()
    {
        Model model = Grouped.Parse("group age = \"[0,20)\", \"20+\"|param w[age] = 1, 2|compartment I[age] = w|until 1");
        Assert.Equal(["w[[0,20)]", "w[20+]"], model.Parameters.Select(parameter => parameter.Name));
        Assert.Equal(9, model.With("w[[0,20)]", 7).Run().Final["I"]);
    }

    [Fact]
    public void Balancing_averages_the_two_counts_of_meetings()
    {
        Model model = Grouped.Parse("group g = a, b|param n[g] = 100, 300|param c[g, g] = 5, 6; 1, 2 balanced by n|compartment I = sum(c)");
        Assert.Equal([5, 4.5, 1.5, 2], model.Parameters.Skip(2).Select(parameter => parameter.Value));
        Assert.Empty(model.Warnings);
    }

    [Fact]
    public void A_force_of_infection_that_some_indices_do_not_touch_is_one_formula()
    {
        CheckedModel model = Grouped
            .Parse($"{Crossed}|flow f[a in age, p in place]: S[a, p] -> I[a, p] at sum(b in age, w[b] * I[b, p] / N[b, p])")
            .Checked;
        Assert.Equal(2, model.Flows.Select(flow => flow.Amount).Distinct().Count());
    }

    [Theory]
    [InlineData("")]
    [InlineData("|from 1: trips[3, 900] = 2")]
    public void A_sparse_table_costs_only_its_entries(string more)
    {
        const int Places = 20_000;
        string trips = "from,to,n|" + string.Join('|', Enumerable.Range(1, Places).Select(p => $"{p},{p % Places + 1},0.5"));
        CheckedModel model = Grouped
            .Load(
                $"""
                group place = 1 .. {Places}
                param trips[place, place] from "trips.csv"
                param both[p in place, q in place] = 2 * trips[p, q] + trips[q, p]
                compartment S[place] = 1
                output reach[p in place] = sum(q in place, both[p, q] * S[q] / N[q])
                flow travel[p in place, q in place] if p != q: S[p] -> S[q] at trips[p, q]{more}
                """,
                ("trips.csv", trips)
            )
            .Checked;
        Assert.Equal(Places + (more == "" ? 0 : 1), model.Flows.Count);
        Assert.Equal(["travel"], model.FlowCounts.Select(count => count.Name));
        Assert.Equal(1.5, model.At(model.StartingState())[model.Outputs[^1].Value]);
    }

    [Theory]
    [InlineData("flow f[a in age]: I[a] -> I[next(a)] at w[a]|flow g: I -> D after 3")]
    [InlineData("flow f[a in age]: S[a] -> S[previous(a)] at sum(p in place, m[a, p])")]
    [InlineData("flow f[p in place, q in place] if p != q: I[p] -> I[q] total 3 * p")]
    [InlineData("flow f[a in age, q in place]: I[a, 1] -> S[a, q] after 2 share q / 10|flow g: I[age, 1] -> D after 2 share rest")]
    [InlineData("flow f[p in place] if p < 2: S[child, p] + I[40+, p + 1] -> 2 I[child, p] total sum(a in age, I[a] / N[a])")]
    [InlineData("flow f: S -> I total 40|flow g[age]: none -> S[age, 2] total w[age]")]
    public void The_printed_equations_are_the_slopes(string flows) => AssertSameSlopes(Grouped.Parse($"{Crossed}|{flows}"));

    /// <summary>Binds each printed slope for each cell, and compares it with the engines' at a state with no two counts alike.</summary>
    internal static void AssertSameSlopes(Model model)
    {
        CheckedModel flat = model.Checked;
        MemoizedVisitor<double> value = flat.At([.. Enumerable.Range(0, flat.StateCount).Select(state => 3 + Math.Sqrt(state))]);
        Expr[] slopes = flat.Slopes();
        int compared = model.Bind(
            (checker, _) =>
            {
                int count = 0;
                foreach (Balance balance in new OdeEquations(checker.Declarations, flat).All())
                {
                    foreach (Stratum cell in checker.Declarations.Indexer.WholeOf("", balance.Indices).Singles())
                    {
                        checker.Declarations.Indexer.Context = new Context(Indexer.Bind(balance.Indices, cell));
                        Near.Absolute(
                            value[slopes[checker.Run.Bind(balance.State).Value.Index]],
                            value[checker.Run.Bind(balance.Slope).Value],
                            1e-9
                        );
                        count++;
                    }
                }
                return count;
            }
        );
        Assert.Equal(flat.StateCount, compared);
        Assert.Contains(@"\in", Equations.Latex(model));
    }
}
