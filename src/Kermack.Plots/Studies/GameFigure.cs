using Kermack.Plots.Drawing;

namespace Kermack.Plots.Studies;

/// <summary>What one person weighs, and what everyone pays, at each coverage.</summary>
internal static class GameFigure
{
    public static Figure Of(VaccinationGame game)
    {
        IReadOnlyList<double> coverage = game.Curve.Numbers("coverage"), risk = game.Curve.Numbers("risk");
        var across = new Axis("Coverage") { Percent = true, Min = 0, Max = 1 };
        var herd = new VerticalRule(game.HerdCoverage, $"herd immunity {Label.Percent(game.HerdCoverage)}");
        var nash = new Callout(game.NashCoverage, game.NashCoverage == 0 ? risk[0] : game.VaccineCost, $"Self-interest {Label.Percent(game.NashCoverage)}") { Ink = Ink.Vermilion };
        var best = new Callout(game.OptimalCoverage, game.OptimalCost, $"Best for everyone {Label.Percent(game.OptimalCoverage)}") { Ink = Ink.Green };
        return new Figure(
            new Panel(new Line(coverage, risk), new HorizontalRule(game.VaccineCost, "cost of the vaccine"), herd, nash) { X = across, Y = new("Risk to the unvaccinated") },
            new Panel(new Line(coverage, game.Curve.Numbers("cost")), herd, nash with { Y = game.NashCost }, best) { X = across, Y = new("Mean cost") })
        { ShareX = true };
    }
}
