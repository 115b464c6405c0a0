namespace Kermack.Language.Printing;

/// <summary>Writes formulas for LaTeX's maths mode, using nothing beyond amsmath.</summary>
internal sealed class LatexNotation(IEnumerable<string> modelNames) : Notation
{
    private readonly LatexNames names = new(modelNames);

    public override Printed Number(double value) =>
        base.Number(value).Text.Split('e') is [var digits, var exponent]
            ? new Printed(digits == "1" ? $"10^{{{exponent}}}" : $@"{digits} \times 10^{{{exponent}}}", Level.Product)
            : base.Number(value);

    public override string Name(string name) => names.Of(name);

    public override string Words(string text) => $@"\text{{{string.Concat(text.Select(Escaped))}}}";

    public override string Symbol(string symbol) =>
        symbol switch
        {
            "%" => @"\%",
            "<=" => @"\le",
            ">=" => @"\ge",
            "==" => "=",
            "!=" => @"\ne",
            "*=" => @"\mathrel{{\times}{=}}",
            "..." or ".." => @"\dots",
            "and" or "or" => $@"\mathrel{{\text{{{symbol}}}}}",
            "in" => @"\in",
            "not" => @"\operatorname{not}",
            _ => symbol,
        };

    public override string Derivative(Printed state) => $@"\frac{{d{state.Text}}}{{dt}}";

    public override Printed Call(string function, params Printed[] arguments) =>
        function switch
        {
            // A subscript would make the first stage of I look like the name I_1.
            "stage" => new($"{{{arguments[0].Text}}}^{{({arguments[1].Text})}}", Level.Power),
            "sum" when arguments.Length > 1 => new(
                $@"\sum_{{{string.Join(", ", arguments[..^1].Select(index => index.Text))}}} {AtLeast(Level.Product, arguments[^1])}",
                Level.Sum
            ),
            ExpressionParser.AtStart => base.Call(function, arguments),
            "sqrt" => new($@"\sqrt{{{arguments[0].Text}}}"),
            "abs" => new($@"\left|{arguments[0].Text}\right|"),
            "floor" or "ceil" => new($@"\left\l{function} {arguments[0].Text}\right\r{function}{{}}"),
            "if" => new(
                $@"\begin{{cases}} {arguments[1].Text} & \text{{if }} {arguments[0].Text} \\ {arguments[2].Text} & \text{{otherwise}} \end{{cases}}",
                Level.Or
            ),
            _ => new($@"\operatorname{{{function}}}{Bracketed(string.Join(", ", arguments.Select(argument => argument.Text)))}"),
        };

    public override Printed Chain(Printed first, params (string Operator, Printed Operand)[] rest) =>
        rest[0].Operator switch
        {
            "^" => new Printed($"{{{AtLeast(Level.Atom, first)}}}^{{{rest[0].Operand.Text}}}", Level.Power),
            "*" or "/" => Fractions(first, rest),
            _ => base.Chain(first, rest),
        };

    protected override Printed Subscripted(string name, string subscripts) => new($"{{{name}}}_{{{subscripts}}}");

    protected override string Label(string text) => Words(text);

    // The matrix environments of amsmath stop at ten columns.
    protected override Printed Table(IEnumerable<string>[] rows) =>
        new(
            Bracketed(
                $@"\begin{{array}}{{*{{{rows[0].Count()}}}{{c}}}} {string.Join(@" \\ ", rows.Select(row => string.Join(" & ", row)))} \end{{array}}"
            )
        );

    protected override string Bracketed(string text) => $@"\left({text}\right)";

    private static string Escaped(char c) =>
        c switch
        {
            '#' or '$' or '%' or '&' or '_' or '{' or '}' => $@"\{c}",
            '\\' => @"\textbackslash{}",
            '^' => @"\textasciicircum{}",
            '~' => @"\textasciitilde{}",
            '<' or '>' or '|' => $"${c}$",
            _ => LatexNames.GreekLetter(c) is { } letter ? $"${letter}$"
            : char.IsControl(c) ? " "
            : c.ToString(),
        };

    // Each run of divisors goes under the factors since the last one, so a / b * c / d is two fractions side by side.
    private Printed Fractions(Printed first, (string Operator, Printed Operand)[] rest)
    {
        List<Printed> factors = [],
            above = [first],
            below = [];
        foreach ((string op, Printed operand) in rest)
        {
            if (op == "*" && below.Count > 0)
                CloseFraction();
            (op == "*" ? above : below).Add(operand);
        }
        if (below.Count > 0)
            CloseFraction();
        return new Printed(Product([.. factors, .. above]), Level.Product);

        void CloseFraction()
        {
            factors.Add(new Printed($@"\frac{{{Product(above)}}}{{{Product(below)}}}"));
            (above, below) = ([], []);
        }
    }

    private string Product(List<Printed> factors) =>
        factors.Count == 1
            ? factors[0].Text
            : string.Join(
                @" \cdot ",
                factors.Select((factor, i) => i == 0 ? AtLeast(Level.Product, factor) : Later(Level.Product, factor))
            );
}
