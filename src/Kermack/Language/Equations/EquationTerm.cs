namespace Kermack.Language;

/// <summary>An amount that some cells of a compartment gain or lose. An index that the cell does not name is summed over.</summary>
/// <param name="Cell">The compartment, with a subscript for each of its groups.</param>
/// <param name="Indices">The indices, with their standard names.</param>
/// <param name="Conditions">Which combinations of the indices count.</param>
/// <param name="IsGain">Whether the equation adds it.</param>
/// <param name="Amount">People per unit of time.</param>
internal sealed record EquationTerm(
    NameSyntax Cell,
    IReadOnlyList<IndexSyntax> Indices,
    IReadOnlyList<Syntax> Conditions,
    bool IsGain,
    Syntax Amount
)
{
    /// <summary>The term with its indices renamed, and without those that are fixed at a label.</summary>
    public EquationTerm With(IndexSubstitution substitution) =>
        this with
        {
            Cell = substitution.Apply(Cell),
            Indices =
            [
                .. Indices.Where(index => !substitution.Fixed.ContainsKey(index.Name!)).Select(substitution.Apply).Cast<IndexSyntax>(),
            ],
            Conditions = [.. Conditions.Select(substitution.Apply)],
            Amount = substitution.Apply(Amount),
        };
}

/// <summary>An amount that moves people: from a cell or from outside, to some cells or to the outside.</summary>
/// <param name="Term">The amount, with its indices and conditions.</param>
/// <param name="Source">Who leaves, or null for <c>none</c>.</param>
/// <param name="Targets">Who arrives. The first names the flow.</param>
internal sealed record Transfer(EquationTerm Term, NameSyntax? Source, IReadOnlyList<PartySyntax> Targets)
{
    public bool IsPaired => Source is not null && Targets.Count > 0;
}
