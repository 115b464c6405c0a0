using System.Numerics;
using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Stepwise;

/// <summary>Takes fixed steps on a grid from t = 0, shortening a step to land on each time in the timeline.</summary>
internal sealed unsafe class StepwiseSimulator<V>(StepwisePlan plan, Supervisor supervisor) : Simulator<V>(plan, supervisor)
    where V : unmanaged, ILanes<V>
{
    private readonly BinomialPlan? chance = plan as BinomialPlan;

    // Times this close to the grid are on it, so that 24 steps of 1/24 make a day.
    private readonly double near = 1e-9 * Math.Min(plan.Job.Dt, plan.Job.Until);

    private double[]? saved;

    protected override bool Refills => false;

    protected override void Begin(Course course) => Arrive(course);

    // With nobody in it and no time left, a lane draws nothing.
    protected override void Park() => new Span<double>(Scalar, plan.Kernel.Size).Clear();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Advance()
    {
        V* f = Lanes,
            stop = f + plan.Stop,
            rowTime = f + plan.RowTime,
            grid = f + plan.Grid,
            end = f + plan.Next,
            span = f + plan.Span;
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
            *span = next - f[Kernel.Time];
            uint passed = V.Set(*rowTime < next - slack) & Active;

            plan.Rates.Run(f);
            uint unsound = V.Set(V.Equal(f[plan.Sound], V.Of(0))) & Active;
            if (unsound != 0)
                Refuse(unsound);
            if (passed != 0)
                WriteRowsWithinStep(passed);
            chance?.Draw(f);
            plan.Apply.Run(f);

            V stopped = (*end >= *stop) | (f[plan.Wake] > V.Of(0)),
                atRow = (*rowTime <= *end + V.Of(near)) & ~stopped;
            if (V.Set(atRow) != 0)
                WriteRows(atRow);
            if ((V.Set(stopped) & Active) != 0)
                Attend(V.Set(stopped) & Active);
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
        Kernel kernel = plan.Kernel;
        saved ??= new double[2 * kernel.Size];
        Span<double> frame = new(f, kernel.Size),
            before = saved.AsSpan(0, kernel.Size),
            after = saved.AsSpan(kernel.Size);
        for (; lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            Course course = Pull(lane);
            frame.CopyTo(before);
            if (chance is null)
                plan.Apply.Run(f);
            frame.CopyTo(after);
            before.CopyTo(frame);
            while (f[plan.RowTime] < f[plan.Next] - near)
            {
                double part = (f[plan.RowTime] - before[Kernel.Time]) / f[plan.Span];
                for (int slot = kernel.Counters; slot < kernel.Hazard; slot++)
                    f[slot] = before[slot] + part * (after[slot] - before[slot]);
                f[Kernel.Time] = f[plan.RowTime];
                course.WriteRow();
            }
            before[..kernel.Hazard].CopyTo(frame);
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
    private void Arrive(Course course)
    {
        for (int state = 0; state < plan.Model.StateCount; state++)
            if (
                !(Math.Abs(Scalar[plan.Kernel.States + state]) < plan.LargestCount)
                && new Diagnosis(plan, Scalar).Overflow(plan.LargestCount) is { } overflow
            )
                throw overflow;
        course.Settle();
        course.Record();
        if (course.IsOver && plan.Job.Engine == Engine.Bernoulli)
            plan.Findings.NoteProbability(Scalar[chance!.LargestChance]);
    }
}
