using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>The theory of one model at one set of values. Each figure is derived when first asked for.</summary>
internal sealed class Analyst
{
    private readonly Derived<Invasion> whenAllSusceptible;
    private Walk<double>? atStart;

    /// <param name="frozen">The model, frozen.</param>
    /// <param name="infection">Its infection, found before freezing so that a rate which is zero just now still counts.</param>
    /// <param name="routines">Where compiled code is kept.</param>
    /// <param name="cancellation">Stops the long runs.</param>
    public Analyst(CheckedModel frozen, Infection infection, RoutineCache routines, CancellationToken cancellation)
    {
        (Model, Infection, Start) = (frozen, infection, frozen.StartingState());
        Populations = new Populations(frozen, infection);
        Outbreak = new Outbreak(frozen, infection, Populations, new LongRun(routines, cancellation), cancellation);
        Walk<double> value = Reference.WithParameters(frozen.Values);
        Invasion Invade(CheckedModel model, double[] state) => new(model, infection, state, Populations.IsHost);

        whenAllSusceptible = Figure(() =>
            Invade(frozen, [.. Populations.AllSusceptible(population => population.Size(frozen)).Select(count => value[count])])
        );
        AtRest = Figure(() => Outbreak.AtRest(Populations.WithoutInfection(Start)));
        Endemic = Figure(Outbreak.Endemic);
        EverInfected = Figure(() =>
        {
            if (Populations.All.Count == 0)
                throw new NoSuchFigureException("Infection uses nobody up in this model, so there is no population to take a share of.");
            return Outbreak.EverInfected(Start);
        });
        Numbers = new()
        {
            ["r0"] = Figure(() => Invasion.ReproductionNumber),
            ["r_start"] = Figure(() =>
                Invade(
                    Bystanders.Add(frozen, infection, [.. Start.Select((count, i) => infection.Carries(i) ? count : 0)]),
                    Start
                ).ReproductionNumber
            ),
            ["r_control"] = Figure(() => AtRest.Value.ReproductionNumber),
            ["growth_rate"] = Figure(() => Invasion.GrowthRate),
            ["doubling_time"] = Figure(() =>
                Numbers!["growth_rate"].Value is var rate and > 0
                    ? Math.Log(2) / rate
                    : throw new NoSuchFigureException("The infection does not grow.")
            ),
            ["generation_time"] = Figure(() => Invasion.GenerationTime()),
            ["herd_immunity"] = Figure(() => Invasion.HerdImmunity()),
            ["final_size"] = Figure(() => Share(Populations.HostIndices)),
            ["outbreak_probability"] = Figure(() =>
                frozen.IsInFractions
                    ? throw new NoSuchFigureException(
                        "The model is in fractions, and chance depends on how many people the first cases are."
                    )
                    : Branching.OutbreakProbability(frozen, Invade(frozen, Populations.WithoutInfection(Start)), Start)
            ),
        };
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
    public Outbreak Outbreak { get; }
    public double[] Start { get; }

    public Dictionary<string, Derived<double>> Numbers { get; }

    /// <summary>What a few cases do when all are susceptible.</summary>
    public Invasion Invasion => whenAllSusceptible.Value;

    public Derived<(double[] State, Derived<bool> IsStable)> Endemic { get; }

    private Derived<Invasion> AtRest { get; }
    private Derived<double[]> EverInfected { get; }

    /// <summary>The share of some populations that is ever infected.</summary>
    public double Share(IEnumerable<int> populations) =>
        populations.Sum(SizeOf) is var size && EverInfected.Value is var ever && size > 0
            ? populations.Sum(each => ever[each]) / size
            : throw new NoSuchFigureException("There is nobody at the start.");

    /// <summary>The people of a population at the start.</summary>
    public double SizeOf(int population) => (atStart ??= Reference.WithParameters(Model.Values))[Populations.All[population].Size(Model)];

    /// <summary>A figure that needs the model to have an infection.</summary>
    public Derived<T> Figure<T>(Func<T> compute) =>
        new(() =>
            Infection.Flows.Count > 0
                ? compute()
                : throw new NoSuchFigureException(
                    "No flow is an infection: none is driven by the compartment that it leads to. If one should be, name the compartments with an 'infected' line."
                )
        );
}
