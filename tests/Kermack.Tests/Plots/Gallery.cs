using Kermack.Plots.Drawing;

namespace Kermack.Tests.Plots;

/// <summary>Figures that use every kind of mark between them.</summary>
internal static class Gallery
{
    private static readonly double[] Days = [.. Enumerable.Range(0, 181).Select(day => (double)day)];

    public static Dictionary<string, Figure> Figures =>
        new()
        {
            ["stacked"] = Stacked(),
            ["ensemble"] = Ensemble(),
            ["crowded"] = Crowded(),
            ["bars"] = BarPanels(),
            ["heat"] = Heat(),
            ["awkward"] = Awkward(),
        };

    private static double[] Curve(Func<double, double> value) => [.. Days.Select(value)];

    private static double[] Wave(double peak, double day) => Curve(t => peak / Math.Pow(Math.Cosh((t - day) / 22), 2));

    private static Figure Stacked()
    {
        Mark[] timeline =
        [
            new Period(40, 85, "schools closed"),
            new Period(60, double.PositiveInfinity, "masks"),
            new VerticalRule(20, "first case"),
        ];
        double[] risen = Curve(t => 40_000 * (1 + Math.Tanh((t - 75) / 25)));
        var dates = new Axis { Start = new DateOnly(2020, 10, 15) };
        return new Figure(
            new Panel([
                new Line(Days, [.. risen.Select(value => 100_000 - value)]) { Label = "Susceptible" },
                new Line(Days, Wave(15_000, 70)) { Label = "Infectious", Ink = FigureStyle.Vermilion },
                new Line(Days, risen) { Label = "Recovered", Ink = FigureStyle.Green },
                .. timeline,
            ])
            {
                Y = new("People"),
            },
            new Panel([
                new Line(Days, Wave(15_000, 70)) { Ink = FigureStyle.Vermilion },
                new Callout(70, 15_000, "peak 15,000 on 24 Dec") { Ink = FigureStyle.Vermilion },
                new HorizontalRule(9000, "capacity"),
                .. timeline,
            ])
            {
                X = dates,
                Y = new("Infectious people"),
            }
        )
        {
            Title = "Influenza in a town",
            Subtitle = "β = 0.4, γ = 0.2, R₀ = 2, S → I, грипп",
            Caption = "Solved by equations.",
            ShareX = true,
        };
    }

    private static Figure Ensemble() =>
        new(
            new Panel(
                new Band(Days, Wave(0.06, 70), Wave(0.17, 70)) { Label = "95% of runs" },
                new Band(Days, Wave(0.1, 70), Wave(0.14, 70)) { Label = "50% of runs" },
                new Line(Days, Wave(0.11, 85))
                {
                    Label = "One run",
                    Weight = 0.4,
                    Opacity = 0.6,
                    Stepwise = true,
                },
                new Line(Days, Wave(0.12, 70)) { Label = "Median" },
                new Line(Days, Wave(0.13, 66))
                {
                    Label = "Equations",
                    Ink = FigureStyle.Black.Dashed,
                    Weight = 0.8,
                },
                new Points([0, 40, 60, 90, 120], [0, 0.03, 0.11, double.NaN, 0.01]) { Label = "Observed", Ink = FigureStyle.Vermilion }
            )
            {
                X = new("Time (days)"),
                Y = new("Share of the population") { Percent = true },
            }
        );

    private static Figure Crowded() =>
        new(
            new Panel([
                .. Enumerable
                    .Range(0, 16)
                    .Select(i => new Line(Days, Wave(1000 * (i + 1), 30 + 7 * i)) { Label = $"Group {i}", Ink = FigureStyle.Series(i) }),
                .. Enumerable.Range(0, 30).Select(i => new Period(6 * i, 6 * i + 2, "winter")),
                .. Enumerable.Range(0, 3).Select(i => new Callout(121 + 7 * i, 1000 * (14 + i), $"peak of group {13 + i}")),
            ])
            {
                X = new() { Start = new DateOnly(1990, 1, 1), DaysPerUnit = 61 },
                Y = new("People") { Log = true, Min = 1 },
            }
        );

    private static Figure BarPanels() =>
        new(
            new Panel(
                new Bars([.. Days.Take(41).Select(x => 25 * x)], [.. Wave(300, 80).Where((_, i) => i % 4 == 0).Take(40)]),
                new VerticalRule(510, "mean")
            )
            {
                Title = "Final size",
                X = new("People ever infected"),
                Y = new("Runs") { WholeNumbers = true },
            },
            new Panel(
                new CategoryBars(["β", "infectious period", "coverage"], [0.6, 0.25, -0.1])
                {
                    Label = "First order",
                    Ink = FigureStyle.Sky,
                    Intervals = [(0.5, 0.7), (0.2, 0.3), (-0.15, 0)],
                },
                new CategoryBars(["β", "infectious period", "coverage"], [0.7, 0.35, double.NaN]) { Label = "Total", Ink = FigureStyle.Orange }
            )
            {
                Title = "Sensitivity",
                X = new("Index"),
            }
        );

    private static Figure Heat()
    {
        double[] x = [.. Days.Take(21).Select(i => 1 + i / 5)],
            y = [.. Days.Take(13).Select(i => Math.Pow(10, i / 4 - 2))];
        double[] values = [.. y.SelectMany(b => x.Select(a => a < 1.5 && b > 1 ? double.NaN : 4000 * a / (1 + b)))];
        return new(
            new Panel(new HeatMap(x, y, values) { ColourBar = new("Peak") })
            {
                X = new("R0"),
                Y = new("Rate") { Log = true },
            }
        );
    }

    private static Figure Awkward() =>
        new(
            new Panel(new Line(Days, Curve(_ => 0)))
            {
                Title = "Zero",
                X = new() { Start = new DateOnly(2021, 12, 31), DaysPerUnit = 0.01 },
            },
            new Panel(new Line(Days, Curve(t => 1000 + 1e-11 * t)))
            {
                Title = "Constant",
                Y = new() { Zoomed = true },
                X = new() { Start = new DateOnly(2021, 12, 1), DaysPerUnit = 0.25 },
            },
            new Panel(new Line(Curve(t => t * 1e7), Wave(3e300, 90))) { Title = "Huge" },
            new Panel(new Line(Days, Curve(t => Math.Exp(-t))))
            {
                Title = "Tiny",
                Y = new() { Log = true },
            },
            new Panel(new Line(Days, Curve(t => t is > 40 and < 80 && t != 60 ? double.NaN : 1e-9 * Math.Sin(t / 20)))) { Title = "Gaps" },
            new Panel { Title = "Empty <&> שלום עולם 流感" }
        )
        {
            Columns = 2,
        };
}
