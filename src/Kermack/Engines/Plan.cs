using Kermack.Engines.Troughs;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines;

/// <summary>A job, compiled: the slots and routines that every engine needs. Each engine adds its own. Threads share it.</summary>
internal abstract class Plan
{
    protected Plan(Job job)
    {
        Job = job;
        Layout = new FrameLayout(
            Model,
            Model
                .Drivers.Concat(job.Columns.Concat(job.Peaks).Concat(job.Finals).Select(quantity => quantity.Value))
                .Concat(job.Integrals.Select((_, i) => Expr.Leaf(Op.Cumulative, Model.Flows.Count + i))),
            job.Routines
        );
        Lowering = new Lowering(Model, clampsCounts: job.Engine == Engine.Ode, holdsJumps: !job.Engine.IsStepwise);
        (Stop, Row, RowTime, Random) = (Layout.Allocate(), Layout.Allocate(), Layout.Allocate(), Layout.Allocate(Streams<OneLane>.Words));
        (Peaks, PeakTimes) = (Layout.Allocate(job.Peaks.Count), Layout.Allocate(job.Peaks.Count));
        RowTimes = [.. job.RowTimes, double.PositiveInfinity];
        Timeline = new TimelinePlan(Model, Layout, Lowering);
        Start = Layout.CompileWhole(Model.Start.Select((value, state) => (Layout.States + state, value)));

        var columns = new List<(int, Expr)>();

        // A row is at one moment, where "t > 4" and "t >= 4" differ, so its columns hold no jumps.
        Lowering atMoment = Graph
            .Nodes(job.Columns.Select(column => column.Value), stopsAt: node => !node.DependsOn(Depends.Time))
            .Exists(node => node.Op == Op.Time)
            ? new Lowering(Model, clampsCounts: job.Engine == Engine.Ode, holdsJumps: false)
            : Lowering;
        ColumnSlots =
        [
            .. job
                .Columns.Select(column => atMoment.Read(column.Value))
                .Select(value => value.Op is Op.State or Op.Cumulative ? Layout.SlotOf(value) : Layout.Assign(columns, value)),
        ];
        Report = columns.Count == 0 ? null : Layout.Compile(columns);

        Tracked = [.. job.Peaks.Select(peak => Lowering.Read(peak.Value))];
        NotePeaks = Layout.Compile(
            Enumerable.Range(0, Tracked.Length).SelectMany(peak => RaisePeak(peak, Tracked[peak], Expr.Time, Expr.One))
        );
        var finals = new List<(int, Expr)>();
        Finals = Layout.Assign(finals, job.Finals.Select(final => Lowering.Read(final.Value)));
        Finish = Layout.Compile(finals);
        Pools = job.WatchesTroughs ? new Pools(Model, Layout) : null;
    }

    public Job Job { get; }
    public CheckedModel Model => Job.Model;
    public FrameLayout Layout { get; }
    public Lowering Lowering { get; }
    public TimelinePlan Timeline { get; }
    public RunWarnings Findings { get; } = new();

    /// <summary>The states to watch for troughs, if the job asks for that.</summary>
    public Pools? Pools { get; }

    /// <summary>Finds the moments that functions of time add to the timeline's, if there are any.</summary>
    public TimeScan? Scan { get; protected set; }

    /// <summary>The slot of the next time at which the run must stop for the timeline.</summary>
    public int Stop { get; }

    /// <summary>The slots of the next row to write, and of its time.</summary>
    public int Row { get; }
    public int RowTime { get; }
    public int Random { get; }
    public int Peaks { get; }
    public int PeakTimes { get; }
    public int Finals { get; }

    /// <summary>The job's, and then infinity.</summary>
    public double[] RowTimes { get; }
    public int[] ColumnSlots { get; }

    public Routine Start { get; }

    /// <summary>Computes the columns that are not already in a slot.</summary>
    public Routine? Report { get; }
    public Routine NotePeaks { get; }
    public Routine Finish { get; }

    /// <summary>The quantities whose peaks are wanted, lowered.</summary>
    protected Expr[] Tracked { get; }

    public static Plan For(Job job)
    {
        Plan plan = job.Engine.Implementation.Compile(job);
        plan.Layout.Seal();
        return plan;
    }

    /// <summary>An engine for one thread, with vectors of so many bits.</summary>
    public Simulator Simulator(int bits, ProgressCallback supervisor) =>
        bits switch
        {
            512 => Simulator<Lanes512>(supervisor),
            256 => Simulator<Lanes256>(supervisor),
            128 => Simulator<Lanes128>(supervisor),
            _ => Simulator<OneLane>(supervisor),
        };

    public abstract Simulator Simulator<V>(ProgressCallback supervisor)
        where V : unmanaged, ILanes<V>;

    /// <summary>Carries out a move of the timeline, whose amount is sound.</summary>
    public virtual unsafe void ApplyMove(double* frame, Move move, double amount) => Moves.Apply(this, frame, move, amount);

    /// <summary>Assignments that raise a peak to a value, if it is higher and a condition holds.</summary>
    protected (int, Expr)[] RaisePeak(int peak, Expr value, Expr time, Expr condition)
    {
        Expr highest = Expr.Slot(Peaks + peak),
            higher = condition & (value > highest);
        return [(Peaks + peak, Expr.If(higher, value, highest)), (PeakTimes + peak, Expr.If(higher, time, Expr.Slot(PeakTimes + peak)))];
    }

    /// <summary>The peaks that a flow can raise. The rest, such as S in an SIR model, can rise only by the timeline.</summary>
    protected IEnumerable<int> RisingPeaks()
    {
        bool[] gains = new bool[Model.StateCount];
        foreach (Transition transition in Model.Transitions)
            foreach (Term change in transition.Changes)
                gains[change.State] |= change.Count > 0;
        return Enumerable
            .Range(0, Tracked.Length)
            .Where(peak =>
                !Tracked[peak].IsHeld
                && !(Job.Peaks[peak].Value is { Op: Op.State } count && count.Index < Model.PeopleStates && !gains[count.Index])
            );
    }

    /// <summary>For each slot that transitions change, counters included, the transitions and what each adds.</summary>
    public ILookup<int, (int Transition, int Count)> Effects(Func<int, bool>? leftOut = null)
    {
        var effects = new List<(int Slot, int Transition, int Count)>();
        foreach (int j in Enumerable.Range(0, Model.Transitions.Count).Where(j => leftOut?.Invoke(j) != true))
        {
            Transition transition = Model.Transitions[j];
            foreach (Term change in transition.Changes)
                effects.Add((Layout.States + change.State, j, change.Count));
            if (transition.Counted && Layout.CounterOf(transition.Flow) is { } counter)
                effects.Add((counter, j, 1));
        }
        return effects.ToLookup(each => each.Slot, each => (each.Transition, each.Count));
    }

    /// <summary>The net change in a slot, given how many times each transition happens.</summary>
    public static Expr Net(IEnumerable<(int Transition, int Count)> effects, IReadOnlyList<Expr> times) =>
        Expr.Sum(effects.Where(effect => effect.Count > 0).Select(effect => effect.Count * times[effect.Transition]))
        - Expr.Sum(effects.Where(effect => effect.Count < 0).Select(effect => -effect.Count * times[effect.Transition]));

    /// <summary>Rewrites formulas to what they will be once some slots have been assigned.</summary>
    protected MemoizedVisitor<Expr> After(IEnumerable<(int Slot, Expr Value)> assignments)
    {
        Dictionary<int, Expr> assigned = assignments.ToDictionary(each => each.Slot, each => each.Value);
        return new(
            (node, done) =>
                node.IsHeld ? node
                : node.IsLeaf ? assigned.GetValueOrDefault(Layout.SlotOf(node), node)
                : Graph.Rebuild(node, done),
            node => node.IsHeld
        );
    }

    /// <summary>How often each transition happens among whole people, per unit of time.</summary>
    protected Expr[] Propensities() =>
        [
            .. Model.Transitions.Select(transition =>
                Expr.If(
                    Expr.All(transition.Takes.Select(term => Expr.State(term.State) >= term.Count)),
                    Lowering.CleanRate(transition.Rate)
                        * (transition.PerPerson ? Expr.State(transition.Takes[0].State) : Lowering.Read(transition.WholePortion)),
                    0
                )
            ),
        ];

    /// <summary>Whether some rates, whose sum is given, are all finite and none is negative.</summary>
    protected static Expr AreSound(IEnumerable<Expr> rates, Expr sum) =>
        Expr.All(rates.Select(rate => rate >= 0)) & (sum < double.PositiveInfinity);
}
