using Kermack.Diagnostics;
using Kermack.Language.Printing;
using Kermack.Tests.Data;

namespace Kermack.Tests.Language;

public class EquationInputTests
{
    private const string Rates = "b = 0.4 | g = 0.1 | mu = 0.01 | p = 0.3 | q = 0.2 | K = 500 | ",
        Sir =
            "param beta = 0.3 | param gamma = 0.1 | dS/dt = -beta * S * I / N | dI/dt = beta * S * I / N - gamma * I | dR/dt = gamma * I"
            + " | S(0) = 47 | I(0) = 3 | R(0) = 0 | until 30",
        SirAsFlows =
            "param beta = 0.3 | param gamma = 0.1 | compartment S = 47 | compartment I = 3 | compartment R = 0"
            + " | flow S_to_I: S -> I at beta * I / N | flow I_to_R: I -> R at gamma | until 30";

    // Each state of the equations starts at 10.
    private static Model Parse(string equations)
    {
        IEnumerable<string> states = equations.Split(" | ").Where(line => line.Contains("' = ")).Select(line => line.Split('\'')[0]);
        return Text.Parse(Rates + equations + string.Concat(states.Select(state => $" | {state}(0) = 10")));
    }

    private static string FlowsOf(Model model) =>
        string.Join(
            " | ",
            FlowText.Of(model).Split('\n').Where(line => line.StartsWith("flow ", StringComparison.Ordinal)).Select(line => line[5..])
        );

    [Theory]
    [InlineData("S' = -b*S*I/N | I' = I/N*S*b - g*I | R' = I*g", "S_to_I: S -> I at I / N * b | I_to_R: I -> R at g")]
    [InlineData("I' = -(g + mu)*I | R' = g*I", "I_to_R: I -> R at g | I_to_none: I -> none at mu")]
    [InlineData("S' = -b*S*I | I' = p*b*S*I | A' = (1 - p)*b*S*I", "S_to_I: S -> I at p * b * I | S_to_A: S -> A at (1 - p) * b * I")]
    [InlineData("I' = -g*I | R' = (1 - p)*g*I", "I_to_R: I -> R at (1 - p) * g | I_to_none: I -> none at g * p")]
    [InlineData(
        "I' = -0.3*I | R' = 0.1*I | W' = 5*I",
        "I_to_R: I -> R at 0.1 | I_to_none: I -> none at 0.2 | none_to_W: none -> W total 5 * I"
    )]
    [InlineData("E' = -g*E | I' = p*g*E | A' = g*E - p*g*E", "E_to_I: E -> I at p * g | E_to_A: E -> A at (1 - p) * g")]
    [InlineData("A' = -g*A | B' = 2*g*A", "A_to_B: A -> 2 B at g")]
    [InlineData("x = b*S*I | S' = -x | I' = b*I*S", "S_to_I: S -> I at b * I")]
    [InlineData("k = g + mu | I' = -k*I | R' = g*I", "I_to_R: I -> R at g | I_to_none: I -> none at mu")]
    [InlineData("S' = -b*S*I | I' = (b*S - g)*I", "S_to_I: S -> I at b * I | I_to_none: I -> none at g")]
    [InlineData("S' = S*(b - g*S)", "none_to_S: none -> S total S * b | S_to_none: S -> none at g * S")]
    [InlineData("S' = mu*(K - S)", "none_to_S: none -> S total mu * K | S_to_none: S -> none at mu")]
    [InlineData("S' = mu*(1 - p - S)", "none_to_S: none -> S total mu * (1 - p) | S_to_none: S -> none at mu")]
    [InlineData("X' = -(g + (b - g)*X/K)*X", "X_to_none: X -> none at g + (b - g) * X / K")]
    [InlineData("X' = (g - b)*X", "X_to_none: X -> none at b - g")]
    [InlineData("X' = (b - g)*X", "none_to_X: none -> X total (b - g) * X")]
    [InlineData("I' = (b - g)*I | R' = g*I", "none_to_I: none -> I total b * I | I_to_R: I -> R at g")]
    [InlineData("X' = b*X*(1 - X/K) | Y' = b*X^2/K", "none_to_X: none -> X total b * X | X_to_Y: X -> Y at b * X / K")]
    [InlineData("k = (K - 1)/K | A' = -k*A | B' = 2*k*A", "A_to_B: A -> 2 B at k")]
    [InlineData("I' = (b - g)*I | H' = 2.5*g*I", "none_to_I: none -> I total (b - g) * I | none_to_H: none -> H total 2.5 * g * I")]
    [InlineData(
        "A' = -(b - g)*A*B | B' = 2.5*(b - g)*A*B",
        "A_to_none: A -> none at (b - g) * B | none_to_B: none -> B total 2.5 * (b - g) * A * B"
    )]
    [InlineData(
        "param r = 0.4 in 0 .. 1 | X' = (r - g)*X",
        "none_to_X: none -> X total max(r - g, 0) * X | none_to_X_reversed: X -> none at max(0, -(r - g))"
    )]
    [InlineData(
        "S' = mu*(S + I) - mu*S | I' = -mu*I",
        "none_to_S: none -> S total mu * (S + I) | S_to_none: S -> none at mu | I_to_none: I -> none at mu"
    )]
    [InlineData("S' = -b*(1 + p*cos(t))*S*I | I' = b*(1 + p*cos(t))*S*I", "S_to_I: S -> I at b * (1 + p * cos(t)) * I")]
    [InlineData("S' = -b*S*I | C' = b*S*I | I' = b*S*I - g*I", "S_to_I: S -> I + C at b * I | I_to_none: I -> none at g")]
    [InlineData("group h = x, y | S[a in h]' = -g*S[a] | R' = g*S", "S_to_R[h2 in h]: S[h2] -> R at g")]
    [InlineData(
        "group town = x, y | S[a in town]' = sum(c in town if c != a, g*S[c]) - sum(c in town if a != c, g*S[a])",
        "S_to_S[t2 in town, t3 in town] if t2 != t3: S[t2] -> S[t3] at g"
    )]
    public void Terms_pair_as_a_modeller_would_pair_them(string equations, string flows) => Assert.Equal(flows, FlowsOf(Parse(equations)));

    // A variable follows its slope with no flows at all, so the same text as variables is an independent solution.
    [Theory]
    [InlineData("r = -0.2 | X' = r*X")]
    [InlineData("r = 0.2 | X' = r*X | from 5: r = -0.4")]
    [InlineData("r = 0.2 | X' = -r*X | Y' = r*X + 20 | from 5: r *= -0.5")]
    [InlineData("X' = b*X*(1 - X/4)")]
    [InlineData("E' = -g*E | I' = p*g*E | A' = g*E - p*g*E - 0.9*g*E")]
    [InlineData("N = S + I | S' = mu*(N - q*I) - b*S*I/N - mu*S | I' = q*mu*I + b*S*I/N - mu*I")]
    [InlineData("N = 15 | I' = b*(N - I - R)*I/N - g*I | R' = g*I")]
    [InlineData("S' = -b*(1 + 3*cos(t))*S*I/20 | I' = b*(1 + 3*cos(t))*S*I/20")]
    [InlineData("s = 1.5 | I' = -g*I | R' = s*g*I | D' = (1 - s)*g*I")]
    [InlineData("I' = -g*I | R' = (1 - p)*(1 - q)*g*I | D' = p*g*I | H' = (1 - p)*q*g*I")]
    [InlineData("s = I/(I + K) | S' = -b*S | I' = s*b*S | A' = (1 - s)*b*S")]
    [InlineData("X' = g*X*log(5/X) + sin(t)")]
    [InlineData("X' = t - X^2/K - -g*X/(-2) | Y' = X*X/K/2")]
    [InlineData("X' = if(t < 4, -g*X, b) | Y' = -if(t < 4, -g*X, b)")]
    [InlineData("group age = x, y, z | S[a in age]' = if(a > x, g*S[previous(a)], 0) - if(a < z, g*S[a], 0)")]
    [InlineData("group age = x, y, z | S[a in age]' = -mu*S[a]*if(a > x, I[previous(a)], I[a]) | I[a in age]' = mu*S[a]*I[a]")]
    [InlineData("group row = 1 .. 4 | S[i in row]' = g*(if(i > 1, S[i - 1], 0) - 2*S[i] + if(i < 4, S[i + 1], 0)) + i")]
    [InlineData(
        "group row = 1 .. 3 | f[i in row] = sum(j in row, j*I[j])/K | S[i in row]' = -f[i]*S[i]"
            + " | I[j in row]' = S[j]*sum(i in row, i*I[i]/K)"
    )]
    public void The_path_is_that_of_the_equations(string equations)
    {
        Model model = Parse(equations),
            direct = Text.Parse(
                Rates + equations + string.Concat(model.Compartments.Select(name => $" | variable {Target(name)}(0) = 10"))
            );
        string Target(string name) =>
            equations.Split(" | ").First(line => line.StartsWith(name, StringComparison.Ordinal) && line.Contains("' =")).Split('\'')[0];
        Assert.Empty(direct.Flows);
        var options = new RunOptions
        {
            Until = 10,
            Rtol = 1e-11,
            Atol = 1e-10,
        };
        IReadOnlyDictionary<string, double> expected = direct.Run(options).Final;
        foreach (Model form in new[] { model, Model.Parse(FlowText.Of(model)) })
        {
            IReadOnlyDictionary<string, double> actual = form.Run(options).Final;
            Assert.All(expected, each => Assert.Equal(each.Value, actual[each.Key], 1e-6));
        }
    }

    [Theory]
    [
        InlineData("dX/dt"),
        InlineData("dX / dt"),
        InlineData("dX(t)/dt"),
        InlineData("d(X)/dt"),
        InlineData("d/dt X"),
        InlineData("d/dt(X(t))")
    ]
    [InlineData("X'"), InlineData("X′"), InlineData("X’"), InlineData("X'(t)")]
    public void A_derivative_has_many_spellings(string left) =>
        Assert.Equal(8 * Math.Exp(-1), Text.Final(Text.Parse($"γ = 0.1 | {left} = −γ·X(t) | X(0) = 8"), "X"), 1e-6);

    [Theory]
    [InlineData(Engine.Ode), InlineData(Engine.Euler), InlineData(Engine.Exact), InlineData(Engine.Binomial)]
    [InlineData(Engine.Bernoulli), InlineData(Engine.Master), InlineData(Engine.Network)]
    public void Every_engine_gives_what_it_gives_for_the_flows(Engine engine)
    {
        var options = new RunOptions
        {
            Engine = engine,
            Runs = 20,
            Seed = 1,
            Network = engine == Engine.Network ? "complete" : null,
        };
        Assert.Equal(Text.Parse(SirAsFlows).Run(options).Final, Text.Parse(Sir).Run(options).Final);
    }

    [Fact]
    public void Settings_scenarios_the_timeline_and_ordinary_flows_apply()
    {
        const string More =
            " | compartment V = 0 | flow jab: S -> V at 0.01 | from 5: beta *= 0.5 | infected I"
            + " | output cases = cumulative(S_to_I) | observe reports ~ poisson(new(S_to_I)) | scenario big { I(0) = 9 }";
        static IReadOnlyDictionary<string, double> Final(string text) =>
            Text.Parse(text + More).WithScenario("big").With("S", 200).Run().Final;
        Assert.Equal(Final(SirAsFlows), Final(Sir));
    }

    [Fact]
    public void A_setting_may_turn_a_term_round() =>
        Assert.Equal(10 * Math.Exp(1), Text.Final(Parse("X' = -g*X").With("g", -0.1), "X"), 1e-5);

    [Fact]
    public void Variables_may_go_below_zero() =>
        Assert.Equal(Math.Cos(10), Text.Final(Text.Parse("x' = y | y' = -x | variable x(0) = 1 | variable y = 0"), "x"), 1e-4);

    [Fact]
    public void A_compartment_that_would_go_below_zero_is_warned_of() =>
        Assert.Contains("variable y(0)", Assert.Single(Text.Parse("x' = y | y' = -x | x(0) = 1 | y(0) = 0").Warnings).Suggestion);

    [Theory]
    [InlineData("", 30), InlineData(" | N = S + I", 20), InlineData(" | N = 7", 7), InlineData(" | N' = 0", 10)]
    public void N_is_the_sum_unless_the_model_has_its_own(string own, double people) =>
        Assert.Equal(people, Text.Final(Parse("S' = -g*S | I' = g*S | D' = 0 | output people = N" + own), "people"), 1e-9);

    [Fact]
    public void A_parameter_may_read_a_starting_value()
    {
        Model model = Text.Parse(
            "compartment S = 50 | compartment I = 10 | param k = 6 / S(0) + N(0) | flow f: S -> I at 1 | output x = k + I(0)"
        );
        Assert.Equal(70.12, Text.Final(model, "x"), 1e-12);
        Assert.Equal(120.06, Text.Final(model.With("S", 100), "x"), 1e-12);
    }

    [Theory]
    [InlineData("5200 / century", 5200 / 36525.0), InlineData("2 centuries", 73050), InlineData("1 decade", 3652.5)]
    [InlineData("3 fortnights", 42), InlineData("90 minutes", 0.0625)]
    public void Longer_and_shorter_units_are_known(string text, double days) => Assert.Equal(days, Text.Parse(Sir).Evaluate(text), 1e-12);

    [Theory]
    [InlineData("A' = -b*A*B | B' = -b*A*B | C' = b*A*B", "flow A_to_C: A -> C at b * B")]
    [InlineData("S' = -b*S*I | I' = b*S*I - g*I | C' = b*S*I", "flow S_to_I: S -> I + C at b * I")]
    [InlineData("A' = -g*A | B' = g*A - mu*B | C' = g*A - mu*C", "flow none_to_C: none -> C total g * A")]
    [InlineData("I' = -g*I | H' = p*g*I", "flow none_to_H: none -> H total p * g * I")]
    public void A_doubtful_pairing_is_shown(string equations, string taken) =>
        Assert.Contains(taken, Assert.Single(Parse(equations).Variant.PairingDoubts).Suggestion);

    [Theory]
    [InlineData("S' = mu*N - b*S*I/N - mu*S | I' = b*S*I/N - (g + mu)*I | R' = g*I - mu*R")]
    [InlineData("S' = -b*S*I | I' = p*b*S*I - g*I | A' = (1 - p)*b*S*I - g*A | R' = g*(I + A)")]
    [InlineData("S' = -b*S*W | I' = b*S*W - g*I | W' = q*I - mu*W")]
    [InlineData("A' = -2*g*A | B' = g*A | C' = g*A")]
    public void A_plain_pairing_is_not_doubted(string equations) => Assert.Empty(Parse(equations).Variant.PairingDoubts);

    [Theory]
    [InlineData("I' = -I", "no starting value", "I(0) = 0")]
    [InlineData("I0 = 3 | I' = -I + I0", "no starting value", "I(0) = I0")]
    [InlineData("I' = -I | I(0) = 1 | I(0) = 2", "already has its starting value on line 2", "Keep one")]
    [InlineData("I' = -I | compartment I = 1 | I(0) = 2", "already has its starting value on line 2", "Keep one")]
    [InlineData("I' = -I | dI/dt = 1 | I(0) = 1", "already has its equation on line 1", "one line")]
    [InlineData("I' = -I | I(0) = 1 | R(0) = 0", "no equation", "dR/dt")]
    [InlineData("I' = -I | I(1) = 1", "t = 0", "I(0)")]
    [InlineData("I'' = -I | I(0) = 1", "second", "two equations")]
    [InlineData("x' = -x | x(0) = -1", "below zero", "variable x(0) = -1")]
    [InlineData("param I = 1 | I' = -I", "is the parameter", "I(0)")]
    [InlineData("I' = (N - I)*I | I(0) = 1", "always 0", "param N")]
    [InlineData("I' = -I | I(0) = 1 | scenario a { I' = 0 }", "shares", "flow")]
    [InlineData("I[a]' = -I[a] | I(0) = 1", "which group", "a in age")]
    [InlineData("group age = x, y | I[x]' = -I[x] | I(0) = 1", "'I[y]' has no equation", "dI[y]/dt")]
    [InlineData("group age = x, y | I[a]' = -I[a] | I[x](0) = 1", "'I[y]' has no starting value", "I[y](0)")]
    public void A_mistake_in_the_equations_gives_one_helpful_message(string lines, string message, string advice)
    {
        Diagnostic error = Refusal.Of(ErrorCode.BadEquation, () => Text.Parse(lines));
        Assert.Contains(message, error.Message);
        Assert.Contains(advice, error.Suggestion);
    }

    [Fact]
    public void A_circle_of_formulas_is_refused() =>
        Refusal.Of(ErrorCode.Cycle, () => Parse("x = (y - I)*I | y = x - g | I' = x*I | R' = -y*I"));
}
