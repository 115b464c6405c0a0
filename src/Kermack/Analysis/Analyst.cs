using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>The theory of one model at one set of values. Each figure is derived when first asked for.</summary>
internal sealed class Analyst
{
    // With fewer, an outbreak runs out of people before it can be told from a minor one.
    private const double FewestSusceptibleForBranching = 10;

    private readonly LazyResult<DiseaseFreeState> diseaseFree;
    private readonly LazyResult<DiseaseFreeLinearisation> invasion;
    private readonly LazyResult<double[]> everInfected;
    private MemoizedVisitor<double>? atStart;

    /// <param name="frozen">The model, frozen.</param>
    /// <param name="infection">Its infection, found before freezing so that a rate which is zero just now still counts.</param>
    /// <param name="routines">Where compiled code is kept.</param>
    /// <param name="cancellation">Stops the long runs.</param>
    /// <param name="forcing">How its rates depend on time. Without it, they are taken to stay as they were frozen.</param>
    public Analyst(CheckedModel frozen, Infection infection, RoutineCache routines, CancellationToken cancellation, Forcing? forcing = null)
    {
        (Model, Infection, Start, Cancellation) = (frozen, infection, frozen.StartingState(), cancellation);
        Populations = new Populations(frozen, infection);
        var longRun = new LongRun(routines, cancellation);
        Outbreak = new OutbreakCourse(frozen, infection, Populations, longRun, cancellation);
        Period = forcing?.PeriodAt(frozen.Values) ?? 0;
        diseaseFree = Figure(() => new DiseaseFreeState(frozen, infection, Populations, longRun, cancellation));
        invasion = Figure(() => Invade(DiseaseFree.Model, DiseaseFree.State));
        UnderControl = Figure(() => Outbreak.AtRest(DiseaseFreeState.StartWithoutInfection(frozen, infection, Populations)));
        everInfected = LongRunFigure(() =>
            Populations.All.Count > 0
                ? Outbreak.EverInfected(Start)
                : throw new NoSuchFigureException(
                    "No flow takes people from a susceptible compartment, so there is no population to take a share of."
                )
        );
        Numbers = new()
        {
            ["r0"] = Figure(CheckedReproductionNumber),
            ["r_start"] = Figure(() =>
                Invade(
                    Bystanders.Add(frozen, infection, [.. Start.Select((count, i) => infection.Carries(i) ? count : 0)]),
                    Start
                ).ReproductionNumber
            ),
            ["r_control"] = LongRunFigure(() => Invade(frozen, UnderControl.Value).ReproductionNumber),
            ["growth_rate"] = Figure(() => Trusted().GrowthRate),
            ["doubling_time"] = Figure(() =>
                Numbers!["growth_rate"].Value is var rate and > 0
                    ? Math.Log(2) / rate
                    : throw new NoSuchFigureException("The infection does not grow.")
            ),
            ["generation_time"] = Figure(() => Trusted().GenerationTime()),
            ["herd_immunity"] = Figure(() => OfKnownHosts(HerdImmunity)),
            ["final_size"] = Figure(() =>
                Share(Populations.HostIndices) is var share && share <= 1 + 1e-9
                    ? share
                    : throw new NoSuchFigureException(
                        "With those who are born, more are infected than were there at the start, so the final size is no share."
                    )
            ),
            ["outbreak_probability"] = Figure(OutbreakProbability),
        };
        if (!IsPeriodic)
            return;

        Periodic = new PeriodicTheory(forcing!.Model with { Values = frozen.Values }, Period, this, routines, cancellation);
        (PeriodicInvasion, PeriodicControl) = (Figure(Periodic.WithNobodyImmunised), Figure(Periodic.UnderControl));
        Numbers["r0"] = Figure(() => PeriodicInvasion.Value.ReproductionNumber());
        Numbers["r_control"] = Figure(() => PeriodicControl.Value.ReproductionNumber());
        Numbers["growth_rate"] = Figure(() => PeriodicInvasion.Value.GrowthRate);
        Numbers["herd_immunity"] = Figure(() => OfKnownHosts(PeriodicInvasion.Value.HerdImmunity));
        Numbers["generation_time"] = Numbers["outbreak_probability"] = Figure<double>(() =>
            throw new NoSuchFigureException("The rates are periodic, so it depends on the season in which a case arises.")
        );
    }

    /// <summary>The keys of <see cref="Numbers"/>.</summary>
    public static IReadOnlyList<string> Keys { get; } =
    [
        "r0",
        "r_start",
        "r_control",
        "growth_rate",
        "doubling_time",
        "generation_time",
        "herd_immunity",
        "final_size",
        "outbreak_probability",
    ];

    public CheckedModel Model { get; }
    public Infection Infection { get; }
    public Populations Populations { get; }
    public OutbreakCourse Outbreak { get; }
    public double[] Start { get; }
    public CancellationToken Cancellation { get; }

    /// <summary>How often the rates repeat: 0 if they are constant, and infinite if they vary and never repeat.</summary>
    public double Period { get; }

    public bool IsPeriodic => Period is > 0 and < double.PositiveInfinity;

    /// <summary>These three are null unless the rates are periodic.</summary>
    public PeriodicTheory? Periodic { get; }
    public LazyResult<PeriodicLinearisation>? PeriodicInvasion { get; }
    public LazyResult<PeriodicLinearisation>? PeriodicControl { get; }

    public Dictionary<string, LazyResult<double>> Numbers { get; }

    public DiseaseFreeState DiseaseFree => diseaseFree.Value;

    /// <summary>What a few cases do at the disease-free state.</summary>
    public DiseaseFreeLinearisation Linearisation => invasion.Value;

    /// <summary>The state that the model settles at with no infection, vaccination and all.</summary>
    public LazyResult<double[]> UnderControl { get; }

    public LongTermStates LongTerm => field ??= new LongTermStates(this);

    /// <summary>The share of some populations that is ever infected.</summary>
    public double Share(IEnumerable<int> populations) =>
        populations.Sum(SizeOf) is var size && everInfected.Value is var ever && size > 0
            ? populations.Sum(each => ever[each]) / size
            : throw new NoSuchFigureException("There is nobody at the start.");

    /// <summary>The people of a population at the start.</summary>
    public double SizeOf(int population) =>
        (atStart ??= ReferenceEvaluator.WithParameters(Model.Values))[Populations.All[population].Size(Model)];

    /// <summary>A figure that needs the model to have an infection, with roles that are not in doubt.</summary>
    public LazyResult<T> Figure<T>(Func<T> compute) =>
        new(() =>
            Infection.Doubt is { } doubt ? throw new NoSuchFigureException(doubt)
            : Infection.Exists ? compute()
            : throw new NoSuchFigureException(
                "No flow is an infection: none is driven by the compartment that it leads to. If one should be, name the compartments with an 'infected' line."
            )
        );

    /// <summary>Throws if the rates vary in time, since what is true of them frozen then says nothing of the long run.</summary>
    public void RequireConstantRates()
    {
        if (Period > 0)
            throw new NoSuchFigureException(
                IsPeriodic
                    ? "The rates are periodic, so the infection has no steady course. Run the model to see what it does."
                    : "The rates vary in time, so their values at one moment say nothing of the long run. Run the model instead."
            );
    }

    private LazyResult<T> LongRunFigure<T>(Func<T> compute) =>
        Figure(() =>
        {
            RequireConstantRates();
            return compute();
        });

    private DiseaseFreeLinearisation Invade(CheckedModel model, double[] state) => new(model, Infection, state, Populations.IsHost);

    private double CheckedReproductionNumber()
    {
        ThresholdCheck.Verify(DiseaseFree, Infection, Linearisation.ReproductionNumber);
        return Linearisation.ReproductionNumber;
    }

    // If the model contradicts R0, it contradicts all that follows from the same matrices. An R0 with no limit contradicts nothing.
    private DiseaseFreeLinearisation Trusted()
    {
        if (Linearisation.HasReproductionNumber)
            _ = Numbers["r0"].Value;
        return Linearisation;
    }

    // A flow out of the susceptible may go on when none is left, as when it stands for infected births. Immunity does not cut that
    // part in proportion, so the threshold is then found by immunising people and looking at the growth.
    private double HerdImmunity()
    {
        double inProportion = Trusted().HerdImmunity();
        (CheckedModel model, double[] state) = (DiseaseFree.Model, DiseaseFree.State);
        HashSet<int> classes = [.. Populations.Hosts.SelectMany(each => each.Susceptible).SelectMany(each => each.Compartment.States)];
        Transition[] totals =
        [
            .. model.Transitions.Where(each =>
                !each.PerPerson && Infection.NewCases(each) > 0 && each.Takes.Any(term => classes.Contains(term.State))
            ),
        ];
        double Infections(double left)
        {
            double trace = 1e-9 * state.Max();
            MemoizedVisitor<double> value = model.At([
                .. state.Select(
                    (count, i) =>
                        Infection.Carries(i) ? trace
                        : classes.Contains(i) ? left * count
                        : count
                ),
            ]);
            return totals.Sum(each => value[each.Flux]);
        }
        if (inProportion == 0 || totals.Length == 0 || Infection.SpreadsAmongVariables || !(Infections(1e-30) > 1e-9 * Infections(1)))
            return inProportion;
        double Growth(double share)
        {
            double[] immune = [.. state.Select((count, i) => classes.Contains(i) ? share * count : 0)];
            return Invade(Bystanders.Add(model, Infection, immune), [.. state.Zip(immune, (all, safe) => all - safe)]).GrowthRate;
        }
        return Growth(1 - 1e-12) > 0
            ? throw new NoSuchFigureException("The infection keeps itself going by routes that immunising the hosts does not close.")
            : Numerics.Roots.Bracket(Growth, 0, 1 - 1e-12, 1e-14).Second;
    }

    // Immunising one of two sides takes more than immunising both, so the answer hangs on which is meant.
    private double OfKnownHosts(Func<double> herdImmunity)
    {
        bool isUnclear = Infection.AlternatesBetweenUnnamedSides || (Populations.MayHideVector && Model.Susceptible.Count == 0);
        if (!isUnclear || Numbers["r0"].Value is not (> 1 and var r0))
            return herdImmunity();
        string Percent(double share) => $"{Diagnostics.Wording.Number(100 * share)}%";
        throw new NoSuchFigureException(
            $"The infection passes back and forth between two sides. If one is a vector, {Percent(1 - 1 / (r0 * r0))} of the hosts must be immune. If both are immunised, as two sexes may be, {Percent(1 - 1 / r0)} will do."
                + (
                    Populations.MayHideVector
                        ? " Declare a vector's compartments 'outside N', or name both sides in a 'susceptible' line."
                        : ""
                )
        );
    }

    private double OutbreakProbability()
    {
        _ = Trusted();
        if (
            Model.IsInFractions
            || Start.Take(Model.PeopleStates).Where((_, state) => Infection.Carries(state)).ToArray() is var cases
                && cases.Sum() > 0
                && cases.All(count => count < 0.5)
        )
            throw new NoSuchFigureException("The model is in fractions, and chance depends on how many people the first cases are.");
        if (Infection.SpreadsAmongVariables)
            throw new NoSuchFigureException("The infection spreads among variables, which are continuous and leave nothing to chance.");
        double[] state = DiseaseFree.WithStartingImmunity();
        int[] classes = [.. Populations.Hosts.SelectMany(each => each.Susceptible).SelectMany(each => each.Compartment.States)];
        double susceptible = DiseaseFree.Settled.Count > 0 ? classes.Sum(each => state[each]) : classes.Sum(each => Start[each]);
        var atIntroduction = Invade(Model, state);
        return classes.Length == 0 || susceptible >= FewestSusceptibleForBranching || !atIntroduction.Spreads
                ? BranchingProcess.OutbreakProbability(Model, atIntroduction, Start)
            : susceptible == 0 ? 0
            : throw new NoSuchFigureException(
                "So few are susceptible that no outbreak is a major one. The exact final size gives the chance of each size."
            );
    }
}
