using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Writes transfers as flows: one for all those that go the same way, and one back if their amount can be negative.</summary>
internal sealed class FlowBuilder
{
    private readonly EquationNames names;
    private readonly Expander expander;
    private readonly SignAnalysis signs;
    private readonly HashSet<string> taken;
    private readonly Dictionary<Transfer, FlowStatement> flowOf = new(ReferenceEqualityComparer.Instance);

    public FlowBuilder(EquationNames names, Expander expander, SignAnalysis signs, IEnumerable<Transfer> transfers)
    {
        (this.names, this.expander, this.signs) = (names, expander, signs);
        taken = [.. names.Declarations.Flows.Select(flow => flow.Name)];
        IEnumerable<Transfer> inOrder = transfers
            .OrderBy(transfer => Cells(transfer).First().Place.Line)
            .ThenBy(transfer => transfer.Targets.Count == 0 ? int.MaxValue : transfer.Targets[0].Name.Place.Line);
        foreach (var route in inOrder.Select(transfer => (Given: transfer, Routed: Routed(transfer))).GroupBy(each => RouteOf(each.Routed)))
        {
            FlowStatement flow = Add([.. route.Select(each => each.Routed)]);
            foreach ((Transfer given, _) in route)
                flowOf[given] = flow;
        }
    }

    public List<FlowStatement> Flows { get; } = [];

    public FlowStatement FlowOf(Transfer transfer) => flowOf[transfer];

    private static IEnumerable<NameSyntax> Cells(Transfer transfer) =>
        transfer.Targets.Select(target => target.Name).Prepend(transfer.Source).OfType<NameSyntax>();

    // The indices that neither side names go back into a sum. The others are named in the order that the sides give them.
    private Transfer Routed(Transfer transfer)
    {
        EquationTerm term = transfer.Term;
        List<string> named = [.. Cells(transfer).SelectMany(cell => cell.Subscripts).OfType<NameSyntax>().Select(name => name.Name)];
        IndexSyntax[] kept = [.. term.Indices.Where(index => named.Contains(index.Name!)).OrderBy(index => named.IndexOf(index.Name!))],
            summed = [.. term.Indices.Where(index => !named.Contains(index.Name!))];
        (Syntax? condition, SourceSpan place) = (Formulas.AllOf(term.Conditions), term.Amount.Place);
        if (summed.Length > 0)
            term = term with
            {
                Amount = Formulas.Call("sum", place, [.. summed[..^1], summed[^1] with { Condition = condition }, term.Amount]),
                Conditions = [],
            };
        else if (kept.Length == 0 && condition is not null)
            term = term with { Amount = Formulas.Call("if", place, condition, term.Amount, new NumberSyntax(0, place)), Conditions = [] };
        IndexSubstitution standard = names.InStandardOrder(kept);
        return new Transfer(
            (term with { Indices = kept }).With(standard),
            transfer.Source is null ? null : standard.Apply(transfer.Source),
            [.. transfer.Targets.Select(target => target with { Name = standard.Apply(target.Name) })]
        );
    }

    private static string RouteOf(Transfer transfer) =>
        $"{(transfer.Source is null ? "" : Expander.KeyOf(transfer.Source))} -> "
        + string.Join(' ', transfer.Targets.Select(target => FormattableString.Invariant($"{target.Count} {Expander.KeyOf(target.Name)}")))
        + string.Concat(transfer.Term.Conditions.Select(condition => " if " + Formulas.Text(condition)));

    private FlowStatement Add(Transfer[] route)
    {
        Transfer first = route[0];
        IReadOnlyList<PartySyntax> sources = first.Source is null ? [] : [new PartySyntax(first.Source, 1)];
        Syntax Sum(IEnumerable<Syntax> parts) => Formulas.Sum(parts.Select(part => (true, part)), first.Term.Cell.Place);
        Syntax[] terms = [.. route.Select(transfer => transfer.Term.Amount)];
        Syntax amount = Sum(terms);

        // Net growth such as (b - d) * X must be able to turn round anywhere that a fit may take b and d.
        SignAnalysis bounds = first.IsPaired ? signs : signs.OverRanges;

        // Once b + b * a * cos(t) is b * (1 + a * cos(t)) again, its sign shows.
        if (
            bounds.CanBeNegative(amount)
            && expander.Exact(amount) is { Count: > 0 } whole
            && expander.Formula(whole, amount.Place) is var factored
        )
            amount = bounds.CanBeNegative(factored) ? amount : factored;
        string name = Printing.FlowView.Fresh($"{NameOf(sources)}_to_{NameOf(first.Targets)}", taken);
        if (!bounds.CanBeNegative(amount))
            return AddFlow(name, sources, first.Targets, first.Term, amount, rate => rate);

        // Arrivals go on while another term is negative: in e * I + (b - d) * B, the decay of B does not cancel the shedding.
        Syntax[] steady = first.Source is null ? [.. terms.Where(term => !bounds.CanBeNegative(term))] : [];
        amount = Sum(terms.Where(term => steady.Length == 0 || bounds.CanBeNegative(term)));
        Syntax Forward(Syntax rate) => Sum([.. steady, PositivePart(rate, bounds)]);
        FlowStatement forward = AddFlow(name, sources, first.Targets, first.Term, amount, Forward);
        string back = Printing.FlowView.Fresh(name + "_reversed", taken);
        AddFlow(back, first.Targets, sources, first.Term, amount, rate => NegativePart(rate, bounds));
        return forward;
    }

    private FlowStatement AddFlow(
        string name,
        IReadOnlyList<PartySyntax> sources,
        IReadOnlyList<PartySyntax> targets,
        EquationTerm term,
        Syntax amount,
        Func<Syntax, Syntax> bounded
    )
    {
        Syntax? perPerson = sources is [{ Count: 1 } only] ? PerPerson(amount, Expander.KeyOf(only.Name), []) : null;

        // The checker remembers what it has worked out by the identity of a formula's parts, so no two flows may share any.
        EquationTerm own = (term with { Amount = WithPlainTime(bounded(perPerson ?? amount)) }).With(new IndexSubstitution());
        var flow = new FlowStatement(
            name,
            sources,
            targets,
            perPerson is null ? FlowKind.Total : FlowKind.At,
            own.Amount,
            null,
            term.Amount.Place
        )
        {
            Indices = own.Indices,
            Condition = Formulas.AllOf(own.Conditions),
            IsFromEquations = true,
        };
        Flows.Add(flow);
        return flow;
    }

    // In dX/dt = t, the t is a plain number, but a flow would take it for a duration. A number as a factor leaves the unit open.
    private static Syntax WithPlainTime(Syntax amount)
    {
        static bool HasOwnUnit(Syntax part) =>
            part
                is CallSyntax { Function.Name: not ("max" or "min" or "if" or "abs") }
                    or ChainSyntax { Rest: [{ Operator: "<" or "<=" or ">" or ">=" }, ..] };
        return amount.Parts(stopsAt: HasOwnUnit).Any(part => part is NameSyntax { Name: "t" })
            ? new ChainSyntax(new NumberSyntax(1, amount.Place), [new ChainOperand("*", amount)], amount.Place)
            : amount;
    }

    private string NameOf(IReadOnlyList<PartySyntax> side)
    {
        if (side is not [{ Name: var cell }, ..])
            return "none";
        IEnumerable<string> labels = cell.Subscripts.Where(subscript => names.GroupOfIndex(subscript) is null).Select(Indexer.LabelText);
        return cell.Name + string.Concat(labels.Select(label => "_" + string.Concat(label.Select(c => char.IsLetterOrDigit(c) ? c : '_'))));
    }

    // At a tie, max takes the slope of its first argument, so at zero the two directions together have the slope of the amount.
    private static Syntax PositivePart(Syntax rate, SignAnalysis signs) =>
        Bounded(rate, signs, x => Formulas.Call("max", rate.Place, x, new NumberSyntax(0, rate.Place)));

    private static Syntax NegativePart(Syntax rate, SignAnalysis signs) =>
        Bounded(rate, signs, x => Formulas.Call("max", rate.Place, new NumberSyntax(0, rate.Place), new PrefixSyntax("-", x, rate.Place)));

    // Factors whose sign is certain stay outside the bound, where the theory can see them.
    private static Syntax Bounded(Syntax rate, SignAnalysis signs, Func<Syntax, Syntax> bound)
    {
        (bool isNegative, List<ChainOperand> factors) = Formulas.Factors(rate);
        ILookup<bool, ChainOperand> byDoubt = factors.ToLookup(factor => signs.CanBeNegative(factor.Operand));
        return isNegative
            ? bound(rate)
            : Formulas.Product([new ChainOperand("*", bound(Formulas.Product(byDoubt[true], rate.Place))), .. byDoubt[false]], rate.Place);
    }

    /// <summary>An amount divided by a cell, or null if the cell is not a factor of it.</summary>
    private Syntax? PerPerson(Syntax amount, string cell, HashSet<string> tried)
    {
        Syntax? Divided(Syntax part) => DeepRecursion.Call(() => PerPerson(part, cell, tried));
        switch (amount)
        {
            case NumberSyntax { Value: 0 }:
                return amount;
            case NameSyntax name when Expander.KeyOf(name) == cell:
                return new NumberSyntax(1, name.Place);
            case NameSyntax name when tried.Add(Expander.KeyOf(name)) && names.Inlined(name) is { } formula && Divided(formula) is { } rate:
                tried.Remove(Expander.KeyOf(name));
                return rate;
            case PrefixSyntax { Operator: "-" } negation when Divided(negation.Operand) is { } rate:
                return negation with { Operand = rate };
            case ChainSyntax { Rest: [{ Operator: "^", Operand: NumberSyntax { Value: >= 2 } power }] } raised
                when raised.First is NameSyntax name && Expander.KeyOf(name) == cell:
                return power.Value == 2 ? name : raised with { Rest = [new ChainOperand("^", power with { Value = power.Value - 1 })] };
            case ChainSyntax sum when Formulas.IsSum(sum):
                (bool IsAdded, Syntax? Rate)[] parts = [.. Formulas.Summands(sum).Select(part => (part.IsAdded, Divided(part.Amount)))];
                return parts.Any(part => part.Rate is null)
                    ? null
                    : Formulas.Sum(parts.Select(part => (part.IsAdded, part.Rate!)), sum.Place);
            case ChainSyntax product when Formulas.IsProduct(product):
                List<ChainOperand> factors = [.. Formulas.Links(product, "*")];
                bool IsCell(ChainOperand factor) => factor.Operand is NameSyntax name && Expander.KeyOf(name) == cell;
                foreach (
                    (int at, ChainOperand factor) in factors.Index().Where(each => each.Item.Operator == "*").OrderBy(each => !IsCell(each.Item))
                )
                    if (Divided(factor.Operand) is { } rate)
                        return Formulas.Replaced(factors, at, rate, product.Place);
                return null;
            case CallSyntax { Function.Name: "if", Arguments: [var condition, var then, var otherwise] } choice:
                return (Divided(then), Divided(otherwise)) is ({ } first, { } second)
                    ? choice with
                    {
                        Arguments = [condition, first, second],
                    }
                    : null;
            case CallSyntax { Function.Name: "sum", Arguments: [IndexSyntax, .., var body] } sum when Divided(body) is { } rate:
                return sum with { Arguments = [.. sum.Arguments.SkipLast(1), rate] };
            default:
                return null;
        }
    }
}
