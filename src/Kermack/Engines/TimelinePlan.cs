using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines;

/// <summary>The slots and routines of the timeline.</summary>
internal sealed class TimelinePlan
{
    // In a long timeline, the assignments that need making only once a run.
    private readonly List<(int Slot, Expr Value)> tables = [];

    public TimelinePlan(CheckedModel model, FrameLayout layout, Lowering lowering)
    {
        IReadOnlyList<TimelineLine> lines = model.Timeline;
        (On, Crossing) = (layout.Allocate(lines.Count), layout.Allocate());
        (NextTriggered, StatementEnds) = (new int[lines.Count + 1], new int[lines.Count]);
        NextTriggered[lines.Count] = lines.Count;
        for (int i = lines.Count - 1; i >= 0; i--)
        {
            NextTriggered[i] = lines[i].Timing is Triggered ? i : NextTriggered[i + 1];
            StatementEnds[i] = i + 1 < lines.Count && lines[i + 1] is Move { ContinuesSet: true } ? StatementEnds[i + 1] : i + 1;
        }

        var times = new List<(int, Expr)>();
        Times = layout.Assign(
            times,
            lines.SelectMany(line =>
                line.Timing switch
                {
                    During during => [during.From, during.To ?? double.PositiveInfinity, Expr.Zero],
                    AtTimes at => [at.First, at.To ?? double.PositiveInfinity, at.Period ?? double.PositiveInfinity],
                    _ => (Expr[])[Expr.Zero, Expr.Zero, Expr.Zero],
                }
            )
        );
        FindTimes = layout.CompileWhole(times);

        // A solver lands just past a crossing, so it says which equality is true at that moment.
        var crossable = new MemoizedVisitor<Expr>(
            (node, done) =>
            {
                if (node.IsHeld)
                    return node;
                Expr rebuilt = Graph.Rebuild(node, done);
                if (!rebuilt.IsComparison)
                    return rebuilt;
                Comparisons.Add(rebuilt);
                return rebuilt.Op == Op.Equal ? rebuilt | Expr.Equal(Expr.Slot(Crossing), Comparisons.Count) : rebuilt;
            },
            node => node.IsHeld
        );

        // A measure stays on while its starting condition holds. A move with no 'until' is ready again once that is false.
        Expr[] flips =
        [
            .. lines.Select(
                (line, index) =>
                    line.Timing is Triggered trigger && crossable[lowering.Read(trigger.Start)] is var start
                        ? Expr.If(
                            Expr.Leaf(Op.HeldSlot, On + index),
                            (trigger.Until is null ? (line is Move ? 1 : 0) : crossable[lowering.Read(trigger.Until)]) & !start,
                            start
                        )
                        : Expr.Zero
            ),
        ];
        Wake = Expr.Any(flips.Select(flip => flip.Op == Op.If ? (flip.A! & flip.B!) | (!flip.A! & flip.C!) : flip));

        var now = new List<(int Slot, Expr Value)>();
        Flips = layout.Assign(now, flips);
        Amounts = layout.Assign(now, lines.Select(line => line is Move move ? lowering.Read(move.Amount) : Expr.Zero));
        Assigned =
        [
            .. lines.Select(line => layout.Assign(now, (line as Move)?.Assignments.Select(each => lowering.Read(each.Value)) ?? [])),
        ];
        if (lines.Count >= ChangeChains.FewestTabulated)
        {
            Chains = new ChangeChains(model, layout);
            layout.RewriteHoisted = hoisted => Shorten(hoisted, Chains, layout);
            tables.AddRange(now.Where(each => ChangeChains.IsPlain(each.Value)));
            now.RemoveAll(each => ChangeChains.IsPlain(each.Value));
        }
        Examine = layout.Compile(now);
    }

    /// <summary>For each line, the first from there on that has a condition, or else the number of lines.</summary>
    public int[] NextTriggered { get; }

    /// <summary>For each line, the one after it, or after the last group of its <c>set</c> statement.</summary>
    public int[] StatementEnds { get; }

    /// <summary>Three slots a line: its first time, its last, and its period.</summary>
    public int Times { get; }

    /// <summary>A slot a line: whether it holds.</summary>
    public int On { get; }

    /// <summary>A slot a line: whether its condition calls for it to start or end now.</summary>
    public int Flips { get; }
    public int Amounts { get; }

    /// <summary>For each line, the first slot of the values that it sets.</summary>
    public int[] Assigned { get; }

    /// <summary>The slot that holds 1 plus the index of the comparison being crossed, or 0.</summary>
    public int Crossing { get; }

    /// <summary>The comparisons in conditions that can change between the timeline's moments.</summary>
    public List<Expr> Comparisons { get; } = [];

    /// <summary>Whether any condition calls for the timeline.</summary>
    public Expr Wake { get; }

    public Routine FindTimes { get; }

    /// <summary>Fills the flips, the amounts and the values to set.</summary>
    public Routine Examine { get; }

    /// <summary>The parameters that very many lines change. Null if the timeline is short.</summary>
    public ChangeChains? Chains { get; }

    /// <summary>Fills, once a run, the tables of a long timeline: its fixed amounts, and the values of its changes.</summary>
    public Routine? Tabulate { get; private set; }

    // Takes the long chains of changes out of the kernel's hoisted values.
    private (int, Expr)[] Shorten(IEnumerable<(int Slot, Expr Value)> hoisted, ChangeChains chains, FrameLayout layout)
    {
        MemoizedVisitor<Expr> shortened = chains.Shortener(tables);
        (int, Expr)[] assignments = [.. hoisted.Select(each => (each.Slot, shortened[each.Value]))];
        Tabulate = layout.CompileWhole(tables);
        return assignments;
    }
}
