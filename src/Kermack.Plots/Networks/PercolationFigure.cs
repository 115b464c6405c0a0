using Kermack.Networks;
using Kermack.Numerics;
using Kermack.Plots.Drawing;

namespace Kermack.Plots.Networks;

/// <summary>The giant component of the links that transmit, by theory and as measured, beside the final size under even mixing.</summary>
internal static class PercolationFigure
{
    private const int Steps = 400,
        Dots = 25,
        MostLinksMeasured = 20_000_000;

    public static Figure Of(Percolation percolation)
    {
        double onward = percolation.Degrees.OnwardDegree,
            end = Math.Min(1, Math.Max(4 / onward, 1.4 * percolation.Transmissibility ?? 0));
        double[] fine = [.. Enumerable.Range(0, Steps + 1).Select(step => end * step / Steps)],
            coarse = [.. Enumerable.Range(0, Dots).Select(dot => end * (dot + 0.5) / Dots)];
        List<Mark> marks =
        [
            new Line(fine, [.. fine.Select(chance => percolation.Degrees.Reached(chance))])
            {
                Label = "Giant component, by theory",
                Ink = FigureStyle.Sky,
                Weight = 2,
            },
            new Line(fine, [.. fine.Select(chance => EvenFinalSize(chance * onward))])
            {
                Label = "Final size with even mixing",
                Ink = FigureStyle.Black.Dashed,
                Weight = 0.7,
            },
        ];
        if (percolation.Graph.Pairs <= MostLinksMeasured)
            marks.Add(
                new Points(coarse, Components.Largest(percolation.Graph, coarse, SplitMix64.Of(0)))
                {
                    Label = "Largest component, measured",
                    Ink = FigureStyle.Vermilion,
                }
            );
        if (percolation.Threshold is { } threshold and <= 1)
            marks.Add(new VerticalRule(threshold, "threshold"));
        if (percolation.Transmissibility is { } own)
            marks.Add(new VerticalRule(own, "this model"));
        return new Figure(
            new Panel(marks)
            {
                X = new("Transmissibility: the share of links kept") { Min = 0, Max = end },
                Y = new("Share of people") { Percent = true, Max = 1 },
            }
        )
        {
            Caption =
                $"Even mixing is taken at R0 = {Label.Number(onward)} × transmissibility, since someone reached along a link has "
                    + "that many others.",
        };
    }

    private static double EvenFinalSize(double r0) =>
        r0 <= 1 ? 0 : Roots.Bracket(size => 1 - Math.Exp(-r0 * size) - size, 1e-6, 1, 1e-7).First;
}
