using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>A statement as written.</summary>
internal abstract record Statement(SourceSpan Place)
{
    /// <summary>The expressions in it.</summary>
    public IEnumerable<Syntax> Expressions =>
        (
            this switch
            {
                UntilStatement until => [until.Time],
                ParamStatement parameter => [parameter.Value, parameter.Low, parameter.High, parameter.Prior, parameter.BalancedBy],
                CompartmentStatement compartment => [compartment.Value, compartment.Stages],
                LetStatement let => [let.Value],
                VariableStatement variable => [variable.Value, variable.Slope],
                FlowStatement flow => [flow.Amount, flow.Share, flow.Condition, .. flow.Parties.SelectMany(party => party.Subscripts)],
                ObserveStatement observation => [observation.Distribution],
                ChangeStatement change => [.. change.Timing.Expressions, change.Value, .. change.Parameter.Subscripts],
                SetStatement set => [.. set.Timing.Expressions, .. set.Items.SelectMany(item => item.Target.Subscripts.Append(item.Value))],
                MoveStatement move => [.. move.Timing.Expressions, move.Amount, .. move.Source.Subscripts, .. move.Target.Subscripts],
                Setting setting => [setting.Value],
                EquationStatement equation => [equation.Slope],
                _ => (Syntax?[])[],
            }
        ).OfType<Syntax>();
}

internal sealed record TimeStatement(TimeUnit Unit, SourceSpan Place) : Statement(Place);

internal sealed record StartStatement(DateOnly Date, SourceSpan Place) : Statement(Place);

internal sealed record UntilStatement(Syntax Time, SourceSpan Place) : Statement(Place);

/// <summary>A statement that gives a name to a value. Its place is the name's.</summary>
internal abstract record Definition(string Name, string Kind, SourceSpan Place) : Statement(Place)
{
    /// <summary>The groups that it is divided by.</summary>
    public IReadOnlyList<IndexSyntax> Indices { get; init; } = [];
}

/// <summary>A group, with its labels or the file that has them.</summary>
internal sealed record GroupStatement(string Name, IReadOnlyList<string> Labels, FileSyntax? File, SourceSpan Place)
    : Definition(Name, "group", Place);

internal sealed record ParamStatement(string Name, Syntax Value, Syntax? Low, Syntax? High, CallSyntax? Prior, SourceSpan Place)
    : Definition(Name, "parameter", Place)
{
    public NameSyntax? BalancedBy { get; init; }
}

internal sealed record CompartmentStatement(string Name, Syntax Value, Syntax? Stages, bool Outside, SourceSpan Place)
    : Definition(Name, "compartment", Place);

internal sealed record LetStatement(string Name, Syntax Value, bool IsOutput, SourceSpan Place)
    : Definition(Name, IsOutput ? "output" : "let", Place);

internal sealed record VariableStatement(string Name, Syntax Value, Syntax Slope, SourceSpan Place) : Definition(Name, "variable", Place);

internal sealed record InputStatement(string Name, Token Path, string? Column, bool Linear, SourceSpan Place)
    : Definition(Name, "input", Place)
{
    public Data.TableOptions Options { get; init; } = new();
}

/// <summary>A line with an error in it, and the keyword that it seems to start with. What it might have said is not missed elsewhere.</summary>
internal sealed record BrokenStatement(string? Keyword, SourceSpan Place) : Statement(Place);

/// <summary>A definition with an error in it. The name still counts as defined, so that one mistake gives one message.</summary>
internal sealed record BrokenDefinition(string Name, bool IsFlow, SourceSpan Place) : Definition(Name, "name", Place);

internal sealed record PartySyntax(NameSyntax Name, int Count);

/// <summary>A flow. An empty side is <c>none</c>, and a share that is the name <c>rest</c> is what the other branches leave.</summary>
internal sealed record FlowStatement(
    string Name,
    IReadOnlyList<PartySyntax> Sources,
    IReadOnlyList<PartySyntax> Targets,
    FlowKind Kind,
    Syntax Amount,
    Syntax? Share,
    SourceSpan Place
) : Statement(Place)
{
    public IReadOnlyList<IndexSyntax> Indices { get; init; } = [];

    /// <summary>Which combinations of its indices it applies to.</summary>
    public Syntax? Condition { get; init; }

    /// <summary>Whether it was made from terms of differential equations, so that messages should speak of those.</summary>
    public bool IsFromEquations { get; init; }

    public bool TakesRest => Share is NameSyntax { Name: "rest" };

    public IEnumerable<NameSyntax> Parties => Sources.Concat(Targets).Select(party => party.Name);
}

internal sealed record ObserveStatement(string Name, IReadOnlyList<IndexSyntax> Indices, CallSyntax Distribution, SourceSpan Place)
    : Statement(Place);

/// <summary>An <c>infected</c> or <c>susceptible</c> line.</summary>
internal sealed record RoleStatement(bool Infected, IReadOnlyList<NameSyntax> Names, SourceSpan Place) : Statement(Place);

/// <summary>The part of a timeline line before its colon. The keyword says what the expressions are.</summary>
internal sealed record TimingSyntax(string Keyword, Syntax First, Syntax? Last, Syntax? Period)
{
    public IEnumerable<Syntax> Expressions => new[] { First, Last, Period }.OfType<Syntax>();
}

internal abstract record TimelineStatement(TimingSyntax Timing, string Label, SourceSpan Place) : Statement(Place);

internal sealed record ChangeStatement(
    TimingSyntax Timing,
    NameSyntax Parameter,
    bool Multiplies,
    Syntax Value,
    string Label,
    SourceSpan Place
) : TimelineStatement(Timing, Label, Place);

internal sealed record MoveStatement(
    TimingSyntax Timing,
    Syntax Amount,
    bool IsShare,
    NameSyntax Source,
    NameSyntax Target,
    string Label,
    SourceSpan Place
) : TimelineStatement(Timing, Label, Place);

internal sealed record SetStatement(
    TimingSyntax Timing,
    IReadOnlyList<(NameSyntax Target, Syntax Value)> Items,
    string Label,
    SourceSpan Place
) : TimelineStatement(Timing, Label, Place);

internal sealed record ScenarioStatement(string Name, List<Statement> Lines, SourceSpan Place) : Statement(Place);
