using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Models;

namespace Kermack.Dynamics.Portraits;

/// <summary>Works out the phase portrait of two quantities.</summary>
internal sealed class PortraitBuilder
{
    private const int MostStates = 200,
        OrbitRows = 2000;

    private readonly Job job;
    private readonly Workers workers;
    private readonly Quantity[] axes;
    private readonly CheckedModel frozen;
    private readonly VectorField field;

    /// <param name="job">The run, for its model and its end. <see cref="Obstacle"/> must have found nothing.</param>
    /// <param name="x">The quantity across.</param>
    /// <param name="y">The quantity up.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PortraitBuilder(Job job, Quantity x, Quantity y, CancellationToken cancellation)
    {
        (this.job, axes, frozen) = (job, [x, y], job.Model.FrozenAt(0));
        workers = new Workers(1, 64, null, cancellation);
        field = new VectorField(frozen, frozen.StartingState(), new WorkBudget(cancellation));
    }

    /// <summary>Why a plane has no portrait, as a clause, or null if it has one.</summary>
    public static string? Obstacle(Job job, Quantity x, Quantity y) =>
        job.Engine == Engine.Network ? "the equations do not describe a network"
        : job.Model.Timeline.Count > 0 ? "the timeline changes the model as it runs"
        : TimeDependence.RatesVary(job.Model) ? "the rates vary in time"
        : job.Model.Drivers.Any(rate => rate.DependsOn(Depends.Flows)) ? "a rate reads a cumulative count"
        : (x.Value + y.Value).DependsOn(Depends.Time | Depends.Switches | Depends.Flows) ? "an axis depends on more than the present state"
        : job.Model.StateCount > MostStates ? $"the model has over {MostStates} states"
        : null;

    /// <summary>The portrait around the points that are already drawn.</summary>
    public PhasePortrait Around(IReadOnlyList<(double X, double Y)> drawn)
    {
        EquilibriumSet found = EquilibriumSearch.Find(frozen, frozen.StartingState(), [], workers.Cancellation);
        List<(double X, double Y, bool? IsStable)> equilibria =
        [
            .. found
                .All.Where(steady => steady.IsIsolated)
                .Select(steady => (X: frozen.At(steady.State)[axes[0].Value], Y: frozen.At(steady.State)[axes[1].Value], steady.IsStable))
                .Where(point => double.IsFinite(point.X + point.Y)),
        ];
        Window window = Frame(drawn, equilibria);
        var portrait = new PhasePortrait(window) { Equilibria = equilibria.FindAll(point => window.Contains(point.X, point.Y)) };
        if (equilibria.Count - portrait.Equilibria.Count is > 0 and var outside)
            portrait.Notes.Add(outside == 1 ? "One equilibrium lies outside the figure." : $"{outside} equilibria lie outside the figure.");
        if (found.All.Any(steady => !steady.IsIsolated))
            portrait.Notes.Add("The model has a continuum of equilibria, which is not marked.");

        (PlaneEmbedding? plane, bool isClosed) = Embed(window);
        string names = $"{axes[0].Name} and {axes[1].Name}";
        if (plane is null)
        {
            portrait.Notes.Add($"There are no nullclines, because {names} are not independent linear combinations of the states.");
            return portrait;
        }
        portrait.Orbits.AddRange(OtherOrbits(plane, window));
        if (!isClosed)
        {
            portrait.Notes.Add(
                $"There are no nullclines, because {names} alone do not determine their rates of change. Paths may cross in "
                    + "this projection."
            );
            return portrait;
        }
        return portrait with
        {
            Nullclines = [Nullclines(plane, window, 0), Nullclines(plane, window, 1)],
            Directions = Directions(plane, window),
        };
    }

    // An unstable state on an axis is left out if it is so far off that it would shrink everything else.
    private static Window Frame(IReadOnlyList<(double X, double Y)> drawn, List<(double X, double Y, bool? IsStable)> equilibria)
    {
        static (double Low, double High) Padded(IEnumerable<double> values, double share)
        {
            double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
            (double low, double high) = (finite.Min(), finite.Max());
            double span =
                high - low > 1e-6 * Math.Abs(high) ? high - low
                : high == 0 ? 1
                : Math.Abs(high);
            return (low >= 0 && low < span ? 0 : low - share * span, high + share * span);
        }
        static Window Holding(IEnumerable<(double X, double Y)> points, double share)
        {
            ((double left, double right), (double bottom, double top)) = (
                Padded(points.Select(p => p.X), share),
                Padded(points.Select(p => p.Y), share)
            );
            return new Window(left, right, bottom, top);
        }
        List<(double X, double Y)> points =
        [
            .. drawn,
            .. equilibria.Where(point => point.IsStable != false || (point.X != 0 && point.Y != 0)).Select(point => (point.X, point.Y)),
        ];
        Window reach = Holding(points, 1.5);
        points.AddRange(equilibria.Where(point => reach.Contains(point.X, point.Y)).Select(point => (point.X, point.Y)));
        return Holding(points, 0.12);
    }

    // The plane is closed if very different ways of filling in the other states give the axes the same rates of change.
    private (PlaneEmbedding? Plane, bool IsClosed) Embed(Window window)
    {
        List<ConservationLaw> laws = ConservationLaw.Of(field);
        var random = new Random(9);

        // With births at a fixed rate the population is not conserved, but it stays constant if it starts at its equilibrium.
        int[] people = [.. frozen.Compartments.Where(each => each.InPopulation).SelectMany(each => each.States)];
        var population = new ConservationLaw(people, Array.ConvertAll(people, _ => 1.0), people.FirstOrDefault());
        bool StaysAtStartingSize(int _)
        {
            double[] point = field.RandomPoint(random, 1, 2);
            double factor = population.TotalAt(field.Start) / population.TotalAt(point);
            Array.ForEach(people, state => point[state] *= factor);
            return population.HoldsAt(field, point);
        }
        List<ConservationLaw>[] attempts = Enumerable.Range(0, 5).All(StaysAtStartingSize) ? [laws, [.. laws, population]] : [laws];

        (double X, double Y)[] probes = [.. Enumerable.Range(0, 300).Select(_ => window.At(random.NextDouble(), random.NextDouble()))];
        double[] usual = UsualState();
        PlaneEmbedding? faithful = null;
        foreach (List<ConservationLaw> kept in attempts)
        {
            PlaneEmbedding Through(double[] reference) => new(field, axes[0].Value, axes[1].Value, kept, reference);
            PlaneEmbedding plane = Through(usual);
            (double X, double Y)[] inside = Array.FindAll(probes, p => plane.StateAt(p.X, p.Y) is not null);
            if (inside.Length == 0 || !Array.TrueForAll(inside, p => plane.IsFaithfulAt(p.X, p.Y, plane.StateAt(p.X, p.Y)!)))
                continue;
            faithful = plane;
            bool AgreesWith(PlaneEmbedding other) =>
                Array.TrueForAll(inside, p =>
                    other.StateAt(p.X, p.Y) is not { } state || HaveSameSlopes(plane, plane.StateAt(p.X, p.Y)!, state)
                );
            if (Enumerable.Range(0, 4).All(_ => AgreesWith(Through(field.RandomPoint(random, 1, 2)))))
                return (plane, true);
        }
        return (faithful, false);
    }

    private static bool HaveSameSlopes(PlaneEmbedding plane, double[] a, double[] b) =>
        Enumerable
            .Range(0, 2)
            .All(axis => plane.SlopeAt(a, axis) is var own && Math.Abs(own.Slope - plane.SlopeAt(b, axis).Slope) <= 1e-8 * own.Magnitude);

    // The mean of each state over the run, with a trace where that is zero.
    private double[] UsualState()
    {
        double[][]? path = Solve(field.Start, [.. Enumerable.Range(0, field.Size).Select(state => new Quantity("", Expr.State(state)))]);
        return
        [
            .. field.Start.Select(
                (start, i) => (i < path?.Length ? path[i].Average() : start) is not 0 and var mean ? mean : 1e-6 * field.Typical[i]
            ),
        ];
    }

    // Rows are closest at first, where a path moves fastest. Null if the solver fails, as when the path grows without bound.
    private double[][]? Solve(double[] start, Quantity[] columns)
    {
        CheckedModel started = frozen with
        {
            Start = [.. frozen.Start.Select((_, i) => Expr.Leaf(Op.Parameter, frozen.Values.Count + i))],
            Values = [.. frozen.Values, .. start[..^1]],
        };
        var orbit = new Job(started, job.Routines, Engine.Ode, job.Until)
        {
            Rtol = 1e-7,
            Atol = 1e-8 * job.Atol,
            MostSteps = 200_000,
            RowTimes = [.. Enumerable.Range(0, OrbitRows + 1).Select(row => job.Until * Math.Pow((double)row / OrbitRows, 3))],
            Columns = columns,
        };
        try
        {
            return Orbits.Solve(orbit, workers)[0];
        }
        catch (ComputationException)
        {
            return null;
        }
    }

    // Each is cut short before it can fill the figure with a spiral.
    private IEnumerable<List<(double X, double Y)>> OtherOrbits(PlaneEmbedding plane, Window window)
    {
        const int Most = 7;
        const double LongestPath = 1.8;
        (double Across, double Up)[] starts =
        [
            (0.9, 0.9),
            (0.1, 0.85),
            (0.75, 0.04),
            (0.92, 0.45),
            (0.5, 0.92),
            (0.08, 0.3),
            (0.55, 0.04),
            (0.65, 0.25),
            (0.3, 0.55),
            (0.3, 0.1),
        ];
        IEnumerable<double[][]> paths = starts
            .Select(start => window.At(start.Across, start.Up))
            .Select(point => plane.StateAt(point.X, point.Y) is { } state ? Solve(state, axes) : null)
            .OfType<double[][]>();
        foreach (double[][] path in paths.Take(Most))
        {
            List<(double X, double Y)> orbit = [(path[0][0], path[1][0])];
            for (double length = 0; orbit.Count < path[0].Length && length < LongestPath;)
            {
                orbit.Add((path[0][orbit.Count], path[1][orbit.Count]));
                if (window.Contains(orbit[^1].X, orbit[^1].Y))
                    length += window.LengthOf(orbit[^1].X - orbit[^2].X, orbit[^1].Y - orbit[^2].Y);
            }
            yield return orbit;
        }
    }

    private static double SlopeAt(PlaneEmbedding plane, double x, double y, int axis) =>
        plane.StateAt(x, y) is { } state && plane.SlopeAt(state, axis) is var (slope, magnitude)
            ? Math.Abs(slope) <= 1e-13 * magnitude
                ? 0
                : slope
            : double.NaN;

    private static List<List<(double X, double Y)>> Nullclines(PlaneEmbedding plane, Window window, int axis)
    {
        List<List<(double X, double Y)>> curves = Contours.Zeros((x, y) => SlopeAt(plane, x, y, axis), window);

        // No change of sign shows a zero along the edge, where a compartment is empty.
        foreach ((int across, int up) in (ReadOnlySpan<(int, int)>)[(1, 0), (0, 1)])
        {
            List<(double X, double Y)> edge = [.. Enumerable.Range(1, 200).Select(i => window.At(across * i / 200.0, up * i / 200.0))];
            edge.RemoveAll(point => plane.StateAt(point.X, point.Y) is null);
            if (edge.Count > 1 && edge.TrueForAll(point => SlopeAt(plane, point.X, point.Y, axis) == 0))
                curves.Add(edge);
        }
        return curves;
    }

    private static List<(double X, double Y, double Dx, double Dy)> Directions(PlaneEmbedding plane, Window window)
    {
        const int Across = 20,
            Up = 13;
        return
        [
            .. Enumerable
                .Range(0, Across * Up)
                .Select(cell => window.At((cell % Across + 0.5) / Across, (cell / Across + 0.5) / Up))
                .Select(point => (point.X, point.Y, Dx: SlopeAt(plane, point.X, point.Y, 0), Dy: SlopeAt(plane, point.X, point.Y, 1)))
                .Where(arrow => window.LengthOf(arrow.Dx, arrow.Dy) is > 0 and < double.PositiveInfinity),
        ];
    }
}
