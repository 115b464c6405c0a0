using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Makes a table of contacts reciprocal: the meetings of one group with another are as many as the other's with it.</summary>
internal static class Balancing
{
    /// <summary>
    /// The cell for the same meetings, seen from the other side. A group that the table has twice gives first a person's own label and
    /// then their contact's, and the two swap. A group that it has once is shared by both. Null if the table has no such pairs.
    /// </summary>
    public static Stratum? Mirror(Stratum cell)
    {
        int[] positions = [.. cell.Positions];
        bool hasPair = false;
        for (int axis = 0; axis < positions.Length; axis++)
        {
            int first = Array.IndexOf(cell.Axes, cell.Axes[axis]),
                last = Array.LastIndexOf(cell.Axes, cell.Axes[axis]);
            if (axis != first && axis != last)
                return null;
            positions[axis] = cell.Positions[axis == first ? last : first];
            hasPair |= first != last;
        }
        return hasPair ? cell with { Positions = positions } : null;
    }

    /// <summary>Whether a cell holds the contacts within one group, which balancing leaves alone.</summary>
    public static bool IsOwnMirror(Stratum cell) => Mirror(cell)?.Number == cell.Number;

    /// <summary>The contacts of one person in a group with another group, from both groups' counts and sizes.</summary>
    public static Expr Mean(Expr contacts, Expr reverse, Expr size, Expr otherSize) =>
        Expr.If(size > 0, (contacts + reverse * (otherSize / size)) / 2, contacts);

    /// <summary>Warns if the table would be much nearer to reciprocal the other way round.</summary>
    /// <param name="parameter">The table.</param>
    /// <param name="pairs">For each pair of different groups, the contacts and the size of each.</param>
    /// <param name="problems">Takes the warning.</param>
    public static void CheckOrientation(
        ParamStatement parameter,
        IEnumerable<(double Contacts, double Reverse, double Size, double OtherSize)> pairs,
        DiagnosticBag problems
    )
    {
        // No survey is quite reciprocal, so the two orientations are compared by how far their counts of meetings disagree.
        (double Contacts, double Reverse, double Size, double OtherSize)[] all = [.. pairs];
        double Mismatch(bool swapped)
        {
            (double There, double Back)[] meetings =
            [
                .. all.Select(pair =>
                    (pair.Size * (swapped ? pair.Reverse : pair.Contacts), pair.OtherSize * (swapped ? pair.Contacts : pair.Reverse))
                ),
            ];
            return meetings.Sum(each => Math.Abs(each.There - each.Back)) / meetings.Sum(each => each.There + each.Back);
        }
        if (Mismatch(swapped: true) < 0.95 * Mismatch(swapped: false) - 0.002)
            problems.Add(
                ErrorCode.Transposed,
                parameter.Value.Place,
                $"'{parameter.Name}' looks transposed: given the sizes in '{parameter.BalancedBy!.Name}', it is nearer to reciprocal with its rows and columns swapped.",
                $"{parameter.Name}[a, b] is row a, column b: the contacts of one person in a with people in b. If the table has them the other way, transpose it."
            );
    }
}
