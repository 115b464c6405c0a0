using Kermack.Plots.Drawing;
using Kermack.Plots.Runs;

namespace Kermack.Tests.Dynamics;

public class PhasePortraitTests
{
    private static Figure Draw(Model model, string columns, bool fractions = false) =>
        PhaseFigure.Of(
            model.Run(
                new RunOptions
                {
                    Columns = columns,
                    KeepsCourse = true,
                    Fractions = fractions,
                }
            ),
            null
        );

    private static (double X, double Y)[] PointsOf(Figure figure, string label) =>
        [
            .. figure
                .Panels[0]
                .Marks.OfType<Line>()
                .Where(line => line.Label == label)
                .SelectMany(line => line.X.Zip(line.Y))
                .Where(point => point is { First: > 0, Second: > 0 }),
        ];

    private static void LiesOn(Figure figure, string label, Func<double, double, double> residual)
    {
        (double X, double Y)[] points = PointsOf(figure, label);
        Assert.True(points.Length > 50, figure.Caption);
        Assert.All(points, point => Near.Absolute(0, residual(point.X, point.Y), 1e-5));
    }

    [Theory]
    [InlineData(false, 1e5)]
    [InlineData(true, 1)]
    public void A_conservation_law_makes_sirs_planar(bool fractions, double size)
    {
        Figure figure = Draw(Model.Example("sirs"), "S, I", fractions);
        LiesOn(figure, "I nullcline", (s, _) => s / size - 0.4);
        LiesOn(figure, "S nullcline", (s, i) => (size - s - i) / size / 180 - 2.5 / 14 * s * i / size / size);
        Points[] circles = [.. figure.Panels[0].Marks.OfType<Points>()];
        Near.Relative(size, circles.Single(circle => circle.Ink != FigureStyle.Black).X[0]);
        Near.Relative(0.4 * size, circles[^1].X[0]);
    }

    [Fact]
    public void Predator_and_prey_have_a_hump_and_a_vertical_line()
    {
        Figure figure = Draw(Sim.Parse(Systems.Predator), "X, Y");
        LiesOn(figure, "X nullcline", (x, y) => (1 - x / 2) * (1 + x) - y);
        LiesOn(figure, "Y nullcline", (x, _) => x - 1);
    }

    [Fact]
    public void A_population_that_starts_at_its_steady_size_counts_as_constant()
    {
        Model model = Sim.Parse(
            "until 300; compartment S = 999; compartment I = 1; compartment R = 0; flow b: none -> S total 10;"
                + "flow i: S -> I at 0.44 * I / N; flow r: I -> R at 0.1; flow x: S -> none at 0.01; flow y: I -> none at 0.01;"
                + "flow z: R -> none at 0.01"
        );
        LiesOn(Draw(model, "S, I"), "I nullcline", (s, _) => s / 250 - 1);
        Assert.Contains("alone do not determine", Draw(model.With("S", 500), "S, I").Caption);
    }

    [Fact]
    public void Other_orbits_keep_what_sir_conserves()
    {
        Line[] orbits = [.. Draw(Model.Example("town-flu"), "S, I").Panels[0].Marks.OfType<Line>().Where(x => x.Label == "Other starts")];
        Assert.True(orbits.Length >= 4);
        foreach (Line orbit in orbits)
        {
            double Invariant(int row) => orbit.X[row] + orbit.Y[row] - 1000 / 2.3 * Math.Log(orbit.X[row]);
            Near.Relative(Invariant(0), Invariant(orbit.X.Count - 2), 1e-5);
        }
    }

    [Theory]
    [InlineData("seir", "S, I", "alone do not determine")]
    [InlineData("lockdown", "S, I", "timeline")]
    [InlineData("sirs", "S, log(I)", "not independent linear")]
    [InlineData("sis", "S, I", "not independent linear")]
    [InlineData("sirs", "S, new(infection)", "more than the present state")]
    public void The_caption_says_why_there_are_no_nullclines(string example, string columns, string reason)
    {
        Figure figure = Draw(Model.Example(example), columns);
        Assert.Contains(reason, figure.Caption);
        Assert.Empty(PointsOf(figure, "S nullcline"));
    }
}
