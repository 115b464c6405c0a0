using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>What a model's names mean at some moment. Each is worked out when first needed, which finds any cycle.</summary>
internal abstract class Scope(Declarations declarations, Problems problems) : Binder(declarations, problems)
{
    private readonly Dictionary<string, Bound?> meanings = [];
    private readonly List<string> underway = [];

    /// <summary>Whether anything has used the <c>N</c> that the language provides.</summary>
    public bool UsesPopulation => meanings.ContainsKey("N") && Declarations.Find("N") is null;

    protected abstract Expr Now { get; }

    protected abstract Bound Meaning(Definition definition);

    /// <summary>One stage, or null if there is an error behind it.</summary>
    protected abstract Expr? Stage(CompartmentStatement compartment, Syntax number);

    protected abstract Expr Cumulative(int flow);

    public Bound ValueOf(Definition definition) => Name(new NameSyntax(definition.Name, definition.Place));

    protected override Bound Name(NameSyntax name)
    {
        if (meanings.TryGetValue(name.Name, out Bound? known))
            return known ?? Cycle(name);
        Definition? definition = Declarations.Find(name.Name);
        if (definition is null && name.Name != "N")
            return Undefined(name);
        meanings[name.Name] = null;
        underway.Add(name.Name);
        Bound meaning = definition switch
        {
            null => Population(name),
            BrokenDefinition => Bound.Unknown,
            LetStatement let => Bind(let.Value),
            _ => Meaning(definition),
        };
        underway.RemoveAt(underway.Count - 1);
        return meanings[name.Name] = meaning;
    }

    protected override Bound? SpecialCall(CallSyntax call)
    {
        switch (call.Function.Name)
        {
            case "cumulative":
                return FlowOf(call) is { } flow ? new Bound(Cumulative(flow), Dimension.Neutral, Varies: true) : Bound.Unknown;
            case "new":
                Problems.Add(
                    ErrorCode.BadCall,
                    call.Place,
                    "'new' counts between rows of results, so it has no value inside a model.",
                    "Results already have a new_ column for each flow. For the total so far, use cumulative(flow)."
                );
                return Bound.Unknown;
            case "stage":
                if (!Takes(call, 2, "stage(I, 2)") || NameIn(call, "compartment") is not { } name)
                    return Bound.Unknown;
                return
                    Declarations.Require<CompartmentStatement>(name, "compartment", "For example: stage(I, 2)") is { } compartment
                    && Stage(compartment, call.Arguments[1]) is { } stage
                    ? new Bound(stage, Dimension.Neutral, Varies: true)
                    : Bound.Unknown;
            default:
                return null;
        }
    }

    /// <summary>The flow that is a call's one argument. Otherwise reports why, and gives null.</summary>
    public int? FlowOf(CallSyntax call)
    {
        if (!Takes(call, 1, $"{call.Function.Name}(infection)") || NameIn(call, "flow") is not { } name)
            return null;
        int? flow = Declarations.FindFlow(name.Name);
        string[] flows = [.. Declarations.Flows.Select(other => other.Name)];
        if (flow is null && !Declarations.IsBrokenFlow(name.Name))
            Problems.Add(
                ErrorCode.UnknownName,
                name.Place,
                $"There is no flow called '{name.Name}'.",
                Wording.Suggest(name.Name, flows, flows.Length == 0 ? "The model has no flows." : $"The flows are {Wording.List(flows)}.")
            );
        return flow;
    }

    private Bound Population(NameSyntax name)
    {
        Bound[] parts =
        [
            .. Declarations
                .Defined<CompartmentStatement>()
                .Where(part => !part.Outside)
                .Select(part => Name(name with { Name = part.Name })),
        ];
        return new Bound(Expr.Sum(parts.Select(part => part.Value)), Dimension.Neutral, Varies: true)
        {
            IsSound = Array.TrueForAll(parts, part => part.IsSound) && !Declarations.IsBroken("compartment"),
        };
    }

    private NameSyntax? NameIn(CallSyntax call, string kind)
    {
        if (call.Arguments[0] is NameSyntax name)
            return name;
        Problems.Add(
            ErrorCode.BadCall,
            call.Arguments[0].Place,
            $"'{call.Function.Name}' needs the name of a {kind} here.",
            "Put any arithmetic outside the brackets."
        );
        return null;
    }

    private Bound Undefined(NameSyntax name)
    {
        if (name.Name == "t")
            return new Bound(Now, Dimension.Time, Varies: true);
        if (Universal(name.Name) is { } universal)
            return universal;
        if (Declarations.FindFlow(name.Name) is not null)
        {
            Problems.Add(
                ErrorCode.WrongKindOfName,
                name.Place,
                $"'{name.Name}' is a flow, which has no value of its own.",
                $"For the number who have moved, write cumulative({name.Name})."
            );
        }
        else
        {
            Problems.Add(
                ErrorCode.UnknownName,
                name.Place,
                $"'{name.Name}' is not defined.",
                Hints.ForName(name.Name, [.. Declarations.Names, "N", "t"])
                    ?? Wording.Suggest(
                        name.Name,
                        [.. Declarations.Names, "N", "t", "pi", "days", "weeks", "years"],
                        name.Place.Line > 0
                            ? $"Define it, as in: param {name.Name} = ..."
                            : $"The model's names are {Wording.List(Declarations.Names)}."
                    )
            );
        }
        return Bound.Unknown;
    }

    private Bound Cycle(NameSyntax name)
    {
        string[] circle = [.. underway.Skip(underway.IndexOf(name.Name)), name.Name];
        string path = string.Join(" -> ", circle.Length <= 12 ? circle : [.. circle[..6], "...", .. circle[^3..]]);
        string fix =
            circle.Contains("N") && Declarations.Find("N") is null
                ? "N is the sum of the compartments. Give the population a parameter, as in: param people = 1000"
            : circle.Length > 2 ? "Give one of these a value that does not need the others."
            : Declarations.Find(name.Name) is ParamStatement
                ? $"Write out the value. To scale it, use the timeline: from 0: {name.Name} *= 0.5"
            : "A definition is an equation, not a step of a program. Give the new value a name of its own.";

        // The start and the run may each come upon one circle at a different name.
        Problems.Add(
            new Diagnostic(ErrorCode.Cycle, name.Place, $"'{name.Name}' is defined in terms of itself: {path}.", fix),
            sameAs: string.Join(' ', circle.Skip(1).Order(StringComparer.Ordinal))
        );
        return Bound.Unknown;
    }
}
