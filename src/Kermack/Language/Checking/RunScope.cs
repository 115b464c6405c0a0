using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Names as they stand during a run: a compartment is its current count, and a parameter follows the timeline.</summary>
internal sealed class RunScope : Scope
{
    private readonly StartScope start;
    private readonly IReadOnlyDictionary<(string, long), Input> inputs;
    private readonly Dictionary<(string, long), int> variableStates = [];
    private readonly Dictionary<string, int> firstCompartments = [];

    public RunScope(Declarations declarations, StartScope start, IReadOnlyDictionary<(string, long), Input> inputs, DiagnosticBag problems)
        : base(declarations, problems)
    {
        (this.start, this.inputs) = (start, inputs);
        int states = 0;
        foreach (CompartmentStatement compartment in declarations.Defined<CompartmentStatement>())
        {
            foreach (Stratum cell in start.Cells(compartment))
            {
                firstCompartments.TryAdd(compartment.Name, Compartments.Count);
                Compartments.Add(
                    new Compartment(cell, states, start.StagesOf(compartment, cell) ?? 1, !compartment.Outside, compartment.Place)
                );
                if ((states += Compartments[^1].Stages) > MostCells)
                    throw new InputException(
                        ErrorCode.TooLarge,
                        compartment.Place,
                        $"With their groups and stages, the compartments are over {MostCells} counts.",
                        "Use fewer groups or stages."
                    );
            }
        }
        foreach (VariableStatement variable in declarations.Defined<VariableStatement>())
            foreach (Stratum cell in start.Cells(variable))
                variableStates[(variable.Name, cell.Key)] = states++;
        Schedule = new Schedule(declarations, Input.Switches * inputs.Count);
    }

    public List<Compartment> Compartments { get; } = [];

    public Schedule Schedule { get; }

    protected override Expr Now => Expr.Time;

    protected override Scope AtStart => start;

    /// <summary>The compartment of a single cell, or null if its declaration has an error.</summary>
    public Compartment? CompartmentAt(Stratum cell) =>
        firstCompartments.TryGetValue(cell.Family, out int first) ? Compartments[first + (int)cell.Number] : null;

    /// <summary>The names in some expressions, and in the lets among them, with their formulas: what an error gives the values of.</summary>
    public List<Quantity> NamesIn(params IEnumerable<Syntax> expressions)
    {
        const int Most = 12;
        var names = new List<Quantity>();
        var pending = new Queue<CellFormula>(expressions.Select(expression => new CellFormula(expression, Indexer.Context, IsSet: false)));
        while (names.Count < Most && !Problems.HasErrors && pending.TryDequeue(out CellFormula expression))
        {
            using Indexer.Restorer restorer = Indexer.Enter(expression.Context);
            foreach (NameSyntax name in ValuesIn(expression.Formula!))
            {
                Definition? definition = Declarations.Find(name.Name);
                if ((definition is null && name.Name != "N") || definition is GroupStatement || Indexer.IndexIn(name) is not null)
                    continue;
                Stratum? cell = Indexer.Pick(name, definition is null ? Indexer.Population : Indexer.WholeOf(definition)!);
                if (cell is null || names.Count == Most || names.Exists(known => known.Name == cell.Name))
                    continue;
                names.Add(new Quantity(cell.Name, Name(name).Value));
                if (definition is LetStatement && cell.OpenAxis < 0)
                    pending.Enqueue(Declarations.Tables.Of(definition, cell));
            }
        }
        return names;
    }

    protected override Expr? Cumulative(int family, NameSyntax name) => Declarations.FlowLayout.Count(family, name)?.Cumulative;

    protected override Expr? Stage(CompartmentStatement compartment, Stratum cell, Syntax number) =>
        start.StageNumber(compartment, cell, number) is { } stage && CompartmentAt(cell) is { } own
            ? Expr.State(own.FirstState + stage - 1)
            : null;

    protected override TypedExpression Meaning(Definition definition, Stratum cell) =>
        definition switch
        {
            ParamStatement parameter => Changed(parameter, cell),
            CompartmentStatement => CompartmentAt(cell) is { } own
                ? new TypedExpression(own.Count, Dimension.Neutral, Varies: true)
                : TypedExpression.Unknown,
            VariableStatement => variableStates.TryGetValue((definition.Name, cell.Key), out int state)
                ? start.ValueOf(definition, cell) with
                {
                    Value = Expr.State(state),
                }
                : TypedExpression.Unknown,
            _ => inputs.TryGetValue((definition.Name, cell.Key), out Input? input)
                ? new TypedExpression(input.Formula, Dimension.Any, Varies: true)
                : TypedExpression.Unknown,
        };

    // Those that surely have one value here: nothing in a sum, in a subscript, or in a branch that the groups may rule out.
    private IEnumerable<NameSyntax> ValuesIn(Syntax formula) =>
        formula
            .Parts(stopsAt: part =>
                part is NameSyntax or CallSyntax { Function.Name: "sum" or "cumulative" or ExpressionParser.AtStart }
                || (Indexer.Context.Indices is not null && part is CallSyntax { Function.Name: "if" })
                || (
                    part is ChainSyntax { Rest: [{ Operator: not ("+" or "-" or "*" or "/" or "^") }, ..] }
                    && Indexer.Context.Indices is not null
                )
            )
            .OfType<NameSyntax>();

    // A formula of plain numbers has a leaf of its own, which the run must read for other values to take effect.
    private TypedExpression Followed(CellFormula written, TypedExpression atStart) =>
        atStart.IsSound && written.Formula is not NumberSyntax && Bind(written).Value is { Op: not Op.Constant } formula
            ? atStart with
            {
                Value = formula,
            }
            : atStart;

    // The replacement that the timeline has chosen sets the parameter, and then each active factor multiplies it.
    private TypedExpression Changed(ParamStatement parameter, Stratum cell)
    {
        TypedExpression atStart = start.ValueOf(parameter, cell);
        CellFormula written = Declarations.Tables.Of(parameter, cell);
        Expr value = (
            parameter.BalancedBy is null || written.IsSet || !atStart.IsSound ? Followed(written, atStart)
            : parameter.Value is FileSyntax ? atStart
            : start.Balanced(parameter, cell, each =>
                Followed(Declarations.Tables.AsWritten(parameter, each), start.Unbalanced(parameter, each))
            )
        ).Value;
        foreach (
            ScheduledChange line in Schedule
                .Changes[parameter.Name]
                .Where(each => each.Pattern.Cells.Covers(cell))
                .OrderBy(each => each.Statement.Multiplies)
        )
        {
            ChangeStatement change = line.Statement;
            if (change.Value.Parts().OfType<NameSyntax>().FirstOrDefault(name => name.Name == parameter.Name) is { } itself)
            {
                Problems.Add(
                    ErrorCode.ChangeNamesItself,
                    itself.Place,
                    $"A change to '{parameter.Name}' cannot name '{parameter.Name}'.",
                    $"To scale it, write: {parameter.Name} *= 0.5"
                );
                continue;
            }
            var context = new Context(line.Pattern.Bind(cell, line.Indices), cell.Axes.Length > 0 ? cell : null);
            Expr given = Bind(
                new CellFormula(Declarations.Tables.Entry(change.Value, line.Pattern.Cells, cell), context, IsSet: false),
                formula =>
                    change.Multiplies
                        ? Bind(formula, Dimension.Plain, "A factor", "To give a new value, write '=' in place of '*='.")
                        : Bind(formula, atStart.Dimension, $"A value for '{parameter.Name}'", "Give it the parameter's own kind of unit.")
            ).Value;
            Expr selector = Expr.Leaf(Op.Switch, Schedule.SwitchOf(line, cell));
            value = change.Multiplies ? value * Expr.If(selector, given, 1) : Expr.If(Expr.Equal(selector, line.Line + 1), given, value);
        }
        return value == atStart.Value ? atStart : atStart with { Value = value };
    }
}
