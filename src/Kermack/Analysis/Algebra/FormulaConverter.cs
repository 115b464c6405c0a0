using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>Turns a model's expressions into formulas in its parameters.</summary>
internal static class FormulaConverter
{
    /// <param name="model">A frozen model.</param>
    /// <param name="names">The expressions that keep their names. Any other parameter becomes its number.</param>
    /// <param name="state">The formula for each state.</param>
    /// <param name="value">Evaluates conditions, which pick one branch of each choice.</param>
    public static MemoizedVisitor<Formula> For(
        CheckedModel model,
        IReadOnlyDictionary<Expr, string> names,
        Func<int, Formula> state,
        MemoizedVisitor<double> value
    )
    {
        // A parameter that others define is built afresh wherever it is used, so it is known by its structure.
        var shapes = new Dictionary<(Op, int, double, int, int, int), int>();
        var shape = new MemoizedVisitor<int>(
            (node, of) =>
            {
                int Of(Expr? argument) => argument is null ? -1 : of[argument];
                (Op, int, double, int, int, int) key = (node.Op, node.Index, node.Value, Of(node.A), Of(node.B), Of(node.C));
                return shapes.TryAdd(key, shapes.Count) ? shapes.Count - 1 : shapes[key];
            }
        );
        Dictionary<int, string> byShape = names
            .DistinctBy(each => shape[each.Key])
            .ToDictionary(each => shape[each.Key], each => each.Value);
        string? NameOf(Expr node) => node.Depends == Depends.Parameters ? byShape.GetValueOrDefault(shape[node]) : null;
        bool IsChoice(Expr node) => node.Op == Op.If || (node.Op is Op.Min or Op.Max && node.DependsOn(Depends.State));
        return new(
            (node, of) =>
                node.Op switch
                {
                    _ when NameOf(node) is { } name => Formula.Of(new Symbol(name, value[node])),
                    Op.State => state(node.Index),
                    Op.Parameter => model.Values[node.Index],
                    _ when node.IsLeaf || node.IsTruth => value[node],
                    Op.If => of[value[node.A!] != 0 ? node.B! : node.C!],
                    _ when IsChoice(node) => of[value[node] == value[node.A!] ? node.A! : node.B!],
                    Op.NonNegative or Op.Hold => of[node.A!],
                    Op.Negate => -1 * of[node.A!],
                    Op.Add => of[node.A!] + of[node.B!],
                    Op.Subtract => of[node.A!] - of[node.B!],
                    Op.Multiply => of[node.A!] * of[node.B!],
                    Op.Divide => of[node.A!] / of[node.B!],
                    _ => Call(node.Op, node.B is null ? [of[node.A!]] : [of[node.A!], of[node.B]]),
                },
            node => node.IsTruth || IsChoice(node) || NameOf(node) is not null
        );
    }

    private static Formula Call(Op op, Formula[] arguments)
    {
        double value = ReferenceEvaluator.Apply(op, arguments[0].Value, arguments[^1].Value, 0);
        bool isFixed = op == Op.Power && (arguments[0] is { IsNumber: true, Number: 0 or 1 } || arguments[1].IsZero);
        return isFixed || Array.TrueForAll(arguments, argument => argument.IsNumber) ? value
            : op == Op.Power && arguments[1] is { IsNumber: true, Number: > -10 and < 10 and var power } && double.IsInteger(power)
                ? arguments[0].Raised((int)power)
            : Formula.Of(new FunctionCall(op == Op.Power ? "^" : op.ToString().ToLowerInvariant(), arguments, value));
    }
}
