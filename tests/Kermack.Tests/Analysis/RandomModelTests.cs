using System.Text.RegularExpressions;

namespace Kermack.Tests.Analysis;

/// <summary>Models built at random from the parts that textbooks use.</summary>
public class RandomModelTests
{
    private const double Settling = 4000;

    [Fact]
    public void R0_is_the_threshold_whatever_the_names_the_order_and_the_first_cases()
    {
        var random = new Random(1927);
        (int above, int judged) = (0, 0);
        for (int trial = 0; trial < 60; trial++)
        {
            (List<string> lines, string[] infected) = Build(random);
            string text = string.Join('\n', lines);
            Model model = Model.Parse(text);
            Theory theory = model.Analyse();
            Assert.True(theory is { R0: not null, RControl: not null }, $"{text}\n{string.Join('\n', theory.Reasons)}");

            string renamed = Regex.Replace(string.Join('\n', lines.OrderBy(_ => random.Next())), @"\b(?!N\b)[A-Z]\w*|(?<=flow )\w+", name =>
                $"x{string.Concat(name.Value.Reverse())}"
            );
            foreach (Model same in new[] { Model.Parse(renamed), model.With("share", 0.4), model.With("share", 0) })
                Assert.True(
                    same.Analyse().R0 is { } r0 && Math.Abs(r0 / theory.R0.Value - 1) < 1e-9,
                    $"{theory.R0} and {same.Analyse().R0} for\n{same.Text}"
                );

            foreach ((double number, Model simulated) in new[] { (theory.R0.Value, model.With("jab", 0)), (theory.RControl.Value, model) })
            {
                if (Math.Abs(number - 1) < 0.05)
                    continue;
                Assert.True(number > 1 == Grows(simulated, infected), $"{number} for\n{text}");
                (above, judged) = (above + (number > 1 ? 1 : 0), judged + 1);
            }
        }
        Assert.InRange(above, judged / 4, 3 * judged / 4);
    }

    // The population settles with no infection, and then a trace of each strain arrives.
    private static bool Grows(Model model, string[] infected)
    {
        IReadOnlyList<double> cases = model
            .With("share", 0)
            .With("trace", 1e-40)
            .Run(
                new RunOptions
                {
                    Until = Settling + 100,
                    Every = 50,
                    Columns = string.Join(" + ", infected),
                }
            )
            .Table.Numbers(string.Join(" + ", infected));
        return cases[^1] > cases[^2] || cases[^1] > 1e-20;
    }

    private static (List<string> Lines, string[] Infected) Build(Random random)
    {
        bool Maybe(double chance = 0.4) => random.NextDouble() < chance;
        string Rate(double low, double high) => $"{low * Math.Pow(high / low, random.NextDouble()):G3}";
        int demography = random.Next(4),
            strains = Maybe(0.3) ? 2 : 1;
        (bool hasVector, bool hasVaccine, string divisor) = (Maybe(0.3), Maybe(), Maybe(0.5) ? "N" : "1000");
        List<string> lines = ["param share = 0.01", "param trace = 0", "param jab = 1", $"param people = {random.Next(200, 3000)}"],
            hosts = ["S", "R"],
            infected = [];
        lines.AddRange(["compartment S = people * (1 - share)", "compartment R = 0"]);
        for (int k = 0; k < strains; k++)
        {
            string first = Maybe() ? $"E{k}" : $"I{k}",
                source = hasVector ? $"Z{k}" : $"I{k}",
                force = $"{Rate(0.1, 1.5)} * {source} / {divisor}{(Maybe(0.2) ? $" / (1 + 0.01 * {source})" : "")}";
            lines.AddRange([
                $"compartment I{k} = people * share / {strains} in {random.Next(1, 4)} stages",
                Maybe() ? $"flow infect{k}: S -> {first} total S * {force}" : $"flow infect{k}: S -> {first} at {force}",
                $"flow recover{k}: I{k} -> {(Maybe(0.3) ? "S" : "R")} after {Rate(2, 6)}",
                $"on {Settling}: move trace from none to I{k}",
            ]);
            hosts.Add($"I{k}");
            infected.Add($"I{k}");
            if (first[0] == 'E')
            {
                lines.AddRange([$"compartment E{k} = 0 in {random.Next(1, 3)} stages", $"flow onset{k}: E{k} -> I{k} after {Rate(1, 5)}"]);
                hosts.Add(first);
            }
            if (hasVaccine && Maybe(0.6))
                lines.Add($"flow leak{k}: V -> {first} at {Rate(0.05, 0.6)} * {force}");
            if (demography > 0 && Maybe(0.3))
                lines.Add($"flow vertical{k}: none -> {first} total 0.01 * I{k}");
            if (hasVector)
                lines.AddRange([
                    $"compartment Z{k} = 0 outside N",
                    $"flow bite{k}: M -> Z{k} at {Rate(0.05, 0.4)} * I{k} / {divisor}",
                    $"flow dieZ{k}: Z{k} -> none at 0.2",
                ]);
        }
        if (hasVector)
            lines.AddRange([
                $"compartment M = {random.Next(10, 2900)} outside N",
                Maybe() ? "flow hatch: none -> M total 300" : "flow hatch: none -> M total 0.5 * M * (1 - M / 3000)",
                "flow dieM: M -> none at 0.2",
            ]);
        if (hasVaccine)
        {
            lines.AddRange([
                "compartment V = 0",
                $"flow vaccinate: S -> V at jab * {Rate(0.005, 0.1)}",
                $"flow fade: V -> S at {Rate(0.01, 0.05)}",
            ]);
            hosts.Add("V");
        }
        if (Maybe())
            lines.Add($"flow wane: R -> S at {Rate(0.01, 0.1)}");
        if (demography > 0)
        {
            lines.Add($"flow birth: none -> S total {demography switch { 1 => Rate(10, 60), 2 => "0.02 * N", _ => "0.06 * N" }}");
            lines.AddRange(hosts.Select(host => $"flow die{host}: {host} -> none at 0.02{(demography == 3 ? " + 0.04 * N / 1500" : "")}"));
        }
        return (lines, [.. infected]);
    }
}
