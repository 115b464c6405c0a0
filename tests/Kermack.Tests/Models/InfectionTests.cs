using Kermack.Models;

namespace Kermack.Tests.Models;

public class InfectionTests
{
    private const string Sir = "compartment S = 990; compartment I = 10; compartment R = 0; flow recovery: I -> R at 0.1;";
    private const string Spread = Sir + "flow infection: S -> I at 0.3 * I / N;";

    [Theory]
    [InlineData(Spread, "I", "infection")]
    [InlineData(
        Spread + "flow waning: R -> S at 0.01; flow birth: none -> S total 0.01 * N; flow crowding: S -> none at 1e-6 * N",
        "I",
        "infection"
    )]
    [InlineData(
        Sir + "compartment E = 0 in 3 stages; flow infection: S -> E at 0.3 * I / N; flow onset: E -> I after 3",
        "I E",
        "infection"
    )]
    [InlineData(Sir + "flow contact: S + I -> 2 I total 0.3 * S * I / N", "I", "contact")]
    [InlineData(Sir + "flow infection: S -> I at 1 - exp(-I / 1000)", "I", "infection")]
    [InlineData(Sir + "param beta = 0; flow infection: S -> I at beta * I / N", "I", "infection")]
    [InlineData(Sir + "flow infection: S -> I at if(t > 20, 0.3, 0) * I / N", "I", "infection")]
    [InlineData(Sir + "flow infection: S -> I at 0.3 * I / N * (1 + R / N)", "I", "infection")]
    [InlineData(
        Spread + "compartment V = 0; flow scare: S -> V at 0.001 * I; flow fade: V -> S at 0.1; flow leak: V -> I at 0.1 * I / N",
        "I",
        "infection leak"
    )]
    [InlineData(Spread + "compartment H = 0; flow admission: I -> H at 0.01; flow discharge: H -> R at 0.1", "I", "infection")]
    [InlineData(Spread + "flow relapse: R -> I at 0.01", "I R", "infection")]
    [InlineData(Spread + "flow imported: S -> I at 1e-5; flow waning: R -> S at 0.01", "I", "infection imported")]
    [InlineData(Spread + "flow vertical: none -> I total 0.001 * I", "I", "infection vertical")]
    [InlineData(
        Spread + "compartment doses = 50 outside N; flow jab: S + doses -> R total 5; flow waning: R -> S at 0.01",
        "I",
        "infection"
    )]
    [InlineData(
        Sir + "compartment late = 0 outside N; flow infection: S -> I + late at 0.3 * I / N; flow report: late -> none after 5",
        "I",
        "infection"
    )]
    [InlineData(Sir + "variable W = 0 changing at I - W; flow drinking: S -> I at 0.3 * W / (W + 1000)", "I", "drinking")]
    [InlineData(
        Sir + "compartment W = 0 outside N; flow shed: none -> W total I; flow decay: W -> none at 1; flow drinking: S -> I at 1e-3 * W",
        "I W",
        "drinking"
    )]
    [InlineData(
        Sir
            + "compartment M = 500; compartment Z = 0; flow bite: S -> I at Z / (S + I + R); flow feed: M -> Z at I / (S + I + R); flow die: Z -> M at 0.1",
        "I Z",
        "bite feed"
    )]
    [InlineData(
        Spread + "compartment L = 0; flow latent: S -> L at I / N; flow wake: L -> I at 0.001; flow again: L -> I at 0.1 * I / N",
        "I L",
        "infection latent"
    )]
    [InlineData("compartment I = 1; flow spread: I -> 2 I at 0.3; flow recovery: I -> none at 0.1", "I", "spread")]
    [InlineData("compartment I = 1; compartment R = 0; flow spread: none -> I total 0.3 * I; flow recovery: I -> R at 0.1", "I", "spread")]
    [InlineData(
        Sir + "param eps = 1e-7; compartment C = 0; flow infection: S -> I at 0.3 * (I + eps * C) / N; flow carry: I -> C at 0.1",
        "I C",
        "infection"
    )]
    [InlineData(
        Sir + "param eps = 0; compartment C = 0; flow infection: S -> I at 0.3 * (I + eps * C) / N; flow carry: I -> C at 0.1",
        "I C",
        "infection"
    )]
    [InlineData(Spread + "compartment Q = 0; flow traced: S -> Q at 0.1 * I / N; flow release: Q -> R at 0.1", "I Q", "infection traced")]
    [InlineData(Spread + "compartment Q = 0; flow warned: S -> Q at 0.1 * I / N; flow release: Q -> S at 0.1", "I", "infection")]
    [InlineData(Sir, "", "")]
    [InlineData(Sir + "flow birth: none -> S total 0.01 * N", "", "")]
    [InlineData(Sir + "infected I; flow infection: S -> I at 0.01", "I", "infection")]
    public void The_infected_and_the_infections_follow_from_the_flows(string text, string infected, string flows)
    {
        CheckedModel model = Sim.Parse(text).Checked;
        var infection = Infection.Of(model);
        Assert.True(infected == string.Join(" ", infection.Infected.Select(compartment => compartment.Name)), text);
        Assert.Equal(flows, string.Join(" ", infection.Flows.Select(flow => model.Flows[flow].Name)));
    }
}
