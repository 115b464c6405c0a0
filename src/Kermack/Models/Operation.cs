using Kermack.Numerics;
using static Kermack.Models.IntervalBounds;

namespace Kermack.Models;

/// <summary>What the chain rule reads: an operation's result, its first two arguments, and the derivatives of its arguments.</summary>
internal readonly record struct DerivativeInputs(Expr Result, Expr A, Expr B, Expr DA, Expr DB, Expr DC);

/// <summary>What an interval bound reads: a node, and the bounds on its arguments.</summary>
internal sealed record BoundInputs(Expr Node, IntervalBounds A, IntervalBounds B, IntervalBounds C)
{
    public Op Op => Node.Op;
}

/// <summary>What an operation in a formula means. The tape and the IL emitter have faster code, which is tested against this.</summary>
/// <param name="Op">The operation.</param>
/// <param name="Value">Its value, given up to three arguments.</param>
/// <param name="Derivative">The chain rule. Null if it is flat between jumps.</param>
/// <param name="Bounds">The least and greatest values that it can take.</param>
internal sealed record Operation(
    Op Op,
    Func<double, double, double, double> Value,
    Func<DerivativeInputs, Expr>? Derivative,
    Func<BoundInputs, IntervalBounds> Bounds
)
{
    /// <summary>Every operation that a formula can hold, in the order of <see cref="Models.Op"/>.</summary>
    public static readonly Operation[] All =
    [
        new(Op.Hold, (a, _, _) => a, null, x => x.A),
        new(Op.NonNegative, (a, _, _) => a < 0 ? 0 : a, x => Expr.If(x.A < 0, 0, x.DA), Rising),
        new(Op.Negate, (a, _, _) => -a, x => -x.DA, x => new(-x.A.High, -x.A.Low)) { MathMlName = "minus" },
        new(Op.Abs, (a, _, _) => Math.Abs(a), x => Expr.If(x.A < 0, -x.DA, x.DA), x => Magnitude(x.A)) { CanTurn = true },
        new(Op.Sqrt, (a, _, _) => Math.Sqrt(a), x => x.DA / (2 * x.Result), RisingFromZero) { MathMlName = "root" },
        new(Op.Exp, (a, _, _) => Math.Exp(a), x => x.DA * x.Result, Rising) { IsTranscendental = true },
        new(Op.Log, (a, _, _) => Math.Log(a), x => x.DA / x.A, RisingFromZero) { IsTranscendental = true, MathMlName = "ln" },
        new(Op.Sin, (a, _, _) => Math.Sin(a), x => x.DA * Expr.Make(Op.Cos, x.A), x => Wave(x, crest: Math.PI / 2))
        {
            IsTranscendental = true,
            CanTurn = true,
        },
        new(Op.Cos, (a, _, _) => Math.Cos(a), x => -(x.DA * Expr.Make(Op.Sin, x.A)), x => Wave(x, crest: 0))
        {
            IsTranscendental = true,
            CanTurn = true,
        },
        new(Op.Tan, (a, _, _) => Math.Tan(a), x => x.DA * (1 + x.Result * x.Result), Tangent) { IsTranscendental = true, CanTurn = true },
        new(Op.Floor, (a, _, _) => Math.Floor(a), null, Rising),
        new(Op.Round, (a, _, _) => Rounding.Nearest(a), null, Rising),
        new(Op.Add, (a, b, _) => a + b, x => x.DA + x.DB, RisingInBoth) { MathMlName = "plus" },
        new(Op.Subtract, (a, b, _) => a - b, x => x.DA - x.DB, x => new(x.A.Low - x.B.High, x.A.High - x.B.Low)) { MathMlName = "minus" },
        new(Op.Multiply, (a, b, _) => a * b, x => x.DA * x.B + x.A * x.DB, Product) { MathMlName = "times" },
        new(Op.Divide, (a, b, _) => a / b, x => (x.DA - x.Result * x.DB) / x.B, Quotient),
        new(Op.Power, (a, b, _) => Math.Pow(a, b), PowerRule, Power) { IsTranscendental = true, CanTurn = true },
        new(Op.Min, (a, b, _) => Math.Min(a, b), x => Expr.If(x.A <= x.B, x.DA, x.DB), RisingInBoth),
        new(Op.Max, (a, b, _) => Math.Max(a, b), x => Expr.If(x.A >= x.B, x.DA, x.DB), RisingInBoth),
        new(Op.Less, (a, b, _) => a < b ? 1 : 0, null, Inequality),
        new(Op.LessOrEqual, (a, b, _) => a <= b ? 1 : 0, null, Inequality),
        new(Op.Equal, (a, b, _) => a == b ? 1 : 0, null, Equality),
        new(Op.Not, (a, _, _) => a == 0 ? 1 : 0, null, x => new(!Truth(x.A).High, !Truth(x.A).Low)),
        new(Op.And, (a, b, _) => a != 0 && b != 0 ? 1 : 0, null, Connective),
        new(Op.Or, (a, b, _) => a != 0 || b != 0 ? 1 : 0, null, Connective),
        new(Op.If, (a, b, c) => a != 0 ? b : c, x => Expr.If(x.A, x.DB, x.DC), x => Choice(Truth(x.A), x.B, x.C)),
    ];

    /// <summary>Its name as a function in a model.</summary>
    public string Name => Op.ToString().ToLowerInvariant();

    /// <summary>Its element in SBML's MathML, if that is not its name.</summary>
    public string? MathMlName { get; init; }

    /// <summary>Whether kernels compute it by the method of <see cref="LaneMath{V}"/> that has its name.</summary>
    public bool IsTranscendental { get; init; }

    /// <summary>Whether it can both rise and fall as one argument rises, and so make a pulse in time.</summary>
    public bool CanTurn { get; init; }

    /// <summary>Throws for a leaf, and for the operations that only recorded engine code has.</summary>
    public static Operation Of(Op op) => All[op - Op.Hold];

    private static Expr PowerRule(DerivativeInputs x) =>
        (x.DA.Is(0) ? x.DA : x.DA * (x.B * Expr.Make(Op.Power, x.A, x.B - 1)))
        + (x.DB.Is(0) ? x.DB : x.DB * Expr.If(Expr.Equal(x.A, 0), 0, x.Result * Expr.Make(Op.Log, x.A)));
}
