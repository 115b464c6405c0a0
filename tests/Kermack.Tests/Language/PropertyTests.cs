using CsCheck;
using Kermack.Language;
using Kermack.Language.Printing;
using Kermack.Models;

namespace Kermack.Tests.Language;

public class PropertyTests
{
    private static readonly Model Host = Text.Parse("param a = 1.5 | param b = -2 | compartment S = 1");

    private static readonly (string Form, Func<double, double, double> Value)[] Operations =
    [
        ("({0} + {1})", (x, y) => x + y),
        ("({0} - {1})", (x, y) => x - y),
        ("({0} * {1})", (x, y) => x * y),
        ("({0} / {1})", (x, y) => x / y),
        ("({0} ^ {1})", Math.Pow),
        ("(-{0})", (x, _) => -x),
        ("min({0}, {1})", Math.Min),
        ("max({0}, {1})", Math.Max),
        ("({0} < {1})", (x, y) => x < y ? 1 : 0),
        ("({0} >= {1})", (x, y) => x >= y ? 1 : 0),
        ("({0} != {1})", (x, y) => x != y ? 1 : 0),
        ("({0} and {1})", (x, y) => x != 0 && y != 0 ? 1 : 0),
        ("({0} or {1})", (x, y) => x != 0 || y != 0 ? 1 : 0),
        ("(not {0})", (x, _) => x == 0 ? 1 : 0),
        ("if({0}, {1}, 3)", (x, y) => x != 0 ? y : 3),
        ("abs({0})", (x, _) => Math.Abs(x)),
        ("ceil({0})", (x, _) => Math.Ceiling(x)),
        ("exp({0})", (x, _) => Math.Exp(x)),
    ];

    [Fact]
    public void Expressions_have_their_direct_value_and_keep_it_when_printed() => Assert.All(Cases(Formula(4), 1500), formula =>
        {
            Expr bound = Bind(formula.Text);
            string[] texts =
            [
                formula.Text,
                Notation.Plain.Print(ExpressionParser.Parse(formula.Text, "test")).Text,
                ExprPrinter.Plain(bound, NameOf),
            ];
            Assert.All(texts, text => Assert.Equal(formula.Value, Host.Evaluate(text), 1e-9 * (1 + Math.Abs(formula.Value))));
        });

    [Theory]
    [
        InlineData("((a + b) + (a - b))", "a + b + a - b"),
        InlineData("a - (b - a)", "a - (b - a)"),
        InlineData("(a * b) / (a * b)", "a * b / (a * b)")
    ]
    [
        InlineData("(-a)^(b^a)", "(-a)^b^a"),
        InlineData("-((a^b)^a)", "-(a^b)^a"),
        InlineData("a * (-b) / 1e-7", "a * (-b) / 1e-7"),
        InlineData("(a < b) < a", "(a < b) < a")
    ]
    public void A_formula_has_the_fewest_brackets(string text, string printed) =>
        Assert.Equal(printed, ExprPrinter.Plain(Bind(text), NameOf));

    [Fact]
    public void A_formula_too_long_to_read_is_not_printed() =>
        Assert.Null(ExprPrinter.Plain(Enumerable.Range(0, 100).Aggregate(Expr.Time, (formula, _) => formula * formula), _ => null));

    [Theory, InlineData("vaccination"), InlineData("lockdown"), InlineData("stages")]
    public void The_order_of_definitions_changes_no_result(string example)
    {
        string[] lines = Model.ExampleText(example).Split("\nscenario")[0].Split('\n');
        RunResult expected = Model.Parse(string.Join('\n', lines)).Run();
        Assert.All(Cases(Gen.Shuffle(lines), 4), shuffled =>
        {
            RunResult result = Model.Parse(string.Join('\n', shuffled)).Run();
            Assert.All(expected.Final, final => Assert.Equal(final.Value, result.Final[final.Key], 1e-4 + 1e-6 * final.Value));
        });
    }

    [Fact]
    public void A_damaged_text_is_read_or_refused_with_a_place()
    {
        string[] pieces =
        [
            "",
            "",
            "\n",
            "\"",
            "\0",
            "\uD800",
            .. "( ) { } [ , = * / - ^ % : .. # 0 1e308 N t I R0 none rest days stage(I,2) cumulative( 2020-03-09 scenario in share 感".Split(
                ' '
            ),
        ];
        Gen<string> damaged = Gen.Select(
            OneOf([.. Model.Examples.Select(Model.ExampleText)]),
            Gen.Select(Gen.Int[0, 9999], Gen.Int[0, 6], OneOf(pieces)).Array[1, 4],
            (text, edits) =>
                edits.Aggregate(string.Join('\n', text.Split('\n').Select(line => line.Split('#')[0])), (now, edit) =>
                    now[..(edit.Item1 % now.Length)] + edit.Item3 + now[Math.Min(now.Length, edit.Item1 % now.Length + edit.Item2)..]
                )
        );
        Assert.All(Cases(damaged, 3000), text =>
        {
            try
            {
                Model model = Model.Parse(text);
                Assert.All([Equations.Plain(model), Equations.Latex(model), FlowDiagram.Mermaid(model)], (string printed) =>
                    Assert.NotEmpty(printed)
                );
            }
            catch (InputException refusal)
            {
                Assert.All(refusal.Diagnostics, error =>
                    Assert.True(error.Suggestion != "" && (error.Code == "K208" || error is { Line: > 0, Column: > 0 }), error.ToString())
                );
            }
        });
    }

    // CsCheck's own sampling fixes only its first case, so the cases come from one seeded stream.
    private static T[] Cases<T>(Gen<T> generator, int count)
    {
        var random = new PCG(1, 1927);
        return [.. Enumerable.Range(0, count).Select(each => generator.Generate(random, null, out _))];
    }

    private static Gen<(string Text, double Value)> Formula(int depth)
    {
        Gen<(string, double)> leaf = OneOf(("a", 1.5), ("b", -2.0), ("0", 0.0), ("1", 1.0), ("4", 4.0), ("50%", 0.5));
        if (depth == 0)
            return leaf;
        Gen<(string Text, double Value)> part = Formula(depth - 1);
        return Gen.Frequency(
            (1, leaf),
            (
                5,
                Gen.Select(OneOf(Operations), part, part, (operation, x, y) =>
                        (Text: string.Format(operation.Form, x.Text, y.Text), Value: operation.Value(x.Value, y.Value))
                    )
                    .Where(formula => Math.Abs(formula.Value) < 1e6)
            )
        );
    }

    private static Gen<T> OneOf<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    private static Expr Bind(string text) => Host.Bind((checker, _) => checker.Start.Bind(ExpressionParser.Parse(text, "test")).Value);

    private static string NameOf(Expr node) => node.Op == Op.Parameter ? Host.Checked.Parameters[node.Index].Name : null;
}
