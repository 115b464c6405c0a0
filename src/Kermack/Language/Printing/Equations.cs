using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language.Printing;

/// <summary>A model as differential equations, followed by their definitions, the start and the timeline. Texts have no final line break.</summary>
internal sealed class Equations
{
    private readonly CheckedModel model;
    private readonly Declarations declarations;
    private readonly Notation notation;
    private readonly HashSet<string> used = [];
    private readonly Queue<string> undefined = [];

    private Equations(Model source, Notation notation) =>
        (model, declarations, this.notation) = (source.Checked, source.Bind((checker, _) => checker.Declarations), notation);

    /// <summary>One line. In LaTeX, the right sides of a section line up.</summary>
    private sealed record Row(string Left, string Right);

    public static string Plain(Model model) =>
        string.Join(
            "\n\n",
            new Equations(model, Notation.Plain)
                .Sections()
                .Select(section =>
                    string.Join(
                        '\n',
                        section.Heading is null
                            ? section.Rows.Select(Joined)
                            : section.Rows.Select(row => "  " + Joined(row)).Prepend(section.Heading)
                    )
                )
        );

    /// <summary>A fragment for a document that loads amsmath.</summary>
    public static string Latex(Model model)
    {
        var notation = new LatexNotation(model.Variant.Statements.OfType<Definition>().Select(definition => definition.Name));
        string text = string.Join(
            '\n',
            new Equations(model, notation)
                .Sections()
                .Select(section =>
                    (section.Heading is null ? "" : section.Heading + "\n")
                    + $"\\begin{{align*}}\n{string.Join(" \\\\\n", section.Rows.Select(row => $"  {row.Left} &{row.Right}"))}\n\\end{{align*}}"
                )
        );
        return text.Any(c => c > 'ÿ') ? $"% Some names here need LuaLaTeX or XeLaTeX, and a font that has their letters.\n{text}" : text;
    }

    private bool IsPlain => notation == Notation.Plain;

    // Plain text reads back as a model, so it gives every label. A typeset page gives the first few.
    private string Labels(IReadOnlyList<string> labels) =>
        !IsPlain ? Wording.List(labels, "or")
        : labels.Count == 1 ? FlowText.Label(labels[0])
        : FlowText.Labels(labels) is var list && list.StartsWith("1 ..", StringComparison.Ordinal) ? list
        : $"{string.Join(", ", labels.SkipLast(1).Select(FlowText.Label))} or {FlowText.Label(labels[^1])}";

    private static string Joined(Row row) => $"{row.Left} {row.Right}".TrimStart();

    private IEnumerable<(string? Heading, List<Row> Rows)> Sections()
    {
        List<Row> slopes = [.. new OdeEquations(declarations, model).All().Select(Slope)],
            start = [.. Start()];
        List<Row> timeline = [.. declarations.All<TimelineStatement>().Select(line => new Row("", TimelineText.Line(line, notation, Use)))];
        foreach (LetStatement output in declarations.Defined<LetStatement>().Where(let => let.IsOutput))
            Use(OdeEquations.Name(output.Name));
        List<Row> definitions = [];
        while (undefined.TryDequeue(out string? name))
            definitions.AddRange(Definition(name));
        definitions.AddRange(
            declarations.Files.Groups.Values.Select(group => new Row(
                notation.Name(group.Name),
                Prose($"is one of {Labels(group.Labels)}")
            ))
        );
        string since = model.Clock.Start is { } date ? FormattableString.Invariant($" since {date:yyyy-MM-dd}") : "";
        definitions.Add(new Row(notation.Name("t"), Prose($"is in {model.Clock.Unit.Plural}{since}")));
        (string? Heading, List<Row> Rows)[] sections =
        [
            (null, slopes),
            ("where", definitions),
            ("starting from", start),
            ("with the timeline", timeline),
        ];
        return sections.Where(section => section.Rows.Count > 0);
    }

    /// <summary>Prints an expression, and notes the names in it as needing a definition.</summary>
    private string Use(Syntax syntax)
    {
        HashSet<Syntax> flows = new(
            syntax.Parts().OfType<CallSyntax>().Where(call => call.Function.Name == "cumulative").Select(call => call.Arguments[0]),
            ReferenceEqualityComparer.Instance
        );
        foreach (NameSyntax name in syntax.Parts().OfType<NameSyntax>())
            if (!flows.Contains(name) && used.Add(name.Name))
                undefined.Enqueue(name.Name);
        return notation.Print(syntax).Text;
    }

    private string Prose(string text) => notation.Words(IsPlain ? text : " " + text);

    private Row Slope(Balance balance)
    {
        string range = balance.Middle is var (index, last)
            ? FormattableString.Invariant($"{notation.Words(", for ")}{notation.Name(index)} = 2 {notation.Symbol("..")} {last}")
            : "";
        if (balance.Indices.Count > 0)
            range += notation.Words(", for ") + string.Join(", ", balance.Indices.Select(each => notation.Print(each).Text));
        return new Row(notation.Derivative(notation.Print(balance.State)), $"= {Use(balance.Slope)}{range}");
    }

    private IEnumerable<Row> Start() =>
        model
            .Families.SelectMany(family =>
                Values(declarations.Find(family.Name)!, family.Members[0].Stages > 1 ? ", all in stage 1" : null)
            )
            .Concat(declarations.Defined<VariableStatement>().SelectMany(variable => Values(variable, IsPlain ? ", a variable" : null)));

    // The value of the whole, and then of any cells that are set after it.
    private List<Row> Values(Definition definition, string? remark = null)
    {
        Syntax whole = declarations.ValueOf(definition);
        string balance =
            definition is ParamStatement { BalancedBy: { } sizes } parameter && ReferenceEquals(whole, parameter.Value)
                ? notation.Words(", balanced by ") + Use(sizes)
                : "";
        string Right(Syntax value) =>
            value is FileSyntax file
                ? Prose($"is read from {(IsPlain ? FlowText.Source(file.Place, isInput: false) : file.Path)}")
                : "= " + Use(value);
        IEnumerable<Setting> cells = declarations
            .SettingsOf(definition.Name)
            .Reverse()
            .TakeWhile(setting => setting.Target.Subscripts.Count > 0);
        return
        [
            new(notation.Print(OdeEquations.Name(definition)).Text, Right(whole) + balance + (remark is null ? "" : notation.Words(remark))),
            .. cells.Reverse().Select(setting => new Row(notation.Print(setting.Target).Text, Right(setting.Value))),
        ];
    }

    private List<Row> Definition(string name) =>
        declarations.Find(name) switch
        {
            (ParamStatement or LetStatement) and var definition => Values(definition),
            InputStatement input =>
            [
                new(
                    notation.Print(OdeEquations.Name(input)).Text,
                    Prose($"is read from {Source(input)}, {(input.Linear ? "joined by straight lines" : "in steps")}")
                ),
            ],
            CompartmentStatement => SumOfStages(name, model.Families.First(family => family.Name == name).Members[0].Stages),
            null when name == "N" =>
            [
                new(
                    notation.Name(name),
                    "= "
                        + string.Join(
                            " + ",
                            model
                                .Families.Where(each => each.Members[0].InPopulation)
                                .Select(each => Use(OdeEquations.Name(each.Name)))
                                .DefaultIfEmpty("0")
                        )
                ),
            ],
            _ => [],
        };

    private string Source(InputStatement input) =>
        IsPlain
            ? FlowText.Source(input.Path.Place, isInput: true)
            : input.Path.Text + (input.Column is null ? "" : $", column {input.Column}");

    private List<Row> SumOfStages(string compartment, int stages)
    {
        string Stage(int number) => notation.Print(OdeEquations.Stage(OdeEquations.Name(compartment), number)).Text;
        IEnumerable<string> terms =
            stages > OdeEquations.LongestChain ? [Stage(1), notation.Symbol("..."), Stage(stages)] : Enumerable.Range(1, stages).Select(Stage);
        return stages == 1 ? [] : [new(notation.Name(compartment), "= " + string.Join(" + ", terms))];
    }
}
