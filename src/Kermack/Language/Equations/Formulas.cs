using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Takes written sums and products apart, and puts new ones together.</summary>
internal static class Formulas
{
    public static bool IsSum(Syntax formula) => formula is ChainSyntax { Rest: [{ Operator: "+" or "-" }, ..] };

    public static bool IsProduct(Syntax formula) => formula is ChainSyntax { Rest: [{ Operator: "*" or "/" }, ..] };

    public static string Text(Syntax formula) => Printing.Notation.Plain.Print(formula).Text;

    /// <summary>What a formula adds and subtracts, through any brackets that nothing multiplies. No part has a sign of its own.</summary>
    public static List<(bool IsAdded, Syntax Amount)> Summands(Syntax formula)
    {
        var summands = new List<(bool, Syntax)>();
        var pending = new Stack<(bool IsAdded, Syntax Part)>([(true, formula)]);
        while (pending.TryPop(out (bool IsAdded, Syntax Part) next))
        {
            (bool isNegative, List<ChainOperand> factors) = Factors(next.Part);
            bool isAdded = next.IsAdded != isNegative;
            Syntax amount = Product(factors, next.Part.Place);
            if (IsSum(amount))
                foreach (ChainOperand link in Links((ChainSyntax)amount, "+").Reverse())
                    pending.Push((isAdded == (link.Operator == "+"), link.Operand));
            else if (!factors.Exists(factor => factor is { Operator: "*", Operand: NumberSyntax { Value: 0 } }))
                summands.Add((isAdded, amount));
        }
        return summands;
    }

    /// <summary>What a formula multiplies and divides by, with the minus signs taken out. A divisor stays whole.</summary>
    public static (bool IsNegative, List<ChainOperand> Factors) Factors(Syntax formula)
    {
        (bool isNegative, List<ChainOperand> factors) = (false, []);
        var pending = new Stack<ChainOperand>([new ChainOperand("*", formula)]);
        while (pending.TryPop(out ChainOperand? factor))
        {
            if (factor.Operand is PrefixSyntax { Operator: "-" } negation)
            {
                isNegative = !isNegative;
                pending.Push(factor with { Operand = negation.Operand });
            }
            else if (factor.Operator == "*" && IsProduct(factor.Operand))
            {
                foreach (ChainOperand inner in Links((ChainSyntax)factor.Operand, "*").Reverse())
                    pending.Push(inner);
            }
            else
            {
                factors.Add(factor);
            }
        }
        return (isNegative, factors);
    }

    public static Syntax Product(IEnumerable<ChainOperand> factors, SourceSpan place)
    {
        List<ChainOperand> kept = [.. factors.Where(factor => factor.Operand is not NumberSyntax { Value: 1 })];
        int first = kept.FindIndex(factor => factor.Operator == "*");
        Syntax start = first < 0 ? new NumberSyntax(1, place) : kept[first].Operand;
        if (first >= 0)
            kept.RemoveAt(first);
        return kept.Count == 0 ? start : new ChainSyntax(start, kept, place);
    }

    public static Syntax Sum(IEnumerable<(bool IsAdded, Syntax Amount)> summands, SourceSpan place)
    {
        (bool IsAdded, Syntax Amount)[] all = [.. summands.OrderBy(summand => !summand.IsAdded)];
        if (all.Length == 0)
            return new NumberSyntax(0, place);
        Syntax first = all[0].IsAdded ? all[0].Amount : new PrefixSyntax("-", all[0].Amount, place);
        return all.Length == 1
            ? first
            : new ChainSyntax(first, [.. all[1..].Select(s => new ChainOperand(s.IsAdded ? "+" : "-", s.Amount))], place);
    }

    /// <summary>Conditions joined by <c>and</c>, or null if there are none.</summary>
    public static Syntax? AllOf(IReadOnlyList<Syntax> conditions) =>
        conditions.Count < 2
            ? conditions.SingleOrDefault()
            : new ChainSyntax(conditions[0], [.. conditions.Skip(1).Select(each => new ChainOperand("and", each))], conditions[0].Place);

    public static CallSyntax Call(string function, SourceSpan place, params Syntax[] arguments) =>
        new(new NameSyntax(function, place), arguments, place);

    /// <summary>A product with one of its factors replaced.</summary>
    public static Syntax Replaced(List<ChainOperand> factors, int index, Syntax factor, SourceSpan place) =>
        Product([.. factors[..index], new ChainOperand("*", factor), .. factors[(index + 1)..]], place);

    /// <summary>Every operand of a chain, the first with the given operator.</summary>
    public static IEnumerable<ChainOperand> Links(ChainSyntax chain, string first) =>
        chain.Rest.Prepend(new ChainOperand(first, chain.First));

    /// <summary>The names whose present values a formula reads. <c>S(0)</c> is a constant, so it reads none.</summary>
    public static IEnumerable<NameSyntax> NamesRead(Syntax formula) =>
        formula.Parts(stopsAt: part => part is CallSyntax { Function.Name: ExpressionParser.AtStart }).OfType<NameSyntax>();
}
