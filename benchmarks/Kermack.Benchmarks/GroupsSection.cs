using System.Globalization;

namespace Kermack.Benchmarks;

/// <summary>Sixteen ages in one place and in very many, with made-up contacts and travel.</summary>
internal static class GroupsSection
{
    private const int Ages = 16;

    public static void Run()
    {
        string folder = Directory.CreateTempSubdirectory("kermack-").FullName;
        Console.WriteLine("\nA year of an SEIR model with 16 ages by `ode`, as whole commands on one core\n");
        Console.WriteLine("| Places | Flows | `check`, s | `run --json`, s | Peak memory, MB |\n| --- | --- | --- | --- | --- |");
        foreach (int places in (int[])[1, 40, 400, 4000])
        {
            string path = Write(folder, places);
            int tries = places > 400 ? 1 : 3;
            double check = Enumerable.Range(0, tries).Min(_ => Child.Tool($"check {path}").Seconds);
            (double seconds, double megabytes) = Enumerable.Range(0, tries).Min(_ => Child.Tool($"run {path} --json", watchMemory: true));
            int flows = Ages * places * (3 + (places == 1 ? 0 : 4 * 4));
            Console.WriteLine($"| {places:N0} | {flows:N0} | {check:F2} | {seconds:F2} | {megabytes:N0} |");
        }
        Console.WriteLine(
            $"\n`analyse` of one place takes {Enumerable.Range(0, 3).Min(_ => Child.Tool($"analyse {Write(folder, 1)}").Seconds):F2} s."
        );
        Directory.Delete(folder, recursive: true);
    }

    // People of every compartment travel to the two places on either side in a ring, and to two that are a tenth of the way round.
    private static string Write(string folder, int places)
    {
        static string Row(int a) =>
            string.Join(
                ", ",
                Enumerable.Range(0, Ages).Select(b => (0.3 + 3.0 / (1 + Math.Abs(a - b))).ToString("F3", CultureInfo.InvariantCulture))
            );
        int[] steps = [1, places - 1, places / 10, places - places / 10];
        File.WriteAllLines(
            Path.Join(folder, "trips.csv"),
            [
                "from,to,rate",
                .. Enumerable
                    .Range(0, places)
                    .SelectMany(p =>
                        steps.Select(step =>
                            FormattableString.Invariant($"{p + 1},{(p + step) % places + 1},{0.001 + 0.0001 * ((p + step) % 7)}")
                        )
                    ),
            ]
        );
        IEnumerable<string> travel = "SEIR".Select(c =>
            $"flow travel_{c}[a in age, p in place, q in place] if p != q: {c}[a, p] -> {c}[a, q] at trips[p, q]"
        );
        string path = Path.Join(folder, "places.epi");
        File.WriteAllText(
            path,
            $"""
            until 365 days
            group age = 1 .. {Ages}
            group place = 1 .. {places}
            param contacts[age, age] = ({string.Join("; ", Enumerable.Range(0, Ages).Select(Row))})
            param risk = 0.025
            compartment S[a in age, p in place] = 10_000 - I[a, p]
            compartment E[age, place] = 0
            compartment I[a in age, p in place] = if(p == 1, 5, 0)
            compartment R[age, place] = 0
            flow infection[a in age, p in place]: S[a, p] -> E[a, p] at risk * sum(b in age, contacts[a, b] * I[b, p] / N[b, p])
            flow onset: E -> I after 3 days
            flow recovery: I -> R after 5 days
            {(places == 1 ? "" : string.Join('\n', travel.Prepend("param trips[place, place] from \"trips.csv\"")))}
            """
        );
        return path;
    }
}
