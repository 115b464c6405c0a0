using System.Globalization;
using Kermack.Diagnostics;
using Kermack.Models;
using Group = Kermack.Data.Group;

namespace Kermack.Language;

/// <summary>An index that stands at one label for now, with those outside it.</summary>
internal sealed record Binding(string Name, Group Group, int Position, Binding? Outer)
{
    public Binding? Find(string name)
    {
        Binding? binding = this;
        while (binding is not null && binding.Name != name)
            binding = binding.Outer;
        return binding;
    }
}

/// <summary>What a formula is being checked for.</summary>
/// <param name="Indices">The indices in force.</param>
/// <param name="Element">The cell of a table that is given a value as a whole, where the name of a like table means its own such cell.</param>
internal readonly record struct Context(Binding? Indices, Stratum? Element = null);

/// <summary>Keeps the indices in force, and finds the cells that subscripts pick. A model's scopes share one.</summary>
internal sealed class Indexer(Declarations declarations, ModelFiles files, DiagnosticBag problems)
{
    private const double MostCells = 1e15;
    private readonly Dictionary<object, Stratum?> wholes = new(ReferenceEqualityComparer.Instance);

    public Context Context { get; set; }

    /// <summary>The value of a formula that decides the model's shape, or null if it has an error. The start's scope provides it.</summary>
    public Func<Syntax, string, double?> Decide { get; set; } = (_, _) => null;

    /// <summary>What N can be divided by: every group of the compartments in it.</summary>
    public Stratum Population =>
        field ??= declarations
            .Defined<CompartmentStatement>()
            .Where(compartment => !compartment.Outside)
            .Select(compartment => WholeOf(compartment)?.Axes ?? [])
            .Aggregate(Stratum.Whole("N"), (known, axes) =>
                Stratum.Whole("N", [.. known.Axes, .. axes.Where((_, axis) => known.AxisLike(axes, axis) < 0)])
            );

    /// <summary>The label that a subscript would be, if it is one.</summary>
    public static string LabelText(Syntax subscript) =>
        subscript switch
        {
            LabelSyntax label => label.Text,
            NameSyntax { Subscripts.Count: 0 } name => name.Name,
            IndexSyntax index => index.Group.Name,
            _ => string.Concat(subscript.Place.Text.Select(Confusables.Character)),
        };

    /// <summary>The name by which a formula reads an index. One that is written as just its group goes by the group's name.</summary>
    public static string NameOf(IReadOnlyList<IndexSyntax> indices, int axis) =>
        indices[axis].Name
        ?? (
            indices.Count(other => other.Name is null && other.Group.Name == indices[axis].Group.Name) == 1 ? indices[axis].Group.Name : ""
        );

    /// <summary>Some indices standing at a cell's first positions.</summary>
    public static Binding? Bind(IReadOnlyList<IndexSyntax> indices, Stratum cell, Binding? outer = null)
    {
        for (int axis = 0; axis < indices.Count; axis++)
            outer = new Binding(NameOf(indices, axis), cell.Axes[axis], cell.Positions[axis], outer);
        return outer;
    }

    /// <summary>Puts a context in force until the result is disposed of.</summary>
    public Restorer Enter(Context context)
    {
        var restorer = new Restorer(this, Context);
        Context = context;
        return restorer;
    }

    public Stratum? WholeOf(Definition definition) =>
        wholes.TryGetValue(definition, out Stratum? whole) ? whole : wholes[definition] = WholeOf(definition.Name, definition.Indices);

    /// <summary>All the cells of something with these indices, or null if one of its groups is unknown or broken.</summary>
    public Stratum? WholeOf(string name, IReadOnlyList<IndexSyntax> indices)
    {
        Group[] axes = [.. indices.Select(index => GroupOf(index.Group)).OfType<Group>()];
        if (axes.Length < indices.Count)
            return null;
        if (axes.Aggregate(1.0, (size, group) => size * (group.Count + 1)) < MostCells)
            return Stratum.Whole(name, axes);
        problems.Add(ErrorCode.TooLarge, indices[0].Place, $"'{name}' has too many cells to number.", "Cross fewer groups.");
        return null;
    }

    public Group? GroupOf(NameSyntax name) =>
        declarations.Require<GroupStatement>(name, "group", $"Declare it, as in: group {name.Name} = first, second") is null
            ? null
            : files.Groups.GetValueOrDefault(name.Name);

    /// <summary>The index that a formula names, moved on by any <c>next</c> or <c>previous</c> around it. It may then lie beyond its group.</summary>
    public Binding? IndexIn(Syntax syntax) =>
        syntax switch
        {
            NameSyntax { Subscripts.Count: 0 } name => Context.Indices?.Find(name.Name),
            CallSyntax { Function.Name: "next" or "previous", Arguments: [var inner] } call when IndexIn(inner) is { } index => index with
            {
                Position = index.Position + (call.Function.Name == "next" ? 1 : -1),
            },
            _ => null,
        };

    /// <summary>The cells of a family that a name picks, with every label of each group that it leaves out. Null after reporting an error.</summary>
    /// <param name="name">The name, with its subscripts.</param>
    /// <param name="whole">The family.</param>
    /// <param name="written">Receives each subscript at its axis. With it, subscripts such as <c>a in age</c> are allowed.</param>
    public Stratum? Pick(NameSyntax name, Stratum whole, Syntax?[]? written = null)
    {
        IReadOnlyList<Syntax> subscripts = name.Subscripts;
        if (subscripts.Count == 0)
            return whole;
        if (subscripts.Count > whole.Axes.Length)
            return Rejoined(subscripts, whole) is { } rejoined ? Pick(name with { Subscripts = rejoined }, whole) : TooMany(name, whole);

        int[] positions = [.. whole.Positions];
        if (subscripts.Count == positions.Length && written is null && AreOwnIndices(subscripts, whole, positions))
            return whole with { Positions = positions };
        whole.Positions.CopyTo(positions, 0);
        Span<bool> taken = stackalloc bool[positions.Length];
        for (int i = 0; i < subscripts.Count; i++)
        {
            Syntax subscript = subscripts[i];
            int axis = subscripts.Count == positions.Length && !taken[i] && Position(subscript, whole.Axes[i]) is not null ? i : -1;
            for (int other = 0, first = axis; first < 0 && other < positions.Length; other++)
            {
                if (taken[other] || Position(subscript, whole.Axes[other]) is null)
                    continue;
                if (axis >= 0 && whole.Axes[axis] != whole.Axes[other])
                    return Refuse(
                        subscript.Place,
                        $"'{LabelText(subscript)}' could be a label of '{whole.Axes[axis].Name}' or of '{whole.Axes[other].Name}'.",
                        $"Give every group of '{name.Name}', in order. A group's own name stands for all of its labels: {Example(whole)}"
                    );
                axis = axis < 0 ? other : axis;
            }
            if (axis < 0)
                return Unplaced(name, subscript, whole, subscripts.Count == positions.Length ? [whole.Axes[i]] : whole.Axes);
            if (subscript is IndexSyntax index && written is null)
                return Refuse(
                    index.Place,
                    "An index cannot be introduced here.",
                    $"To add up over it, write: sum({index.Place.Text}, ...)"
                );
            if (IndexIn(subscript) is { } moved && (moved.Position < 0 || moved.Position >= moved.Group.Count))
                return Refuse(
                    subscript.Place,
                    $"There is no label {(moved.Position < 0 ? "before the first" : "after the last")} of '{moved.Group.Name}'.",
                    "Flows, moves and sums skip that group by themselves. Elsewhere, give it a value of its own with if(...)."
                );
            (taken[axis], positions[axis]) = (true, Position(subscript, whole.Axes[axis])!.Value);
            written?[axis] = subscript;
        }
        return whole with { Positions = positions };
    }

    /// <summary>Reports that a table was named with some of its groups left out.</summary>
    public void RefuseOpen(NameSyntax name, Stratum cell)
    {
        string group = cell.Axes[cell.OpenAxis].Name;
        Refuse(
            name.Place,
            $"'{name.Name}' has a value for each '{group}', but this does not say which.",
            $"Pick one, as in {cell.Singles().First().Name}, or use an index of the line, as in: flow infection[a in {group}]. For the total, write sum({name.Name})."
        );
    }

    /// <summary>The position in a group that a subscript picks, <see cref="Stratum.All"/> for the group's own name, or null if it is not of that group.</summary>
    public int? Position(Syntax subscript, Group group)
    {
        if (IndexIn(subscript) is { } index)
            return index.Group == group ? index.Position : null;
        if (subscript is IndexSyntax opened)
            return opened.Group.Name == group.Name ? Context.Indices?.Find(opened.Name!)?.Position ?? Stratum.All : null;
        string text = LabelText(subscript);
        if (group.Find(text) is { } position)
            return position;
        if (text == group.Name)
            return Stratum.All;
        bool isFormula =
            subscript is not LabelSyntax
            && (subscript is not NameSyntax name || declarations.Find(name.Name) is ParamStatement or LetStatement);
        return isFormula && NumberOf(group, 0) is not null && Decide(subscript, "A subscript") is { } number
            ? group.Find(number.ToString(CultureInfo.InvariantCulture))
            : null;
    }

    /// <summary>A label as a number, if it is one.</summary>
    public static double? NumberOf(Group group, int position) =>
        double.TryParse(group.Labels[position], NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : null;

    // The usual case, which a large model meets a million times.
    private bool AreOwnIndices(IReadOnlyList<Syntax> subscripts, Stratum whole, int[] positions)
    {
        for (int axis = 0; axis < positions.Length; axis++)
        {
            if (
                subscripts[axis] is not NameSyntax { Subscripts.Count: 0 } name
                || Context.Indices?.Find(name.Name) is not { } index
                || index.Group != whole.Axes[axis]
            )
                return false;
            positions[axis] = index.Position;
        }
        return true;
    }

    private static string Example(Stratum whole) => $"{whole.Family}[{string.Join(", ", whole.Axes.Select(group => group.Name))}]";

    // A name as results give it has no quotes, so a label with a comma arrives in pieces.
    private static List<Syntax>? Rejoined(IReadOnlyList<Syntax> pieces, Stratum whole)
    {
        var labels = new List<Syntax>();
        string text = "";
        foreach (Syntax piece in pieces)
        {
            string label = text += LabelText(piece);
            string? known = whole
                .Axes.SelectMany(group => group.Labels)
                .FirstOrDefault(each => each.Replace(", ", ",", StringComparison.Ordinal) == label);
            if (known is not null)
                labels.Add(new LabelSyntax(known, piece.Place));
            text = known is null ? text + "," : "";
        }
        return text == "" && labels.Count <= whole.Axes.Length ? labels : null;
    }

    private Stratum? TooMany(NameSyntax name, Stratum whole) =>
        whole.Axes.Length == 0
            ? Refuse(
                name.Place,
                $"'{name.Name}' is not divided into groups.",
                $"Leave out the square brackets, or declare it with a group, as in {name.Name}[age]. One stage is stage({name.Name}, 2)."
            )
            : Refuse(name.Place, $"'{name.Name}' has fewer groups than this gives it.", $"It is {Example(whole)}.");

    private Stratum? Unplaced(NameSyntax name, Syntax subscript, Stratum whole, Group[] groups)
    {
        if (IndexIn(subscript) is { } index)
            return Refuse(
                subscript.Place,
                $"'{index.Name}' runs over '{index.Group.Name}', which '{name.Name}' has no place for here.",
                $"It is {Example(whole)}."
            );
        string text = LabelText(subscript);
        string[] labels = [.. groups.SelectMany(group => group.Labels)];
        double? number = subscript is ChainSyntax && NumberOf(groups[0], 0) is not null ? Decide(subscript, "A subscript") : null;
        return Refuse(
            subscript.Place,
            $"'{text}'{(number is null ? "" : $" is {Wording.Number(number.Value)}, which")} is no label of {Wording.List(groups.Select(group => $"'{group.Name}'").Distinct(), "or")}.",
            number is not null ? "Leave out the groups at the edge with a condition, as in: flow travel[p in place] if p < 400: ..."
                : subscript is NameSyntax && text.Length == 1
                    ? $"If it is an index, introduce it, as in [{text} in {groups[0].Name}] or sum({text} in {groups[0].Name}, ...)."
                : Wording.Suggest(text, labels, $"The labels are {Wording.List(labels)}.")
        );
    }

    private Stratum? Refuse(SourceSpan place, string message, string fix)
    {
        problems.Add(ErrorCode.BadGroups, place, message, fix);
        return null;
    }

    public readonly struct Restorer(Indexer indexer, Context outer) : IDisposable
    {
        public void Dispose() => indexer.Context = outer;
    }
}
