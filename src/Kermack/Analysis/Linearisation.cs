using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>
/// The derivatives of a frozen model's rates by its infected states, when cases are rare. A sum that many rates read, such as the
/// total of I, is differentiated once and then treated as one more state, so the work does not grow with the square of the groups.
/// </summary>
internal sealed class Linearisation
{
    private const long MostDerivatives = 30_000_000;

    // Up to this many infected states, every sum is multiplied out.
    private const int MostStatesWithoutSharing = 200;

    // A sum is shared if it has this many readers and this many infected terms.
    private const int FewestToShare = 16;

    private readonly int stateCount;
    private readonly List<SharedSum> sums = [];
    private readonly Traces byStates;
    private readonly Traces? bySums;
    private readonly MemoizedVisitor<Expr>? withSumsAsStates;
    private long derivatives;

    public Linearisation(CheckedModel model, Infection infection, double[] state)
    {
        stateCount = model.StateCount;
        double scale = Math.Max(state.Take(model.PeopleStates).Sum(), 1e-30);
        double[] With(Func<int, double> trace) => [.. state.Select((value, i) => infection.Carries(i) ? trace(i) * scale : value)];

        // Derivatives are taken with a trace of infection, and not none, so that "if(I > 0, ...)" shows its live side.
        // The second trace is fainter and in other proportions. A true linearisation is the same at both.
        (double[] faint, double[] fainter) = (With(_ => 1e-40), With(i => 1e-80 * (1 + i * 0.618 % 1)));
        (MemoizedVisitor<double> value, MemoizedVisitor<double> fainterValue) = (model.At(faint), model.At(fainter));
        byStates = new Traces(value, fainterValue, infection.Carries, Spend);
        Transition[] transitions = [.. model.Transitions.Where(each => each.Changes.Any(change => infection.Carries(change.State)))];

        if (Enumerable.Range(0, stateCount).Count(infection.Carries) > MostStatesWithoutSharing)
        {
            OrderedDictionary<Expr, int> shared = FindSharedSums(transitions, infection);
            if (shared.Count > 0)
            {
                bySums = new Traces(
                    model.At([.. faint.Take(stateCount), .. shared.Keys.Select(sum => value[sum])]),
                    model.At([.. fainter.Take(stateCount), .. shared.Keys.Select(sum => fainterValue[sum])]),
                    each => each >= stateCount || infection.Carries(each),
                    Spend
                );
                withSumsAsStates = new(
                    (node, done) => shared.TryGetValue(node, out int sum) ? Expr.State(stateCount + sum) : Graph.Rebuild(node, done),
                    shared.ContainsKey
                );
            }
        }

        foreach (Transition transition in transitions)
        {
            (string name, Expr flux) = (model.Flows[transition.Flow].Name, transition.Flux);
            if (transition.Changes.Any(change => change.Count < 0 && !infection.Carries(change.State) && state[change.State] <= 0))
                continue;

            // An import that is thinned by N has a slope of its own, which is no case's doing.
            bool imports = value[flux] > 1e-20 * scale;
            if (imports && transition.Takes.Any(term => infection.Carries(term.State)))
                throw new NoSuchFigureException(
                    $"'{name}' moves cases at a fixed total rate however few there are, "
                        + "so a small outbreak has no steady growth or threshold."
                );
            Dictionary<int, double> slopes = SlopesBySums(transition, flux, infection) ?? byStates.Slopes(flux, name);
            foreach ((int by, double rate) in slopes.Where(each => each.Value > 0 || !imports))
            {
                if (!(rate > 0))
                    throw new NoSuchFigureException($"The rate of '{name}' is negative.");
                if (by < stateCount)
                    Events.Add(new DiseaseFreeLinearisation.Event(transition, by, rate));
                else
                    sums[by - stateCount].Readers.Add((transition, rate));
            }
        }
        foreach (Variable variable in model.Variables.Where(variable => infection.Carries(variable.State)))
        {
            (Expr newInfections, Expr others) = infection.Split(variable);
            foreach ((Expr part, bool isNew) in new[] { (newInfections, true), (others, false) })
                foreach ((int by, double slope) in byStates.Slopes(part, variable.Name))
                    VariableSlopes.Add((variable.State, by, slope, isNew));
        }
    }

    /// <summary>What each infected state sets off, other than through a shared sum.</summary>
    public List<DiseaseFreeLinearisation.Event> Events { get; } = [];

    /// <summary>The sums through which many states set off many infections.</summary>
    public IEnumerable<SharedSum> SharedSums => sums.Where(sum => sum.Readers.Count > 0);

    /// <summary>How fast each infected state makes each infected variable grow.</summary>
    public List<(int Variable, int By, double Slope, bool IsNewInfection)> VariableSlopes { get; } = [];

    // Fills the list of sums, and gives the place in it of each one's formula.
    private OrderedDictionary<Expr, int> FindSharedSums(Transition[] transitions, Infection infection)
    {
        var terms = new MemoizedVisitor<int>(
            (node, of) =>
                node.IsLeaf
                    ? (node.Op == Op.State && infection.Carries(node.Index) ? 1 : 0)
                    : Math.Min(FewestToShare, of[node.A!] + of[node.B ?? Expr.Zero] + of[node.C ?? Expr.Zero])
        );
        var shared = new OrderedDictionary<Expr, int>();
        foreach (Expr node in SharedNodes.Of(transitions.Select(transition => transition.Flux), FewestToShare))
        {
            if (terms[node] < FewestToShare || byStates.PositiveSlopes(node) is not { } weights)
                continue;
            shared.Add(node, sums.Count);
            sums.Add(new SharedSum([.. weights.Select(each => (each.Key, each.Value))], []));
        }
        return shared;
    }

    // Null if the sums must be multiplied out: when terms may cancel, as in I - I[a], or when a sum drives more than new infections.
    private Dictionary<int, double>? SlopesBySums(Transition transition, Expr flux, Infection infection)
    {
        if (bySums?.PositiveSlopes(withSumsAsStates![flux]) is not { } slopes)
            return null;
        bool onlyInfects =
            infection.NewCases(transition) > 0
            && transition.Changes.All(change => !infection.Carries(change.State) || (change.Count > 0 && infection.IsCase(change.State)));
        return onlyInfects || slopes.Keys.All(by => by < stateCount) ? slopes : null;
    }

    private void Spend(int count)
    {
        if ((derivatives += count) > MostDerivatives)
            throw new NoSuchFigureException("Too many groups bear on each other for the next-generation matrix to be held.");
    }

    /// <summary>Gradients at two traces of infection. Comparing them shows each derivative's limit as the infection vanishes.</summary>
    private sealed class Traces(
        MemoizedVisitor<double> faintValue,
        MemoizedVisitor<double> fainterValue,
        Func<int, bool> by,
        Action<int> spend
    )
    {
        private readonly MemoizedVisitor<Dictionary<int, double>> faint = Derivative.Gradients(faintValue, by, spend),
            fainter = Derivative.Gradients(fainterValue, by, spend);

        /// <summary>The limits that are not zero. Throws with the reason if one does not exist.</summary>
        public Dictionary<int, double> Slopes(Expr formula, string name) =>
            Limits(formula, out bool isInfinite)
            ?? throw new NoSuchFigureException(
                isInfinite
                    ? $"'{name}' has no finite rate per case when cases are rare."
                    : $"When cases are rare, the rate of '{name}' depends on the ratios between them, "
                        + "so there is no next-generation matrix."
            );

        /// <summary>The limits that are not zero, or null if one is negative or does not exist.</summary>
        public Dictionary<int, double>? PositiveSlopes(Expr formula) =>
            Limits(formula, out _) is { } slopes && slopes.Values.All(slope => slope > 0) ? slopes : null;

        private Dictionary<int, double>? Limits(Expr formula, out bool isInfinite)
        {
            var slopes = new Dictionary<int, double>();
            double noise = 1e-12 * faint[formula].Values.Select(Math.Abs).DefaultIfEmpty().Max();
            isInfinite = false;
            foreach ((int state, double slope) in faint[formula])
            {
                double limit = fainter[formula].GetValueOrDefault(state);
                isInfinite = !double.IsFinite(slope) || Math.Abs(limit) > 10 * Math.Abs(slope) + noise;
                if (isInfinite)
                    return null;
                if (Math.Abs(limit - slope) <= 1e-6 * Math.Abs(slope))
                    slopes[state] = limit;
                else if (Math.Abs(limit) > 0.1 * Math.Abs(slope) + noise)
                    return null;
            }
            return slopes;
        }
    }
}

/// <summary>A weighted sum of infected states, and the infections that happen at a rate for each unit of it.</summary>
internal sealed record SharedSum((int State, double Weight)[] Terms, List<(Transition Transition, double Rate)> Readers);
