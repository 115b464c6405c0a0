namespace Kermack.Dynamics.Bifurcations;

internal enum BranchEnd
{
    EndOfRange,
    Boundary,
    Infinity,
    ClosedLoop,
    Lost,
}

/// <summary>Follows a branch of equilibria in one direction, with steps that adapt to its curvature.</summary>
/// <param name="space">The equations.</param>
/// <param name="face">The states that are occupied on the branch.</param>
/// <param name="parameter">What is varied.</param>
/// <param name="heights">How large each state gets in the diagram, so that the steps are short enough to draw.</param>
/// <param name="workLimit">The work at which it gives up.</param>
internal sealed class BranchTracer(StateSpace space, int[] face, FreeParameter parameter, double[] heights, long workLimit)
{
    private const int MostSteps = 20_000;
    private const double ShortestStep = 1e-9,
        LeastCosine = 0.985;

    private readonly VectorField field = space.Field;

    public Arclength Curve { get; } = new(space, face, parameter.Span);

    /// <summary>The points from a seed on, the seed among them, and why they end.</summary>
    public (List<BranchPoint> Points, BranchEnd End) From(double[] seed, double[] tangent)
    {
        var detector = new BifurcationDetector(space, Curve);
        var here = Station.At(space, seed, tangent);
        List<BranchPoint> points = [new(seed, here.IsStable)];
        double length = 0.01;
        while (points.Count < MostSteps && field.Budget.Spent < workLimit)
        {
            if (EndAt(here) is { } end)
                return (points, end);
            length = Math.Min(length, LongestStep(here));
            Station? next = Step(here, length);
            if (next is null && (length /= 2) > ShortestStep)
                continue;
            next ??= field.IsPiecewise || face.Any(state => field.IsDrainable[state]) ? RoundCorner(here) : null;
            if (next is null)
                break;
            bool closes = points.Count > 5 && Curve.IsBetween(seed, here.Point, next.Point) && Arclength.Dot(tangent, next.Tangent) > 0.9;
            if (closes)
                next = Station.At(space, seed, tangent);

            // That a total flow can keep a compartment empty once it is switched on is no bifurcation.
            foreach (Bifurcation found in detector.Between(here, next))
                if (!(found.Invaders.Any(state => field.IsDrainable[state]) && parameter.IsNearEnd(found.Value)))
                    points.Add(new(found.Point, null, found));
            points.Add(new(next.Point, next.IsStable));
            if (closes)
                return (points, BranchEnd.ClosedLoop);
            (here, length) = (next, Math.Max(1.6 * length, 100 * ShortestStep));
        }
        return (points, parameter.IsNearEnd(here.Point[^1]) ? BranchEnd.EndOfRange : BranchEnd.Lost);
    }

    private double EndAhead(Station here) => here.Tangent[^1] > 0 ? parameter.High : parameter.Low;

    private BranchEnd? EndAt(Station here)
    {
        bool isAtEnd = Math.Abs(EndAhead(here) - here.Point[^1]) <= 1e-9 * parameter.Span;
        for (int i = 0; i < face.Length; i++)
        {
            (double value, double trend) = (here.Point[face[i]], here.Tangent[i]);
            bool hasSettled = Math.Abs(here.Tangent[^1]) < 1e-8 * Math.Abs(trend);
            if (value * trend > 0 && Math.Abs(value) > 1e3 * heights[face[i]] && (hasSettled || isAtEnd))
                return BranchEnd.Infinity;
            if (!isAtEnd && hasSettled && trend < -0.01 && !field.IsSigned[face[i]] && value < 1e-6 * heights[face[i]])
                return BranchEnd.Boundary;
        }
        return isAtEnd ? BranchEnd.EndOfRange : null;
    }

    // Short enough for a smooth drawing, and not to step over two bifurcations that undo each other.
    private double LongestStep(Station here)
    {
        double share = Math.Min(0.005, 0.05 * (Math.Abs(here.Point[^1]) / parameter.Span + 1e-3)),
            longest = share / Math.Abs(here.Tangent[^1]);
        for (int i = 0; i < face.Length; i++)
        {
            double height = heights[face[i]] / field.ScaleOf(here.Point, face[i]),
                change = height < 0.2 ? 0.2 : Math.Clamp(0.02 * height, 0.02, 0.6);
            longest = Math.Min(longest, change / Math.Abs(here.Tangent[i]));
        }
        return longest;
    }

    private Station? Step(Station here, double length)
    {
        double toEnd = Math.Abs((EndAhead(here) - here.Point[^1]) / parameter.Span / here.Tangent[^1]);
        bool lands = toEnd <= length;
        double[] predicted = Curve.Predict(here.Point, here.Tangent, length = Math.Min(length, toEnd));
        if (lands)
            predicted[^1] = EndAhead(here);
        if (Curve.Correct(predicted, lands ? Curve.AlongParameter : here.Tangent) is not { } point)
            return null;
        if (lands)
            point[^1] = EndAhead(here);
        return
            point[^1] >= parameter.Low
            && point[^1] <= parameter.High
            && Curve.Distance(predicted, point) < 0.15 * length + 1e-10
            && Curve.Tangent(point, here.Tangent) is { } tangent
            && Arclength.Dot(tangent, here.Tangent) > LeastCosine
            ? Station.At(space, point, tangent)
            : null;
    }

    // At a corner of min, max or if, the tangent jumps. The new one is taken just past the corner, and tried both ways.
    private Station? RoundCorner(Station here)
    {
        const double Leap = 1e-6;
        if (Curve.Tangent(Curve.Predict(here.Point, here.Tangent, Leap), here.Tangent) is not { } beyond)
            return null;
        foreach (double[] direction in (double[][])[beyond, Array.ConvertAll(beyond, part => -part)])
        {
            if (
                Curve.Correct(Curve.Predict(here.Point, direction, 10 * Leap), direction) is { } point
                && Curve.Distance(here.Point, point) < 30 * Leap
                && Curve.Tangent(point, direction) is { } tangent
                && Arclength.Dot(tangent, direction) > Math.Abs(Arclength.Dot(tangent, here.Tangent))
            )
                return Station.At(space, point, tangent);
        }
        return null;
    }
}
