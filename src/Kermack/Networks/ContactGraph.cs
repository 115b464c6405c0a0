using System.Runtime.CompilerServices;

namespace Kermack.Networks;

/// <summary>Who meets whom, in compressed rows: each pair once in either person's row, and nobody in their own. Immutable.</summary>
internal sealed class ContactGraph
{
    private ContactGraph(int people, long pairs, double meanStrength) => (People, Pairs, MeanStrength) = (people, pairs, meanStrength);

    public int People { get; }
    public long Pairs { get; }
    public double MeanDegree => 2.0 * Pairs / People;

    /// <summary>The mean weighted degree. A person's strength is the sum of their weights.</summary>
    public double MeanStrength { get; }

    /// <summary>Whether everyone meets everyone, in which case there are no rows.</summary>
    public bool IsComplete => Starts.Length == 0;

    /// <summary>Where each person's row starts, and then where the last ends.</summary>
    public int[] Starts { get; private init; } = [];
    public int[] Neighbours { get; private init; } = [];

    /// <summary>The weight of each entry in the rows, or null if all are 1.</summary>
    public double[]? Weights { get; private init; }

    public static ContactGraph Complete(int people) => new(people, (long)people * (people - 1) / 2, people - 1);

    /// <summary>The graph of some distinct pairs, whose two ends lie side by side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ContactGraph Of(int people, ReadOnlySpan<int> ends, double[]? weightOfPair = null)
    {
        int[] starts = new int[people + 1],
            neighbours = GC.AllocateUninitializedArray<int>(ends.Length);
        double[]? weights = weightOfPair is null ? null : new double[ends.Length];
        foreach (int person in ends)
            starts[person]++;
        for (int person = 0; person < people; person++)
            starts[person + 1] += starts[person];
        for (int end = ends.Length - 1; end >= 0; end--)
        {
            int entry = --starts[ends[end]];
            neighbours[entry] = ends[end ^ 1];
            weights?[entry] = weightOfPair![end / 2];
        }
        return new ContactGraph(people, ends.Length / 2, (weights?.Sum() ?? ends.Length) / people)
        {
            Starts = starts,
            Neighbours = neighbours,
            Weights = weights,
        };
    }

    public int Degree(int person) => IsComplete ? People - 1 : Starts[person + 1] - Starts[person];

    /// <summary>Each pair once, with its weight.</summary>
    public IEnumerable<(int A, int B, double Weight)> Edges() =>
        Enumerable
            .Range(0, People)
            .SelectMany(a =>
                IsComplete
                    ? Enumerable.Range(a + 1, People - a - 1).Select(b => (a, b, 1.0))
                    : Enumerable
                        .Range(Starts[a], Degree(a))
                        .Where(entry => Neighbours[entry] > a)
                        .Select(entry => (a, Neighbours[entry], Weights?[entry] ?? 1))
            );
}
