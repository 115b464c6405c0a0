namespace Kermack.Tests.Language;

/// <summary>A bracket with a minus sign must not become a gain and a loss that change R0 or the chances.</summary>
public class EquationBracketTests
{
    private const string Hosts = "b = 0.6 | d = 0.1 | K = 1000 | g = 0.1 | S(0) = 900 | I(0) = 1 | R(0) = 0 | ",
        Sis = "beta = 1.5 | gamma = 1 | N = 30 | I(0) = 5 | until 20 | I' = ";

    [Theory]
    [InlineData(
        Hosts + "S' = b*N - (d + (b - d)*N/K)*S - 0.002*S*I | I' = 0.002*S*I - (g + d + (b - d)*N/K)*I | R' = g*I - (d + (b - d)*N/K)*R",
        2 / 0.7
    )]
    [InlineData(
        Hosts
            + "r = 0.5 | a = 0.3 | S' = (b - a*r*N/K)*N - (b - r + (1 - a)*r*N/K)*S - 2*S*I/N"
            + " | I' = 2*S*I/N - (g + b - r + (1 - a)*r*N/K)*I | R' = g*I - (b - r + (1 - a)*r*N/K)*R",
        2 / 0.55
    )]
    [InlineData(
        Hosts
            + "c = (b - d)/K | P = S + I + R | S' = b*P - (d + c*P)*S - 0.002*S*I | I' = (0.002*S - g - d - c*P)*I"
            + " | R' = g*I - (d + c*P)*R",
        2 / 0.7
    )]
    [InlineData(
        Hosts + "q = 0.5 | S' = b*(N - q*I) - 2*S*I/N - b*S | I' = (2*S/N + q*b - b - g)*I | R' = g*I - b*R",
        (2 + 0.3) / 0.7
    )]
    [InlineData(
        "a = 1 | b = 0.5 | K = 2 | g = (a - b)/K | N = X + H + Y | X' = a*X - (b + g*N)*X - 80*X*Y | H' = 80*X*Y - (13 + b + g*N)*H"
            + " | Y' = 13*H - (73 + b + g*N)*Y | X(0) = 1 | H(0) = 0 | Y(0) = 0.01",
        80.0 * 2 * 13 / (14 * 74)
    )]
    [InlineData(
        "r = 0.03 | r2 = 0.1 | M = 1500 | k = 0.000024 | p = 240 | T' = 10 + r*T*(1 - (T + I)/M) - 0.02*T - k*V*T"
            + " | I' = k*V*T + r2*I*(1 - (T + I)/M) - 0.24*I | V' = p*I - 2.4*V | T(0) = 1000 | I(0) = 0 | V(0) = 1",
        (2.4 + 0.1 / 3) / 0.24
    )]
    [InlineData(
        "n = 0.0001 | K = 1e6 | nb = 0.1 | mb = 0.43 | S' = n*(10000 - S) - B/(K + B)*S | I' = B/(K + B)*S - 0.2*I"
            + " | B' = B*(nb - mb) + 10*I | S(0) = 9999 | I(0) = 1 | B(0) = 0",
        0.01 * 10 / (0.2 * 0.33)
    )]
    [InlineData(
        Hosts
            + "param m = 0.1 in 0 .. 1 | S' = b*N - (m + (b - m)*N/K)*S - 0.002*S*I | I' = 0.002*S*I - (g + m + (b - m)*N/K)*I"
            + " | R' = g*I - (m + (b - m)*N/K)*R",
        2 / 0.7
    )]
    [InlineData(Sis + "(beta - gamma - beta*I/N)*I", 1.5)]
    public void R0_is_that_of_the_textbook(string model, double r0) => Near.Relative(r0, Text.Parse(model).Analyse().R0!.Value, 1e-8);

    [Theory]
    [InlineData("beta*I*(1 - I/N) - gamma*I"), InlineData("(beta*(1 - I/N) - gamma)*I"), InlineData("I*(beta - beta*I/N) - gamma*I")]
    [InlineData("beta*I*s - gamma*I | s = 1 - I/N"), InlineData("growth*I | growth = beta*(N - I)/N - gamma")]
    [InlineData("-(gamma - beta*(1 - I/N))*I")]
    public void Every_spelling_of_SIS_has_the_same_chances(string slope)
    {
        var options = new RunOptions { Engine = Engine.Master };
        Model flows = Text.Parse(
            "compartment S = 25 | compartment I = 5 | flow f: S -> I at 1.5 * I / N | flow g: I -> S at 1 | until 20"
        );
        RunResult result = Text.Parse(Sis + slope).Run(options);
        Near.Relative(flows.Run(options).Final["I"], result.Final["I"], 1e-5);
        Assert.DoesNotContain(result.Warnings, warning => warning.Code == "K924");
    }

    [Theory]
    [InlineData("r*X*(1 - X/K)", 1), InlineData("(r - d)*X", 1), InlineData("r*X - r*X^2/K", 0), InlineData("(1 - d)*r*X", 0)]
    public void Growth_that_could_hide_deaths_is_doubted(string slope, int doubts) =>
        Assert.Equal(doubts, Text.Parse($"r = 1 | d = 0.1 | K = 50 | X(0) = 5 | X' = {slope}").Variant.PairingDoubts.Count);

    // In Bauch's imitation model, nobody is susceptible once every parent vaccinates.
    [Fact]
    public void An_equilibrium_at_which_births_stop_is_found() =>
        Assert.Contains(
            Text.Parse(
                    "mu = 0.01 | S' = mu*(1 - x) - 0.5*S*I - mu*S | I' = 0.5*S*I - (0.1 + mu)*I | x' = 0.1*x*(1 - x)*(100*I - 1)"
                        + " | S(0) = 0.3 | I(0) = 0.01 | x(0) = 0.5"
                )
                .Analyse()
                .Equilibria,
            found => Math.Abs(found.State["x"] - 1) < 1e-9 && found.State["S"] < 1e-9
        );

    [Fact]
    public void The_closure_of_a_pair_model_invents_no_flow() =>
        Assert.DoesNotContain(
            Text.Parse(
                "tau = 0.1 | g = 0.2 | n = 5 | k = (n - 1)/n | S' = -tau*SI | SS' = -2*tau*k*SS*SI/S"
                    + " | SI' = tau*k*(SS*SI/S - SI*SI/S) - tau*SI - g*SI | S(0) = 999 | SS(0) = 4990 | SI(0) = 5"
            ).Flows,
            flow => flow is "SI_to_SS" or "none_to_SI"
        );
}
