using System.Globalization;
using Kermack.Diagnostics;
using Group = Kermack.Data.Group;

namespace Kermack.Language;

/// <summary>Copies a formula with some indices renamed, and others fixed at a label. What a fixed index decides is worked out.</summary>
internal sealed class IndexSubstitution
{
    public Dictionary<string, string> Renamed { get; init; } = [];

    public Dictionary<string, (Group Group, int Position)> Fixed { get; init; } = [];

    public NameSyntax Apply(NameSyntax cell) => cell with { Subscripts = [.. cell.Subscripts.Select(Subscript)] };

    public Syntax Apply(Syntax formula) => DeepRecursion.Call(() => Copy(formula));

    private Syntax Copy(Syntax formula)
    {
        if (LabelOf(formula) is var (group, position))
            return Indexer.NumberOf(group, Within(group, position, formula)) is { } number
                ? new NumberSyntax(number, formula.Place)
                : new LabelSyntax(group.Labels[position], formula.Place);
        return formula switch
        {
            NameSyntax { Subscripts.Count: 0 } name => name with { Name = Renamed.GetValueOrDefault(name.Name, name.Name) },
            NameSyntax name => Apply(name),
            IndexSyntax index => index with
            {
                Name = index.Name is null ? null : Renamed.GetValueOrDefault(index.Name, index.Name),
                Condition = index.Condition is null ? null : Apply(index.Condition),
            },
            UnitSyntax unit => unit with { Amount = Apply(unit.Amount) },
            PrefixSyntax prefix => prefix with { Operand = Apply(prefix.Operand) },
            ChainSyntax chain => (Syntax?)ComparedLabels(chain)
                ?? new ChainSyntax(
                    Apply(chain.First),
                    [.. chain.Rest.Select(link => link with { Operand = Apply(link.Operand) })],
                    chain.Place
                ),

            // The branch that is not taken may name a label that does not exist.
            CallSyntax { Function.Name: "if", Arguments: [var condition, var then, var otherwise] }
                when ReadsFixed(condition) && SyntaxBounds.Constant(Apply(condition)) is { } holds => Apply(holds != 0 ? then : otherwise),
            CallSyntax { Function.Name: "sum" } sum => sum with { Arguments = [.. sum.Arguments.Select(Inside(sum).Apply)] },
            CallSyntax call => call with { Arguments = [.. call.Arguments.Select(Apply)] },
            _ => formula,
        };
    }

    // A sum's own indices hide those outside it, and take new names where a renamed index would be mistaken for one of them.
    private IndexSubstitution Inside(CallSyntax sum)
    {
        var inner = new IndexSubstitution { Renamed = new(Renamed), Fixed = new(Fixed) };
        HashSet<string> taken = [.. Renamed.Values, .. sum.Parts().OfType<NameSyntax>().Select(name => name.Name)];
        foreach (string own in sum.Arguments.OfType<IndexSyntax>().Select(index => index.Name!))
        {
            inner.Fixed.Remove(own);
            inner.Renamed[own] = Renamed.ContainsValue(own) ? Printing.FlowView.Fresh(own, taken) : own;
        }
        return inner;
    }

    private Syntax Subscript(Syntax subscript)
    {
        if (LabelOf(subscript) is var (group, position))
            return new LabelSyntax(group.Labels[Within(group, position, subscript)], subscript.Place);
        Syntax copy = Apply(subscript);
        return ReadsFixed(subscript) && SyntaxBounds.Constant(copy) is { } number
            ? new LabelSyntax(number.ToString(CultureInfo.InvariantCulture), subscript.Place)
            : copy;
    }

    // Labels compare by their order. Numbers are left to arithmetic, as the binder leaves them.
    private NumberSyntax? ComparedLabels(ChainSyntax chain)
    {
        Syntax[] sides = [.. chain.Children];
        if (
            chain.Rest[0].Operator is not ("<" or "<=" or ">" or ">=" or "==" or "!=")
            || sides.Select(LabelOf).FirstOrDefault(label => label is not null) is not var (group, _)
            || (Indexer.NumberOf(group, 0) is not null && !sides.Any(side => side is LabelSyntax))
        )
            return null;
        int?[] positions = [.. sides.Select(side => LabelOf(side)?.Position ?? group.Find(Indexer.LabelText(side)))];
        if (positions.Contains(null))
            return null;
        NumberSyntax At(int side) => new(positions[side]!.Value, chain.Place);
        var numbers = new ChainSyntax(At(0), [.. chain.Rest.Select((link, i) => link with { Operand = At(i + 1) })], chain.Place);
        return new NumberSyntax(SyntaxBounds.Constant(numbers)!.Value, chain.Place);
    }

    private bool ReadsFixed(Syntax formula) => Fixed.Count > 0 && formula.Parts().Any(part => LabelOf(part) is not null);

    private (Group Group, int Position)? LabelOf(Syntax formula) =>
        formula switch
        {
            NameSyntax { Subscripts.Count: 0 } name when Fixed.TryGetValue(name.Name, out (Group, int) label) => label,
            CallSyntax { Function.Name: "next" or "previous", Arguments: [var inner] } call when LabelOf(inner) is var (group, position) =>
                (group, position + (call.Function.Name == "next" ? 1 : -1)),
            _ => null,
        };

    private static int Within(Group group, int position, Syntax written) =>
        position >= 0 && position < group.Count
            ? position
            : throw new InputException(
                ErrorCode.BadGroups,
                written.Place,
                $"There is no label {(position < 0 ? "before the first" : "after the last")} of '{group.Name}'.",
                "An equation holds for every label, so guard the term, as in: "
                    + (position < 0 ? $"if(a > \"{group.Labels[0]}\", ..., 0)" : $"if(a < \"{group.Labels[^1]}\", ..., 0)")
            );
}
