using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>
/// Turns starting values and definitions that have no keyword into ordinary statements, before a model's files are read.
/// The equations of compartments stay, with their indices made explicit, for <see cref="EquationFlows"/>.
/// </summary>
internal static class EquationDeclarations
{
    public static List<Statement> Rewrite(List<Statement> statements, DiagnosticBag problems)
    {
        if (!statements.Exists(line => line is EquationStatement or StartingValueStatement or BareDefinition or HeadingStatement))
            return statements;
        statements = WithoutOverriddenNotes(statements);
        HashSet<string> states = [.. statements.OfType<EquationStatement>().Select(equation => equation.Target.Name)];
        statements =
        [
            .. statements.Select(line => line is BareDefinition bare && states.Contains(bare.Target.Name) ? AsStart(bare) : line),
        ];
        statements = new StateDeclarations(statements, problems).Rewrite();
        statements = WithKeywords(statements, isFree: states.Count > 0 || statements.Exists(line => line is BrokenStatement), problems);
        return states.Count > 0 ? WithPopulation(statements) : statements;
    }

    private static StartingValueStatement AsStart(BareDefinition bare) =>
        new(bare.Target, new CompartmentStatement(bare.Target.Name, bare.Declaration.Value, null, false, bare.Declaration.Place), false);

    // Someone who pastes printed equations and then adds 'param beta = 0.5' means the later line.
    private static List<Statement> WithoutOverriddenNotes(List<Statement> statements)
    {
        int heading = statements.FindIndex(line => line is HeadingStatement);
        if (heading < 0)
            return statements;
        static string? Subject(Statement line) =>
            line switch
            {
                BareDefinition bare => bare.Target.Name,
                Definition definition => definition.Name,
                StartingValueStatement start when start.Target.Subscripts.All(each => each is IndexSyntax or NameSyntax) => start
                    .Target
                    .Name,
                TimeStatement => "time in",
                StartStatement => "start on",
                _ => null,
            };

        // A note has no keyword of its own, so its statement is placed at the first word of its line.
        bool IsNote(Statement line, int at) =>
            at > heading
            && (
                line is BareDefinition
                || (line is GroupStatement or TimeStatement or StartStatement or InputStatement && IsSentence(line.Place))
            );
        static bool IsSentence(SourceSpan place) =>
            place.Text is not ("time" or "start") && place.LineText.AsSpan(0, place.Column - 1).IsWhiteSpace();
        HashSet<string?> stated = [.. statements.Where((line, at) => !IsNote(line, at)).Select(Subject)];
        return [.. statements.Where((line, at) => line is not HeadingStatement && !(IsNote(line, at) && stated.Contains(Subject(line))))];
    }

    private static List<Statement> WithKeywords(List<Statement> statements, bool isFree, DiagnosticBag problems)
    {
        HashSet<string> groups = [.. statements.OfType<GroupStatement>().Select(group => group.Name)],
            defined = [.. statements.OfType<Definition>().Select(definition => definition.Name)],
            varying = VaryingNames(statements);
        Statement Declared(BareDefinition bare)
        {
            (NameSyntax target, ParamStatement parameter) = bare;
            IndexSyntax[] indices =
            [
                .. target
                    .Subscripts.Select(each =>
                        each is NameSyntax name && groups.Contains(name.Name) ? new IndexSyntax(null, name, name.Place) : each
                    )
                    .OfType<IndexSyntax>(),
            ];
            bool isWhole = indices.Length == target.Subscripts.Count;
            if (isWhole && isFree && (indices.Length == 0 || !defined.Contains(target.Name)))
            {
                defined.Add(target.Name);
                return varying.Contains(target.Name) && parameter is { Low: null, Prior: null }
                    ? new LetStatement(target.Name, parameter.Value, IsOutput: false, parameter.Place) { Indices = indices }
                    : parameter with
                    {
                        Indices = indices,
                    };
            }
            if (defined.Contains(target.Name))
                return new Setting(target, parameter.Value);
            problems.Add(
                ErrorCode.UnknownStatement,
                parameter.Place,
                $"This line does not say what '{target.Name}' is.",
                $"Define it for a whole group, as in: param {target.Name}[{groups.FirstOrDefault() ?? "age"}] = ..."
            );
            defined.Add(target.Name);
            return new BrokenDefinition(target.Name, IsFlow: false, parameter.Place);
        }
        return [.. statements.Select(line => line is BareDefinition bare ? Declared(bare) : line)];
    }

    // The names that change during a run, with the bare definitions that read them.
    private static HashSet<string> VaryingNames(List<Statement> statements)
    {
        ILookup<string, string> readers = statements
            .OfType<BareDefinition>()
            .SelectMany(bare =>
                Formulas
                    .NamesRead(bare.Declaration.Value)
                    .Select(name => name.Name)
                    .Concat(
                        bare.Declaration.Value.Parts().Where(part => part is CallSyntax { Function.Name: "cumulative" }).Select(_ => "t")
                    )
                    .Select(read => (read, bare.Target.Name))
            )
            .ToLookup(each => each.read, each => each.Name);
        HashSet<string> varying =
        [
            "t",
            .. statements.OfType<Definition>().Where(each => each is not (ParamStatement or GroupStatement)).Select(each => each.Name),
        ];
        if (!statements.Exists(line => line is ParamStatement { Name: "N" } or BareDefinition { Target.Name: "N" }))
            varying.Add("N");
        for (var pending = new Stack<string>(varying); pending.TryPop(out string? name);)
            foreach (string reader in readers[name].Where(varying.Add))
                pending.Push(reader);
        return varying;
    }

    // N = S + I + R says who is in the population. As the language's own N it also has a value for each group, and the theory knows it.
    private static List<Statement> WithPopulation(List<Statement> statements)
    {
        if (
            statements.OfType<Definition>().Where(each => each.Name == "N").ToArray()
            is not [LetStatement { IsOutput: false, Indices: [] } own]
        )
            return statements;
        List<(bool IsAdded, Syntax Amount)> parts = Formulas.Summands(own.Value);
        HashSet<string> counted =
        [
            .. parts.Where(part => part is (true, NameSyntax { Subscripts: [] })).Select(part => Formulas.Text(part.Amount)),
        ];
        counted.IntersectWith(statements.OfType<CompartmentStatement>().Select(compartment => compartment.Name));
        bool scenariosAddPeople = statements
            .OfType<ScenarioStatement>()
            .Any(scenario => scenario.Lines.OfType<CompartmentStatement>().Any());
        if (counted.Count < parts.Count || scenariosAddPeople)
            return statements;
        return
        [
            .. statements
                .Where(line => !ReferenceEquals(line, own))
                .Select(line => line is CompartmentStatement each ? each with { Outside = !counted.Contains(each.Name) } : line),
        ];
    }
}
