using System.Globalization;

namespace Kermack.Language.Printing;

/// <summary>How tightly a formula's outermost operator binds.</summary>
internal enum Level
{
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Power,
    Atom,
}

/// <summary>A formula as text, with what its surroundings need to know to bracket it.</summary>
internal readonly record struct Printed(string Text, Level Level = Level.Atom);

/// <summary>Writes formulas in the model language, with no more brackets than their meaning needs.</summary>
internal class Notation
{
    public static readonly Notation Plain = new();

    public Printed Print(Syntax syntax) =>
        DeepRecursion.Call(() =>
            syntax switch
            {
                NumberSyntax { IsPercentage: true } share => new Printed(
                    Number(Numerics.Rounding.Tidy(100 * share.Value)).Text + Symbol("%")
                ),
                NumberSyntax number => Number(number.Value),
                DateSyntax date => new Printed(Words(date.Date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture))),
                NameSyntax { Subscripts.Count: 0 } name => new Printed(Name(name.Name)),
                NameSyntax name => Subscripted(Name(name.Name), string.Join(", ", name.Subscripts.Select(Subscript))),
                LabelSyntax label => new Printed(Label(label.Text)),
                IndexSyntax index => new Printed(
                    (index.Name is null ? "" : $"{Name(index.Name)} {Symbol("in")} ")
                        + Name(index.Group.Name)
                        + (index.Condition is null ? "" : Words(" if ") + Print(index.Condition).Text)
                ),
                TableSyntax table => Table([.. table.Rows.Select(row => row.Select(value => Print(value).Text))]),
                UnitSyntax unit => new Printed(
                    AtLeast(Level.Atom, Print(unit.Amount))
                        + Words(" " + (unit.Amount is NumberSyntax { Value: 1 } ? unit.Unit.Singular : unit.Unit.Plural)),
                    Level.Product
                ),
                PrefixSyntax prefix => Prefix(prefix.Operator, Print(prefix.Operand)),
                ChainSyntax chain => Chain(Print(chain.First), [.. chain.Rest.Select(link => (link.Operator, Print(link.Operand)))]),
                _ => Call(((CallSyntax)syntax).Function.Name, [.. ((CallSyntax)syntax).Arguments.Select(Print)]),
            }
        );

    /// <summary>The shortest text that reads back as the same number.</summary>
    public virtual Printed Number(double value)
    {
        if (!double.IsFinite(value))
            return Chain(Number(double.IsNaN(value) ? 0 : Math.Sign(value)), ("/", Number(0)));
        string[] parts = (value + 0.0).ToString(CultureInfo.InvariantCulture).Split('E');
        string text =
            parts.Length == 1 ? parts[0] : FormattableString.Invariant($"{parts[0]}e{int.Parse(parts[1], CultureInfo.InvariantCulture)}");
        return new Printed(text, value < 0 ? Level.Product : Level.Atom);
    }

    public virtual string Name(string name) => name;

    /// <summary>Prose among formulas.</summary>
    public virtual string Words(string text) => text;

    public virtual string Symbol(string symbol) => symbol;

    public virtual string Derivative(Printed state) => $"d{state.Text}/dt";

    public virtual Printed Call(string function, params Printed[] arguments) =>
        new(
            function == "stage" ? $"{arguments[0].Text}[{arguments[1].Text}]"
            : function == ExpressionParser.AtStart ? arguments[0].Text + function
            : $"{function}({string.Join(", ", arguments.Select(argument => argument.Text))})"
        );

    public Printed Prefix(string op, Printed operand) =>
        op == "-"
            ? new Printed("-" + Later(Level.Product, operand), Level.Product)
            : new Printed($"{Symbol(op)} {AtLeast(Level.Not, operand)}", Level.Not);

    /// <summary>Operands joined by operators of one level.</summary>
    public virtual Printed Chain(Printed first, params (string Operator, Printed Operand)[] rest)
    {
        Level level = LevelOf(rest[0].Operator);
        if (level == Level.Power)
            return new Printed($"{AtLeast(Level.Atom, first)}^{AtLeast(Level.Power, rest[0].Operand)}", level);

        // a < b < c is two comparisons, so one inside another keeps its brackets.
        string start = AtLeast(level == Level.Comparison ? Level.Sum : level, first);
        return new Printed(
            start
                + string.Concat(
                    rest.Select(link =>
                        $" {Symbol(link.Operator)} "
                        + (
                            level < Level.Sum
                                ? AtLeast(level == Level.Comparison ? Level.Sum : level, link.Operand)
                                : Later(link.Operator is "-" or "/" ? level + 1 : level, link.Operand)
                        )
                    )
                ),
            level
        );
    }

    protected virtual Printed Subscripted(string name, string subscripts) => new($"{name}[{subscripts}]");

    protected virtual string Label(string text) => $"\"{text}\"";

    protected virtual Printed Table(IEnumerable<string>[] rows) =>
        new(string.Join("; ", rows.Select(row => string.Join(", ", row))), Level.Or);

    protected virtual string Bracketed(string text) => $"({text})";

    protected string AtLeast(Level level, Printed operand) => operand.Level >= level ? operand.Text : Bracketed(operand.Text);

    /// <summary>An operand that follows an operator, where a second sign would be hard to read.</summary>
    protected string Later(Level level, Printed operand) =>
        operand.Text.StartsWith('-') ? Bracketed(operand.Text) : AtLeast(level, operand);

    // A label such as 0-4 is read as a subtraction, and stays as it was written.
    private string Subscript(Syntax subscript) =>
        subscript is ChainSyntax && !subscript.Parts().Any(part => part is NameSyntax)
            ? Words(subscript.Place.Text)
            : Print(subscript).Text;

    private static Level LevelOf(string op) =>
        op switch
        {
            "or" => Level.Or,
            "and" => Level.And,
            "+" or "-" => Level.Sum,
            "*" or "/" => Level.Product,
            "^" => Level.Power,
            _ => Level.Comparison,
        };
}
