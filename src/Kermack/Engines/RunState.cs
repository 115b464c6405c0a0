using System.Runtime.CompilerServices;
using Kermack.Diagnostics;
using Kermack.Engines.Troughs;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines;

/// <summary>
/// The rare moments of one run, which every engine shares: its start, the timeline, its end.
/// It works on a scalar frame, into which the engine first copies the run's lane.
/// </summary>
internal sealed unsafe class RunState(Plan plan, double* f)
{
    private const int MostStopsAtOneMoment = 2000;

    private readonly TimelineState timeline = new(plan, f);
    private readonly double[] values = [.. plan.Model.Values];
    private Particles? cloud;
    private double lastProgress,
        until;
    private int stopsSinceProgress;

    public long Run { get; private set; }

    /// <summary>The run's first cell in its block, and the distance between its cells.</summary>
    public double* Cells { get; private set; }
    public int Stride { get; private set; }
    public bool IsOver { get; private set; }

    /// <summary>Is told of each step, if the job watches for troughs.</summary>
    public TroughWatch? Troughs { get; private set; }

    public ref Streams<OneLane> Random => ref *(Streams<OneLane>*)(f + plan.Random);

    /// <summary>Sets up a run at time 0, where the timeline has not yet been applied, or where its cloud has paused.</summary>
    public void Begin(ResultBlock block, int index)
    {
        Job job = plan.Job;
        long run = Run = block.FirstRun + index;
        Cells = block.Cells + index;
        (Stride, IsOver, lastProgress, stopsSinceProgress) = (block.Stride, false, 0, 0);
        new Span<double>(f, plan.Layout.Size).Clear();
        var parameters = new Span<double>(f + plan.Layout.Parameters, values.Length);
        values.CopyTo(parameters);
        (block.Vary ?? job.Vary)?.Invoke(run, parameters);
        (cloud, until) = (block.Cloud, block.Cloud?.End ?? job.Until);
        cloud?.Load(index, f);
        f[plan.RowTime] = plan.RowTimes[0];
        if (cloud is { HasBegun: true })
        {
            timeline.Restore(cloud.TimelineOf(index));
            return;
        }
        plan.Start.Run(f);
        for (int state = 0; state < plan.Model.StateCount; state++)
        {
            ref double count = ref f[plan.Layout.States + state];
            bool isPeople = state < plan.Model.PeopleStates;
            if (!double.IsFinite(count) || (isPeople && count < 0))
                throw BadStart(state, count);
            if (!isPeople || !job.Engine.CountsPeople)
                continue;
            if (!Rounding.IsWhole(count))
                plan.Findings.RoundedStart = true;
            count = Rounding.Nearest(count);
        }
        if (job.Engine.IsStochastic && cloud is null)
            Random = Streams<OneLane>.ForRun(job.Seed, run % job.StreamPeriod);
        new Span<double>(f + plan.Peaks, job.Peaks.Count).Fill(double.NegativeInfinity);
        Troughs = plan.Pools is { } pools ? new TroughWatch(plan, pools, f) : null;
        timeline.Begin(run == 0 ? job.Log : null);
    }

    /// <summary>Applies the timeline at the frame's time, and finds the next stop.</summary>
    public void Settle()
    {
        while (true)
        {
            double now = f[FrameLayout.Time];
            if (now - lastProgress > 1e-9 * until)
                (lastProgress, stopsSinceProgress) = (now, 0);
            else if (++stopsSinceProgress > MostStopsAtOneMoment)
                throw timeline.Chatter(now);

            Troughs?.NoteStep();
            double stop = Math.Min(timeline.Apply(), until);
            Troughs?.NoteTimeline();
            f[plan.Stop] = stop = plan.Scan?.NextStop(f, stop, until, plan.Model.Clock) ?? stop;
            if (now >= until || stop - now > Rounding.Slack(now))
                return;
            f[FrameLayout.Time] = stop;
        }
    }

    /// <summary>Says that the run has moved on by a jump, however little time that took, so it is not chattering.</summary>
    public void NoteProgress() => stopsSinceProgress = 0;

    /// <summary>Notes the peaks and the rows of this moment, and the outcomes if it is the last.</summary>
    public void Record()
    {
        double now = f[FrameLayout.Time];
        if (!plan.NotePeaks.IsEmpty)
            plan.NotePeaks.Run(f);
        while (f[plan.RowTime] <= now + Rounding.Slack(now))
        {
            f[FrameLayout.Time] = f[plan.RowTime];
            WriteRow();
        }
        f[FrameLayout.Time] = now;
        if (now < until)
            return;

        Job job = plan.Job;
        IsOver = true;
        plan.Finish.Run(f);
        Troughs?.Finish();
        if (cloud is not null)
        {
            cloud.Store((int)Run, f);
            timeline.Save(cloud.TimelineOf((int)Run));
        }
        for (int peak = 0; peak < job.Peaks.Count; peak++)
        {
            bool wasDefined = f[plan.Peaks + peak] > double.NegativeInfinity;
            Cells[(job.FirstPeak + peak) * Stride] = wasDefined ? f[plan.Peaks + peak] : double.NaN;
            Cells[(job.FirstPeakTime + peak) * Stride] = wasDefined ? f[plan.PeakTimes + peak] : double.NaN;
        }
        for (int final = 0; final < job.Finals.Count; final++)
            Cells[(job.FirstFinal + final) * Stride] = f[plan.Finals + final];
    }

    /// <summary>Writes the next row from the scalar frame as it stands.</summary>
    public void WriteRow()
    {
        plan.Report?.Run(f);
        CopyRow(f, 1);
    }

    /// <summary>Stores the next row from one lane of a frame, whose columns are computed, and moves on to the row after.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyRow(double* lane, int width)
    {
        Plan shared = plan;
        int[] columns = shared.ColumnSlots;
        int row = double.ConvertToIntegerNative<int>(lane[shared.Row * width]);
        double* cell = Cells + (nint)row * columns.Length * Stride;
        foreach (int slot in columns)
        {
            *cell = lane[slot * width];
            cell += Stride;
        }
        FrameLayout layout = shared.Layout;
        for (int mark = 0; mark < layout.MarkCount; mark++)
            lane[(layout.Marks + mark) * width] = lane[(layout.Counters + mark) * width];
        lane[shared.Row * width] = row + 1;
        lane[shared.RowTime * width] = shared.RowTimes[row + 1];
    }

    private ComputationException BadStart(int state, double value)
    {
        CheckedModel model = plan.Model;
        (string name, SourceSpan place) =
            state < model.PeopleStates
                ? (model.CompartmentOf(state).Name, model.CompartmentOf(state).Place)
                : (model.Variables[state - model.PeopleStates].Name, model.Variables[state - model.PeopleStates].Place);
        return new ComputationException(
            ErrorCode.BadValue,
            place,
            $"With some of these parameters, '{name}' starts at {Wording.Number(value)}.",
            "Narrow the ranges of the parameters that it is made from."
        );
    }
}
