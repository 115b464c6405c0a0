using Kermack.Models;

namespace Kermack.Language;

/// <summary>
/// Decides which combinations of groups a flow or a sum has. Where its condition reads a parameter that the timeline changes, it has
/// every combination that can come to hold, and the condition is tested as the run goes.
/// </summary>
internal sealed class Conditions(Declarations declarations)
{
    private readonly Dictionary<Syntax, bool> changeable = new(ReferenceEqualityComparer.Instance);

    /// <summary>The scopes, once both exist.</summary>
    public (StartScope Start, RunScope Run)? Scopes { get; set; }

    /// <summary>Whether it holds, or may come to, under the indices in force.</summary>
    public bool CanHold(Syntax condition) =>
        declarations.Indexer.Decide(condition, "A condition on groups") switch
        {
            null => false,
            not 0 => true,
            _ => FollowsTimeline(condition) && Scopes is var (start, run) && !StaysZero(run.Bind(condition).Value, start),
        };

    /// <summary>Whether a formula must be switched by its condition. One that has as a factor what the condition tests switches itself.</summary>
    public bool MustGuard(Syntax? condition, Syntax? formula) =>
        condition is not null
        && FollowsTimeline(condition)
        && !(
            condition is ChainSyntax { First: NameSyntax tested, Rest: [{ Operator: ">" or "!=", Operand: NumberSyntax { Value: 0 } }] }
            && formula is not null
            && Factors(formula).Any(factor => factor.Place.Text == tested.Place.Text)
        );

    private static IEnumerable<Syntax> Factors(Syntax formula) =>
        formula is ChainSyntax { Rest: [{ Operator: "*" or "/" }, ..] } product
            ? product.Rest.Where(link => link.Operator == "*").Select(link => link.Operand).Prepend(product.First)
            : [formula];

    private static bool StaysZero(Expr formula, StartScope start) =>
        new MemoizedVisitor<bool>(
            (node, isZero) =>
                !node.DependsOn(Depends.Switches)
                    ? node.IsHeld && start.Evaluate(node) == 0
                    : node.Op switch
                    {
                        Op.Multiply or Op.And => isZero[node.A!] || isZero[node.B!],
                        Op.Add or Op.Or or Op.Less => isZero[node.A!] && isZero[node.B!],
                        Op.Divide => isZero[node.A!],
                        Op.If => isZero[node.B!] && isZero[node.C!],
                        Op.Not => node.A!.Op == Op.Equal && isZero[node.A.A!] && isZero[node.A.B!],
                        _ => false,
                    },
            node => !node.DependsOn(Depends.Switches)
        )[formula];

    private bool FollowsTimeline(Syntax condition)
    {
        if (changeable.TryGetValue(condition, out bool known))
            return known;
        var read = new HashSet<string>();
        var pending = new Stack<Syntax>([condition]);
        while (pending.TryPop(out Syntax? formula))
            foreach (NameSyntax name in formula.Parts().OfType<NameSyntax>())
                if (read.Add(name.Name) && declarations.Find(name.Name) is { } definition and (ParamStatement or LetStatement))
                    pending.Push(declarations.ValueOf(definition));
        return changeable[condition] = declarations.All<ChangeStatement>().Any(change => read.Contains(change.Parameter.Name));
    }
}
