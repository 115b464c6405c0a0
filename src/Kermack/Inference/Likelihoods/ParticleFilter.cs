using System.Runtime.CompilerServices;
using Kermack.Engines;
using Kermack.Numerics;
using Kermack.Probability;

namespace Kermack.Inference;

/// <summary>
/// The bootstrap filter of Gordon, Salmond and Smith, with systematic resampling: particles are run to each row of data, weighed by the
/// chance of what was seen, and redrawn by their weights. It is for one thread.
/// </summary>
internal sealed class ParticleFilter
{
    private readonly Likelihood owner;
    private readonly Density[] densities;
    private readonly Simulator simulator;
    private readonly ResultBlock block;
    private readonly double[] weights;
    private readonly int[] parents;
    private readonly int firstFinal;
    private Streams<OneLane> random;
    private (double Count, int Row) thinnest;

    /// <param name="owner">The likelihood that it estimates.</param>
    /// <param name="plan">A plan whose finals begin with the observations' arguments.</param>
    /// <param name="densities">The density of each value, by row and then by series.</param>
    /// <param name="particles">How many particles it has.</param>
    public ParticleFilter(Likelihood owner, Plan plan, Density[] densities, int particles)
    {
        (this.owner, this.densities, firstFinal) = (owner, densities, plan.Job.FirstFinal);
        Ensembles.Workers workers = owner.Problem.Workers;
        simulator = plan.Simulator(workers.VectorBits, _ => workers.Cancellation.ThrowIfCancellationRequested());
        Cloud = new Particles(plan, particles, [.. owner.Problem.Unknowns.Select(unknown => unknown.Leaf)]);
        block = new ResultBlock(plan.Job.Cells, Math.Max(2, particles)) { Count = particles, Cloud = Cloud };
        (weights, parents) = (new double[particles], new int[particles]);
    }

    public Particles Cloud { get; }

    /// <summary>One of the plan's finals in each particle, at the end of the last leg.</summary>
    public ReadOnlySpan<double> this[int final] => block[firstFinal + final];

    /// <summary>Starts afresh, with every particle at one set of values.</summary>
    public void Reset(ulong seed, IReadOnlyList<double> values)
    {
        (random, thinnest) = (Streams<OneLane>.ForRun(seed, -1), (double.PositiveInfinity, 0));
        Cloud.Reset(seed);
        for (int i = 0; i < values.Count; i++)
            Cloud.Parameter(i).Fill(values[i]);
    }

    public void Advance(double time)
    {
        // Starting a run is not part of any leg, so that a leg with no timeline in it needs only vectors.
        if (!Cloud.HasBegun)
            Cloud.Advance(0, simulator, block);
        if (time > 0)
            Cloud.Advance(time, simulator, block);
    }

    /// <summary>Runs through all the data, and fills in a trial's value.</summary>
    public void Score(LikelihoodEvaluation evaluation)
    {
        ObservationIntervals intervals = owner.Problem.Intervals;
        Reset(evaluation.Seed, owner.Problem.ValuesAt(evaluation.Point));
        evaluation.Value = 0;
        try
        {
            for (int leg = 0; leg < intervals.Ends.Length && evaluation.IsPossible; leg++)
            {
                Advance(intervals.Ends[leg]);
                if (intervals.Rows[leg] >= 0 && !double.IsFinite(evaluation.Value += Weigh(intervals.Rows[leg])))
                    evaluation.Failure = AllImpossible(intervals.Rows[leg]);
            }
            evaluation.Thinnest = thinnest;
        }
        catch (ComputationException failure)
        {
            (evaluation.Value, evaluation.Failure) = (double.NegativeInfinity, () => failure);
        }
    }

    /// <summary>Weighs the particles by a row and redraws them. Gives the logarithm of their mean weight; if that is minus infinity they stay as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Weigh(int row)
    {
        double[][] data = owner.Problem.Data.Values;
        Span<double> weights = this.weights;
        bool isSeen = false;
        weights.Clear();
        for (int series = 0; series < data.Length; series++)
        {
            if (double.IsNaN(data[series][row]))
                continue;
            isSeen = true;
            ReadOnlySpan<double> first = this[2 * series],
                second = this[2 * series + 1];
            ref Density density = ref densities[row * data.Length + series];
            for (int i = 0; i < weights.Length; i++)
                if (double.IsNaN(weights[i] += density.Log(first[i], second[i])))
                    throw owner.Unsound(series, row, first[i], second[i]);
        }
        double top = double.NegativeInfinity,
            total = 0,
            squares = 0;
        foreach (double weight in weights)
            top = weight > top ? weight : top;
        if (!isSeen || top == double.NegativeInfinity)
            return top;
        foreach (ref double weight in weights)
        {
            total += weight = weight - top < -40 ? 0 : Math.Exp(weight - top);
            squares += weight * weight;
        }
        if (total * total / squares < thinnest.Count)
            thinnest = (total * total / squares, row);
        Redraw(total);
        return top + Math.Log(total / weights.Length);
    }

    // Each particle marks where its copies begin, and a running maximum fills in the rest, so there is no branch to mispredict.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Redraw(double total)
    {
        Span<int> parents = this.parents;
        parents.Clear();
        (double edge, double scale) = (random.Uniform().Value, weights.Length / total);
        for (int i = 0, first = 0; i < weights.Length && first < parents.Length; i++)
        {
            parents[first] = weights[i] > 0 ? i : parents[first];
            first = double.ConvertToIntegerNative<int>(edge += weights[i] * scale);
        }
        for (int i = 1; i < parents.Length; i++)
            parents[i] = Math.Max(parents[i], parents[i - 1]);
        Cloud.Resample(parents);
    }

    /// <summary>Words why no particle could give a row, from the particles as they stand.</summary>
    public Func<KermackException> AllImpossible(int row)
    {
        double[][] data = owner.Problem.Data.Values;
        int[] seen = [.. Enumerable.Range(0, data.Length).Where(series => !double.IsNaN(data[series][row]))];
        bool Rules(int series) =>
            Enumerable
                .Range(0, weights.Length)
                .All(i =>
                    densities[row * data.Length + series].Log(this[2 * series][i], this[2 * series + 1][i]) == double.NegativeInfinity
                );
        int alone = Array.FindIndex(seen, Rules),
            series = seen[Math.Max(0, alone)];
        double[] means = [.. this[2 * series]];
        string all = FormattableString.Invariant($"all {weights.Length} particles");
        return () =>
            alone < 0
                ? owner.Impossible(
                    series,
                    row,
                    $"none of {all} matches every series of that row at once",
                    "Use more --particles, or allow some error in the observations."
                )
            : means.Max() <= 0
                ? owner.Impossible(
                    series,
                    row,
                    $"{all} expect nobody there, most likely because the infection has died out in them or has not arrived"
                )
            : owner.Impossible(
                series,
                row,
                $"it is out of reach of {all}, in which the first argument of its distribution runs from {Diagnostics.Wording.Number(means.Min())} to {Diagnostics.Wording.Number(means.Max())}",
                "Try parameters nearer to the data, more --particles, or a distribution with more room, such as negbin."
            );
    }
}
