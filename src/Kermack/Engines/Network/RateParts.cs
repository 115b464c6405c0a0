using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Engines.Network;

/// <summary>A term of a person's rate: a factor that is the same for everyone, times a measure of that person's neighbours.</summary>
/// <param name="Factor">It may read whole counts and time.</param>
/// <param name="Measure">One, the slot of the neighbours in one state, or a curve: any other formula of neighbours and held values.</param>
internal readonly record struct RatePart(Expr Factor, Expr Measure)
{
    public bool IsOwn => Measure == Expr.One;
    public bool IsCurve => !Measure.IsLeaf;
}

/// <summary>Splits lowered rates, in which slots stand for neighbours, into parts.</summary>
internal sealed class RateParts
{
    private readonly MemoizedVisitor<bool> readsNeighbours = NeighbourReaders(),
        moves =
            new(
                (node, of) => !node.IsHeld && (node.IsLeaf ? node.Op != Op.Slot : Arguments(node).Any(argument => of[argument])),
                node => node.IsHeld
            );

    // Each measure's factor, or null where the formula is not linear in the neighbours.
    private readonly MemoizedVisitor<Dictionary<Expr, Expr>?> linear;

    // A product as what is the same for everyone and what is not.
    private readonly MemoizedVisitor<RatePart> product;

    public RateParts()
    {
        linear = new(Linear, node => !readsNeighbours[node]);
        product = new(
            (node, of) =>
                !readsNeighbours[node] ? new(node, Expr.One)
                : node.Op is Op.Multiply or Op.Divide
                    ? new(
                        Expr.Make(node.Op, of[node.A!].Factor, of[node.B!].Factor),
                        Expr.Make(node.Op, of[node.A!].Measure, of[node.B!].Measure)
                    )
                : new(Expr.One, node),
            node => !readsNeighbours[node] || node.Op is not (Op.Multiply or Op.Divide)
        );
    }

    /// <summary>Tells whether formulas read neighbours.</summary>
    public static MemoizedVisitor<bool> NeighbourReaders() =>
        new((node, of) => node.Op == Op.Slot || (!node.IsHeld && Arguments(node).Any(argument => of[argument])), node => node.IsHeld);

    /// <summary>The parts whose sum is a flow's rate.</summary>
    public List<RatePart> Of(Expr rate, Flow flow)
    {
        var parts = new List<RatePart>();
        var pending = new Stack<RatePart>([new(Expr.One, rate)]);
        while (pending.TryPop(out RatePart whole))
        {
            if (linear[whole.Measure] is { } terms)
            {
                parts.AddRange(terms.Where(term => !term.Value.Is(0)).Select(term => new RatePart(whole.Factor * term.Value, term.Key)));
                continue;
            }
            RatePart split = moves[whole.Measure] ? product[whole.Measure] : new(Expr.One, whole.Measure);
            Expr factor = whole.Factor * split.Factor;
            if (!moves[split.Measure])
                parts.Add(new(factor, split.Measure));
            else if (split.Measure.Op == Op.Add)
            {
                pending.Push(new(factor, split.Measure.A!));
                pending.Push(new(factor, split.Measure.B!));
            }
            else
                throw new InputException(
                    ErrorCode.EngineCannot,
                    flow.Place,
                    $"The rate of '{flow.Name}' is not proportional to a person's infected neighbours, and mixes them with time "
                        + "or whole counts in a way that the network engine cannot follow.",
                    "Write it as a product, in which one factor reads the infected and the other reads the rest. Or use --engine exact."
                );
        }
        return parts;
    }

    private static IEnumerable<Expr> Arguments(Expr node) => new[] { node.A, node.B, node.C }.OfType<Expr>();

    private Dictionary<Expr, Expr>? Linear(Expr node, MemoizedVisitor<Dictionary<Expr, Expr>?> of)
    {
        if (!readsNeighbours[node])
            return new() { [Expr.One] = node };
        if (node.IsLeaf)
            return new() { [node] = Expr.One };
        (Expr first, Expr second) = node.Op == Op.If ? (node.B!, node.C!) : (node.A!, node.B ?? node.A!);
        if (of[first] is not { } a || of[second] is not { } b)
            return null;
        Dictionary<Expr, Expr> Each(Func<Expr, Expr, Expr> combine) =>
            a
                .Keys.Union(b.Keys)
                .ToDictionary(key => key, key => combine(a.GetValueOrDefault(key, Expr.Zero), b.GetValueOrDefault(key, Expr.Zero)));
        return node.Op switch
        {
            Op.Add => Each((x, y) => x + y),

            // A part that is only ever taken away would be a negative rate by itself.
            Op.Subtract when b.Keys.All(a.ContainsKey) => Each((x, y) => x - y),
            Op.If when !readsNeighbours[node.A!] => Each((x, y) => Expr.If(node.A!, x, y)),
            Op.Multiply when !readsNeighbours[first] => b.ToDictionary(term => term.Key, term => first * term.Value),
            Op.Multiply or Op.Divide when !readsNeighbours[second] => a.ToDictionary(
                term => term.Key,
                term => Expr.Make(node.Op, term.Value, second)
            ),
            _ => null,
        };
    }
}
