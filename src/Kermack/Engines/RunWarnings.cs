using Kermack.Engines.Troughs;

namespace Kermack.Engines;

/// <summary>What the runs of a job noticed on the way. Any thread may add to it, in any order, with the same outcome.</summary>
internal sealed class RunWarnings
{
    private readonly Lock gate = new();

    public bool TurnedStiff { get; set; }
    public bool RoundedStart { get; set; }

    /// <summary>The first line of the timeline whose number of people had to be rounded.</summary>
    public int? RoundedMove { get; private set; }

    /// <summary>The largest chance of leaving in one step, under the classroom rule.</summary>
    public double LargestProbability { get; private set; }

    /// <summary>What a run that watched for them found, in order of time. They are null if no run did.</summary>
    public IReadOnlyList<Trough>? Troughs { get; set; }
    public IReadOnlyList<Underflow>? Underflows { get; set; }

    /// <summary>Whether a watched run had a count within reach of an underflow, even if it came to no harm.</summary>
    public bool NearsUnderflow { get; set; }

    public void NoteRoundedMove(int line)
    {
        lock (gate)
            RoundedMove = Math.Min(line, RoundedMove ?? line);
    }

    public void NoteProbability(double probability)
    {
        lock (gate)
            LargestProbability = Math.Max(LargestProbability, probability);
    }
}
