using System.Text.RegularExpressions;
using Kermack.Language.Printing;
using Kermack.Models;

namespace Kermack.Tests.Language;

public class EquationsTests
{
    private const string Tangle = """
        param k = 0.3
        param stay = 1 week
        param M = 7
        compartment S = 900
        compartment E = 5 in 3 stages
        compartment I = 5 in M stages
        compartment H = 0 in 2 stages
        compartment R = 0
        compartment idle = 4
        compartment waiting = 0 in 5 stages outside N
        variable W = 1 changing at k * stage(I, M) - W / 30 days
        let force = k * I / N + W / (W + 1e6)
        flow infection: S -> E + 2 waiting at force - -0.01
        flow onset: E -> I after 2 days + 12 hours
        flow admission: I -> H after stay / 2 share k / 3
        flow relapse: I -> I + waiting after stay / 2 share 5% + 1%
        flow recovery: I -> R after stay / 2 share rest
        flow death: I -> none at 1 / 80 years
        flow boost: E -> E + R at 2^-k
        flow pairing: 2 H + S + R -> H + 3 R total 1 + k
        flow contact: S + R -> 2 R + S + idle total -k^2 + 1
        flow birth: none -> S + S total 52 / year
        flow loss: R -> R + S after 100 share rest
        flow report: waiting -> none after 1 / k
        scenario mild { k = 0.1 }
        """;

    public static TheoryData<string> Examples => [.. Model.Examples];

    [Fact]
    public void A_small_model_reads_like_a_textbook() =>
        Assert.Equal(
            """
            dS/dt = -R0 / illness * I / N * S
            dI/dt = R0 / illness * I / N * S - I / illness
            dR/dt = I / illness

            where
              R0 = 2.3
              illness = 7 days
              N = S + I + R
              t is in days

            starting from
              S = 997
              I = 3
              R = 0
            """,
            Equations.Plain(
                Model.Parse(
                    """
                    param R0 = 2.3
                    param illness = 7 days
                    compartment S = 997
                    compartment I = 3
                    compartment R = 0
                    flow infection: S -> I at R0 / illness * I / N
                    flow recovery: I -> R after illness
                    """
                )
            )
        );

    [Theory, MemberData(nameof(Examples))]
    public void The_equations_of_an_example_are_its_slopes(string name)
    {
        Model model = Model.Example(name);
        if (model.Checked.GroupCounts.Count > 0)
            Groups.LanguageTests.AssertSameSlopes(model);
        else
            AssertSameSlopes(model);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(4), InlineData(5), InlineData(40)]
    public void Stages_branches_and_sums_are_right(int stages) =>
        AssertSameSlopes(Model.Parse(Tangle).WithScenario("mild").With("M", stages).With("stay", "9 days"));

    [Fact]
    public void A_long_chain_is_three_lines()
    {
        string text = Equations.Plain(Model.Parse("compartment I = 1 in 1000 stages\nflow out: I -> none after 7"));
        Assert.StartsWith(
            """
            dI[1]/dt = -1000 * I[1] / 7
            dI[k]/dt = 1000 * I[k - 1] / 7 - 1000 * I[k] / 7, for k = 2 .. 999
            dI[1000]/dt = 1000 * I[999] / 7 - 1000 * I[1000] / 7
            """,
            text
        );
        Assert.Contains("I = I[1] + ... + I[1000]", text);
    }

    [Fact]
    public void The_timeline_follows_with_the_scenario_and_what_it_names()
    {
        Model model = Model.Parse(
            """
            start 2020-03-01
            param r = 1
            param level = 9
            compartment I = 1
            flow out: I -> none at r
            when I>level until I≤2: r*=40%
            scenario more { every 1 week from 2020-03-09 to 90: move 5 from none to I }
            """
        );
        string text = Equations.Plain(model.WithScenario("more").With("level", 12));
        Assert.Contains("level = 12\n  t is in days since 2020-03-01", text);
        Assert.EndsWith("when I > level until I <= 2: r *= 40%\n  every 1 week from 2020-03-09 to 90: move 5 from none to I", text);
    }

    [Theory]
    [InlineData("beta * R0", @"{\beta} \cdot R_{0}")]
    [InlineData("γ_max / death_rate", @"\frac{{\gamma}_{\mathit{max}}}{\textit{death\_rate}}")]
    [InlineData("a / b * (a + b) / a / b", @"\frac{a}{b} \cdot \frac{a + b}{a \cdot b}")]
    [InlineData("(a / b)^(a - 1) * 20%", @"{\left(\frac{a}{b}\right)}^{a - 1} \cdot 20\%")]
    [InlineData("1.27e-6 * sqrt(a)", @"1.27 \times 10^{-6} \cdot \sqrt{a}")]
    [InlineData("mu + μ + x1 + x_1", @"\mathit{mu} + {\mu} + \mathit{x1} + \textit{x\_1}")]
    public void Latex_sets_names_and_fractions(string slope, string expected)
    {
        string parameters = string.Concat("a b beta R0 γ_max death_rate mu μ x1 x_1".Split(' ').Select(name => $"param {name} = 1\n"));
        Assert.StartsWith(
            $"\\begin{{align*}}\n  \\frac{{dW}}{{dt}} &= {expected}\n\\end{{align*}}",
            Equations.Latex(Model.Parse($"{parameters}variable W = 0 changing at {slope}"))
        );
    }

    [Fact]
    public void A_diagram_keeps_names_inside_labels() =>
        Assert.Equal(
            """
            flowchart LR
              n1["end"]
              n2["感染<br>2 stages"]
              n3["#95;x#95;"]
              style n3 stroke-dasharray: 4 4
              n1 -->|"style<br>at if(t #60; 3, 1, 2)"| n2
              n4{{"graph<br>total 1"}}
              n2 ---|"2"| n4
              n4 --> n1
              n4 --> n3
              n5((" "))
              n5 -.->|"on 3<br>move 5"| n1
            """,
            FlowDiagram.Mermaid(
                Model.Parse(
                    """
                    compartment end = 1
                    compartment 感染 = 1 in 2 stages
                    compartment _x_ = 0 outside N
                    flow style: end -> 感染 at if(t < 3, 1, 2)
                    flow graph: 2 感染 -> end + _x_ total 1
                    on 3: move 5 from none to end
                    """
                )
            )
        );

    // The printed text becomes a model of variables alone, which shares no flow, stage or branch with the original.
    private static void AssertSameSlopes(Model model)
    {
        string[] sections = Equations.Plain(model).Split("\n\n");
        IEnumerable<string> slopes = sections[0]
            .Split('\n')
            .SelectMany(line =>
                Regex.Match(line, @"^(.*), for (\w+) = 2 \.\. (\d+)$") is { Success: true } chain
                    ? Enumerable
                        .Range(2, int.Parse(chain.Groups[3].Value) - 1)
                        .Select(k =>
                            chain
                                .Groups[1]
                                .Value.Replace($"[{chain.Groups[2]}]", $"[{k}]")
                                .Replace($"[{chain.Groups[2]} - 1]", $"[{k - 1}]")
                        )
                    : [line]
            )
            .Select(line => Regex.Replace(line, "^d(.*)/dt =", "variable $1 = 0 changing at"));
        IEnumerable<string> definitions = sections[1]
            .Split('\n')
            .Where(line => line.Contains(" = "))
            .Select(line =>
                "let"
                + Regex.Replace(line, @"(\w+)\[1\] \+ \.\.\. \+ \w+\[(\d+)\]", sum =>
                    string.Join(" + ", Enumerable.Range(1, int.Parse(sum.Groups[2].Value)).Select(k => $"{sum.Groups[1]}[{k}]"))
                )
            );
        string text = Regex.Replace(string.Join('\n', slopes.Concat(definitions)), @"(\w+)\[(\w+)\]", stage =>
            model.Checked.Compartments.Single(each => each.Name == stage.Groups[1].Value).Stages == 1
                ? stage.Groups[1].Value
                : $"{stage.Groups[1]}__{model.Evaluate(stage.Groups[2].Value)}"
        );

        static double[] Slopes(CheckedModel of)
        {
            MemoizedVisitor<double> value = ReferenceEvaluator.At(leaf =>
                leaf.Op switch
                {
                    Op.Parameter => of.Values[leaf.Index],
                    Op.State => 50 + 40 * Math.Sin(leaf.Index),
                    Op.Time => 3,
                    _ => 0,
                }
            );
            return [.. of.Slopes().Select(slope => value[slope])];
        }
        Assert.Equal(Slopes(model.Checked), Slopes(Model.Parse($"time in {model.TimeUnit}\n{text}").Checked), (a, b) =>
            Math.Abs(a - b) <= 1e-11 * (1 + Math.Abs(a))
        );
    }
}
