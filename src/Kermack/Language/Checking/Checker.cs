using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Turns statements into a <see cref="CheckedModel"/>, one named pass after another.</summary>
internal sealed class Checker
{
    private static readonly string[] NamesOfTheDead = ["D", "DEAD", "DEATH", "DEATHS", "DECEASED", "DIED"];
    private readonly DiagnosticBag problems;

    public Checker(IReadOnlyList<Statement> statements, ModelFiles files, DiagnosticBag problems)
    {
        this.problems = problems;
        Declarations = new Declarations(statements, files, problems);
        new SizeCheck(Declarations).Run();
        Start = new StartScope(Declarations, Inputs, problems);
        Declarations.Indexer.Decide = (syntax, what) => Start.Decide(syntax, what);
        foreach (InputStatement input in Declarations.Defined<InputStatement>())
            foreach (Stratum cell in Start.Cells(input))
                if (files.SeriesOf(input, cell) is { } series)
                    Inputs[(input.Name, cell.Key)] = new(
                        cell.Name,
                        series.Keys,
                        series.Values,
                        input.Linear,
                        Input.Switches * Inputs.Count,
                        input.Place
                    );

        // Leaves are numbered as they are met, so every checker of these statements must meet them in one order.
        foreach (Definition definition in Declarations.Defined<Definition>().Where(definition => definition is not LetStatement))
            foreach (Stratum cell in Start.Cells(definition))
                Start.ValueOf(definition, cell);
        Run = new RunScope(Declarations, Start, Inputs, problems);
        Declarations.Conditions.Scopes = (Start, Run);
    }

    public Declarations Declarations { get; }
    public StartScope Start { get; }
    public RunScope Run { get; }
    private OrderedDictionary<(string, long), Input> Inputs { get; } = [];

    /// <summary>The model, or null if it has errors.</summary>
    public CheckedModel? Check(string file)
    {
        foreach (Definition definition in Declarations.Defined<Definition>())
            foreach (Stratum cell in CellsToCheck(definition))
                Run.ValueOf(definition, cell);
        WarnOfSettingEachGroup();
        List<ParameterInfo> parameters = new ParameterChecker(Declarations, Start, problems).Check();
        List<Flow> flows = new FlowChecker(Declarations, Start, Run, problems).Check();
        List<TimelineLine> timeline = new TimelineChecker(Declarations, Start, Run, problems).Check();
        List<Variable> variables = [.. Each<VariableStatement, Variable>(Variable)];
        List<Observation> observations = new ObservationChecker(this, problems).Check();
        List<Compartment> infected = Role(infected: true),
            susceptible = Role(infected: false);
        Expr? until = Until();
        if (!Declarations.All<Statement>().Any(line => line is CompartmentStatement or VariableStatement or BrokenStatement))
            problems.Add(
                ErrorCode.NoCompartments,
                new SourceSpan(file),
                "The model has no compartments.",
                "Add some, as in: compartment S = 997. 'kermack examples town-flu' prints a whole model."
            );
        if (problems.HasErrors)
            return null;

        WarnOfTheDead();
        List<StratifiedCompartment> families = [.. Declarations.Defined<CompartmentStatement>().Select(Family)];
        List<FlowFamily> flowFamilies = Declarations.FlowLayout.Families;
        return new CheckedModel
        {
            Clock = Declarations.Clock,
            Until = until,
            Parameters = parameters,
            Values = Start.Values,
            Structural = Start.Structural,
            Families = families,
            Compartments = Run.Compartments,
            GroupCounts = [.. Declarations.Defined<CompartmentStatement>().SelectMany(GroupCounts)],
            Variables = variables,
            Start = [.. StartingStates()],
            Outputs = [.. Declarations.Defined<LetStatement>().Where(let => let.IsOutput).SelectMany(Outputs)],
            Flows = flows,
            FlowCounts =
            [
                .. flowFamilies.Select(family => family.Count(family.Whole)),
                .. flowFamilies.SelectMany(family => family.ByGroup()),
            ],
            Observations = observations,
            Transitions = Transition.Of(flows),
            Inputs = [.. Inputs.Values],
            Timeline = timeline,
            SwitchCount = Run.Schedule.SwitchCount,
            Infected = infected,
            Susceptible = susceptible,
        };
    }

    private static bool AddsUp(Expr value) =>
        Graph
            .Nodes([value], stopsAt: node => node.IsHeld)
            .TrueForAll(node =>
                node.IsHeld
                || node.Op is Op.State or Op.Cumulative or Op.Add or Op.Subtract
                || (node.Op == Op.Multiply && (node.A!.IsHeld || node.B!.IsHeld))
            );

    private IEnumerable<TResult> Each<T, TResult>(Func<T, Stratum, TResult> make)
        where T : Definition =>
        Declarations.Defined<T>().SelectMany(definition => Start.Cells(definition).Select(cell => make(definition, cell)));

    // A table of pairs that is only a step on the way may be huge, and its other cells are checked as they are used.
    private List<Stratum> CellsToCheck(Definition definition)
    {
        if (definition is not LetStatement let)
            return Start.Cells(definition);
        var cells = new List<Stratum>();
        if (Declarations.Indexer.WholeOf(let) is { } whole)
            Declarations.Combinations.Each(let.Indices, whole, let.Expressions, null, null, cell =>
            {
                cells.Add(cell);
                return (let.IsOutput || let.Indices.Count < 2)
                    && Declarations.Combinations.Fits(whole, cells.Count, Scope.MostCells, let.Place);
            });
        return cells;
    }

    private StratifiedCompartment Family(CompartmentStatement compartment)
    {
        Stratum whole = Declarations.Indexer.WholeOf(compartment)!;
        return new StratifiedCompartment(
            whole,
            [.. whole.Singles().Select(cell => Run.CompartmentAt(cell)!)],
            Run.ValueOf(compartment, whole).Value
        );
    }

    private IEnumerable<Quantity> GroupCounts(CompartmentStatement compartment) =>
        Declarations.Indexer.WholeOf(compartment) is { Axes.Length: > 0 } whole
            ? whole.Margins().Concat(whole.Singles()).Select(cell => new Quantity(cell.Name, Run.ValueOf(compartment, cell).Value))
            : [];

    // Beds add up over the groups, but shares do not, so only the former have a total.
    private List<Quantity> Outputs(LetStatement output)
    {
        List<Quantity> cells = [.. CellsToCheck(output).Select(cell => new Quantity(cell.Name, Run.ValueOf(output, cell).Value))];
        Expr total = Expr.Sum(cells.Select(cell => cell.Value));
        return output.Indices.Count > 0 && !total.IsHeld && AddsUp(total) ? [new Quantity(output.Name, total), .. cells] : cells;
    }

    private IEnumerable<Expr> StartingStates() =>
        Each<CompartmentStatement, Expr[]>(
                (compartment, cell) =>
                    [Start.ValueOf(compartment, cell).Value, .. Enumerable.Repeat(Expr.Zero, Run.CompartmentAt(cell)!.Stages - 1)]
            )
            .SelectMany(stages => stages)
            .Concat(Each<VariableStatement, Expr>((variable, cell) => Start.ValueOf(variable, cell).Value));

    private Variable Variable(VariableStatement variable, Stratum cell)
    {
        TypedExpression value = Run.ValueOf(variable, cell);
        using Indexer.Restorer restorer = Declarations.Indexer.Enter(new Context(Indexer.Bind(variable.Indices, cell)));
        Expr slope = Run.Bind(
            variable.Slope,
            value.Dimension.Times(Dimension.Rate),
            $"How fast '{variable.Name}' changes",
            "It is the variable's own unit per unit of time."
        ).Value;
        return new Variable(cell, value.Value.Index, slope, variable.Place);
    }

    // Everywhere else, a compartment's name with a group left out is a total.
    private void WarnOfSettingEachGroup()
    {
        foreach (
            Setting setting in Declarations
                .All<Setting>()
                .Where(setting => setting is { Value: NumberSyntax { Value: > 0 }, Place.Line: 0 })
        )
            if (
                Declarations.Find(setting.Target.Name) is CompartmentStatement compartment
                && Declarations.Indexer.WholeOf(compartment) is { } whole
                && Declarations.Tables.PatternOf(setting.Target, whole) is { Cells: { Size: > 1 } cells }
            )
                problems.Add(
                    ErrorCode.GroupLeftOut,
                    setting.Place,
                    $"This gives the count to each of {Wording.Number(cells.Size)} groups, not to their total.",
                    $"For one group, write {cells.Singles().First().Name}."
                );
    }

    private List<Compartment> Role(bool infected) =>
        [
            .. Declarations
                .All<RoleStatement>()
                .Where(role => role.Infected == infected)
                .SelectMany(role => role.Names)
                .Where(name => !infected || Declarations.Find(name.Name) is not VariableStatement)
                .SelectMany(name => Run.CellsOf(name)?.Singles() ?? [])
                .Select(Run.CompartmentAt)
                .OfType<Compartment>()
                .Distinct(),
        ];

    private Expr? Until()
    {
        if (Declarations.Until is not { Time: var written })
            return null;
        TypedExpression until = Start.BindConstant(written, Dimension.Time, "The end of the run");
        if (until.IsSound && Start.Evaluate(until.Value) is var value && !(value > 0 && double.IsFinite(value)))
            problems.Add(
                ErrorCode.BadValue,
                written.Place,
                $"The run would end at {Wording.Number(value)}.",
                "It must end after it starts, at t = 0."
            );
        return until.Value;
    }

    private void WarnOfTheDead()
    {
        var own = Declarations.Find("N") as LetStatement;
        bool usesOwn =
            own is not null
            && Declarations
                .All<Statement>()
                .SelectMany(line => line.Expressions)
                .SelectMany(formula => formula.Parts())
                .Any(part => part is NameSyntax { Name: "N" });
        bool IsCounted(Compartment compartment) =>
            Run.UsesPopulation
                ? compartment.InPopulation
                : usesOwn
                    && own!.Value is ChainSyntax sum
                    && sum.Rest.All(link => link.Operator == "+")
                    && sum.Rest.Select(link => link.Operand)
                        .Append(sum.First)
                        .Any(term => term is NameSyntax name && name.Name == compartment.Cell.Family);
        foreach (
            Compartment compartment in Run
                .Compartments.DistinctBy(each => each.Cell.Family)
                .Where(each => NamesOfTheDead.Contains(each.Cell.Family.ToUpperInvariant()) && IsCounted(each))
        )
        {
            problems.Add(
                ErrorCode.DeadInPopulation,
                compartment.Place,
                $"'{compartment.Cell.Family}' looks like the dead, but is counted in N, so it dilutes the contacts of the living.",
                own is null
                    ? "If these are the dead, add 'outside N' to this line."
                    : $"If these are the dead, leave them out of N on line {own.Place.Line}."
            );
        }
    }
}
