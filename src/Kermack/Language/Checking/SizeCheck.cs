using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Refuses from the text alone a model that is certain to pass a limit, which the checker would take minutes to find.</summary>
/// <remarks>Each figure is a lower bound. A table of several groups may be sparse, so what it could thin out is left to the checker.</remarks>
internal sealed class SizeCheck(Declarations declarations)
{
    public void Run()
    {
        double states = 0,
            flows = 0;
        foreach (Definition definition in declarations.Defined<Definition>().Where(each => declarations.SettingsOf(each.Name).Count == 0))
        {
            if (
                definition is CompartmentStatement compartment
                && (states += Size(definition.Indices) * Stages(compartment)) > Scope.MostCells
            )
                throw Refusal(definition.Place, $"With their groups and stages, the compartments are over {Scope.MostCells} counts.");
            bool isDense = definition is LetStatement let
                ? let.IsOutput || let.Indices.Count < 2
                : definition is not ParamStatement || !definition.Expressions.Any(MayBeSparse);
            if (isDense && Size(definition.Indices) > Scope.MostCells)
                throw Refusal(definition.Place, $"'{definition.Name}' has over {Wording.Number(Scope.MostCells)} cells.");
            Sums(definition.Expressions, isDense ? Named(definition.Indices) : []);
        }
        foreach (FlowStatement flow in declarations.Flows)
        {
            if (flow.Condition is { } condition && !MayBeSparse(condition) && !MayBeSparse(flow.Amount))
                Visit(Product(Named(flow.Indices), condition), flow.Place);
            bool isDense = KeepsMost(flow.Condition) && !MayBeSparse(flow.Amount);
            double stages =
                flow.Sources is [var only] && declarations.Find(only.Name.Name) is CompartmentStatement source ? Stages(source) : 1;

            // Any index may lose a label to 'next' or to a condition such as p != q.
            if (
                isDense
                && (flows += flow.Indices.Aggregate(stages, (size, index) => size * Math.Max(1, Size(index) - 1))) > FlowLayout.MostFlows
            )
                throw Refusal(flow.Place, $"With their groups and stages, the flows are over {FlowLayout.MostFlows}.");
            Sums(flow.Expressions, isDense ? Named(flow.Indices) : []);
        }
    }

    private static bool KeepsMost(Syntax? condition) =>
        condition is null or ChainSyntax { First: NameSyntax { Subscripts.Count: 0 }, Rest: [{ Operator: "!=" }] };

    private static (string Name, IndexSyntax Index)[] Named(IReadOnlyList<IndexSyntax> indices) =>
        [.. indices.Select((index, axis) => (Indexer.NameOf(indices, axis), index))];

    private static InputException Refusal(SourceSpan place, string message) =>
        new(
            ErrorCode.TooLarge,
            place,
            message,
            "Use fewer groups or stages, or give what is between pairs of groups as a table from a file, which costs only its entries."
        );

    private static void Visit(double combinations, SourceSpan place)
    {
        if (combinations > Combinations.MostVisits)
            throw Refusal(place, $"This runs through over {Combinations.MostVisits} combinations of groups.");
    }

    private void Sums(IEnumerable<Syntax> formulas, (string Name, IndexSyntax Index)[] outer)
    {
        var pending = new Stack<(Syntax Formula, (string Name, IndexSyntax Index)[] Outer)>(formulas.Select(formula => (formula, outer)));
        while (pending.TryPop(out (Syntax Formula, (string Name, IndexSyntax Index)[] Outer) next))
        {
            (Syntax formula, (string Name, IndexSyntax Index)[] inForce) = next;
            if (formula is CallSyntax { Function.Name: "sum" } sum)
            {
                IndexSyntax[] own = [.. sum.Arguments.OfType<IndexSyntax>()];
                inForce = [.. inForce.Where(each => !Array.Exists(own, index => index.Name == each.Name))];
                if (own.All(index => KeepsMost(index.Condition)) && !MayBeSparse(sum))
                {
                    // A sum is worked out once for each combination of the outer indices that it reads.
                    Visit(Product(inForce, sum) * Size(own), sum.Place);
                    inForce = [.. inForce, .. Named(own)];
                }
            }
            foreach (Syntax child in formula.Children)
                pending.Push((child, inForce));
        }
    }

    private double Product((string Name, IndexSyntax Index)[] indices, Syntax reader) =>
        Size(indices.Where(each => Combinations.Names(reader, each.Name)).Select(each => each.Index));

    private bool MayBeSparse(Syntax formula) =>
        formula
            .Parts()
            .Any(part =>
                part is FileSyntax
                || (part is NameSyntax name && declarations.Find(name.Name) is (ParamStatement or LetStatement) and { Indices.Count: > 1 })
            );

    private double Size(IEnumerable<IndexSyntax> indices) => indices.Aggregate(1.0, (size, index) => size * Size(index));

    private int Size(IndexSyntax index) => declarations.Files.Groups.GetValueOrDefault(index.Group.Name)?.Count ?? 1;

    private double Stages(CompartmentStatement compartment)
    {
        Syntax? stages =
            compartment.Stages is NameSyntax name && declarations.Find(name.Name) is ParamStatement parameter
                ? declarations.ValueOf(parameter)
                : compartment.Stages;
        return stages is NumberSyntax { Value: >= 1 and <= StartScope.MostStages } number ? number.Value : 1;
    }
}
