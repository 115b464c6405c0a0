namespace Kermack.Tests.Networks;

public class GroupedNetworkTests
{
    private const int Runs = 10_000;
    private const string Ages =
        "group age = child, adult; param people[age] = 12, 18; compartment S[a in age] = people[a] - I[a];"
        + "compartment I[age] = 2 in 2 stages; compartment R[age] = 0; flow recovery[a in age]: I[a] -> R[a] after 2; until 4;";

    [Theory]
    [InlineData("flow ageing: S[child] -> S[adult] at 0.1; flow older: I[child] -> I[adult] at 0.2; on 1: move 5 from S to R")]
    [InlineData("param N[age] = 12, 18; from 1: contacts[child, child] *= 0.1; on 2: move 50% of I[child] to I[adult]")]
    public void Groups_on_a_complete_network_match_the_exact_engine(string more)
    {
        // Each has 29 contacts and not 30.
        string model =
            Ages
            + "param contacts[age, age] = 0; flow infection[a in age]: S[a] -> I[a] at SCALE * sum(b in age, contacts[a, b] * I[b] / N[b]);"
            + more;
        static Model Parse(string text) =>
            Model.Parse(text.Replace(';', '\n').Replace("age] = 0\nflow infection", "age] = 2, 0.3; 0.2, 0.5\nflow infection"));
        var options = new RunOptions
        {
            Runs = Runs,
            Seed = 1,
            Keep = Keep.Outcomes,
        };
        RunResult truth = Parse(model.Replace("SCALE", "30 / 29")).Run(options with { Engine = Engine.Exact }),
            result = Net.WithFile(Net.AllPairs(30), path => Parse(model.Replace("SCALE", "1")).Run(options with { Network = path }));
        Assert.Empty(result.Warnings);
        Assert.All(
            truth.Final.Keys,
            name => Near.Absolute(truth.Final[name], result.Final[name], 4 * truth.Sd.Final[name] * Math.Sqrt(2.0 / Runs))
        );
    }

    [Fact]
    public void A_file_keeps_the_proportions_of_the_first_compartments_groups()
    {
        RunResult result = Net.OnEdges(Ages + "flow infection[a in age]: S[a] -> I[a] at I / N", Net.AllPairs(17), 1);
        Assert.Equal((5, 8), (result.Peak["S[child]"], result.Peak["S[adult]"]));
    }
}
