using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines;

/// <summary>
/// Runs that have paused at one time, to be redrawn and carried on: a filter's particles. Each is a number in every field, and a field's
/// numbers lie together so that lanes load them at once. A random stream belongs to a place in the cloud and is never copied.
/// </summary>
internal sealed unsafe class Particles
{
    private readonly Plan plan;
    private readonly int fields,
        varied;
    private readonly ResultBlock streams;
    private ResultBlock values,
        spare;

    /// <param name="plan">The plan that runs them.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="leaves">The parameters that each has values of its own for.</param>
    public Particles(Plan plan, int count, int[] leaves)
    {
        (this.plan, Count, varied) = (plan, count, leaves.Length);
        FrameLayout layout = plan.Layout;
        Slots =
        [
            .. leaves.Select(leaf => layout.Parameters + leaf),
            .. Enumerable.Range(layout.Counters, layout.Hazard - layout.Counters),
            .. Enumerable.Range(layout.Switches, plan.Model.SwitchCount),
            .. Enumerable.Range(plan.Timeline.On, plan.Model.Timeline.Count),
        ];
        fields = Slots.Length + TimelineState.SavedSize(plan.Model);
        ResultBlock Room(int size) => new(size, Math.Max(2, count)) { Count = count };
        (values, spare, streams) = (Room(fields), Room(fields), Room(Streams<OneLane>.Words));
    }

    public int Count { get; }

    /// <summary>The slots of a frame that the first fields hold.</summary>
    public int[] Slots { get; }

    public bool HasBegun { get; private set; }

    /// <summary>Where the runs are, and where the leg in hand ends.</summary>
    public double Time { get; private set; }

    public double End { get; private set; }

    public double* Field(int field) => values.Cells + (nint)field * values.Stride;

    public double* StreamWord(int word) => streams.Cells + (nint)word * streams.Stride;

    /// <summary>Each run's value of one of the varied parameters.</summary>
    public Span<double> Parameter(int index) => new(Field(index), Count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(ulong seed)
    {
        (HasBegun, Time) = (false, 0);
        for (int run = 0; run < Count; run++)
        {
            var stream = Streams<OneLane>.ForRun(seed, run);
            for (int word = 0; word < Streams<OneLane>.Words; word++)
                StreamWord(word)[run] = ((double*)&stream)[word];
        }
    }

    /// <summary>Carries every run on to a time, and fills the block with their finals there.</summary>
    public void Advance(double end, Simulator simulator, ResultBlock block)
    {
        End = end;
        if (!HasBegun || !simulator.TryLeg(block))
            simulator.Run(block);
        (HasBegun, Time) = (true, end);
    }

    /// <summary>Replaces each run by a copy of its parent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Resample(ReadOnlySpan<int> parents)
    {
        for (int field = 0; field < fields; field++)
        {
            double* from = Field(field),
                to = spare.Cells + (nint)field * spare.Stride;
            foreach (int parent in parents)
                *to++ = from[parent];
        }
        (values, spare) = (spare, values);
    }

    /// <summary>Puts a run into a scalar frame: just its parameters and its stream if it has not begun.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int run, double* f)
    {
        for (int field = 0; field < (HasBegun ? Slots.Length : varied); field++)
            f[Slots[field]] = Field(field)[run];
        for (int word = 0; word < Streams<OneLane>.Words; word++)
            f[plan.Random + word] = StreamWord(word)[run];
        f[FrameLayout.Time] = Time;
        for (int mark = 0; mark < plan.Layout.MarkCount; mark++)
            f[plan.Layout.Marks + mark] = f[plan.Layout.Counters + mark];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(int run, double* f)
    {
        for (int field = 0; field < Slots.Length; field++)
            Field(field)[run] = f[Slots[field]];
        for (int word = 0; word < Streams<OneLane>.Words; word++)
            StreamWord(word)[run] = f[plan.Random + word];
    }

    /// <summary>Where a run's place in the timeline is kept: the first number, and the distance to each next.</summary>
    public (nint First, int Stride) TimelineOf(int run) => ((nint)(Field(Slots.Length) + run), values.Stride);
}
