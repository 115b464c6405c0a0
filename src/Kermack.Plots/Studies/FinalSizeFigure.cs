using Kermack.Plots.Drawing;

namespace Kermack.Plots.Studies;

/// <summary>The chance of each final size, and then each of its two humps on its own scale.</summary>
internal static class FinalSizeFigure
{
    // The share of a hump that may lie beyond either edge of its panel.
    private const double Tail = 1e-3;

    public static Figure Of(FinalSizeDistribution sizes)
    {
        IReadOnlyList<double> chances = sizes.Probabilities;
        int split = sizes.MinorThreshold is { } threshold ? Math.Min(threshold + 1, chances.Count) : chances.Count;
        Bars Of(int from, int to) =>
            new([.. Enumerable.Range(from, to - from + 1).Select(size => size - 0.5)], [.. chances.Take(from..to)])
            {
                Ink = from < split ? FigureStyle.Blue : FigureStyle.Vermilion,
            };
        static Panel Framed(string title, params Mark[] marks) =>
            new(marks)
            {
                Title = title,
                X = new("People ever infected") { WholeNumbers = true },
                Y = new("Probability") { Percent = true },
            };
        Panel Hump(string title, int from, int to)
        {
            double mass = chances.Take(from..to).Sum();
            for (double cut = chances[from]; cut < Tail * mass; cut += chances[from])
                from++;
            for (double cut = chances[to - 1]; cut < Tail * mass; cut += chances[to - 1])
                to--;
            return Framed($"{title}: {Label.Percent(mass)}", Of(from, to)) with { Height = 0.7 };
        }

        // Sizes that next to never happen would squeeze the rest into a corner.
        int end = chances.Count;
        for (double cut = chances[end - 1]; cut < Tail * Tail; cut += chances[end - 1])
            end--;
        Panel whole = Framed(
            "All outbreaks",
            Of(0, Math.Min(split, end)),
            Of(Math.Min(split, end), end),
            new VerticalRule(sizes.Mean, $"mean {Label.Number(sizes.Mean)}")
        );
        whole = whole with { X = whole.X with { Roomy = true } };
        return sizes.MinorProbability is > Tail and < 1 - Tail
            ? new Figure(
                whole with
                {
                    Height = 0.7,
                },
                Hump($"Those that die out early, with at most {sizes.MinorThreshold}", 0, split),
                Hump("Those that take off", split, chances.Count)
            )
            : new Figure(whole);
    }
}
