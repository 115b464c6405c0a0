using Kermack.Models;
using Group = Kermack.Data.Group;

namespace Kermack.Language;

/// <summary>Finds, from the text and the files alone, the few labels of an index at which a formula can be anything but zero.</summary>
internal sealed class Sparsity(Declarations declarations)
{
    private readonly Indexer indexer = declarations.Indexer;
    private readonly Dictionary<(FileContent, int Axis), ILookup<long, int>> lines = [];
    private readonly Dictionary<string, Stratum[]> overrides = [];
    private readonly HashSet<string> underway = [];

    /// <summary>The positions, in order, under the indices in force. Null if any could matter.</summary>
    public int[]? Support(Syntax formula, string index, Group group) => Support(formula, index, group, element: null);

    /// <summary>The same for a table's own cells along the one open axis of a cell.</summary>
    public int[]? Along(Definition definition, Stratum line)
    {
        int axis = line.OpenAxis;
        if (definition.Indices.Count < 2 || definition is not (ParamStatement or LetStatement) || !underway.Add(definition.Name))
            return null;
        int[]? support = Written(definition, line);
        if (definition is ParamStatement { BalancedBy: not null } && Balancing.Mirror(line) is { } mirror)
            support = Union(support, Written(definition, mirror));
        underway.Remove(definition.Name);

        // A cell that is zero as written can still be given a value.
        foreach (Stratum set in Overrides(definition).Where(set => set.With(axis, Stratum.All).Covers(line)))
            support = set.Positions[axis] == Stratum.All ? null : Union(support, [set.Positions[axis]]);
        return support;
    }

    private static int[]? Union(int[]? first, int[]? second) => first is null || second is null ? null : [.. first.Union(second).Order()];

    private int[]? Support(Syntax formula, string index, Group group, Stratum? element)
    {
        int[]? Of(Syntax part) => DeepRecursion.Call(() => Support(part, index, group, element));
        switch (formula)
        {
            case ChainSyntax { Rest: [{ Operator: ">" or "!=", Operand: NumberSyntax { Value: 0 } }] } test:
                return Of(test.First);
            case ChainSyntax { Rest: [{ Operator: "*" or "/" or "and" }, ..] } product:
                return Of(product.First)
                    ?? product
                        .Rest.Where(link => link.Operator != "/")
                        .Select(link => Of(link.Operand))
                        .FirstOrDefault(some => some is not null);
            case ChainSyntax { Rest: [{ Operator: "+" or "-" or "or" }, ..] } sum:
                return sum.Rest.Aggregate(Of(sum.First), (support, link) => support is null ? null : Union(support, Of(link.Operand)));
            case CallSyntax { Function.Name: "if", Arguments: [var condition, var then, NumberSyntax { Value: 0 }] }:
                return Of(condition) ?? Of(then);
            case NameSyntax name when declarations.Find(name.Name) is { Indices.Count: > 1 } table && indexer.WholeOf(table) is { } whole:
                Stratum? line =
                    name.Subscripts.Count > 0 ? Line(name, whole, index, group)
                    : element?.Axes.SequenceEqual(whole.Axes) == true ? element
                    : null;
                return line is null ? null : Along(table, line);
            default:
                return null;
        }
    }

    // The row or column that a name's subscripts pick, if the index is one of them and the others are known.
    private Stratum? Line(NameSyntax name, Stratum whole, string index, Group group)
    {
        if (name.Subscripts.Count != whole.Axes.Length)
            return null;
        int[] positions = new int[whole.Axes.Length];
        for (int axis = 0; axis < positions.Length; axis++)
        {
            if (name.Subscripts[axis] is not NameSyntax { Subscripts.Count: 0 } subscript)
                return null;
            if (subscript.Name == index && whole.Axes[axis] == group)
                positions[axis] = Stratum.All;
            else if (subscript.Name != index && indexer.IndexIn(subscript) is { } bound && bound.Group == whole.Axes[axis])
                positions[axis] = bound.Position;
            else
                return null;
        }
        return positions.AsSpan().Count(Stratum.All) == 1 ? whole with { Positions = positions } : null;
    }

    private int[]? Written(Definition definition, Stratum line)
    {
        int axis = line.OpenAxis;
        Syntax value = declarations.ValueOf(definition);
        if (value is not FileSyntax file)
        {
            using Indexer.Restorer restorer = indexer.Enter(new Context(Indexer.Bind(definition.Indices, line)));
            return Support(value, Indexer.NameOf(definition.Indices, axis), line.Axes[axis], line);
        }
        if (declarations.Files.TableOf(file) is not { } content)
            return null;
        if (!lines.TryGetValue((content, axis), out ILookup<long, int>? byLine))
        {
            long stride = line.Axes.Skip(axis + 1).Aggregate(1L, (product, group) => product * group.Count);
            int PositionOf(double cell) => (int)((long)cell / stride % line.Axes[axis].Count);
            lines[(content, axis)] = byLine = content.Keys.ToLookup(cell => (long)cell - PositionOf(cell) * stride, PositionOf);
        }
        return [.. byLine[line.With(axis, 0).Number]];
    }

    private Stratum[] Overrides(Definition definition)
    {
        if (overrides.TryGetValue(definition.Name, out Stratum[]? known))
            return known;
        Stratum whole = indexer.WholeOf(definition)!;
        using Indexer.Restorer restorer = indexer.Enter(default);
        IEnumerable<NameSyntax> targets = declarations
            .SettingsOf(definition.Name)
            .Select(setting => setting.Target)
            .Where(target => target.Subscripts.Count > 0)
            .Concat(declarations.All<ChangeStatement>().Where(change => !change.Multiplies).Select(change => change.Parameter))
            .Where(target => target.Name == definition.Name);
        return overrides[definition.Name] = [
            .. targets.Select(target =>
                target.Subscripts.Any(subscript => subscript is IndexSyntax) ? whole : indexer.Pick(target, whole) ?? whole
            ),
        ];
    }
}
