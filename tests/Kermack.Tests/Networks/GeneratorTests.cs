using CsCheck;
using Kermack.Networks;

namespace Kermack.Tests.Networks;

public class GeneratorTests
{
    private const int People = 50_000;
    private static readonly string[] Patterns = ["random:{0}", "small-world:{0},0.5", "small-world:{0},1", "scale-free:{0}"];

    [Fact]
    public void Every_generator_gives_a_simple_graph_of_the_mean_degree_asked_for() =>
        Gen.Select(Gen.Int[0, Patterns.Length - 1], Gen.Int[1, 6], Gen.Int[1, 30], Gen.ULong)
            .Sample(
                (pattern, half, spare, seed) =>
                {
                    int people = 2 * half + spare;
                    ContactGraph graph = new NetworkSource(Patterns[pattern].Replace("{0}", $"{2 * half}"), seed).For(people);
                    (int, int)[] pairs = [.. graph.Edges().Select(edge => (edge.A, edge.B))];
                    Assert.Equal(people * half, pairs.Distinct().Count());
                    Assert.Equal(2 * pairs.Length, graph.Neighbours.Length);
                    Assert.All(pairs, pair => Assert.Contains(pair.Item1, Row(graph, pair.Item2)));
                },
                seed: "0000000000001",
                iter: 400,
                threads: 1
            );

    [Fact]
    public void Random_degrees_are_Poisson_and_every_pair_is_as_likely()
    {
        int[] degrees = Degrees("random:2.5");
        for (int k = 0; k < 8; k++)
            Share(MathNet.Numerics.Distributions.Poisson.PMF(2.5, k), degrees.Count(degree => degree == k), People);
        var tally = Enumerable
            .Range(0, 4000)
            .SelectMany(seed => new NetworkSource("random:1", (ulong)seed).For(8).Edges())
            .CountBy(edge => edge)
            .ToArray();
        Assert.Equal(28, tally.Length);
        Assert.All(tally, pair => Share(4 / 28.0, pair.Value, 4000));
    }

    [Fact]
    public void Scale_free_degrees_follow_Barabasi_and_Alberts_law()
    {
        int[] degrees = Degrees("scale-free:6");
        foreach (int k in (int[])[3, 4, 6, 12, 30, 100])
            Share(3.0 * 4 / (k * (k + 1)), degrees.Count(degree => degree >= k), People);
        Assert.Equal(5, Degrees("scale-free:5").Average());
    }

    [Theory, InlineData(0), InlineData(0.2)]
    public void A_small_world_keeps_the_triangles_whose_three_links_stay(double rewiring)
    {
        ContactGraph graph = new NetworkSource(FormattableString.Invariant($"small-world:6,{rewiring}"), 1).For(People);
        double closed = graph.Edges().Sum(edge => Row(graph, edge.A).Intersect(Row(graph, edge.B)).Count());
        Near.Relative(9 * Math.Pow(1 - rewiring, 3), closed / People, 0.015);
    }

    [Fact]
    public void A_complete_network_stores_no_links()
    {
        ContactGraph graph = new NetworkSource("complete", 1).For(1_000_000);
        Assert.Equal((499_999_500_000, 999_999.0, 0), (graph.Pairs, graph.MeanStrength, graph.Neighbours.Length));
    }

    [Theory]
    [InlineData("random", "random:DEGREE")]
    [InlineData("random:ten", "random:DEGREE")]
    [InlineData("random:0", "more than zero")]
    [InlineData("random:1000", "too few")]
    [InlineData("randon:4", "Did you mean 'random'?")]
    [InlineData("small-world:4", "DEGREE,REWIRING")]
    [InlineData("small-world:5,0.1", "even")]
    [InlineData("small-world:4,2", "from 0 to 1")]
    [InlineData("scale-free:1", "at least 2")]
    [InlineData("complete:3", "nothing after it")]
    [InlineData("", "no such file or generator")]
    public void A_wrong_generator_is_explained(string network, string phrase) =>
        Assert.Contains(
            phrase,
            Assert.Throws<InputException>(() => Model.Example("town-flu").Run(new RunOptions { Network = network })).Message
        );

    private static int[] Row(ContactGraph graph, int person) => graph.Neighbours[graph.Starts[person]..graph.Starts[person + 1]];

    private static int[] Degrees(string network) =>
        [.. Enumerable.Range(0, People).Select(new NetworkSource(network, 1).For(People).Degree)];

    private static void Share(double chance, int count, int of) =>
        Near.Absolute(chance, (double)count / of, 4 * Math.Sqrt(chance * (1 - chance) / of));
}
