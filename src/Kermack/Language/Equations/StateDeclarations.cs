using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Joins each state's equations with its starting values, and declares it as a compartment or a variable.</summary>
internal sealed class StateDeclarations(List<Statement> statements, DiagnosticBag problems)
{
    private readonly ILookup<string, EquationStatement> equationsOf = statements
        .OfType<EquationStatement>()
        .ToLookup(each => each.Target.Name);
    private readonly ILookup<string, StartingValueStatement> startsOf = statements
        .OfType<StartingValueStatement>()
        .ToLookup(each => each.Target.Name);
    private readonly ILookup<string, Definition> definitionsOf = statements.OfType<Definition>().ToLookup(each => each.Name);

    /// <summary>The statements, with each state's declaration in the place of its first equation.</summary>
    public List<Statement> Rewrite()
    {
        var done = new HashSet<string>();
        IEnumerable<Statement> Rewritten(Statement line) =>
            line switch
            {
                EquationStatement { Target: var state } => done.Add(state.Name) ? Declared(state) : [],
                StartingValueStatement { Target: var state } => !equationsOf.Contains(state.Name) && done.Add(state.Name)
                    ? Declared(state)
                    : [],
                _ => [line],
            };
        return [.. statements.SelectMany(Rewritten)];
    }

    private List<Statement> Declared(NameSyntax state)
    {
        try
        {
            return Declare(state, [.. equationsOf[state.Name]], [.. startsOf[state.Name]], definitionsOf[state.Name].FirstOrDefault());
        }
        catch (InputException mistake)
        {
            // A line that could not be read may be the very one that is missed.
            if (!definitionsOf[state.Name].Any(definition => definition is BrokenDefinition))
                problems.Add(mistake);
            return [new BrokenStatement("compartment", state.Place), new BrokenDefinition(state.Name, IsFlow: false, state.Place)];
        }
    }

    private List<Statement> Declare(NameSyntax state, EquationStatement[] equations, StartingValueStatement[] starts, Definition? other)
    {
        string name = state.Name;
        if (other is not (null or CompartmentStatement))
            throw Mistake(
                state.Place,
                $"'{name}' is the {other.Kind} on line {other.Place.Line}, so it can have no "
                    + (equations.Length > 0 ? "equation." : "starting value."),
                $"Remove one of the lines. A quantity with an equation starts with: {name}(0) = ..."
            );
        if (equations.Length == 0 && other is null && !IsInAFlow(name))
            throw NoEquation(state);
        if (starts.Length == 0 && other is null)
            throw NoStart(equations[0]);

        var layout = new StateLayout(name, equations, starts, other, [.. statements.OfType<GroupStatement>()], definitionsOf.Contains);
        StartingValueStatement[] wholes = [.. starts.Where(start => layout.IsWhole(start.Target))],
            cells = [.. starts.Where(start => !layout.IsWhole(start.Target))];
        SourceSpan[] given = [.. other is null ? [] : (SourceSpan[])[other.Place], .. wholes.Select(start => start.Place)];
        if (given.Length > 1)
            throw Repeated(name, given[0], given[1]);
        if (cells.GroupBy(start => Setting.NameOf(start.Target)).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw Repeated(twice.Key, twice.First().Place, twice.ElementAt(1).Place);

        List<Statement> declared = [.. layout.StageGroup is null ? [] : (Statement[])[layout.StageGroup]];
        EquationStatement[] explicitEquations = [.. equations.SelectMany(layout.Explicit)];
        CompartmentStatement written = (wholes.FirstOrDefault() ?? starts.FirstOrDefault())?.Declaration ?? (CompartmentStatement)other!;
        bool startsAsWhole = wholes.Length > 0 && layout.StageGroup is null;
        CompartmentStatement compartment = written with
        {
            Value = startsAsWhole ? written.Value : new NumberSyntax(0, written.Place),
            Indices = layout.Indices(wholes.FirstOrDefault()?.Target),
            Outside = starts.Any(start => start.Declaration.Outside),
        };
        if (other is null && IsVariable(name, starts))
            declared.Add(Variable(compartment, explicitEquations));
        else
            declared.AddRange([.. other is null ? (Statement[])[NotNegative(compartment)] : [], .. explicitEquations]);

        // As in any compartment with stages, everyone starts in the first.
        if (wholes.Length > 0 && layout.StageGroup is not null)
            declared.Add(new Setting(layout.FirstStage(wholes[0].Target), written.Value));
        declared.AddRange(cells.Select(start => new Setting(layout.Pattern(start.Target), start.Declaration.Value)));
        if (given.Length == 0 && layout.StageGroup is null)
            declared.Add(new CellStartsStatement([.. cells.Select(start => layout.Pattern(start.Target))]));
        return declared;
    }

    // Beside the equations of its parts, an equation for N follows their total, and is no further class of people.
    private bool IsVariable(string name, StartingValueStatement[] starts) =>
        starts.Any(start => start.IsVariable) || (name == "N" && equationsOf.Count > 2 && !IsInAFlow(name));

    private bool IsInAFlow(string name) =>
        statements
            .SelectMany(line => line is ScenarioStatement scenario ? scenario.Lines : [line])
            .SelectMany(line => line is MoveStatement move ? [move.Source, move.Target] : (line as FlowStatement)?.Parties ?? [])
            .Any(party => party.Name == name);

    private static VariableStatement Variable(CompartmentStatement start, EquationStatement[] equations)
    {
        if (equations is not [var only] || only.Indices.Count != start.Indices.Count)
            throw Mistake(
                equations.Length > 0 ? equations[^1].Place : start.Place,
                $"The variable '{start.Name}' needs one equation, for all of its groups.",
                $"For example: d{start.Name}{(start.Indices.Count > 0 ? "[a in age]" : "")}/dt = ..."
            );
        IReadOnlyList<IndexSyntax> indices = start.Indices.Where((_, axis) => Indexer.NameOf(start.Indices, axis) == "").Any()
            ? only.Indices
            : start.Indices;
        var renaming = new IndexSubstitution();
        foreach ((int axis, IndexSyntax index) in only.Indices.Index())
            renaming.Renamed[index.Name!] = Indexer.NameOf(indices, axis);
        return new VariableStatement(start.Name, start.Value, renaming.Apply(only.Slope), start.Place) { Indices = indices };
    }

    private static CompartmentStatement NotNegative(CompartmentStatement compartment) =>
        SyntaxBounds.Constant(compartment.Value) is not < 0
            ? compartment
            : throw Mistake(
                compartment.Value.Place,
                $"'{compartment.Name}' is taken to be a number of people, so it cannot start below zero.",
                $"If it is something else, write: variable {compartment.Name}(0) = {compartment.Value.Place.Text}"
            );

    private InputException NoStart(EquationStatement equation)
    {
        string name = equation.Target.Name;
        string? meant = statements
            .Select(line => (line as BareDefinition)?.Target.Name ?? (line as ParamStatement)?.Name)
            .FirstOrDefault(other => other == name + "0" || other == name + "_0" || other == name + "₀");
        string cell = equation.Target.Subscripts.Any(subscript => subscript is IndexSyntax) ? Formulas.Text(equation.Target) : name;

        // R0 is far more often the reproduction number than the start of R.
        return Mistake(
            equation.Place,
            $"'{name}' has no starting value.",
            $"Add a line such as: {cell}(0) = {(name == "R" ? null : meant) ?? "0"}"
        );
    }

    private InputException NoEquation(NameSyntax state) =>
        Mistake(
            state.Place,
            $"'{state.Name}' has a starting value, but no equation.",
            Wording.Closest(state.Name, equationsOf.Select(same => same.Key).Where(other => !startsOf.Contains(other))) is { } meant
                ? $"The equation is for '{meant}'. Spell the two alike, capitals included."
                : $"Write one as d{state.Name}/dt = ..., or if it never changes, write: param {state.Name} = ..."
        );

    private static InputException Repeated(string name, SourceSpan first, SourceSpan second) =>
        Mistake(second, $"'{name}' already has its starting value on line {first.Line}.", "Keep one of the two lines.");

    private static InputException Mistake(SourceSpan place, string message, string fix) => new(ErrorCode.BadEquation, place, message, fix);
}
