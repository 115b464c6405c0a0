using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Plots.Runs;

/// <summary>Chooses the small multiples of a model with groups: a panel for each label, with the columns that it shows.</summary>
internal static class GroupPanels
{
    public const int Most = 16;

    // Panels that were asked for by name may make a taller figure.
    private const int MostAskedFor = 48;

    /// <summary>Whether a compartment has groups, and all of these among them.</summary>
    public static bool Divide(StratifiedCompartment family, IEnumerable<string> groups) =>
        family.Whole.Axes.Length > 0 && groups.All(name => family.Whole.Axes.Any(group => group.Name == name));

    /// <summary>Refuses groups that cannot have panels, so that the work need not be done first.</summary>
    public static void Check(CheckedModel model, IReadOnlyList<string> groups)
    {
        static InputException Refusal(string message, string suggestion) =>
            new(ErrorCode.BadOption, new SourceSpan("--by"), message, suggestion);
        string[] known = [.. model.Families.SelectMany(family => family.Whole.Axes).Select(group => group.Name).Distinct()];
        if (groups.Except(known).FirstOrDefault() is { } unknown)
            throw Refusal(
                $"No compartment is divided by a group called '{unknown}'.",
                known.Length == 0 ? "Leave out --by." : Wording.Suggest(unknown, known, $"The groups are {Wording.List(known)}.")
            );
        StratifiedCompartment[] divided = [.. model.Families.Where(family => Divide(family, groups))];
        if (divided.Length == 0)
            throw Refusal($"No compartment is divided by {Wording.List(groups)} together.", "Give one of them.");
        if (!Array.Exists(divided, family => CellsBy(family.Whole, groups) is not null))
        {
            Stratum whole = divided[0].Whole;
            string all = string.Join(',', whole.Axes.Select(group => group.Name).Distinct());
            throw Refusal(
                whole.Margins().Any()
                    ? $"The results have totals by one group, and single cells, but none by {Wording.List(groups)}."
                    : $"The groups of '{whole.Family}' share labels, so the results have no totals by {Wording.List(groups)}.",
                $"Use --by {all} for its single cells, or draw sums with --columns."
            );
        }
    }

    /// <summary>The panels of the labels where the first family gets highest. The note says what is left out.</summary>
    /// <param name="families">The compartments to show, the chief one first.</param>
    /// <param name="columns">The index of each column, by name.</param>
    /// <param name="height">How high a column gets.</param>
    /// <param name="asked">The groups to go by. By default it is the one with the most labels that all fit.</param>
    public static (List<(string Title, int[] Columns)> Panels, string? Note) Of(
        IReadOnlyList<StratifiedCompartment> families,
        IReadOnlyDictionary<string, int> columns,
        Func<int, double> height,
        IReadOnlyList<string>? asked
    )
    {
        Stratum whole = (families.FirstOrDefault(family => asked is null || CellsBy(family.Whole, asked) is not null) ?? families[0]).Whole;
        string[] all = [.. whole.Axes.Select(group => group.Name)];
        bool hasMargins = whole.Margins().Any();
        IReadOnlyList<string> by =
            asked is not null && CellsBy(whole, asked) is not null ? asked
            : hasMargins ? [whole.Axes.MaxBy(group => group.Count <= Most ? group.Count : 1.0 / group.Count)!.Name]
            : all;
        Stratum[] cells = CellsBy(whole, by)!;
        string groups = string.Join(" and ", all.Where(by.Contains));
        int most = asked is null ? Most : MostAskedFor;
        HashSet<Stratum> shown = [.. cells.OrderByDescending(cell => height(columns[cell.Name])).Take(most)];
        string Title(Stratum cell) => char.IsLetter(cell.Labels[0]) ? cell.Labels : $"{groups} {cell.Labels}";

        // Another compartment may list the same groups in another order, or share a label with an unrelated group.
        int ColumnOf(StratifiedCompartment family, Stratum cell)
        {
            Stratum same = family.Whole;
            for (int axis = 0; axis < cell.Axes.Length; axis++)
            {
                if (cell.Positions[axis] == Stratum.All)
                    continue;
                if (same.AxisLike(cell.Axes, axis) is not (>= 0 and int own))
                    return -1;
                same = same.With(own, cell.Positions[axis]);
            }
            return columns.GetValueOrDefault(same.Name, -1);
        }
        string[] notes =
        [
            cells.Length > most
                ? FormattableString.Invariant($"Of {cells.Length} groups by {groups}, the {most} with the highest peaks are drawn.")
                : "",
            all.Except(by).ToArray() is [_, ..] summed ? $"They add up over {Wording.List(summed)}; --by chooses other groups." : "",
        ];
        return (
            [.. cells.Where(shown.Contains).Select(cell => (Title(cell), families.Select(family => ColumnOf(family, cell)).ToArray()))],
            string.Join(' ', notes).Trim() is { Length: > 0 } note ? note : null
        );
    }

    /// <summary>The single cells if all the groups are named, or the totals by one of them. Null if results hold neither.</summary>
    private static Stratum[]? CellsBy(Stratum whole, IReadOnlyList<string> groups)
    {
        int[] axes = [.. Enumerable.Range(0, whole.Axes.Length).Where(axis => groups.Contains(whole.Axes[axis].Name))];
        return axes.Length == whole.Axes.Length ? [.. whole.Singles()]
            : axes is [int only] && whole.Margins().Any() ? [.. whole.Margins().Where(cell => cell.Positions[only] != Stratum.All)]
            : null;
    }
}
