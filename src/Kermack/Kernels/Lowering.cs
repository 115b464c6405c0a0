using Kermack.Models;

namespace Kermack.Kernels;

/// <summary>Rewrites a model's formulas into the form in which an engine evaluates them.</summary>
internal sealed class Lowering
{
    private const double NextToNobody = 1e-200;
    private const int MostStatesInShare = 1000;

    private readonly CheckedModel model;
    private readonly MemoizedVisitor<Expr> read,
        readInRate;
    private readonly MemoizedVisitor<Expr> regrouped = new(Regroup, node => node.IsHeld || IsJump(node));
    private readonly MemoizedVisitor<Expr> magnitude = new(Magnitude, node => !IsArithmetic(node));
    private readonly MemoizedVisitor<bool> cancels = new(
        (node, of) => node.Op == Op.Subtract || (IsArithmetic(node) && (of[node.A!] || of[node.B!] || (node.C is not null && of[node.C]))),
        node => !IsArithmetic(node)
    );
    private readonly MemoizedVisitor<bool> isHeadCount;
    private readonly Dictionary<Expr, Expr> headCounts = [];
    private List<Transition>?[]? changersOfState;

    /// <param name="model">The model.</param>
    /// <param name="clampsCounts">Whether solver error can make a count slightly negative, to be read as 0.</param>
    /// <param name="holdsJumps">Whether the engine stops at each jump in a function of time, so that it stands still in between.</param>
    public Lowering(CheckedModel model, bool clampsCounts, bool holdsJumps)
    {
        this.model = model;

        isHeadCount = new((node, of) => node.Op == Op.Add ? of[node.A!] && of[node.B!] : IsPeople(node), node => node.Op != Op.Add);
        MemoizedVisitor<Expr> Reader(bool spareEmptyGroups) =>
            new(
                (node, done) =>
                {
                    if (IsPeople(node))
                        return clampsCounts ? Expr.NonNegative(node) : node;
                    if (node.IsLeaf || node.IsHeld)
                        return node;
                    Expr? Argument(Expr? argument) =>
                        argument is null ? null
                        : isHeadCount[node] ? done[argument]
                        : Read(argument, done);
                    Expr rebuilt =
                        spareEmptyGroups && IsShare(node)
                            ? Argument(node.A)! / Expr.Max(Argument(node.B)!, NextToNobody)
                            : node.With(Argument(node.A), Argument(node.B), Argument(node.C));
                    HasJumpsOnState |= IsJump(rebuilt) && rebuilt.DependsOn(Depends.State);
                    if (!holdsJumps || !IsJump(rebuilt) || rebuilt.IsHeld || rebuilt.DependsOn(Depends.State))
                        return rebuilt;
                    Jumps.Add(Expr.Make(Op.Hold, rebuilt));
                    return Jumps[^1];
                },
                node => node.IsHeld
            );
        read = Reader(spareEmptyGroups: false);

        // Nobody is met in an empty group, so in a rate its I[b] / N[b] is 0. As an output, that share stays undefined.
        readInRate = model.GroupCounts.Count == 0 ? read : Reader(spareEmptyGroups: true);
    }

    /// <summary>The held functions of time that jump, such as <c>t &gt; 30</c> and <c>floor(t / 7)</c>.</summary>
    public List<Expr> Jumps { get; } = [];

    /// <summary>Whether any formula read so far compares or rounds something that depends on the state.</summary>
    public bool HasJumpsOnState { get; private set; }

    /// <summary>The formula as the engine reads it. A sum of counts that no flow changes, as N often is, is held.</summary>
    public Expr Read(Expr formula) => Read(formula, read);

    /// <summary>A rate, with the factors that stand still gathered so that they can be hoisted.</summary>
    public Expr Rate(Expr formula) => formula.IsHeld ? formula : regrouped[Read(formula, readInRate)];

    /// <summary>Whether a lowered rate is negative by more than a relative error in its terms can explain.</summary>
    public Expr TrulyNegative(Expr rate, double relativeError) => rate < (cancels[rate] ? -relativeError * magnitude[rate] : 0);

    /// <summary>A rate in which a negative value that is only rounding, as in 1 - 0.9 - 0.1, is 0.</summary>
    public Expr CleanRate(Expr formula)
    {
        Expr rate = Rate(formula);
        return cancels[rate] ? Expr.If(TrulyNegative(rate, 1e-12), rate, Expr.NonNegative(rate)) : rate;
    }

    private Expr Read(Expr formula, MemoizedVisitor<Expr> reader)
    {
        if (formula.Op != Op.Add || !isHeadCount[formula])
            return reader[formula];
        if (!headCounts.TryGetValue(formula, out Expr? count))
            headCounts[formula] = count = IsConserved(formula) ? Expr.Make(Op.Hold, read[formula]) : read[formula];
        return count;
    }

    // Some people over a head count that they are part of.
    private bool IsShare(Expr node)
    {
        if (node.Op != Op.Divide || !isHeadCount[node.A!] || !isHeadCount[node.B!])
            return false;
        static List<int> States(Expr count)
        {
            var states = new List<int>();
            for (var pending = new Stack<Expr>([count]); states.Count <= MostStatesInShare && pending.TryPop(out Expr? part);)
                if (part.IsLeaf)
                    states.Add(part.Index);
                else
                    Array.ForEach([part.A!, part.B!], pending.Push);
            return states;
        }
        return States(node.B!) is { Count: <= MostStatesInShare } all && States(node.A!).TrueForAll(all.Contains);
    }

    private List<Transition>?[] ChangersOfState()
    {
        var changers = new List<Transition>?[model.StateCount];
        foreach (Transition transition in model.Transitions)
            foreach (Term change in transition.Changes)
                (changers[change.State] ??= []).Add(transition);
        return changers;
    }

    private bool IsPeople(Expr node) => node.Op == Op.State && node.Index < model.PeopleStates;

    private static bool IsJump(Expr node) => node.IsComparison || node.Op is Op.Floor or Op.Round;

    private static bool IsArithmetic(Expr node) => node.Op is Op.Add or Op.Subtract or Op.Multiply or Op.Divide or Op.If;

    private bool IsConserved(Expr sum)
    {
        var counted = new Dictionary<int, int>();
        var pending = new Stack<Expr>([sum]);
        for (int terms = 0; pending.TryPop(out Expr? node); terms++)
        {
            if (terms > 4 * model.StateCount)
                return false;
            if (node.Op == Op.Add)
            {
                pending.Push(node.A!);
                pending.Push(node.B!);
                continue;
            }
            counted[node.Index] = counted.GetValueOrDefault(node.Index) + 1;
        }
        changersOfState ??= ChangersOfState();
        return counted.Keys.All(state =>
            changersOfState[state]
                ?.TrueForAll(transition => transition.Changes.Sum(change => change.Count * counted.GetValueOrDefault(change.State)) == 0)
            ?? true
        );
    }

    // Products become (held part) * (moving part). That moves the last bit, so it stays out of comparisons and roundings.
    private static Expr Regroup(Expr node, MemoizedVisitor<Expr> done)
    {
        if (IsJump(node) || node.IsHeld)
            return node;
        node = Graph.Rebuild(node, done);
        if (
            node.Op is not (Op.Multiply or Op.Divide)
            || (node is { Op: Op.Multiply, A.IsHeld: true, B: not { Op: Op.Multiply, A.IsHeld: true } })
        )
            return node;
        static (Expr Held, Expr Moving) Split(Expr x) =>
            x.IsHeld ? (x, Expr.One)
            : x.Op == Op.Multiply && x.A!.IsHeld ? (x.A, x.B!)
            : (Expr.One, x);
        ((Expr heldA, Expr movingA), (Expr heldB, Expr movingB)) = (Split(node.A!), Split(node.B!));
        return Expr.Make(node.Op, heldA, heldB) * Expr.Make(node.Op, movingA, movingB);
    }

    // What the value would be if none of its terms cancelled.
    private static Expr Magnitude(Expr node, MemoizedVisitor<Expr> of) =>
        node.Op switch
        {
            Op.Add or Op.Subtract => of[node.A!] + of[node.B!],
            Op.Multiply => of[node.A!] * of[node.B!],
            Op.Divide => of[node.A!] / Expr.Abs(node.B!),
            Op.If => Expr.If(node.A!, of[node.B!], of[node.C!]),
            _ => Expr.Abs(node),
        };
}
