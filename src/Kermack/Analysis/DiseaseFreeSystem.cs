using Kermack.Models;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using Outcome = Kermack.Analysis.PseudoTransientContinuation.Outcome;

namespace Kermack.Analysis;

/// <summary>
/// A frozen model's equations with no infection in them. They fall into blocks that do not bear on each other, such as hosts and
/// vectors, and each block settles by itself.
/// </summary>
internal sealed class DiseaseFreeSystem
{
    private const int LargestForSolving = 400,
        LargestForEigenvalues = 120;

    // A flow at a fixed total rate slows to a stop below this share of its population, which makes an emptied compartment a steady state.
    private const double Drained = 1e-14;

    private readonly Expr[] slopes;
    private readonly ILookup<int, Expr>? flows;
    private readonly LongRun longRun;
    private readonly CancellationToken cancellation;
    private readonly Infection infection;
    private readonly HashSet<int> replenished,
        drainable = [];

    public DiseaseFreeSystem(
        CheckedModel model,
        Infection infection,
        Populations populations,
        LongRun longRun,
        CancellationToken cancellation
    )
    {
        (Model, this.infection, this.longRun, this.cancellation) = (WithoutInfection(model, infection), infection, longRun, cancellation);
        replenished =
        [
            .. model.Transitions.SelectMany(each => each.Changes).Where(change => change.Count > 0).Select(change => change.State),
        ];
        if (Model.Transitions.Count == 0 && Model.Variables.All(variable => variable.Slope.Is(0)))
        {
            (slopes, Blocks) = ([], []);
            return;
        }
        double empty = Drained * (model.StartingState().Take(model.PeopleStates).Sum() is > 0 and var people ? people : 1);
        Transition Throttled(Transition transition)
        {
            foreach (
                Term taken in transition.Takes.Where(term =>
                    !transition.PerPerson && !transition.VanishesWith(model.CompartmentOf(term.State))
                )
            )
            {
                drainable.Add(taken.State);
                transition = transition with { Rate = transition.Rate * Expr.State(taken.State) / (Expr.State(taken.State) + empty) };
            }
            return transition;
        }
        CheckedModel throttled = Model with { Transitions = [.. Model.Transitions.Select(Throttled)] };
        slopes = throttled.Slopes();
        flows = throttled
            .Transitions.SelectMany(each => each.Changes.Select(change => (change.State, each.Flux)))
            .ToLookup(each => each.State, each => each.Flux);
        Blocks = FindBlocks([.. model.StatesThatMatter().Where(state => !slopes[state].Is(0))], populations);
    }

    /// <summary>The model with only the flows that go on when nobody is infected.</summary>
    public CheckedModel Model { get; }

    /// <summary>The states that change, but for tallies that no rate reads.</summary>
    public List<int[]> Blocks { get; }

    public static CheckedModel WithoutInfection(CheckedModel model, Infection infection)
    {
        MemoizedVisitor<Expr> clean = Graph.Rewriter(node => node.Op == Op.State && infection.Carries(node.Index) ? 0 : node);
        return model with
        {
            Transitions =
            [
                .. model
                    .Transitions.Where(transition => !transition.Changes.Any(change => infection.Carries(change.State)))
                    .Select(transition => transition with { Rate = clean[transition.Rate] })
                    .Where(transition => !transition.Rate.Is(0)),
            ],
            Variables = [.. model.Variables.Select(each => each with { Slope = infection.Carries(each.State) ? 0 : clean[each.Slope] })],
        };
    }

    public Expr SlopeOf(int state) => slopes[state];

    public double SizeOf(int[] block, double[] state) => Solver(block).SizeAt(state);

    /// <summary>Moves a block's states to where they lead.</summary>
    public Outcome Settle(int[] block, double[] state)
    {
        bool needsSimulation = block.Length > LargestForSolving || Array.Exists(block, each => slopes[each].DependsOn(Depends.Flows));
        Outcome outcome = needsSimulation ? Follow(block, state) : Solver(block).Settle(state);

        // What only an infection keeps up, as it does the killer cells, is simply absent without one.
        if (
            outcome == Outcome.Shrinks
            && !block.Any(infection.IsNeededForTransmission)
            && block.Any(each => replenished.Contains(each) || each >= Model.PeopleStates)
        )
        {
            foreach (int each in block)
                state[each] = 0;
            return Outcome.Steady;
        }
        if (Array.Exists(block, each => drainable.Contains(each) && state[each] < 1e4 * Drained * SizeOf(block, state)))
            foreach (
                int each in block.Where(each => each < Model.PeopleStates && state[each] < 1e4 * Drained * SizeOf(block, state)).ToArray()
            )
                state[each] = 0;
        return outcome;
    }

    /// <summary>
    /// The largest real part of the eigenvalues of oscillating modes, over their frequency, among the states that are present. It is
    /// positive inside a limit cycle, zero for an undamped oscillation, and negative or null otherwise.
    /// </summary>
    public double? Undamping(int[] block, double[] state)
    {
        int[] present = Array.FindAll(block, each => state[each] != 0 || each >= Model.PeopleStates);
        if (present.Length is < 2 or > LargestForEigenvalues)
            return null;
        var jacobian = DenseMatrix.OfArray(Solver(present).Jacobian(Model.At(state)));
        return !jacobian.Values.All(double.IsFinite)
            ? null
            : jacobian
                .Evd(Symmetricity.Asymmetric)
                .EigenValues.Where(each => each.Imaginary > 1e-7 * jacobian.InfinityNorm())
                .Max(each => (double?)(each.Real / each.Imaginary));
    }

    private PseudoTransientContinuation Solver(int[] block) => new(Model, slopes, block, cancellation) { Flows = flows };

    // A large block is simulated, unless it is at rest already.
    private Outcome Follow(int[] block, double[] state)
    {
        MemoizedVisitor<double> value = Model.At(state);
        double first = SizeOf(block, state),
            pace = 1e-13 * first / block.Length / LongRun.TimeScale(Model, state);
        if (Array.TrueForAll(block, each => Math.Abs(value[slopes[each]]) <= pace && !slopes[each].DependsOn(Depends.Flows)))
            return Outcome.Steady;
        foreach (double[] now in longRun.From(Model, state))
        {
            double size = SizeOf(block, now);
            bool isSteady = Array.TrueForAll(block, i => Math.Abs(now[i] - state[i]) <= 1e-9 * Math.Abs(now[i]) + 1e-14 * size);
            foreach (int i in block)
                state[i] = Math.Abs(now[i]) < 1e-13 * size ? 0 : now[i];
            if (size > 1e9 * first || size < 1e-9 * first)
                return size < first ? Outcome.Shrinks : Outcome.Grows;
            if (isSteady)
                return Outcome.Steady;
        }
        return Outcome.NotFound;
    }

    // States are joined if one's slope reads the other, or if they are of one population, by union and find.
    private List<int[]> FindBlocks(int[] changing, Populations populations)
    {
        Dictionary<int, int> parent = changing.ToDictionary(state => state);
        int Root(int state)
        {
            while (parent[state] != state)
                state = parent[state] = parent[parent[state]];
            return state;
        }
        int Join(int a, int b) => a < 0 || b < 0 ? Math.Max(a, b) : parent[Root(a)] = Root(b);
        var reads = new MemoizedVisitor<int>(
            (node, of) =>
                node.Op == Op.State && parent.ContainsKey(node.Index) ? node.Index
                : node.IsLeaf || !node.DependsOn(Depends.State) ? -1
                : Join(Join(of[node.A!], node.B is null ? -1 : of[node.B]), node.C is null ? -1 : of[node.C]),
            node => !node.DependsOn(Depends.State)
        );
        foreach (int state in changing)
            Join(state, reads[slopes[state]]);
        foreach (Population population in populations.All)
            _ = population
                .Members.Concat(population.Immune.Select(each => each.Compartment))
                .SelectMany(each => each.States)
                .Where(parent.ContainsKey)
                .Aggregate(-1, Join);
        return [.. changing.GroupBy(Root).Select(block => block.ToArray())];
    }
}
