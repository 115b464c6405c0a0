using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Engines.Network;

/// <summary>
/// A model's rates as one person on a network feels them. In an infection flow, a case's state is read as that person's
/// neighbours in it and N as the mean weighted degree. A part of N is its share of that degree.
/// </summary>
internal sealed class ContactRates
{
    private readonly CheckedModel model;
    private readonly Infection infection;
    private readonly Expr degree,
        population;
    private readonly Dictionary<Expr, Expr> namedN;
    private readonly MemoizedVisitor<Heads> heads;
    private readonly MemoizedVisitor<Expr> local;
    private readonly MemoizedVisitor<Shape> shape;
    private readonly Dictionary<Expr, bool> isSize = [];

    /// <param name="model">The model.</param>
    /// <param name="firstNeighbours">The slot that stands for the neighbours in the first state. The other states follow.</param>
    /// <param name="degreeSlot">The held slot that stands for the mean weighted degree.</param>
    public ContactRates(CheckedModel model, int firstNeighbours = 0, int degreeSlot = 0)
    {
        (this.model, infection, degree) = (model, Infection.Of(model), Expr.Leaf(Op.HeldSlot, degreeSlot));
        population = Expr.Sum(model.Compartments.Where(each => each.InPopulation).Select(each => each.Count));
        HashSet<int> flows = [.. infection.Flows];
        namedN = NamedN(model, flows);
        heads = new(HeadsOf, node => node.IsHeld);
        Dictionary<int, Expr> neighbours = [];
        Expr Neighbours(int state) =>
            neighbours.TryGetValue(state, out Expr? leaf) ? leaf : neighbours[state] = Expr.Slot(firstNeighbours + state);
        local = new(
            (node, done) =>
                IsSize(node) ? Size(node)
                : node.Op == Op.State && infection.IsCase(node.Index) ? Neighbours(node.Index)
                : IsCasesByDifference(node) ? Expr.Sum(Net(node).Select(each => each.Value * Neighbours(each.Key)))
                : Graph.Rebuild(node, done),
            node => IsSize(node) || IsCasesByDifference(node)
        );
        shape = new(ShapeOf);
        Rates = [.. model.Transitions.Select(transition => flows.Contains(transition.Flow) ? Localised(transition) : transition.Rate)];
    }

    [Flags]
    private enum Heads
    {
        Cases = 1,
        Others = 2,
        Weighted = 4,
        Difference = 8,
        HoldsMixed = 16,
        NotACount = 32,
    }

    [Flags]
    private enum Shape
    {
        ReadsNeighbours = 1,
        ReadsN = 2,

        // It grows with neighbours that nothing has divided by N.
        Undivided = 4,
        OverN = 8,

        // N divides something that is not a count of neighbours.
        Stray = 16,
    }

    /// <summary>The rate of each transition.</summary>
    public Expr[] Rates { get; }

    public Infection Infection => infection;

    /// <summary>The infection flows in which N also divides a whole count or an added term, which may not be what was meant.</summary>
    public IEnumerable<Flow> StrayDivisions =>
        model
            .Transitions.Where((_, index) => shape[Rates[index]].HasFlag(Shape.Stray))
            .Select(transition => model.Flows[transition.Flow])
            .DistinctBy(flow => flow.Place);

    /// <summary>The flows among the infected that are written as infections are, but make no new case and so read whole counts.</summary>
    public IEnumerable<Flow> SecondInfections =>
        model
            .Transitions.Where(transition =>
                transition.Rate.DependsOn(Depends.State)
                && infection.NewCases(transition) == 0
                && transition.Takes.Any(term => infection.IsCase(term.State))
                && shape[local[transition.Rate]].HasFlag(Shape.ReadsNeighbours | Shape.OverN)
            )
            .Select(transition => model.Flows[transition.Flow])
            .DistinctBy(flow => flow.Place);

    public bool ReadsNeighbours(Expr formula) => shape[formula].HasFlag(Shape.ReadsNeighbours);

    private static bool IsMixed(Heads heads) => (heads & (Heads.Cases | Heads.Others | Heads.NotACount)) == (Heads.Cases | Heads.Others);

    // Whatever the model itself calls N, and the cells of a parameter of that name, each with its share of the whole.
    private static Dictionary<Expr, Expr> NamedN(CheckedModel model, HashSet<int> flows)
    {
        Quantity[] parameters = [.. model.Parameters.Select(parameter => new Quantity(parameter.Name, parameter.Value))],
            cells = [.. parameters.Where(each => each.Name.StartsWith("N[", StringComparison.Ordinal))];
        Expr whole = Expr.Sum(cells.Select(cell => cell.Value));
        Dictionary<string, Expr> shares = cells.ToDictionary(cell => cell.Name, cell => cell.Value / whole);
        shares["N"] = Expr.One;
        return flows
            .SelectMany(flow => model.Flows[flow].Names)
            .Concat(parameters)
            .Where(each => shares.ContainsKey(each.Name))
            .DistinctBy(each => each.Value)
            .ToDictionary(each => each.Value, each => shares[each.Name]);
    }

    // How often a plain sum or difference counts each state.
    private static Dictionary<int, int> Net(Expr count)
    {
        var net = new Dictionary<int, int>();
        var signs = new Dictionary<Expr, int> { [count] = 1 };
        foreach (Expr node in Enumerable.Reverse(Graph.Nodes(count)))
        {
            if (node.IsLeaf)
            {
                net[node.Index] = net.GetValueOrDefault(node.Index) + signs[node];
                continue;
            }
            signs[node.A!] = signs.GetValueOrDefault(node.A!) + signs[node];
            signs[node.B!] = signs.GetValueOrDefault(node.B!) + (node.Op == Op.Add ? 1 : -1) * signs[node];
        }
        return net.Where(each => each.Value != 0).ToDictionary();
    }

    private Expr Localised(Transition transition)
    {
        Expr rate = local[transition.Rate];
        Shape found = shape[rate];

        // Infection from outside passes along no link.
        if (!found.HasFlag(Shape.ReadsNeighbours))
            return transition.Rate;
        if (found.HasFlag(Shape.ReadsN) && !found.HasFlag(Shape.Undivided))
            return rate;
        Flow flow = model.Flows[transition.Flow];
        throw new InputException(
            ErrorCode.EngineCannot,
            flow.Place,
            $"The rate of the infection flow '{flow.Name}' does not divide the infected by N, so the network engine cannot share "
                + "it among a person's contacts.",
            "Write it as in 'beta * I / N', where beta is the rate over all of a person's contacts. Or use --engine exact."
        );
    }

    private Heads HeadsOf(Expr node, MemoizedVisitor<Heads> of)
    {
        Heads Part(Expr part) => of[part] | (IsMixed(of[part]) ? Heads.HoldsMixed : 0);
        return node.IsHeld
            ? Heads.NotACount
            : node.Op switch
            {
                Op.State when node.Index < model.PeopleStates => infection.IsCase(node.Index) ? Heads.Cases : Heads.Others,
                Op.Add => Part(node.A!) | Part(node.B!),
                Op.Subtract => Part(node.A!) | Part(node.B!) | Heads.Difference,
                Op.Multiply when node.A!.IsHeld || node.B!.IsHeld => Part(node.A.IsHeld ? node.B! : node.A) | Heads.Weighted,
                _ => Heads.NotACount,
            };
    }

    // Whether it is N or a part of N. In 'N + a * I' only the first term is.
    private bool IsSize(Expr node)
    {
        if (namedN.ContainsKey(node))
            return true;
        if (!IsMixed(heads[node]))
            return false;
        if (!isSize.TryGetValue(node, out bool verdict))
            isSize[node] = verdict = heads[node].HasFlag(Heads.Weighted)
                ? !heads[node].HasFlag(Heads.HoldsMixed)
                : Net(node) is var net && net.Values.All(count => count == 1) && !net.Keys.All(infection.IsCase);
        return verdict;
    }

    // As in 'N - S - R'.
    private bool IsCasesByDifference(Expr node) =>
        IsMixed(heads[node])
        && (heads[node] & (Heads.Weighted | Heads.Difference)) == Heads.Difference
        && Net(node).Keys.All(infection.IsCase);

    private Expr Size(Expr count) =>
        namedN.TryGetValue(count, out Expr? share) ? degree * share
        : !heads[count].HasFlag(Heads.Weighted) && Net(count).Keys.ToHashSet().IsSupersetOf(PopulationStates) ? degree
        : degree * (count / population);

    private IEnumerable<int> PopulationStates => model.Compartments.Where(each => each.InPopulation).SelectMany(each => each.States);

    private Shape ShapeOf(Expr node, MemoizedVisitor<Shape> of)
    {
        if (node.IsLeaf)
            return node.Op == Op.Slot ? Shape.ReadsNeighbours | Shape.Undivided
                : node.Op == Op.HeldSlot ? Shape.ReadsN
                : 0;
        Shape a = of[node.A!],
            b = node.B is null ? 0 : of[node.B],
            c = node.C is null ? 0 : of[node.C],
            read = (a | b | c) & (Shape.ReadsNeighbours | Shape.ReadsN | Shape.Stray);
        static bool Divides(Shape factor) =>
            factor.HasFlag(Shape.OverN) || (factor.HasFlag(Shape.ReadsNeighbours | Shape.ReadsN) && !factor.HasFlag(Shape.Undivided));
        bool IsWhole(Expr part) => (of[part] & (Shape.ReadsNeighbours | Shape.ReadsN)) == 0;
        switch (node.Op)
        {
            case Op.Divide when b.HasFlag(Shape.ReadsN) && !b.HasFlag(Shape.OverN):
                bool isStray =
                    !b.HasFlag(Shape.ReadsNeighbours)
                    && (
                        IsWhole(node.A!)
                            ? node.A!.DependsOn(Depends.State)
                            : Graph.Nodes([node.A!], IsWhole).Exists(part => part.Op == Op.Add && IsWhole(part.A!) != IsWhole(part.B!))
                    );
                return read | Shape.OverN | (isStray ? Shape.Stray : 0);
            case Op.Divide:
                return read | (a & (Shape.Undivided | Shape.OverN));
            case Op.Multiply:
                return read | ((a | b) & (Divides(a) || Divides(b) ? Shape.OverN : Shape.Undivided));
            case Op.If:
                return read | ((b | c) & Shape.Undivided) | ((node.B!.Is(0) ? c : b) & (node.C!.Is(0) ? b : c) & Shape.OverN);
            case Op.Add when (a ^ b).HasFlag(Shape.ReadsNeighbours) && (a.HasFlag(Shape.ReadsNeighbours) ? b : a).HasFlag(Shape.OverN):
                return read | ((a | b) & Shape.Undivided) | Shape.Stray;
            default:
                return node.IsTruth ? read : read | ((a | b) & Shape.Undivided) | (a & b & Shape.OverN);
        }
    }
}
