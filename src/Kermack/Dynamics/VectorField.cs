using Kermack.Models;

namespace Kermack.Dynamics;

/// <summary>
/// The differential equations of a frozen model, ready for root finding. A point holds the states and then one more coordinate:
/// the parameter that continuation varies, if there is one.
/// </summary>
internal sealed class VectorField
{
    private readonly double[] floors;

    /// <param name="model">A frozen model.</param>
    /// <param name="start">A state that gives the scale.</param>
    /// <param name="budget">Where work is counted.</param>
    /// <param name="varied">The parameter leaf that takes its value from the last coordinate. The model has a typical value.</param>
    public VectorField(CheckedModel model, double[] start, WorkBudget budget, int? varied = null)
    {
        (Model, Budget, Size) = (model, budget, model.StateCount);
        Start = [.. start.Select(value => double.IsFinite(value) ? value : 0), varied is { } leaf ? model.Values[leaf] : 0];
        double people = Start.Take(model.PeopleStates).Sum(Math.Abs) is > 0 and var sum ? sum : 1;
        Typical =
        [
            .. Start.Select(
                (value, i) =>
                    i < model.PeopleStates ? people
                    : value == 0 ? 1
                    : Math.Abs(value)
            ),
        ];
        (floors, IsSigned, IsDrainable) = (new double[Size + 1], new bool[Size + 1], new bool[Size]);
        EmptyBelow = 1e-14 * people;

        WithNumbers = Graph.Rewriter(node =>
            node.Op != Op.Parameter ? node
            : node.Index == varied ? Expr.State(Size)
            : model.Values[node.Index]
        );
        List<Expr> nodes = Graph.Nodes(
            model.Transitions.Select(each => each.Rate).Concat(model.Variables.Select(each => each.Slope)).Select(each => WithNumbers[each])
        );
        ReadsFlowCounts = nodes.Exists(node => node.DependsOn(Depends.Flows));
        Jumps = nodes.Exists(node => node.IsComparison || node.Op is Op.Floor or Op.Round);
        IsPiecewise = Jumps || nodes.Exists(node => node.Op is Op.Min or Op.Max or Op.Abs);
        Tape = new GradientTape(Slopes(), Size + 1);
        IsLive = FindLiveStates();
        FindSignedVariables();
    }

    public CheckedModel Model { get; }
    public WorkBudget Budget { get; }
    public int Size { get; }
    public double[] Start { get; }

    /// <summary>The slopes, as of the last <see cref="Evaluate"/>.</summary>
    public GradientTape Tape { get; }

    /// <summary>Rewrites a formula so that its only leaves are the coordinates of a point.</summary>
    public MemoizedVisitor<Expr> WithNumbers { get; }

    /// <summary>The size that each coordinate can be expected to reach.</summary>
    public double[] Typical { get; }

    /// <summary>False for a tally: a state that no slope reads, but for the slopes of other tallies.</summary>
    public bool[] IsLive { get; }

    /// <summary>
    /// Whether a coordinate can turn negative. Compartments cannot, nor can a variable whose slope at zero is never negative.
    /// </summary>
    public bool[] IsSigned { get; }

    /// <summary>Whether a <c>total</c> flow can empty a state, and then takes only those who arrive.</summary>
    public bool[] IsDrainable { get; }

    /// <summary>
    /// The count below which such a flow is throttled. That makes it continuous, so an emptied state is an ordinary root.
    /// </summary>
    public double EmptyBelow { get; }

    /// <summary>Whether a rate reads <c>cumulative</c>, so that the states alone do not settle the slopes.</summary>
    public bool ReadsFlowCounts { get; }
    public bool Jumps { get; }
    public bool IsPiecewise { get; }

    public void Evaluate(double[] point)
    {
        Budget.Spend(Tape.Length);
        Tape.Evaluate(point, floors);
    }

    public void Differentiate()
    {
        Budget.Spend(Tape.SweepLength);
        Tape.Differentiate();
    }

    /// <summary>The size against which a change in a coordinate is measured.</summary>
    public double ScaleOf(double[] point, int coordinate) => Math.Abs(point[coordinate]) + floors[coordinate];

    /// <summary>Whether a state's slope, as last evaluated, is zero to within a share of its terms.</summary>
    public bool Rests(int state, double tolerance) =>
        Math.Abs(Tape.Value(state)) <= tolerance * Tape.Magnitude(state) && double.IsFinite(Tape.Magnitude(state));

    /// <summary>Whether every state but the tallies is at rest.</summary>
    public bool IsEquilibrium(double[] point, double tolerance = 1e-11)
    {
        Evaluate(point);
        for (int state = 0; state < Size; state++)
            if (IsLive[state] && !Rests(state, tolerance))
                return false;
        return true;
    }

    /// <summary>The largest relative difference between two points in a state that is no tally.</summary>
    public double Distance(double[] a, double[] b)
    {
        double distance = 0;
        for (int state = 0; state < Size; state++)
            if (IsLive[state] && a[state] != b[state])
                distance = Math.Max(distance, Math.Abs(a[state] - b[state]) / Math.Max(ScaleOf(a, state), ScaleOf(b, state)));
        return distance;
    }

    /// <summary>A point in general position, with each state so many decades or less below a multiple of its typical size.</summary>
    public double[] RandomPoint(Random random, double multiple, double decades)
    {
        double[] point = [.. Start];
        for (int state = 0; state < Size; state++)
            point[state] =
                Typical[state]
                * multiple
                * Math.Pow(10, -decades * random.NextDouble())
                * (IsSigned[state] && random.Next(2) == 0 ? -1 : 1);
        return point;
    }

    private Expr[] Slopes()
    {
        double[] general = RandomPoint(new Random(1), 1, 1);
        MemoizedVisitor<double> inGeneral = Model.At(general);

        // All groups of a flow share one formula, so the first that moves anyone answers for the rest.
        var drains = new Dictionary<(string Flow, string Source), bool>();
        bool Drains(Transition transition, Compartment source)
        {
            (string, string) key = (Model.Flows[transition.Flow].Cell.Family, source.Cell.Family);
            if (drains.TryGetValue(key, out bool known))
                return known;
            double[] emptied = [.. general];
            Array.Clear(emptied, source.FirstState, source.Stages);
            bool RunsAt(double scale) => Math.Abs(Model.At(Array.ConvertAll(emptied, count => count * scale))[transition.Rate]) > 0;

            // A flow such as max(0, x - 1) is off at some counts, so one that is off here is tried at far larger and smaller ones.
            bool goesOn = RunsAt(1) || (inGeneral[transition.Rate] == 0 && (RunsAt(1e6) || RunsAt(1e-6)));
            return goesOn || inGeneral[transition.Rate] != 0 ? drains[key] = goesOn : false;
        }

        List<Expr>[] terms = [.. Enumerable.Range(0, Model.PeopleStates).Select(_ => new List<Expr>())];
        foreach (Transition transition in Model.Transitions)
        {
            Expr flux = WithNumbers[transition.Flux];
            if (flux.Is(0))
                continue;
            foreach (Term taken in transition.PerPerson ? [] : transition.Takes)
            {
                if (!Drains(transition, Model.CompartmentOf(taken.State)))
                    continue;
                IsDrainable[taken.State] = true;
                flux *= Expr.Min(Expr.State(taken.State) / EmptyBelow, 1);
            }
            foreach (Term change in transition.Changes)
                terms[change.State].Add(change.Count * flux);
        }
        return [.. terms.Select(Expr.Sum), .. Model.Variables.Select(variable => WithNumbers[variable.Slope])];
    }

    // Peels off whatever nothing reads, until only states that feed back are left.
    private bool[] FindLiveStates()
    {
        int[] readers = new int[Tape.Width + Tape.IntermediateCount];
        foreach (int column in Tape.Columns)
            readers[column]++;
        var unread = new Stack<int>(Enumerable.Range(0, readers.Length).Where(column => readers[column] == 0));
        while (unread.TryPop(out int column))
        {
            if (column == Size)
                continue;
            int row = column < Size ? column : column - 1;
            for (int at = Tape.RowStarts[row]; at < Tape.RowStarts[row + 1]; at++)
                if (--readers[Tape.Columns[at]] == 0)
                    unread.Push(Tape.Columns[at]);
        }
        return Array.ConvertAll(readers[..Size], count => count > 0);
    }

    private void FindSignedVariables()
    {
        const int Probes = 120;
        var random = new Random(2);
        for (int state = Model.PeopleStates; state < Size; state++)
            IsSigned[state] = Start[state] < 0;
        for (int quiet = 0; quiet < Probes && Model.Variables.Count > 0; quiet++)
        {
            double[] point = RandomPoint(random, Math.Pow(10, quiet % 4), 3 + 3 * (quiet % 3));
            for (int state = 0; state < Size; state++)
                if (random.Next(3) == 0)
                    point[state] = 0;
            Evaluate(point);
            for (int state = Model.PeopleStates; state < Size; state++)
                if (!IsSigned[state] && point[state] == 0 && Tape.Value(state) < -1e-12 * Tape.Magnitude(state))
                    (IsSigned[state], quiet) = (true, 0);
        }
        for (int state = 0; state < Size; state++)
            floors[state] = IsSigned[state] ? 0.01 * Typical[state] : 0;
    }
}
