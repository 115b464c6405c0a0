using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// A frozen model linearised about a state with no infection: what a few cases do there. New infections make the matrix F
/// and all else the matrix V, and F V⁻¹ is the next-generation matrix (van den Driessche and Watmough, 2002).
/// </summary>
internal sealed class Invasion
{
    private readonly double[,] births,
        hostBirths,
        slopes;
    private readonly Derived<Generations> generations;

    /// <param name="model">A frozen model.</param>
    /// <param name="infection">Its infection.</param>
    /// <param name="state">The state to invade. Its infected are ignored.</param>
    /// <param name="isHost">Which states vaccination could protect.</param>
    /// <param name="seeds">The infected states that are present, if the rest are to be left out.</param>
    public Invasion(CheckedModel model, Infection infection, double[] state, Func<int, bool> isHost, IEnumerable<int>? seeds = null)
    {
        int[] carriers = [.. Enumerable.Range(0, model.StateCount).Where(infection.Carries)];
        (List<Event> events, Dictionary<int, double>[] variableSlopes) = Linearise(model, infection, state);
        Dictionary<int, int> index = carriers.Index().ToDictionary(each => each.Item, each => each.Index);
        int n = carriers.Length;
        double[,] all = new double[n, n],
            fresh = new double[n, n],
            inHosts = new double[n, n];
        foreach ((Transition transition, int by, double rate) in events)
        {
            Term[] used = [.. transition.Changes.Where(change => change.Count < 0 && !infection.Carries(change.State))];
            bool infects = infection.NewCases(transition) > 0,
                infectsHost = used.Length > 0 ? used.Any(term => isHost(term.State)) : !infection.HasSusceptibles;
            foreach (Term change in transition.Changes.Where(change => infection.Carries(change.State)))
            {
                (int row, int column) = (index[change.State], index[by]);
                all[row, column] += change.Count * rate;
                if (infects && change.Count > 0 && infection.IsCase(change.State))
                    (fresh[row, column], inHosts[row, column]) = (
                        fresh[row, column] + change.Count * rate,
                        inHosts[row, column] + (infectsHost ? change.Count * rate : 0)
                    );
            }
        }
        foreach (
            (Variable variable, Dictionary<int, double> gradient) in model
                .Variables.Zip(variableSlopes)
                .Where(each => infection.Carries(each.First.State))
        )
            foreach ((int by, double slope) in gradient)
                all[index[variable.State], index[by]] += slope;

        // Only the states that can lead to a new infection matter, and the others may well never empty.
        HashSet<int> leading = Perron.Reach(
            n,
            Enumerable.Range(0, n).Where(j => Enumerable.Range(0, n).Any(i => fresh[i, j] > 0)),
            (to, from) => all[to, from] > 0
        );
        if (seeds is not null)
            leading.IntersectWith(Perron.Reach(n, seeds.Select(seed => index[seed]), (from, to) => all[to, from] > 0));
        int[] kept = [.. leading.Order()];
        States = [.. kept.Select(i => carriers[i])];
        (slopes, births, hostBirths) = (Part(all, kept), Part(fresh, kept), Part(inHosts, kept));
        Events = [.. events.Where(each => leading.Contains(index[each.By]))];
        DeclineWithoutSpread = n == 0 ? 0 : Enumerable.Range(0, n).Max(i => all[i, i]);
        if (Enumerable.Range(0, n).Any(i => Enumerable.Range(0, n).Any(j => i != j && all[i, j] < 0)))
            throw new NoSuchFigureException("One kind of case removes another even when both are rare, so cases do not act independently.");
        generations = new(NextGeneration);
    }

    /// <summary>The infected states that matter, which number the rows and columns here.</summary>
    public int[] States { get; }

    /// <summary>What one unit of each infected state sets off, and how often.</summary>
    public IReadOnlyList<Event> Events { get; }

    /// <summary>Whether the infection can take hold, which is known even where its cases have no end of offspring.</summary>
    public bool Spreads => generations.Reason is not null || ReproductionNumber > 1;

    public double ReproductionNumber => Snapped(Strains.Select(strain => strain.Number).DefaultIfEmpty().Max());

    /// <summary>The groups of new cases that keep themselves going, each with its reproduction number.</summary>
    public IReadOnlyList<Strain> Strains => generations.Value.Strains;

    public double GrowthRate =>
        States.Length == 0 ? DeclineWithoutSpread
        : generations.Reason is null && ReproductionNumber == 1 ? 0
        : Perron.Root(slopes);

    private double DeclineWithoutSpread { get; }

    /// <summary>How fast one state's presence changes another, by their positions in <see cref="States"/>.</summary>
    public double Slope(int of, int by) => slopes[of, by];

    /// <summary>The mean time from one infection to those that it causes, in the dominant strain.</summary>
    public double GenerationTime()
    {
        (int[] entries, double[,] offspring, _, double[,] delays, _) = generations.Value;
        int[] members = Strains
            .MaxBy(strain => strain.Number)
            ?.States.Select(state => Array.IndexOf(entries, Array.IndexOf(States, state)))
            .ToArray()
            ?? throw new NoSuchFigureException("No case causes another.");
        double[] right = Perron.Of(members, (i, j) => offspring[i, j]).Vector,
            left = Perron.Of(members, (i, j) => offspring[j, i]).Vector;
        double Weighed(double[,] matrix) =>
            members.Index().Sum(i => members.Index().Sum(j => left[i.Index] * matrix[i.Item, j.Item] * right[j.Index]));
        return Weighed(delays) / Weighed(offspring);
    }

    /// <summary>The share of hosts to immunise evenly so that the reproduction number falls to 1.</summary>
    public double HerdImmunity()
    {
        (int[] entries, double[,] offspring, double[,] inHosts, _, _) = generations.Value;
        if (ReproductionNumber <= 1)
            return 0;
        if (offspring.Cast<double>().SequenceEqual(inHosts.Cast<double>()))
            return 1 - 1 / ReproductionNumber;
        double Excess(double immune) => Perron.Root(Matrix(entries.Length, (i, j) => offspring[i, j] - immune * inHosts[i, j])) - 1;
        return Excess(1) > 0
            ? throw new NoSuchFigureException("The infection keeps itself going by routes that immunising the hosts does not close.")
            : Roots.Bracket(Excess, 0, 1, 1e-15).Second;
    }

    /// <summary>A number that misses 1 only by rounding is 1, so that the threshold itself is never called growth.</summary>
    private static double Snapped(double number) => Math.Abs(number - 1) < 1e-13 ? 1 : Rounding.Tidy(number);

    private static double[,] Part(double[,] matrix, int[] kept) => Matrix(kept.Length, (i, j) => matrix[kept[i], kept[j]]);

    private static double[,] Matrix(int n, Func<int, int, double> entry)
    {
        double[,] matrix = new double[n, n];
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                matrix[i, j] = entry(i, j);
        return matrix;
    }

    // Derivatives are taken with a trace of infection, and not none, so that "if(I > 0, ...)" shows its live side.
    private static (List<Event>, Dictionary<int, double>[]) Linearise(CheckedModel model, Infection infection, double[] state)
    {
        double scale = Math.Max(state.Take(model.PeopleStates).Sum(), 1e-30);
        Walk<double> With(double trace) => model.At([.. state.Select((value, i) => infection.Carries(i) ? trace * scale : value)]);
        Walk<double> value = With(1e-40);
        Walk<Dictionary<int, double>> gradients = Derivative.Gradients(value),
            fainter = Derivative.Gradients(With(1e-80));
        Dictionary<int, double> Slopes(Expr formula, string name)
        {
            var slopes = new Dictionary<int, double>();
            foreach ((int by, double slope) in gradients[formula].Where(each => infection.Carries(each.Key)))
            {
                double limit = fainter[formula].GetValueOrDefault(by);
                if (!double.IsFinite(slope) || Math.Abs(limit) > 1.000001 * Math.Abs(slope))
                    throw new NoSuchFigureException($"'{name}' has no finite rate per case when cases are rare.");
                if (Math.Abs(limit) > 0.999999 * Math.Abs(slope))
                    slopes[by] = limit;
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
            string name = model.Flows[transition.Flow].Name;
            if (transition.Changes.Any(change => change.Count < 0 && !infection.Carries(change.State) && state[change.State] <= 0))
                continue;
            if (transition.Takes.Any(term => infection.Carries(term.State)) && value[transition.Flux] > 1e-20 * scale)
                throw new NoSuchFigureException(
                    $"'{name}' moves cases at a fixed total rate however few there are, so a small outbreak has no steady growth or threshold."
                );

            // An import that is thinned by N has a slope of its own, which is no case's doing.
            bool imports = value[transition.Flux] > 1e-20 * scale;
            foreach ((int by, double rate) in Slopes(transition.Flux, name).Where(each => each.Value > 0 || !imports))
                events.Add(
                    rate > 0 ? new Event(transition, by, rate) : throw new NoSuchFigureException($"The rate of '{name}' is negative.")
                );
        }
        return (
            events,
            [.. model.Variables.Select(variable => infection.Carries(variable.State) ? Slopes(variable.Slope, variable.Name) : [])]
        );
    }

    private Generations NextGeneration()
    {
        int n = States.Length;
        int[] entries = [.. Enumerable.Range(0, n).Where(i => Enumerable.Range(0, n).Any(j => births[i, j] > 0))];
        var lu = new DenseLu(n);
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                lu.Matrix[i * n + j] = births[i, j] - slopes[i, j];
        double scale = lu.Matrix.Select(Math.Abs).Concat(births.Cast<double>()).DefaultIfEmpty().Max();
        double[] Solved(IEnumerable<double> right)
        {
            double[] solution = [.. right];
            lu.Solve(solution);
            return solution;
        }
        if (!lu.Factor() || Solved(States.Select(_ => 1.0)).Any(time => !(time > 0 && time * scale < 1e14)))
            throw new NoSuchFigureException(
                "The infection in a case, or in what it sheds, never ends, so one case causes others without limit."
            );

        // How long a new case of each kind spends in each state, and the same weighted by its age.
        double[][] stays = [.. entries.Select(entry => Solved(States.Select((_, i) => i == entry ? 1.0 : 0)))],
            aged = [.. stays.Select(Solved)];
        double[,] Caused(double[,] rates, double[][] times) =>
            Matrix(entries.Length, (i, j) => Math.Max(0, Enumerable.Range(0, n).Sum(k => rates[entries[i], k] * times[j][k])));
        double[,] offspring = Caused(births, stays);
        List<Strain> strains =
        [
            .. Perron
                .Classes(offspring)
                .Select(members => new Strain(
                    [.. members.Select(member => States[entries[member]])],
                    Snapped(Perron.Of(members, (i, j) => offspring[i, j]).Root)
                ))
                .Where(strain => strain.Number > 0),
        ];
        return new Generations(entries, offspring, Caused(hostBirths, stays), Caused(births, aged), strains);
    }

    /// <summary>A transition happens at this rate for each unit in an infected state.</summary>
    public sealed record Event(Transition Transition, int By, double Rate);

    /// <summary>The states in which a strain's cases begin, and its reproduction number.</summary>
    public sealed record Strain(int[] States, double Number);

    private sealed record Generations(int[] Entries, double[,] Offspring, double[,] InHosts, double[,] Delays, List<Strain> Strains);
}
