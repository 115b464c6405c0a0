using Kermack.Dynamics.Portraits;
using Kermack.Plots.Drawing;

namespace Kermack.Plots.Runs;

/// <summary>Draws a phase portrait.</summary>
/// <param name="portrait">What to draw.</param>
/// <param name="xDivisor">What values across are divided by, as for shares of the population.</param>
/// <param name="yDivisor">The same for values up.</param>
internal sealed class PortraitMarks(PhasePortrait portrait, double xDivisor, double yDivisor)
{
    // The panel's width over its height, about. It keeps the heads of the arrows even.
    private const double Aspect = 1.75;

    /// <summary>What lies under the runs: the direction field, other orbits and the nullclines.</summary>
    public IEnumerable<Mark> Background(string xName, string yName)
    {
        if (portrait.Directions.Count > 0)
            yield return Joined(portrait.Directions.SelectMany(Arrow)) with
            {
                Ink = FigureStyle.Grey,
                Weight = 0.4,
                Opacity = 0.5,
            };
        foreach (List<(double X, double Y)> orbit in portrait.Orbits)
            yield return Joined([orbit]) with
            {
                Label = "Other starts",
                Ink = FigureStyle.Purple,
                Weight = 0.55,
                Arrows = 2,
            };
        foreach ((int axis, List<List<(double X, double Y)>> curves) in portrait.Nullclines.Index().Where(each => each.Item.Count > 0))
            yield return Joined(curves) with
            {
                Label = $"{(axis == 0 ? xName : yName)} nullcline",
                Ink = axis == 0 ? FigureStyle.Blue : FigureStyle.Green.Dashed,
                Weight = 0.9,
            };
    }

    /// <summary>A filled circle for each stable equilibrium, an open one for each unstable one, and a grey one for the rest.</summary>
    public IEnumerable<Mark> Equilibria()
    {
        // Where several fall on one point of the plane, a stable one is drawn last.
        foreach ((double x, double y, bool? isStable) in portrait.Equilibria.OrderBy(point => point.IsStable == true))
        {
            var circle = new Points([x / xDivisor], [y / yDivisor]) { Ink = FigureStyle.Black, Size = 11 };
            yield return circle;
            if (isStable != true)
                yield return circle with
                {
                    Ink = new FigureStyle(isStable is null ? 0xAAAAAAu : 0xFFFFFFu),
                    Size = 7.5,
                };
        }
    }

    /// <summary>Whether a mark at a point of the figure would hide an equilibrium.</summary>
    public bool Hides(double x, double y) =>
        portrait.Equilibria.Exists(point => portrait.Window.LengthOf(point.X - x * xDivisor, point.Y - y * yDivisor) < 0.02);

    public Panel Framed(Panel panel) =>
        panel with
        {
            X = panel.X with { Min = portrait.Window.Left / xDivisor, Max = portrait.Window.Right / xDivisor },
            Y = panel.Y with { Min = portrait.Window.Bottom / yDivisor, Max = portrait.Window.Top / yDivisor },
        };

    public IEnumerable<string> Legend()
    {
        if (portrait.Equilibria.Count > 0)
            yield return "Filled circles are stable equilibria, and open ones unstable.";
        if (portrait.Equilibria.Exists(point => point.IsStable is null))
            yield return "The eigenvalues do not settle the stability of a grey one.";
    }

    private Line Joined(IEnumerable<IEnumerable<(double X, double Y)>> curves)
    {
        (double X, double Y)[] points = [.. curves.SelectMany(curve => curve.Append((double.NaN, double.NaN)))];
        return new Line([.. points.Select(point => point.X / xDivisor)], [.. points.Select(point => point.Y / yDivisor)]);
    }

    // A shaft and a head, of one length everywhere.
    private (double X, double Y)[][] Arrow((double X, double Y, double Dx, double Dy) at)
    {
        const double Half = 0.02;
        Window window = portrait.Window;
        (double width, double height) = ((window.Right - window.Left) / Aspect, window.Top - window.Bottom);
        (double sine, double cosine) = Math.SinCos(Math.Atan2(at.Dy / height, at.Dx / width));
        (double, double) Point(double ahead, double aside) =>
            (at.X + Half * (ahead * cosine - aside * sine) * width, at.Y + Half * (ahead * sine + aside * cosine) * height);
        return
        [
            [Point(-1, 0), Point(1, 0)],
            [Point(0.35, 0.35), Point(1, 0), Point(0.35, -0.35)],
        ];
    }
}
