using System.Collections.ObjectModel;
using Kermack.Analysis;
using Kermack.Models;

namespace Kermack;

/// <summary>
/// What theory says of a model, with its timeline left out. A figure that does not exist for the model is null,
/// and <see cref="Reasons"/> says why. Times and rates are in the model's unit. Immutable.
/// </summary>
public sealed class Theory
{
    private readonly OrderedDictionary<string, string> reasons = [];

    internal Theory(Model model, Analyst analyst, double at)
    {
        CheckedModel frozen = analyst.Model;
        Infected = [.. analyst.Infection.Families.Select(family => family.Name)];
        Susceptible =
        [
            .. analyst
                .Populations.All.SelectMany(population => population.Susceptible)
                .Select(each => each.Compartment.Cell.Family)
                .Distinct(),
        ];
        Infections = analyst.Infection.FlowNames;

        double? Number(string key) => Explained(key, analyst.Numbers[key]) ? analyst.Numbers[key].Value : null;
        T? Optional<T>(string key, Func<T> compute)
            where T : class => analyst.Figure(compute) is var figure && Explained(key, figure) ? figure.Value : null;
        R0 = Number("r0");
        R0Formula = Optional("r0_formula", () => Derivation.InParameters(analyst).R0Text());
        IReadOnlyDictionary<string, double> Counts(double[] state)
        {
            MemoizedVisitor<double> value = frozen.At(state);
            return Named(frozen.Reported.Select(quantity => (quantity.Name, value[quantity.Value])));
        }
        DiseaseFree = Optional("disease_free", () => Counts(analyst.PeriodicInvasion?.Value.State ?? analyst.DiseaseFree.State));
        Period = analyst.IsPeriodic ? Numerics.Rounding.Tidy(analyst.Period) : null;
        if (Period is null)
            reasons["period"] = analyst.Period > 0 ? "The rates vary in time, but do not repeat." : "The rates do not vary in time.";
        DiseaseFreeLinearisation Steady() =>
            analyst.Numbers["r0"].Reason is { } reason ? throw new NoSuchFigureException(reason)
            : analyst.IsPeriodic ? throw new NoSuchFigureException("With periodic rates, only the whole R0 is given.")
            : analyst.Linearisation;
        R0ByStrain = Optional("r0_by_strain", () =>
            Steady().Strains is { Count: > 1 } strains
                ? Named(
                    strains.Select(strain =>
                        (string.Join("+", strain.Rows.Select(row => frozen.NameOf(analyst.Linearisation.States[row])).Distinct()), strain.Number)
                    )
                )
                : throw new NoSuchFigureException("There is only one strain.")
        );
        (RStart, RControl) = (Number("r_start"), Number("r_control"));
        (GrowthRate, DoublingTime, GenerationTime) = (Number("growth_rate"), Number("doubling_time"), Number("generation_time"));
        (HerdImmunity, FinalSize) = (Number("herd_immunity"), Number("final_size"));
        R0ByGroup = Optional("r0_by_group", () => Named(new GroupFigures(analyst).Offspring(Steady())));
        FinalSizeByGroup = Optional("final_size_by_group", () => Named(new GroupFigures(analyst).FinalSizes()));
        LongTermStates longTerm = analyst.LongTerm;
        Dynamics.SteadyState EndemicState() =>
            longTerm.Endemic.Value
            ?? throw new NoSuchFigureException("The infection dies out: too few become susceptible to keep it going.");
        Endemic = Optional("endemic", () => Counts(EndemicState().State));
        LazyResult<bool> stable = analyst.Figure(() =>
            EndemicState().IsStable
            ?? throw new NoSuchFigureException("Its eigenvalues do not settle whether it is stable, or the model is too large for them.")
        );
        EndemicStable = Explained("endemic_stable", stable) ? stable.Value : null;
        Equilibria = !Explained("equilibria", longTerm.Equilibria)
            ? null
            :
            [
                .. longTerm.Equilibria.Value.All.Select(each => new Equilibrium(
                    Counts(each.State),
                    each.IsStable,
                    each.Eigenvalues?.AsReadOnly()
                )
                {
                    HasInfection = longTerm.InfectionIn(each.State) > 0,
                    IsIsolated = each.IsIsolated,
                }),
            ];
        OutbreakProbability = Number("outbreak_probability");
        Notes = [.. new TheoryNotes(model.Checked, analyst, at).All()];
    }

    /// <summary>The compartments taken as infected.</summary>
    public IReadOnlyList<string> Infected { get; }

    /// <summary>The compartments that hold everyone when all are susceptible.</summary>
    public IReadOnlyList<string> Susceptible { get; }

    /// <summary>The flows taken as new infections.</summary>
    public IReadOnlyList<string> Infections { get; }

    /// <summary>The spectral radius of the next-generation matrix at the disease-free state. With periodic rates, the periodic R0.</summary>
    public double? R0 { get; }

    /// <summary>The state at which R0 is taken, by compartment and variable: the equilibrium with no infection and nobody immunised.</summary>
    public IReadOnlyDictionary<string, double>? DiseaseFree { get; }

    /// <summary>How often the rates repeat, if they are periodic.</summary>
    public double? Period { get; }

    /// <summary>Every equilibrium that was found. <see cref="Notes"/> says if there may be others.</summary>
    public IReadOnlyList<Equilibrium>? Equilibria { get; }

    /// <summary>R0 as an expression in the model's parameters, where a short one exists.</summary>
    public string? R0Formula { get; }

    /// <summary>With several strains, the R0 of each, named by the compartments in which its cases begin.</summary>
    public IReadOnlyDictionary<string, double>? R0ByStrain { get; }

    /// <summary>The reproduction number at the starting state.</summary>
    public double? RStart { get; }

    /// <summary>The reproduction number at the infection-free equilibrium, once vaccination and births have settled.</summary>
    public double? RControl { get; }

    /// <summary>The exponential rate of early growth at the disease-free state. With periodic rates, the Floquet exponent.</summary>
    public double? GrowthRate { get; }

    /// <summary>The time in which cases double during early growth.</summary>
    public double? DoublingTime { get; }

    /// <summary>The mean time from an infection to those that it causes.</summary>
    public double? GenerationTime { get; }

    /// <summary>The share of hosts to immunise evenly so that the infection cannot grow.</summary>
    public double? HerdImmunity { get; }

    /// <summary>The share of hosts ever infected, first cases included, by the equations.</summary>
    public double? FinalSize { get; }

    /// <summary>With several groups of hosts, how many people one case in each infects when all are susceptible.</summary>
    public IReadOnlyDictionary<string, double>? R0ByGroup { get; }

    /// <summary>With several groups of hosts, the final size of each. It is named by its labels, or else by its susceptible compartment.</summary>
    public IReadOnlyDictionary<string, double>? FinalSizeByGroup { get; }

    /// <summary>The stable equilibrium with the most infection, or else an unstable one, by compartment and variable. A tally that goes on growing, such as the dead, is NaN.</summary>
    public IReadOnlyDictionary<string, double>? Endemic { get; }

    /// <summary>Whether small disturbances of the endemic state die away.</summary>
    public bool? EndemicStable { get; }

    /// <summary>The chance that the starting cases cause a major outbreak, by the branching process.</summary>
    public double? OutbreakProbability { get; }

    /// <summary>For each figure that is null, under its name in snake_case, the reason.</summary>
    public IReadOnlyDictionary<string, string> Reasons => new ReadOnlyDictionary<string, string>(reasons);

    /// <summary>What was assumed or left out for this model, as sentences.</summary>
    public IReadOnlyList<string> Notes { get; }

    private static ReadOnlyDictionary<string, double> Named(IEnumerable<(string Name, double Value)> values) =>
        new(new OrderedDictionary<string, double>(values.Select(each => KeyValuePair.Create(each.Name, each.Value))));

    private bool Explained<T>(string key, LazyResult<T> figure)
    {
        if (figure.Reason is { } reason)
            reasons[key] = reason;
        return figure.Reason is null;
    }
}
