using System.Text.Json;
using Kermack.Cli.Analysis;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

public class AnalyseCommandTests
{
    public static TheoryData<string> Examples => [.. Model.Examples];

    [Fact]
    public void Json_has_the_textbook_figures_under_either_spelling()
    {
        Tool tool = Tool.Done("analyze town-flu --json");
        Assert.Equal(Tool.Done("analyse town-flu --json").Out, tool.Out);
        (string Key, double Value)[] expected =
        [
            ("r0", 2.3),
            ("r_start", 2.3 * 0.997),
            ("r_control", 2.3),
            ("growth_rate", 1.3 / 7),
            ("doubling_time", 7 * Math.Log(2) / 1.3),
            ("generation_time", 7),
            ("herd_immunity", 1 - 1 / 2.3),
            ("final_size", 0.863026),
            ("outbreak_probability", 1 - Math.Pow(2.3, -3)),
        ];
        Assert.All(expected, each => Near.Relative(each.Value, tool.Number(each.Key), 1e-6));
        Assert.Equal(
            ["I", "S", "infection"],
            new[] { "infected", "susceptible", "infections" }.Select(key => tool.At(key).EnumerateArray().Single().GetString())
        );
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Every_missing_figure_has_its_reason(string example)
    {
        Tool json = Tool.Done($"analyse {example} --json");
        Assert.Equal(
            json.Json.EnumerateObject()
                .Where(each => each.Value.ValueKind == JsonValueKind.Null && each.Name != "start")
                .Select(each => each.Name)
                .Order(),
            json.At("reasons").EnumerateObject().Select(each => each.Name).Order()
        );
        string report = Tool.Done($"analyse {example}").Words;
        Assert.All(json.At("reasons").EnumerateObject().Where(each => each.Name is "r0" or "final_size" or "endemic"), each =>
            Assert.Contains(each.Value.GetString(), report)
        );
    }

    [Fact]
    public void Rates_are_frozen_at_the_time_asked_for()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write(
            "compartment S = 99\ncompartment I = 1\nflow infection: S -> I at (2 + t / 7) * I / N\nflow recovery: I -> S at 1\n",
            "rising.epi"
        );
        Assert.Contains("frozen at day 14. ", Tool.Done("analyse --at \"2 weeks\"", path).Words);
        Near.Relative(4, Tool.Done("analyse --at 14 --json", path).Number("r0"));
    }

    [Fact]
    public void The_exact_final_size_is_in_the_json_and_the_table()
    {
        using var folder = new ScratchFolder();
        Tool tool = Tool.Done("analyse town-flu --exact-final-size --json --out", folder.PathOf("sizes.csv"));
        Assert.All(
            new[] { ("mean", 789.850195), ("minor_threshold", 100), ("minor_probability", 0.08368437), ("major_mean", 861.493183) },
            each => Near.Relative(each.Item2, tool.Number("exact_final_size", each.Item1))
        );
        string[] rows = File.ReadAllLines(folder.PathOf("sizes.csv"));
        Assert.Equal("size,probability", rows[0]);
        Near.Relative(789.850195, rows.Skip(1).Select(row => row.Split(',')).Sum(cells => double.Parse(cells[0]) * double.Parse(cells[1])));
    }

    [Theory]
    [InlineData(1.5, "below that of the influenza of 1918 (2–3).")]
    [InlineData(3.0000000000000004, "in the range of the influenza of 1918 (2–3), SARS")]
    [InlineData(9, "between those of diphtheria (6–7) and pertussis (12–17).")]
    [InlineData(18, "in the range of measles (12–18).")]
    [InlineData(20, "above that of measles")]
    public void R0_is_placed_among_diseases(double r0, string place) => Assert.Contains(place, Diseases.Place(r0));

    [Fact]
    public void Self_interest_stops_short_of_herd_immunity()
    {
        Tool tool = Tool.Done("game town-flu --set R0=4 --vaccine-cost 10% --json");
        Assert.All(
            new[]
            {
                ("nash_coverage", 0.73659871),
                ("optimal_coverage", 0.75),
                ("nash_cost", 0.1),
                ("optimal_cost", 0.075),
                ("price_of_anarchy", 4.0 / 3),
            },
            each => Near.Relative(each.Item2, tool.Number(each.Item1), 1e-6)
        );
        Assert.Equal("coverage,risk,cost", Tool.Done("game town-flu --vaccine-cost 0.1 --out -").Lines[0]);
    }

    [Fact]
    public void A_game_with_no_final_size_has_no_answer() => Assert.Equal(1, Tool.Run("game sis --vaccine-cost 0.1").Status);
}
