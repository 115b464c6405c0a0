using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>
/// The disease-free state as formulas, such as <c>Lambda / mu</c>. Its equations are solved one at a time for a count in which they are
/// linear. A count that cannot be solved for stays a symbol, such as S*.
/// </summary>
internal sealed class SymbolicDiseaseFreeState
{
    private const int MostUnknowns = 16;

    private readonly Dictionary<int, Formula> formulas = [];
    private readonly DiseaseFreeState state;
    private readonly MemoizedVisitor<Formula> ofParameters;
    private readonly Formula[] divisors;

    public SymbolicDiseaseFreeState(DiseaseFreeState state, IReadOnlyDictionary<Expr, string> names)
    {
        CheckedModel model = state.Model;
        MemoizedVisitor<double> value = model.At(state.State);
        (this.state, ofParameters) = (state, FormulaConverter.For(model, names, _ => 0, value));
        divisors =
        [
            .. Graph
                .Nodes(model.Transitions.Where(each => each.Rate.DependsOn(Depends.State)).Select(each => each.Rate))
                .Where(node => node.Op == Op.Divide && node.B!.Op == Op.Parameter && value[node.B] > 1)
                .Select(node => ofParameters[node.B!]),
        ];
        foreach (int[] block in state.AtRest)
        {
            Dictionary<int, Symbol> unknowns = block
                .Where(each => state.State[each] != 0)
                .ToDictionary(each => each, each => new Symbol(StateNames.Of(model, each), state.State[each], IsState: true));
            foreach (int each in block)
                formulas[each] =
                    !unknowns.TryGetValue(each, out Symbol? symbol) ? 0
                    : names.Count == 0 ? symbol.Value
                    : Formula.Of(symbol);
            if (names.Count > 0 && unknowns.Count <= MostUnknowns)
                Solve(block, unknowns, FormulaConverter.For(model, names, each => this[each], value));
            bool isOpen = unknowns.Values.Any(symbol => block.Any(each => formulas[each].Holds(symbol)));

            // A block that started at rest can fall back on its starting sizes.
            if (isOpen && !state.Settled.Contains(block))
                Array.ForEach(block, each => formulas.Remove(each));
            else
                IsSolved &= !isOpen;
        }
    }

    /// <summary>Whether every count is in terms of the parameters alone.</summary>
    public bool IsSolved { get; } = true;

    /// <summary>Whether a population in fractions was taken as 1, though its first cases make it a little more or less.</summary>
    public bool IsRounded { get; private set; }

    public Formula this[int each]
    {
        get
        {
            if (formulas.TryGetValue(each, out Formula? known))
                return known;
            Formula count = ofParameters[state.AtStartingSizes[each]];
            return formulas[each] = each < state.Model.PeopleStates ? Tidied(count) : count;
        }
    }

    // Lecture notes often divide by a parameter N and give starting counts that add up to it. The size is then written as N, and cancels.
    private Formula Tidied(Formula size)
    {
        bool isNearlyOne = size.IsNumber && Math.Abs(size.Number - 1) < 1e-4;
        IsRounded |= isNearlyOne;
        return isNearlyOne ? 1 : Array.Find(divisors, divisor => size.IsNumber && divisor.Value == size.Number) ?? size;
    }

    private void Solve(int[] block, Dictionary<int, Symbol> unknowns, MemoizedVisitor<Formula> convert)
    {
        // The last equation, that the population keeps its size, is true only if the others leave something open.
        int[] people = Array.FindAll(block, each => each < state.Model.PeopleStates);
        List<Formula> equations = [.. unknowns.Keys.Select(each => convert[state.System.SlopeOf(each)])];
        Formula Total(Func<int, Formula> count) => people.Aggregate((Formula)0, (sum, each) => sum + count(each));
        Formula size = Total(each => formulas[each]) - Tidied(Total(each => ofParameters[state.AtStartingSizes[each]]));
        List<Symbol> open = [.. unknowns.Values];
        while (
            open.Count > 0
            && (Solutions(equations, open).FirstOrDefault() ?? Solutions([size], open).FirstOrDefault()) is var (symbol, value)
        )
        {
            open.Remove(symbol);
            (equations, size) = (equations.ConvertAll(equation => equation.Substitute(symbol, value)), size.Substitute(symbol, value));
            foreach (int each in unknowns.Keys)
                formulas[each] = formulas[each].Substitute(symbol, value);
        }
    }

    // Of an equation's factors, the one that is zero is known by giving the count its true value.
    private static IEnumerable<Tuple<Symbol, Formula>> Solutions(List<Formula> equations, List<Symbol> open) =>
        from sum in equations
            .SelectMany(equation => equation.Factors)
            .Where(each => each.Power > 0)
            .Select(each => each.Factor)
            .OfType<Sum>()
        orderby open.Count(sum.Holds)
        from symbol in open.Where(sum.Holds)
        where
            sum.Expanded.Terms.All(term => term.PowerOf(symbol) <= 1)
            && !sum.Expanded.Atoms.Any(atom => atom is FunctionCall && atom.Holds(symbol))
        let value = -1
            * Factorisation.Of(sum.Expanded.CoefficientOf(symbol, 0), [])
            / Factorisation.Of(sum.Expanded.CoefficientOf(symbol, 1), [])
        where Math.Abs(value.Value - symbol.Value) <= 2e-4 * Math.Abs(symbol.Value)
        select Tuple.Create(symbol, value);
}

/// <summary>Names states one by one, as printed equations do.</summary>
internal static class StateNames
{
    public static string Of(CheckedModel model, int state) =>
        state < model.PeopleStates && model.CompartmentOf(state) is { Stages: > 1 } compartment
            ? FormattableString.Invariant(
                $"{compartment.Cell.Family}[{compartment.Cell.Labels}{(compartment.Cell.Labels.Length > 0 ? "," : "")}{state - compartment.FirstState + 1}]"
            )
            : model.NameOf(state);
}
