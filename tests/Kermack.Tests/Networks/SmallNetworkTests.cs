namespace Kermack.Tests.Networks;

/// <summary>Networks small enough to solve exactly, over every assignment of states to people.</summary>
public class SmallNetworkTests
{
    private const int Runs = 30_000;

    // A hub with a triangle and a tail, whose weights span several bands.
    private static readonly (int A, int B, double Weight)[] Links =
    [
        (0, 1, 4),
        (0, 2, 0.3),
        (1, 2, 1),
        (0, 3, 2.5),
        (3, 4, 0.4),
        (0, 5, 0.1),
    ];

    public static TheoryData<string, bool> Cases =>
        new()
        {
            { "2.5 * I / N", true },
            { "2.5 * I / N", false },
            { "2.5 * I / N + 0.1", true },
            { "200 * I / N", true },
            { "2.5 * I / N / (1 + R)", true },
            { "3 * sqrt(I / N)", true },
            { "4 * I / (N + 2 * I)", false },
        };

    [Theory, MemberData(nameof(Cases))]
    public void An_epidemic_with_waning_follows_the_chain_over_every_persons_state(string rate, bool weighted)
    {
        Func<double, double, double, double> force = rate switch
        {
            "2.5 * I / N" => (i, n, _) => 2.5 * i / n,
            "200 * I / N" => (i, n, _) => 200 * i / n,
            "2.5 * I / N + 0.1" => (i, n, _) => 2.5 * i / n + 0.1,
            "2.5 * I / N / (1 + R)" => (i, n, r) => 2.5 * i / n / (1 + r),
            "3 * sqrt(I / N)" => (i, n, _) => 3 * Math.Sqrt(i / n),
            _ => (i, n, _) => 4 * i / (n + 2 * i),
        };
        (int A, int B, double Weight)[] links = [.. Links.Select(link => link with { Weight = weighted ? link.Weight : 1 })];
        RunResult result = Net.OnEdges(
            $"compartment S = 4; compartment I = 2; compartment R = 0; flow infection: S -> I at {rate}; flow recovery: I -> R at 0.5;"
                + "flow waning: R -> S at 0.3; until 2",
            string.Join(';', links.Select(link => FormattableString.Invariant($"{link.A},{link.B}{(weighted ? $",{link.Weight}" : "")}"))),
            Runs
        );
        double[] means = MeansAtTwo(links, force);
        Assert.All(
            "SIR".Index(),
            each => Near.Absolute(means[each.Index], result.Final[$"{each.Item}"], 4 * result.Sd.Final[$"{each.Item}"] / Math.Sqrt(Runs))
        );
    }

    [Fact]
    public void One_link_transmits_with_the_chance_that_its_stages_give()
    {
        // Three stages that each last 1 / 1.5, against transmission at 0.8.
        const string Model =
            "compartment S = 1; compartment I = 1 in 3 stages; compartment R = 0; flow infection: S -> I at 0.8 * I / N;"
            + "flow recovery: I -> R after 2; until 100";
        Near.Cumulative(1 - Math.Pow(1.5 / 2.3, 3), Net.OnEdges(Model, "1,2", 150_000), "infection");
    }

    [Fact]
    public void The_dead_stay_infectious_to_their_neighbours_outside_N()
    {
        const string Model =
            "compartment S = 1; compartment I = 1; compartment F = 0 outside N; flow infection: S -> I at (I + 3 * F) / N;"
            + "flow death: I -> F at 1; flow burial: F -> none at 2; until 100";
        Near.Cumulative(1 - 0.5 * 0.4, Net.OnEdges(Model, "1,2", 100_000), "infection");
    }

    [Fact]
    public void A_move_takes_people_whatever_their_number_of_contacts()
    {
        // In a star of five, one of two first cases is removed at once. The other reaches everyone, unless the removed one was the hub.
        const string Model =
            "compartment S = 3; compartment I = 2; compartment R = 0; flow infection: S -> I at I / N; on 0: move 1 from I to R; "
                + "until 1000";
        Near.Cumulative(3 * 0.8, Net.OnEdges(Model, "0,1;0,2;0,3;0,4", 100_000), "infection");
    }

    [Fact]
    public void Cases_with_nobody_to_infect_cost_nothing_and_wake_when_there_is_someone()
    {
        // Whoever recovers is infected again at once. So two are always ill, and each recovers and is reinfected at the rate 1.
        const string Model =
            "compartment S = 1; compartment I = 1; flow infection: S -> I at 1e9 * I / N; flow recovery: I -> S at 1; on 2: move "
                + "1 from I to S; until 5";
        RunResult result = Net.OnEdges(Model, "1,2", 400);
        Assert.Equal(2, result.Final["I"]);
        Near.Absolute(12, result.Cumulative["infection"], 4 * Math.Sqrt(10 / 400.0));
    }

    // Kolmogorov's forward equations by small steps, with a digit in base 3 for each of six people.
    private static double[] MeansAtTwo((int A, int B, double Weight)[] links, Func<double, double, double, double> force)
    {
        const int Steps = 2000;
        int[] units = [1, 3, 9, 27, 81, 243];
        int[][] states = [.. Enumerable.Range(0, 729).Select(code => units.Select(unit => code / unit % 3).ToArray())];
        double degree = 2 * links.Sum(link => link.Weight) / 6;
        var jumps = new List<(int From, int To, double Rate)>();
        foreach ((int code, int[] state) in states.Index())
        {
            foreach ((int person, int own) in state.Index())
            {
                double infected = links
                    .Where(link => (link.A == person && state[link.B] == 1) || (link.B == person && state[link.A] == 1))
                    .Sum(link => link.Weight);
                double rate =
                    own == 0 ? force(infected, degree, state.Count(each => each == 2))
                    : own == 1 ? 0.5
                    : 0.3;
                jumps.Add((code, code + ((own + 1) % 3 - own) * units[person], rate));
            }
        }
        double[] chances = [.. states.Select(state => state.Sum() == 2 && !state.Contains(2) ? 1 / 15.0 : 0)];
        for (int step = 0; step < Steps; step++)
        {
            double[] before = [.. chances];
            foreach ((int from, int to, double rate) in jumps)
            {
                chances[from] -= before[from] * rate * 2 / Steps;
                chances[to] += before[from] * rate * 2 / Steps;
            }
        }
        return
        [
            .. Enumerable
                .Range(0, 3)
                .Select(kind => states.Zip(chances, (state, chance) => chance * state.Count(each => each == kind)).Sum()),
        ];
    }
}
