using System.Numerics;
using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Ode;

/// <summary>Takes an adaptive step in every lane, each at its own time and of its own length.</summary>
internal sealed unsafe class OdeSimulator<V> : Simulator<V>
    where V : unmanaged, ILanes<V>
{
    private readonly OdePlan plan;
    private readonly StepEvents events;
    private readonly StiffnessSwitch stiff;
    private readonly Routine? attempt,
        interpolate,
        commit;

    // With rows, nearly every step needs its dense output.
    private readonly bool alwaysFits;

    public OdeSimulator(OdePlan plan, ProgressCallback supervisor)
        : base(plan, supervisor)
    {
        this.plan = plan;
        events = new StepEvents(plan, Scalar);
        stiff = new StiffnessSwitch(plan, Scalar, events, Tick);
        alwaysFits = plan.Job.Columns.Count > 0 || plan.Crests is not null;
        if (plan.Count == 0 || (attempt = plan.Layout.Record(V.Count, f => OdeSimulator<TracedValue>.Attempt(plan, f, alwaysFits))) is null)
            return;
        interpolate = plan.Layout.Record(V.Count, f => OdeSimulator<TracedValue>.MoveToRow(plan, f));
        commit = plan.Layout.Record(V.Count, f => OdeSimulator<TracedValue>.Commit(plan, f));
    }

    // Neighbouring parameter sets take nearly the same steps, and then their rows can be stored together.
    protected override bool Refills => plan.Jumps || plan.Job.Columns.Count == 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Begin(RunState course)
    {
        double* f = Scalar;
        if (plan.Jumps)
            events.AwaitJump(course);
        events.Switches?.Begin();
        events.SmallValues.Begin();
        events.Arrive(course);
        events.SmallValues.NoteStart();

        // The first step moves the values by about a hundredth of their size, both measured in tolerances.
        double size = 0,
            speed = 0;
        for (int i = 0; i < plan.Count; i++)
        {
            double value = Math.Abs(f[plan.Before + i]),
                tolerance = plan.CoarseAtol + plan.Job.Rtol * value;
            (size, speed) = (Math.Max(size, value / tolerance), Math.Max(speed, Math.Abs(f[plan.StageSlopes + i]) / tolerance));
        }
        f[plan.Proposed] = Math.Min(0.01 * (size + 1) / speed, plan.Job.Until / 100);
        events.SmallValues.ShortenStepIfSeeded();
        (f[plan.Growth], f[plan.Review]) = (StepControl<V>.MostGrowth, stiff.FirstReview);
        Slide(course);
    }

    protected override void Park() => (Scalar[plan.Proposed], Scalar[plan.Stop], Scalar[plan.From]) = (0, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Advance()
    {
        OdePlan plan = this.plan;
        V* f = Lanes,
            quietEnd = f + plan.QuietEnd,
            rowTime = f + plan.RowTime;
        while (Active != 0)
        {
            if (attempt is null)
                Attempt(plan, f, alwaysFits);
            else
                attempt.Run(f);
            uint concluding = V.Set(f[plan.Eventful] > V.Of(0)) & Active;
            if (!alwaysFits && (concluding | V.Set(*rowTime <= *quietEnd)) != 0)
                DormandPrince<V>.FitDense(plan, f);
            if (plan.Crests is not null)
                RaiseCrests(V.Set(*quietEnd >= V.Of(0)) & Active);
            while (V.Set(*rowTime <= *quietEnd) != 0)
            {
                if (interpolate is null)
                    MoveToRow(plan, f);
                else
                    interpolate.Run(f);
                WriteRows(quietEnd);
            }
            if (commit is null)
                Commit(plan, f);
            else
                commit.Run(f);
            if (plan.Pools is not null && (V.Set(*quietEnd >= V.Of(0)) & 1) != 0)
                NoteQuietStep();

            uint troubled = V.Set((f[plan.Steps] >= f[plan.Review]) | StiffnessSwitch.TooShort(f[plan.Proposed], f[plan.From])) & Active;
            uint sinking = V.Set(f[plan.Steps] >= f[plan.FloorReview]) & Active;
            if ((concluding | troubled | sinking) != 0)
                Attend(concluding, troubled, sinking);
            Tick();
        }
    }

    // Tries a step, judges it, and proposes the next.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Attempt(OdePlan plan, V* f, bool fitsDense, SlidingMotion? sliding = null)
    {
        V* from = f + plan.From,
            span = f + plan.Span,
            proposed = f + plan.Proposed,
            stop = f + plan.Stop;
        V lands = V.Fma(*proposed, V.Of(1.01), *from) >= *stop,
            end = V.Select(lands, *stop, *from + *proposed);
        *span = end - *from;
        V error = DormandPrince<V>.Step(plan, f, &end, sliding),
            accepted = error <= V.Of(1);

        // A step cut short to land on a stop says little about how long the next can be.
        V next = *span * StepControl<V>.Factor(error, 5, f[plan.Growth]);
        *proposed = V.Select(accepted & lands, V.Greater(next, *proposed), next);
        f[plan.Growth] = V.Select(accepted, V.Of(StepControl<V>.MostGrowth), V.Of(1));
        f[plan.Steps] += V.Of(1);
        f[plan.Accepted] = accepted & V.Of(1);
        plan.Watch.Run(f);

        V eventful = accepted & (lands | (f[plan.Wake] > V.Of(0)));
        (f[plan.End], f[plan.Eventful], f[plan.QuietEnd]) = (end, eventful & V.Of(1), V.Select(accepted & ~eventful, end, V.Of(-1)));
        if (fitsDense)
            DormandPrince<V>.FitDense(plan, f);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void MoveToRow(OdePlan plan, V* f)
    {
        StepControl<V>.Interpolate(plan, f, (f[plan.RowTime] - f[plan.From]) / f[plan.Span]);
        f[FrameLayout.Time] = f[plan.RowTime];
    }

    // Makes the end of each quiet step the start of the next.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Commit(OdePlan plan, V* f)
    {
        V quiet = f[plan.QuietEnd] >= V.Of(0);
        V* before = f + plan.Before,
            reached = f + plan.Reached,
            first = f + plan.StageSlopes,
            last = f + plan.Slope;
        for (nint i = 0, n = plan.Count; i < n; i++)
        {
            before[i] = V.Select(quiet, reached[i], before[i]);
            first[i] = V.Select(quiet, last[i], first[i]);
        }
        f[plan.From] = V.Select(quiet, f[plan.End], f[plan.From]);
        f[FrameLayout.Time] = f[plan.End];
    }

    private void RaiseCrests(uint lanes)
    {
        for (; lanes != 0; lanes &= lanes - 1)
        {
            Pull(BitOperations.TrailingZeroCount(lanes));
            events.RaiseCrests(1);
            Push(BitOperations.TrailingZeroCount(lanes));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Attend(uint concluding, uint troubled, uint sinking)
    {
        for (uint lanes = concluding | troubled | sinking; lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            RunState course = Pull(lane);
            if ((concluding >> lane & 1) != 0)
                events.Conclude(course, Scalar[FrameLayout.Time]);
            events.SmallValues.ReviewIfDue();
            if ((troubled >> lane & 1) != 0 && !course.IsOver)
                stiff.Review(course);
            Slide(course);
            Push(lane);
        }
    }

    // The slopes of a sliding run need scalar code, so the run is stepped on the scalar frame for as long as it slides.
    private void Slide(RunState course)
    {
        double* f = Scalar;
        while (events.Switches is { IsSliding: true } switches && !course.IsOver)
        {
            OdeSimulator<OneLane>.Attempt(plan, (OneLane*)f, fitsDense: true, switches.Motion);
            if (f[plan.Accepted] != 0)
                events.Conclude(course, f[plan.End]);
            if (!course.IsOver && (f[plan.Steps] >= f[plan.Review] || stiff.IsStuck))
                stiff.Review(course);
            Tick();
        }
    }

    // A job that watches for troughs has a single run. Writing its rows may have left other values in the frame.
    private void NoteQuietStep()
    {
        RunState course = Pull(0);
        new Span<double>(Scalar + plan.Before, plan.Count).CopyTo(new Span<double>(Scalar + plan.First, plan.Count));
        course.Troughs!.NoteStep();
    }
}
