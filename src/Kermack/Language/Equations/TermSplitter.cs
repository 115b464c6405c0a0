using Group = Kermack.Data.Group;

namespace Kermack.Language;

/// <summary>Cuts equations into terms, and a term into smaller ones that add up to it. A split that does not apply is null.</summary>
internal sealed class TermSplitter
{
    private const int MostUnrolledLabels = 1000,
        MostPermutedIndices = 4;

    private readonly EquationNames names;
    private readonly Expander expander;

    public TermSplitter(EquationNames names, Expander expander, IEnumerable<EquationStatement> equations)
    {
        (this.names, this.expander) = (names, expander);
        foreach (EquationStatement equation in equations)
            NoteIrregular(equation.Indices, equation.Slope, equation.Target);
        foreach (LetStatement let in names.Declarations.Defined<LetStatement>().Where(let => !let.IsOutput))
            NoteIrregular(let.Indices, let.Value, null);
    }

    /// <summary>The groups whose labels the equations do not all treat alike, as with ageing.</summary>
    public HashSet<Group> Irregular { get; } = [];

    public List<EquationTerm> Terms(EquationStatement equation) =>
        Parts(Standard(new EquationTerm(equation.Target, equation.Indices, [], IsGain: true, equation.Slope), equation.Indices));

    /// <summary>Parts the gain from the losses in a term such as <c>(beta * S / N - gamma) * I</c>, whether or not they pair.</summary>
    public List<EquationTerm>? AtNetRate(EquationTerm term, Brackets brackets)
    {
        List<ChainOperand> factors = Formulas.Factors(term.Amount).Factors;
        foreach ((int at, (string op, Syntax factor)) in factors.Index())
        {
            if (op == "/" || !Holds(factor, part => IsDifference(part) && names.ReadsStates(part), []))
                continue;
            if (Formulas.IsSum(factor) && brackets.Separated(term, factors, at) is { } separated)
                return [.. separated.SelectMany(Parts)];

            // The net rate may lie deeper: behind a name, in a sum over a group, or in one part of an addition.
            if (IsDifference(factor) || (Formulas.IsSum(factor) && !term.IsGain && !brackets.CanBeNegative(factor)))
                continue;
            if (MultipliedOut(term, factors, at) is not { } parts)
                continue;
            List<EquationTerm> deeper = [.. parts.SelectMany(part => DeepRecursion.Call(() => AtNetRate(part, brackets)) ?? [part])];
            if (deeper.Exists(part => part.IsGain != term.IsGain))
                return deeper;
        }
        return null;
    }

    /// <summary>Multiplies out any bracket with a minus sign, other than a share such as <c>1 - p</c> or a class of people.</summary>
    public List<EquationTerm>? AtDifference(EquationTerm term) =>
        At(term, part => IsDifference(part) && !names.IsRemainder(part) && (!EquationNames.IsComplement(part) || names.ReadsStates(part)));

    /// <summary>Whether multiplying out a term would come to a certain kind of bracket.</summary>
    public bool Holds(EquationTerm term, Func<Syntax, bool> isWanted) =>
        Formulas.Factors(term.Amount).Factors.Exists(factor => factor.Operator == "*" && Holds(factor.Operand, isWanted, []));

    /// <summary>Multiplies out a bracket of additions, or opens a sum over a group, so that its parts can pair separately.</summary>
    public List<EquationTerm>? AtSum(EquationTerm term)
    {
        // In mu * (S + I + R) the bracket is the population, and the term is births.
        bool IsHeadCount(List<(bool IsAdded, Syntax Amount)> summands) =>
            term.IsGain
            && summands.TrueForAll(summand => names.IsCompartment(summand.Amount))
            && summands.Exists(summand => ((NameSyntax)summand.Amount).Name == term.Cell.Name);
        bool IsAddition(Syntax part) =>
            Formulas.IsSum(part) && Formulas.Summands(part) is var parts && parts.TrueForAll(each => each.IsAdded) && !IsHeadCount(parts);
        return At(term, IsAddition) ?? At(term, part => IsOpenable(part) || IsTotal(part));
    }

    /// <summary>Writes the total of one of some compartments as the sum of its cells, unless the term names such a cell.</summary>
    public List<EquationTerm>? AtTotal(EquationTerm term, HashSet<string> compartments)
    {
        List<ChainOperand> factors = Formulas.Factors(term.Amount).Factors;
        int[] read =
        [
            .. factors
                .Index()
                .Where(each => each.Item is { Operator: "*", Operand: NameSyntax name } && compartments.Contains(name.Name))
                .Select(each => each.Index),
        ];
        return read.Length > 0 && read.All(at => IsTotal(factors[at].Operand))
            ? Opened(term, AsSum((NameSyntax)factors[read[^1]].Operand), cell =>
                term with
                {
                    Amount = Formulas.Replaced(factors, read[^1], cell, term.Amount.Place),
                }
            )
            : null;
    }

    /// <summary>The groups of which a cell names one label.</summary>
    public IEnumerable<Group> GroupsFixedIn(NameSyntax cell) =>
        cell
            .Subscripts.Zip(names.Declarations.Find(cell.Name)!.Indices)
            .Where(place => names.GroupOfIndex(place.First) is null)
            .Select(place => names.GroupOf(place.Second)!);

    /// <summary>Writes a term out for each label of one of some groups.</summary>
    public List<EquationTerm>? ByLabel(EquationTerm term, HashSet<Group> groups) =>
        term.Indices.FirstOrDefault(index => names.GroupOf(index) is { Count: <= MostUnrolledLabels } group && groups.Contains(group))
            is { } found
            ? Unrolled(term, found)
            : null;

    private static bool IsDifference(Syntax part) => Formulas.IsSum(part) && Formulas.Summands(part).Exists(summand => !summand.IsAdded);

    private List<EquationTerm>? At(EquationTerm term, Func<Syntax, bool> splits)
    {
        List<ChainOperand> factors = Formulas.Factors(term.Amount).Factors;
        foreach ((int at, (string op, Syntax factor)) in factors.Index())
            if (op == "*" && Holds(factor, splits, []) && MultipliedOut(term, factors, at) is { } parts)
                return parts;
        return null;
    }

    private List<EquationTerm>? MultipliedOut(EquationTerm term, List<ChainOperand> factors, int at)
    {
        EquationTerm With(Syntax part) => term with { Amount = Formulas.Replaced(factors, at, part, term.Amount.Place) };
        return factors[at].Operand switch
        {
            CallSyntax sum => Opened(term, sum, With),
            NameSyntax name when IsTotal(name) => Opened(term, AsSum(name), With),
            NameSyntax name => names.Inlined(name) is { } formula ? Parts(With(formula)) : null,
            var bracket =>
            [
                .. Formulas.Summands(bracket).SelectMany(part => Parts(With(part.Amount) with { IsGain = term.IsGain == part.IsAdded })),
            ],
        };
    }

    // Whether multiplying out a factor would come to a part that is to be split.
    private bool Holds(Syntax factor, Func<Syntax, bool> splits, HashSet<string> seen)
    {
        bool Within(Syntax part) =>
            Formulas
                .Factors(part)
                .Factors.Exists(inner => inner.Operator == "*" && DeepRecursion.Call(() => Holds(inner.Operand, splits, seen)));
        return splits(factor)
            || factor switch
            {
                NameSyntax name => seen.Add(name.Name) && names.FormulaOf(name) is { } formula && !IsCircular(name) && Within(formula),
                CallSyntax sum => IsOpenable(sum) && Within(sum.Arguments[^1]),
                _ => Formulas.IsSum(factor) && !EquationNames.IsComplement(factor) && factor.Children.Any(Within),
            };
    }

    private bool IsCircular(NameSyntax name)
    {
        HashSet<string> read = [];
        for (var pending = new Stack<NameSyntax>([name]); pending.TryPop(out NameSyntax? next);)
            foreach (NameSyntax other in names.FormulaOf(next)?.Parts().OfType<NameSyntax>().Where(each => read.Add(each.Name)) ?? [])
                pending.Push(other);
        return read.Contains(name.Name);
    }

    // A sum skips the label that has no next or previous one, which a term does not.
    private bool IsOpenable(Syntax formula) =>
        formula is CallSyntax { Function.Name: "sum", Arguments: [IndexSyntax, .., not IndexSyntax] } sum
        && sum.Arguments.SkipLast(1)
            .All(argument =>
                argument is IndexSyntax index && names.GroupOf(index) is not null && Combinations.Reach(index.Name!, [sum]) == (0, 0)
            );

    private bool IsTotal(Syntax formula) =>
        formula is NameSyntax name
        && names.Declarations.Find(name.Name) is CompartmentStatement { Indices: var axes }
        && name.Subscripts.Count < axes.Count
        && axes.All(axis => names.GroupOf(axis) is not null)
        && name.Subscripts.Zip(axes).All(pair => Picks(pair.First, names.GroupOf(pair.Second)!));

    private bool Picks(Syntax subscript, Group group) =>
        names.GroupOfIndex(subscript) == group || group.Find(Indexer.LabelText(subscript)) is not null;

    private CallSyntax AsSum(NameSyntax total)
    {
        IEnumerable<IndexSyntax> axes = names.Declarations.Find(total.Name)!.Indices.Skip(total.Subscripts.Count);
        IndexSyntax[] open = [.. axes.Select((axis, at) => axis with { Name = names.InnerIndexName(names.GroupOf(axis)!, at) })];
        NameSyntax cell = total with
        {
            Subscripts = [.. total.Subscripts, .. open.Select(index => new NameSyntax(index.Name!, total.Place))],
        };
        return Formulas.Call("sum", total.Place, [.. open, cell]);
    }

    private List<EquationTerm> Opened(EquationTerm term, CallSyntax sum, Func<Syntax, EquationTerm> withFactor)
    {
        List<IndexSyntax> indices = [.. term.Indices];
        var standard = new IndexSubstitution();
        foreach (IndexSyntax index in sum.Arguments.OfType<IndexSyntax>())
        {
            // Unrolling leaves gaps among the standard names, so the first that is free is taken.
            string name = Enumerable
                .Range(0, indices.Count + 1)
                .Select(ordinal => names.IndexName(names.GroupOf(index)!, ordinal))
                .First(free => indices.TrueForAll(other => other.Name != free));
            indices.Add(index with { Name = standard.Renamed[index.Name!] = name, Condition = null });
        }
        IEnumerable<Syntax> conditions = sum.Arguments.OfType<IndexSyntax>().Select(index => index.Condition).OfType<Syntax>();
        return Parts(
            withFactor(standard.Apply(sum.Arguments[^1])) with
            {
                Indices = indices,
                Conditions = [.. term.Conditions, .. conditions.Select(standard.Apply)],
            }
        );
    }

    private List<EquationTerm> Unrolled(EquationTerm term, IndexSyntax index)
    {
        Group group = names.GroupOf(index)!;
        return
        [
            .. Enumerable
                .Range(0, group.Count)
                .Select(position => term.With(new IndexSubstitution { Fixed = { [index.Name!] = (group, position) } }))
                .Where(cell => cell.Conditions.All(condition => SyntaxBounds.Constant(condition) is not 0))
                .SelectMany(cell =>
                    Parts(cell with { Conditions = [.. cell.Conditions.Where(each => SyntaxBounds.Constant(each) is null)] })
                ),
        ];
    }

    // A flow would skip the label that has no next or previous one, so a term that names either is written out for each label.
    private List<EquationTerm> Parts(EquationTerm whole) =>
        [
            .. Formulas
                .Summands(whole.Amount)
                .Select(part => whole with { IsGain = whole.IsGain == part.IsAdded, Amount = part.Amount })
                .SelectMany(term =>
                    term.Indices.FirstOrDefault(index => Combinations.Reach(index.Name!, [term.Amount, .. term.Conditions]) != (0, 0))
                        is { } shifted
                        ? Unrolled(term, shifted)
                        : [Canonical(term)]
                ),
        ];

    // Travel leaves S[a] for b in one equation, and reaches S[a] from b in the other. Of all namings, both take the same least one.
    private EquationTerm Canonical(EquationTerm term)
    {
        if (term.Indices.Count > MostPermutedIndices || term.Indices.DistinctBy(index => index.Group.Name).Count() == term.Indices.Count)
            return term.Indices.Count == 0 ? term : Standard(term, term.Indices);
        string Key(EquationTerm named)
        {
            IEnumerable<NameSyntax> cells = named.Amount.Parts().Where(names.IsCompartment).Cast<NameSyntax>();
            return string.Concat(cells.Select(Expander.KeyOf).Distinct().Order(StringComparer.Ordinal)) + expander.Gross(named.Amount).Key;
        }
        return Permutations([.. term.Indices]).Select(order => Standard(term, order)).MinBy(Key, StringComparer.Ordinal)!;
    }

    private EquationTerm Standard(EquationTerm term, IEnumerable<IndexSyntax> order) => term.With(names.InStandardOrder(order));

    private static IEnumerable<IndexSyntax[]> Permutations(IndexSyntax[] indices) =>
        indices.Length < 2
            ? [indices]
            : indices.SelectMany(
                (first, at) => Permutations([.. indices[..at], .. indices[(at + 1)..]]).Select(rest => (IndexSyntax[])[first, .. rest])
            );

    private void NoteIrregular(IReadOnlyList<IndexSyntax> own, Syntax formula, NameSyntax? target)
    {
        Syntax[] parts = [.. formula.Parts()];
        IndexSyntax[] indices = [.. own, .. parts.OfType<IndexSyntax>()];
        static string NameOf(IndexSyntax index) => index.Name ?? index.Group.Name;
        foreach (CallSyntax choice in parts.OfType<CallSyntax>().Where(call => call is { Function.Name: "if", Arguments.Count: > 0 }))
        {
            IEnumerable<NameSyntax> tested = choice.Arguments[0].Parts(stopsAt: part => part is NameSyntax).OfType<NameSyntax>();
            Irregular.UnionWith(
                indices.Where(index => tested.Any(name => name.Name == NameOf(index))).Select(names.GroupOf).OfType<Group>()
            );
        }
        foreach (NameSyntax cell in parts.Append(target).OfType<NameSyntax>().Where(names.IsCompartment))
            foreach ((Syntax subscript, IndexSyntax axis) in cell.Subscripts.Zip(names.Declarations.Find(cell.Name)!.Indices))
                if (!(subscript is NameSyntax name && indices.Any(index => NameOf(index) == name.Name)) && names.GroupOf(axis) is { } group)
                    Irregular.Add(group);
    }
}
