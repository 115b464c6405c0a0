using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Finds the groups of compartments that people leave and arrive in.</summary>
internal sealed class FlowEnds(Declarations declarations, RunScope run, DiagnosticBag problems)
{
    /// <summary>
    /// The one cell that a name picks. People keep their own label of a group that it leaves out, or else take the line's one index
    /// of that group. Otherwise this reports why, and gives null.
    /// </summary>
    public Compartment? Single(NameSyntax name, Stratum? source)
    {
        if (run.CellsOf(name) is not { } cell)
            return null;
        for (int axis; (axis = cell.OpenAxis) >= 0;)
        {
            Data.Group group = cell.Axes[axis];
            if ((source?.AxisLike(cell.Axes, axis) is >= 0 and int like ? source.Positions[like] : OnlyIndexOf(group)) is not { } position)
            {
                problems.Add(
                    ErrorCode.BadGroups,
                    name.Place,
                    $"This does not say which '{group.Name}' of '{name.Name}' is meant.",
                    $"Pick one, as in {cell.Singles().First().Name}, or use an index: a in {group.Name}."
                );
                return null;
            }
            cell = cell.With(axis, position);
        }
        return run.CompartmentAt(cell);
    }

    /// <summary>Reports if people who move between two groups of one compartment could not keep their stage.</summary>
    public void RequireLikeStages(Compartment source, Compartment? target, SourceSpan place)
    {
        if (target?.Cell.Family == source.Cell.Family && target.Stages != source.Stages)
            problems.Add(
                ErrorCode.BadStages,
                place,
                $"People keep their stage on the way from '{source.Name}' to '{target.Name}', but those have {source.Stages} and {target.Stages} stages.",
                "Give every group the same number of stages."
            );
    }

    private int? OnlyIndexOf(Data.Group group)
    {
        var found = new List<int>();
        for (Binding? index = declarations.Indexer.Context.Indices; index is not null; index = index.Outer)
            if (index.Group == group)
                found.Add(index.Position);
        return found is [int only] ? only : null;
    }
}
