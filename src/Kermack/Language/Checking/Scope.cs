using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>What a model's names mean at some moment. Each is worked out when first needed, which finds any cycle.</summary>
internal abstract class Scope(Declarations declarations, DiagnosticBag problems) : Binder(declarations, problems)
{
    public const int MostCells = 5_000_000;

    private readonly Dictionary<(string Name, long Cell), TypedExpression?> meanings = [];
    private readonly List<Stratum> underway = [];

    /// <summary>Whether anything has used the <c>N</c> that the language provides.</summary>
    public bool UsesPopulation { get; private set; }

    protected abstract Expr Now { get; }

    protected abstract TypedExpression Meaning(Definition definition, Stratum cell);

    /// <summary>The scope in which names have their starting values.</summary>
    protected virtual Scope AtStart => this;

    /// <summary>One stage, or null if there is an error behind it.</summary>
    protected abstract Expr? Stage(CompartmentStatement compartment, Stratum cell, Syntax number);

    protected abstract Expr? Cumulative(int family, NameSyntax name);

    /// <summary>One cell of a definition, or the sum of some cells of a compartment.</summary>
    public TypedExpression ValueOf(Definition definition, Stratum cell) => At(definition, cell, definition.Place);

    /// <summary>Binds a cell's formula in its own context.</summary>
    public TypedExpression Bind(CellFormula written, Func<Syntax, TypedExpression>? bind = null)
    {
        using Indexer.Restorer restorer = Indexer.Enter(written.Context);
        return written.Formula is null ? TypedExpression.Unknown : (bind ?? Bind)(written.Formula);
    }

    /// <summary>The cells that a compartment's name picks. Otherwise reports why, and gives null.</summary>
    public Stratum? CellsOf(NameSyntax name, string? fix = null) =>
        (
            Declarations.Find(name.Name) as CompartmentStatement
            ?? Declarations.Require<CompartmentStatement>(name, "compartment", fix ?? Undeclared(name.Name))
        )
            is { } found
        && Indexer.WholeOf(found) is { } whole
            ? Indexer.Pick(name, whole, name.Subscripts.Any(subscript => subscript is IndexSyntax) ? new Syntax?[whole.Axes.Length] : null)
            : null;

    protected override TypedExpression Name(NameSyntax name)
    {
        Definition? definition = Declarations.Find(name.Name);
        if (definition is null && name.Name != "N")
            return Undefined(name);
        if (definition is GroupStatement)
            Problems.Add(
                ErrorCode.WrongKindOfName,
                name.Place,
                $"'{name.Name}' is a group, which has no value of its own.",
                $"Run over it with an index, as in: sum(a in {name.Name}, ...)"
            );
        if (definition is BrokenDefinition or GroupStatement)
            return TypedExpression.Unknown;
        if (
            (definition is null ? Indexer.Population : Indexer.WholeOf(definition)) is not { } whole
            || Indexer.Pick(name, whole) is not { } cell
        )
            return TypedExpression.Unknown;
        if (definition is null or CompartmentStatement || cell.OpenAxis < 0)
            return At(definition, cell, name.Place);
        if (name.Subscripts.Count == 0 && Indexer.Context.Element is { } element && element.Axes.SequenceEqual(whole.Axes))
            return At(definition, whole with { Positions = element.Positions }, name.Place);
        Indexer.RefuseOpen(name, cell);
        return TypedExpression.Unknown;
    }

    protected override TypedExpression? SpecialCall(CallSyntax call)
    {
        switch (call.Function.Name)
        {
            case "cumulative":
                return FlowOf(call) is var (family, flow) && Cumulative(family, flow) is { } count
                    ? new TypedExpression(count, Dimension.Neutral, Varies: true)
                    : TypedExpression.Unknown;
            case ExpressionParser.AtStart:
                return AtStart.Bind(call.Arguments[0]) with { Varies = false };
            case "new":
                Problems.Add(
                    ErrorCode.BadCall,
                    call.Place,
                    "'new' counts between rows, so it has a value only in an 'observe' line or a column of results.",
                    "Results already have a new_ column for each flow. For the total so far, use cumulative(flow)."
                );
                return TypedExpression.Unknown;
            case "stage":
                if (!Takes(call, 2, "stage(I, 2)") || NameIn(call, "compartment") is not { } name)
                    return TypedExpression.Unknown;
                var compartment = Declarations.Find(name.Name) as CompartmentStatement;
                Expr?[] stages = CellsOf(name, "For example: stage(I, 2)") is { } cells
                    ? [.. cells.Singles().Select(cell => Stage(compartment!, cell, call.Arguments[1]))]
                    : [null];
                return stages.Contains(null)
                    ? TypedExpression.Unknown
                    : new TypedExpression(Expr.Sum(stages.OfType<Expr>()), Dimension.Neutral, Varies: true);
            default:
                return null;
        }
    }

    /// <summary>The flow that is a call's one argument. Otherwise reports why, and gives null.</summary>
    public (int Family, NameSyntax Name)? FlowOf(CallSyntax call)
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
        return flow is { } family ? (family, name) : null;
    }

    private static string Undeclared(string name) =>
        name.ToUpperInvariant() is "NONE" or "NULL" or "NOTHING" or "OUT" or "OUTSIDE" or "DEAD" or "DEATH" or "BIRTH" or "BIRTHS"
            ? $"The world outside the model is 'none'. To count these people, declare it: compartment {name} = 0 outside N"
            : $"Declare it, as in: compartment {name} = 0";

    private static TypedExpression Head(IEnumerable<TypedExpression> counts)
    {
        TypedExpression[] parts = [.. counts];
        return new TypedExpression(Expr.Sum(parts.Select(part => part.Value)), Dimension.Neutral, Varies: true)
        {
            IsSound = Array.TrueForAll(parts, part => part.IsSound),
        };
    }

    private TypedExpression At(Definition? definition, Stratum cell, SourceSpan place) =>
        meanings.TryGetValue((cell.Family, cell.Key), out TypedExpression? known)
            ? known ?? Cycle(cell, place)
            : WorkOut(definition, cell, place);

    private TypedExpression WorkOut(Definition? definition, Stratum cell, SourceSpan place)
    {
        (string, long) key = (cell.Family, cell.Key);
        meanings[key] = null;
        underway.Add(cell);
        using Indexer.Restorer restorer = Indexer.Enter(default);
        TypedExpression meaning = definition switch
        {
            null => Population(cell, place),
            _ when cell.OpenAxis >= 0 => Declarations.Combinations.Fits(cell, cell.Size, MostCells, definition.Place)
                ? Head(Enumerable.Range(0, cell.Axes[cell.OpenAxis].Count).Select(i => At(definition, cell.With(cell.OpenAxis, i), place)))
                : TypedExpression.Unknown,
            LetStatement => Bind(Declarations.Tables.Of(definition, cell)),
            _ => Meaning(definition, cell),
        };
        underway.RemoveAt(underway.Count - 1);
        return meanings[key] = meaning;
    }

    private TypedExpression Population(Stratum group, SourceSpan place)
    {
        UsesPopulation = true;
        var parts = new List<TypedExpression>();
        foreach (CompartmentStatement compartment in Declarations.Defined<CompartmentStatement>().Where(part => !part.Outside))
        {
            if (Indexer.WholeOf(compartment) is not { } cell)
                return TypedExpression.Unknown;
            int[] named = [.. Enumerable.Range(0, group.Axes.Length).Where(axis => group.Positions[axis] != Stratum.All)];
            int lacking = Array.FindIndex(named, axis => cell.AxisLike(group.Axes, axis) < 0);
            if (lacking < 0)
                parts.Add(
                    At(
                        compartment,
                        named.Aggregate(cell, (part, axis) => part.With(cell.AxisLike(group.Axes, axis), group.Positions[axis])),
                        place
                    )
                );
            else
                Problems.Add(
                    ErrorCode.GroupLeftOut,
                    compartment.Place,
                    $"'{compartment.Name}' is not divided by '{group.Axes[named[lacking]].Name}', so its people are in N but not in the N of any group.",
                    $"Declare it as {compartment.Name}[{group.Axes[named[lacking]].Name}], or add 'outside N'."
                );
        }
        TypedExpression sum = Head(parts);
        return sum with { IsSound = sum.IsSound && !Declarations.IsBroken("compartment") };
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

    private TypedExpression Undefined(NameSyntax name)
    {
        if (name.Name == "t" && name.Subscripts.Count == 0)
            return new TypedExpression(Now, Dimension.Time, Varies: true);
        if (name.Subscripts.Count == 0 && Universal(name.Name) is { } universal)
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
        else if (name.Place.Text.EndsWith(')') && Wording.Closest(name.Name, Declarations.Names) is null)
        {
            Problems.Add(
                ErrorCode.BadCall,
                name.Place,
                $"There is no function or quantity called '{name.Name}'.",
                Wording.Suggest(name.Name, Functions, $"The functions are {string.Join(", ", Functions)}. Otherwise: let {name.Name} = ...")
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
                        name.Place.Line == 0 ? $"The model's names are {Wording.List(Declarations.Names)}."
                            : name.Name is "S" or "E" or "I" or "R"
                                ? $"If these are people, write 'compartment {name.Name} = 0', or give an equation and a start. "
                                    + $"Otherwise: param {name.Name} = ..."
                            : $"Define it, as in: param {name.Name} = ..."
                    )
            );
        }
        return TypedExpression.Unknown;
    }

    private TypedExpression Cycle(Stratum cell, SourceSpan place)
    {
        string name = cell.Name;
        string[] circle = [.. underway.Select(each => each.Name).SkipWhile(each => each != name), name];
        string path = string.Join(" -> ", circle.Length <= 12 ? circle : [.. circle[..6], "...", .. circle[^3..]]);
        string fix =
            circle.Any(each => each.Split('[')[0] == "N") && Declarations.Find("N") is null
                ? "N is the sum of the compartments. Give the population a parameter, as in: param people = 1000"
            : circle.Length > 2 ? "Give one of these a value that does not need the others."
            : Declarations.Find(cell.Family) is ParamStatement
                ? $"Write out the value. To scale it, use the timeline: from 0: {name} *= 0.5"
            : "A definition is an equation, not a step of a program. Give the new value a name of its own.";

        // The start and the run may each come upon one circle at a different name.
        Problems.Add(
            new Diagnostic(ErrorCode.Cycle, place, $"'{name}' is defined in terms of itself: {path}.", fix),
            sameAs: string.Join(' ', circle.Skip(1).Select(each => each.Split('[')[0]).Order(StringComparer.Ordinal))
        );
        return TypedExpression.Unknown;
    }
}
