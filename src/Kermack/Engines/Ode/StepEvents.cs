using System.Runtime.InteropServices;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines.Ode;

/// <summary>Concludes an accepted step in which something may happen: it locates events and peaks on the dense output, on a scalar frame.</summary>
internal sealed unsafe class StepEvents(OdePlan plan, double* f)
{
    private const int MostGuardsAllLocated = 16;

    private readonly int watched = plan.GuardCount + plan.Rising.Length;
    private readonly double[] sidesAtStart = new double[plan.GuardCount],
        sidesAtEnd = new double[plan.GuardCount];
    private readonly double[] trendsAtStart = new double[plan.GuardCount + plan.Rising.Length],
        trendsAtEnd = new double[plan.GuardCount + plan.Rising.Length];
    private readonly double[] samples = new double[plan.Crests?.Samples ?? 0];

    // For each guard, a point within a step of sliding at which it was seen on its other side.
    private readonly double?[] seenCrossed = new double?[plan.Switches is null ? 0 : plan.GuardCount];
    private double end;

    public SmallValues SmallValues { get; } = new(plan, f);

    /// <summary>Picks the branches of the switches in the rates, if there are any.</summary>
    public SwitchResolver? Switches { get; } = plan.Switches is { } switches ? new SwitchResolver(plan, switches, f) : null;

    /// <summary>Ends the step at its first event, or else at the given time, and readies the next.</summary>
    public void Conclude(RunState course, double time)
    {
        end = time;
        Look(0, sidesAtStart, trendsAtStart);
        Look(1, sidesAtEnd, trendsAtEnd);
        if (Switches is not null)
            SampleSlide();
        (double part, int crossed) = plan.GuardCount > MostGuardsAllLocated ? EarliestCrossingOfMany() : EarliestCrossing();

        for (int trend = plan.GuardCount; trend < watched; trend++)
        {
            if (!(trendsAtStart[trend] > 0))
                continue;
            Probe(part);
            if (!(f[plan.Trends + trend] <= 0))
                continue;
            MoveTo(Turn(trend, part));
            plan.NotePeaks.Run(f);
        }
        RaiseCrests(part);
        double reached = TimeAt(part),
            lastRow = crossed < 0 && reached < f[plan.Stop] ? Math.BitIncrement(reached) : reached - Rounding.Slack(reached);
        lastRow = Math.Min(lastRow, f[plan.Stop] - Rounding.Slack(f[plan.Stop]));
        while (f[plan.RowTime] < lastRow)
        {
            StepControl<OneLane>.Interpolate(plan, (OneLane*)f, new((f[plan.RowTime] - f[plan.From]) / f[plan.Span]));
            f[FrameLayout.Time] = f[plan.RowTime];
            course.WriteRow();
        }

        if (crossed >= plan.Timeline.Comparisons.Count && crossed < plan.FirstOwnGuard)
        {
            MoveTo(Math.Max(0, part - 1e-10));
            plan.NotePeaks.Run(f);
        }
        Probe(part);
        if (!plan.NotePeaks.IsEmpty)
            plan.NotePeaks.Run(f);
        if (crossed == plan.GuardCount - 1)
            throw new FailureDiagnosis(plan, f).Unsound();
        Switches?.NoteThresholds();
        if (plan.Jumps && f[plan.Layout.Hazard] >= 0)
            Jump(course);
        if (
            crossed >= 0
            && crossed < plan.Timeline.Comparisons.Count
            && plan.Timeline.Comparisons[crossed].Op == Op.Equal
            && sidesAtStart[crossed] != 0
        )
        {
            f[plan.Timeline.Crossing] = crossed + 1;
            course.Settle();
            f[plan.Timeline.Crossing] = 0;
        }
        if (crossed >= 0 || reached >= f[plan.Stop])
        {
            Arrive(course);
            return;
        }
        course.Troughs?.NoteStep();
        Restart();
    }

    public void RaiseCrests(double part) => plan.Crests?.Raise(f, part, samples);

    /// <summary>Applies the timeline at the frame's time, and readies the next step.</summary>
    public void Arrive(RunState course)
    {
        // Emptied first, so that a condition such as S <= 0 sees it, and again in case a move has emptied or filled it.
        MarkEmpty();
        SmallValues.BeforeTimeline();
        course.Settle();
        SmallValues.AfterTimeline();
        if (MarkEmpty())
            ReleaseRefilled();
        course.Record();
        if (course.IsOver)
            return;
        Switches?.Resolve();
        Restart();
        plan.Probe.Run(f);
        double slopes = 0;
        for (int i = 0; i < plan.Count; i++)
            slopes += Math.Abs(f[plan.Slope + i]);
        if (f[plan.Sides + plan.GuardCount - 1] != 0 || !double.IsFinite(slopes))
            throw new FailureDiagnosis(plan, f).Unsound();
        SmallValues.AfterStop();
    }

    /// <summary>Makes the frame's time and values the start of the next step.</summary>
    public void Restart()
    {
        FindSlopes();
        for (int i = 0; i < plan.Count; i++)
            (f[plan.Before + i], f[plan.StageSlopes + i]) = (f[plan.First + i], f[plan.Slope + i]);
        (f[plan.From], f[plan.Accepted]) = (f[FrameLayout.Time], 2);
        plan.Watch.Run(f);
        SmallValues.ReviewIfDue();
    }

    /// <summary>Draws how much hazard must accumulate before the next jump.</summary>
    public void AwaitJump(RunState course) => f[plan.Layout.Hazard] = -Draws.Exponential(ref course.Random);

    private void Jump(RunState course)
    {
        IReadOnlyList<Transition> transitions = plan.Model.Transitions;
        double threshold = course.Random.Uniform().Value * f[plan.Slope + plan.Count - 1];
        AwaitJump(course);
        for (int j = 0; j < transitions.Count; j++)
        {
            if ((threshold -= Math.Max(0, f[plan.JumpRates + j])) >= 0)
                continue;
            foreach (Term change in transitions[j].Changes)
                f[plan.Layout.States + change.State] += change.Count;
            if (transitions[j].Counted && plan.Layout.CounterOf(transitions[j].Flow) is { } counter)
                f[counter]++;
            course.NoteProgress();
            f[plan.Steps] = 0;
            return;
        }
    }

    private bool MarkEmpty()
    {
        foreach ((Compartment compartment, int slot) in plan.Drainable)
        {
            var stages = new Span<double>(f + plan.Layout.States + compartment.FirstState, compartment.Stages);
            double count = 0;
            foreach (double people in stages)
                count += people;
            f[slot] = count <= 0 ? 1 : 0;
            if (count <= 0)
                stages.Clear();
        }
        return plan.Drainable.Count > 0;
    }

    // Releasing one compartment lets its flows run in full, which may refill the next.
    private void ReleaseRefilled()
    {
        for (bool released = true; released;)
        {
            plan.Layout.Refresh.Run(f);
            plan.Slopes.Run(f);
            plan.Probe.Run(f);
            released = false;
            for (int i = 0; i < plan.Drainable.Count; i++)
                if (f[plan.Drainable[i].Slot] != 0 && f[plan.Sides + plan.FirstOwnGuard + i] != 0)
                    (f[plan.Drainable[i].Slot], released) = (0, true);
        }
    }

    private void FindSlopes()
    {
        if (Switches is null)
            plan.Slopes.Run(f);
        else
            Switches.Motion.Evaluate();
    }

    // A sliding weight has no trend to show that it left its range and came back within the step, so it is sampled.
    private void SampleSlide()
    {
        const int Parts = 8;
        Array.Clear(seenCrossed);
        for (int sample = 1; sample < Parts && Switches!.IsSliding; sample++)
        {
            Probe((double)sample / Parts);
            for (int guard = 0; guard < plan.GuardCount; guard++)
                if (f[plan.Sides + guard] != sidesAtStart[guard])
                    seenCrossed[guard] ??= (double)sample / Parts;
        }
    }

    private double TimeAt(double part) => part == 1 ? end : Math.Min(end, f[plan.From] + part * f[plan.Span]);

    private void MoveTo(double part)
    {
        if (part == 1)
            new Span<double>(f + plan.Reached, plan.Count).CopyTo(new Span<double>(f + plan.First, plan.Count));
        else
            StepControl<OneLane>.Interpolate(plan, (OneLane*)f, new(part));
        f[FrameLayout.Time] = TimeAt(part);
    }

    private void Probe(double part)
    {
        MoveTo(part);
        FindSlopes();
        plan.Probe.Run(f);
    }

    private void Look(double part, double[] sides, double[] trends)
    {
        Probe(part);
        new Span<double>(f + plan.Sides, sides.Length).CopyTo(sides);
        new Span<double>(f + plan.Trends, trends.Length).CopyTo(trends);
    }

    // The part of the step at which a guard first changes side, and that guard. With none, it is the whole step and -1.
    private (double Part, int Guard) EarliestCrossing()
    {
        (double part, int crossed) = (1, -1);
        for (int guard = 0; guard < plan.GuardCount; guard++)
            if (FirstCrossing(guard) is { } at && (crossed < 0 || at < part))
                (part, crossed) = (at, guard);
        return (part, crossed);
    }

    // The same, when locating every guard that changes in the step would be too slow: each trial evaluates the whole model.
    // The likeliest is located first. One look just after it then rules out all that have neither crossed nor turned by then.
    private (double Part, int Guard) EarliestCrossingOfMany()
    {
        const double Margin = 1e-9;
        (double part, int crossed) = (1, -1);
        List<int> candidates = [.. Enumerable.Range(0, plan.GuardCount)];
        candidates.RemoveAll(guard => !IsSeenCrossed(guard) && !HasChanged(guard, sidesAtEnd[guard], trendsAtEnd[guard]));
        if (candidates.Count > 1)
            SortByLikelyCrossing(candidates);
        while (candidates is [.., int guard])
        {
            candidates.RemoveAt(candidates.Count - 1);
            if (FirstCrossing(guard) is not { } at || (crossed >= 0 && (at, guard).CompareTo((part, crossed)) > 0))
                continue;
            (part, crossed) = (at, guard);
            if (candidates.Count == 0)
                break;
            Probe(Math.Min(1, part + Margin));
            candidates.RemoveAll(other => !IsSeenCrossed(other) && !HasChanged(other, f[plan.Sides + other], f[plan.Trends + other]));
        }
        return (part, crossed);
    }

    private bool IsSeenCrossed(int guard) => Switches is not null && seenCrossed[guard] is not null;

    private bool HasChanged(int guard, double side, double trend) => side != sidesAtStart[guard] || trendsAtStart[guard] * trend < 0;

    // Puts last the guard whose gap would close first if it moved in a straight line.
    private void SortByLikelyCrossing(List<int> guards)
    {
        Probe(0);
        double[] order = [.. guards.Select(guard => f[plan.Gaps + guard])];
        Probe(1);
        foreach ((int i, int guard) in guards.Index())
            order[i] = sidesAtEnd[guard] != sidesAtStart[guard] ? -order[i] / (order[i] - f[plan.Gaps + guard]) : double.NegativeInfinity;
        order.AsSpan().Sort(CollectionsMarshal.AsSpan(guards));
    }

    private double? FirstCrossing(int guard)
    {
        double? past = (Switches is null ? null : seenCrossed[guard]) ?? (sidesAtEnd[guard] != sidesAtStart[guard] ? 1 : null);
        if (past is null && trendsAtStart[guard] * trendsAtEnd[guard] < 0)
        {
            double turn = Turn(guard, 1);
            Probe(turn);
            if (f[plan.Sides + guard] != sidesAtStart[guard])
                past = turn;
        }
        return past is null ? null : Locate(plan.Gaps + guard, plan.Sides + guard, past.Value, 1e-14);
    }

    private double Turn(int trend, double past) => Locate(plan.Trends + trend, null, past, 1e-9);

    /// <summary>
    /// The point just past the change of a side, or of the gap's sign if there is no side. It is the Illinois method
    /// where the gap brackets a root, with halving to guarantee progress.
    /// </summary>
    private double Locate(int gap, int? side, double high, double precision)
    {
        double Side() =>
            side is { } slot ? f[slot]
            : f[gap] > 0 ? 1
            : 0;
        Probe(high);
        double low = 0,
            gapHigh = f[gap];
        Probe(0);
        double gapLow = f[gap],
            first = Side();
        for (int trial = 1, lastMoved = 0; high - low > precision; trial++)
        {
            double secant = low + (high - low) * gapLow / (gapLow - gapHigh);
            double middle =
                secant >= low && secant <= high && (trial < 12 || trial % 2 == 0)
                    ? Math.Min(Math.Max(secant, low + precision / 2), high - precision / 2)
                    : (low + high) / 2;
            Probe(middle);
            if (Side() == first)
                (low, gapLow, gapHigh, lastMoved) = (middle, f[gap], lastMoved < 0 ? gapHigh / 2 : gapHigh, -1);
            else
                (high, gapHigh, gapLow, lastMoved) = (middle, f[gap], lastMoved > 0 ? gapLow / 2 : gapLow, 1);
        }
        return high;
    }
}
