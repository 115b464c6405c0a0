namespace Kermack.Analysis;

/// <summary>
/// Factorises a polynomial as far as a reader would: by what all its terms share, by sums that are already in play, and by grouping.
/// What is left is written in whichever way is shortest.
/// </summary>
internal static class Factorisation
{
    private const int MostTermsForChoice = 10;

    /// <param name="polynomial">What to factorise.</param>
    /// <param name="known">Sums that may well divide it.</param>
    /// <param name="asWritten">Terms that add up to it, if it was written as a sum.</param>
    public static Formula Of(Polynomial polynomial, Sum[] known, Formula[]? asWritten = null)
    {
        if (polynomial.Terms.Length < 2)
            return polynomial.Terms is [var only] ? new Formula(only.Coefficient, only.Powers) : 0;
        if (polynomial.Content is { Powers.Length: > 0 } content)
            return new Formula(1, content.Powers) * Of(polynomial.Over(content), known);
        foreach (Sum divisor in known.Where(each => each.Expanded.Terms.Length <= polynomial.Terms.Length))
            if (polynomial.Over(divisor.Expanded) is { } quotient)
                return Formula.Of(divisor) * Of(quotient, known);

        // A factor without some atom divides the coefficient of every power of that atom.
        foreach (Factor atom in polynomial.Atoms)
        {
            Polynomial part = polynomial.CoefficientOf(
                atom,
                polynomial.Terms.GroupBy(term => term.PowerOf(atom)).MinBy(same => same.Count())!.Key
            );
            if (part.Terms.Length > 1 && part.Over(part.Content) is var divisor && polynomial.Over(divisor) is { } quotient)
                return Of(divisor, known) * Of(quotient, known);
        }

        double scale = Scale(polynomial);
        polynomial = polynomial.Over(new Polynomial.Term(scale, []));
        Sum Written(IEnumerable<Formula> terms) => new(polynomial, InOrder([.. terms]));
        static int Length(Sum sum) => Formula.Of(sum).ToString().Length;
        Sum shortest = Grouped(polynomial, known).Prepend([.. Flat(polynomial)]).Select(Written).MinBy(Length)!;

        // Unless some terms cancel, the author's own grouping is kept where it is nearly as short.
        bool isWhole = asWritten?.Sum(term => term.Expanded.Terms.Length) == polynomial.Terms.Length;
        Sum? own = asWritten is null ? null : Written(asWritten.Select(term => term / scale));
        return scale * Formula.Of(own is not null && Length(own) < Length(shortest) * (isWhole ? 1.25 : 1) ? own : shortest);
    }

    private static IEnumerable<Formula> Flat(Polynomial polynomial) =>
        polynomial.Terms.Select(term => new Formula(term.Coefficient, term.Powers));

    private static Formula[] InOrder(Formula[] terms) =>
        [.. terms.OrderBy(term => term.Number < 0).ThenBy(term => new Formula(1, term.Factors).ToString(), StringComparer.Ordinal)];

    // The terms that share one of the commonest atoms are taken together.
    private static IEnumerable<Formula[]> Grouped(Polynomial polynomial, Sum[] known) =>
        polynomial
            .Atoms.Select(atom => polynomial.Terms.ToLookup(term => term.PowerOf(atom) > 0))
            .Where(parts => parts[true].Count() > 1)
            .OrderByDescending(parts => parts[true].Count())
            .Take(polynomial.Terms.Length <= MostTermsForChoice ? 3 : 1)
            .Select(parts => (Formula[])[Of(new(parts[true]), known), .. Of(new(parts[false]), known).Terms]);

    // Each polynomial has one scale, so that equal sums cancel: it is positive, and its numbers are short or else whole.
    private static double Scale(Polynomial polynomial)
    {
        double sign = Flat(polynomial).Sum(term => term.Value) < 0 ? -1 : 1;
        double[] sizes = [.. polynomial.Terms.Select(term => Math.Abs(term.Coefficient))];
        if (
            polynomial.Terms[^1].Powers.Length > 0
            && Array.TrueForAll(sizes, size => size / sizes.Min() is <= 12 and var ratio && Numerics.Rounding.IsWhole(ratio))
        )
            return sign * sizes.Min();
        foreach (double size in new[] { sizes[0], sizes.Min(), sizes.Max() })
            if (Array.TrueForAll(sizes, other => Formula.IsShort(other / size)))
                return sign * size;
        double denominator = sizes.Aggregate(1.0, (common, size) => common * Formula.AsFraction(common * size / sizes[0]).Below);
        return sign * sizes[0] / (denominator <= 1e4 ? denominator : 1);
    }
}
