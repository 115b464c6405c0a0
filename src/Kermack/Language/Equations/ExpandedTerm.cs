namespace Kermack.Language;

/// <summary>A term with the expansions and keys by which it is compared with others.</summary>
internal sealed class ExpandedTerm(EquationTerm term, Expander expander)
{
    public EquationTerm Term => term;

    /// <summary>Whether it has become part of a transfer.</summary>
    public bool IsUsed { get; set; }

    /// <summary>The gain or loss that it was cut from in the search for pairs, or else itself.</summary>
    public ExpandedTerm Whole
    {
        get => field ?? this;
        init;
    }

    /// <summary>Whether it is a loss that was cut from a gain, or a gain that was cut from a loss.</summary>
    public bool IsTurned => term.IsGain != Whole.Term.IsGain;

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
    public IEnumerable<string> ProductKeys => Gross.Products.Select(KeyOf);

    /// <summary>Whether its own cell is a factor of it.</summary>
    public bool ReadsOwnCell => Exact.Products.All(product => Has(product, expander.Exact(term.Cell)));

    /// <summary>Whether some cell of its own compartment is a factor of it, even inside a sum or a condition.</summary>
    public bool NeedsOwnCompartment => Outline.Products.All(product => Has(product, expander.Outline(term.Cell)));

    /// <summary>What it adds to its cell's equation, multiplied out.</summary>
    public Expansion Signed => Exact.Scaled(term.IsGain ? 1 : -1);

    /// <summary>The keys of the products that it would add to its cell, if it were multiplied out.</summary>
    public IEnumerable<string> ArrivalKeys => Signed.Terms.Where(each => each.Coefficient > 0).Select(each => KeyOf(each.Product));

    /// <summary>The same for those that it would take away. In a gain, only those that have its cell as a factor count.</summary>
    public IEnumerable<string> DepartureKeys =>
        Signed
            .Terms.Where(each => each.Coefficient < 0 && (!term.IsGain || Has(each.Product, expander.Exact(term.Cell))))
            .Select(each => KeyOf(each.Product));

    public static ILookup<string, ExpandedTerm> ByProduct(IEnumerable<ExpandedTerm> terms) =>
        terms.SelectMany(term => term.ProductKeys.Select(key => (key, term))).ToLookup(each => each.key, each => each.term);

    /// <summary>Whether this loss is free to pair with a gain. Two turned parts would make a flow against both written terms.</summary>
    public bool CanFeed(ExpandedTerm gain) => !IsUsed && Cell != gain.Cell && !(IsTurned && gain.IsTurned);

    /// <summary>False for the births and deaths of one cell, which no splitting would turn into a flow between two.</summary>
    public bool CouldPairWith(ExpandedTerm other) =>
        Cell != other.Cell || (term.Indices.Count > 0 && !ProductKeys.Intersect(other.ProductKeys).Any());

    private static bool Has(PowerProduct product, Expansion cell) =>
        cell.Products.First().Powers[0].Atom is var atom && product.Powers.Any(factor => factor.Atom == atom && factor.Power > 0);

    private string KeyOf(PowerProduct product) => $"{Domain}:{product.Key}";
}
