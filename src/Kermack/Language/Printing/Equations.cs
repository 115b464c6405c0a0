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
        (model, declarations, this.notation) = (source.Checked, new Declarations(source.Variant.Statements, new Problems()), notation);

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

    private static string Joined(Row row) => $"{row.Left} {row.Right}".TrimStart();

    private IEnumerable<(string? Heading, List<Row> Rows)> Sections()
    {
        List<Row> slopes = [.. new Balances(declarations, model).All().Select(Slope)],
            start = [.. Start()];
        List<Row> timeline = [.. declarations.All<TimelineStatement>().Select(line => new Row("", TimelineText.Line(line, notation, Use)))];
        foreach (LetStatement output in declarations.Defined<LetStatement>().Where(let => let.IsOutput))
            Use(Balances.Name(output.Name));
        List<Row> definitions = [];
        while (undefined.TryDequeue(out string? name))
            if (Definition(name) is { } right)
                definitions.Add(new Row(notation.Name(name), right));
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

    private string Prose(string text) => notation.Words(notation == Notation.Plain ? text : " " + text);

    private Row Slope(Balance balance)
    {
        string range = balance.Middle is var (index, last)
            ? FormattableString.Invariant($"{notation.Words(", for ")}{notation.Name(index)} = 2 {notation.Symbol("..")} {last}")
            : "";
        return new Row(notation.Derivative(notation.Print(balance.State)), $"= {Use(balance.Slope)}{range}");
    }

    private IEnumerable<Row> Start()
    {
        foreach (
            (CompartmentStatement written, Compartment compartment) in declarations.Defined<CompartmentStatement>().Zip(model.Compartments)
        )
            yield return new Row(
                notation.Name(written.Name),
                Value(written.Name, written.Value) + (compartment.Stages > 1 ? notation.Words(", all in stage 1") : "")
            );
        foreach (VariableStatement variable in declarations.Defined<VariableStatement>())
            yield return new Row(notation.Name(variable.Name), Value(variable.Name, variable.Value));
    }

    private string Value(string name, Syntax written) => "= " + Use(declarations.ValueOf(name, written));

    private string? Definition(string name) =>
        declarations.Find(name) switch
        {
            ParamStatement parameter => Value(name, parameter.Value),
            LetStatement let => Value(name, let.Value),
            InputStatement input => Prose(
                $"is read from {input.Path.Text}{(input.Column is null ? "" : $", column {input.Column}")}, {(input.Linear ? "joined by straight lines" : "in steps")}"
            ),
            CompartmentStatement => SumOfStages(model.Compartments.First(compartment => compartment.Name == name)),
            null when name == "N" => "= "
                + string.Join(
                    " + ",
                    model.Compartments.Where(each => each.InPopulation).Select(each => Use(Balances.Name(each.Name))).DefaultIfEmpty("0")
                ),
            _ => null,
        };

    private string? SumOfStages(Compartment compartment)
    {
        string Stage(int number) => notation.Print(Balances.Stage(compartment.Name, number)).Text;
        return compartment.Stages == 1
            ? null
            : "= "
                + string.Join(
                    " + ",
                    compartment.Stages > Balances.LongestChain
                        ? [Stage(1), notation.Symbol("..."), Stage(compartment.Stages)]
                        : Enumerable.Range(1, compartment.Stages).Select(Stage)
                );
    }
}
