namespace Kermack.Dynamics.Portraits;

/// <summary>A rectangle of the phase plane.</summary>
internal readonly record struct Window(double Left, double Right, double Bottom, double Top)
{
    /// <summary>The point at so many shares of the width and the height.</summary>
    public (double X, double Y) At(double across, double up) => (Left + across * (Right - Left), Bottom + up * (Top - Bottom));

    public bool Contains(double x, double y) => x >= Left && x <= Right && y >= Bottom && y <= Top;

    /// <summary>The length of a step, where the width and the height are each 1.</summary>
    public double LengthOf(double dx, double dy) => double.Hypot(dx / (Right - Left), dy / (Top - Bottom));
}

/// <summary>The curves on which a function of two numbers is zero, by marching squares.</summary>
internal static class Contours
{
    private const int Cells = 140;

    /// <param name="function">NaN where it is undefined.</param>
    /// <param name="window">Where to look.</param>
    public static List<List<(double X, double Y)>> Zeros(Func<double, double, double> function, Window window)
    {
        // The outermost nodes lie just inside, because an axis is often a zero in itself.
        (double X, double Y) Node(int node) =>
            window.At(Math.Max(1e-6, node % (Cells + 1) / (double)Cells), Math.Max(1e-6, node / (Cells + 1) / (double)Cells));
        double[] values = new double[(Cells + 1) * (Cells + 1)];
        for (int node = 0; node < values.Length; node++)
            values[node] = function(Node(node).X, Node(node).Y);

        // A crossing is known by the two nodes of its edge, and is linked to the next in each cell beside it.
        var links = new Dictionary<(int From, int To), List<(int From, int To)>>();
        bool Crosses((int From, int To) edge) =>
            values[edge.From] > 0 ? values[edge.To] <= 0 : values[edge.From] <= 0 && values[edge.To] > 0;
        for (int corner = 0; corner < Cells * (Cells + 1); corner++)
        {
            if (corner % (Cells + 1) == Cells)
                continue;
            int above = corner + Cells + 1;
            (int, int)[] crossed = Array.FindAll(
                [(corner, corner + 1), (corner + 1, above + 1), (above, above + 1), (corner, above)],
                Crosses
            );
            for (int i = 0; i < crossed.Length / 2 * 2; i++)
            {
                links.TryAdd(crossed[i], []);
                links[crossed[i]].Add(crossed[i ^ 1]);
            }
        }

        // A change of sign across a pole is no zero, and breaks the curve.
        (double X, double Y) Locate((int From, int To) edge)
        {
            ((double X, double Y) a, (double X, double Y) b) = (Node(edge.From), Node(edge.To));
            (double X, double Y) At(double share) => (a.X + share * (b.X - a.X), a.Y + share * (b.Y - a.Y));
            double ValueAt(double share) => function(At(share).X, At(share).Y);
            double root = Numerics.Roots.Bracket(ValueAt, 0, 1, 1e-6).First;
            return Math.Abs(ValueAt(root)) <= Math.Abs(values[edge.From] - values[edge.To]) ? At(root) : (double.NaN, double.NaN);
        }

        List<List<(double X, double Y)>> curves = [];
        foreach ((int From, int To) start in links.Keys.OrderBy(edge => links[edge].Count).ToArray())
        {
            if (links[start].Count == 0)
                continue;
            curves.Add([Locate(start)]);
            for ((int, int) edge = start; links[edge] is [var next, ..]; edge = next)
            {
                links[edge].Remove(next);
                links[next].Remove(edge);
                curves[^1].Add(Locate(next));
            }
        }
        return curves;
    }
}
