using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>
/// Turns events into lines of the timeline. Lines of one moment act one after another, each seeing what the last did. Where SBML
/// would differ from that, an event takes two lines: one notes that it is due and keeps its values, and a later one acts.
/// </summary>
internal sealed class EventPlan
{
    private const int MostEvents = 2000;

    private readonly SbmlModel model;
    private readonly Values values;
    private readonly List<SbmlEvent> events;
    private readonly Dictionary<SbmlEvent, Expr> times = new(ReferenceEqualityComparer.Instance);
    private readonly bool isRanked;

    public EventPlan(SbmlModel model, Values values)
    {
        (this.model, this.values) = (model, values);
        events = [.. model.Events.Where(each => !each.Trigger.Is(0))];
        if (events.Count > MostEvents)
            throw model.Document.Unsupported(
                events[MostEvents].Element,
                $"more than {MostEvents} events",
                "Use an input for a long series."
            );
        foreach (SbmlEvent each in events)
            if (TimeOf(each) is { } time)
                times[each] = time;
        isRanked = events.Count > 1 && events.Exists(each => each.Priority is not null);
        if (isRanked)
            events = Ranked();

        List<SbmlEvent> changes = Changes();

        // Without priorities any order will do, and a change that comes last disturbs nothing.
        List<SbmlEvent> others = isRanked ? events : [.. events.Where(each => !changes.Contains(each))];
        (bool triggers, bool assignments) = Disturbs(others);
        if (triggers && isRanked && events.Find(each => each.IsPersistent && !times.ContainsKey(each)) is { } persistent)
            throw NoPriority(persistent, "it is persistent and events can trigger one another");
        if (triggers || assignments)
        {
            if (isRanked)
                changes.Clear();
            Queue(others);
        }
        else
        {
            others.ForEach(each => Act(each, changes.Contains(each)));
        }
        if (!isRanked)
            changes.ForEach(each => Act(each, asChange: true));
        Changed = [.. changes.SelectMany(each => each.Assignments).Select(assignment => assignment.Target)];
    }

    public List<ModelLine> Lines { get; } = [];

    /// <summary>The targets of events that stay parameters. The others are variables or compartments.</summary>
    public HashSet<SbmlSymbol> Changed { get; }

    // The one moment at which an event fires, if the clock alone decides it.
    private Expr? TimeOf(SbmlEvent each)
    {
        Expr trigger = each.Trigger;
        Expr? time =
            trigger.Is(1) ? Expr.Zero
            : trigger.IsComparison && trigger.B!.Op == Op.Time ? trigger.A
            : trigger.Op == Op.Equal && trigger.A!.Op == Op.Time ? trigger.B
            : null;
        if (time is null || !values.IsConstant(time) || !double.IsFinite(values.AtStart(time)))
            return null;
        return values.AtStart(time) > 0 || (values.AtStart(time) == 0 && !StartsSpent(each)) ? time : null;
    }

    private bool StartsSpent(SbmlEvent each) => each.WasTrue && values.AtStart(each.Trigger) != 0;

    private List<SbmlEvent> Ranked()
    {
        var seen = new HashSet<double>();
        foreach (SbmlEvent each in events.OrderBy(each => each.Priority is null))
        {
            if (each.Priority is null)
                throw NoPriority(events.First(other => other.Priority is not null), $"the event '{each.Id}' has none");
            if (!values.IsConstant(each.Priority))
                throw NoPriority(each, "it varies");
            if (!seen.Add(values.AtStart(each.Priority)))
                throw NoPriority(each, "another event has the same, which leaves their order to chance");
        }
        return [.. events.OrderByDescending(each => values.AtStart(each.Priority!))];
    }

    private InputException NoPriority(SbmlEvent each, string reason) =>
        model.Document.Unsupported(
            each.Element,
            $"the priority of the event '{each.Id}', since {reason}",
            "Remove the priorities, and list the events in the order in which they should act."
        );

    // The events that give parameters fixed values at fixed times, where no other kind of event sets those parameters.
    private List<SbmlEvent> Changes()
    {
        List<SbmlEvent> changes =
        [
            .. events.Where(each =>
                times.ContainsKey(each)
                && each.Assignments.All(assignment =>
                    assignment.Target is { Reacts: false, Slope: null } && values.IsConstant(assignment.Value * assignment.Target.Scale)
                )
            ),
        ];
        HashSet<SbmlSymbol> variables = [];
        do variables.UnionWith(events.Except(changes).SelectMany(each => each.Assignments).Select(assignment => assignment.Target));
        while (changes.RemoveAll(each => each.Assignments.Any(assignment => variables.Contains(assignment.Target))) > 0);
        return changes;
    }

    // Whether an event can alter the trigger of another at the same moment, or values that the other should have taken already.
    private (bool Triggers, bool Assignments) Disturbs(List<SbmlEvent> all)
    {
        ILookup<SbmlSymbol, SbmlEvent> setters = all.SelectMany(each =>
                each.Assignments.Select(assignment => (assignment.Target, Event: each))
            )
            .ToLookup(each => each.Target, each => each.Event);
        bool AreApart(SbmlEvent a, SbmlEvent b) =>
            times.TryGetValue(a, out Expr? first)
            && times.TryGetValue(b, out Expr? second)
            && values.AtStart(first) != values.AtStart(second);
        bool IsDisturbed(SbmlEvent reader, IEnumerable<Expr> formulas) =>
            model.Read(formulas).SelectMany(symbol => setters[symbol]).Any(setter => setter != reader && !AreApart(setter, reader));
        return (
            all.Exists(each => IsDisturbed(each, [each.Trigger])),
            all.Exists(each => each.UsesEarlyValues && IsDisturbed(each, each.Assignments.Select(assignment => assignment.Value)))
        );
    }

    private void Act(SbmlEvent each, bool asChange)
    {
        if (!asChange)
        {
            Set(When(each), each.Assignments, each);
            return;
        }
        foreach ((SbmlSymbol target, Expr value) in each.Assignments)
            Lines.Add(
                new($"from {times[each]}: {target} = {value * target.Scale}", target == each.Assignments[0].Target ? Title(each) : null)
            );
    }

    private void Queue(List<SbmlEvent> all)
    {
        var waiting = new List<(SbmlEvent Event, SbmlSymbol Due, Expr Outranked, List<EventAssignment> Assignments)>();
        Expr earlier = Expr.Zero;
        foreach (SbmlEvent each in all)
        {
            SbmlSymbol due = Memory(each, "due", $"1 while {each.Id} waits its turn");
            List<EventAssignment> kept = [new(due, 1)],
                assignments = [];
            foreach (EventAssignment assignment in each.Assignments)
            {
                bool keeps = each.UsesEarlyValues && !values.IsConstant(assignment.Value);
                if (keeps)
                    kept.Add(new(Memory(each, assignment.Target.Id, $"what {each.Id} will assign"), assignment.Value));
                assignments.Add(keeps ? assignment with { Value = kept[^1].Target.Leaf } : assignment);
            }
            Set(When(each), kept, null);
            if (CanLapse(each))
                Set($"when {!each.Trigger}", [new(due, 0)], null);
            waiting.Add((each, due, earlier, assignments));
            earlier |= due.Leaf > 0;
        }

        // With the lowest priority first, only the highest that is due acts before the triggers are looked at again.
        foreach (
            (SbmlEvent each, SbmlSymbol due, Expr outranked, List<EventAssignment> assignments) in isRanked
                ? waiting.AsEnumerable().Reverse()
                : waiting
        )
        {
            Expr turn =
                isRanked ? !outranked
                : CanLapse(each) ? each.Trigger
                : Expr.One;
            Set($"when {(due.Leaf > 0) & turn}", [.. assignments, new(due, 0)], each);
        }
    }

    private bool CanLapse(SbmlEvent each) => !each.IsPersistent && !times.ContainsKey(each);

    private FormattableString When(SbmlEvent each)
    {
        if (times.TryGetValue(each, out Expr? time))
            return $"on {time}";
        if (!StartsSpent(each))
            return $"when {each.Trigger}";
        SbmlSymbol ready = Memory(each, "ready", $"1 once the trigger of {each.Id} has been false");
        if (!each.Trigger.Is(1))
            Set($"when {!each.Trigger}", [new(ready, 1)], null);
        return $"when {each.Trigger & (ready.Leaf > 0)}";
    }

    private void Set(FormattableString when, IEnumerable<EventAssignment> assignments, SbmlEvent? source)
    {
        FormattableString settings = ModelLine.Join(
            ", ",
            assignments.Select(each => (FormattableString)$"{each.Target} to {each.Value * each.Target.Scale}")
        );
        Lines.Add(new($"{when}: set {settings}", source is null ? null : Title(source)));
    }

    private SbmlSymbol Memory(SbmlEvent each, string suffix, string remark)
    {
        SbmlSymbol memory = model.Add($"{each.Id}_{suffix}", SymbolKind.Helper, each.Element);
        (memory.Start, memory.IsSetByEvents, memory.Remark) = (Expr.Zero, true, remark);
        values.Learn(memory);
        return memory;
    }

    private static string? Title(SbmlEvent each) => (each.Element.Attribute("name") ?? each.Element.Attribute("id"))?.Value;
}
