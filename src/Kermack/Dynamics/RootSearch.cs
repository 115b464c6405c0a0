namespace Kermack.Dynamics;

/// <summary>An equilibrium as a point of the vector field.</summary>
/// <param name="Point">Its coordinates.</param>
/// <param name="IsHint">Whether the caller gave it.</param>
internal sealed record Root(double[] Point, bool IsHint)
{
    public bool IsIsolated { get; set; } = true;

    /// <summary>Whether two roots coincide there, as at a fold.</summary>
    public bool IsDouble { get; init; }
}

/// <summary>Collects the equilibria at one value of the parameter, by solving on each invariant face from many starts.</summary>
internal sealed class RootSearch(StateSpace space, InvariantFaces faces, double parameter)
{
    private const int MostRoots = 300;
    private const long MostWork = 1_000_000_000,
        WorkForRandomStarts = 60_000_000;

    private readonly VectorField field = space.Field;
    private readonly List<Root> roots = [];
    private readonly Random random = new(6);
    private readonly long limit = space.Field.Budget.Spent + MostWork;

    // These grow with the roots found, since the start may be far smaller than the equilibria.
    private readonly double[] sizes = [.. space.Field.Typical];

    /// <summary>Whether a face was left out or had few starts, for want of time.</summary>
    public bool WasCutShort { get; private set; }

    /// <summary>The roots so far, with one for each continuum: a hint if there is one on it, or else the nearest to the start.</summary>
    public List<Root> Distinct()
    {
        double[] start = space.StartAt(parameter);

        // Extinction comes last, or it could stand for a whole line of populations. Ties go against filling an empty state.
        double FromStart(Root root) =>
            root.IsHint
                ? -1
                : space.States.Sum(i => Math.Abs(root.Point[i] - start[i]) / field.Typical[i] * (start[i] == 0 ? 1.01 : 1))
                    + (People(root.Point) == 0 ? 1e9 : 0);
        List<Root> distinct = [];
        foreach (Root root in roots.OrderBy(FromStart))
        {
            Root? same = distinct.Find(other => AreJoined(root, other));
            if (same is null)
                distinct.Add(root);
            else if (space.States.Any(i => Math.Abs(root.Point[i] - same.Point[i]) > 1e-5 * Math.Max(sizes[i], Math.Abs(same.Point[i]))))
                same.IsIsolated = false;
        }
        return distinct;
    }

    /// <summary>Takes a guess as it is if it is an equilibrium, and otherwise solves from it.</summary>
    public void TryHint(double[] hint)
    {
        double[] point = [.. hint.Select((value, i) => double.IsFinite(value) && (value > 0 || field.IsSigned[i]) ? value : 0), parameter];
        int[] face = Occupied(point);
        var solver = new FaceSolver(space, face);
        if (field.IsEquilibrium(point, 1e-12) && space.HasTotals(point))
            Add(solver, face, point, isHint: true);
        else
            Add(solver, face, solver.Newton(point, perCapita: false));
    }

    /// <summary>Solves on every face, from the start and from so many random points.</summary>
    public void SearchFaces(int starts)
    {
        // The faces come with the largest first and then by growing size. The smallest goes ahead because it sets the scale.
        foreach (int[] face in faces.All.OrderBy(face => faces.All.Count > 20 ? 0 : face.Length))
        {
            if (IsExhausted())
                return;
            Search(face, starts);
        }

        // This reaches the stable state even where its face was not listed.
        if (!faces.All.Contains(faces.Largest))
            Relax(new FaceSolver(space, faces.Largest), faces.Largest, NearStart(faces.Largest, 1e-3));
    }

    private bool IsExhausted()
    {
        bool isExhausted = field.Budget.Spent > limit || roots.Count >= MostRoots;
        WasCutShort |= isExhausted;
        return isExhausted;
    }

    private void Search(int[] face, int starts)
    {
        var solver = new FaceSolver(space, face);
        List<double[]> found = [];
        void Keep(double[]? point)
        {
            if (Add(solver, face, point) is { } root)
                found.Add(root.Point);
        }

        Keep(solver.Newton(NearStart(face, 1e-3), perCapita: false));
        bool isAffine = faces.IsAffine(face);
        if (face.Length == 0 || (isAffine && found.Count > 0))
            return;
        Keep(solver.Newton(NearStart(face, 1e-3), perCapita: true));
        Relax(solver, face, NearStart(face, 1e-4));
        if (isAffine || IsExhausted())
            return;
        Relax(solver, face, NearStart(face, 1));
        found = [.. roots.Select(root => root.Point).Where(point => Occupied(point).AsSpan().SequenceEqual(face))];

        long faceLimit = field.Budget.Spent + WorkForRandomStarts * starts / 40 / Math.Min(faces.All.Count, 10);
        for (int trial = 0, quiet = 0; quiet < starts && !IsExhausted(); trial++, quiet++)
        {
            if (field.Budget.Spent > faceLimit)
            {
                WasCutShort = true;
                return;
            }
            int before = found.Count;
            double[] guess = found.Count > 0 && trial % 5 == 4 ? NearRoots(face, found) : RandomGuess(face, trial);
            Keep(solver.Newton(guess, perCapita: trial % 4 != 3, found.Count > 0 && trial % 3 != 0 ? found : null));
            if (found.Count > before)
                quiet = 0;
        }
    }

    private void Relax(FaceSolver solver, int[] face, double[] guess)
    {
        double[] point = solver.Relax(guess);
        double largest = face.Select(state => point[state] / sizes[state]).Append(1e-6).Max();
        int[] remaining = Array.FindAll(face, state => field.IsSigned[state] || point[state] > 1e-20 * largest * sizes[state]);
        if (remaining.Length < face.Length)
            (solver, point) = (new FaceSolver(space, remaining), faces.On(remaining, point));
        Add(solver, remaining, solver.Newton(point, perCapita: false));
    }

    // Returns the root if it is new.
    private Root? Add(FaceSolver solver, int[] face, double[]? point, bool isHint = false)
    {
        if (point is null || roots.Exists(known => field.Distance(known.Point, point) < 1e-7) || (!isHint && space.Reported(point) is null))
            return null;
        var root = new Root(point, isHint);
        if (solver.NullDirection(point) is { } direction)
        {
            // Far out, or beside an edge, terms are lost in rounding and a point can pass for a root without being one.
            bool IsExtreme(int i) => Math.Abs(direction[i]) > 0.01 && field.ScaleOf(point, face[i]) / sizes[face[i]] is < 1e-7 or > 1e4;
            if (!isHint && Enumerable.Range(0, face.Length).Any(IsExtreme))
                return null;
            bool goesOn =
                solver.Newton(solver.Nudged(point, direction, 0.01), perCapita: false) is { } next && field.Distance(point, next) > 0.005;
            if (!isHint && goesOn && roots.Exists(known => !known.IsIsolated && Occupied(known.Point).AsSpan().SequenceEqual(face)))
                return null;
            if (goesOn && !isHint && WithStartingPopulation(point) is var scaled && IsFeasible(scaled))
                root = root with { Point = scaled };
            bool IsNearlyRoot(double distance) => field.IsEquilibrium(solver.Nudged(point, direction, distance), 1e-15);
            root = root with { IsIsolated = !goesOn, IsDouble = !goesOn && (IsNearlyRoot(1e-8) || IsNearlyRoot(-1e-8)) };
        }
        roots.Add(root);
        if (root.IsIsolated)
        {
            double people = People(point);
            foreach (int state in space.States)
                sizes[state] = Math.Max(sizes[state], state < field.Model.PeopleStates ? people : Math.Abs(point[state]));
        }
        return root;
    }

    private bool IsFeasible(double[] point) => field.IsEquilibrium(point) && space.HasTotals(point) && space.Reported(point) is not null;

    private double People(double[] point) => space.States.Sum(state => state < field.Model.PeopleStates ? point[state] : 0);

    private double[] WithStartingPopulation(double[] point)
    {
        double factor = People(space.StartAt(parameter)) / People(point) is > 0 and < double.PositiveInfinity and var ratio ? ratio : 1;
        return [.. point.Select((value, i) => i < field.Model.PeopleStates && field.IsLive[i] ? factor * value : value)];
    }

    // Whether the segment between two roots consists of equilibria.
    private bool AreJoined(Root a, Root b) =>
        Array.TrueForAll([0.382, 0.854], share =>
            field.IsEquilibrium([.. a.Point.Select((value, i) => value + share * (b.Point[i] - value))], 1e-12)
        );

    private int[] Occupied(double[] point) => Array.FindAll(space.States, state => point[state] != 0);

    // The start, with each empty state of the face given a share of the typical size.
    private double[] NearStart(int[] face, double share)
    {
        double[] guess = faces.On(face, space.StartAt(parameter));
        guess[^1] = parameter;
        foreach (int state in face)
            if (guess[state] == 0 || (!field.IsSigned[state] && (share == 1 || guess[state] < 0)))
                guess[state] = share * sizes[state] / face.Length;
        space.Normalise(guess);
        return guess;
    }

    // Log-uniform, over a narrow range in some trials and a very wide one in others. In a large model all groups and stages of a
    // compartment move together, since points with no such pattern are far from any equilibrium.
    private double[] RandomGuess(int[] face, int trial)
    {
        double[] guess = NearStart(face, 1);
        double decades = (trial / 2 % 4) switch
        {
            0 => 1.5,
            1 => 4,
            2 => 2.5,
            _ => 9,
        },
            common = trial % 7 < 4 ? 3 : Math.Pow(10, 16 * random.NextDouble() - 7),
            factor = 1;
        bool byFamily = face.Length > 30 || (face.Length > 6 && trial % 2 == 0);
        for (int i = 0; i < face.Length; i++)
        {
            int state = face[i];
            if (!byFamily || i == 0 || faces.FamilyOf(state) != faces.FamilyOf(face[i - 1]))
                factor = common * Math.Pow(10, -decades * random.NextDouble()) * (field.IsSigned[state] && random.Next(2) == 0 ? -1 : 1);
            guess[state] = field.IsDrainable[state] && random.Next(3) == 0 ? field.EmptyBelow / 2 : factor * sizes[state] / face.Length;
        }
        space.Normalise(guess);
        return guess;
    }

    // A saddle tends to lie between two stable states, and the other root of a fold beside the known one.
    private double[] NearRoots(int[] face, List<double[]> found)
    {
        double[] guess = [.. found[random.Next(found.Count)]],
            other = roots[random.Next(roots.Count)].Point;
        double share = random.NextDouble();
        foreach (int state in face)
            guess[state] = (guess[state] + share * (other[state] - guess[state])) * (0.9 + 0.2 * random.NextDouble());
        return guess;
    }
}
