using Kermack.Models;

namespace Kermack.Language;

/// <summary>
/// Finds which formulas can be negative during a run. A parameter has the values that the text, the settings and the timeline give it,
/// and its whole range if that reaches below zero. A study that strays further meets a negative rate, which the engines refuse.
/// </summary>
internal sealed class SignAnalysis
{
    private readonly Declarations declarations;
    private readonly HashSet<string> positiveVariables;
    private readonly Dictionary<string, SyntaxBounds> named = [];
    private readonly Func<Syntax, SyntaxBounds?> assumed;

    public SignAnalysis(Declarations declarations)
        : this(declarations, [.. declarations.Defined<VariableStatement>().Select(variable => variable.Name)], _ => null)
    {
        // Suppose that no variable goes below zero, and drop those that could until the rest bear one another out.
        while (positiveVariables.Where(name => name != "N" && CanTurnNegative(name)).ToList() is { Count: > 0 } doubtful)
        {
            positiveVariables.ExceptWith(doubtful);
            named.Clear();
        }
    }

    private SignAnalysis(Declarations declarations, HashSet<string> positiveVariables, Func<Syntax, SyntaxBounds?> assumed) =>
        (this.declarations, this.positiveVariables, this.assumed) = (declarations, positiveVariables, assumed);

    public bool CanBeNegative(Syntax formula) => Of(formula).Low < 0;

    /// <summary>The same analysis with each parameter anywhere in its range, where a fit may take it.</summary>
    public SignAnalysis OverRanges => field ??= new(declarations, positiveVariables, assumed) { SpansRanges = true };

    private bool SpansRanges { get; init; }

    /// <summary>Whether a state's slope can be negative while the state is zero, given some parts that never are.</summary>
    public bool CanFallBelowZero(NameSyntax state, Syntax slope, Func<Syntax, bool> isNeverNegative)
    {
        string cell = Formulas.Text(state);
        SyntaxBounds? Assumed(Syntax part) =>
            part is NameSyntax name && name.Name == state.Name && Formulas.Text(name) == cell ? SyntaxBounds.Point(0)
            : isNeverNegative(part) ? SyntaxBounds.NotNegative
            : null;
        return new SignAnalysis(declarations, positiveVariables, Assumed).CanBeNegative(slope);
    }

    private bool CanTurnNegative(string name)
    {
        var variable = (VariableStatement)declarations.Find(name)!;
        var cell = new NameSyntax(name, variable.Place)
        {
            Subscripts = [.. variable.Indices.Select(index => new NameSyntax(index.Name ?? index.Group.Name, index.Place))],
        };
        return Given(variable).Low < 0
            || declarations
                .All<SetStatement>()
                .SelectMany(set => set.Items)
                .Any(item => item.Target.Name == name && CanBeNegative(item.Value))
            || CanFallBelowZero(cell, variable.Slope, _ => false);
    }

    private SyntaxBounds Of(Syntax formula) => SyntaxBounds.Of(formula, Known);

    private SyntaxBounds? Known(Syntax part) =>
        assumed(part)
        ?? part switch
        {
            NameSyntax name => Named(name.Name),
            UnitSyntax unit => Of(unit.Amount).Times(SyntaxBounds.Point(declarations.Clock.Length(unit.Unit))),
            DateSyntax date when declarations.Clock.Start is not null => SyntaxBounds.Point(declarations.Clock.TimeOf(date.Date)),
            FileSyntax file => Spanning(declarations.Files.TableOf(file)?.Values.Append(0)),
            CallSyntax { Function.Name: ExpressionParser.AtStart, Arguments: [NameSyntax name] } => Named(name.Name),
            ChainSyntax { First: NameSyntax { Name: "N" } whole } rest when IsRestOf(whole, rest.Rest) => SyntaxBounds.NotNegative,
            _ => Formulas.IsProduct(part) ? WithShare(part) : null,
        };

    // I / N and I / (K + I) lie between 0 and 1, which their separate bounds do not show.
    private SyntaxBounds? WithShare(Syntax product)
    {
        (bool isNegative, List<ChainOperand> factors) = Formulas.Factors(product);
        foreach (ChainOperand whole in factors.Where(factor => factor.Operator == "/"))
        {
            if (
                factors.Find(factor => factor is { Operator: "*", Operand: NameSyntax name } && IsPartOf(name, whole.Operand))
                is not { } part
            )
                continue;
            SyntaxBounds share = Of(part.Operand).High == 0 ? SyntaxBounds.Point(0) : SyntaxBounds.ZeroToOne;
            Syntax others = Formulas.Product(
                factors.Where(each => !ReferenceEquals(each, part) && !ReferenceEquals(each, whole)),
                product.Place
            );
            return share.Times(Of(others)).Times(SyntaxBounds.Point(isNegative ? -1 : 1));
        }
        return null;
    }

    // N - I - q * R is not negative, where I and R are in N and q is a share.
    private bool IsRestOf(NameSyntax whole, IReadOnlyList<ChainOperand> parts)
    {
        HashSet<string> taken = [];
        bool IsShare(ChainOperand part) =>
            Formulas.Factors(part.Operand) is (false, var factors)
            && factors.FindIndex(factor => factor is { Operator: "*", Operand: NameSyntax name } && IsPartOf(name, whole))
                is >= 0
                    and int at
            && taken.Add(((NameSyntax)factors[at].Operand).Name)
            && Of(Formulas.Product(factors.Where((_, other) => other != at), whole.Place)).High <= 1;
        return parts.All(part => part.Operator == "-" && IsShare(part));
    }

    private bool IsPartOf(NameSyntax part, Syntax whole) =>
        whole is NameSyntax { Name: "N" } population
            ? declarations.Find("N") is null
                && declarations.Find(part.Name) is CompartmentStatement { Outside: false }
                && population.Subscripts.All(subscript => part.Subscripts.Select(Formulas.Text).Contains(Formulas.Text(subscript)))
            : Formulas.IsSum(whole)
                && Formulas.Summands(whole) is var summands
                && summands.Exists(summand => Formulas.Text(summand.Amount) == Formulas.Text(part))
                && summands.TrueForAll(summand => summand.IsAdded && !CanBeNegative(summand.Amount));

    private SyntaxBounds Named(string name)
    {
        if (named.TryGetValue(name, out SyntaxBounds known))
            return known;

        // This entry ends a circle of definitions, which the checker reports.
        named[name] = SyntaxBounds.NotNegative;
        return named[name] = declarations.Find(name) switch
        {
            LetStatement let => Of(let.Value),
            ParamStatement parameter => Parameter(parameter),
            VariableStatement when !positiveVariables.Contains(name) => SyntaxBounds.Anything,
            InputStatement input => Spanning(
                declarations.Indexer.WholeOf(input)?.Singles().SelectMany(cell => declarations.Files.SeriesOf(input, cell)?.Values ?? [])
            ),
            null when name is "pi" or "π" => SyntaxBounds.Point(Math.PI),
            null when TimeUnit.Named(name) is { } unit => SyntaxBounds.Point(declarations.Clock.Length(unit)),
            _ => SyntaxBounds.NotNegative,
        };
    }

    private SyntaxBounds Parameter(ParamStatement parameter)
    {
        SyntaxBounds values = Given(parameter);
        if (parameter is { Low: { } low, High: { } high } && (SpansRanges || CanBeNegative(low)))
            values = values.Hull(Of(low)).Hull(Of(high));
        if (parameter.BalancedBy is not null)
            values = values.Times(SyntaxBounds.NotNegative);
        IEnumerable<ChangeStatement> changes = declarations.All<ChangeStatement>().Where(change => change.Parameter.Name == parameter.Name);
        foreach (ChangeStatement change in changes.OrderBy(change => change.Multiplies))
            values = values.Hull(change.Multiplies ? values.Times(Of(change.Value)) : Of(change.Value));
        return values;
    }

    private SyntaxBounds Given(Definition definition) =>
        declarations
            .SettingsOf(definition.Name)
            .Aggregate(Of(Declarations.WrittenValue(definition)), (values, setting) => values.Hull(Of(setting.Value)));

    private static SyntaxBounds Spanning(IEnumerable<double>? values) =>
        values?.Select(SyntaxBounds.Point).DefaultIfEmpty().Aggregate((all, next) => all.Hull(next)) ?? SyntaxBounds.NotNegative;
}
