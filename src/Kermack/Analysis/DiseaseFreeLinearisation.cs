using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// A frozen model linearised about a state with no infection: what a few cases do there. New infections make the matrix F
/// and all else the matrix V, and F V⁻¹ is the next-generation matrix (van den Driessche and Watmough, 2002).
/// </summary>
internal sealed class DiseaseFreeLinearisation
{
    private readonly SparseMatrix births,
        hostBirths;
    private readonly LazyResult<NextGenerationMatrix> generations;

    /// <param name="model">A frozen model.</param>
    /// <param name="infection">Its infection.</param>
    /// <param name="state">The state to invade. Its infected are ignored.</param>
    /// <param name="isHost">Which states vaccination could protect.</param>
    /// <param name="seeds">The infected states that are present, if the rest are to be left out.</param>
    public DiseaseFreeLinearisation(
        CheckedModel model,
        Infection infection,
        double[] state,
        Func<int, bool> isHost,
        IEnumerable<int>? seeds = null
    )
    {
        int[] carriers = [.. Enumerable.Range(0, model.StateCount).Where(infection.Carries)];
        var linear = new Linearisation(model, infection, state);
        Dictionary<int, int> index = carriers.Index().ToDictionary(each => each.Item, each => each.Index);
        int n = carriers.Length;
        List<(int Row, int Column, double Value)> fresh = [],
            losses = [],
            inHosts = [];
        bool InfectsHost(Transition transition) =>
            Array.FindAll(transition.Changes, change => change.Count < 0 && !infection.Carries(change.State)) is { Length: > 0 } used
                ? used.Any(term => isHost(term.State))
                : !infection.HasSusceptibles;
        foreach ((Transition transition, int by, double rate) in linear.Events)
        {
            bool infects = infection.NewCases(transition) > 0,
                infectsHost = InfectsHost(transition);
            foreach (Term change in transition.Changes.Where(change => infection.Carries(change.State)))
            {
                (int Row, int Column, double Value) entry = (index[change.State], index[by], change.Count * rate);
                bool isNew = infects && change.Count > 0 && infection.IsCase(change.State);
                (isNew ? fresh : losses).Add(isNew ? entry : entry with { Value = -entry.Value });
                if (isNew && infectsHost)
                    inHosts.Add(entry);
            }
        }
        foreach ((int variable, int by, double slope, bool isNew) in linear.VariableSlopes)
            (isNew ? fresh : losses).Add((index[variable], index[by], isNew ? slope : -slope));

        // The infections that a shared sum drives add a matrix of rank one to F.
        OuterProduct[] Products(Func<Transition, bool> counts) =>
            [
                .. linear.SharedSums.Select(sum => new OuterProduct(
                    [
                        .. from reader in sum.Readers
                        where counts(reader.Transition)
                        from change in reader.Transition.Changes
                        where infection.Carries(change.State)
                        select (index[change.State], change.Count * reader.Rate),
                    ],
                    [.. sum.Terms.Select(term => (index[term.State], term.Weight))]
                )),
            ];
        OuterProduct[] shared = Products(_ => true);

        // Only the states that can lead to a new infection matter, and the others may well never empty.
        var whole = new SparseMatrix(n, fresh.Concat(losses.Select(entry => entry with { Value = -entry.Value })), shared);
        HashSet<int> leading = whole.Reach(
            fresh.Select(entry => entry.Column).Concat(shared.SelectMany(product => product.Row).Select(each => each.Index))
        );
        if (seeds is not null)
            leading.IntersectWith(whole.Transposed().Reach(seeds.Select(seed => index[seed])));
        int[] kept = [.. leading.Order()];
        States = [.. kept.Select(i => carriers[i])];
        (Slopes, Losses) = (whole.Part(kept), new SparseMatrix(n, losses).Part(kept));
        births = new SparseMatrix(n, fresh, shared).Part(kept);
        hostBirths =
            inHosts.Count == fresh.Count && shared.Length == 0 ? births : new SparseMatrix(n, inHosts, Products(InfectsHost)).Part(kept);
        DirectEvents = [.. linear.Events.Where(each => leading.Contains(index[each.By]))];
        SharedSums =
        [
            .. linear.SharedSums.Select(sum => sum with { Terms = Array.FindAll(sum.Terms, term => leading.Contains(index[term.State])) }),
        ];
        DeclineWithoutSpread = n == 0 ? 0 : whole.Diagonal.Max();
        if (whole.HasNegativeOffDiagonal)
            throw new NoSuchFigureException("One kind of case removes another even when both are rare, so cases do not act independently.");
        generations = new(() => NextGenerationMatrix.Of(births, Losses));
    }

    /// <summary>The infected states that matter, which number the rows and columns here.</summary>
    public int[] States { get; }

    /// <summary>What one unit of each infected state sets off, and how often.</summary>
    public IEnumerable<Event> Events =>
        DirectEvents.Concat(
            from sum in SharedSums
            from reader in sum.Readers
            from term in sum.Terms
            select new Event(reader.Transition, term.State, reader.Rate * term.Weight)
        );

    /// <summary>The events that do not come through a shared sum.</summary>
    public IReadOnlyList<Event> DirectEvents { get; }

    /// <summary>The rest of the events, not multiplied out.</summary>
    public IReadOnlyList<SharedSum> SharedSums { get; }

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
        : SparseNextGenerationMatrix.Dominant(States.Length, Slopes.Times).Root;

    private double DeclineWithoutSpread { get; }

    /// <summary>How fast each state's presence changes each other, by their positions in <see cref="States"/>.</summary>
    public SparseMatrix Slopes { get; }

    /// <summary>F, the rates of new infections, by the same positions.</summary>
    public SparseMatrix Births => births;

    /// <summary>V, the net rates at which the infected leave each state.</summary>
    public SparseMatrix Losses { get; }

    public bool IsSmall => NextGenerationMatrix.IsSmall(births);

    /// <summary>The mean time from one infection to those that it causes, in the dominant strain.</summary>
    public double GenerationTime() =>
        Strains.Count > 0 ? generations.Value.GenerationTime() : throw new NoSuchFigureException("No case causes another.");

    /// <summary>For each state in which new cases begin: how often they do when all infected states are equally full, and how many each causes.</summary>
    public IEnumerable<(int State, double Weight, double Offspring)> NewCases()
    {
        double[] offspring = generations.Value.Offspring(),
            weights = births.RowSums();
        return States.Select((state, row) => (state, Weight: weights[row], offspring[row])).Where(each => each.Weight > 0);
    }

    /// <summary>The share of hosts to immunise evenly so that the reproduction number falls to 1.</summary>
    public double HerdImmunity()
    {
        if (ReproductionNumber <= 1)
            return 0;
        if (births.IsSameAs(hostBirths))
            return 1 - 1 / ReproductionNumber;
        double Excess(double immune) => generations.Value.NumberWith(births.Plus(-immune, hostBirths)) - 1;
        return Excess(1) > 0
            ? throw new NoSuchFigureException("The infection keeps itself going by routes that immunising the hosts does not close.")
            : Roots.Bracket(Excess, 0, 1, IsSmall ? 1e-15 : 1e-9).Second;
    }

    /// <summary>A transition happens at this rate for each unit in an infected state.</summary>
    public sealed record Event(Transition Transition, int By, double Rate);
}
