using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Names as they stand during a run: a compartment is its current count, and a parameter follows the timeline.</summary>
internal sealed class RunScope : Scope
{
    private readonly StartScope start;
    private readonly IReadOnlyDictionary<string, Input> inputs;
    private readonly Dictionary<string, int> variableStates = [];
    private readonly Dictionary<string, int> replacementSwitches = [];
    private readonly Dictionary<int, int> switchOfLine = [];
    private readonly ILookup<string, (ChangeStatement Change, int Line)> changes;

    public RunScope(Declarations declarations, StartScope start, IReadOnlyDictionary<string, Input> inputs, Problems problems)
        : base(declarations, problems)
    {
        (this.start, this.inputs) = (start, inputs);
        int states = 0;
        foreach (CompartmentStatement compartment in declarations.Defined<CompartmentStatement>())
        {
            Compartments.Add(
                compartment.Name,
                new Compartment(compartment.Name, states, start.StagesOf(compartment) ?? 1, !compartment.Outside, compartment.Place)
            );
            states += Compartments[compartment.Name].Stages;
        }
        foreach (VariableStatement variable in declarations.Defined<VariableStatement>())
            variableStates[variable.Name] = states++;

        SwitchCount = Input.Switches * inputs.Count;
        changes = declarations
            .All<TimelineStatement>()
            .Index()
            .Where(line => line.Item is ChangeStatement)
            .Select(line => (Change: (ChangeStatement)line.Item, Line: line.Index))
            .ToLookup(line => line.Change.Parameter.Name);
        foreach ((ChangeStatement change, int line) in changes.SelectMany(group => group))
        {
            if (!change.Multiplies && replacementSwitches.TryAdd(change.Parameter.Name, SwitchCount))
                SwitchCount++;
            switchOfLine[line] = change.Multiplies ? SwitchCount++ : replacementSwitches[change.Parameter.Name];
        }
    }

    public OrderedDictionary<string, Compartment> Compartments { get; } = [];
    public int SwitchCount { get; }

    protected override Expr Now => Expr.Time;

    /// <summary>The switch that turns on the change in this line of the timeline.</summary>
    public int SwitchOf(int line) => switchOfLine[line];

    /// <summary>The compartment of a name. Otherwise reports why, and gives null.</summary>
    public Compartment? CompartmentOf(NameSyntax name) =>
        Declarations.Require<CompartmentStatement>(name, "compartment", $"Declare it, as in: compartment {name.Name} = 0") is null
            ? null
            : Compartments[name.Name];

    /// <summary>The names in some expressions, and in the lets among them, with their formulas: what an error gives the values of.</summary>
    public List<Quantity> NamesIn(params IEnumerable<Syntax> expressions)
    {
        const int Most = 12;
        var names = new List<Quantity>();
        var pending = new Queue<Syntax>(expressions);
        while (names.Count < Most && pending.TryDequeue(out Syntax? expression))
        {
            foreach (NameSyntax name in expression.Parts().OfType<NameSyntax>())
            {
                Definition? definition = Declarations.Find(name.Name);
                if ((definition is null && name.Name != "N") || names.Count == Most || names.Exists(known => known.Name == name.Name))
                    continue;
                names.Add(new Quantity(name.Name, Name(name).Value));
                if (definition is LetStatement let)
                    pending.Enqueue(let.Value);
            }
        }
        return names;
    }

    protected override Expr Cumulative(int flow) => Expr.Leaf(Op.Cumulative, flow);

    protected override Expr? Stage(CompartmentStatement compartment, Syntax number) =>
        start.StageNumber(compartment, number) is { } stage ? Expr.State(Compartments[compartment.Name].FirstState + stage - 1) : null;

    protected override Bound Meaning(Definition definition) =>
        definition switch
        {
            ParamStatement parameter => Changed(parameter),
            CompartmentStatement => new Bound(Compartments[definition.Name].Count, Dimension.Neutral, Varies: true),
            VariableStatement => start.ValueOf(definition) with { Value = Expr.State(variableStates[definition.Name]) },
            _ => inputs.TryGetValue(definition.Name, out Input? input)
                ? new Bound(input.Formula, Dimension.Any, Varies: true)
                : Bound.Unknown,
        };

    // The replacement that the timeline has chosen sets the parameter, and then each active factor multiplies it.
    private Bound Changed(ParamStatement parameter)
    {
        Bound atStart = start.ValueOf(parameter);
        Syntax written = Declarations.ValueOf(parameter.Name, parameter.Value);

        // A formula of plain numbers has a leaf of its own, which the run must read for other values to take effect.
        Expr value = atStart.IsSound && Bind(written).Value is { Op: not Op.Constant } formula ? formula : atStart.Value;
        foreach ((ChangeStatement change, int line) in changes[parameter.Name].OrderBy(entry => entry.Change.Multiplies))
        {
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
            Expr selector = Expr.Leaf(Op.Switch, SwitchOf(line));
            value = change.Multiplies
                ? value
                    * Expr.If(
                        selector,
                        Bind(change.Value, Dimension.Plain, "A factor", "To give a new value, write '=' in place of '*='.").Value,
                        1
                    )
                : Expr.If(
                    Expr.Equal(selector, line + 1),
                    Bind(
                        change.Value,
                        atStart.Dimension,
                        $"A value for '{parameter.Name}'",
                        "Give it the parameter's own kind of unit."
                    ).Value,
                    value
                );
        }
        return atStart with { Value = value };
    }
}
