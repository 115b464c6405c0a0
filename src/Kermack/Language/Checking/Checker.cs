using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Turns statements into a <see cref="CheckedModel"/>, one named pass after another.</summary>
internal sealed class Checker
{
    private static readonly string[] NamesOfTheDead = ["D", "DEAD", "DEATH", "DEATHS", "DECEASED", "DIED"];
    private readonly Problems problems;

    public Checker(IReadOnlyList<Statement> statements, IReadOnlyDictionary<InputStatement, TimeSeries> series, Problems problems)
    {
        this.problems = problems;
        Declarations = new Declarations(statements, problems);
        foreach (InputStatement input in Declarations.Defined<InputStatement>().Where(series.ContainsKey))
            Inputs.Add(
                input.Name,
                new Input(input.Name, series[input].Times, series[input].Values, input.Linear, Input.Switches * Inputs.Count, input.Place)
            );
        Start = new StartScope(Declarations, Inputs, problems);
        foreach (Definition definition in Declarations.Defined<Definition>().Where(definition => definition is not LetStatement))
            Start.ValueOf(definition);
        Run = new RunScope(Declarations, Start, Inputs, problems);
    }

    public Declarations Declarations { get; }
    public StartScope Start { get; }
    public RunScope Run { get; }
    private OrderedDictionary<string, Input> Inputs { get; } = [];

    /// <summary>The model, or null if it has errors.</summary>
    public CheckedModel? Check(string file)
    {
        foreach (Definition definition in Declarations.Defined<Definition>())
            Run.ValueOf(definition);
        List<ParameterInfo> parameters = new ParameterChecker(Declarations, Start, problems).Check();
        List<Flow> flows = new FlowChecker(Declarations, Start, Run, problems).Check();
        List<TimelineLine> timeline = new TimelineChecker(Declarations, Start, Run, problems).Check();
        List<Variable> variables = [.. Declarations.Defined<VariableStatement>().Select(Variable)];
        List<Compartment> infected = Role(infected: true),
            susceptible = Role(infected: false);
        Expr? until = Until();
        if (!Declarations.All<Statement>().Any(line => line is CompartmentStatement or VariableStatement or BrokenStatement))
            problems.Add(
                ErrorCode.NoCompartments,
                new Place(file),
                "The model has no compartments.",
                "Add some, as in: compartment S = 997. 'kermack examples town-flu' prints a whole model."
            );
        if (problems.HasErrors)
            return null;

        WarnOfTheDead();
        return new CheckedModel
        {
            Clock = Declarations.Clock,
            Until = until,
            Parameters = parameters,
            Values = Start.Values,
            Structural = Start.Structural,
            Compartments = [.. Run.Compartments.Values],
            Variables = variables,
            Start = [.. StartingStates()],
            Outputs =
            [
                .. Declarations
                    .Defined<LetStatement>()
                    .Where(let => let.IsOutput)
                    .Select(output => new Quantity(output.Name, Run.ValueOf(output).Value)),
            ],
            Flows = flows,
            Transitions = Transition.Of(flows),
            Inputs = [.. Inputs.Values],
            Timeline = timeline,
            SwitchCount = Run.SwitchCount,
            Infected = infected,
            Susceptible = susceptible,
        };
    }

    private IEnumerable<Expr> StartingStates() =>
        Declarations
            .Defined<CompartmentStatement>()
            .SelectMany(compartment =>
                Enumerable.Repeat(Expr.Zero, Run.Compartments[compartment.Name].Stages - 1).Prepend(Start.ValueOf(compartment).Value)
            )
            .Concat(Declarations.Defined<VariableStatement>().Select(variable => Start.ValueOf(variable).Value));

    private Variable Variable(VariableStatement variable)
    {
        Bound value = Run.ValueOf(variable);
        Expr slope = Run.Bind(
            variable.Slope,
            value.Dimension.Times(Dimension.Rate),
            $"How fast '{variable.Name}' changes",
            "It is the variable's own unit per unit of time."
        ).Value;
        return new Variable(variable.Name, value.Value.Index, slope, variable.Place);
    }

    private List<Compartment> Role(bool infected) =>
        [
            .. Declarations
                .All<RoleStatement>()
                .Where(role => role.Infected == infected)
                .SelectMany(role => role.Names)
                .Where(name => !infected || Declarations.Find(name.Name) is not VariableStatement)
                .Select(Run.CompartmentOf)
                .OfType<Compartment>()
                .Distinct(),
        ];

    private Expr? Until()
    {
        if (Declarations.Until is not { Time: var written })
            return null;
        Bound until = Start.BindConstant(written, Dimension.Time, "The end of the run");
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
                        .Any(term => term is NameSyntax name && name.Name == compartment.Name);
        foreach (
            Compartment compartment in Run.Compartments.Values.Where(each =>
                NamesOfTheDead.Contains(each.Name.ToUpperInvariant()) && IsCounted(each)
            )
        )
        {
            problems.Add(
                ErrorCode.DeadInPopulation,
                compartment.Place,
                $"'{compartment.Name}' looks like the dead, but is counted in N, so it dilutes the contacts of the living.",
                own is null
                    ? "If these are the dead, add 'outside N' to this line."
                    : $"If these are the dead, leave them out of N on line {own.Place.Line}."
            );
        }
    }
}
