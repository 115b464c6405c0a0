using System.Text;
using Kermack.Models;
using Kermack.Tests.Data;

namespace Kermack.Tests.Language;

public class MeaningTests
{
    [Theory]
    [InlineData("2^3^2", 512), InlineData("-2^2", -4), InlineData("2^-1 * 4", 2), InlineData("8 / 4 / 2", 1), InlineData("1 - 2 - 3", -4)]
    [InlineData("1 or 1 and 0", 1), InlineData("not 1 > 2", 1), InlineData("3 > 2 > 1", 1), InlineData("(2 = 2) + (2 != 2)", 1)]
    [
        InlineData("7_900_000", 7.9e6),
        InlineData("1.27e-6", 1.27e-6),
        InlineData("1.1%", 0.011),
        InlineData(".5", 0.5),
        InlineData("1 - 0.9 - 0.1", 0)
    ]
    [
        InlineData("1 / 7 days", 1.0 / 7),
        InlineData("52 / year", 52 / 365.25),
        InlineData("2 per week", 2.0 / 7),
        InlineData("12 months", 365.25),
        InlineData("36 hours", 1.5)
    ]
    [
        InlineData("2020-03-09", 14),
        InlineData("2020-03-09 + 2 weeks", 28),
        InlineData("2020 - 03 - 09", 2008),
        InlineData("1/7/2", 1.0 / 14),
        InlineData("2020-02-23", -1)
    ]
    [
        InlineData("round(2.5) + round(-0.5)", 2),
        InlineData("ceil(1.2) + floor(-1.2)", 0),
        InlineData("min(3,1,2) + max(0,5)", 6),
        InlineData("if(0, 1, cos(pi))", -1)
    ]
    [
        InlineData("6 × 2 − 3 · 1\u00A0÷ 3", 11),
        InlineData("（１＋2）≥ 3", 1),
        InlineData("2020–03–09", 14),
        InlineData("𝑏𝑒𝑡𝑎", 0.4),
        InlineData("(1 + # one | 2)", 3)
    ]
    public void An_expression_has_its_value(string expression, double value) =>
        Assert.Equal(value, Text.InTown($"start 2020-02-24 | param x = {expression}").Evaluate("x"));

    [Theory]
    [
        InlineData("hours", 336),
        InlineData("days", 14),
        InlineData("weeks", 2),
        InlineData("months", 14 * 12 / 365.25),
        InlineData("years", 14 / 365.25)
    ]
    public void Durations_and_dates_are_in_the_models_unit(string unit, double fortnight)
    {
        Model model = Text.InTown($"time in {unit} | start 2020-02-24");
        Assert.All(["2 weeks", "2020-03-09", "2 * illness"], (string text) => Assert.Equal(fortnight, model.Evaluate(text), 1e-13));
    }

    [Theory]
    [InlineData("flow f: S -> I at beta * 0.99^t * exp(-t) * I / N")]
    [InlineData("flow f: I -> R at (1 + 2% * t) / illness")]
    [InlineData("flow f: I -> R after 5 share 2 / illness | flow g: I -> S after 5 days share rest")]
    [InlineData("flow f: I -> R after 1 week share 1/3 | flow g: I -> S after 7 days share 1/3 | flow h: I -> none after 7 share 1/3")]
    [InlineData("flow f: I -> R after 5 share R / (R + 0 * S) | flow g: I -> S after 5 share rest")]
    [InlineData("flow f: I -> R at 365")]
    [InlineData("flow f: S → I at 1 | flow crowding: S -> none at S / 1000")]
    [InlineData("param x = 2 weeks in 0 .. 2 * 2 weeks | let y = x")]
    [InlineData("param a = 0.9999 | param b = 0.0001 | compartment A = 1 - a - b | compartment B = 1000 * (1 - a - b)")]
    [InlineData("param dure\u0301e = 1 | let x = durée")]
    [InlineData("param flag = 1 | when flag: beta = 1")]
    [InlineData("compartment D = 0 | compartment Dead = 0 outside N")]
    [InlineData("compartment D = 0 | let N = 1000 - D | let x = I / N")]
    [InlineData("scenario a | # why |  | { | beta = 1 | }")]
    [InlineData("# a note\u2028let x = 1\vlet y = x")]
    [InlineData("variable W = 0 changing at I | infected I, W | susceptible S")]
    public void A_sound_model_gets_no_message(string lines) => Assert.Empty(Text.InTown(lines).Source.AllWarnings);

    [Fact]
    public void Keywords_are_ordinary_names_elsewhere()
    {
        string[] words = (
            "time start until param compartment let output flow variable input infected susceptible from when on every scenario to of in at after total share "
            + "move stages stage outside changing column linear per days year pi e E gamma normal exp if cumulative group observe β 感染"
        ).Split(' ');
        Assert.All(words, word =>
        {
            Model model = Text.Parse(
                $"param {word} = 2 in {word}x .. 9 | param {word}x = 0 | compartment A = {word} | flow {word}: none -> A total {word} | from 1: {word} *= 3 | scenario {word} {{ {word} = 1 }}"
            );
            Assert.Equal(1 + 1 + 3, Text.Final(model.WithScenario(word), "A", 2), 1e-9);
            Assert.Equal(
                [word],
                Text.Parse(
                    $"compartment {word} = 1 | flow f: {word} -> {word} + {word} at 1 | on 1: move 1 from {word} to {word}"
                ).Compartments
            );
        });
    }

    // X adds up the parameter p over ten days.
    [Theory]
    [InlineData("from 4: p = 2", 16)]
    [InlineData("from 2 to 6: p *= 0.5 | from 4 to 8: p *= 0.5", 6.5)]
    [InlineData("from 4 to 6: p = 5 | from 2: p = 2 | from 0: p *= 2", 2 * (2 + 12 + 10))]
    [InlineData("from 5: p = 2 | from 5: p = 3", 20)]
    [InlineData("from -1: p = 2 | from -2: p = 3", 20)]
    [InlineData("from 0: p = t", 50)]
    [InlineData("from 5: base = 3", 20)]
    [InlineData("when X >= 0: p = 2", 20)]
    [InlineData("when X > 4 until X > 2: p = 2", 16)]
    [InlineData("when t > 2 and t < 3 until t > 5: p = 2", 13)]
    [InlineData("every 2 from 0 to 4: move 100 from none to X", 210)]
    [InlineData("every 4 from -3: move 100 from none to X", 310)]
    [InlineData("on 10: move 50% of X to none | on 10: move 1 from none to X", 6)]
    [InlineData("on 3: move 100 from X to none", 7)]
    [InlineData("when X > 4: move 100% of X to none", 2)]
    public void The_timeline_means_what_it_says(string lines, double sum) =>
        Assert.Equal(
            sum,
            Text.Final(Text.Parse($"param base = 1 | param p = base | compartment X = 0 | flow f: none -> X total p | {lines}"), "X"),
            1e-6
        );

    [Fact]
    public void Stages_and_branches_follow_the_Erlang_law()
    {
        Model model = Text.Parse(
            """
            param M = 2
            compartment I = 100 in M stages
            compartment H = 0
            compartment D = 0 outside N
            flow a: I -> H after 10 share 20%
            flow b: I -> D after 10 share rest
            output second = stage(I, 2)
            output living = N
            output died = cumulative(b)
            from 1: M = 5
            """
        );
        double left = 100 - 300 * Math.Exp(-2);
        Assert.All(
            [("second", 200 * Math.Exp(-2)), ("H", 0.2 * left), ("died", 0.8 * left), ("living", 100 - 0.8 * left)],
            ((string Name, double Value) each) => Assert.Equal(each.Value, Text.Final(model, each.Name), 1e-5)
        );
    }

    [Fact]
    public void Settings_beat_the_scenario_in_either_order_and_may_leave_the_range()
    {
        Model model = Text.Parse(
            "compartment S = people - I | compartment I = 1 | param people = 100 in 50 .. 200 | until 5 | scenario s { | people = 60 | I = 2 | until 9 | }"
        );
        Assert.Equal(58, Text.Final(model.WithScenario("s"), "S"));
        Assert.Equal(998, Text.Final(model.With("people", 1000).WithScenario("s"), "S"));
        Assert.Equal(993, Text.Final(model.WithScenario("s").With("people", "10^3").With("I", 7), "S"));
        Assert.Equal((5, 9), (model.WithScenario("s").WithScenario("baseline").Run().Until, model.WithScenario("s").Run().Until));
    }

    [Fact]
    public void A_parameter_made_of_lets_is_read_from_its_leaf()
    {
        CheckedModel model = Text.Parse("let three = 3 | param p = three | variable W = 0 changing at p").Checked;
        Assert.Same(model.Parameters[0].Value, model.Variables[0].Slope);
    }

    [Theory]
    [
        InlineData("column “a #1”", 2 * 4 + 6 * 6),
        InlineData("column 'a #1' linear", 2 * 2 + 4 * 2 + 6 * 6),
        InlineData("linear column \"b\"", 10)
    ]
    public void An_input_is_read_beside_the_model_and_keeps_its_end_values(string options, double sum)
    {
        using var folder = new ScratchFolder();
        folder.Write("date,a #1,b\n2020-03-03,2,1\n2020-03-05,6,1\n");
        Model model = Model.Load(
            folder.Write($"start 2020-03-01\ninput x from \"data.csv\" {options}\nvariable W = 0 changing at x", "m.epi")
        );
        Assert.Equal(sum, Text.Final(model, "W"), 1e-9);
    }

    [Theory]
    [
        InlineData("utf-8", "\n"),
        InlineData("utf-8", "\r"),
        InlineData("utf-16", "\r\n"),
        InlineData("utf-16BE", "\n"),
        InlineData("windows-1252", "\r\n")
    ]
    public void Every_encoding_reads_alike(string name, string lineEnd)
    {
        using var folder = new ScratchFolder();
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        string text = "# “Grippe”\nparam µ = 2 × 3 in 1 … 9\ncompartment guéris = 10 – µ\n".ReplaceLineEndings(lineEnd);
        Model model = Model.Load(folder.Write([.. encoding.GetPreamble(), .. encoding.GetBytes(text)], "m.epi"));
        Assert.Equal((4, 9), (Text.Final(model, "guéris"), Text.Final(model.With("μ", 1), "guéris")));
    }

    [Theory, InlineData("let"), InlineData("param")]
    public void Long_chains_and_long_sums_are_not_deep(string keyword)
    {
        const int Length = 5000;
        string chain = string.Concat(Enumerable.Range(0, Length).Select(i => $"{keyword} x{i} = x{i + 1} + 1\n"));
        Model model = Model.Parse(
            $"{chain}param x{Length} = 1\ncompartment S = 0\nflow f: none -> S total x0{string.Concat(Enumerable.Repeat(" + 1 * t", Length))}"
        );
        Assert.Equal(Length + 1 + Length / 2, Text.Final(model, "S", 1), 1e-6);
        Assert.Contains($"x{Length} = 1", Kermack.Language.Printing.Equations.Plain(model));
    }
}
