using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>The cells of one flow statement, which are consecutive flows of the model.</summary>
/// <param name="Statement">The statement.</param>
/// <param name="Whole">Its groups: its indices', and then those that its source leaves out.</param>
/// <param name="First">The index of its first flow.</param>
/// <param name="Cells">The combinations that it applies to.</param>
/// <param name="IsPooled">Whether it has one count for them all.</param>
internal sealed record FlowFamily(FlowStatement Statement, Stratum Whole, int First, List<Stratum> Cells, bool IsPooled)
{
    private Dictionary<long, int> FlowOfCell => field ??= Cells.Index().ToDictionary(each => each.Item.Key, each => First + each.Index);

    /// <summary>The count of some of its cells. A pooled flow has only that of the whole.</summary>
    public FlowCount Count(Stratum cells) =>
        new(
            cells,
            cells.Key == Whole.Key ? [.. Enumerable.Range(First, IsPooled ? 1 : Cells.Count)]
                : cells.Size > Cells.Count ? [.. Enumerable.Range(First, Cells.Count).Where(flow => cells.Covers(Cells[flow - First]))]
                : [.. cells.Singles().Select(cell => FlowOfCell.GetValueOrDefault(cell.Key, -1)).Where(flow => flow >= 0)]
        );

    /// <summary>What results give beside its total.</summary>
    public IEnumerable<FlowCount> ByGroup() =>
        IsPooled || Whole.Axes.Length == 0
            ? []
            : Whole.Margins().Select(Count).Concat(Cells.Select((cell, i) => new FlowCount(cell, [First + i])));
}

/// <summary>Numbers the flows before any rate is checked, since a rate may read the count of any flow.</summary>
internal sealed class FlowLayout(Declarations declarations, DiagnosticBag problems)
{
    public const int MostFlows = 10_000_000;
    private const int MostCountedPairs = 10_000;
    private readonly Indexer indexer = declarations.Indexer;

    /// <summary>One for each of the declarations' flows.</summary>
    public List<FlowFamily> Families => field ??= Lay();

    /// <summary>The count that a flow's name picks. Otherwise reports why, and gives null.</summary>
    public FlowCount? Count(int family, NameSyntax name)
    {
        FlowFamily flows = Families[family];
        if (indexer.Pick(name, flows.Whole) is not { } cells)
            return null;
        if (!flows.IsPooled || cells.Key == flows.Whole.Key)
            return flows.Count(cells);
        problems.Add(
            ErrorCode.TooLarge,
            name.Place,
            $"'{name.Name}' joins over {MostCountedPairs} pairs of groups, so it is counted only in total.",
            "Write the pairs to count as a flow of their own."
        );
        return null;
    }

    /// <summary>The groups of a flow's source that it leaves out, and so applies to one by one. Null if there is an error.</summary>
    public Stratum? OpenSource(FlowStatement flow)
    {
        if (flow.Sources is not [{ Count: 1, Name: var name }] || declarations.Find(name.Name) is not CompartmentStatement compartment)
            return Stratum.Whole("");
        if (indexer.WholeOf(compartment) is not { } whole || indexer.Pick(name, whole) is not { } cells)
            return null;
        for (int axis = 0; axis < cells.Axes.Length; axis++)
            if (cells.Positions[axis] == Stratum.All && indexer.Context.Indices?.Find(cells.Axes[axis].Name) is { } own)
                cells = cells.With(axis, own.Position);
        Data.Group[] open = [.. cells.Axes.Where((_, axis) => cells.Positions[axis] == Stratum.All)];
        if (flow.Indices.FirstOrDefault(index => open.Any(group => group.Name == index.Group.Name)) is not { } unused)
            return cells;
        problems.Add(
            ErrorCode.BadGroups,
            name.Place,
            $"This does not say which '{unused.Group.Name}' of '{name.Name}' people leave.",
            $"Write {name.Name}[{unused.Name ?? "a"}], or give the flow a second index for where they come from."
        );
        return null;
    }

    private List<FlowFamily> Lay()
    {
        using Indexer.Restorer restorer = indexer.Enter(default);
        var families = new List<FlowFamily>();
        foreach (FlowStatement flow in declarations.Flows)
            families.Add(Lay(flow, families.Count == 0 ? 0 : families[^1].First + families[^1].Cells.Count));
        return families;
    }

    private FlowFamily Lay(FlowStatement flow, int first)
    {
        var cells = new List<Stratum>();
        if (indexer.WholeOf(flow.Name, flow.Indices) is not { } named)
            return new FlowFamily(flow, Stratum.Whole(flow.Name), first, cells, IsPooled: false);

        // Only a flow between pairs of groups drops its empty cells, so that any other has the same columns whatever its rates.
        bool joinsPairs = named.Axes.Distinct().Count() < named.Axes.Length;
        Stratum? whole = null;
        bool Visit(Stratum cell)
        {
            if (whole is null && OpenSource(flow) is { } source)
                whole = Stratum.Whole(flow.Name, [.. named.Axes, .. source.Axes.Where((_, axis) => source.Positions[axis] == Stratum.All)]);
            if (
                whole is null
                || !declarations.Combinations.Fits(whole, first + cells.Count + whole.Size / named.Size, MostFlows, flow.Place)
            )
                return false;
            if (whole.Axes.Length == named.Axes.Length)
                cells.Add(cell);
            else
                cells.AddRange((whole with { Positions = [.. cell.Positions, .. whole.Positions[named.Axes.Length..]] }).Singles());
            return true;
        }
        Syntax? factor = joinsPairs && flow.Kind != FlowKind.After ? flow.Amount : null;
        declarations.Combinations.Each(flow.Indices, named, flow.Expressions, flow.Condition, factor, Visit);
        WarnOfNeedlessSkip(flow);
        if (cells.Count == 0 && !problems.HasErrors)
            problems.Add(
                ErrorCode.NeverHappens,
                flow.Place,
                $"The flow '{flow.Name}' applies to no group.",
                "Check its condition and its table."
            );
        return new FlowFamily(flow, whole ?? named, first, cells, joinsPairs && cells.Count > MostCountedPairs);
    }

    // Someone who guards next(a) with an if expects the last group to take the other branch.
    private void WarnOfNeedlessSkip(FlowStatement flow)
    {
        static CallSyntax? Shift(Syntax syntax) =>
            syntax.Parts().OfType<CallSyntax>().FirstOrDefault(call => call.Function.Name is "next" or "previous");
        if (
            flow.Sources.Concat(flow.Targets).All(party => Shift(party.Name) is null)
            && flow
                .Amount.Parts()
                .Where(part => part is CallSyntax { Function.Name: "if" })
                .Select(Shift)
                .FirstOrDefault(call => call is not null)
                is { } shift
        )
            problems.Add(
                ErrorCode.GroupLeftOut,
                shift.Place,
                $"The flow '{flow.Name}' skips the group that has no {shift.Function.Name} label, whatever this 'if' says.",
                "Write that group's flow on a line of its own."
            );
    }
}
