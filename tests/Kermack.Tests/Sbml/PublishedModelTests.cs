using System.Text.Json;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Sbml;

/// <summary>Models as their authors and curators published them.</summary>
public class PublishedModelTests
{
    private static string[] BioModels => [.. Directory.GetFiles(SuiteCase.DataPath("biomodels"), "*.xml").Order()];

    [Fact]
    public void Every_curated_model_runs_as_flows_as_it_does_as_plain_equations()
    {
        Assert.Equal(37, BioModels.Length);
        Assert.All(BioModels, path =>
        {
            RunResult Run(bool asVariables) =>
                Model.Parse(SbmlFile.Import(path, asVariables).Text).Run(new RunOptions { Rtol = 1e-11, Atol = 1e-14 });
            (RunResult flows, RunResult equations) = (Run(false), Run(true));
            foreach ((string name, double value) in equations.Final)
                Assert.True(
                    Math.Abs(value - flows.Final[name]) <= 1e-6 * Math.Abs(equations.Peak[name]) + 1e-12 || value.Equals(flows.Final[name]),
                    $"{name} {value} {flows.Final[name]}"
                );
        });
    }

    [Fact]
    public void Every_curated_model_runs_and_gets_a_figure_or_a_reason()
    {
        using var folder = new ScratchFolder();
        Assert.All(BioModels, path =>
        {
            string text = folder.Write(Tool.Done("import", path).Out, "model.epi");
            Assert.NotEmpty(Tool.Done("run --json", text).At("final").EnumerateObject());
            Tool analysis = Tool.Run("analyse --json", text);
            Assert.True(
                analysis.Status == 0
                    ? analysis.At("r0").ValueKind == JsonValueKind.Number || analysis.At("reasons", "r0").GetString().Length > 0
                    : analysis.Error.Contains("error K"),
                analysis.Error + analysis.Out
            );
        });
    }

    [Fact]
    public void Giordanos_model_has_the_R0_of_its_paper() =>
        Assert.Equal(
            2.38,
            Model.Parse(SbmlFile.Import(SuiteCase.DataPath("biomodels/BIOMD0000000955.xml")).Text).Analyse().R0.Value,
            0.005
        );

    [Theory, InlineData("Giordano_Nature2020"), InlineData("Rahman_MBS2016")]
    public void A_fitting_problem_reproduces_its_simulated_table(string problem)
    {
        List<Dictionary<string, string>> Rows(string table)
        {
            string[][] lines =
            [
                .. File.ReadAllLines(SuiteCase.DataPath($"petab/{problem}/{table}_{problem}.tsv")).Select(line => line.Split('\t')),
            ];
            return [.. lines.Skip(1).Select(line => lines[0].Zip(line).ToDictionary())];
        }
        Model model = Model.Parse(SbmlFile.Import(SuiteCase.DataPath($"petab/{problem}/model_{problem}.xml")).Text);
        Model With(Model before, IEnumerable<KeyValuePair<string, string>> values) =>
            before.With(values.Where(each => model.Parameters.Any(parameter => parameter.Name == each.Key)).ToDictionary());
        Model nominal = With(model, Rows("parameters").ToDictionary(row => row["parameterId"], row => row["nominalValue"]));
        Dictionary<string, string> formulas = Rows("observables").ToDictionary(row => row["observableId"], row => row["observableFormula"]);
        Assert.NotEmpty(Rows("simulatedData"));
        double worst = 0;
        foreach (var condition in Rows("simulatedData").GroupBy(row => row["simulationConditionId"]))
        {
            Table table = With(nominal, Rows("experimentalCondition").Single(row => row["conditionId"] == condition.Key))
                .Run(
                    new RunOptions
                    {
                        Until = condition.Max(row => SuiteCase.Parse(row["time"])),
                        Every = 0.01,
                        Columns = string.Join(',', formulas.Values),
                    }
                )
                .Table;
            foreach (Dictionary<string, string> row in condition)
            {
                double expected = SuiteCase.Parse(row["simulation"]);
                worst = Math.Max(
                    worst,
                    Math.Abs(table.Numbers(formulas[row["observableId"]])[(int)Math.Round(100 * SuiteCase.Parse(row["time"]))] - expected)
                        / (expected + 1e-12)
                );
            }
        }
        Assert.InRange(worst, 0, 1e-5);
    }
}
