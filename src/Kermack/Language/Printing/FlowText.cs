namespace Kermack.Language.Printing;

/// <summary>Writes a model as text that reads back, with flows for any equations, and its scenario and settings applied.</summary>
internal static class FlowText
{
    private static readonly Notation Notation = new BareNumberLabels();

    /// <summary>The whole model, with no final line break.</summary>
    public static string Of(Model model)
    {
        Declarations declarations = model.Bind((checker, _) => checker.Declarations);
        Statement Valued(Statement line) =>
            line switch
            {
                ParamStatement each when declarations.ValueOf(each) is var value && !ReferenceEquals(value, each.Value) => each with
                {
                    Value = value,
                    BalancedBy = null,
                },
                CompartmentStatement each => each with { Value = declarations.ValueOf(each) },
                VariableStatement each => each with { Value = declarations.ValueOf(each) },
                _ => line,
            };

        // A setting of the whole is now in the definition, and leaves only the settings of cells that came after it.
        IEnumerable<Statement> InForce(Statement line) =>
            line is not Definition definition
                ? [line]
                : declarations
                    .SettingsOf(definition.Name)
                    .Reverse()
                    .TakeWhile(each => each.Target.Subscripts.Count > 0)
                    .Append(Valued(line))
                    .Reverse();
        IEnumerable<string> sections = model
            .Variant.Statements.Where(line => line is not Setting)
            .GroupBy(Section)
            .OrderBy(section => section.Key)
            .Select(section => string.Join('\n', section.SelectMany(InForce).Select(Of)));
        return string.Join("\n\n", sections.Concat(model.Variant.Scenario is null ? model.Source.Scenarios.Select(Of) : []));
    }

    public static string Of(Statement line) =>
        line switch
        {
            TimeStatement time => $"time in {time.Unit.Plural}",
            StartStatement start => FormattableString.Invariant($"start {start.Date:yyyy-MM-dd}"),
            UntilStatement until => $"until {Text(until.Time)}",
            GroupStatement group => $"group {group.Name} {(group.File is null ? "= " + Labels(group.Labels) : Value(group.File))}",
            ParamStatement parameter => $"param {Head(parameter)} {Value(parameter.Value)}"
                + Clause("balanced by", parameter.BalancedBy)
                + Clause("in", parameter.Low)
                + Clause("..", parameter.High)
                + Clause("~", parameter.Prior),
            CompartmentStatement compartment => $"compartment {Head(compartment)} {Value(compartment.Value)}"
                + (compartment.Stages is null ? "" : $" in {Text(compartment.Stages)} stages")
                + (compartment.Outside ? " outside N" : ""),
            LetStatement let => $"{let.Kind} {Head(let)} {Value(let.Value)}",
            VariableStatement variable => $"variable {Head(variable)} {Value(variable.Value)} changing at {Text(variable.Slope)}",
            InputStatement input => $"input {Head(input)} from {Source(input.Path.Place, isInput: true)}" + (input.Linear ? " linear" : ""),
            FlowStatement flow =>
                $"flow {Head(flow.Name, flow.Indices)}{Clause("if", flow.Condition)}: {Side(flow.Sources)} -> {Side(flow.Targets)}"
                    + Clause(flow.Kind.ToString().ToLowerInvariant(), flow.Amount)
                    + Clause("share", flow.Share),
            ObserveStatement observation => $"observe {Head(observation.Name, observation.Indices)} ~ {Text(observation.Distribution)}",
            RoleStatement role => $"{(role.Infected ? "infected" : "susceptible")} {string.Join(", ", role.Names.Select(Text))}",
            TimelineStatement timeline => TimelineText.Line(timeline, Notation, Text),
            Setting setting => $"{Text(setting.Target)} {Value(setting.Value)}",
            ScenarioStatement scenario =>
                $"scenario {scenario.Name} {{\n{string.Concat(scenario.Lines.Select(each => $"  {Of(each)}\n"))}}}",
            _ => throw new ArgumentException($"A checked model has no {line.GetType().Name}.", nameof(line)),
        };

    /// <summary>A label as a list of them has it, in quotes unless it is one word or one number.</summary>
    public static string Label(string label) =>
        label.All(char.IsAsciiDigit)
        || (char.IsAsciiLetter(label[0]) && label != "or" && label.All(c => char.IsAsciiLetterOrDigit(c) || c == '_'))
            ? label
            : Quoted(label);

    /// <summary>The file's name at some place, with the options that follow it there, apart from <c>linear</c>.</summary>
    public static string Source(Diagnostics.SourceSpan path, bool isInput)
    {
        List<Token> line = new Lexer(path.File, path.Line, path.LineText!, new DiagnosticBag()).Tokens();
        List<Token> tokens = line[line.FindIndex(token => token.Place.Column == path.Column)..];
        var cursor = new Cursor(tokens);
        cursor.Take();
        _ = new FileOptionParser(cursor, isInput);
        return string.Join(
            ' ',
            tokens[..tokens.IndexOf(cursor.Current)].Where(token => !token.Is("linear")).Select(token => token.Place.Text)
        );
    }

    private static string Quoted(string text) => text.Contains('"', StringComparison.Ordinal) ? $"'{text}'" : $"\"{text}\"";

    private static int Section(Statement line) =>
        line switch
        {
            TimeStatement or StartStatement or UntilStatement or GroupStatement => 0,
            ParamStatement or InputStatement => 1,
            CompartmentStatement or VariableStatement or RoleStatement => 2,
            LetStatement or FlowStatement => 3,
            _ => 4,
        };

    private static string Text(Syntax formula) => Notation.Print(formula).Text;

    private static string Clause(string word, Syntax? formula) => formula is null ? "" : $" {word} {Text(formula)}";

    private static string Value(Syntax value) =>
        value is FileSyntax file ? "from " + Source(file.Place, isInput: false) : "= " + Text(value);

    private static string Head(Definition definition) => Head(definition.Name, definition.Indices);

    private static string Head(string name, IReadOnlyList<IndexSyntax> indices) =>
        Text(OdeEquations.Name(name) with { Subscripts = indices });

    public static string Labels(IReadOnlyList<string> labels) =>
        labels.Count > 2 && labels.Index().All(label => label.Item == FormattableString.Invariant($"{label.Index + 1}"))
            ? $"1 .. {labels[^1]}"
            : string.Join(", ", labels.Select(Label));

    private static string Side(IReadOnlyList<PartySyntax> side) =>
        side.Count == 0
            ? "none"
            : string.Join(
                " + ",
                side.Select(party => (party.Count == 1 ? "" : FormattableString.Invariant($"{party.Count} ")) + Text(party.Name))
            );

    private sealed class BareNumberLabels : Notation
    {
        protected override Printed Subscripted(string name, string subscripts) =>
            base.Subscripted(name, string.Join(", ", subscripts.Split(", ").Select(Bare)));

        private static string Bare(string subscript) =>
            subscript is ['"', .. var label, '"'] && label.All(char.IsAsciiDigit) ? label : subscript;
    }
}
