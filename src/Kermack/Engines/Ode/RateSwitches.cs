using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Ode;

/// <summary>
/// The slots and formulas with which the solver locates a jump in a rate, such as <c>if(I &gt; 100, a, b)</c> or <c>floor(I / 10)</c>.
/// Each such switch is locked on one branch, so that a step sees smooth equations. A guard tells when the switch's argument leaves
/// that branch's range, and <see cref="SwitchResolver"/> then picks the next branch.
/// </summary>
/// <remarks>
/// A comparison's argument is the difference of its sides, and its branch is the sign of that. A rounding's branch is its value.
/// </remarks>
internal sealed class RateSwitches
{
    private readonly List<(Op Op, Expr Argument)> switches = [];
    private readonly List<Expr> written = [];
    private readonly Expr[] smooth;

    private RateSwitches(FrameLayout layout, List<Expr> jumps, Expr[] slopes)
    {
        // One comparison written twice, or the other way round, is one switch.
        var shapes = new Dictionary<(Op, int, double, int, int, int), int>();
        var shapeOf = new MemoizedVisitor<int>(
            (node, of) =>
            {
                int Of(Expr? argument) => argument is null ? -1 : of[argument];
                (Op, int, double, int, int, int) shape = (node.Op, node.Index, node.Value, Of(node.A), Of(node.B), Of(node.C));
                return shapes.TryAdd(shape, shapes.Count) ? shapes.Count - 1 : shapes[shape];
            }
        );
        var numbers = new Dictionary<(int, int), int>();
        var switchOf = new Dictionary<Expr, (int Number, bool IsReversed)>();
        foreach (Expr jump in jumps)
        {
            (int a, int b) = jump.IsComparison ? (shapeOf[jump.A!], shapeOf[jump.B!]) : (shapeOf[jump], -1);
            bool isReversed = numbers.ContainsKey((b, a));
            if (!isReversed && numbers.TryAdd((a, b), written.Count))
                written.Add(jump);
            switchOf[jump] = (numbers[isReversed ? (b, a) : (a, b)], isReversed);
        }

        Count = written.Count;
        (Branches, Lows, Highs) = (layout.Allocate(Count), layout.Allocate(Count), layout.Allocate(Count));
        (Slides, Weights) = (layout.Allocate(Count), layout.Allocate(Count));
        (SlidingCount, IsUnlocked, Last) = (layout.Allocate(), layout.Allocate(), layout.Allocate());
        (CrossedAt, CrossedOver, RisingSpeeds) = (layout.Allocate(Count), layout.Allocate(Count), layout.Allocate(Count));
        (Crossings, CountedSince, QuickReturns) = (layout.Allocate(), layout.Allocate(), layout.Allocate());
        (ReviewedAt, ReviewedSteps) = (layout.Allocate(), layout.Allocate());
        var locked = new MemoizedVisitor<Expr>(
            (node, done) =>
            {
                if (node.IsHeld || !switchOf.TryGetValue(node, out (int Number, bool IsReversed) found))
                    return node.IsHeld ? node : Graph.Rebuild(node, done);
                Expr branch = Expr.Slot(Branches + found.Number);
                return node.IsComparison ? Expr.Make(node.Op, found.IsReversed ? -branch : branch, 0) : branch;
            },
            node => node.IsHeld
        );
        switches.AddRange(written.Select(jump => (jump.Op, jump.IsComparison ? locked[jump.A!] - locked[jump.B!] : locked[jump.A!])));

        // A branch may be undefined beyond its range, as if(x > 0, sqrt(x), 0) is. The formulas as written then serve.
        smooth = Array.ConvertAll(slopes, slope => locked[slope]);
        Expr usesLocks =
            !Expr.Slot(IsUnlocked) & (Expr.Abs(Expr.Sum(smooth.Where((slope, i) => slope != slopes[i]))) < double.PositiveInfinity);
        Slopes = [.. slopes.Zip(smooth, (slope, lockedSlope) => Expr.If(usesLocks, lockedSlope, slope))];
    }

    /// <summary>How many switches there are. One inside another's argument comes first. The arrays below have as many slots each.</summary>
    public int Count { get; }

    /// <summary>For each switch: its branch, and the least and greatest argument at which that holds.</summary>
    public int Branches { get; }
    public int Lows { get; }
    public int Highs { get; }

    /// <summary>
    /// For each switch: the order of the run's slide between its branch and the next higher, or 0 if it is not sliding,
    /// and the weight of the higher.
    /// </summary>
    public int Slides { get; }
    public int Weights { get; }

    /// <summary>For each switch: its argument, and how fast that changes. <see cref="Measure"/> fills them.</summary>
    public int Arguments { get; private set; }
    public int Trends { get; private set; }

    /// <summary>For each switch: how fast its trend changes. <see cref="MeasureCurvatures"/> fills them.</summary>
    public int Curvatures { get; private set; }

    /// <summary>For each switch: when it was last crossed, the branch below that threshold, and its trend when it last rose.</summary>
    public int CrossedAt { get; }
    public int CrossedOver { get; }
    public int RisingSpeeds { get; }

    public int SlidingCount { get; }

    /// <summary>The slot that says that the run has given up locating switches, and leaves them to the control of its error.</summary>
    public int IsUnlocked { get; }

    /// <summary>The slots of the switch that was crossed last, of the number of recent crossings, and of when that count began.</summary>
    public int Last { get; }
    public int Crossings { get; }
    public int CountedSince { get; }

    /// <summary>The slot that counts the crossings that undo one made a moment before.</summary>
    public int QuickReturns { get; }

    /// <summary>The slots of the time and of the count of steps at which the run's pace was last judged.</summary>
    public int ReviewedAt { get; }
    public int ReviewedSteps { get; }

    /// <summary>The equations with the switches locked.</summary>
    public Expr[] Slopes { get; }

    /// <summary>Fills the arguments and their trends. The trends need fresh slopes.</summary>
    public Routine Measure { get; private set; } = null!;
    public Routine MeasureCurvatures { get; private set; } = null!;

    /// <summary>For each switch: whether its branch has ended, a number that is zero then, and one whose turns matter.</summary>
    public IEnumerable<(Expr HasEnded, Expr Gap, Expr Watched)> Guards =>
        switches.Select(
            (each, k) =>
            {
                (Expr x, Expr branch, Expr slides) = (each.Argument, Expr.Slot(Branches + k), Expr.Slot(Slides + k) > 0);
                (Expr low, Expr high, Expr weight) = (Expr.Slot(Lows + k), Expr.Slot(Highs + k), Expr.Slot(Weights + k));
                Expr hasLeft = Expr.If(Expr.Equal(branch, branch), !((x >= low) & (x <= high)), Expr.Equal(x, x));
                return (
                    !Expr.Slot(IsUnlocked) & Expr.If(slides, !((weight >= 0) & (weight <= 1)), hasLeft),
                    Expr.If(slides, Expr.Min(weight, 1 - weight), Expr.Min(x - low, high - x)),
                    Expr.If(slides | Expr.Slot(IsUnlocked), 0, x)
                );
            }
        );

    /// <summary>The switches of a model whose equations have these lowered slopes, or null if it has none.</summary>
    public static RateSwitches? For(CheckedModel model, FrameLayout layout, Lowering lowering, Expr[] slopes)
    {
        if (!lowering.HasJumpsOnState)
            return null;

        // A variable with no name is a derivative that a fit added. Its comparisons are the corners of min, max and abs.
        IEnumerable<Expr> rates = model
            .Transitions.Select(transition => transition.Rate)
            .Concat(model.Variables.Where(variable => variable.Name != "").Select(variable => variable.Slope));

        // A count never passes through zero, so comparing it with zero gives nothing to locate.
        var isCount = new MemoizedVisitor<bool>(
            (node, of) => node.Op == Op.Add ? of[node.A!] && of[node.B!] : node is { Op: Op.NonNegative, A.Op: Op.State },
            node => node.Op != Op.Add
        );
        bool IsSwitch(Expr node) =>
            !node.IsHeld
            && (
                node.IsComparison
                    ? !(node.A!.Is(0) && isCount[node.B!]) && !(node.B!.Is(0) && isCount[node.A])
                    : node.Op is Op.Floor or Op.Round
            );
        List<Expr> jumps = Graph.Nodes(rates.Select(lowering.Rate), stopsAt: node => node.IsHeld).FindAll(IsSwitch);
        return jumps.Count == 0 ? null : new RateSwitches(layout, jumps, slopes);
    }

    /// <summary>Compiles the routines that measure the switches.</summary>
    /// <param name="layout">The kernel.</param>
    /// <param name="change">Differentiates a formula along the path, by the slopes in the frame.</param>
    /// <param name="first">The slot of the first value that is integrated.</param>
    public void Compile(FrameLayout layout, MemoizedVisitor<Expr> change, int first)
    {
        var assignments = new List<(int, Expr)>();
        Arguments = layout.Assign(assignments, switches.Select(each => each.Argument));
        Trends = layout.Assign(assignments, switches.Select(each => change[each.Argument]));
        Measure = layout.Compile(assignments);

        // To be differentiated again, a trend must be written out in full.
        MemoizedVisitor<Expr> trend = Derivative.Along(leaf =>
            leaf.Op == Op.Time ? Expr.One
            : layout.SlotOf(leaf) - first is var i and >= 0 && i < smooth.Length ? smooth[i]
            : Expr.Zero
        );
        var curvatures = new List<(int, Expr)>();
        Curvatures = layout.Assign(curvatures, switches.Select(each => change[trend[each.Argument]]));
        MeasureCurvatures = layout.Compile(curvatures);
    }

    public bool IsComparison(int k) => switches[k].Op is not (Op.Floor or Op.Round);

    /// <summary>The branch that an argument calls for.</summary>
    public double BranchAt(int k, double argument) =>
        !IsComparison(k) ? ReferenceEvaluator.Apply(switches[k].Op, argument, 0, 0)
        : double.IsNaN(argument) ? double.NaN
        : Math.Sign(argument);

    /// <summary>The branch across the next threshold up. For a comparison that passes over 0, which holds at a single point.</summary>
    public double Above(int k, double branch) => IsComparison(k) ? 1 : branch + 1;

    /// <summary>The least and greatest arguments that call for a branch.</summary>
    public (double Low, double High) RangeOf(int k, double branch) =>
        switches[k].Op switch
        {
            Op.Floor or Op.Round when Math.Abs(branch) >= 1L << 52 => (branch, branch),
            Op.Floor => (branch, Math.BitDecrement(branch + 1)),
            Op.Round => (
                branch > 0 ? branch - 0.5 : Math.BitIncrement(branch - 0.5),
                branch < 0 ? branch + 0.5 : Math.BitDecrement(branch + 0.5)
            ),
            _ when branch > 0 => (double.Epsilon, double.PositiveInfinity),
            _ when branch < 0 => (double.NegativeInfinity, -double.Epsilon),
            _ => (0, 0),
        };

    /// <summary>Whether a lowered formula has a switch in it.</summary>
    public MemoizedVisitor<bool> Contains(int k) =>
        new((node, of) => node == written[k] || (!node.IsLeaf && (of[node.A!] || of[node.B ?? node.A!] || of[node.C ?? node.A!])));
}
