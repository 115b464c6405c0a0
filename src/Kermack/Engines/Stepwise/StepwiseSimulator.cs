using System.Numerics;
using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Stepwise;

/// <summary>Takes fixed steps on a grid from t = 0, shortening a step to land on each time in the timeline.</summary>
internal sealed unsafe class StepwiseSimulator<V>(StepwisePlan plan, ProgressCallback supervisor) : Simulator<V>(plan, supervisor)
    where V : unmanaged, ILanes<V>
{
    private readonly BinomialPlan? chance = plan as BinomialPlan;

    // Times this close to the grid are on it, so that 24 steps of 1/24 make a day.
    private readonly double near = 1e-9 * Math.Min(plan.Job.Dt, plan.Job.Until);

    private double[]? saved;

    protected override bool Refills => false;

    // With no timeline, a leg is loading some vectors, stepping them and storing them. It draws what the general way would.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool TryLeg(ResultBlock block)
    {
        if (plan.Model.Timeline.Count + plan.Model.Inputs.Count > 0)
            return false;
        (Particles cloud, FrameLayout layout) = (block.Cloud!, plan.Layout);
        V* f = Lanes;
        int[] slots = cloud.Slots;
        for (int leaf = 0; leaf < plan.Model.Values.Count; leaf++)
            f[layout.Parameters + leaf] = V.Of(plan.Model.Values[leaf]);
        for (int first = 0; first < cloud.Count; first += V.Count)
        {
            for (int field = 0; field < slots.Length; field++)
                f[slots[field]] = *(V*)(cloud.Field(field) + first);
            for (int word = 0; word < Streams<V>.Words; word++)
                f[plan.Random + word] = *(V*)(cloud.StreamWord(word) + first);

            // Lanes beyond the last run copy the first, so that they are sound.
            for (int lane = cloud.Count - first; lane < V.Count; lane++)
                foreach (int slot in (int[])[.. slots, .. Enumerable.Range(plan.Random, Streams<V>.Words)])
                    ((double*)(f + slot))[lane] = *(double*)(f + slot);
            for (int mark = 0; mark < layout.MarkCount; mark++)
                f[layout.Marks + mark] = f[layout.Counters + mark];
            f[plan.Wake] = V.Of(0);
            layout.Refresh.Run(f);
            StepTo(cloud.Time, cloud.End);
            plan.Finish.Run(f);
            for (int field = 0; field < slots.Length; field++)
                *(V*)(cloud.Field(field) + first) = f[slots[field]];
            for (int word = 0; word < Streams<V>.Words; word++)
                *(V*)(cloud.StreamWord(word) + first) = f[plan.Random + word];
            for (int final = 0; final < plan.Job.Finals.Count; final++)
                *(V*)(block.Cells + (nint)(plan.Job.FirstFinal + final) * block.Stride + first) = f[plan.Finals + final];
        }
        return true;
    }

    protected override void Begin(RunState course)
    {
        Scalar[plan.Grid] = StepsBefore(Scalar[FrameLayout.Time]);
        Arrive(course);
    }

    // With nobody in it and no time left, a lane draws nothing.
    protected override void Park() => new Span<double>(Scalar, plan.Layout.Size).Clear();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Advance()
    {
        V* f = Lanes,
            stop = f + plan.Stop,
            rowTime = f + plan.RowTime,
            grid = f + plan.Grid,
            end = f + plan.Next,
            span = f + plan.Span,
            rowsUpTo = f + plan.RowsUpTo;
        bool landsOnRows = plan.LandsOnRows;
        while (Active != 0)
        {
            V slack = V.Of(near),
                target = landsOnRows ? V.Select(*rowTime < *stop - slack, *rowTime, *stop) : *stop;
            V steps = *grid + V.Of(1),
                onGrid = steps * V.Of(plan.Job.Dt),
                next = V.Select(onGrid >= target - slack, target, onGrid);
            *grid = V.Select(onGrid <= target + slack, steps, *grid);
            *end = next;
            *span = next - f[FrameLayout.Time];
            uint passed = V.Set(*rowTime < next - slack) & Active;

            plan.Rates.Run(f);
            uint unsound = V.Set(V.Equal(f[plan.Sound], V.Of(0))) & Active;
            if (unsound != 0)
                Refuse(unsound);
            if (passed != 0)
                WriteRowsWithinStep(passed);
            chance?.Draw(f);
            plan.Apply.Run(f);
            if (plan.Pools is not null)
                Pull(0).Troughs!.NoteStep();

            V stopped = (*end >= *stop) | (f[plan.Wake] > V.Of(0));
            *rowsUpTo = V.Select(stopped, V.Of(-1), *end + V.Of(near));
            uint arriving = V.Set(stopped) & Active;
            if (V.Set(*rowTime <= *rowsUpTo) != 0)
                WriteRows(rowsUpTo);
            if (arriving != 0)
                Attend(arriving);
            Tick();
        }
    }

    private double StepsBefore(double time) => Math.Floor((time + near) / plan.Job.Dt);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StepTo(double time, double end)
    {
        V* f = Lanes;
        f[FrameLayout.Time] = V.Of(time);
        for (double steps = StepsBefore(time) + 1; time < end; steps++)
        {
            double next = steps * plan.Job.Dt >= end - near ? end : steps * plan.Job.Dt;
            (f[plan.Next], f[plan.Span], time) = (V.Of(next), V.Of(next - time), next);
            plan.Rates.Run(f);
            if (V.Set(V.Equal(f[plan.Sound], V.Of(0)) | (f[plan.Wake] > V.Of(0))) is not 0 and uint unsound)
                Refuse(unsound);
            chance?.Draw(f);
            plan.Apply.Run(f);
            Tick();
        }
    }

    private void Refuse(uint lanes)
    {
        Pull(BitOperations.TrailingZeroCount(lanes));
        throw plan.Refusal(Scalar);
    }

    // Euler's path is the straight line along its step. Whole people stay as they are until the step ends.
    private void WriteRowsWithinStep(uint lanes)
    {
        double* f = Scalar;
        FrameLayout layout = plan.Layout;
        saved ??= new double[2 * layout.Size];
        Span<double> frame = new(f, layout.Size),
            before = saved.AsSpan(0, layout.Size),
            after = saved.AsSpan(layout.Size);
        for (; lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            RunState course = Pull(lane);
            frame.CopyTo(before);
            if (chance is null)
                plan.Apply.Run(f);
            frame.CopyTo(after);
            before.CopyTo(frame);
            while (f[plan.RowTime] < f[plan.Next] - near)
            {
                double part = (f[plan.RowTime] - before[FrameLayout.Time]) / f[plan.Span];
                for (int slot = layout.Counters; slot < layout.Hazard; slot++)
                    f[slot] = before[slot] + part * (after[slot] - before[slot]);
                f[FrameLayout.Time] = f[plan.RowTime];
                course.WriteRow();
            }
            before[..layout.Hazard].CopyTo(frame);
            Push(lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Attend(uint lanes)
    {
        for (; lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            Arrive(Pull(lane));
            Push(lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Arrive(RunState course)
    {
        for (int state = 0; state < plan.Model.StateCount; state++)
            if (
                !(Math.Abs(Scalar[plan.Layout.States + state]) < plan.LargestCount)
                && new FailureDiagnosis(plan, Scalar).Overflow(plan.LargestCount) is { } overflow
            )
                throw overflow;
        course.Settle();
        course.Record();
        if (course.IsOver && plan.Job.Engine == Engine.Bernoulli)
            plan.Findings.NoteProbability(Scalar[chance!.LargestChance]);
    }
}
