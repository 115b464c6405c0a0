using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// What a few cases do when the rates are periodic. They grow at the Floquet exponent of w' = (F(t) - V(t)) w. The periodic R0 is the
/// number by which F must be divided for that exponent to be zero (Bacaër and Guernaoui, 2006; Wang and Zhao, 2008).
/// </summary>
internal sealed class PeriodicLinearisation
{
    private const int Largest = 400,
        LargestForWholeMatrix = 16,
        Samples = 16;

    private readonly CheckedModel model;
    private readonly double period;
    private readonly int[] states;
    private readonly double[,] meanBirths,
        meanLosses;
    private readonly Simulator simulator;
    private readonly ResultBlock block;

    // The factors on the new infections of hosts and of the rest, a shift of the growth, and then the cases at the start.
    private readonly double[] settings;

    /// <param name="model">A model with no timeline, whose rates repeat.</param>
    /// <param name="infection">Its infection.</param>
    /// <param name="period">How often they repeat.</param>
    /// <param name="state">The state with no infection, at t = 0 of its cycle.</param>
    /// <param name="moving">The states that follow that cycle. The rest stand still.</param>
    /// <param name="isHost">Which states vaccination could protect.</param>
    /// <param name="routines">Where compiled code is kept.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PeriodicLinearisation(
        CheckedModel model,
        Infection infection,
        double period,
        double[] state,
        IReadOnlySet<int> moving,
        Func<int, bool> isHost,
        RoutineCache routines,
        CancellationToken cancellation
    )
    {
        (this.model, this.period, State) = (model, period, state);

        // A few moments show that the rates can be linearised, and their mean is a first guess. An empty state that will fill counts too.
        double[] filled = [.. state.Select((count, i) => count == 0 && moving.Contains(i) ? 1e-9 * state.Max() : count)];
        DiseaseFreeLinearisation[] moments =
        [
            .. Enumerable
                .Range(0, Samples)
                .Select(i => new DiseaseFreeLinearisation(model.FrozenAt(period * (i + 0.31) / Samples), infection, filled, isHost)),
        ];
        if (Enumerable.Range(0, model.StateCount).Count(infection.Carries) > Largest)
            throw new NoSuchFigureException($"The periodic R0 is computed for up to {Largest} infected states.");
        states = [.. Spreading(model, infection).Union(moments.SelectMany(moment => moment.States)).Order()];
        (meanBirths, meanLosses) = (Mean(moments, moment => moment.Births), Mean(moments, moment => moment.Losses));
        settings = new double[3 + states.Length];
        var job = new Job(Linearised(infection, state, moving, isHost), routines, Engine.Ode, period)
        {
            Rtol = 1e-11,
            Atol = 1e-13,
            Finals = [.. states.Select((_, i) => new Quantity("", Expr.State(model.StateCount + i)))],
        };
        simulator = Plan.For(job).Simulator<OneLane>(_ => cancellation.ThrowIfCancellationRequested());
        block = new ResultBlock(job.Cells, 1) { Count = 1, Vary = (_, values) => settings.CopyTo(values[model.Values.Count..]) };
    }

    public double[] State { get; }

    /// <summary>The dominant Floquet exponent.</summary>
    public double GrowthRate => Exponent(1, 1) is var rate && Math.Abs(rate * period) < 1e-9 ? 0 : rate;

    public double ReproductionNumber()
    {
        if (!(Exponent(0, 0) * period < -1e-10))
            throw new NoSuchFigureException(
                "The infection in a case, or in what it sheds, never ends, so one case causes others without limit."
            );
        double Growth(double logNumber) => Exponent(Math.Exp(-logNumber), Math.Exp(-logNumber));

        // The R0 of the mean rates is usually near, so the root is bracketed from there in steps that double.
        double guess = Roots.Bracket(log => MeanGrowth(Math.Exp(-log)), -30, 30, 1e-3).First is var mean and > -29 and < 29 ? mean : 0,
            step = Growth(guess) > 0 ? 0.05 : -0.05;
        for (; Growth(guess + step) > 0 == step > 0; (guess, step) = (guess + step, 2 * step))
            if (guess < -25)
                return 0;
        return Math.Round(Math.Exp(Roots.Bracket(Growth, guess, guess + step, 1e-11).First), 10);
    }

    /// <summary>The share of hosts to immunise evenly so that the infection cannot grow.</summary>
    public double HerdImmunity() =>
        GrowthRate <= 0 ? 0
        : Exponent(0, 1) > 0
            ? throw new NoSuchFigureException("The infection keeps itself going by routes that immunising the hosts does not close.")
        : Math.Round(Roots.Bracket(immune => Exponent(1 - immune, 1), 0, 1, 1e-11).Second, 10);

    // A short season of transmission may fall between the moments, so the formulas say which states matter: those that a new infection
    // reads, and those that lead to them. Any other, such as one that nobody leaves, would only hide a decline.
    private static int[] Spreading(CheckedModel model, Infection infection)
    {
        Expr[] slopes = model.Slopes();
        IEnumerable<int> Read(IEnumerable<Expr> formulas) =>
            Graph.Nodes(formulas).Where(node => node.Op == Op.State && infection.Carries(node.Index)).Select(node => node.Index);
        HashSet<int> lasting =
        [
            .. model.Transitions.SelectMany(each => each.Changes).Where(change => change.Count < 0).Select(change => change.State),
        ];
        IEnumerable<int> infectious = Read(
            model
                .Transitions.Where(each => infection.NewCases(each) > 0)
                .Select(each => each.Flux)
                .Concat(model.Variables.Select(each => infection.Split(each).NewInfections))
        );
        return
        [
            .. Perron
                .Reach(infectious, state => Read([slopes[state]]))
                .Where(state => lasting.Contains(state) || state >= model.PeopleStates)
                .Order(),
        ];
    }

    private double[,] Mean(DiseaseFreeLinearisation[] moments, Func<DiseaseFreeLinearisation, SparseMatrix> matrix)
    {
        double[,] mean = new double[states.Length, states.Length];
        foreach (DiseaseFreeLinearisation moment in moments)
            foreach ((int row, int column, double value) in matrix(moment).Entries)
                mean[Array.BinarySearch(states, moment.States[row]), Array.BinarySearch(states, moment.States[column])] +=
                    value / moments.Length;
        return mean;
    }

    private double MeanGrowth(double factor)
    {
        double[,] slopes = new double[states.Length, states.Length];
        for (int i = 0; i < states.Length; i++)
            for (int j = 0; j < states.Length; j++)
                slopes[i, j] = factor * meanBirths[i, j] - meanLosses[i, j];
        return states.Length == 0 ? 0 : Perron.Root(slopes);
    }

    // The model with no infection, and beside it a variable for each infected state that follows the linearised equations.
    private CheckedModel Linearised(Infection infection, double[] state, IReadOnlySet<int> moving, Func<int, bool> isHost)
    {
        Expr Setting(int index) => Expr.Leaf(Op.Parameter, model.Values.Count + index);
        MemoizedVisitor<Expr> along = Derivative.Along(leaf =>
            leaf.Op == Op.State && Array.BinarySearch(states, leaf.Index) is >= 0 and int at ? Expr.State(model.StateCount + at) : 0
        );
        double trace = 1e-40 * Math.Max(state.Sum(Math.Abs), 1e-30);
        MemoizedVisitor<Expr> atTrace = Graph.Rewriter(node =>
            node.Op == Op.State && node.Index < model.StateCount && infection.Carries(node.Index) ? trace : node
        );
        var terms = new List<(int State, Expr Term)>();
        foreach (Transition transition in model.Transitions)
        {
            Term[] used = [.. transition.Changes.Where(change => change.Count < 0 && !infection.Carries(change.State))];
            Expr factor = Setting((used.Length > 0 ? used.Any(term => isHost(term.State)) : !infection.HasSusceptibles) ? 0 : 1);
            foreach (Term change in transition.Changes.Where(change => infection.Carries(change.State)))
            {
                bool isNew = infection.NewCases(transition) > 0 && change.Count > 0 && infection.IsCase(change.State);
                terms.Add((change.State, (isNew ? factor : 1) * change.Count * along[transition.Flux]));
            }
        }
        foreach (Variable variable in model.Variables.Where(variable => infection.Carries(variable.State)))
            if (infection.Split(variable) is var (newInfections, others))
                terms.Add((variable.State, Setting(1) * along[newInfections] + along[others]));
        ILookup<int, Expr> slopes = terms.ToLookup(each => each.State, each => each.Term);
        CheckedModel clean = DiseaseFreeSystem.WithoutInfection(model, infection);
        return clean with
        {
            SwitchCount = 0,
            Inputs = [],
            Transitions = [.. clean.Transitions.Where(each => each.Changes.Any(change => moving.Contains(change.State)))],
            Values = [.. model.Values, .. new double[settings.Length], .. state],
            Start = [.. state.Select((_, i) => Setting(settings.Length + i)), .. states.Select((_, i) => Setting(3 + i))],
            Variables =
            [
                .. clean.Variables.Select(each => moving.Contains(each.State) ? each : each with { Slope = 0 }),
                .. states.Select(
                    (each, i) =>
                        new Variable(
                            Stratum.Whole(""),
                            model.StateCount + i,
                            atTrace[Expr.Sum(slopes[each])] - Setting(2) * Expr.State(model.StateCount + i),
                            model.Compartments[0].Place
                        )
                ),
            ],
        };
    }

    // The growth at the mean rates is taken out, which keeps the monodromy matrix near 1.
    private double Exponent(double ofHosts, double ofOthers)
    {
        double shift = MeanGrowth(Math.Sqrt(ofHosts * ofOthers));
        for (int attempt = 0; attempt < 20; attempt++)
        {
            (settings[0], settings[1], settings[2]) = (ofHosts, ofOthers, shift);
            double multiplier = DominantMultiplier();
            if (multiplier is > 1e-30 and < 1e30)
                return shift + Math.Log(multiplier) / period;
            shift += Math.Log(Math.Clamp(multiplier, 1e-40, 1e250)) / period;
        }
        throw new NoSuchFigureException("Cases rise and fall too steeply within one period for the Floquet multiplier to be computed.");
    }

    private double DominantMultiplier()
    {
        int n = states.Length;
        try
        {
            if (n > LargestForWholeMatrix)
                return SparseNextGenerationMatrix.Dominant(n, AfterOnePeriod).Root;
            double[,] monodromy = new double[n, n];
            for (int j = 0; j < n; j++)
                foreach ((int i, double value) in AfterOnePeriod([.. states.Select((_, k) => k == j ? 1.0 : 0)]).Index())
                    monodromy[i, j] = Math.Max(0, value);
            return Perron.Root(monodromy);
        }
        catch (ComputationException failure)
        {
            return failure.Diagnostics[0].Kind == ErrorCode.Overflow
                ? double.PositiveInfinity
                : throw new NoSuchFigureException($"The equations cannot be followed through one period. {failure.Diagnostics[0].Message}");
        }
    }

    private double[] AfterOnePeriod(double[] cases)
    {
        cases.CopyTo(settings, 3);
        simulator.Run(block);
        return block.OfRun(0, 0, states.Length);
    }
}
