using Kermack.Models;

namespace Kermack.Kernels;

/// <summary>
/// Lays out a frame, the slots that hold all the numbers of a run, and compiles routines that work on it.
/// Whatever stands still between the timeline's moments is hoisted into a slot, which <see cref="Refresh"/> fills.
/// </summary>
internal sealed class FrameLayout
{
    public const int Time = 0;

    private readonly RoutineCache cache;
    private readonly IReadOnlyList<Flow> flows;
    private readonly Dictionary<int, int> counterOfFlow = [];
    private readonly Dictionary<Expr, int> hoisted = [];
    private Routine? refresh;

    /// <param name="model">The model.</param>
    /// <param name="formulas">All that will be computed, to find which flows need counting.</param>
    /// <param name="cache">Where compiled code is kept.</param>
    public FrameLayout(CheckedModel model, IEnumerable<Expr> formulas, RoutineCache cache)
    {
        (this.cache, flows) = (cache, model.Flows);
        List<Expr> nodes = Graph.Nodes(formulas.Where(formula => formula.DependsOn(Depends.Flows)), stopsAt: node =>
            !node.DependsOn(Depends.Flows)
        );
        foreach (int flow in nodes.Where(node => node.Op == Op.Cumulative).Select(node => node.Index).Order())
            counterOfFlow.TryAdd(flow, counterOfFlow.Count);
        Counters = Allocate(CounterCount);
        States = Allocate(model.StateCount);
        Hazard = Allocate();
        MarkCount = nodes.Exists(node => node.Op == Op.CumulativeAtLastRow) ? CounterCount : 0;
        Marks = Allocate(MarkCount);
        Parameters = Allocate(model.Values.Count);
        Switches = Allocate(model.SwitchCount);
    }

    /// <summary>The counters, the states and the hazard are consecutive, so that a solver can integrate any stretch of them.</summary>
    public int Counters { get; }
    public int States { get; }
    public int Hazard { get; }
    public int CounterCount => counterOfFlow.Count;

    /// <summary>The counters as they stood at the last row, if anything reads them.</summary>
    public int Marks { get; }
    public int MarkCount { get; }
    public int Parameters { get; }
    public int Switches { get; }
    public int Size { get; private set; } = Time + 1;
    public int Scratch { get; private set; }

    /// <summary>Recomputes the hoisted values.</summary>
    public Routine Refresh => refresh!;

    /// <summary>Rewrites the hoisted assignments as the kernel is sealed. It may still compile routines of its own.</summary>
    public Func<IEnumerable<(int Slot, Expr Value)>, IEnumerable<(int Slot, Expr Value)>> RewriteHoisted { get; set; } = same => same;

    public int Allocate(int count = 1) => (Size += count) - count;

    /// <summary>The slot that counts a flow, or null if nothing reads its count.</summary>
    public int? CounterOf(int flow) => counterOfFlow.TryGetValue(flows[flow].Counter, out int counter) ? Counters + counter : null;

    public int SlotOf(Expr leaf) =>
        leaf.Op switch
        {
            Op.Time => Time,
            Op.State => States + leaf.Index,
            Op.Cumulative => Counters + counterOfFlow[leaf.Index],
            Op.CumulativeAtLastRow => Marks + counterOfFlow[leaf.Index],
            Op.Parameter => Parameters + leaf.Index,
            Op.Switch => Switches + leaf.Index,
            _ => leaf.Index,
        };

    /// <summary>A routine that relies on the hoisted values being fresh.</summary>
    public Routine Compile(params IEnumerable<(int Slot, Expr Value)> assignments) => Build(List(assignments));

    /// <summary>The code of such a routine.</summary>
    public BasicBlock List(IEnumerable<(int Slot, Expr Value)> assignments) =>
        BasicBlock.Of(
            assignments,
            node => node.IsLeaf || node.IsHeld,
            node =>
                node.IsLeaf ? SlotOf(node)
                : hoisted.TryGetValue(node, out int slot) ? slot
                : hoisted[node] = Allocate()
        );

    /// <summary>A routine that computes everything from the leaves.</summary>
    public Routine CompileWhole(params IEnumerable<(int Slot, Expr Value)> assignments) =>
        Build(BasicBlock.Of(assignments, node => node.IsLeaf, SlotOf));

    /// <summary>Gives each formula a new slot, in order, and adds its assignment to a list. Returns the first slot.</summary>
    public int Assign(List<(int Slot, Expr Value)> assignments, params IEnumerable<Expr> values)
    {
        Expr[] all = [.. values];
        int first = Allocate(all.Length);
        for (int i = 0; i < all.Length; i++)
            assignments.Add((first + i, all[i]));
        return first;
    }

    /// <summary>An engine's step as one routine for so many lanes, or null where it had better run as it is written.</summary>
    public Routine? Record(int lanes, StraightCode code) =>
        lanes > 1
        && Routine.Compiles(Size + Scratch, lanes)
        && Tracer.Of(Size, code) is var listing
        && Routine.Compiles(listing.Instructions.Length, lanes)
            ? cache.For(listing)
            : null;

    /// <summary>Ends the layout. No routine may be compiled after this.</summary>
    public void Seal() => refresh = CompileWhole(RewriteHoisted(hoisted.Select(entry => (entry.Value, entry.Key))));

    private Routine Build(BasicBlock listing)
    {
        if (refresh is not null)
            throw new InvalidOperationException("The kernel is sealed.");
        Scratch = Math.Max(Scratch, listing.Instructions.Length);
        return cache.For(listing);
    }
}
