using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>The formula for one cell, and the context to check it in.</summary>
/// <param name="Formula">The formula. Null if there is an error behind it.</param>
/// <param name="Context">Its context.</param>
/// <param name="IsSet">Whether it comes from a scenario or an option.</param>
internal readonly record struct CellFormula(Syntax? Formula, Context Context, bool IsSet);

/// <summary>Finds the formula for each cell of a table, among its definition, its file and its settings.</summary>
internal sealed class TableValues(Declarations declarations, DiagnosticBag problems)
{
    private readonly Indexer indexer = declarations.Indexer;
    private readonly Dictionary<NameSyntax, Pattern?> patterns = new(ReferenceEqualityComparer.Instance);

    /// <summary>The last setting that covers a cell, or else what its definition says.</summary>
    public CellFormula Of(Definition definition, Stratum cell)
    {
        Binding? own = Indexer.Bind(definition.Indices, cell);
        IReadOnlyList<Setting> settings = declarations.SettingsOf(definition.Name);
        for (int i = settings.Count - 1; i >= 0; i--)
            if (PatternOf(settings[i].Target, indexer.WholeOf(definition)!) is { } pattern && pattern.Cells.Covers(cell))
                return new CellFormula(
                    Entry(settings[i].Value, pattern.Cells, cell),
                    new Context(pattern.Bind(cell, own), Element(definition, settings[i].Value, cell)),
                    IsSet: true
                );
        return AsWritten(definition, cell);
    }

    public CellFormula AsWritten(Definition definition, Stratum cell)
    {
        Syntax value = Declarations.WrittenValue(definition);

        Stratum? element = definition.Indices.All(index => index.Name is null) ? Element(definition, value, cell) : null;
        var context = new Context(Indexer.Bind(definition.Indices, cell), element);
        return new CellFormula(Entry(value, indexer.WholeOf(definition)!, cell), context, IsSet: false);
    }

    /// <summary>The cells that a setting or a change names, with no index in force. Null if there is an error in it.</summary>
    public Pattern? PatternOf(NameSyntax target, Stratum whole)
    {
        if (patterns.TryGetValue(target, out Pattern? known))
            return known;
        using Indexer.Restorer restorer = indexer.Enter(default);
        return patterns[target] = PatternNow(target, whole);
    }

    /// <summary>The same under the indices in force.</summary>
    public Pattern? PatternNow(NameSyntax target, Stratum whole)
    {
        var subscripts = new Syntax?[whole.Axes.Length];
        if (indexer.Pick(target, whole, subscripts) is not { } cells)
            return null;
        bool leavesOut = target.Subscripts.Count > 0 && target.Subscripts.Count < whole.Axes.Length;
        if (!leavesOut || declarations.Find(target.Name) is not ParamStatement)
            return new Pattern(cells, subscripts);
        problems.Add(
            ErrorCode.BadGroups,
            target.Place,
            $"This leaves out a group of '{target.Name}'.",
            $"Give every group. Its own name stands for all of its labels, as in {target.Name}[{string.Join(", ", cells.Axes.Select((group, axis) => cells.Positions[axis] == Stratum.All ? group.Name : group.Labels[cells.Positions[axis]]))}]."
        );
        return null;
    }

    /// <summary>One cell's part of a value that is given to some cells: all of a formula, or an entry of a table.</summary>
    public Syntax? Entry(Syntax value, Stratum cells, Stratum cell)
    {
        if (value is FileSyntax file)
            return declarations.Files.TableOf(file) is { } content
                ? new NumberSyntax(Array.BinarySearch(content.Keys, cell.Number) is >= 0 and int at ? content.Values[at] : 0, file.Place)
                : null;
        if (value is not TableSyntax { Rows: var rows })
            return value;

        int[] open = [.. Enumerable.Range(0, cells.Axes.Length).Where(axis => cells.Positions[axis] == Stratum.All)];
        if (open.Length == 0)
        {
            problems.Add(ErrorCode.Syntax, value.Place, $"'{cell.Name}' takes one value, but this is a list.", Hints.Commas);
            return null;
        }
        Data.Group across = cells.Axes[open[^1]];
        int row = open[..^1].Aggregate(0, (number, axis) => number * cells.Axes[axis].Count + cell.Positions[axis]),
            column = cell.Positions[open[^1]];
        if (open.Length == 1 && rows.Count == across.Count && rows.All(each => each.Count == 1))
            return rows[column][0];

        double needed = cells.Size / across.Count;
        IReadOnlyList<Syntax>? odd = rows.FirstOrDefault(each => each.Count != across.Count);
        if (rows.Count == needed && odd is null)
            return rows[row][column];
        problems.Add(
            ErrorCode.BadGroups,
            rows.Count == needed ? odd![0].Place.Through(odd[^1].Place) : value.Place,
            rows.Count == needed
                ? $"Expected a value for each '{across.Name}', which is {across.Count}, but found {odd!.Count}."
                : $"'{cells.Family}' needs {Wording.Number(needed)} {(needed == 1 ? "row" : "rows")} of {across.Count} values, but this has {rows.Count}.",
            $"Put ',' between values and ';' between rows. A row is in the order {Wording.List(across.Labels)}. {Hints.Commas}"
        );
        return null;
    }

    // Only parameters are worked out cell by cell. In a starting count, 'people - I' would take the sum of all I from each group.
    private static Stratum? Element(Definition definition, Syntax value, Stratum cell) =>
        cell.Axes.Length > 0 && (definition is ParamStatement || value is NameSyntax) ? cell : null;
}

/// <summary>Some cells of a table, and the indices that their subscripts introduce, as in <c>contacts[a in age, child]</c>.</summary>
internal sealed record Pattern(Stratum Cells, Syntax?[] Subscripts)
{
    public Binding? Bind(Stratum cell, Binding? outer)
    {
        for (int axis = 0; axis < Subscripts.Length; axis++)
            if (Subscripts[axis] is IndexSyntax { Name: { } name })
                outer = new Binding(name, cell.Axes[axis], cell.Positions[axis], outer);
        return outer;
    }
}
