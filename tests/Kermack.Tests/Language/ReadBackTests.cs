using Kermack.Language.Printing;
using Kermack.Models;

namespace Kermack.Tests.Language;

/// <summary>What <c>check --equations</c> and <c>check --flows</c> print is a model with the same path.</summary>
public class ReadBackTests
{
    public static TheoryData<string> Examples => [.. Model.Examples];

    [Theory, MemberData(nameof(Examples))]
    public void An_example_reads_back(string name)
    {
        Model model = Model.Example(name);
        Model equations = Model.Parse(Equations.Plain(model));
        double until = model.Run().Table.Numbers("time")[^1];
        AssertSamePath(model, equations, until);
        AssertSamePath(model, Model.Parse(FlowText.Of(equations)), until);
        Assert.Empty(equations.Warnings.Concat(equations.Variant.PairingDoubts));
        foreach (string scenario in model.Scenarios.Append("baseline"))
        {
            AssertSamePath(model.WithScenario(scenario), Model.Parse(FlowText.Of(model)).WithScenario(scenario), until);
            AssertSamePath(model.WithScenario(scenario), Model.Parse(FlowText.Of(model.WithScenario(scenario))), until);
        }
    }

    [Fact]
    public void Full_lines_override_the_printed_values()
    {
        Model model = Model.Example("stages").With("m", 40);
        string text = Equations.Plain(model) + "\ntime in days\nparam R0 = 3\nS(0) = 500\nI(0) = 7";
        AssertSamePath(model.With("R0", 3).With("S", 500).With("I", 7), Model.Parse(text), 60);
    }

    [Fact]
    public void Settings_of_cells_variables_and_odd_labels_read_back()
    {
        Model model = Text.Parse(
                "start 2020-03-01 | time in weeks | group age = 0-4, \"5 to 9\", 10+ | param w[age] = 1, 2, 3 | compartment S[age] = 100"
                    + " | compartment D = 0 outside N | variable W = -1 changing at S / N - W"
                    + " | flow f[a in age]: S[a] -> D at w[a] * W^2 / 50"
            )
            .With("w[10+]", 5)
            .With("S[0-4]", 7);
        AssertSamePath(model, Model.Parse(Equations.Plain(model)), 10);
        AssertSamePath(model, Model.Parse(FlowText.Of(model)), 10);
    }

    [Fact]
    public void Random_models_read_back_with_the_same_slopes()
    {
        for (int seed = 0; seed < 80; seed++)
        {
            string text = RandomModel(new Random(seed), isClosed: false);
            Model model = Model.Parse(text),
                equations = Model.Parse(Equations.Plain(model));
            foreach (Model form in new[] { equations, Model.Parse(FlowText.Of(equations)) })
                Assert.True(
                    Slopes(model).Zip(Slopes(form), (a, b) => Math.Abs(a - b) <= 1e-10 * (1 + Math.Abs(a))).All(same => same),
                    $"{text}\n\n{FlowText.Of(equations)}"
                );
            Assert.Equal(model.Checked.StartingState(), equations.Checked.StartingState());
        }
    }

    // Where nobody comes or goes, a flow from or to the outside would be a term that failed to find its partner.
    [Fact]
    public void Every_term_of_a_closed_model_is_paired()
    {
        Assert.All(
            Enumerable.Range(0, 60),
            seed =>
            {
                string text = RandomModel(new Random(seed), isClosed: true),
                    flows = FlowText.Of(Model.Parse(Equations.Plain(Model.Parse(text))));
                Assert.False(flows.Contains("none", StringComparison.Ordinal), $"{text}\n\n{flows}");
            }
        );
    }

    private static string RandomModel(Random random, bool isClosed)
    {
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];
        bool hasGroups = random.Next(2) == 0;
        string own = hasGroups ? "[a]" : "",
            index = hasGroups ? "[a in age]" : "";
        string[] names = ["S", "E", "I", "R"];
        List<string> lines =
        [
            "group age = young, middle, old",
            "param m[age, age] = 1, 2, 0; 3, 4, 5; 0, 6, 7",
            "param b = 0.4\nparam g = 0.1\nparam p = 0.3\nparam sum_of_two = b + g",
            $"let force{index} = {(hasGroups ? "b * sum(c in age, m[a, c] * I[c] / N[c])" : "b * I / N")}",
            .. names.Select(name => $"compartment {name}{index} = {random.Next(100)} in {Any(1, 1, 1, 2, 6)} stages"),
        ];
        string Factor() =>
            Any(
                "b",
                "g",
                "p",
                "2",
                "0.5",
                "(1 - p)",
                "(b + g)",
                "sum_of_two",
                "(1 + p * cos(t))",
                $"force{own}",
                $"{Any(names)}{own} / N",
                "(1 - I / N)"
            );
        string Rate() => string.Join(" * ", Enumerable.Range(0, random.Next(1, 4)).Select(_ => Factor()));
        var timed = new HashSet<string>();
        for (int flow = 0; flow < 6; flow++)
        {
            string from = Any(names),
                to = Any(names.Where(name => name != from).ToArray());
            lines.Add(
                random.Next(hasGroups ? 8 : 6) switch
                {
                    0 when from != "S" && timed.Add(from) => $"flow f{flow}{index}: {from}{own} -> {to}{own} after 5 share p\n"
                        + $"flow rest{flow}{index}: {from}{own} -> {(isClosed ? "S" + own : "none")} after 5 share rest",
                    1 when !isClosed => $"flow f{flow}{index}: none -> {to}{own} total {Rate()}",
                    2 when !isClosed =>
                        $"flow f{flow}{index}: {from}{own} -> {Any("none", $"2 {to}{own}", $"{to}{own} + R{own}")} at {Rate()}",
                    3 when !isClosed => $"flow f{flow}{index}: {from}{own} -> {to}{own} total {Rate()}",
                    6 => $"flow f{flow}[a in age]: {from}[a] -> {from}[next(a)] at {Rate()}",
                    7 => $"flow f{flow}[a in age, d in age] if a != d: {from}[a] -> {from}[d] at m[a, d] * {Rate()}",
                    _ => $"flow f{flow}{index}: {from}{own} -> {to}{own} at {Rate()}",
                }
            );
        }
        return string.Join('\n', lines);
    }

    private static double[] Slopes(Model model)
    {
        CheckedModel flat = model.Checked.FrozenAt(3);
        MemoizedVisitor<double> value = flat.At([.. Enumerable.Range(0, flat.StateCount).Select(state => 50 + 40 * Math.Sin(state))]);
        return [.. flat.Slopes().Select(slope => value[slope])];
    }

    private static void AssertSamePath(Model expected, Model actual, double until)
    {
        string[] states =
        [
            .. expected
                .Checked.Compartments.Select(each => each.Cell.Family)
                .Concat(expected.Checked.Variables.Select(each => each.Name))
                .Distinct(),
        ];
        var options = new RunOptions
        {
            Until = until,
            Every = until / 20,
            Rtol = 1e-10,
            Atol = 1e-14,
            Columns = string.Join(',', states),
        };
        var (first, second) = (expected.Run(options).Table, actual.Run(options).Table);
        Assert.All(
            states,
            state => Assert.Equal(first.Numbers(state), second.Numbers(state), (a, b) => Math.Abs(a - b) <= 1e-9 + 1e-6 * Math.Abs(a))
        );
    }
}
