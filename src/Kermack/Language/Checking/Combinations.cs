using Kermack.Diagnostics;
using Kermack.Models;
using Group = Kermack.Data.Group;

namespace Kermack.Language;

/// <summary>
/// Goes through the combinations of some indices that a line applies to. It skips a group that has no <c>next</c>, those that a
/// condition excludes, and those where a factor of a formula is an empty cell of a sparse table.
/// </summary>
internal sealed class Combinations(Declarations declarations, DiagnosticBag problems)
{
    public const long MostVisits = 50_000_000;
    private readonly Indexer indexer = declarations.Indexer;
    private readonly Dictionary<IndexSyntax, (int Before, int After)> reaches = new(ReferenceEqualityComparer.Instance);
    private long visits;

    /// <summary>Calls an action for each combination, with its indices in force. It stops if the action returns false.</summary>
    /// <param name="indices">The indices.</param>
    /// <param name="whole">Their groups.</param>
    /// <param name="formulas">All that the line says, to look for <c>next</c> in.</param>
    /// <param name="condition">Which combinations count.</param>
    /// <param name="factor">A formula that makes a combination pointless where it is zero.</param>
    /// <param name="visit">The action.</param>
    public void Each(
        IReadOnlyList<IndexSyntax> indices,
        Stratum whole,
        IEnumerable<Syntax> formulas,
        Syntax? condition,
        Syntax? factor,
        Func<Stratum, bool> visit
    )
    {
        string[] names = [.. indices.Select((_, axis) => Indexer.NameOf(indices, axis))];
        int tested = condition is null ? -1 : Math.Max(0, Array.FindLastIndex(names, name => Names(condition, name)));
        int[] positions = new int[names.Length],
            read =

            [
                .. Enumerable
                    .Range(0, tested + 1)
                    .Where(axis => axis < tested && new[] { condition, factor }.Any(part => part is not null && Names(part, names[axis]))),
            ];

        // The places that one place is joined to are found once, however many ages there are.
        var passing = new Dictionary<long, int[]>();
        IEnumerable<int> Candidates(int axis)
        {
            Group group = whole.Axes[axis];
            if (!reaches.TryGetValue(indices[axis], out (int Before, int After) reach))
                reaches[indices[axis]] = reach = Reach(names[axis], formulas);
            (int before, int after) = reach;
            int[]? Support(Syntax? formula) => formula is null ? null : declarations.Sparsity.Support(formula, names[axis], group);
            IEnumerable<int> Within(int[]? some) =>
                some?.Where(position => position >= before && position < group.Count - after)
                ?? Enumerable.Range(before, Math.Max(0, group.Count - before - after));
            if (axis != tested)
                return Within(Support(factor));
            long key = read.Aggregate(0L, (sum, other) => sum * whole.Axes[other].Count + positions[other]);
            return passing.TryGetValue(key, out int[]? known)
                ? known
                : passing[key] = [.. Within(Support(factor) ?? Support(condition)).Where(Holds)];

            bool Holds(int position)
            {
                using Indexer.Restorer restorer = Enter(axis, position);
                return declarations.Conditions.CanHold(condition!);
            }
        }

        Indexer.Restorer Enter(int axis, int position)
        {
            if (++visits > MostVisits)
                throw new InputException(
                    ErrorCode.TooLarge,
                    indices[axis].Place,
                    $"The model's lines run through over {MostVisits} combinations of groups.",
                    "Give what is between pairs of groups as a table from a file, which costs only its entries."
                );
            return indexer.Enter(indexer.Context with { Indices = new(names[axis], whole.Axes[axis], position, indexer.Context.Indices) });
        }

        bool From(int axis)
        {
            if (axis == names.Length)
                return visit(whole with { Positions = [.. positions] });
            foreach (int position in Candidates(axis))
            {
                using Indexer.Restorer restorer = Enter(axis, positions[axis] = position);
                if (!From(axis + 1))
                    return false;
            }
            return true;
        }
        From(0);
    }

    /// <summary>Refuses a family with more cells than can be held.</summary>
    public bool Fits(Stratum whole, double cells, double most, SourceSpan place)
    {
        if (cells > most)
            problems.Add(
                ErrorCode.TooLarge,
                place,
                $"'{whole.Family}' has over {Wording.Number(most)} cells.",
                "Use fewer groups, or give what is between pairs of groups as a table from a file, which costs only its entries."
            );
        return cells <= most;
    }

    public static bool Names(Syntax syntax, string name) => syntax.Parts().Any(part => part is NameSyntax used && used.Name == name);

    /// <summary>How far a line looks before and after an index.</summary>
    public static (int Before, int After) Reach(string name, IEnumerable<Syntax> formulas)
    {
        int? Shift(Syntax syntax) =>
            syntax switch
            {
                NameSyntax used => used.Name == name ? 0 : null,
                CallSyntax { Function.Name: "next" or "previous", Arguments: [var inner] } call => Shift(inner)
                    + (call.Function.Name == "next" ? 1 : -1),
                _ => null,
            };
        int[] shifts = [0, .. formulas.SelectMany(formula => formula.Parts()).Select(part => Shift(part) ?? 0)];
        return (-shifts.Min(), shifts.Max());
    }
}
