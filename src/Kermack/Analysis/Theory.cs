using System.Collections.ObjectModel;
using Kermack.Analysis;
using Kermack.Diagnostics;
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
        R0Formula = Optional("r0_formula", () =>
            Analysis.R0Formula.For(frozen, analyst.Infection, analyst.Populations, analyst.Numbers["r0"].Value, formula =>
                Evaluate(model, formula)
            )
        );
        R0ByStrain = Optional("r0_by_strain", () =>
            analyst.Invasion.Strains is { Count: > 1 } strains
                ? Named(
                    strains.Select(strain =>
                        (string.Join("+", strain.Rows.Select(row => frozen.NameOf(analyst.Invasion.States[row])).Distinct()), strain.Number)
                    )
                )
                : throw new NoSuchFigureException("There is only one strain.")
        );
        (RStart, RControl) = (Number("r_start"), Number("r_control"));
        (GrowthRate, DoublingTime, GenerationTime) = (Number("growth_rate"), Number("doubling_time"), Number("generation_time"));
        (HerdImmunity, FinalSize) = (Number("herd_immunity"), Number("final_size"));
        R0ByGroup = Optional("r0_by_group", () => Named(new GroupFigures(analyst).Offspring()));
        FinalSizeByGroup = Optional("final_size_by_group", () => Named(new GroupFigures(analyst).FinalSizes()));
        Endemic = Optional("endemic", () =>
        {
            Walk<double> value = frozen.At(analyst.Endemic.Value.State);
            return Named(frozen.Reported.Select(quantity => (quantity.Name, value[quantity.Value])));
        });
        Derived<bool> stable = new(() => analyst.Endemic.Value.IsStable.Value);
        EndemicStable = Explained("endemic_stable", stable) ? stable.Value : null;
        OutbreakProbability = Number("outbreak_probability");
        Notes = [.. NotesOn(model.Checked, analyst, at)];
    }

    /// <summary>The compartments taken as infected.</summary>
    public IReadOnlyList<string> Infected { get; }

    /// <summary>The compartments that hold everyone when all are susceptible.</summary>
    public IReadOnlyList<string> Susceptible { get; }

    /// <summary>The flows taken as new infections.</summary>
    public IReadOnlyList<string> Infections { get; }

    /// <summary>The spectral radius of the next-generation matrix when all are susceptible.</summary>
    public double? R0 { get; }

    /// <summary>R0 as an expression in the model's parameters, where a short one exists.</summary>
    public string? R0Formula { get; }

    /// <summary>With several strains, the R0 of each, named by the compartments in which its cases begin.</summary>
    public IReadOnlyDictionary<string, double>? R0ByStrain { get; }

    /// <summary>The reproduction number at the starting state.</summary>
    public double? RStart { get; }

    /// <summary>The reproduction number at the infection-free equilibrium, once vaccination and births have settled.</summary>
    public double? RControl { get; }

    /// <summary>The exponential rate of early growth when all are susceptible.</summary>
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

    /// <summary>The steady state with infection, by compartment and variable. A tally that goes on growing, such as the dead, is NaN.</summary>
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

    private static double Evaluate(Model model, string formula)
    {
        try
        {
            return model.Evaluate(formula);
        }
        catch (InputException)
        {
            // The algebra divided by zero, or its units do not cancel because a bare number stood for one.
            return double.NaN;
        }
    }

    private static IEnumerable<string> NotesOn(CheckedModel written, Analyst analyst, double at)
    {
        if (written.Timeline.Count > 0)
            yield return "The timeline is left out: these figures are for the model without its changes and moves.";
        if (
            written.Inputs.Count > 0
            || (written with { Timeline = [] })
                .WithRates(Graph.Rewriter(node => node.Op == Op.Switch ? 0 : node))
                .Drivers.Any(formula => formula.DependsOn(Depends.Time))
        )
            yield return $"Rates that depend on time are frozen at {written.Clock.Describe(at)}.";
        if (analyst.Infection.Flows.Count == 0)
            yield break;
        if (
            written.Variables.Where(variable => analyst.Infection.Carries(variable.State)).Select(variable => variable.Name).ToArray() is
            { Length: > 0 } carriers
        )
            yield return $"Infection also passes through {Wording.List(carriers)}. What a case sheds counts towards that case's infections.";
        if (
            analyst.Populations.All.Where(population => population.IsVector).Select(population => population.Name).ToArray() is
            { Length: > 0 } vectors
        )
            yield return $"The population of {Wording.List(vectors)} is taken as a vector. R0 counts each step, to the vector or back, as a generation. Herd immunity and the final size are of the hosts.";
        if (analyst.Populations.ChangeGroups)
            yield return "People move between the groups. R0 leaves each group, vaccinated or not, with the people that it starts with. A group's final size is the infections that happen in it, over the people that it starts with.";
        if (analyst.Populations.MayHideVector)
            yield return "Every population is taken as hosts. If one is a vector, declare its compartments 'outside N', which changes herd immunity and the final size.";
        if (
            analyst.Infection.DoubtfulFlows.Select(flow => $"'{written.Flows[flow].Cell.Family}'").ToArray() is { Length: > 0 } doubtful
            && written.Infected.Count == 0
        )
            yield return $"The infected also drive {Wording.List(doubtful)}, which is not counted as infection. If it should be, name every infected compartment in an 'infected' line.";
        if (
            analyst.Numbers["r0"].Reason is null
            && analyst.Numbers["r_start"] is { Reason: null } atStart
            && atStart.Value > 1.001 * analyst.Numbers["r0"].Value
        )
            yield return "The start spreads infection better than the state taken as all susceptible. If several compartments are equally susceptible groups, name them in a 'susceptible' line.";
        if (analyst.Outbreak.HasImports)
            yield return "Cases also arrive from outside. The reproduction numbers and the chance of an outbreak leave those out.";
    }

    private bool Explained<T>(string key, Derived<T> figure)
    {
        if (figure.Reason is { } reason)
            reasons[key] = reason;
        return figure.Reason is null;
    }
}
