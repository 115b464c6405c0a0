using System.Numerics;
using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines;

/// <summary>Hears from an engine now and then how many of its block's runs are done, with fractions. It throws to stop the work.</summary>
internal delegate void ProgressCallback(double runsDone);

/// <summary>An engine at work on one thread.</summary>
internal abstract class Simulator
{
    /// <summary>Fills a block with the results of its runs.</summary>
    public abstract void Run(ResultBlock block);

    /// <summary>Does the same for a leg of the block's cloud with no scalar work at all, if this engine and model allow that.</summary>
    public virtual bool TryLeg(ResultBlock block) => false;
}

/// <summary>
/// An engine that advances a run in each lane. The common step is done for all lanes at once. For anything rare, a lane is
/// copied to a scalar frame, handled there and copied back. No lane ever affects another, so the width changes no result.
/// </summary>
internal abstract unsafe class Simulator<V> : Simulator
    where V : unmanaged, ILanes<V>
{
    private readonly Frame wide,
        narrow;
    private readonly Plan plan;
    private readonly ProgressCallback supervisor;
    private readonly int stepsBetweenReports;
    private readonly EventLimit[] limits;
    private ResultBlock? block;
    private long stepsReported;
    private int begun,
        stepsToReport,
        inHand;

    protected Simulator(Plan plan, ProgressCallback supervisor)
    {
        (this.plan, this.supervisor) = (plan, supervisor);
        wide = new Frame(plan.Layout, V.Count);
        narrow = V.Count == 1 ? wide : new Frame(plan.Layout, 1);
        Lanes = (V*)wide.Slots;
        Scalar = narrow.Slots;
        Courses = [.. Enumerable.Range(0, V.Count).Select(_ => new RunState(plan, Scalar))];
        limits = EventsInTick == 0 ? [] : [.. Courses.Select(_ => new EventLimit(plan.Job))];
        stepsToReport = stepsBetweenReports = Math.Max(1, 1_000_000 / (plan.Layout.Size + plan.Layout.Scratch));
    }

    protected V* Lanes { get; }
    protected double* Scalar { get; }
    protected RunState[] Courses { get; }

    /// <summary>A bit for each lane whose run is under way.</summary>
    protected uint Active { get; private set; }

    /// <summary>Whether a lane takes the next run as soon as its own ends. Otherwise the lanes start together and keep in step.</summary>
    protected abstract bool Refills { get; }

    /// <summary>How many events a run has between ticks, in an engine that follows every one.</summary>
    protected virtual int EventsInTick => 0;

    private long Events => (stepsReported + stepsBetweenReports - stepsToReport) * EventsInTick;

    public sealed override void Run(ResultBlock block)
    {
        (this.block, begun) = (block, 0);
        try
        {
            while (begun < block.Count)
            {
                for (int lane = 0; lane < V.Count; lane++)
                    Fill(lane);
                Advance();
            }
        }
        catch (ComputationException failure)
        {
            failure.Run = Courses[inHand].Run;
            throw;
        }
        GC.KeepAlive(this);
    }

    /// <summary>Makes the scalar frame of a run that has just begun ready to be stepped.</summary>
    protected abstract void Begin(RunState course);

    /// <summary>Leaves the scalar frame, whose run is over, in a state that is harmless and cheap to step.</summary>
    protected abstract void Park();

    /// <summary>Steps until no lane is active.</summary>
    protected abstract void Advance();

    /// <summary>Copies a lane to the scalar frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected RunState Pull(int lane)
    {
        if (V.Count > 1)
            Copy((double*)Lanes + lane, V.Count, Scalar, 1);
        return Courses[inHand = lane];
    }

    /// <summary>Copies the scalar frame back, or the next run if this one is over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void Push(int lane)
    {
        if (!Courses[lane].IsOver)
            Store(lane);
        else if (Refills)
            Fill(lane);
        else
            Retire(lane);
    }

    /// <summary>Writes the next row of the lanes in which it is due by some time, from the frame as it stands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    protected void WriteRows(V* upTo)
    {
        V* f = Lanes;
        Plan plan = this.plan;
        plan.Report?.Run(f);
        bool refills = Refills;
        V due = f[plan.RowTime] <= *upTo;
        uint lanes = V.Set(due);
        double row = ((double*)(f + plan.Row))[BitOperations.TrailingZeroCount(lanes)];
        if (refills || (lanes & ~V.Set(V.Equal(f[plan.Row], V.Of(row)))) != 0)
        {
            for (; lanes != 0; lanes &= lanes - 1)
                Courses[BitOperations.TrailingZeroCount(lanes)].CopyRow((double*)f + BitOperations.TrailingZeroCount(lanes), V.Count);
            return;
        }

        // The lanes hold consecutive runs at one row, so each column is a single store.
        int stride = Courses[0].Stride,
            index = double.ConvertToIntegerNative<int>(row);
        double* cell = Courses[0].Cells + (nint)index * plan.ColumnSlots.Length * stride;
        foreach (int slot in plan.ColumnSlots)
        {
            *(V*)cell = lanes == (1u << V.Count) - 1 ? f[slot] : V.Select(due, f[slot], *(V*)cell);
            cell += stride;
        }
        V* marks = f + plan.Layout.Marks,
            counters = f + plan.Layout.Counters;
        for (int mark = 0; mark < plan.Layout.MarkCount; mark++)
            marks[mark] = V.Select(due, counters[mark], marks[mark]);
        f[plan.Row] += due & V.Of(1);
        f[plan.RowTime] = V.Select(due, V.Of(plan.RowTimes[index + 1]), f[plan.RowTime]);
    }

    /// <summary>Counts a step, and now and then reports progress and honours a cancellation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Tick()
    {
        if (--stepsToReport == 0)
            Report();
    }

    private void Report()
    {
        (stepsToReport, stepsReported) = (stepsBetweenReports, stepsReported + stepsBetweenReports);
        double done = begun;
        for (int lane = 0; lane < V.Count; lane++)
            if ((Active >> lane & 1) != 0)
                done -= 1 - Math.Clamp(((double*)(Lanes + FrameLayout.Time))[lane] / plan.Job.Until, 0, 1);
        supervisor(done);
        if (limits.Length > 0)
            CheckLimits(done);
    }

    private void CheckLimits(double done)
    {
        for (uint lanes = Active; lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            double time = ((double*)(Lanes + FrameLayout.Time))[lane];
            if (limits[lane].Check(Events, time, block!, Courses[lane].Run, supervisor, done) is not { } refusal)
                continue;
            inHand = lane;
            throw refusal;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(int lane)
    {
        while (begun < block!.Count)
        {
            Courses[inHand = lane].Begin(block, begun++);
            Begin(Courses[lane]);
            if (Courses[lane].IsOver)
                continue;
            if (limits.Length > 0)
                limits[lane].Begin(Events, Scalar[FrameLayout.Time]);
            Active |= 1u << lane;
            Store(lane);
            return;
        }
        Retire(lane);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Retire(int lane)
    {
        Active &= ~(1u << lane);
        Park();
        Scalar[plan.RowTime] = double.PositiveInfinity;
        Store(lane);
    }

    private void Store(int lane)
    {
        if (V.Count > 1)
            Copy(Scalar, 1, (double*)Lanes + lane, V.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Copy(double* from, nint fromStride, double* to, nint toStride)
    {
        for (int slots = plan.Layout.Size; slots > 0; slots--, from += fromStride, to += toStride)
            *to = *from;
    }
}
