using Kermack.Language.Printing;
using Kermack.Tests.Analysis;

namespace Kermack.Tests.Language;

/// <summary>The theory of a textbook model is the same whether it is written as flows or as equations.</summary>
public class TextbookEquationTests
{
    [Theory, MemberData(nameof(TextbookTests.Names), MemberType = typeof(TextbookTests))]
    public void The_equations_have_the_R0_of_the_flows(string name)
    {
        var flows = Model.Load(Checkout.PathOf($"tests/Kermack.Tests/Analysis/Textbook/{name}.epi"));

        // Equations do not say who is infected, so a line that settles it is kept.
        IEnumerable<string> roles = flows.Text.Split('\n').Where(line => line.Split(' ')[0] is "infected" or "susceptible");
        var equations = Model.Parse(string.Join('\n', [Equations.Plain(flows), .. roles]));
        (double? expected, double? actual) = (flows.Analyse().R0, equations.Analyse().R0);
        Assert.True(Math.Abs(actual / expected - 1 ?? 1) < 1e-7, $"{actual} is not {expected} in\n{FlowText.Of(equations)}");
    }
}
