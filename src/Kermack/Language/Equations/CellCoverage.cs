using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Checks that a compartment's equations, or its starting values, cover each of its cells once.</summary>
internal sealed class CellCoverage(Declarations declarations, DiagnosticBag problems)
{
    /// <param name="targets">The left sides, with a subscript for each group.</param>
    /// <param name="indices">The indices that they name.</param>
    /// <param name="what">What each line gives, for messages.</param>
    /// <returns>False if there is a mistake in them, or in the compartment's groups.</returns>
    public bool Check(IReadOnlyList<NameSyntax> targets, IReadOnlyList<IndexSyntax> indices, string what)
    {
        if (
            declarations.Find(targets[0].Name) is not CompartmentStatement compartment
            || declarations.Indexer.WholeOf(compartment) is not { } whole
        )
            return false;
        var covered = new List<(Stratum Cells, SourceSpan Place)>();
        foreach (NameSyntax target in targets)
        {
            Stratum cells = whole;
            foreach ((int axis, Syntax subscript) in target.Subscripts.Take(whole.Axes.Length).Index())
            {
                (string text, Data.Group group) = (Indexer.LabelText(subscript), whole.Axes[axis]);
                if (text == group.Name || (subscript is NameSyntax && indices.Any(index => index.Name == text)))
                    continue;
                if (group.Find(text) is not { } position)
                    return Refuse(
                        subscript.Place,
                        $"'{text}' is no label of '{group.Name}'.",
                        Wording.Suggest(text, group.Labels, $"The labels are {Wording.List(group.Labels)}.")
                    );
                cells = cells.With(axis, position);
            }
            if (covered.Find(other => Overlap(other.Cells, cells)) is { Cells: not null } earlier)
                return Refuse(
                    target.Place,
                    $"'{cells.Name}' already has its {what} on line {earlier.Place.Line}.",
                    what == "equation" ? "Put all of its terms on one line." : "Keep one of the two lines."
                );
            covered.Add((cells, target.Place));
        }
        if (covered.Sum(each => each.Cells.Size) >= whole.Size)
            return true;
        Stratum missing = whole.Singles().First(cell => !covered.Exists(each => each.Cells.Covers(cell)));
        return Refuse(
            targets[0].Place,
            $"'{missing.Name}' has no {what}.",
            $"Add a line such as: {(what == "equation" ? $"d{missing.Name}/dt" : $"{missing.Name}(0)")} = 0"
        );
    }

    private static bool Overlap(Stratum first, Stratum second) =>
        first
            .Positions.Zip(second.Positions)
            .All(pair => pair.First == pair.Second || pair.First == Stratum.All || pair.Second == Stratum.All);

    private bool Refuse(SourceSpan place, string message, string fix)
    {
        problems.Add(ErrorCode.BadEquation, place, message, fix);
        return false;
    }
}
