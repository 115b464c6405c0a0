using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines;

/// <summary>Where one run stands in the timeline. Every engine applies the timeline through this, so all read it alike.</summary>
internal sealed unsafe partial class TimelineState(Plan plan, double* f)
{
    public const int MostSwitches = 1_000_000,
        MostRepeats = 10_000_000;
    private const int MostRounds = 1000;

    private readonly TimelineLine[] lines = [.. plan.Model.Timeline];
    private readonly Input[] inputs = [.. plan.Model.Inputs];
    private readonly TimelinePlan slots = plan.Timeline;
    private readonly ChainValues? chains = plan.Timeline.Chains is { } tabulated ? new(tabulated, plan.Layout, f) : null;

    // For each line: when it next acts by the clock, how often it has moved people, and when and in which turn it started.
    private readonly DueTimes due = new(plan.Model.Timeline.Count);
    private readonly double[] repeats = new double[plan.Model.Timeline.Count];
    private readonly (double Time, long Turn)[] started = new (double, long)[plan.Model.Timeline.Count];
    private readonly int[] knotsPassed = new int[plan.Model.Inputs.Count];
    private readonly int[] timesSwitched = new int[plan.Model.Timeline.Count];

    // The lines that replace a parameter's value and hold now.
    private readonly List<int> replacing = [];

    // The values that the groups of one 'set' line have given to states at this moment.
    private readonly Dictionary<int, double> setTogether = [];
    private List<TimelineEvent>? log;
    private long turn;

    /// <summary>The line whose condition acted last, if any has.</summary>
    public TimelineLine? LastTriggered { get; private set; }

    public void Begin(List<TimelineEvent>? events)
    {
        (log, turn, LastTriggered) = (events, 0, null);
        Array.Clear(knotsPassed);
        Array.Clear(timesSwitched);
        replacing.Clear();
        if (lines.Length > 0)
            FillTables();
        for (int i = 0; i < lines.Length; i++)
        {
            double first = Time(i, 0),
                last = Time(i, 1),
                period = Time(i, 2);
            if (double.IsNaN(first + period) || double.IsNaN(last) || (lines[i].Timing is AtTimes && !(period > 0)))
                throw new ComputationException(
                    ErrorCode.BadMove,
                    lines[i].Place,
                    "With these parameters, a time in this line is undefined or its period is not positive.",
                    "Narrow the range of the parameters in its times."
                );
            if (lines[i].Timing is AtTimes && (Math.Min(last, plan.Job.Until) - Math.Max(first, 0)) / period > MostRepeats)
                throw new ComputationException(
                    ErrorCode.TooLarge,
                    lines[i].Place,
                    $"This line would act over {Wording.Number(MostRepeats)} times in a run.",
                    "Lengthen its period, or write it as a flow."
                );
            repeats[i] = lines[i].Timing is AtTimes && first < 0 ? Math.Max(1, Math.Ceiling(Rounding.Tidy(-first / period))) : 0;
            due[i] =
                lines[i].Timing is Triggered || last <= Math.Max(first, 0) ? double.PositiveInfinity
                : lines[i].Timing is During ? first
                : Occurrence(i);
        }
    }

    /// <summary>Applies all that is due now, in the order written, until nothing more is. Returns the next time that anything is due.</summary>
    public double Apply()
    {
        double now = f[FrameLayout.Time],
            moment = now + Rounding.Slack(now),
            next = ReadInputs(moment);
        if (lines.Length == 0)
        {
            plan.Layout.Refresh.Run(f);
            return next;
        }

        // A change that the clock calls on reads no formula, and all are evaluated after it, so they need not be before it too.
        int first = due.FirstDue(0, moment);
        if (first >= slots.NextTriggered[0] || lines[first] is not Change)
            Evaluate();
        for (int round = 0; ApplyOnce(moment); round++)
            if (round == MostRounds)
                throw Chatter(now);
        return Math.Min(next, due.Earliest);
    }

    public ComputationException Chatter(double time) =>
        new(
            ErrorCode.Chatter,
            LastTriggered?.Place,
            $"At {plan.Model.Clock.Describe(time)}, {(LastTriggered is null ? "the model" : "this line")} switches on and off without end.",
            "Leave a gap between the level at which a measure starts and the level at which it ends, as in: when I > 2000 until I < 1500"
        );

    private void FillTables()
    {
        slots.FindTimes.Run(f);
        slots.Tabulate?.Run(f);
        chains?.Reset();
    }

    private double Time(int line, int which) => f[slots.Times + 3 * line + which];

    private double Occurrence(int line)
    {
        double time = repeats[line] == 0 ? Time(line, 0) : Rounding.Tidy(Time(line, 0) + repeats[line] * Time(line, 2));
        return time + Rounding.Slack(time) < Time(line, 1) ? time : double.PositiveInfinity;
    }

    private double ReadInputs(double moment)
    {
        double next = double.PositiveInfinity;
        for (int i = 0; i < inputs.Length; i++)
        {
            Input input = inputs[i];
            ref int passed = ref knotsPassed[i];
            while (passed < input.Times.Length && input.Times[passed] <= moment)
                passed++;
            double* switches = f + plan.Layout.Switches + input.FirstSwitch;
            (switches[0], switches[1], switches[2]) = input.After(passed);
            if (passed < input.Times.Length)
                next = Math.Min(next, input.Times[passed]);
        }
        return next;
    }

    private bool ApplyOnce(double moment)
    {
        bool acted = false;
        for (int line = NextToAct(0, moment); line < lines.Length; acted = true)
        {
            // The groups of one 'set' line all read their values and conditions before any of them is set.
            int end = slots.StatementEnds[line];
            setTogether.Clear();
            for (; line < end; line = NextToAct(line + 1, moment))
                Act(line);
            Evaluate();
            line = NextToAct(end, moment);
        }
        return acted;
    }

    private void Evaluate()
    {
        plan.Layout.Refresh.Run(f);
        slots.Examine.Run(f);
    }

    // The first line, from a given one on, that its time or its condition calls on. If there is none, it is past the last line.
    private int NextToAct(int from, double moment)
    {
        int byClock = Math.Min(due.FirstDue(from, moment), lines.Length);
        for (int line = slots.NextTriggered[from]; line < byClock; line = slots.NextTriggered[line + 1])
            if (f[slots.Flips + line] != 0)
                return line;
        return byClock;
    }

    private void Act(int i)
    {
        TimelineLine line = lines[i];
        bool starts = line.Timing is AtTimes || f[slots.On + i] == 0;
        if (line.Timing is AtTimes)
        {
            repeats[i]++;
            due[i] = Occurrence(i);
        }
        else
        {
            f[slots.On + i] = starts ? 1 : 0;

            // Only a line that started before the run did is older than this moment.
            started[i] = (line.Timing is During && due[i] < 0 ? due[i] : f[FrameLayout.Time], turn++);
            if (line.Timing is During)
                due[i] = starts ? Time(i, 1) : double.PositiveInfinity;
            else
                LastTriggered = line;
            if (++timesSwitched[i] > MostSwitches)
                throw Chatter(f[FrameLayout.Time]);
        }
        if (line is Change || starts)
            log?.Add(new TimelineEvent(i, f[FrameLayout.Time], starts));
        if (line is Change change)
            SetSwitches(i, change, starts);
        else if (starts && line is Move { Assignments.Count: > 0 })
            Moves.Assign(plan, f, i, setTogether);
        else if (starts)
            plan.ApplyMove(f, (Move)line, Moves.Amount(plan, f, i));
    }

    private void SetSwitches(int line, Change change, bool starts)
    {
        if (!change.Multiplies && starts)
            replacing.Add(line);
        else if (!change.Multiplies)
            replacing.Remove(line);
        foreach (int selector in change.Switches)
        {
            ref double value = ref f[plan.Layout.Switches + selector];
            int winner = (int)value - 1;
            if (change.Multiplies)
                value = starts ? 1 : 0;
            else if (starts && StartedAfter(line, winner))
                value = line + 1;
            else if (!starts && winner == line)
                value = Winner(selector) + 1;
            chains?.Follow(selector);
        }
    }

    // The replacement that started last, or -1.
    private int Winner(int selector)
    {
        int winner = -1;
        foreach (int line in replacing)
            if (StartedAfter(line, winner) && ((Change)lines[line]).Switches.Contains(selector))
                winner = line;
        return winner;
    }

    private bool StartedAfter(int line, int other) => other < 0 || started[line].CompareTo(started[other]) > 0;
}
