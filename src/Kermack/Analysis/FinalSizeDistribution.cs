using System.Runtime.CompilerServices;
using Kermack.Analysis;
using Kermack.Data;
using Kermack.Engines;
using Kermack.Engines.Master;
using Kermack.Ensembles;
using Kermack.Kernels;
using Kermack.Models;

namespace Kermack;

/// <summary>The exact distribution of how many people are ever infected, first cases included. Immutable.</summary>
public sealed class FinalSizeDistribution
{
    private const double MostStates = 50_000_000,
        Negligible = 1e-18;

    internal FinalSizeDistribution(Analyst analyst, RoutineCache routines, IProgress<double>? progress, CancellationToken cancellation)
    {
        CheckedModel model = analyst.Model;
        if (
            analyst.Numbers["final_size"].Reason is { } reason
            && (analyst.Infection.Flows.Count == 0 || analyst.Infection.Doubt is not null || analyst.Populations.All.Count == 0)
        )
            throw new NoSuchFigureException(reason);
        if (analyst.Populations.CanReinfect)
            throw new NoSuchFigureException("People can be infected twice, and counts alone do not say how many have ever been.");
        if (analyst.Outbreak.HasImports)
            throw new NoSuchFigureException("Cases keep arriving from outside, so the outbreak has no end.");
        MasterPlan.RequireFewStates(model, MostStates);
        (List<double> masses, ErrorBound) = Absorb(
            analyst,
            new MasterPlan(new Job(model, routines, Engine.Master, 1), []),
            progress,
            cancellation
        );

        Probabilities = masses.AsReadOnly();
        Spread spread = Spread.Of(masses.Select((mass, size) => KeyValuePair.Create((double)size, mass)));
        (Mean, Sd) = (spread.Mean, spread.Sd);
        Table = new Table(masses.Count, [TableColumn.Whole("size", size => size), TableColumn.Number("probability", size => masses[size])]);
        MinorThreshold = MinorOutbreak.Threshold(analyst);
        if (MinorThreshold is null)
            return;
        MinorProbability = Math.Min(1, masses.Where((_, size) => size <= MinorThreshold).Sum());
        double major = masses.Where((_, size) => size > MinorThreshold).Sum();
        MajorMean = major > 1e6 * ErrorBound ? masses.Select((mass, size) => size > MinorThreshold ? mass * size : 0).Sum() / major : null;
    }

    /// <summary>The probability of each size, from 0 up.</summary>
    public IReadOnlyList<double> Probabilities { get; }

    /// <summary>The same as a table: <c>size,probability</c>.</summary>
    public Table Table { get; }

    /// <summary>The mean size.</summary>
    public double Mean { get; }

    /// <summary>The standard deviation of the size.</summary>
    public double Sd { get; }

    /// <summary>The largest size that counts as dying out early: a tenth of the population, or a fifth of the equations' final size if that is less. Null if the infection cannot grow.</summary>
    public int? MinorThreshold { get; }

    /// <summary>The chance of dying out early.</summary>
    public double? MinorProbability { get; }

    /// <summary>The mean size of the outbreaks that take off, or null if next to none do.</summary>
    public double? MajorMean { get; }

    /// <summary>The probability that was left unfollowed, which bounds the error of any sum of the probabilities.</summary>
    public double ErrorBound { get; }

    /// <summary>What a reader should know, such as starting counts that were rounded.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; internal init; } = [];

    // Times do not matter to the final size, so this follows the jumps alone: all states after k jumps, then after k + 1.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe (List<double> Masses, double Left) Absorb(
        Analyst analyst,
        MasterPlan plan,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        CheckedModel model = plan.Model;
        var frame = new Frame(plan.Layout, 1);
        new RunState(plan, frame.Slots).Begin(new ResultBlock(1, 1), 0);
        int size = model.PeopleStates;
        bool IsHostCase(int state) => analyst.Infection.IsCase(state) && analyst.Populations.IsHost(state);
        int[] carriers = [.. Enumerable.Range(0, size).Where(analyst.Infection.Carries)],
            counts = new int[size + 1];
        Term[][] changes =
        [
            .. model.Transitions.Select(transition =>
                transition
                    .Changes.Append(
                        new Term(
                            size,
                            Math.Max(0, transition.Changes.Where(change => IsHostCase(change.State)).Sum(change => change.Count))
                        )
                    )
                    .ToArray()
            ),
        ];
        for (int state = 0; state < size; state++)
        {
            counts[state] = (int)frame.Slots[plan.Layout.States + state];
            if (IsHostCase(state))
                counts[size] += counts[state];
        }

        (StateTable states, StateTable following) = (new(size + 1), new(size + 1));
        List<double> masses = [1],
            next = [],
            sizes = [];
        states.IndexOf(counts);
        double left = 1,
            visited = 0,
            lost = 0;
        for (; left > Negligible; (states, following, masses, next) = (following, states, next, masses))
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report(Math.Max(0, 1 - left));
            if ((visited += states.Count) > MostStates || states.Count > StateDistribution.MostStates)
                throw MasterPlan.TooManyStates("more as it runs", MostStates);
            following.Clear();
            next.Clear();
            left = 0;
            for (int i = 0; i < states.Count; i++)
            {
                ReadOnlySpan<int> state = states[i];
                ReadOnlySpan<double> rates = plan.RatesAt(frame.Slots, state);
                double total = 0,
                    infected = 0;
                foreach (double rate in rates)
                    total += rate;
                foreach (int carrier in carriers)
                    infected += state[carrier];
                if (total == 0 || infected == 0)
                {
                    while (sizes.Count <= state[size])
                        sizes.Add(0);
                    sizes[state[size]] += masses[i];
                    continue;
                }
                if (masses[i] < Negligible * Negligible)
                {
                    lost += masses[i];
                    continue;
                }
                left += masses[i];
                for (int j = 0; j < rates.Length; j++)
                {
                    if (rates[j] == 0)
                        continue;
                    state.CopyTo(counts);
                    foreach (Term change in changes[j])
                        counts[change.State] += change.Count;
                    int reached = following.IndexOf(counts);
                    if (reached == next.Count)
                        next.Add(0);
                    next[reached] += masses[i] * rates[j] / total;
                }
            }
        }
        GC.KeepAlive(frame);
        return (sizes, left + lost);
    }
}
