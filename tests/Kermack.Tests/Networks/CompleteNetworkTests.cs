namespace Kermack.Tests.Networks;

/// <summary>Where everyone meets everyone, the master equation is the truth. There each of 12 people has 11 contacts.</summary>
public class CompleteNetworkTests
{
    private const int Runs = 25_000;
    private const string Sir = "compartment S = 9; compartment I = 3; compartment R = 0; flow recovery: I -> R after 2; until 3;";

    public static TheoryData<string> Models =>
        [
            Sir + "flow infection: S -> I at 1.5 * I / N",
            Sir + "flow infection: S -> I at 1.5 * I / N + 0.1; flow waning: R -> S at 0.5",
            Sir + "flow infection: S -> I at (1 + sin(3 * t)) * I / N; flow jab: S -> R at t / 10",
            Sir + "flow infection: S -> I at 2 * exp(-R / 4) * I / N; flow care: I -> R at 1 / (1 + I)",
            Sir + "flow infection: S -> I at 4 * (I / N) ^ 2",
            Sir
                + "param b = 3; flow infection: S -> I at (1 + cos(t)) / (1 + R) * (1 - exp(-b * I / N)) + 0.05; from 1: b = 1; "
                + "on 2: move 2 from R to I",
            Sir
                + "param b = 2; flow infection: S -> I at b * I / N; from 0.5 to 1.5: b *= 0.2; on 1: move 40% of S to R; every 1 "
                + "from 0.25: move 1 from R to I",
            "compartment S = 10; compartment I = 2; flow infection: S -> I at 1.5 * I / N; flow recovery: I -> S at 0.6; until 4",
            "compartment S = 9; compartment E = 1 in 2 stages; compartment I = 2 in 2 stages; compartment R = 0; until 4;"
                + "flow infection: S -> E at 2 * I / N; flow onset: E -> I after 1; flow recovery: I -> R after 2; on 1.5: move "
                + "50% of I to R",
            "compartment S = 6; compartment V = 3; compartment I = 2; compartment A = 1; compartment R = 0; let force = 2 * (I + "
                + "0.4 * A) / N; until 3;"
                + "flow infection: S -> I at 0.7 * force; flow silent: S -> A at 0.3 * force; flow leak: V -> A at 0.4 * force;"
                + "flow recovery: I -> R after 2; flow clearance: A -> R after 1",
            "compartment S = 8; compartment I = 2; compartment J = 2; compartment R = 0; until 3; flow infection: S -> I at I / N;"
                + "flow variant: S -> J at 2 * J / N; flow escape: R -> J at J / N; flow a: I -> R after 1; flow b: J -> R after 1",
        ];

    [Theory, MemberData(nameof(Models))]
    public void A_complete_network_follows_the_master_equation(string model)
    {
        // The master equation takes no rates that vary in time, so those are sampled.
        bool isSampled = model.Contains("t))", StringComparison.Ordinal);
        int runs = isSampled ? Runs / 4 : Runs;
        RunResult truth = Sim.Run(model.Replace("/ N", "/ 11"), isSampled ? Engine.Exact : Engine.Master, runs: 3 * runs, every: 10);
        double margin = 4 * Math.Sqrt((isSampled ? 4 / 3.0 : 1) / runs);
        foreach (RunResult result in new[] { Net.Run(model, "complete", runs), Net.OnEdges(model, Net.AllPairs(12), runs) })
        {
            Assert.All(
                truth.Final.Keys,
                name =>
                {
                    Near.Absolute(truth.Final[name], result.Final[name], margin * truth.Sd.Final[name]);
                    Near.Relative(truth.Sd.Final[name], result.Sd.Final[name], 0.05);
                }
            );
        }
    }

    [Fact]
    public void Conditions_tallies_deaths_and_peaks_match_the_exact_engine()
    {
        const string Model =
            "param b = 2; compartment S = 27; compartment I = 3; compartment R = 0; compartment Q = 0 outside N; until 6;"
            + "compartment waiting = 0 in 2 stages outside N; compartment D = 0 outside N; output wave = I * (2 + sin(t));"
            + "flow infection: S -> I + waiting at b * I / N; flow report: waiting -> none after 2; flow recovery: I -> R after 2;"
            + "flow death: I -> D at 0.1; flow leaving: S -> none at 0.05; flow release: Q -> S after 1;"
            + "when I > 8 until I < 5: b *= 0.4; when cumulative(report) > 6 - t: move 50% of S to Q";
        RunResult truth = Sim.Run(Model.Replace("/ N", "/ 29"), Engine.Exact, runs: 8000, keep: Keep.Outcomes),
            result = Net.OnEdges(Model, Net.AllPairs(30), 8000);
        foreach (
            Func<Outcomes, IReadOnlyDictionary<string, double>> kind in (Func<Outcomes, IReadOnlyDictionary<string, double>>[])
                [of => of.Peak, of => of.Final, of => of.Cumulative]
        )
            Assert.All(
                kind(truth.Sd).Keys,
                name =>
                    Near.Absolute(kind(Means(truth))[name], kind(Means(result))[name], 1e-9 + 4 * kind(truth.Sd)[name] / Math.Sqrt(4000))
            );
    }

    [Fact]
    public void Conditions_and_peaks_that_vary_with_time_are_located_between_events()
    {
        RunResult result = Net.Run(
            "compartment S = 10; compartment V = 0; output wave = S * sin(t) * exp(-t); output area = V * t; until 9;"
                + "when S * t > 25: move 4 from S to V; output since = if(V > 0, 9 - t, 0)",
            "random:2",
            1
        );
        Near.Relative(10 * Math.Sin(Math.PI / 4) * Math.Exp(-Math.PI / 4), result.Peak["wave"]);
        Near.Absolute(Math.PI / 4, result.PeakTime["wave"], 1e-3);
        Near.Relative(6.5, result.Peak["since"]);
    }

    [Fact]
    public void A_part_of_N_is_its_share_of_the_mean_degree()
    {
        // Two groups of 4 and 8, between which the susceptible move.
        const string Model =
            "compartment S = 3; compartment I = 1; compartment T = 7; compartment J = 1; until 2; flow travel: T -> S at 0.3;"
            + "flow a: S -> I at (I / (S + I) + 0.5 * J / (T + J)) * SCALE; flow b: T -> J at (0.2 * I / (S + I) + J / (T + J)) * SCALE";
        RunResult truth = Sim.Run(Model.Replace("SCALE", "12 / 11"), Engine.Master),
            result = Net.OnEdges(Model.Replace("SCALE", "1"), Net.AllPairs(12), Runs);
        Assert.All(
            truth.Final.Keys,
            name => Near.Absolute(truth.Final[name], result.Final[name], 4 * truth.Sd.Final[name] / Math.Sqrt(Runs))
        );
    }

    private static Outcomes Means(RunResult result) => new(result.Peak, result.PeakTime, result.Final, result.Cumulative);
}
