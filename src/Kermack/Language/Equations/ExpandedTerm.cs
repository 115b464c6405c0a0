namespace Kermack.Language;

/// <summary>A term with the expansions and keys by which it is compared with others.</summary>
internal sealed class ExpandedTerm(EquationTerm term, Expander expander)
{
    public EquationTerm Term => term;

    /// <summary>Whether it has become part of a transfer.</summary>
    public bool IsUsed { get; set; }

    /// <inheritdoc cref="Expander.Exact"/>
    public Expansion Exact => field ??= expander.Exact(term.Amount);

    /// <inheritdoc cref="Expander.Gross"/>
    public Expansion Gross => field ??= expander.Gross(term.Amount);

    /// <inheritdoc cref="Expander.Outline"/>
    public Expansion Outline => field ??= expander.Outline(term.Amount);

    public string Cell => field ??= Expander.KeyOf(term.Cell);

    /// <summary>The combinations of labels that it runs over. Only terms with the same ones can pair.</summary>
    public string Domain =>
        field ??= string.Join(
            ',',
            term.Indices.Select(index => index.Name)
                .Concat(term.Conditions.Select(each => expander.Exact(each).Key))
                .Order(StringComparer.Ordinal)
        );

    /// <summary>A text that it shares with the terms that equal it.</summary>
    public string Key => $"{Domain}:{Exact.Key}";

    /// <summary>A text for each of its products, which it shares with the terms that have the same one.</summary>
    public IEnumerable<string> ProductKeys => Gross.Products.Select(product => $"{Domain}:{product.Key}");

    /// <summary>Whether its own cell is a factor of it.</summary>
    public bool ReadsOwnCell =>
        expander.Exact(term.Cell).Products.First().Powers[0].Atom is var own
        && Exact.Products.All(product => product.Powers.Any(factor => factor.Atom == own && factor.Power > 0));

    public static ILookup<string, ExpandedTerm> ByProduct(IEnumerable<ExpandedTerm> terms) =>
        terms.SelectMany(term => term.ProductKeys.Select(key => (key, term))).ToLookup(each => each.key, each => each.term);

    /// <summary>False for the births and deaths of one cell, which no splitting would turn into a flow between two.</summary>
    public bool CouldPairWith(ExpandedTerm other) =>
        Cell != other.Cell || (term.Indices.Count > 0 && !ProductKeys.Intersect(other.ProductKeys).Any());
}
