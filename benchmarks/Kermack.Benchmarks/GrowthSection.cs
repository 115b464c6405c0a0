namespace Kermack.Benchmarks;

/// <summary>How the time of a command grows when its model is made ten times as large in one respect.</summary>
internal static class GrowthSection
{
    private static readonly Case[] Cases =
    [
        new("replacements in the timeline", "run", 1000, n => Timeline(n, (from, _, i) => $"from {from}: b = {30 + i % 5} / 100")),
        new("factors in the timeline", "run", 1000, n => Timeline(n, (from, to, i) => $"from {from} to {to}: b *= {80 + i % 5} / 100")),
        new("moves in the timeline", "run", 1000, n => Timeline(n, (from, _, i) => $"on {from}: move {1 + i % 3} from S to R")),
        new("places, each with a `when` line", "run", 30, n => Groups(n) + "\nwhen I[p] > 30 until I[p] < 10: b[p in g] *= 0.5"),
        new("groups that read the total of `I`", "run --engine exact --runs 1 --seed 1", 30, Groups),
        new("groups that read the total of `I`", "analyse", 160, Groups),
        new("stages", "analyse", 100, Sir),
    ];

    public static void Run()
    {
        string folder = Directory.CreateTempSubdirectory("kermack-").FullName,
            path = Path.Join(folder, "model.epi");
        Console.WriteLine("\nWhole commands on one core, at one size and at ten times that size\n");
        Console.WriteLine("| Command | Size | Time, s | At ten times the size, s | Ratio |\n| --- | --- | --- | --- | --- |");
        foreach (Case each in Cases)
        {
            double Seconds(int size)
            {
                File.WriteAllText(path, each.Model(size));
                return Enumerable.Range(0, 3).Min(_ => Child.Tool($"{each.Command} {path} --json").Seconds);
            }
            (double small, double large) = (Seconds(each.Size), Seconds(10 * each.Size));
            Console.WriteLine($"| `{each.Command}` | {each.Size:N0} {each.Things} | {small:F2} | {large:F2} | {large / small:F1} |");
        }
        Directory.Delete(folder, recursive: true);
    }

    private static string Sir(int stages) =>
        $"""
            until 200
            param b = 0.3
            compartment S = 100_000
            compartment I = 2 in {stages} stages
            compartment R = 0
            flow infection: S -> I at b * I / N
            flow recovery: I -> R after 5
            """;

    // The lines divide the run into equal parts. Each is written from its part's start, its end and its number.
    private static string Timeline(int lines, Func<string, string, int, string> line) =>
        string.Join(
            '\n',
            Enumerable.Range(0, lines).Select(i => line($"{200 * i} / {lines}", $"{200 * (i + 1)} / {lines}", i)).Prepend(Sir(1))
        );

    private static string Groups(int groups) =>
        $"""
            until 200
            group g = 1 .. {groups}
            param b[a in g] = 0.3 + 0.1 * a / {groups}
            compartment S[g] = 1000
            compartment I[g] = 2
            compartment R[g] = 0
            flow infection[a in g]: S[a] -> I[a] at b[a] * (I[a] / N[a] + 0.1 * I / N)
            flow recovery: I -> R after 5
            flow travel[a in g]: I[a] -> I[next(a)] at 0.01
            """;

    private sealed record Case(string Things, string Command, int Size, Func<int, string> Model);
}
