using Kermack.Models;

namespace Kermack.Language;

/// <summary>A line of the timeline for one label of each index that it is repeated over.</summary>
internal sealed record ScheduledLine(TimelineStatement Statement, Binding? Indices, string Labels)
{
    /// <summary>The items of a <c>set</c> line that apply to this label, if some do not.</summary>
    public IReadOnlyList<(NameSyntax Target, Syntax Value)>? Items { get; init; }
}

/// <summary>A line that changes some cells of a parameter.</summary>
internal sealed record ScheduledChange(int Line, ChangeStatement Statement, Binding? Indices, Pattern Pattern);

/// <summary>Numbers the timeline's lines, and gives their changes the switches that formulas read.</summary>
internal sealed class Schedule
{
    private const int MostLines = 100_000;
    private readonly Declarations declarations;
    private readonly Dictionary<int, List<int>> switchesOfLine = [];
    private readonly Dictionary<(string Parameter, long Cell), int> selectors = [];

    public Schedule(Declarations declarations, int firstSwitch)
    {
        (this.declarations, SwitchCount) = (declarations, firstSwitch);
        Lines = [.. declarations.All<TimelineStatement>().SelectMany(Repeated)];
        Changes = Lines.Select(Change).OfType<ScheduledChange>().ToLookup(change => change.Statement.Parameter.Name);
        foreach (IGrouping<string, ScheduledChange> changes in Changes)
        {
            foreach (ScheduledChange change in changes)
                switchesOfLine[change.Line] = change.Statement.Multiplies ? [SwitchCount++] : [];
            AssignSelectors([.. changes.Where(change => !change.Statement.Multiplies)]);
        }
    }

    public List<ScheduledLine> Lines { get; }

    /// <summary>By the parameter's name.</summary>
    public ILookup<string, ScheduledChange> Changes { get; }

    /// <summary>Each <c>next</c> or <c>previous</c> that makes a line skip a group, although an <c>if</c> tries to guard it.</summary>
    public List<Syntax> FailedGuards { get; } = [];

    public int SwitchCount { get; private set; }

    public int[] SwitchesOf(int line) => [.. switchesOfLine.GetValueOrDefault(line) ?? []];

    /// <summary>The switch through which a change reaches a cell.</summary>
    public int SwitchOf(ScheduledChange change, Stratum cell) =>
        change.Statement.Multiplies ? switchesOfLine[change.Line][0]
        : selectors.TryGetValue((cell.Family, cell.Key), out int selector) ? selector
        : selectors[(cell.Family, 0)];

    // A move is repeated for each index in it. A change is one line for all of its cells, unless its timing reads the index.
    private List<ScheduledLine> Repeated(TimelineStatement line)
    {
        IEnumerable<Syntax> subscripts = line switch
        {
            SetStatement set => set.Items.SelectMany(item => item.Target.Subscripts),
            MoveStatement move => move.Source.Subscripts.Concat(move.Target.Subscripts),
            ChangeStatement change => change.Parameter.Subscripts.Where(each =>
                each is IndexSyntax index && line.Timing.Expressions.Any(time => Combinations.Names(time, index.Name!))
            ),
            _ => [],
        };
        IndexSyntax[] indices = [.. subscripts.OfType<IndexSyntax>().DistinctBy(index => index.Name)];
        var lines = new List<ScheduledLine>();
        if (
            declarations.Indexer.WholeOf(line.Label, indices) is { } whole
            && declarations.Combinations.Fits(whole, whole.Size, MostLines, line.Place)
        )
            declarations.Combinations.Each(indices, whole, [], null, null, cell =>
            {
                if (AtEdges(new ScheduledLine(line, declarations.Indexer.Context.Indices, cell.Labels)) is { } applying)
                    lines.Add(applying);
                return true;
            });
        return lines;
    }

    // A line skips a group that has no next or previous label. A new value can guard against that with an 'if', but a move cannot.
    private ScheduledLine? AtEdges(ScheduledLine line)
    {
        var edges = new GroupEdges(declarations);
        IEnumerable<Syntax> formulas = line.Statement.Expressions;
        if (line.Indices is null || !formulas.Any(edges.IsPassed))
            return line;
        if (line.Statement is MoveStatement)
            return null;
        if (formulas.All(formula => edges.Unguarded(formula) is null))
            return line;
        FailedGuards.AddRange(formulas.Where(edges.TriesToGuard).Select(edges.Unguarded).OfType<Syntax>());
        if (line.Statement is not SetStatement set || set.Timing.Expressions.Any(time => edges.Unguarded(time) is not null))
            return null;

        // An item that says what this group gets still applies when the rest of its line is skipped.
        (NameSyntax Target, Syntax Value)[] guarded =
        [
            .. set.Items.Where(item => !edges.IsPassed(item.Target) && edges.IsPassed(item.Value) && edges.Unguarded(item.Value) is null),
        ];
        return guarded.Length == 0 ? null : line with { Items = guarded };
    }

    private ScheduledChange? Change(ScheduledLine line, int index)
    {
        using Indexer.Restorer restorer = declarations.Indexer.Enter(new Context(line.Indices));
        return
            line.Statement is ChangeStatement change
            && declarations.Find(change.Parameter.Name) is ParamStatement parameter
            && declarations.Indexer.WholeOf(parameter) is { } whole
            && declarations.Tables.PatternNow(change.Parameter, whole) is { } pattern
            ? new ScheduledChange(index, change, line.Indices, pattern)
            : null;
    }

    // The replacement that started last wins in each cell, so cells share a selector if the same lines can replace them.
    private void AssignSelectors(List<ScheduledChange> replacements)
    {
        int[] ofAll = [.. replacements.Where(change => change.Pattern.Cells.Key == 0).Select(change => change.Line)];
        int Selector(IEnumerable<int> lines)
        {
            foreach (int line in lines.Concat(ofAll))
                switchesOfLine[line].Add(SwitchCount);
            return SwitchCount++;
        }
        if (replacements is not [{ Pattern.Cells.Family: var name }, ..])
            return;
        if (ofAll.Length > 0)
            selectors[(name, 0)] = Selector([]);
        ILookup<long, int> linesOfCell = replacements
            .Where(change => change.Pattern.Cells.Key != 0)
            .SelectMany(change => change.Pattern.Cells.Singles().Select(cell => (cell.Key, change.Line)))
            .ToLookup(each => each.Key, each => each.Line);
        foreach (IGrouping<string, IGrouping<long, int>> alike in linesOfCell.GroupBy(lines => string.Join(' ', lines)))
        {
            int selector = Selector(alike.First());
            foreach (IGrouping<long, int> cell in alike)
                selectors[(name, cell.Key)] = selector;
        }
    }
}
