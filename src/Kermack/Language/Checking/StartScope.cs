using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Names as they stand before a run: a compartment is its starting count, and the timeline has changed nothing.</summary>
internal sealed class StartScope(Declarations declarations, IReadOnlyDictionary<string, Input> inputs, Problems problems)
    : Scope(declarations, problems)
{
    private const int MostStages = 1000;

    private readonly Dictionary<string, int?> stageCounts = [];
    private Walk<double>? values;

    /// <summary>The value of each parameter leaf. Any parameter or starting count that is a plain value gets one.</summary>
    public List<double> Values { get; } = [];

    /// <summary>The leaves that decide the number of states, and so cannot differ from run to run.</summary>
    public HashSet<int> Structural { get; } = [];

    protected override Expr Now => Expr.Zero;

    public double Evaluate(Expr constant) =>
        constant.Op == Op.Constant ? constant.Value : (values ??= Reference.WithParameters(Values))[constant];

    /// <summary>Null if there is an error behind it, as for <see cref="StageNumber"/>.</summary>
    public int? StagesOf(CompartmentStatement compartment)
    {
        if (compartment.Stages is null)
            return 1;

        // The entry is made first, since the formula may ask for a stage of this very compartment.
        if (stageCounts.TryAdd(compartment.Name, MostStages))
            stageCounts[compartment.Name] = Count(compartment.Stages, MostStages, $"The number of stages of '{compartment.Name}'");
        return stageCounts[compartment.Name];
    }

    public int? StageNumber(CompartmentStatement compartment, Syntax number) =>
        StagesOf(compartment) is var stages
        && Count(number, stages ?? MostStages, $"A stage of '{compartment.Name}'") is { } stage
        && stages is not null
            ? stage
            : null;

    protected override Expr Cumulative(int flow) => Expr.Zero;

    protected override Expr? Stage(CompartmentStatement compartment, Syntax number) =>
        StageNumber(compartment, number) switch
        {
            null => null,
            1 => ValueOf(compartment) is { IsSound: true } count ? count.Value : null,
            _ => Expr.Zero,
        };

    protected override Bound Meaning(Definition definition)
    {
        switch (definition)
        {
            case ParamStatement parameter:
                Bound value = BindConstant(
                    Declarations.ValueOf(parameter.Name, parameter.Value),
                    Dimension.Any,
                    $"The parameter '{parameter.Name}'",
                    $"For a value that varies, write: let {parameter.Name} = ..."
                );
                return Checked(value, parameter, parameter.Value, "The parameter", mayBeNegative: true);
            case CompartmentStatement compartment:
                Bound count = Bind(
                    Declarations.ValueOf(compartment.Name, compartment.Value),
                    Dimension.Plain,
                    "A starting count",
                    "Remove the unit."
                );
                return Checked(count, compartment, compartment.Value, "The starting count of", mayBeNegative: false) with
                {
                    Dimension = Dimension.Neutral,
                    Varies = true,
                };
            case VariableStatement variable:
                return Checked(
                    Bind(Declarations.ValueOf(variable.Name, variable.Value)),
                    variable,
                    variable.Value,
                    "The starting value of",
                    mayBeNegative: true
                ) with
                {
                    Varies = true,
                };
            default:
                return inputs.TryGetValue(definition.Name, out Input? input)
                    ? new Bound(input.ValueAt(0), Dimension.Any, Varies: true)
                    : Bound.Unknown;
        }
    }

    private Bound Checked(Bound bound, Definition definition, Syntax written, string what, bool mayBeNegative)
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
                Declarations.ValueOf(definition.Name, written).Place,
                $"{what} '{definition.Name}' is {Wording.Number(value)}.",
                value < 0 && !mayBeNegative
                    ? "A count cannot be negative. Check the values that it is made from."
                    : "Look for a division by zero, or a root or logarithm of a negative number."
            );
            return Bound.Unknown;
        }
        if (bound.Value.Op != Op.Constant)
            return bound;
        Values.Add(value);
        return bound with { Value = Expr.Leaf(Op.Parameter, Values.Count - 1) };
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
        if (BindConstant(syntax, Dimension.Plain, what) is not { IsSound: true, Value: var formula })
            return null;
        Structural.UnionWith(Graph.Nodes(formula).Where(node => node.Op == Op.Parameter).Select(node => node.Index));
        double value = Numerics.Rounding.Tidy(Evaluate(formula));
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
