using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>
/// Works out the groups of a state from the subscripts on its lines. Whole numbers in the last place that are the labels of no group
/// are stages, and become a numbered group of the state's own.
/// </summary>
internal sealed class StateLayout
{
    private readonly string name;
    private readonly GroupStatement[] groups;
    private readonly List<NameSyntax> axes = [];

    public StateLayout(
        string name,
        EquationStatement[] equations,
        StartingValueStatement[] starts,
        Definition? declared,
        GroupStatement[] groups,
        Func<string, bool> isDefined
    )
    {
        (this.name, this.groups) = (name, groups);
        NameSyntax[] targets = [.. equations.Select(each => each.Target), .. starts.Select(each => each.Target)];
        IndexSyntax[] named = [.. equations.SelectMany(equation => equation.Indices)];
        int count = declared?.Indices.Count ?? targets.Max(target => target.Subscripts.Count);
        if (equations.FirstOrDefault(equation => equation.Target.Subscripts.Count != count) is { } odd)
            throw new InputException(
                ErrorCode.BadEquation,
                odd.Place,
                $"This equation gives '{name}' {odd.Target.Subscripts.Count} subscripts, but another line gives it {count}.",
                $"Name the same groups on each line, as in d{name}[a in age]/dt and {name}[age](0)."
            );
        for (int axis = 0; axis < count; axis++)
        {
            Syntax[] subscripts = [.. targets.Where(target => axis < target.Subscripts.Count).Select(target => target.Subscripts[axis])];
            NameSyntax? group =
                declared?.Indices[axis].Group ?? subscripts.Select(each => GroupNamed(each, named)).FirstOrDefault(g => g is not null);
            bool isChain = equations.Any(equation => equation.Stages is not null) && axis == count - 1;
            group ??= isChain ? null : GroupWithLabels(subscripts);
            if (group is null && axis == count - 1 && StagesIn(subscripts, equations) is { } stages)
            {
                string own = name + "_stage";
                while (isDefined(own))
                    own += "_";
                StageGroup = new GroupStatement(own, [.. Enumerable.Range(1, stages).Select(Label)], null, subscripts[0].Place);
                group = new NameSyntax(own, subscripts[0].Place);
            }
            axes.Add(group ?? (groups is [var only] ? new NameSyntax(only.Name, subscripts[0].Place) : throw NoGroup(subscripts[0])));
        }
    }

    /// <summary>The group that numbers its stages, if it has any.</summary>
    public GroupStatement? StageGroup { get; }

    /// <summary>Whether a starting value is for every group.</summary>
    public bool IsWhole(NameSyntax target) => target.Subscripts.Index().All(each => IndexAt(each.Item, each.Index, []) is not null);

    /// <summary>The indices of the declaration, named as its starting value names them.</summary>
    public IndexSyntax[] Indices(NameSyntax? start) =>
        [
            .. axes.Select(
                (group, axis) =>
                    start?.Subscripts.ElementAtOrDefault(axis) is { } subscript
                        ? IndexAt(subscript, axis, [])!
                        : new IndexSyntax(null, group, group.Place)
            ),
        ];

    /// <summary>Some cells, as a setting names them.</summary>
    public NameSyntax Pattern(NameSyntax target) =>
        target with
        {
            Subscripts = [.. target.Subscripts.Select((each, axis) => IndexAt(each, axis, []) is { Name: not null } index ? index : each)],
        };

    public NameSyntax FirstStage(NameSyntax start) =>
        start.Subscripts.Count == axes.Count
            ? Pattern(start)
            : start with
            {
                Subscripts =
                [
                    .. Indices(start)[..^1].Select(index => index.Name is null ? index.Group : (Syntax)index),
                    new LabelSyntax("1", start.Place),
                ],
            };

    /// <summary>An equation with a named index or a label in each place. One for a run of stages becomes one for each.</summary>
    public IEnumerable<EquationStatement> Explicit(EquationStatement equation)
    {
        var indices = new List<IndexSyntax>();
        Syntax Subscript(Syntax subscript, int axis)
        {
            if (Indexer.LabelText(subscript) == equation.Stages?.Index || IndexAt(subscript, axis, equation.Indices) is not { } index)
                return subscript;
            string own = index.Name ?? index.Group.Name;
            if (index.Group.Name != axes[axis].Name || indices.Exists(other => other.Name == own))
                throw new InputException(
                    ErrorCode.BadEquation,
                    subscript.Place,
                    $"This place of '{name}' needs an index of its own that runs over '{axes[axis].Name}'.",
                    $"Give the groups in the same order on each line, as in [a in {axes[axis].Name}]."
                );
            indices.Add(index with { Name = own });
            return new NameSyntax(own, subscript.Place);
        }
        NameSyntax target = equation.Target with { Subscripts = [.. equation.Target.Subscripts.Select(Subscript)] };
        if (equation.Indices.FirstOrDefault(index => !indices.Exists(used => used.Name == index.Name)) is { } unused)
            throw new InputException(
                ErrorCode.BadEquation,
                unused.Place,
                $"The left side does not name the index '{unused.Name}'.",
                $"Write d{name}[{unused.Name}]/dt, or add up over it with sum({unused.Name} in {unused.Group.Name}, ...)."
            );
        if (equation.Stages is not var (counter, first, last))
            return [new EquationStatement(target, equation.Slope) { Indices = indices }];
        var numbers = new Data.Group(counter, [.. Enumerable.Range(1, last).Select(Label)]);
        return Enumerable
            .Range(first, Math.Max(0, last - first + 1))
            .Select(stage => new IndexSubstitution { Fixed = { [counter] = (numbers, stage - 1) } })
            .Select(stage => new EquationStatement(stage.Apply(target), stage.Apply(equation.Slope)) { Indices = indices });
    }

    private static string Label(int number) => number.ToString(CultureInfo.InvariantCulture);

    // A single letter that is no label is an index, though the line does not say of which group.
    private IndexSyntax? IndexAt(Syntax subscript, int axis, IReadOnlyList<IndexSyntax> named) =>
        subscript switch
        {
            IndexSyntax index => index,
            NameSyntax word when named.FirstOrDefault(index => index.Name == word.Name) is { } index => index,
            NameSyntax word when Array.Exists(groups, group => group.Name == word.Name) => new IndexSyntax(null, word, word.Place),
            NameSyntax { Name.Length: 1 } word when axis < axes.Count && !Array.Exists(groups, group => group.Labels.Contains(word.Name)) =>
                new(word.Name, axes[axis], word.Place),
            _ => null,
        };

    private NameSyntax? GroupNamed(Syntax subscript, IndexSyntax[] named) => IndexAt(subscript, int.MaxValue, named)?.Group;

    // Numbers are a group's labels only if they are all of them, since otherwise they may be stages.
    private NameSyntax? GroupWithLabels(Syntax[] subscripts)
    {
        HashSet<string> labels = [.. subscripts.Select(Indexer.LabelText)];
        bool areNumbers = Array.TrueForAll(subscripts, subscript => subscript is NumberSyntax);
        GroupStatement? found = Array.Find(groups, group => areNumbers ? labels.SetEquals(group.Labels) : labels.Overlaps(group.Labels));
        return found is null ? null : new NameSyntax(found.Name, subscripts[0].Place);
    }

    private static int? StagesIn(Syntax[] subscripts, EquationStatement[] equations)
    {
        int? Last(Syntax subscript) =>
            subscript is NumberSyntax { Value: >= 1 and <= StartScope.MostStages and var number } && double.IsInteger(number)
                ? (int)number
                : equations.FirstOrDefault(equation => equation.Stages?.Index == Indexer.LabelText(subscript))?.Stages?.Last;
        return subscripts.Any(subscript => Last(subscript) is null) ? null : subscripts.Max(Last);
    }

    private InputException NoGroup(Syntax subscript) =>
        new(
            ErrorCode.BadEquation,
            subscript.Place,
            $"Nothing says which group '{Indexer.LabelText(subscript)}' belongs to.",
            $"Declare one, as in 'group age = child, adult', and write d{name}[a in age]/dt."
        );
}
