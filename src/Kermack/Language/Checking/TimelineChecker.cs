using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Checks the lines of the timeline.</summary>
internal sealed class TimelineChecker(Declarations declarations, StartScope start, RunScope run, DiagnosticBag problems)
{
    private readonly FlowEnds sides = new(declarations, run, problems);

    public List<TimelineLine> Check()
    {
        foreach (Syntax neighbour in run.Schedule.FailedGuards)
            problems.Add(
                ErrorCode.GroupLeftOut,
                neighbour.Place,
                $"This line skips the group that has no '{neighbour.Place.Text}', whatever the 'if' says.",
                "Guard it with a condition on labels and numbers alone, as in: if(w > 1, V[previous(w)], 0)"
            );
        return
        [
            .. run
                .Schedule.Lines.Select((line, index) => (line.Statement, Made: Line(line, index)))
                .GroupBy(each => (object)each.Statement, each => each.Made, ReferenceEqualityComparer.Instance)
                .SelectMany(lines =>
                    lines.Key is MoveStatement && lines.Count() > 1 ? MoveOrder.Of([.. lines.Cast<Move>()], problems)
                    : lines.Key is SetStatement ? lines.Select((cell, i) => (Move)cell with { ContinuesSet = i > 0 })
                    : lines
                ),
        ];
    }

    private TimelineLine Line(ScheduledLine line, int index)
    {
        using Indexer.Restorer restorer = declarations.Indexer.Enter(new Context(line.Indices));
        TimelineLine made = line.Statement switch
        {
            ChangeStatement change => Change(change, index),
            SetStatement set => Set(set with { Items = line.Items ?? set.Items }),
            var move => Move((MoveStatement)move),
        };
        return line.Labels == "" ? made : made with { Label = $"{made.Label} ({line.Labels})" };
    }

    private Change Change(ChangeStatement change, int index)
    {
        string name = change.Parameter.Name;
        string fix =
            declarations.Find(name) is CompartmentStatement ? $"To change a count, move people, as in: on 10: move 5 from none to {name}"
            : declarations.Find(name) is VariableStatement ? $"To give a variable a new value, write: on 10: set {name} to 0"
            : "The timeline changes parameters. Change one that this is made from, or declare it with 'param'.";
        if (declarations.Require<ParamStatement>(change.Parameter, "parameter", fix) is null)
            run.Bind(change.Value);
        if (change.Timing.Keyword is "on" or "every")
            problems.Add(
                ErrorCode.BadTimeline,
                change.Place,
                $"A change to '{name}' lasts, so it cannot happen '{change.Timing.Keyword}' a moment.",
                $"Write: from {change.Timing.First.Place.Text}: {change.Label}"
            );
        return new Change(
            Timing(change.Timing, change.Place),
            run.Schedule.SwitchesOf(index),
            change.Multiplies,
            change.Label,
            change.Place
        );
    }

    private Move Move(MoveStatement move)
    {
        if (move.Timing.Keyword == "from")
            problems.Add(
                ErrorCode.BadTimeline,
                move.Place,
                "A move happens at a moment, not from one.",
                "Start the line with 'on', 'every' or 'when'. To move people steadily, write a flow."
            );
        if (move.IsShare && move.Source.Name == "none")
            problems.Add(
                ErrorCode.BadTimeline,
                move.Source.Place,
                "There is no share of 'none'.",
                "Give a number, as in: move 5 from none to I"
            );
        if (!move.IsShare && IsPercentage(move.Amount))
            problems.Add(
                ErrorCode.BadTimeline,
                move.Amount.Place,
                "'from' moves a number of people, but this is a percentage.",
                $"Write: move {move.Amount.Place.Text} of {move.Source.Name} to {move.Target.Name}"
            );

        TypedExpression bound = run.Bind(move.Amount, Dimension.Plain, "The amount of a move", "Remove the unit.");
        Expr amount = bound.Value;
        double? fixedAmount = amount.DependsOn(~Depends.Parameters) || !bound.IsSound ? null : start.Evaluate(amount);
        if (fixedAmount is { } value && !(value >= 0 && value <= (move.IsShare ? 1 : double.MaxValue)))
        {
            problems.Add(
                ErrorCode.BadTimeline,
                move.Amount.Place,
                $"This {(move.IsShare ? "share" : "number")} is {Wording.Number(value)}.",
                move.IsShare
                    ? "A share lies between 0 and 1, such as 40%. For a number of people, write 'from' in place of 'of'."
                    : "To move people the other way, swap the compartments."
            );
        }
        return new Move(Timing(move.Timing, move.Place), amount, move.IsShare, Routes(move), move.Label, move.Place);
    }

    private Move Set(SetStatement set)
    {
        if (set.Timing.Keyword == "from")
            problems.Add(
                ErrorCode.BadTimeline,
                set.Place,
                "'set' happens at a moment, not from one.",
                "Start the line with 'on', 'every' or 'when'. To change a parameter from then on, write: from 30: beta = 0.1"
            );
        var assignments = new OrderedDictionary<int, Assignment>();
        foreach ((NameSyntax target, Syntax value) in set.Items)
            if (Assignment(target, value) is { } assignment && !assignments.TryAdd(assignment.State, assignment))
                problems.Add(ErrorCode.BadTimeline, target.Place, $"This line sets '{target.Name}' twice.", "Keep one of the two.");
        return new Move(Timing(set.Timing, set.Place), Expr.Zero, false, [], set.Label, set.Place)
        {
            Assignments = [.. assignments.Values],
        };
    }

    private Assignment? Assignment(NameSyntax target, Syntax written)
    {
        Definition? definition = declarations.Find(target.Name);
        if (definition is VariableStatement)
        {
            TypedExpression variable =
                declarations.Indexer.WholeOf(definition) is { } whole
                && declarations.Indexer.Pick(target, whole, new Syntax?[whole.Axes.Length]) is { } cell
                    ? run.ValueOf(definition, cell)
                    : TypedExpression.Unknown;
            Expr value = run.Bind(
                written,
                variable.Dimension,
                $"A value for '{target.Name}'",
                "Give it the variable's own kind of unit."
            ).Value;
            if (variable is { IsSound: true, Value.Op: not Op.State })
                problems.Add(
                    ErrorCode.BadGroups,
                    target.Place,
                    $"This does not say which group of '{target.Name}' is meant.",
                    "Pick one, or use an index, as in: set W[p in place] to 0"
                );
            return variable.Value.Op == Op.State ? new Assignment(variable.Value.Index, null, value) : null;
        }
        TypedExpression count = run.Bind(written, Dimension.Plain, "A count", "Remove the unit.");
        if (count.IsSound && !count.Value.DependsOn(~Depends.Parameters) && definition is CompartmentStatement)
            if (start.Evaluate(count.Value) is var number and not (>= 0 and <= double.MaxValue))
                problems.Add(ErrorCode.BadTimeline, written.Place, $"This count is {Wording.Number(number)}.", "It must be 0 or more.");
        string fix =
            definition is ParamStatement
                ? $"To change a parameter, write: from 30: {target.Name} = ..."
                : "'set' takes a variable or a compartment.";
        return
            declarations.Require<CompartmentStatement>(target, "compartment", fix) is not null
            && sides.Single(target, null) is { } compartment
            ? new Assignment(compartment.FirstState, compartment, count.Value)
            : null;
    }

    private Route[] Routes(MoveStatement move)
    {
        Compartment? Target(Stratum? source) => move.Target.Name == "none" ? null : sides.Single(move.Target, source);
        if (move.Source.Name == "none")
            return [new Route(null, Target(null))];
        if (run.CellsOf(move.Source) is not { } sources)
        {
            _ = move.Target.Name == "none" ? null : run.CellsOf(move.Target);
            return [];
        }
        Route[] routes = [.. sources.Singles().Select(cell => new Route(run.CompartmentAt(cell), Target(cell)))];
        foreach (Route route in routes.Where(route => route.Source is not null))
            sides.RequireLikeStages(route.Source!, route.Target, move.Place);
        return routes;
    }

    private bool IsPercentage(Syntax amount) =>
        (
            amount is NameSyntax name
                ? declarations.Find(name.Name) switch
                {
                    ParamStatement parameter => parameter.Value,
                    LetStatement let => let.Value,
                    _ => null,
                }
                : amount
        )
            is NumberSyntax { IsPercentage: true };

    private Timing Timing(TimingSyntax timing, SourceSpan place)
    {
        if (timing.Keyword == "when")
            return new Triggered(Condition(timing.First), timing.Last is null ? null : Condition(timing.Last));
        TypedExpression first = Time(timing.First);
        TypedExpression? last = timing.Last is null ? null : Time(timing.Last),
            period = timing.Period is null ? null : Time(timing.Period);
        if (period is { IsSound: true } && !(start.Evaluate(period.Value) > 0))
            problems.Add(
                ErrorCode.BadTimeline,
                timing.Period!.Place,
                $"The time between moves is {Wording.Number(start.Evaluate(period.Value))}.",
                "It must be more than zero."
            );
        if (first.IsSound && last is not { IsSound: false })
        {
            double from = start.Evaluate(first.Value),
                to = last is null ? double.PositiveInfinity : start.Evaluate(last.Value);
            if (to < from && first.Value.Op == Op.Constant && last!.Value.Op == Op.Constant && !declarations.IsBroken("time"))
                problems.Add(
                    ErrorCode.BadTimeline,
                    timing.Last!.Place,
                    "This line ends before it starts.",
                    "'to' takes the time at which it ends, not how long it lasts."
                );
            else if (to <= from)
                problems.Add(
                    ErrorCode.NeverHappens,
                    place,
                    $"This line starts at {Wording.Number(from)} and ends at {Wording.Number(to)}, so it never applies.",
                    "It holds up to, not including, its end. Check its times."
                );
            else if ((timing.Keyword == "on" && from < 0) || to <= 0)
                problems.Add(
                    ErrorCode.NeverHappens,
                    place,
                    "This line is over before the run starts, so it never applies.",
                    "Move it later, or start the model earlier."
                );
        }
        return timing.Keyword == "from" ? new During(first.Value, last?.Value) : new AtTimes(first.Value, period?.Value, last?.Value);
    }

    // Any number but 0 is true, so "until last_day" would hold from the start. A parameter that is 0 or 1 may be a switch.
    private Expr Condition(Syntax syntax)
    {
        TypedExpression condition = run.Bind(syntax);
        bool isValue =
            syntax is NumberSyntax
            || condition.Dimension == Dimension.Time
            || (condition is { IsSound: true, Varies: false } && start.Evaluate(start.Bind(syntax).Value) is not (0 or 1));
        if (isValue)
            problems.Add(
                ErrorCode.BadTimeline,
                syntax.Place,
                "This is a value, but a condition is needed.",
                $"For a time, write: t >= {syntax.Place.Text}"
            );
        return condition.Value.IsTruth ? condition.Value : !Expr.Equal(condition.Value, 0);
    }

    private TypedExpression Time(Syntax syntax)
    {
        const string Fix = "For a moment that depends on the epidemic, use 'when'.";
        TypedExpression time = start.BindConstant(syntax, Dimension.Time, "A time in the timeline", Fix);
        if (!time.IsSound)
            return time;
        if (run.Bind(syntax).Value.DependsOn(~Depends.Parameters))
            problems.Add(
                ErrorCode.NotConstant,
                syntax.Place,
                "A time in the timeline cannot use a parameter that the timeline changes.",
                "Give this time a parameter of its own."
            );
        else if (!double.IsFinite(start.Evaluate(time.Value)))
            problems.Add(
                ErrorCode.BadValue,
                syntax.Place,
                $"This time is {Wording.Number(start.Evaluate(time.Value))}.",
                "Look for a division by zero."
            );
        else
            return time;
        return TypedExpression.Unknown;
    }
}
