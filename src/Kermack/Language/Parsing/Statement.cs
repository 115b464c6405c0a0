using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>A statement as written.</summary>
internal abstract record Statement(Place Place)
{
    /// <summary>The expressions in it.</summary>
    public IEnumerable<Syntax> Expressions =>
        (
            this switch
            {
                UntilStatement until => [until.Time],
                ParamStatement parameter => [parameter.Value, parameter.Low, parameter.High, parameter.Prior],
                CompartmentStatement compartment => [compartment.Value, compartment.Stages],
                LetStatement let => [let.Value],
                VariableStatement variable => [variable.Value, variable.Slope],
                FlowStatement flow => [flow.Amount, flow.Share],
                ChangeStatement change => [change.Timing.First, change.Timing.Last, change.Value],
                MoveStatement move => [move.Timing.First, move.Timing.Last, move.Timing.Period, move.Amount],
                Setting setting => [setting.Value],
                _ => (Syntax?[])[],
            }
        ).OfType<Syntax>();
}

internal sealed record TimeStatement(TimeUnit Unit, Place Place) : Statement(Place);

internal sealed record StartStatement(DateOnly Date, Place Place) : Statement(Place);

internal sealed record UntilStatement(Syntax Time, Place Place) : Statement(Place);

/// <summary>A statement that gives a name to a value. Its place is the name's.</summary>
internal abstract record Definition(string Name, string Kind, Place Place) : Statement(Place);

internal sealed record ParamStatement(string Name, Syntax Value, Syntax? Low, Syntax? High, CallSyntax? Prior, Place Place)
    : Definition(Name, "parameter", Place);

internal sealed record CompartmentStatement(string Name, Syntax Value, Syntax? Stages, bool Outside, Place Place)
    : Definition(Name, "compartment", Place);

internal sealed record LetStatement(string Name, Syntax Value, bool IsOutput, Place Place)
    : Definition(Name, IsOutput ? "output" : "let", Place);

internal sealed record VariableStatement(string Name, Syntax Value, Syntax Slope, Place Place) : Definition(Name, "variable", Place);

internal sealed record InputStatement(string Name, Token Path, string? Column, bool Linear, Place Place) : Definition(Name, "input", Place);

/// <summary>A line with an error in it, and the keyword that it seems to start with. What it might have said is not missed elsewhere.</summary>
internal sealed record BrokenStatement(string? Keyword, Place Place) : Statement(Place);

/// <summary>A definition with an error in it. The name still counts as defined, so that one mistake gives one message.</summary>
internal sealed record BrokenDefinition(string Name, bool IsFlow, Place Place) : Definition(Name, "name", Place);

internal sealed record PartySyntax(NameSyntax Name, int Count);

/// <summary>A flow. An empty side is <c>none</c>, and a share that is the name <c>rest</c> is what the other branches leave.</summary>
internal sealed record FlowStatement(
    string Name,
    IReadOnlyList<PartySyntax> Sources,
    IReadOnlyList<PartySyntax> Targets,
    FlowKind Kind,
    Syntax Amount,
    Syntax? Share,
    Place Place
) : Statement(Place)
{
    public bool TakesRest => Share is NameSyntax { Name: "rest" };
}

/// <summary>An <c>infected</c> or <c>susceptible</c> line.</summary>
internal sealed record RoleStatement(bool Infected, IReadOnlyList<NameSyntax> Names, Place Place) : Statement(Place);

/// <summary>The part of a timeline line before its colon. The keyword says what the expressions are.</summary>
internal sealed record TimingSyntax(string Keyword, Syntax First, Syntax? Last, Syntax? Period);

internal abstract record TimelineStatement(TimingSyntax Timing, string Label, Place Place) : Statement(Place);

internal sealed record ChangeStatement(TimingSyntax Timing, NameSyntax Parameter, bool Multiplies, Syntax Value, string Label, Place Place)
    : TimelineStatement(Timing, Label, Place);

internal sealed record MoveStatement(
    TimingSyntax Timing,
    Syntax Amount,
    bool IsShare,
    NameSyntax Source,
    NameSyntax Target,
    string Label,
    Place Place
) : TimelineStatement(Timing, Label, Place);

/// <summary>A new value for a parameter or a starting count, from a scenario or from <c>--set</c>.</summary>
internal sealed record Setting(string Name, Syntax Value, Place Place) : Statement(Place)
{
    public static Setting Of(string name, double value, string origin = "value")
    {
        var place = new Place(
            origin,
            Column: 1,
            Length: name.Length,
            LineText: origin == "value" ? FormattableString.Invariant($"{name}={value}") : name
        );
        return new Setting(Twins.Name(name), new NumberSyntax(value, place), place);
    }

    /// <summary>Reads <c>name=value</c>. The origin is the option's name, for messages.</summary>
    public static Setting Parse(string text, string origin)
    {
        Cursor cursor = Cursor.Over(text, origin);
        cursor.Example = "R0=2.5 or illness=\"2 weeks\"";
        NameSyntax name = cursor.Name("a parameter's name");
        cursor.Expect("=");
        Syntax value = new ExpressionParser(cursor).Value();
        cursor.ExpectEnd();
        return new Setting(name.Name, value, name.Place);
    }
}

internal sealed record ScenarioStatement(string Name, List<Statement> Lines, Place Place) : Statement(Place);
