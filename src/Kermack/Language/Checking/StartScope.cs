using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Names as they stand before a run: a compartment is its starting count, and the timeline has changed nothing.</summary>
internal sealed class StartScope(Declarations declarations, IReadOnlyDictionary<(string, long), Input> inputs, DiagnosticBag problems)
    : Scope(declarations, problems)
{
    public const int MostStages = 1000;

    private const int MostListedCells = 1000;
    private readonly Dictionary<(string, long), int?> stageCounts = [];
    private readonly Dictionary<(string, long), TypedExpression> unbalanced = [];
    private readonly Dictionary<Syntax, Expr> leafOfFormula = new(ReferenceEqualityComparer.Instance);
    private MemoizedVisitor<double>? values;

    /// <summary>The value of each parameter leaf. Any parameter or starting count that is a plain value gets one.</summary>
    public List<double> Values { get; } = [];

    /// <summary>The leaves that decide the number of states, and so cannot differ from run to run.</summary>
    public HashSet<int> Structural { get; } = [];

    protected override Expr Now => Expr.Zero;

    public double Evaluate(Expr constant) =>
        constant.Op == Op.Constant ? constant.Value : (values ??= ReferenceEvaluator.WithParameters(Values))[constant];

    /// <summary>The value of a formula that decides the model's shape, or null if there is an error behind it.</summary>
    public double? Decide(Syntax syntax, string what, Dimension? dimension = null)
    {
        if (BindConstant(syntax, dimension ?? Dimension.Any, what) is not { IsSound: true, Value: var formula })
            return null;
        if (formula.Op != Op.Constant)
            Structural.UnionWith(Graph.Nodes(formula).Where(node => node.Op == Op.Parameter).Select(node => node.Index));
        return Numerics.Rounding.Tidy(Evaluate(formula));
    }

    /// <summary>The single cells of a definition. A large sparse table has just those that can be anything but zero.</summary>
    public List<Stratum> Cells(Definition definition)
    {
        if (definition is GroupStatement or BrokenDefinition || Indexer.WholeOf(definition) is not { } whole)
            return [];
        if (whole.Axes.Length < 2 || whole.Size <= MostListedCells || definition is not ParamStatement)
            return Declarations.Combinations.Fits(whole, whole.Size, MostCells, definition.Place) ? [.. whole.Singles()] : [];
        int last = whole.Axes.Length - 1;
        var cells = new List<Stratum>();
        foreach (Stratum line in whole.With(last, 0).Singles().Select(first => first.With(last, Stratum.All)))
        {
            cells.AddRange(Declarations.Sparsity.Along(definition, line)?.Select(position => line.With(last, position)) ?? line.Singles());
            if (!Declarations.Combinations.Fits(whole, Math.Max(cells.Count, whole.Size / line.Size), MostCells, definition.Place))
                return [];
        }
        return cells;
    }

    /// <summary>Null if there is an error behind it, as for <see cref="StageNumber"/>.</summary>
    public int? StagesOf(CompartmentStatement compartment, Stratum cell)
    {
        if (compartment.Stages is null)
            return 1;

        // The entry is made first, since the formula may ask for a stage of this very compartment.
        (string, long) key = (compartment.Name, cell.Key);
        using Indexer.Restorer restorer = Indexer.Enter(new Context(Indexer.Bind(compartment.Indices, cell)));
        if (stageCounts.TryAdd(key, MostStages))
            stageCounts[key] = Count(compartment.Stages, MostStages, $"The number of stages of '{cell.Name}'");
        return stageCounts[key];
    }

    public int? StageNumber(CompartmentStatement compartment, Stratum cell, Syntax number) =>
        StagesOf(compartment, cell) is var stages
        && Count(number, stages ?? MostStages, $"A stage of '{compartment.Name}'") is { } stage
        && stages is not null
            ? stage
            : null;

    /// <summary>A cell of a balanced table as it is written.</summary>
    public TypedExpression Unbalanced(ParamStatement parameter, Stratum cell) =>
        unbalanced.TryGetValue((parameter.Name, cell.Key), out TypedExpression? known)
            ? known
            : unbalanced[(parameter.Name, cell.Key)] = Parameter(parameter, cell, Declarations.Tables.AsWritten(parameter, cell));

    /// <summary>The size of the group whose contacts a cell of a balanced table gives.</summary>
    public TypedExpression SizeOf(ParamStatement parameter, Stratum cell)
    {
        NameSyntax sizes = parameter.BalancedBy!;
        Data.Group[]? groupsOfSizes = Declarations.Find(sizes.Name) is { } definition ? Indexer.WholeOf(definition)?.Axes : null;
        Binding? indices = null;
        var subscripts = new List<Syntax>();
        foreach (Data.Group group in cell.Axes.Distinct())
        {
            // The sizes need not be divided by a group that both people share, such as the setting in which they meet.
            int axis = Array.IndexOf(cell.Axes, group);
            if (axis == Array.LastIndexOf(cell.Axes, group) && groupsOfSizes?.Contains(group) == false)
                continue;
            indices = new Binding(group.Name, group, cell.Positions[axis], indices);
            subscripts.Add(new NameSyntax(group.Name, sizes.Place));
        }
        using Indexer.Restorer restorer = Indexer.Enter(new Context(indices));
        return Bind(sizes with { Subscripts = subscripts });
    }

    /// <summary>A cell of a balanced table, given its cells as they are written.</summary>
    public TypedExpression Balanced(ParamStatement parameter, Stratum cell, Func<Stratum, TypedExpression> written)
    {
        TypedExpression own = written(cell);
        if (Balancing.Mirror(cell) is not { } mirror)
        {
            Problems.Add(
                ErrorCode.BadGroups,
                parameter.BalancedBy!.Place,
                "Only a table of one group with itself, or of crossed groups with themselves, can be balanced.",
                "For example: param contacts[age, age] from \"contacts.csv\" balanced by people"
            );
            return TypedExpression.Unknown;
        }
        TypedExpression reverse = written(mirror);
        (TypedExpression size, TypedExpression otherSize) = (SizeOf(parameter, cell), SizeOf(parameter, mirror));
        if (!own.IsSound || !reverse.IsSound || !size.IsSound || !otherSize.IsSound)
            return TypedExpression.Unknown;
        return cell.Number == mirror.Number
            ? own
            : own with
            {
                Value = Balancing.Mean(own.Value, reverse.Value, size.Value, otherSize.Value),
            };
    }

    protected override Expr Cumulative(int family, NameSyntax name) => Expr.Zero;

    protected override Expr? Stage(CompartmentStatement compartment, Stratum cell, Syntax number) =>
        StageNumber(compartment, cell, number) switch
        {
            null => null,
            1 => ValueOf(compartment, cell) is { IsSound: true } count ? count.Value : null,
            _ => Expr.Zero,
        };

    protected override TypedExpression Meaning(Definition definition, Stratum cell)
    {
        if (definition is InputStatement)
            return inputs.TryGetValue((definition.Name, cell.Key), out Input? input)
                ? new TypedExpression(input.ValueAt(0), Dimension.Any, Varies: true)
                : TypedExpression.Unknown;
        CellFormula written = Declarations.Tables.Of(definition, cell);
        switch (definition)
        {
            case ParamStatement { BalancedBy: not null } parameter when !written.IsSet:
                return Balanced(parameter, cell, each => Unbalanced(parameter, each));
            case ParamStatement parameter:
                return Parameter(parameter, cell, written);
            case CompartmentStatement:
                TypedExpression count = Bind(written, formula => Bind(formula, Dimension.Plain, "A starting count", "Remove the unit."));
                return Checked(count, cell, written, "The starting count of", mayBeNegative: false) with
                {
                    Dimension = Dimension.Neutral,
                    Varies = true,
                };
            default:
                return Checked(Bind(written), cell, written, "The starting value of", mayBeNegative: true) with { Varies = true };
        }
    }

    private TypedExpression Parameter(ParamStatement parameter, Stratum cell, CellFormula written)
    {
        TypedExpression value = Bind(written, formula =>
            formula is NumberSyntax
                ? Bind(formula)
                : BindConstant(
                    formula,
                    Dimension.Any,
                    $"The parameter '{parameter.Name}'",
                    Hints.ForVaryingParameter(parameter.Name, CountsIn(formula))
                )
        );

        // An empty cell of a table of pairs has no leaf and costs nothing, unless an option gives it its value.
        bool isEmpty = cell.Axes.Length > 1 && value.Value.Is(0) && written.Formula is not NumberSyntax { Place.Line: 0 };
        return isEmpty ? value : Checked(value, cell, written, "The parameter", mayBeNegative: true);
    }

    private IEnumerable<string> CountsIn(Syntax formula) =>
        Formulas
            .NamesRead(formula)
            .Where(name =>
                (name.Name, Declarations.Find(name.Name)) is (_, CompartmentStatement or VariableStatement) or ("N", null or LetStatement)
            )
            .Select(Formulas.Text);

    private TypedExpression Checked(TypedExpression bound, Stratum cell, CellFormula written, string what, bool mayBeNegative)
    {
        if (!bound.IsSound)
            return bound;
        if (!mayBeNegative)
            bound = bound with { Value = WithoutResidue(bound.Value) };
        double value = Evaluate(bound.Value);
        if (!double.IsFinite(value) || (value < 0 && !mayBeNegative))
        {
            Problems.Add(
                ErrorCode.BadValue,
                written.Formula!.Place,
                $"{what} '{cell.Name}' is {Wording.Number(value)}.",
                value < 0 && !mayBeNegative
                    ? "A count cannot be negative. Check the values that it is made from."
                    : "Look for a division by zero, or a root or logarithm of a negative number."
            );
            return TypedExpression.Unknown;
        }
        if (bound.Value.Op != Op.Constant)
            return bound;

        // Cells that one value fills share its leaf, so that a study can vary them together.
        if (!leafOfFormula.TryGetValue(written.Formula!, out Expr? leaf) || Values[leaf.Index] != value)
        {
            leafOfFormula[written.Formula!] = leaf = Expr.Leaf(Op.Parameter, Values.Count);
            Values.Add(value);
        }
        return bound with { Value = leaf };
    }

    // Shares that add up to 1 can leave a remainder of -1e-17, which is nobody. Only a few factors deep, since parts are shared.
    private static Expr WithoutResidue(Expr count, int depth = 3)
    {
        if (count.Op is Op.Multiply or Op.Divide && depth > 0)
            return count.With(
                WithoutResidue(count.A!, depth - 1),
                count.Op == Op.Divide ? count.B : WithoutResidue(count.B!, depth - 1),
                null
            );
        Expr whole = count;
        while (whole.Op == Op.Subtract)
            whole = whole.A!;
        return whole == count ? count : Expr.If(Expr.Abs(count) < 1e-15 * Expr.Abs(whole), 0, count);
    }

    private int? Count(Syntax syntax, int most, string what)
    {
        if (Decide(syntax, what, Dimension.Plain) is not { } value)
            return null;
        if (value >= 1 && value <= most && value == Math.Floor(value))
            return (int)value;
        Problems.Add(
            ErrorCode.BadStages,
            syntax.Place,
            $"{what} is {Wording.Number(value)}.",
            $"It must be a whole number from 1 to {most}."
        );
        return null;
    }
}
