namespace Kermack.Language;

/// <summary>
/// Decides whether a bracket with a minus sign is a gain less a loss, as in <c>(beta * S - gamma) * I</c>, or one quantity, as in
/// <c>beta * I * (1 - I / N)</c>. The equations are the same either way, but R0 and chance depend on each flow.
/// </summary>
internal sealed class Brackets(EquationNames names, Expander expander, SignAnalysis signs)
{
    /// <summary>The gain and the losses that one of a term's factors holds, or null if that bracket is one quantity.</summary>
    public List<EquationTerm>? Separated(EquationTerm term, List<ChainOperand> factors, int at)
    {
        Syntax bracket = factors[at].Operand;
        List<(bool IsAdded, Syntax Amount)> summands = Formulas.Summands(bracket);
        if (!names.ReadsStates(bracket) || summands.TrueForAll(summand => summand.IsAdded))
            return null;

        // With no other state as a factor, mu * (N - S) is births less deaths. But N - I - R is always a class of people.
        bool isDriven = factors.Where((_, other) => other != at).Any(factor => names.ReadsStates(factor.Operand));
        bool isOneQuantity = isDriven
            ? !signs.CanBeNegative(bracket) || IsRoomLeft(summands)
            : summands.Count(summand => !summand.IsAdded && names.IsCompartment(summand.Amount)) > 1;
        if (isOneQuantity)
            return null;

        EquationTerm With(Syntax part) => term with { Amount = Formulas.Replaced(factors, at, part, term.Amount.Place) };

        // Only those who are in a compartment can leave it, and a constant that is taken off a rate of loss only makes the rate smaller.
        bool IsOwnEvent(Syntax part) =>
            term.IsGain ? new ExpandedTerm(With(part), expander).NeedsOwnCompartment : !isDriven || names.ReadsStates(part);
        ILookup<bool, (bool IsAdded, Syntax Amount)> apart = summands.ToLookup(summand => !summand.IsAdded && IsOwnEvent(summand.Amount));
        if (!apart[true].Any())
            return null;
        return
        [
            With(Formulas.Sum(apart[false], bracket.Place)),
            .. apart[true].Select(summand => With(summand.Amount) with { IsGain = !term.IsGain }),
        ];
    }

    public bool CanBeNegative(Syntax bracket) => signs.CanBeNegative(bracket);

    /// <summary>Writes a gain of <c>(b - d) * X</c> as a loss of <c>(d - b) * X</c> if d is always the larger.</summary>
    public List<EquationTerm>? Turned(EquationTerm term)
    {
        bool IsNegativeDifference(Syntax factor) =>
            Formulas.IsSum(factor)
            && !names.ReadsStates(factor)
            && signs.CanBeNegative(factor)
            && !signs.OverRanges.CanBeNegative(new PrefixSyntax("-", factor, factor.Place));
        List<ChainOperand> factors = Formulas.Factors(term.Amount).Factors;
        int at = factors.FindIndex(factor => factor.Operator == "*" && IsNegativeDifference(factor.Operand));
        if (at < 0)
            return null;
        Syntax bracket = factors[at].Operand,
            turned = Formulas.Sum(Formulas.Summands(bracket).Select(each => (!each.IsAdded, each.Amount)), bracket.Place);
        return [term with { IsGain = !term.IsGain, Amount = Formulas.Replaced(factors, at, turned, term.Amount.Place) }];
    }

    /// <summary>Whether a bracket in a compartment's own growth could as well be births less deaths, as in logistic growth.</summary>
    public bool CouldHideDeaths(Syntax part)
    {
        if (!Formulas.IsSum(part))
            return false;
        ILookup<bool, Syntax> bySign = Formulas.Summands(part).ToLookup(summand => summand.IsAdded, summand => summand.Amount);
        if (!bySign[false].Any())
            return false;

        // N - I and 1 - I / N count those who are left to infect, and 1 - p is a share.
        static bool IsShareOfEveryone(Syntax amount) =>
            Formulas.Factors(amount).Factors.Exists(factor => factor is { Operator: "/", Operand: NameSyntax { Name: "N" } });
        return names.ReadsStates(part)
            ? !bySign[true].Any(amount => amount is NameSyntax { Name: "N" }) && !bySign[false].All(IsShareOfEveryone)
            : !part.Children.Any(child => child is NumberSyntax);
    }

    // What is left of a whole: 1 - y, K - I - R, or beta - beta * I / N.
    private bool IsRoomLeft(List<(bool IsAdded, Syntax Amount)> summands)
    {
        if (summands.FindAll(summand => summand.IsAdded) is not [(_, var whole)])
            return false;
        Syntax[] taken = [.. summands.Where(summand => !summand.IsAdded).Select(summand => summand.Amount)];
        bool IsShareOfWhole(Syntax part) =>
            expander.Exact(whole).Products.ToArray() is [var factors]
            && expander.Exact(part).Products.All(product => factors.Powers.All(product.Powers.Contains));
        return taken.All(IsShareOfWhole) || (taken.All(names.ReadsStates) && taken.Any(names.IsCompartment));
    }
}
