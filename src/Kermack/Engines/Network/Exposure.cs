using Kermack.Kernels;
using Kermack.Networks;

namespace Kermack.Engines.Network;

/// <summary>Each person's value of one curve of their neighbours, kept up to date as those change.</summary>
internal sealed unsafe class Exposure(NetworkPlan plan, Channel channel, NodeStates crowd, double* f)
{
    private readonly ContactGraph graph = crowd.Bands.Graph;
    private readonly ushort[] states = crowd.States;
    private readonly bool[] isRead = Flags(channel.Reads, plan.Residents.Gone + 1);

    public ChannelSumTree People { get; } = new(crowd.States.Length);

    public void Recount()
    {
        Span<double> weights = People.Weights;
        for (int person = 0; person < states.Length; person++)
            weights[person] = Value(person);
        People.Resum();
    }

    /// <summary>Follows a person who has just left a state.</summary>
    public void Follow(int person, int left)
    {
        if (left == channel.State || states[person] == channel.State)
            People.Set(person, Value(person));
        if (!isRead[left] && !isRead[states[person]])
            return;
        foreach (int neighbour in graph.Neighbours.AsSpan(graph.Starts[person], graph.Degree(person)))
            if (states[neighbour] == channel.State)
                People.Set(neighbour, Value(neighbour));
    }

    private static bool[] Flags(int[] raised, int count)
    {
        bool[] flags = new bool[count];
        foreach (int index in raised)
            flags[index] = true;
        return flags;
    }

    // The neighbours are counted afresh, since a running sum of weights would not come back to exactly zero.
    private double Value(int person)
    {
        if (states[person] != channel.State)
            return 0;
        double* counts = f + plan.Neighbours;
        foreach (int state in channel.Reads)
            counts[state] = 0;
        for (int entry = graph.Starts[person]; entry < graph.Starts[person + 1]; entry++)
            if (states[graph.Neighbours[entry]] is var state && isRead[state])
                counts[state] += graph.Weights?[entry] ?? 1;
        channel.Curve!.Run(f);
        double value = f[plan.CurveValue];
        return value is >= 0 and < double.PositiveInfinity ? value : throw plan.BadRate(channel.Outlets[0], value, f[FrameLayout.Time]);
    }
}
