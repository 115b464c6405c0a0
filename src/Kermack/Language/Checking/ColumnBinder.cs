using Kermack.Models;

namespace Kermack.Language;

/// <summary>Names in a column of results: the model's own, and <c>new(flow)</c> or <c>new_flow</c> for those who moved since the row before.</summary>
internal sealed class ColumnBinder(Checker checker, Problems problems) : Binder(checker.Declarations, problems)
{
    public const string NewPrefix = "new_";

    public static Expr NewSinceLastRow(int flow) => Expr.Leaf(Op.Cumulative, flow) - Expr.Leaf(Op.CumulativeAtLastRow, flow);

    protected override Bound Name(NameSyntax name) =>
        name.Name.StartsWith(NewPrefix, StringComparison.Ordinal)
        && checker.Declarations.Find(name.Name) is null
        && checker.Declarations.FindFlow(name.Name[NewPrefix.Length..]) is { } flow
            ? New(flow)
            : checker.Run.Bind(name);

    protected override Bound? SpecialCall(CallSyntax call) =>
        call.Function.Name switch
        {
            "new" => checker.Run.FlowOf(call) is { } flow ? New(flow) : Bound.Unknown,
            "cumulative" or "stage" => checker.Run.Bind(call),
            _ => null,
        };

    private static Bound New(int flow) => new(NewSinceLastRow(flow), Dimension.Neutral, Varies: true);
}
