using System.Collections.ObjectModel;
using Kermack.Analysis;
using Kermack.Diagnostics;
using Kermack.Engines.Network;
using Kermack.Models;
using Kermack.Networks;
using Kermack.Numerics;

namespace Kermack;

/// <summary>
/// What percolation says of a model on a network, from the network's degree distribution. It assumes a large network with no
/// clustering. A figure that does not exist for the model is null, and <see cref="Reasons"/> says why. Immutable.
/// </summary>
public sealed class Percolation
{
    private readonly OrderedDictionary<string, string> reasons = [];

    internal Percolation(CheckedModel written, NetworkSource source, double at, CancellationToken cancellation)
    {
        if (written.IsInFractions)
            throw NetworkStates.Cannot(
                written.Compartments[0].Place,
                "A network joins whole people, but this model is in fractions.",
                "Give the starting counts in people."
            );
        CheckedModel model = source.Fit(written);
        var contacts = new ContactRates(model);
        CheckedModel frozen = (
            model with
            {
                Transitions = [.. model.Transitions.Select((transition, index) => transition with { Rate = contacts.Rates[index] })],
            }
        ).FrozenAt(at);
        double[] start = [.. frozen.StartingState().Select(Rounding.Nearest)];
        int[] population = [.. model.Compartments.Where(each => each.InPopulation).Select(each => each.FirstState)];
        (Source, Graph) = (source, source.For(population.Sum(state => start[state])));
        Degrees = new DegreeDistribution(Graph);
        Warnings = [.. NetworkSetup.Warnings(source, written, contacts)];

        var course = new LazyResult<PercolationCourse>(() => new(frozen, Graph, cancellation));
        Transmissibility = Figure("transmissibility", () => course.Value.Transmissibility);
        Threshold = Figure(
            "threshold",
            () =>
                Degrees.OnwardDegree > 0
                    ? 1 / Degrees.OnwardDegree
                    : throw new NoSuchFigureException("Nobody has more than one contact, so no chain of infection can grow.")
        );
        GiantComponent = Degrees.Reached(1);
        FinalSize = Figure(
            "final_size",
            () =>
            {
                course.Value.RequireOneOutbreak();
                double susceptible = start[course.Value.Susceptible] / Graph.People,
                    seeded = population.Sum(state => start[state] * course.Value.ChanceFrom(state)) / Graph.People;
                return population.Where(contacts.Infection.IsCase).Sum(state => start[state]) / Graph.People
                    + susceptible * Degrees.Reached(susceptible * course.Value.Transmissibility, seeded);
            }
        );
    }

    /// <summary>The chance that a case infects a given susceptible neighbour over its whole illness, averaged over the links.</summary>
    public double? Transmissibility { get; }

    /// <summary>The transmissibility above which a large outbreak is possible when all are susceptible. It may exceed 1.</summary>
    public double? Threshold { get; }

    /// <summary>The share of people in the network's own giant component, whom an infection that crossed every link would reach.</summary>
    public double GiantComponent { get; }

    /// <summary>The share ever infected if the outbreak takes off, first cases included.</summary>
    public double? FinalSize { get; }

    /// <summary>For each figure that is null, under its name in snake_case, the reason.</summary>
    public IReadOnlyDictionary<string, string> Reasons => new ReadOnlyDictionary<string, string>(reasons);

    /// <summary>What a reader should know of how the network was read, such as edges that were merged.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }

    internal NetworkSource Source { get; }
    internal ContactGraph Graph { get; }
    internal DegreeDistribution Degrees { get; }

    private double? Figure(string key, Func<double> compute)
    {
        var figure = new LazyResult<double>(compute);
        if (figure.Reason is not { } reason)
            return figure.Value;
        reasons[key] = reason;
        return null;
    }
}

/// <summary>The theory of a model on a contact network. It leaves out the timeline.</summary>
public static class PercolationExtensions
{
    /// <summary>Derives the transmissibility, the epidemic threshold, the giant component and the final size on a network.</summary>
    /// <param name="model">The model.</param>
    /// <param name="network">An edge list or a generator, as for <see cref="RunOptions.Network"/>.</param>
    /// <param name="seed">The seed of a generator. A run with the same seed has the same network.</param>
    /// <param name="at">The time at which rates that depend on time are frozen.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The network is wrong, or an infection rate does not divide by N.</exception>
    public static Percolation Percolate(
        this Model model,
        string network,
        long seed = 1,
        double at = 0,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(network);
        return double.IsFinite(at)
            ? new Percolation(model.Checked, new NetworkSource(network, (ulong)seed), at, cancellation)
            : throw new ArgumentOutOfRangeException(nameof(at), "The time must be finite.");
    }
}
