using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// A frozen model linearised about a state with no infection: what a few cases do there. New infections make the matrix F
/// and all else the matrix V, and F V⁻¹ is the next-generation matrix (van den Driessche and Watmough, 2002).
/// </summary>
internal sealed class Invasion
{
    private const long MostDerivatives = 30_000_000;
    private readonly SparseMatrix births,
        hostBirths;
    private readonly Derived<Generations> generations;

    /// <param name="model">A frozen model.</param>
    /// <param name="infection">Its infection.</param>
    /// <param name="state">The state to invade. Its infected are ignored.</param>
    /// <param name="isHost">Which states vaccination could protect.</param>
    /// <param name="seeds">The infected states that are present, if the rest are to be left out.</param>
    public Invasion(CheckedModel model, Infection infection, double[] state, Func<int, bool> isHost, IEnumerable<int>? seeds = null)
    {
        int[] carriers = [.. Enumerable.Range(0, model.StateCount).Where(infection.Carries)];
        (List<Event> events, List<VariableSlope> variableSlopes) = Linearise(model, infection, state);
        Dictionary<int, int> index = carriers.Index().ToDictionary(each => each.Item, each => each.Index);
        int n = carriers.Length;
        List<(int Row, int Column, double Value)> fresh = [],
            losses = [],
            inHosts = [];
        foreach ((Transition transition, int by, double rate) in events)
        {
            Term[] used = [.. transition.Changes.Where(change => change.Count < 0 && !infection.Carries(change.State))];
            bool infects = infection.NewCases(transition) > 0,
                infectsHost = used.Length > 0 ? used.Any(term => isHost(term.State)) : !infection.HasSusceptibles;
            foreach (Term change in transition.Changes.Where(change => infection.Carries(change.State)))
            {
                (int Row, int Column, double Value) entry = (index[change.State], index[by], change.Count * rate);
                bool isNew = infects && change.Count > 0 && infection.IsCase(change.State);
                (isNew ? fresh : losses).Add(isNew ? entry : entry with { Value = -entry.Value });
                if (isNew && infectsHost)
                    inHosts.Add(entry);
            }
        }
        foreach ((int variable, int by, double slope, bool isNew) in variableSlopes)
            (isNew ? fresh : losses).Add((index[variable], index[by], isNew ? slope : -slope));

        // Only the states that can lead to a new infection matter, and the others may well never empty.
        var whole = new SparseMatrix(n, fresh.Concat(losses.Select(entry => entry with { Value = -entry.Value })));
        static HashSet<int> Reach(IEnumerable<int> from, SparseMatrix matrix) =>
            Perron.Reach(from, row => matrix.Row(row).Where(entry => entry.Value > 0).Select(entry => entry.Column));
        HashSet<int> leading = Reach(fresh.Select(entry => entry.Column), whole);
        if (seeds is not null)
            leading.IntersectWith(Reach(seeds.Select(seed => index[seed]), whole.Transposed()));
        int[] kept = [.. leading.Order()];
        States = [.. kept.Select(i => carriers[i])];
        (Slopes, births, Losses) = (whole.Part(kept), new SparseMatrix(n, fresh).Part(kept), new SparseMatrix(n, losses).Part(kept));
        hostBirths = inHosts.Count == fresh.Count ? births : new SparseMatrix(n, inHosts).Part(kept);
        Events = [.. events.Where(each => leading.Contains(index[each.By]))];
        DeclineWithoutSpread = n == 0 ? 0 : whole.Diagonal.Max();
        if (whole.Entries.Any(entry => entry.Row != entry.Column && entry.Value < 0))
            throw new NoSuchFigureException("One kind of case removes another even when both are rare, so cases do not act independently.");
        generations = new(() => Generations.Of(births, Losses));
    }

    /// <summary>The infected states that matter, which number the rows and columns here.</summary>
    public int[] States { get; }

    /// <summary>What one unit of each infected state sets off, and how often.</summary>
    public IReadOnlyList<Event> Events { get; }

    /// <summary>Whether the infection can take hold, which is known even where its cases have no end of offspring.</summary>
    public bool Spreads => generations.Reason is not null || ReproductionNumber > 1;

    /// <summary>False where a case never ends, and so has no end of offspring.</summary>
    public bool HasReproductionNumber => generations.Reason is null;

    public double ReproductionNumber => Strains.Select(strain => strain.Number).DefaultIfEmpty().Max();

    /// <summary>The groups of new cases that keep themselves going, each with its reproduction number.</summary>
    public IReadOnlyList<Strain> Strains => generations.Value.Strains;

    public double GrowthRate =>
        States.Length == 0 ? DeclineWithoutSpread
        : generations.Reason is null && ReproductionNumber == 1 ? 0
        : IsSmall ? Perron.Root(Slopes.Dense())
        : SparseGenerations.Dominant(States.Length, Slopes.Times).Root;

    private double DeclineWithoutSpread { get; }

    /// <summary>How fast each state's presence changes each other, by their positions in <see cref="States"/>.</summary>
    public SparseMatrix Slopes { get; }

    /// <summary>F, the rates of new infections, by the same positions.</summary>
    public SparseMatrix Births => births;

    /// <summary>V, the net rates at which the infected leave each state.</summary>
    public SparseMatrix Losses { get; }

    public bool IsSmall => Generations.IsSmall(births);

    /// <summary>The mean time from one infection to those that it causes, in the dominant strain.</summary>
    public double GenerationTime() =>
        Strains.Count > 0 ? generations.Value.GenerationTime() : throw new NoSuchFigureException("No case causes another.");

    /// <summary>For each state in which new cases begin: how often they do when all infected states are equally full, and how many each causes.</summary>
    public IEnumerable<(int State, double Weight, double Offspring)> NewCases()
    {
        double[] offspring = generations.Value.Offspring();
        return States
            .Select((state, row) => (state, Weight: births.Row(row).Sum(entry => entry.Value), offspring[row]))
            .Where(each => each.Weight > 0);
    }

    /// <summary>The share of hosts to immunise evenly so that the reproduction number falls to 1.</summary>
    public double HerdImmunity()
    {
        if (ReproductionNumber <= 1)
            return 0;
        if (births.Entries.SequenceEqual(hostBirths.Entries))
            return 1 - 1 / ReproductionNumber;
        double Excess(double immune) =>
            generations.Value.NumberWith(
                new SparseMatrix(
                    States.Length,
                    births.Entries.Concat(hostBirths.Entries.Select(entry => entry with { Value = -immune * entry.Value }))
                )
            ) - 1;
        return Excess(1) > 0
            ? throw new NoSuchFigureException("The infection keeps itself going by routes that immunising the hosts does not close.")
            : Roots.Bracket(Excess, 0, 1, IsSmall ? 1e-15 : 1e-9).Second;
    }

    // Derivatives are taken with a trace of infection, and not none, so that "if(I > 0, ...)" shows its live side.
    private static (List<Event>, List<VariableSlope>) Linearise(CheckedModel model, Infection infection, double[] state)
    {
        double scale = Math.Max(state.Take(model.PeopleStates).Sum(), 1e-30);
        Walk<double> With(Func<int, double> trace) => model.At([.. state.Select((value, i) => infection.Carries(i) ? trace(i) * scale : value)]);
        Walk<double> value = With(_ => 1e-40);
        long derivatives = 0;
        void Spend(int count)
        {
            if ((derivatives += count) > MostDerivatives)
                throw new NoSuchFigureException("Too many groups bear on each other for the next-generation matrix to be held.");
        }

        // The second trace is fainter and in other proportions. A true linearisation is the same at both.
        Walk<Dictionary<int, double>> gradients = Derivative.Gradients(value, infection.Carries, Spend),
            fainter = Derivative.Gradients(With(i => 1e-80 * (1 + i * 0.618 % 1)), infection.Carries, Spend);
        Dictionary<int, double> Slopes(Expr formula, string name)
        {
            var slopes = new Dictionary<int, double>();
            double noise = 1e-12 * gradients[formula].Values.Select(Math.Abs).DefaultIfEmpty().Max();
            foreach ((int by, double slope) in gradients[formula])
            {
                double limit = fainter[formula].GetValueOrDefault(by);
                if (!double.IsFinite(slope) || Math.Abs(limit) > 10 * Math.Abs(slope) + noise)
                    throw new NoSuchFigureException($"'{name}' has no finite rate per case when cases are rare.");
                if (Math.Abs(limit - slope) <= 1e-6 * Math.Abs(slope))
                    slopes[by] = limit;
                else if (Math.Abs(limit) > 0.1 * Math.Abs(slope) + noise)
                    throw new NoSuchFigureException(
                        $"When cases are rare, the rate of '{name}' depends on the ratios between them, so there is no next-generation matrix."
                    );
            }
            return slopes;
        }

        var events = new List<Event>();
        foreach (
            Transition transition in model.Transitions.Where(transition =>
                transition.Changes.Any(change => infection.Carries(change.State))
            )
        )
        {
            (string name, Expr flux) = (model.Flows[transition.Flow].Name, transition.Flux);
            if (transition.Changes.Any(change => change.Count < 0 && !infection.Carries(change.State) && state[change.State] <= 0))
                continue;
            if (transition.Takes.Any(term => infection.Carries(term.State)) && value[flux] > 1e-20 * scale)
                throw new NoSuchFigureException(
                    $"'{name}' moves cases at a fixed total rate however few there are, so a small outbreak has no steady growth or threshold."
                );

            // An import that is thinned by N has a slope of its own, which is no case's doing.
            bool imports = value[flux] > 1e-20 * scale;
            foreach ((int by, double rate) in Slopes(flux, name).Where(each => each.Value > 0 || !imports))
                events.Add(
                    rate > 0 ? new Event(transition, by, rate) : throw new NoSuchFigureException($"The rate of '{name}' is negative.")
                );
        }
        var variableSlopes = new List<VariableSlope>();
        foreach (Variable variable in model.Variables.Where(variable => infection.Carries(variable.State)))
        {
            (Expr newInfections, Expr others) = infection.Split(variable);
            foreach ((Expr part, bool isNew) in new[] { (newInfections, true), (others, false) })
                variableSlopes.AddRange(Slopes(part, variable.Name).Select(each => new VariableSlope(variable.State, each.Key, each.Value, isNew)));
        }
        return (events, variableSlopes);
    }

    private sealed record VariableSlope(int Variable, int By, double Slope, bool IsNewInfection);

    /// <summary>A transition happens at this rate for each unit in an infected state.</summary>
    public sealed record Event(Transition Transition, int By, double Rate);
}
