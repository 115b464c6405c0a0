using Kermack.Models;
using Assignments = System.Collections.Generic.List<(Kermack.Models.Expr Target, Kermack.Models.Expr Value)>;

namespace Kermack.Sbml;

/// <summary>An event to write, and the line that it comes from. Its time is known if the clock alone fires it, once.</summary>
internal sealed record ExportedEvent(int? Line, string Id, Expr Trigger, Assignments Assignments, double? Time);

/// <summary>
/// Restates the timeline and the inputs as events, and as formulas for the switches. At one moment the timeline is read from top
/// to bottom in passes, whereas SBML goes back to the highest priority after each event. The two differ only if a line can alter
/// another's condition. The events then take turns: each waits for the next pass if a lower line has acted in this one.
/// </summary>
internal sealed class TimelineEvents
{
    private readonly MemoizedVisitor<double> atStart;
    private readonly Dictionary<int, Expr> switches = [];

    // For each switch: how many lines set it, and when the '=' that holds it began.
    private readonly Dictionary<int, int> setters;
    private readonly Dictionary<int, Expr> latest = [];

    // If events take turns: the number of the line that acted last in this pass, and how many passes have ended.
    private readonly (Expr Last, Expr Passes)? turns;

    public TimelineEvents(CheckedModel model)
    {
        atStart = ReferenceEvaluator.WithParameters(model.Values);
        setters = model.Timeline.OfType<Change>().SelectMany(change => change.Switches).CountBy(selector => selector).ToDictionary();
        foreach (Input input in model.Inputs)
        {
            Expr Series(Func<int, double> afterKnots) => Steps(input.Times, afterKnots, 0, input.Times.Length);
            switches[input.FirstSwitch] = Series(knots => input.After(knots).Value);
            switches[input.FirstSwitch + 1] = Series(knots => input.After(knots).Since);
            switches[input.FirstSwitch + 2] = Series(knots => input.After(knots).Slope);
        }
        if (CanAlterConditions(model.Timeline))
            turns = (Remember("last_line", 0), Remember("passes", 0));
        for (int index = 0; index < model.Timeline.Count; index++)
        {
            if (model.Timeline[index] is Change change)
            {
                AddChange(index, change);
                continue;
            }
            int first = index;
            List<Move> groups = [(Move)model.Timeline[first]];
            for (; index + 1 < model.Timeline.Count && model.Timeline[index + 1] is Move { ContinuesSet: true } next; index++)
                groups.Add(next);
            AddGroups(first, groups);
        }
        if (turns is var (last, passes))
            Events.Add(new(null, "next_pass", last > 0, [(last, 0), (passes, passes + 1)], null));
    }

    /// <summary>In order of priority.</summary>
    public List<ExportedEvent> Events { get; } = [];

    /// <summary>What events remember: a name, a leaf and its value at the start.</summary>
    public List<(string Id, Expr Leaf, Expr Start)> Memories { get; } = [];

    public Expr Switch(int index) => switches[index];

    private static bool CanAlterConditions(IReadOnlyList<TimelineLine> lines)
    {
        static IEnumerable<(Op, int)> Written(TimelineLine line) =>
            line is Change change
                ? change.Switches.Select(selector => (Op.Switch, selector))
                : MoveFormulas.Of((Move)line).Select(each => (Op.State, each.Target.Index));
        ILookup<(Op, int), int> writers = lines
            .SelectMany((line, index) => Written(line).Select(leaf => (Leaf: leaf, Line: index)))
            .ToLookup(each => each.Leaf, each => each.Line);
        return lines
            .Index()
            .Any(reader =>
                reader.Item.Timing is Triggered trigger
                && Graph
                    .Nodes(trigger.Start, trigger.Until ?? Expr.Zero)
                    .SelectMany(node => writers[(node.Op, node.Index)])
                    .Any(line => line != reader.Index)
            );
    }

    private static Expr Steps(double[] times, Func<int, double> afterKnots, int fewest, int most)
    {
        int middle = (fewest + most) / 2;
        return fewest == most
            ? afterKnots(fewest)
            : Expr.If(Expr.Time < times[middle], Steps(times, afterKnots, fewest, middle), Steps(times, afterKnots, middle + 1, most));
    }

    private static string Id(int line, string suffix) => FormattableString.Invariant($"line_{line + 1}{suffix}");

    private Expr Remember(string id, Expr start)
    {
        Memories.Add((id, Expr.Slot(Memories.Count), start));
        return Memories[^1].Leaf;
    }

    private void Add(int line, string suffix, Expr trigger, Assignments assignments, double? time = null) =>
        Events.Add(new(line, Id(line, suffix), trigger, turns is var (last, _) ? [.. assignments, (last, line + 1)] : assignments, time));

    // A condition turns a flag on, and another turns it off.
    private void AddPair(int line, Expr start, Expr? until, Expr flag, Assignments starting)
    {
        Expr inTurn = turns is var (last, _) ? last < line + 1 : Expr.One;
        Add(line, "_starts", start & (flag < 1) & inTurn, [.. starting, (flag, 1)]);
        if (until is not null)
            Add(line, "_ends", until & !start & (flag > 0) & inTurn, [(flag, 0)]);
    }

    private void AddChange(int line, Change change)
    {
        Expr holds = Remember(Id(line, "_holds"), 0),
            since = (change.Timing as During)?.From ?? Expr.Zero;
        Assignments starting = [];
        if (
            !change.Multiplies
            && change.Switches.Any(selector => setters[selector] > 1)
            && (turns is not null || change.Timing is Triggered)
        )
        {
            Expr now = Expr.If(since < 0, since, turns?.Passes ?? Expr.Time);
            starting.Add((since = Remember(Id(line, "_since"), 0), now));
        }
        if (change.Timing is During(var from, var to))
        {
            Expr lasts = to is null ? Expr.One : to > Expr.Max(from, 0);
            Add(line, "_starts", Expr.Time >= from, [.. starting, (holds, lasts)], Math.Max(0, atStart[from]));
            if (to is not null)
                Add(line, "_ends", Expr.Time >= to, [(holds, 0)], Math.Max(0, atStart[to]));
        }
        else if (change.Timing is Triggered trigger)
        {
            if (turns is not null || starting.Count > 0)
            {
                AddPair(line, trigger.Start, trigger.Until, holds, starting);
            }
            else
            {
                Add(line, "_starts", trigger.Start, [(holds, 1)]);
                if (trigger.Until is { } until)
                    Add(line, "_ends", until & !trigger.Start, [(holds, 0)]);
            }
        }

        // The '=' that began last wins, and of two that began together the lower line.
        foreach (int selector in change.Switches)
        {
            Expr wins = latest.TryGetValue(selector, out Expr? began) ? (holds > 0) & (since >= began) : holds > 0;
            latest[selector] = Expr.If(wins, since, began ?? double.NegativeInfinity);
            switches[selector] = change.Multiplies ? holds : Expr.If(wins, line + 1, switches.GetValueOrDefault(selector, Expr.Zero));
        }
    }

    // The groups of a 'set' line all read before any is set. If one reads what another sets, a later event does all the setting.
    private void AddGroups(int first, List<Move> groups)
    {
        if (!ReadEachOther(groups))
        {
            foreach ((int i, Move move) in groups.Index())
                AddMove(first + i, move.Timing, MoveFormulas.Of(move));
            return;
        }
        if (groups.TrueForAll(move => AreSame(move.Timing, groups[0].Timing)))
        {
            AddMove(first, groups[0].Timing, [.. groups.SelectMany(MoveFormulas.Of).DistinctBy(each => each.Target.Index)]);
            return;
        }
        var values = new OrderedDictionary<int, Expr>();
        var flags = new List<Expr>();
        foreach ((int i, Move move) in groups.Index())
        {
            Expr isDue = Remember(Id(first + i, "_due"), 0);
            Assignments noted = [(isDue, 1)];
            foreach ((Expr target, Expr value) in MoveFormulas.Of(move))
            {
                Expr memory = Remember(Id(first + i, "_value"), 0);
                noted.Add((memory, value));
                values[target.Index] = Expr.If(isDue > 0, memory, values.GetValueOrDefault(target.Index, target));
            }
            AddMove(first + i, move.Timing, noted);
            flags.Add(isDue);
        }
        Assignments setting = [.. values.Select(each => (Expr.State(each.Key), each.Value)), .. flags.Select(flag => (flag, Expr.Zero))];
        Events.Add(new(first, Id(first, "_sets"), Expr.Sum(flags) > 0, setting, null));
    }

    private static bool ReadEachOther(List<Move> groups)
    {
        var written = new HashSet<int>();
        foreach (Move move in groups)
        {
            Assignments assignments = MoveFormulas.Of(move);
            Expr[] conditions = move.Timing is Triggered trigger ? [trigger.Start, trigger.Until ?? Expr.Zero] : [];
            IEnumerable<Expr> read = assignments.Select(each => each.Value).Concat(conditions);
            if (written.Count > 0 && Graph.Nodes(read).Exists(node => node.Op == Op.State && written.Contains(node.Index)))
                return true;
            written.UnionWith(assignments.Select(each => each.Target.Index));
        }
        return false;
    }

    private static bool AreSame(Timing one, Timing other)
    {
        static bool Same(Expr? a, Expr? b) => a == b || (a?.Op == Op.Constant && b?.Is(a.Value) == true);
        return one is AtTimes a && other is AtTimes b
            ? Same(a.First, b.First) && Same(a.Period, b.Period) && Same(a.To, b.To)
            : one == other;
    }

    private void AddMove(int line, Timing timing, Assignments assignments)
    {
        if (timing is AtTimes(var first, { } period, var end))
        {
            // The margin is for rounding, as when 0.3 / 0.1 falls short of 3.
            const double Margin = 1e-9;
            Expr done = Remember(Id(line, "_repeats"), Expr.Max(0, -Expr.Make(Op.Floor, first / period + Margin))),
                next = first + done * period;
            Add(
                line,
                "",
                (Expr.Time >= next) & (end is null ? Expr.One : next + Margin * period < end),
                [.. assignments, (done, done + 1)]
            );
        }
        else if (timing is AtTimes { First: var time })
        {
            Add(line, "", (Expr.Time >= time) & (atStart[time] < 0 ? time >= 0 : Expr.One), assignments, atStart[time]);
        }
        else if (timing is Triggered trigger)
        {
            if (trigger.Until is null && turns is null)
                Add(line, "", trigger.Start, assignments);
            else
                AddPair(line, trigger.Start, trigger.Until ?? Expr.One, Remember(Id(line, "_spent"), 0), assignments);
        }
    }
}
