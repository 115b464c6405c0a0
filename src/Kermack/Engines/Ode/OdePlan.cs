using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Ode;

/// <summary>
/// A model as differential equations, with guards: comparisons whose changes the solver must locate.
/// For the exact engine the people move by jumps instead. The solver then follows the variables and the accumulated
/// hazard, and the next jump is one more located event.
/// </summary>
internal sealed class OdePlan : Plan
{
    public const int Stages = 7,
        DenseTerms = 4;

    private const int MostCheckedApart = 2000;

    public OdePlan(Job job)
        : base(job)
    {
        Jumps = job.Engine == Engine.Exact;
        First = Jumps ? Layout.States + Model.PeopleStates : Layout.Counters;
        Count = (Jumps ? Layout.Hazard + 1 : Layout.Hazard) - First;
        (Slope, Before, Reached) = (Layout.Allocate(Count), Layout.Allocate(Count), Layout.Allocate(Count));
        (StageSlopes, Dense) = (Layout.Allocate((Stages - 1) * Count), Layout.Allocate(DenseTerms * Count));
        (From, Span, Proposed, Growth) = (Layout.Allocate(), Layout.Allocate(), Layout.Allocate(), Layout.Allocate());
        (Steps, Review, Accepted, Wake) = (Layout.Allocate(), Layout.Allocate(), Layout.Allocate(), Layout.Allocate());

        (End, QuietEnd, Eventful, Floor) = (Layout.Allocate(), Layout.Allocate(), Layout.Allocate(), Layout.Allocate());
        (Multiple, FloorReview) = (Layout.Allocate(), Layout.Allocate());
        CoarseAtol = job.Atol >= 1e-30 ? job.Atol : Math.Max(job.Atol, 1e-30 * LargestStartUpToOne());

        Expr[] slopes = [.. Enumerable.Repeat(Expr.Zero, Count)];
        foreach (Variable variable in Model.Variables)
            slopes[Layout.States + variable.State - First] = Lowering.Rate(variable.Slope);
        foreach ((int i, Expr slope) in job.Integrals.Index())
            slopes[Layout.SlotOf(Expr.Leaf(Op.Cumulative, Model.Flows.Count + i)) - First] = Lowering.Rate(slope);
        var probe = new List<(int, Expr)>();

        // An output that jumps may peak at the jump, so its comparisons are located as the timeline's are.
        IEnumerable<Expr> inPeaks = Graph.Nodes(Tracked, stopsAt: node => node.IsHeld).Where(node => node.IsComparison && !node.IsHeld);
        List<Guard> guards = [.. Timeline.Comparisons.Concat(inPeaks).Select(comparison => Guard.Of(comparison, turns: true))];
        (List<Guard> own, Expr unsound) = Jumps ? WithJumps(slopes, probe) : WithFluxes(slopes);
        Switches = Jumps ? null : RateSwitches.For(Model, Layout, Lowering, slopes);
        own.AddRange(Switches?.Guards.Select(guard => new Guard(guard.HasEnded, guard.Gap, Turns: true) { Watched = guard.Watched }) ?? []);
        List<(int, Expr)> withSlopes = [.. (Switches?.Slopes ?? slopes).Select((slope, i) => (Slope + i, slope))];

        // In a large model, checking the rates where they are at hand is cheaper than computing them again.
        if (Model.Transitions.Count > MostCheckedApart)
            unsound = Expr.Slot(Layout.Assign(withSlopes, unsound));
        FirstOwnGuard = guards.Count;
        guards.AddRange([.. own, new Guard(unsound, Expr.Zero, Turns: false)]);
        GuardCount = guards.Count;
        Slopes = Layout.Compile(withSlopes);

        // Slopes of what is watched, by the chain rule from the slopes that the solver has just found.
        MemoizedVisitor<Expr> change = Derivative.Along(leaf =>
            leaf.Op == Op.Time ? Expr.One
            : Layout.SlotOf(leaf) - First is var i and >= 0 && i < Count ? Expr.Slot(Slope + i)
            : Expr.Zero
        );
        Switches?.Compile(Layout, change, First);
        Rising = [.. RisingPeaks()];
        if (!Jumps && Rising.Length > PeakTracker.MostSearched && PeakTracker.Smoothness() is var isSmooth)
        {
            Crests = new PeakTracker(this, [.. Rising.Where(peak => isSmooth[Tracked[peak]])], Tracked);
            Rising = [.. Rising.Where(peak => !isSmooth[Tracked[peak]])];
        }
        Expr[] turning =
        [
            .. guards.Select(guard => guard.Turns ? change[guard.Watched] : Expr.Zero),
            .. Rising.Select(peak => change[Tracked[peak]]),
        ];
        (Sides, Gaps, Trends) = (
            Layout.Assign(probe, guards.Select(guard => guard.Side)),
            Layout.Assign(probe, guards.Select(guard => guard.Gap)),
            Layout.Assign(probe, turning)
        );
        Probe = Layout.Compile(probe);
        Watch = CompileWatch(guards, turning);
        Scan = TimeScan.For(Layout, Lowering, slopes.Concat(guards.Select(guard => guard.Gap)).Concat(Tracked));
    }

    /// <summary>Whether people move by jumps.</summary>
    public bool Jumps { get; }

    /// <summary>The first slot of those integrated, and how many there are. The arrays below have as many each.</summary>
    public int First { get; }
    public int Count { get; }

    /// <summary>Where <see cref="Slopes"/> writes.</summary>
    public int Slope { get; }

    /// <summary>The values at the start of the step, and at its end.</summary>
    public int Before { get; }
    public int Reached { get; }

    /// <summary>An array for each stage but the last. The first is the slope at the start of the step.</summary>
    public int StageSlopes { get; }

    /// <summary>The arrays a, b, c, d of the path along a step: before + θ(a + (1 - θ)(b + θ(c + (1 - θ)d))).</summary>
    public int Dense { get; }

    /// <summary>The slots of the step's start and length, the length proposed for the next, and how much that may grow.</summary>
    public int From { get; }
    public int Span { get; }
    public int Proposed { get; }
    public int Growth { get; }

    /// <summary>The slots of the steps tried so far, and of the count at which to ask whether the run is stiff.</summary>
    public int Steps { get; }
    public int Review { get; }

    /// <summary>The slot that tells <see cref="Watch"/> of a rejected step (0), an accepted one (1) or a fresh start (2).</summary>
    public int Accepted { get; }
    public int Wake { get; }

    /// <summary>The slots of the step's end; of that again if it was accepted with nothing in it, or else -1; and of whether it must be concluded.</summary>
    public int End { get; }
    public int QuietEnd { get; }
    public int Eventful { get; }

    /// <summary>The slot of the size below which the run does not keep a value's digits.</summary>
    public int Floor { get; }

    /// <summary>The slot of the relative error that a value below atol may have, as a multiple of rtol.</summary>
    public int Multiple { get; }

    /// <summary>The slot of the count of steps at which to ask whether the floor must be lowered.</summary>
    public int FloorReview { get; }

    /// <summary>The job's atol, but no finer than a value that starts from zero can be held to.</summary>
    public double CoarseAtol { get; }

    /// <summary>The jumps in the rates that depend on the state, if there are any.</summary>
    public RateSwitches? Switches { get; }

    /// <summary>
    /// The timeline's and the outputs' guards come first, then the emptyings or the jump, then the switches in the rates,
    /// and last the soundness of the rates.
    /// </summary>
    public int GuardCount { get; }
    public int FirstOwnGuard { get; }

    /// <summary>For each guard: which side it is on, and a number that passes through zero when that changes.</summary>
    public int Sides { get; }
    public int Gaps { get; }

    /// <summary>The slope of each guard's gap, and then of each rising peak's quantity.</summary>
    public int Trends { get; }

    /// <summary>The peaks that are searched for.</summary>
    public int[] Rising { get; }

    /// <summary>The other peaks, if there are very many.</summary>
    public PeakTracker? Crests { get; }

    /// <summary>With jumps, the slots of the transitions' propensities.</summary>
    public int JumpRates { get; private set; }
    public List<(Compartment Compartment, int Slot)> Drainable { get; private set; } = [];

    public Routine Slopes { get; }

    /// <summary>Fills the sides, gaps, trends and jump rates. It needs fresh slopes.</summary>
    public Routine Probe { get; }

    /// <summary>After a step, wakes the run if a guard or a peak may lie within it, and otherwise notes its end.</summary>
    public Routine Watch { get; }

    public override Simulator Simulator<V>(ProgressCallback supervisor) => new OdeSimulator<V>(this, supervisor);

    private double LargestStartUpToOne() =>
        Model.StartingState().Select(Math.Abs).DefaultIfEmpty().Max() is var size and > 0 and < 1 ? size : 1;

    private (List<Guard>, Expr) WithFluxes(Expr[] slopes)
    {
        var empties = new EmptyCompartments(Model, Layout, Lowering);
        var bundles = new Bundles(Model, Layout, Lowering, 100 * Job.Rtol);
        int[] single = [.. Enumerable.Range(0, Model.Transitions.Count).Where(j => !bundles.Has(j))];
        var fluxes = new Expr[Model.Transitions.Count];
        foreach (int j in single)
            fluxes[j] = empties.Flux(j);
        foreach (IGrouping<int, (int, int)> effects in Effects(bundles.Has))
            slopes[effects.Key - First] = Net(effects, fluxes);
        foreach ((int slot, List<Expr> terms) in bundles.Terms)
            slopes[slot - First] += Expr.Sum(terms);
        var guards = new List<Guard>();
        foreach ((Compartment compartment, int slot) in Drainable = empties.Drainable)
        {
            ref Expr slope = ref slopes[Layout.States + compartment.FirstState - First];
            Expr empty = Expr.Leaf(Op.HeldSlot, slot),
                refills = empties.Refills(compartment, slope);
            slope = Expr.If(empty & !refills, 0, slope);
            guards.Add(new Guard(Expr.If(empty, refills, compartment.Count < 0), Expr.If(empty, 0, compartment.Count), Turns: true));
        }

        // A variable that decays to nothing may dip below zero by the solver's error, and that is no fault of a rate that reads it.
        MemoizedVisitor<Expr> forgiving = Graph.Rewriter(node =>
            node.Op == Op.State && node.Index >= Model.PeopleStates ? Expr.If(node > -10 * CoarseAtol, Expr.NonNegative(node), node) : node
        );
        Expr IsNegative(Expr rate) => Lowering.TrulyNegative(Lowering.Rate(rate), 100 * Job.Rtol);
        Expr IsUnsound(int j) =>
            empties.HasPeople(j)
            & IsNegative(Model.Transitions[j].Rate)
            & (Model.Variables.Count == 0 ? Expr.One : IsNegative(forgiving[Model.Transitions[j].Rate]));
        return (guards, Expr.Any(single.Select(IsUnsound)) | (Expr.Sum(bundles.Unsound) > 0));
    }

    private (List<Guard>, Expr) WithJumps(Expr[] slopes, List<(int, Expr)> probe)
    {
        Expr[] propensities = Propensities();
        JumpRates = Layout.Assign(probe, propensities);
        slopes[^1] = Expr.Sum(propensities.Select(Expr.NonNegative));

        // A variable that decays to nothing may dip below zero by the solver's tolerance, and its rate with it.
        return (
            [Guard.Of(Expr.Slot(Layout.Hazard) >= 0, turns: false)],
            Expr.Any(propensities.Select(propensity => propensity < -CoarseAtol))
        );
    }

    private Routine CompileWatch(List<Guard> guards, Expr[] turning)
    {
        int sides = Layout.Allocate(guards.Count),
            trends = Layout.Allocate(turning.Length);
        Expr Crossed(int guard) =>
            guard == guards.Count - 1
                ? guards[guard].Side
                : !Expr.Equal(guards[guard].Side, Expr.Slot(sides + guard)) | (turning[guard] * Expr.Slot(trends + guard) < 0);

        // A crest matters only if it could top the highest point so far. Its rise is at most a step of the steeper slope.
        Expr Crested(int peak, int trend) =>
            (Expr.Slot(trends + trend) > 0)
            & (turning[trend] <= 0)
            & (Tracked[peak] + 2 * Expr.Slot(Span) * (Expr.Slot(trends + trend) - turning[trend]) > Expr.Slot(Peaks + peak));

        Expr wake = Expr.Any(
            Enumerable.Range(0, guards.Count).Select(Crossed).Concat(Rising.Select((peak, i) => Crested(peak, guards.Count + i)))
        );
        Expr quiet = Expr.Slot(Accepted) > wake;
        List<(int, Expr)> assignments = [(Wake, wake)];
        assignments.AddRange(guards.SkipLast(1).Select((guard, i) => (sides + i, Expr.If(quiet, guard.Side, Expr.Slot(sides + i)))));
        assignments.AddRange(
            turning
                .Index()
                .Where(each => !each.Item.Is(0))
                .Select(each => (trends + each.Index, Expr.If(quiet, each.Item, Expr.Slot(trends + each.Index))))
        );
        assignments.AddRange(Rising.SelectMany(peak => RaisePeak(peak, Tracked[peak], Expr.Time, quiet)));
        return Layout.Compile(assignments);
    }

    // One that turns can cross and come back within a step, so the solver also looks where its gap turns round.
    private sealed record Guard(Expr Side, Expr Gap, bool Turns)
    {
        /// <summary>What is watched for turning round, if that is not the gap.</summary>
        public Expr Watched { get; init; } = Gap;

        public static Guard Of(Expr comparison, bool turns) =>
            new(
                comparison.Op == Op.Equal ? (comparison.A! > comparison.B!) - (comparison.A! < comparison.B!) : comparison,
                comparison.A! - comparison.B!,
                turns
            );
    }
}
