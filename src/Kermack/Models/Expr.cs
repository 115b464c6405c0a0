namespace Kermack.Models;

/// <summary>
/// An immutable formula. Shared parts are shared nodes, so a model is a graph that may be very deep:
/// walk it with <see cref="Graph"/>, never by recursion.
/// </summary>
internal sealed class Expr
{
    public static readonly Expr Zero = new(0),
        One = new(1),
        Time = Leaf(Op.Time, 0);

    // Tells nodes apart, and affects nothing else.
    private static long made;

    private Expr(double value) => Value = value;

    private Expr(Op op, int index, Depends depends, Expr? a, Expr? b, Expr? c) =>
        (Op, Index, Depends, A, B, C) = (op, index, depends, a, b, c);

    /// <summary>A number of its own. Nodes that are made together are walked together, so tables by this number stay in the cache.</summary>
    public long Serial { get; } = Interlocked.Increment(ref made);

    public Op Op { get; }
    public Depends Depends { get; }

    /// <summary>Which parameter, state, switch, flow or slot a leaf stands for.</summary>
    public int Index { get; }
    public double Value { get; }
    public Expr? A { get; }
    public Expr? B { get; }
    public Expr? C { get; }

    public bool IsLeaf => A is null;
    public bool IsTruth => Op is >= Op.Less and <= Op.Or;
    public bool IsComparison => Op is Op.Less or Op.LessOrEqual or Op.Equal;

    /// <summary>Whether it stands still between the timeline's moments.</summary>
    public bool IsHeld => (Depends & (Depends.Time | Depends.State)) == 0;

    public bool Is(double value) => Op == Op.Constant && Value == value;

    public bool DependsOn(Depends kinds) => (Depends & kinds) != 0;

    public override int GetHashCode() => (int)Serial;

    public static Expr Leaf(Op op, int index) =>
        new(
            op,
            index,
            op switch
            {
                Op.Parameter => Depends.Parameters,
                Op.Switch or Op.HeldSlot => Depends.Switches,
                Op.Time => Depends.Time,
                Op.Cumulative or Op.CumulativeAtLastRow => Depends.State | Depends.Flows,
                _ => Depends.State,
            },
            null,
            null,
            null
        );

    public static Expr State(int index) => Leaf(Op.State, index);

    public static Expr Slot(int index) => Leaf(Op.Slot, index);

    /// <summary>Makes a node, folding constants. Zero times anything is zero, so an absent contact costs nothing.</summary>
    public static Expr Make(Op op, Expr a, Expr? b = null, Expr? c = null)
    {
        Depends depends = a.Depends | (b?.Depends ?? 0) | (c?.Depends ?? 0);
        if (depends == Depends.Nothing)
            return ReferenceEvaluator.Apply(op, a.Value, b?.Value ?? 0, c?.Value ?? 0);
        return op switch
        {
            Op.Add when a.Is(0) => b!,
            Op.Add or Op.Subtract when b!.Is(0) => a,
            Op.Subtract when a.Is(0) => -b,
            Op.Multiply when a.Is(0) || b!.Is(0) => Zero,
            Op.Divide when a.Is(0) => Zero,
            Op.Multiply when a.Is(1) => b,
            Op.Multiply or Op.Divide or Op.Power when b!.Is(1) => a,
            Op.Power when b.Is(0) => One,
            Op.Negate when a.Op == Op.Negate => a.A!,
            Op.If when a.Op == Op.Constant => a.Value != 0 ? b! : c!,
            Op.If when b == c || (b!.Op == Op.Constant && c!.Is(b.Value)) => b!,
            Op.Or or Op.And when a.Is(op == Op.Or ? 0 : 1) && b!.IsTruth => b,
            Op.Or or Op.And when b!.Is(op == Op.Or ? 0 : 1) && a.IsTruth => a,
            Op.And when a.Is(0) || b.Is(0) => Zero,
            _ => new Expr(op, 0, op == Op.Hold ? Depends.Switches : depends, a, b, c),
        };
    }

    /// <summary>The same operation on other arguments.</summary>
    public Expr With(Expr? a, Expr? b, Expr? c) => a == A && b == B && c == C ? this : Make(Op, a!, b, c);

    public static implicit operator Expr(double value) =>
        value == 0 ? Zero
        : value == 1 ? One
        : new(value);

    public static Expr operator +(Expr a, Expr b) => Make(Op.Add, a, b);

    public static Expr operator -(Expr a, Expr b) => Make(Op.Subtract, a, b);

    public static Expr operator *(Expr a, Expr b) => Make(Op.Multiply, a, b);

    public static Expr operator /(Expr a, Expr b) => Make(Op.Divide, a, b);

    public static Expr operator -(Expr a) => Make(Op.Negate, a);

    public static Expr operator <(Expr a, Expr b) => Make(Op.Less, a, b);

    public static Expr operator >(Expr a, Expr b) => Make(Op.Less, b, a);

    public static Expr operator <=(Expr a, Expr b) => Make(Op.LessOrEqual, a, b);

    public static Expr operator >=(Expr a, Expr b) => Make(Op.LessOrEqual, b, a);

    public static Expr operator &(Expr a, Expr b) => Make(Op.And, a, b);

    public static Expr operator |(Expr a, Expr b) => Make(Op.Or, a, b);

    public static Expr operator !(Expr a) => Make(Op.Not, a);

    public static Expr Equal(Expr a, Expr b) => Make(Op.Equal, a, b);

    public static Expr If(Expr condition, Expr then, Expr otherwise) => Make(Op.If, condition, then, otherwise);

    public static Expr Min(Expr a, Expr b) => Make(Op.Min, a, b);

    public static Expr Max(Expr a, Expr b) => Make(Op.Max, a, b);

    public static Expr Abs(Expr a) => Make(Op.Abs, a);

    public static Expr NonNegative(Expr a) => Make(Op.NonNegative, a);

    public static Expr Sum(IEnumerable<Expr> terms) => Fold(Op.Add, terms, Zero);

    public static Expr Any(IEnumerable<Expr> conditions) => Fold(Op.Or, conditions, Zero);

    public static Expr All(IEnumerable<Expr> conditions) => Fold(Op.And, conditions, One);

    /// <summary>Combines in pairs, which is both more accurate and more parallel than a chain.</summary>
    public static Expr Fold(Op op, IEnumerable<Expr> terms, Expr ofNothing)
    {
        Expr[] level = [.. terms];
        for (int count = level.Length; count > 1; count = (count + 1) / 2)
            for (int i = 0; i < count; i += 2)
                level[i / 2] = i + 1 < count ? Make(op, level[i], level[i + 1]) : level[i];
        return level.Length == 0 ? ofNothing : level[0];
    }
}
