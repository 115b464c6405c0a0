using System.Text.RegularExpressions;

namespace Kermack.Tests.Sbml;

/// <summary>The SBML Test Suite, by its own rules for passing.</summary>
public sealed class SuiteTests(ITestOutputHelper output)
{
    private const string Passes = "passes";

    [Fact]
    public void Every_semantic_case_passes_or_is_refused_by_name()
    {
        HashSet<string> plain = [.. File.ReadAllLines(SuiteCase.DataPath("sbml-test-suite/core-plain-cases.txt"))];
        var verdicts = SuiteCase
            .Read("semantic")
            .Select(each => (each.Number, IsPlain: plain.Contains(each.Number), Verdict: Judge(each)))
            .ToList();
        foreach (var same in verdicts.GroupBy(each => (each.IsPlain, each.Verdict)).OrderBy(same => same.Key))
            output.WriteLine(
                $"{(same.Key.IsPlain ? "plain" : "other")} {same.Count(),3} {same.Key.Verdict} (first: {same.First().Number})"
            );
        Assert.All(verdicts, each => Assert.Matches($"^({Passes}|refused)", each.Verdict));
        Assert.Equal(911, verdicts.Count);
        Assert.Contains(
            $"| {plain.Count} | {verdicts.Count(each => each is { IsPlain: true, Verdict: Passes })} |",
            Checkout.Read("docs/sbml.md")
        );
        Assert.Contains(
            $"| {verdicts.Count - plain.Count} | {verdicts.Count(each => each is { IsPlain: false, Verdict: Passes })} |",
            Checkout.Read("docs/sbml.md")
        );
    }

    [Fact]
    public void Every_stochastic_case_passes_at_ten_thousand_runs()
    {
        List<SuiteCase> cases = SuiteCase.Read("stochastic");
        Assert.Equal(39, cases.Count);

        // A correct simulator strays now and then, and the suite's advice is to see whether that recurs.
        foreach (SuiteCase doubtful in cases.Where(each => Strays(each, seed: 1927) > 1))
        {
            output.WriteLine($"{doubtful.Number} is run again with two other seeds.");
            Assert.All([1, 2], seed => Assert.InRange(Strays(doubtful, seed), 0, 1));
        }
    }

    private static string Judge(SuiteCase suiteCase)
    {
        Model model;
        try
        {
            model = suiteCase.Import();
        }
        catch (InputException refusal)
            when (refusal.Diagnostics is [{ Code: "K108", Line: > 0 } reason] && !reason.Message.Contains("this model"))
        {
            return $"refused: {Regex.Replace(reason.Message, "(?<=event|reaction|species|parameter) '[^']*'", "")}";
        }
        Table table = model.Run(suiteCase.Options(model)).Table;
        foreach (string variable in suiteCase.Names("variables"))
        {
            double[] expected = suiteCase.Expected(variable);
            IReadOnlyList<double> got = table.Numbers(suiteCase.Column(variable, model));
            Assert.Equal(expected.Length, got.Count);
            for (int row = 0; row < expected.Length; row++)
            {
                double allowed = suiteCase.Setting("absolute") + suiteCase.Setting("relative") * Math.Abs(expected[row]);
                if (!expected[row].Equals(got[row]) && !(double.IsFinite(allowed) && Math.Abs(expected[row] - got[row]) <= allowed))
                    return $"WRONG in {suiteCase.Number}: {variable} in row {row} is {got[row]}, not {expected[row]}";
            }
        }
        return Passes;
    }

    private static int Strays(SuiteCase suiteCase, int seed)
    {
        const int Runs = 10_000;
        Model model = suiteCase.Import();
        Table table = model.Run(suiteCase.Options(model) with { Engine = Engine.Exact, Runs = Runs, Seed = seed }).Table;
        int strays = 0;
        foreach (string variable in suiteCase.Names("variables"))
        {
            int[] rows =
            [
                .. table.Texts("variable").Index().Where(each => each.Item == suiteCase.Column(variable, model)).Select(each => each.Index),
            ];
            (double[] means, double[] sds) = (suiteCase.Expected($"{variable}-mean"), suiteCase.Expected($"{variable}-sd"));
            Assert.Equal(means.Length, rows.Length);
            foreach ((int row, double mu, double sigma) in rows.Zip(means, sds))
            {
                (double m, double s) = (table.Numbers("mean")[row], table.Numbers("sd")[row]);
                if (sigma == 0)
                    Assert.Equal((mu, 0), (m, s));
                else if (
                    !(
                        Math.Abs(Math.Sqrt(Runs) * (m - mu) / sigma) < 3
                        && Math.Abs(Math.Sqrt(Runs / 2.0) * (s * s / (sigma * sigma) - 1)) < 5
                    )
                )
                    strays++;
            }
        }
        return strays;
    }
}
