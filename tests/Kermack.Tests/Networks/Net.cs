using Kermack.Tests.Data;

namespace Kermack.Tests.Networks;

/// <summary>Short ways to run a model on a network in a test. A semicolon stands for a new line.</summary>
internal static class Net
{
    public static RunResult Run(string model, string network, int runs) =>
        Sim.Parse(model)
            .Run(
                new RunOptions
                {
                    Network = network,
                    Runs = runs,
                    Seed = 1927,
                    Keep = Keep.Outcomes,
                }
            );

    public static RunResult OnEdges(string model, string edges, int runs) => WithFile(edges, path => Run(model, path, runs));

    public static T WithFile<T>(string edges, Func<string, T> use)
    {
        using var folder = new ScratchFolder();
        return use(folder.Write(edges.Replace(";", "\n"), "edges.csv"));
    }

    /// <summary>The complete network with its links written out, which the engine cannot tell from any other.</summary>
    public static string AllPairs(int people) =>
        "from,to;" + string.Join(';', Enumerable.Range(0, people).SelectMany(a => Enumerable.Range(0, a).Select(b => $"{a},{b}")));
}
