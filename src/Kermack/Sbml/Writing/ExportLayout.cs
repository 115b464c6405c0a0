using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>A species or a parameter to write. Its name is the model's, and its id the nearest that SBML allows.</summary>
internal sealed record ExportItem(string Id, string Name)
{
    public bool IsSpecies { get; init; }
    public bool IsConstant { get; init; }
    public Compartment? Compartment { get; init; }
    public double? Value { get; init; }
    public Expr? Start { get; init; }
    public Expr? Rule { get; init; }
    public Expr? Slope { get; init; }
}

internal sealed record ExportedReaction(
    string Id,
    string Name,
    (string Id, int Count)[] Reactants,
    (string Id, int Count)[] Products,
    Expr Law
);

/// <summary>Decides what an exported model holds, and gives each part its id and its formulas.</summary>
internal sealed class ExportLayout
{
    private readonly CheckedModel model;
    private readonly TimelineEvents timeline;
    private readonly ExportFormulas formulas;
    private readonly Ids ids;
    private readonly Dictionary<Expr, string> named = [];
    private readonly HashSet<string> species;

    public ExportLayout(CheckedModel model)
    {
        (this.model, AtStart, timeline) = (model, ReferenceEvaluator.WithParameters(model.Values), new TimelineEvents(model));
        formulas = new ExportFormulas(timeline);
        ids = new Ids(model.Parameters.Select(each => each.Name).Concat(model.Reported.Select(each => each.Name)));
        AddParameters();
        AddStates(SharedStarts());
        AddResults();
        foreach ((string id, Expr leaf, Expr start) in timeline.Memories)
            Add(Starting(new(ids.New(id), id), start), leaf);
        Events =
        [
            .. timeline.Events.Select(each =>
                each with
                {
                    Id = ids.New(each.Id),
                    Trigger = formulas[each.Trigger],
                    Assignments = [.. each.Assignments.Select(assignment => (formulas[assignment.Target], formulas[assignment.Value]))],
                }
            ),
        ];
        OrderMatters = EventsCanClash();
        AddReactions();
        NameParts();
        Container = ids.New("population");
        species = [.. Items.Where(item => item.IsSpecies).Select(item => item.Id)];
    }

    public MemoizedVisitor<double> AtStart { get; }

    /// <summary>The id of the one container, in which every species lives.</summary>
    public string Container { get; }
    public List<ExportItem> Items { get; } = [];
    public List<ExportedReaction> Reactions { get; } = [];
    public List<ExportedEvent> Events { get; }

    /// <summary>Whether events need priorities to act in the order of the timeline's lines.</summary>
    public bool OrderMatters { get; }

    public string? IdOf(Expr node) => named.GetValueOrDefault(node);

    public bool IsSpecies(string id) => species.Contains(id);

    public string NewId(string name) => ids.New(name);

    private List<Expr> Roots =>
        [
            .. Items.SelectMany(item => (Expr?[])[item.Start, item.Rule, item.Slope]).OfType<Expr>(),
            .. Reactions.Select(reaction => reaction.Law),
            .. Events.SelectMany(each => each.Assignments.Select(assignment => assignment.Value).Append(each.Trigger)),
        ];

    private void Add(ExportItem item, Expr node)
    {
        Items.Add(item);
        if (formulas[node].Op is not (Op.Constant or Op.Time))
            named.TryAdd(formulas[node], item.Id);
    }

    // A plain value has a leaf of its own. An initial assignment that reads that leaf can name its owner.
    private ExportItem Starting(ExportItem item, Expr start) =>
        item with
        {
            Value = AtStart[start],
            Start = start.Op == Op.Constant || (start.IsLeaf && named.TryAdd(formulas[start], item.Id)) ? null : formulas[start],
        };

    private void AddParameters()
    {
        foreach (ParameterInfo parameter in model.Parameters)
            Add(Starting(new(ids.Own(parameter.Name), parameter.Name) { IsConstant = true }, parameter.Value), parameter.Value);
    }

    // Groups that start alike share one leaf, which none of them owns. It is a parameter if a formula reads it, and otherwise a number.
    private Expr[] SharedStarts()
    {
        Expr[] starts = [.. model.Start.Select(start => formulas[ExportFormulas.Unguarded(start, AtStart)])];
        HashSet<Expr> read = [.. Graph.Nodes(starts.Where(start => !start.IsLeaf))];
        foreach (IGrouping<Expr, int> alike in Enumerable.Range(0, starts.Length).ToLookup(state => starts[state]))
        {
            if (alike.Key.Op != Op.Parameter || named.ContainsKey(alike.Key) || alike.Count() == 1)
                continue;
            string id = ids.New($"{model.NameOf(alike.First()).Split('[')[0]}_start");
            if (read.Contains(alike.Key))
                Add(new(id, id) { IsConstant = true, Value = AtStart[alike.Key] }, alike.Key);
            else
                foreach (int state in alike)
                    starts[state] = AtStart[alike.Key];
        }
        return starts;
    }

    private void AddStates(Expr[] starts)
    {
        foreach (Compartment compartment in model.Compartments)
        {
            foreach ((int stage, int state) in compartment.States.Index())
            {
                string name = compartment.Stages == 1 ? compartment.Name : FormattableString.Invariant($"{compartment.Name}[{stage + 1}]");
                var item = new ExportItem(compartment.Stages == 1 ? ids.Own(name) : ids.New(name), name)
                {
                    IsSpecies = true,
                    Compartment = compartment,
                };
                Add(Starting(item, starts[state]), Expr.State(state));
            }
        }
        foreach (Variable variable in model.Variables)
        {
            var item = new ExportItem(ids.Own(variable.Name), variable.Name) { Slope = formulas[variable.Slope] };
            Add(Starting(item, starts[variable.State]), Expr.State(variable.State));
        }
    }

    private void AddResults()
    {
        HashSet<string> states = [.. Items.Select(item => item.Name)];
        foreach (Quantity result in model.Reported.Where(result => !states.Contains(result.Name)))
        {
            // An output that is just a leaf does not own it, so others must not read the leaf by that name.
            Expr rule = formulas[result.Value];
            Add(new(ids.Own(result.Name), result.Name) { Rule = rule }, rule.IsLeaf ? Expr.Zero : rule);
        }
    }

    private void AddReactions()
    {
        HashSet<Expr> leaves = [.. Graph.Nodes(Roots.Concat(model.Transitions.Select(each => formulas[each.Rate])))];
        MemoizedVisitor<double> firstMoment = model.At(model.StartingState());
        foreach (IGrouping<int, Transition> transitions in model.Transitions.GroupBy(each => each.Flow).OrderBy(flow => flow.Key))
        {
            Flow flow = model.Flows[transitions.Key];
            Expr count = formulas[Expr.Leaf(Op.Cumulative, flow.Counter)];
            string tally = $"cumulative({flow.Name})";
            if (leaves.Contains(count) && !named.ContainsKey(count))
                Add(new(ids.New(tally), tally) { IsSpecies = true, Value = 0 }, count);
            bool isOneMove = transitions.Count(each => each.Counted) == 1;
            foreach ((int index, Transition transition) in transitions.Index())
            {
                (string, int)[] Side(Term[] terms) => [.. terms.Select(term => (named[formulas[Expr.State(term.State)]], term.Count))];
                string name = transition.Counted && isOneMove ? flow.Name : FormattableString.Invariant($"{flow.Name}[{index + 1}]");
                (string, int)[] counted = transition.Counted && leaves.Contains(count) ? [(named[count], 1)] : [];
                Expr law = formulas[Law(flow, transition, double.IsFinite(firstMoment[transition.Rate]))];
                Reactions.Add(new(ids.New(name), name, Side(transition.Takes), [.. Side(transition.Gives), .. counted], law));
            }
        }
    }

    // SBML does not stop a reaction whose source is empty, so the law must.
    private static Expr Law(Flow flow, Transition transition, bool isDefined)
    {
        Expr flux = transition.PerPerson ? transition.Rate * Expr.State(transition.Takes[0].State) : transition.Flux;
        bool stops = isDefined && (transition.PerPerson || flow.Sources.All(party => transition.VanishesWith(party.Compartment)));
        return stops ? flux : Expr.If(Expr.All(transition.Takes.Select(term => Expr.State(term.State) > 0)), flux, 0);
    }

    private void NameParts()
    {
        void Name(Expr part, string id, string name) =>
            Add(
                part.Depends == Depends.Parameters
                    ? new(id, name)
                    {
                        IsConstant = true,
                        Value = AtStart[part],
                        Start = part,
                    }
                    : new(id, name) { Rule = part },
                part
            );
        List<Expr> nodes = Graph.Nodes(Roots);
        HashSet<Expr> used = [.. nodes];
        HashSet<string> parameters = [.. model.Parameters.Select(each => each.Name)];
        IEnumerable<Quantity> inputs = model.Inputs.Select(input => new Quantity(input.Name, input.Formula));
        foreach ((string name, Expr value) in inputs.Concat(model.Flows.SelectMany(flow => flow.Names)))
            if (formulas[value] is { IsLeaf: false } part && used.Contains(part) && !named.ContainsKey(part))
                Name(part, ids.New(parameters.Contains(name) ? $"{name}_now" : name), name);
        foreach (Expr leaf in nodes.Where(node => node.Op == Op.Parameter && !named.ContainsKey(node)))
            Add(new(ids.Numbered("value"), "value") { IsConstant = true, Value = AtStart[leaf] }, leaf);
        foreach (Expr part in SharedSubexpressions.PartsToName(Roots, named.ContainsKey))
        {
            string id = ids.Numbered("part");
            Name(part, id, id);
        }
    }

    private bool EventsCanClash()
    {
        ILookup<Expr, ExportedEvent> setters = Events
            .SelectMany(each => each.Assignments.Select(assignment => (assignment.Target, Event: each)))
            .ToLookup(each => each.Target, each => each.Event);
        return Events.Exists(each =>
            Graph
                .Nodes(each.Assignments.SelectMany(assignment => (Expr[])[assignment.Target, assignment.Value]).Append(each.Trigger))
                .SelectMany(node => setters[node])
                .Any(other => other.Line != each.Line && (other.Time is null || each.Time is null || other.Time == each.Time))
        );
    }
}
