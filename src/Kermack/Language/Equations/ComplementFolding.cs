namespace Kermack.Language;

/// <summary>
/// Reads <c>dA/dt = sigma * E - p * sigma * E</c> as the one gain <c>(1 - p) * sigma * E</c>. The second term is people who never
/// arrive. Left as a loss, it would become a flow out of A that does not depend on who is there.
/// </summary>
internal static class ComplementFolding
{
    public static List<ExpandedTerm> Folded(List<ExpandedTerm> terms, Expander expander)
    {
        ILookup<string, ExpandedTerm> losses = terms
            .Where(each => !each.Term.IsGain && !each.ReadsOwnCell)
            .ToLookup(loss => $"{loss.Cell} {loss.Domain}");
        ExpandedTerm Fold(ExpandedTerm gain)
        {
            var shares = new List<ChainOperand>();
            foreach (ExpandedTerm loss in losses[$"{gain.Cell} {gain.Domain}"].Where(loss => !loss.IsUsed))
            {
                if (Share(loss.Exact, gain.Exact, expander) is not { } share)
                    continue;
                shares.Add(new ChainOperand("-", expander.Formula(share, loss.Term.Amount.Place)));
                loss.IsUsed = true;
            }
            Syntax amount = gain.Term.Amount;
            if (shares.Count == 0)
                return gain;
            var complement = new ChainSyntax(new NumberSyntax(1, amount.Place), shares, amount.Place);
            return new(gain.Term with { Amount = new ChainSyntax(complement, [new ChainOperand("*", amount)], amount.Place) }, expander);
        }
        List<ExpandedTerm> folded = [.. terms.Select(term => term.Term.IsGain ? Fold(term) : term)];
        return folded.FindAll(term => !term.IsUsed);
    }

    // The constant that one amount is of another, or null if there is none.
    private static Expansion? Share(Expansion part, Expansion whole, Expander expander)
    {
        if (part.Count == 0 || whole.Products.FirstOrDefault() is not { Powers.Count: > 0 } first)
            return null;
        (PowerProduct product, double coefficient) = part.Terms.First();
        PowerProduct ratio = product.Times(first.Raised(-1));
        Expansion share = Expansion.Of(ratio, coefficient / whole[first]);
        bool isConstant = expander.StatePart(ratio).Powers.Count == 0 && first.Powers.All(product.Powers.Contains);
        return isConstant && share[ratio] is > 0 and <= 1 && whole.Times(share).Key == part.Key ? share : null;
    }
}
