using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>A differential equation. Its target is the state, with a subscript for each group and stage that the line gives.</summary>
internal sealed record EquationStatement(NameSyntax Target, Syntax Slope) : Statement(Target.Place)
{
    /// <summary>The indices that its subscripts and its slope read.</summary>
    public IReadOnlyList<IndexSyntax> Indices { get; init; } = [];

    /// <summary>The stages that it stands for, from an ending such as <c>for k = 2 .. 9</c>.</summary>
    public (string Index, int First, int Last)? Stages { get; init; }
}

/// <summary><c>S(0) = 997</c>. The declaration holds the value and whatever else a compartment's line may say.</summary>
internal sealed record StartingValueStatement(NameSyntax Target, CompartmentStatement Declaration, bool IsVariable)
    : Statement(Target.Place);

/// <summary><c>beta = 0.3</c>, with no keyword. The rest of the text decides whether it is a parameter, a formula or a start.</summary>
internal sealed record BareDefinition(NameSyntax Target, ParamStatement Declaration) : Statement(Target.Place);

/// <summary>A heading that <c>check --equations</c> prints. A line with a keyword overrides what stands below one.</summary>
internal sealed record HeadingStatement(SourceSpan Place) : Statement(Place);

/// <summary>The cells of a compartment whose starting values are given one by one, and must therefore all be given.</summary>
internal sealed record CellStartsStatement(IReadOnlyList<NameSyntax> Cells) : Statement(Cells[0].Place);
