using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Plots.Drawing;
using Kermack.Plots.Studies;

namespace Kermack.Cli.Analysis;

/// <summary>What <c>game</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class GameAnswer(Model model, double at, VaccinationGame game, IReadOnlyList<string> notes) : IAnswer
{
    private const string Rules =
        "Before a small introduction, each susceptible person may take a perfect vaccine. Costs are per person, with one infection costing 1.";

    public Table Table => game.Curve;

    public string Report()
    {
        var table = new TextTable();
        table.Add("", "Coverage", "Mean cost");
        table.Add("Self-interest", Readable.PrecisePercent(game.NashCoverage), Readable.Precise(game.NashCost));
        table.Add("Best for everyone", Readable.PrecisePercent(game.OptimalCoverage), Readable.Precise(game.OptimalCost));
        table.Add("Herd immunity", Readable.PrecisePercent(game.HerdCoverage), Readable.Precise(game.VaccineCost * game.HerdCoverage));
        string choice =
            game.HerdCoverage == 0 ? "The infection cannot spread, so nobody needs the vaccine."
            : game.NashCoverage == 0
                ? "Nobody vaccinates from self-interest: even with no one protected, the risk of infection is no more than the vaccine's cost."
            : "People vaccinate until the risk left to the unvaccinated equals the vaccine's cost. Nobody counts the protection that they give to others.";
        string price =
            $"The price of anarchy is {Readable.Precise(game.PriceOfAnarchy)}: the cost under self-interest over the least cost.";
        return Prose.Paragraphs(
            Heading.Of(model, $"vaccination as a game, at a cost of {Readable.Precise(game.VaccineCost)}", [Rules, .. notes]),
            table.ToString(),
            Prose.Wrap($"{choice} {price}")
        );
    }

    public Json Json() =>
        Heading
            .Json(model)
            .Then(
                new Json
                {
                    ["at"] = at,
                    ["vaccine_cost"] = game.VaccineCost,
                    ["nash_coverage"] = game.NashCoverage,
                    ["optimal_coverage"] = game.OptimalCoverage,
                    ["herd_coverage"] = game.HerdCoverage,
                    ["nash_cost"] = game.NashCost,
                    ["optimal_cost"] = game.OptimalCost,
                    ["price_of_anarchy"] = game.PriceOfAnarchy,
                    ["notes"] = notes,
                }
            );

    public Figure Figure() => Heading.Titled(GameFigure.Of(game), model, Rules);
}
