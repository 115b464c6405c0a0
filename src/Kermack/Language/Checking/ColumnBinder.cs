using Kermack.Models;

namespace Kermack.Language;

/// <summary>
/// Names in a column of results or in an observation: the model's own, and <c>new(flow)</c> or <c>new_flow</c> for those who moved
/// since the row before.
/// </summary>
internal sealed class ColumnBinder(Checker checker, DiagnosticBag problems) : Binder(checker.Declarations, problems)
{
    public const string NewPrefix = "new_";

    protected override TypedExpression Name(NameSyntax name) =>
        name.Name.StartsWith(NewPrefix, StringComparison.Ordinal)
        && Declarations.Find(name.Name) is null
        && Declarations.FindFlow(name.Name[NewPrefix.Length..]) is { } flow
            ? New(Declarations.FlowLayout.Count(flow, name))
            : checker.Run.Bind(name);

    protected override TypedExpression? SpecialCall(CallSyntax call) =>
        call.Function.Name switch
        {
            "new" => New(checker.Run.FlowOf(call) is var (flow, name) ? Declarations.FlowLayout.Count(flow, name) : null),
            "cumulative" or "stage" => checker.Run.Bind(call),
            _ => null,
        };

    private static TypedExpression New(FlowCount? count) =>
        count is null ? TypedExpression.Unknown : new(count.SinceLastRow, Dimension.Neutral, Varies: true);
}
