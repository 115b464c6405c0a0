using Kermack.Models;

namespace Kermack.Plots.Runs;

/// <summary>Chooses the small multiples of a model with groups: a panel for each label, with the columns that it shows.</summary>
internal static class GroupPanels
{
    public const int Most = 16;

    /// <summary>
    /// The panels of the group with the most labels that all fit, or else of the labels where the first family gets highest.
    /// The note says what is left out.
    /// </summary>
    /// <param name="families">The compartments to show, the chief one first.</param>
    /// <param name="columns">The index of each column, by name.</param>
    /// <param name="height">How high a column gets.</param>
    public static (List<(string Title, int[] Columns)> Panels, string? Note) Of(
        IReadOnlyList<Family> families,
        IReadOnlyDictionary<string, int> columns,
        Func<int, double> height
    )
    {
        Cell whole = families[0].Whole;
        bool hasMargins = whole.Margins().Any();
        int axis = Enumerable
            .Range(0, whole.Axes.Length)
            .MaxBy(each => whole.Axes[each].Count <= Most ? whole.Axes[each].Count : 1.0 / whole.Axes[each].Count);
        Cell[] cells = hasMargins
            ? [.. Enumerable.Range(0, whole.Axes[axis].Count).Select(position => whole.With(axis, position))]
            : [.. whole.Singles()];
        string groups = hasMargins ? whole.Axes[axis].Name : string.Join(" and ", whole.Axes.Select(group => group.Name));
        HashSet<Cell> shown = [.. cells.OrderByDescending(cell => height(columns[cell.Name])).Take(Most)];
        string Title(Cell cell) => char.IsLetter(cell.Labels[0]) ? cell.Labels : $"{groups} {cell.Labels}";
        return (
            [
                .. cells
                    .Where(shown.Contains)
                    .Select(cell =>
                        (Title(cell), families.Select(family => columns.GetValueOrDefault($"{family.Name}[{cell.Labels}]", -1)).ToArray())
                    ),
            ],
            cells.Length > Most
                ? FormattableString.Invariant($"Of {cells.Length} groups by {groups}, the {Most} with the highest peaks are drawn.")
                : null
        );
    }
}
