using Kermack.Plots.Drawing;

namespace Kermack.Plots.Studies;

/// <summary>What one person weighs, and what everyone pays, at each coverage.</summary>
internal static class GameFigure
{
    public static Figure Of(VaccinationGame game)
    {
        IReadOnlyList<double> coverage = game.Curve.Numbers("coverage"),
            risk = game.Curve.Numbers("risk");
        var across = new Axis("Coverage")
        {
            Percent = true,
            Min = 0,
            Max = 1,
        };
        var herd = new VerticalRule(game.HerdCoverage, $"herd immunity {Label.Percent(game.HerdCoverage)}");

        // The two points are often too close together for a note beside each.
        Points Nash(double height) =>
            new([game.NashCoverage], [height]) { Label = $"Self-interest: {Label.Percent(game.NashCoverage)}", Ink = FigureStyle.Vermilion };
        Points Best(double height) =>
            new([game.OptimalCoverage], [height]) { Label = $"Best for everyone: {Label.Percent(game.OptimalCoverage)}", Ink = FigureStyle.Green };
        double riskAtBest = (game.OptimalCost - game.VaccineCost * game.OptimalCoverage) / (1 - game.OptimalCoverage);
        return new Figure(
            new Panel(
                new Line(coverage, risk),
                new HorizontalRule(game.VaccineCost, "cost of the vaccine"),
                herd,
                Nash(Math.Min(risk[0], game.VaccineCost)),
                Best(Math.Max(0, riskAtBest))
            )
            {
                X = across,
                Y = new("Risk to the unvaccinated"),
            },
            new Panel(new Line(coverage, game.Curve.Numbers("cost")), herd, Nash(game.NashCost), Best(game.OptimalCost))
            {
                X = across,
                Y = new("Mean cost"),
            }
        )
        {
            ShareX = true,
        };
    }
}
