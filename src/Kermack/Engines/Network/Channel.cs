using Kermack.Kernels;

namespace Kermack.Engines.Network;

internal enum ChannelKind
{
    /// <summary>What the people of a state do whoever their neighbours are.</summary>
    Own,

    /// <summary>What the people of a state do to their neighbours.</summary>
    Contact,

    /// <summary>What the people of a state do at a rate that is a curve of their neighbours.</summary>
    Curve,
}

/// <summary>One part of one transition's rate.</summary>
/// <param name="From">The state that it takes a person from.</param>
/// <param name="Transition">Its index in the model.</param>
/// <param name="Factor">The slot of the part's factor.</param>
/// <param name="Bound">The slot of the most that the factor can be until the window ends.</param>
internal readonly record struct Outlet(int From, int Transition, int Factor, int Bound);

/// <summary>A stream of candidate events, whose pace is a size times the largest sum of bounds of its outlets from any one state.</summary>
/// <param name="Kind">What its size is: a count, a load, or the sum of a curve over people.</param>
/// <param name="State">The state that its people are in.</param>
/// <param name="Outlets">In order of the states that they take from.</param>
/// <param name="Moves">Whether a factor reads counts that events change.</param>
internal sealed record Channel(ChannelKind Kind, int State, Outlet[] Outlets, bool Moves)
{
    /// <summary>Computes a curve from the neighbours' slots.</summary>
    public Routine? Curve { get; init; }

    /// <summary>The states whose neighbours a curve reads.</summary>
    public int[] Reads { get; init; } = [];
}

/// <summary>What a transition does.</summary>
/// <param name="Destination">The state that its person ends in.</param>
/// <param name="Changes">What it adds to slots.</param>
/// <param name="Channels">The channels whose sizes it changes, but for curves.</param>
internal sealed record Effect(int Destination, (int Slot, double Count)[] Changes, int[] Channels);
