namespace Kermack.Data;

/// <summary>Finds which column of a long table holds each axis's labels: by its name, or else by what it holds.</summary>
internal sealed class LabelColumnFinder
{
    private const int SampleRows = 60;
    private readonly DataTable table;
    private readonly LabelMatcher[] axes;
    private readonly List<DataColumn> free;

    public LabelColumnFinder(DataTable table, LabelMatcher[] axes, DataColumn? values)
    {
        (this.table, this.axes) = (table, axes);
        free = [.. table.Columns.Where(column => column != values)];
        var found = axes.Distinct().ToDictionary(axis => axis, _ => new List<DataColumn>());

        // Of the groups 1 .. 3 and 1 .. 400, only the first can tell their columns apart.
        LabelMatcher[] groups = [.. found.Keys.OrderBy(axis => axis.Count)];
        Take((axis, column) => axis.IsName(column.Name));
        Take((axis, column) => IsNamedAfter(axis, column) && Share(axis, column) > 0.5);
        Take((axis, column) => column.Kind != CellKind.Number && Share(axis, column) > 0.5);
        Take((axis, column) => Role(column) != 0 && Share(axis, column) > 0.5);

        // Values may happen to be labels too, so numbers are taken from the left, and one column is spared.
        int wanted = axes.Length - found.Values.Sum(columns => columns.Count);
        DataColumn[] numeric = [.. free.Where(column => column.Kind == CellKind.Number).SkipLast(values is null ? 1 : 0)];
        if (numeric.Length > wanted && numeric is [{ IsNamed: false }, { IsNamed: true }, ..])
            numeric = numeric[1..];
        Take((axis, column) => numeric.Take(wanted).Contains(column) && Share(axis, column) == 1);
        Take((axis, column) => numeric.Contains(column) && Share(axis, column) > 0.5);

        // A column of words that are not the labels is still the column of labels, and its first cell is the error.
        Take((axis, column) => column.Kind != CellKind.Number && Share(axis, column) > 0);
        Take((axis, column) => column.Kind is CellKind.Text or CellKind.Date && table.Columns.Count > 1);

        var ordered = found.ToDictionary(
            each => each.Key,
            each => new Queue<DataColumn>(table.Columns.Where(each.Value.Contains).OrderBy(Role))
        );
        Columns = [.. axes.Select(axis => ordered[axis].TryDequeue(out DataColumn? column) ? column : null)];

        void Take(Func<LabelMatcher, DataColumn, bool> fits)
        {
            foreach (LabelMatcher axis in groups)
            {
                DataColumn[] taken = [.. free.Where(column => fits(axis, column)).Take(axes.Count(axis.Equals) - found[axis].Count)];
                found[axis].AddRange(taken);
                free.RemoveAll(taken.Contains);
            }
        }
    }

    /// <summary>The column for each axis, where there is one.</summary>
    public DataColumn?[] Columns { get; }

    /// <summary>Notes the choices that neither a name nor the labels settled.</summary>
    public void NoteDoubts()
    {
        foreach ((LabelMatcher axis, DataColumn? column) in axes.Zip(Columns))
        {
            if (column is null || axis.IsName(column.Name) || IsNamedAfter(axis, column))
                continue;
            bool hasRival = axes.Zip(Columns).Any(other => other.First != axis && Fits(axis, other.Second) && Fits(other.First, column));
            if (hasRival || (Role(column) == 0 && free.Count(other => Fits(axis, other)) > 1))
                table.Notes.Caution($"labels of '{axis.Group.Name}' from '{column.Name}'");
        }

        bool Fits(LabelMatcher axis, DataColumn? column) => column is not null && Share(axis, column) == 1;
    }

    private static bool IsNamedAfter(LabelMatcher axis, DataColumn column) =>
        column.IsNamed && CellText.Words(axis.Group.Name) is [_, ..] words && words.All(CellText.Words(column.Name).Contains);

    // Below zero for a name that marks the first of two axes, and above it for the second.
    private static int Role(DataColumn column) =>
        !column.IsNamed
            ? 0
            : CellText
                .Words(column.Name)
                .Sum(word =>
                    word switch
                    {
                        "from" or "origin" or "orig" or "source" or "src" or "home" or "residence" or "row" or "i" => -1,
                        "participant" or "part" or "respondent" or "ego" or "contactor" => -1,
                        "to" or "destination" or "dest" or "dst" or "target" or "work" or "workplace" or "column" or "col" or "j" => 1,
                        "contact" or "cnt" or "alter" or "contactee" or "cotactee" => 1,
                        _ => 0,
                    }
                );

    // The share of a sample of the column's cells that are labels.
    private static double Share(LabelMatcher axis, DataColumn column)
    {
        int count = Math.Min(column.Count, SampleRows);
        string[] cells = [.. Enumerable.Range(0, count).Select(i => column.Text((int)((long)i * column.Count / count)))];
        return (double)cells.Count(cell => (axis.Find(cell) ?? axis.FindSpoilt(cell)) is not null || axis.IsTotal(cell)) / count;
    }
}
