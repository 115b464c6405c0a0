using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Multiplies formulas out, through brackets and <c>let</c>s, and writes an expansion as a formula again.</summary>
internal sealed class Expander(EquationNames names)
{
    private const int MostProducts = 256,
        HighestPower = 8;

    private readonly Dictionary<(string, Mode), int> atomOfKey = [];
    private readonly List<(Syntax Formula, bool ReadsCompartments)> atoms = [];
    private readonly Dictionary<(string, Mode), Expansion> named = [];
    private int sumDepth;

    private enum Mode
    {
        Exact,
        Gross,
        Outline,
    }

    /// <summary>An expansion that equals the formula.</summary>
    public Expansion Exact(Syntax formula) => Expand(formula, Mode.Exact);

    /// <summary>The formula before any share is taken off it, so that <c>(1 - p) * gamma * I</c> gives <c>gamma * I</c>.</summary>
    public Expansion Gross(Syntax formula) => Expand(formula, Mode.Gross);

    /// <summary>The products with no regard for signs, subscripts, sums or conditions. Terms that could ever pair share one.</summary>
    public Expansion Outline(Syntax formula) => Expand(formula, Mode.Outline);

    /// <summary>The factors of a product that depend on compartments.</summary>
    public PowerProduct StatePart(PowerProduct product) => new(product.Powers.Where(factor => atoms[factor.Atom].ReadsCompartments));

    public bool HasParameter(PowerProduct product) => product.Powers.Any(factor => !atoms[factor.Atom].ReadsCompartments);

    /// <summary>A text that is the same for every way of writing one cell.</summary>
    public static string KeyOf(NameSyntax cell) => $"{cell.Name}[{string.Join(',', cell.Subscripts.Select(SubscriptKey))}]";

    /// <summary>A formula for an expansion, with the factors that all its terms share taken out.</summary>
    public Syntax Formula(Expansion expansion, SourceSpan place)
    {
        var common = new PowerProduct(
            expansion.Products.First().Powers.Where(factor => expansion.Products.All(product => product.Powers.Contains(factor)))
        );
        IEnumerable<ChainOperand> Factors(PowerProduct product) =>
            product
                .Powers.OrderBy(factor => atoms[factor.Atom].ReadsCompartments)
                .ThenBy(factor => factor.Power < 0)
                .SelectMany(factor =>
                    Enumerable.Repeat(new ChainOperand(factor.Power > 0 ? "*" : "/", atoms[factor.Atom].Formula), Math.Abs(factor.Power))
                );
        (bool, Syntax) Summand((PowerProduct Product, double Coefficient) term)
        {
            var number = new NumberSyntax(Numerics.Rounding.Tidy(Math.Abs(term.Coefficient)), place);
            return (term.Coefficient > 0, Formulas.Product([new("*", number), .. Factors(term.Product.Times(common.Raised(-1)))], place));
        }

        // In d + (b - d) * N / K the sign shows, which it does not in d + b * N / K - d * N / K.
        var byState = expansion.Terms.GroupBy(term => StatePart(term.Product)).ToList();
        IEnumerable<(bool, Syntax)> summands = byState.SelectMany(alike =>
            byState.Count > 1 && alike.Any(term => term.Coefficient > 0) && alike.Any(term => term.Coefficient < 0)
                ? Formulas.Summands(Formula(new Expansion(alike).Times(Expansion.Of(common.Raised(-1))), place))
                : alike.Select(Summand)
        );
        return Formulas.Product([new("*", Formulas.Sum(summands, place)), .. Factors(common)], place);
    }

    private Expansion Expand(Syntax formula, Mode mode) =>
        DeepRecursion.Call(() =>
            formula switch
            {
                NumberSyntax number => Expansion.Of(PowerProduct.One, number.Value),
                PrefixSyntax { Operator: "-" } negation => Expand(negation.Operand, mode).Scaled(mode == Mode.Outline ? 1 : -1),
                NameSyntax name => Named(name, mode),
                ChainSyntax sum when Formulas.IsSum(sum) => Sum(sum, mode),
                ChainSyntax product when Formulas.IsProduct(product) => Product(product, Formulas.Links(product, "*"), mode),
                ChainSyntax { Rest: [{ Operator: "^", Operand: NumberSyntax { Value: >= 1 and <= HighestPower and var power } }] } raised
                    when double.IsInteger(power) => Product(raised, Enumerable.Repeat(new ChainOperand("*", raised.First), (int)power), mode),
                CallSyntax { Function.Name: "sum", Arguments: [.., var body] } when mode == Mode.Outline => Expand(body, mode),
                CallSyntax { Function.Name: "if", Arguments: [_, var then, var otherwise] } when mode == Mode.Outline => new(
                    Expand(then, mode).Terms.Concat(Expand(otherwise, mode).Terms)
                ),
                _ => Atom(KeyOfWhole(formula, mode), formula, mode),
            }
        );

    private Expansion Named(NameSyntax name, Mode mode)
    {
        string key = mode == Mode.Outline ? name.Name : KeyOf(name);
        if (named.TryGetValue((key, mode), out Expansion? known))
            return known;

        // The atom is entered first, which ends a circle of definitions. The checker reports it.
        Expansion atom = named[(key, mode)] = Atom(key, name, mode);
        Syntax? formula = mode == Mode.Outline ? names.FormulaOf(name) : names.Inlined(name);
        return formula is null ? atom : named[(key, mode)] = Expand(formula, mode);
    }

    private Expansion Sum(ChainSyntax sum, Mode mode)
    {
        bool dropsLosses = mode == Mode.Gross && (EquationNames.IsComplement(sum) || !names.ReadsCompartments(sum));
        return new(
            Formulas
                .Links(sum, "+")
                .Where(link => link.Operator == "+" || !dropsLosses)
                .SelectMany(link => Expand(link.Operand, mode).Scaled(link.Operator == "-" && mode != Mode.Outline ? -1 : 1).Terms)
        );
    }

    private Expansion Product(Syntax whole, IEnumerable<ChainOperand> factors, Mode mode)
    {
        Expansion product = Expansion.Of(PowerProduct.One);
        foreach (ChainOperand factor in factors)
        {
            Expansion next = factor.Operator == "*" ? Expand(factor.Operand, mode) : Reciprocal(factor.Operand, mode);
            if ((long)product.Count * next.Count > MostProducts)
                return Atom(KeyOfWhole(whole, mode), whole, mode);
            product = product.Times(next);
        }

        // Powers of powers would otherwise outgrow their integers.
        bool isTame = product.Products.All(each => each.Powers.All(factor => Math.Abs(factor.Power) <= MostProducts));
        return isTame ? product : Atom(KeyOfWhole(whole, mode), whole, mode);
    }

    private Expansion Reciprocal(Syntax divisor, Mode mode)
    {
        Expansion below = Expand(divisor, Inner(mode));
        (PowerProduct product, double coefficient) = (below.Count == 1 ? below : Atom($"({below.Key})", divisor, mode)).Terms.Single();
        return Expansion.Of(product.Raised(-1), 1 / coefficient);
    }

    // Inside a divisor or a function, 1 - p is no share of the term.
    private static Mode Inner(Mode mode) => mode == Mode.Gross ? Mode.Exact : mode;

    private string KeyOfWhole(Syntax formula, Mode mode)
    {
        string Key(Syntax part) => $"({Expand(part, Inner(mode)).Key})";
        return formula switch
        {
            UnitSyntax unit => Key(unit.Amount) + unit.Unit.Plural,
            PrefixSyntax prefix => prefix.Operator + Key(prefix.Operand),
            ChainSyntax { Rest: [{ Operator: "==" or "!=" } test] } chain => string.Join(
                test.Operator,
                chain.Children.Select(Key).Order(StringComparer.Ordinal)
            ),
            ChainSyntax chain => string.Concat(Formulas.Links(chain, "").Select(link => link.Operator + Key(link.Operand))),
            CallSyntax { Function.Name: "sum" } sum when sum.Arguments.Any(argument => argument is IndexSyntax) => KeyOfSum(sum, Key),
            CallSyntax call => call.Function.Name + string.Concat(call.Arguments.Select(Key)),
            _ => Formulas.Text(formula),
        };
    }

    // What a sum calls its indices makes no difference to it, so they get standard names that no term has.
    private string KeyOfSum(CallSyntax sum, Func<Syntax, string> key)
    {
        int outer = sumDepth;
        var standard = new IndexSubstitution();
        foreach (IndexSyntax index in sum.Arguments.OfType<IndexSyntax>())
            if (names.GroupOf(index) is { } group)
                standard.Renamed[index.Name!] = names.InnerIndexName(group, sumDepth++);
        string text = string.Concat(
            sum.Arguments.Select(standard.Apply)
                .Select(argument =>
                    argument is IndexSyntax index
                        ? $"{index.Name} in {index.Group.Name}{(index.Condition is null ? "" : key(index.Condition))};"
                        : key(argument)
                )
        );
        sumDepth = outer;
        return $"sum({text})";
    }

    private static string SubscriptKey(Syntax subscript) =>
        subscript.Parts().Any(part => part is NameSyntax) ? Formulas.Text(subscript) : Indexer.LabelText(subscript);

    // An outline's atom stands for several formulas, so it is kept apart from those that are written out again.
    private Expansion Atom(string key, Syntax formula, Mode mode)
    {
        if (!atomOfKey.TryGetValue((key, Inner(mode)), out int atom))
        {
            atomOfKey[(key, Inner(mode))] = atom = atoms.Count;
            atoms.Add((formula, names.ReadsCompartments(formula)));
        }
        return Expansion.Of(new PowerProduct([(atom, 1)]));
    }
}
